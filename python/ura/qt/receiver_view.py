# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver's lock, its counts, and its messages as text."""

import time
from collections import deque
from typing import Any

import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtGui, QtWidgets

from .._native import _printable_text
from ..flowgraphs.python_block import kept_alive
from .canvas import GREEN, RED, REPAINT_MS

# The messages that are kept, and the bytes shown of each; no code's payload is longer.
HISTORY = 200
LONGEST = 128
# In seconds. A receiver reports ten times in each second of signal.
STALE = 3.0


def plain_label() -> QtWidgets.QLabel:
    label = QtWidgets.QLabel()
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setWordWrap(True)
    return label


def describe_lock(status: dict[str, Any]) -> str:
    if not status.get("locked"):
        return "Not locked: searching for a beacon"
    if "snr_db" not in status:
        return "Locked to the radio's clock"
    offset = round(status["carrier_offset"])
    return f"Locked: beacon SNR {status['snr_db']:.0f} dB, carrier offset {offset} Hz"


class receiver_view(kept_alive, gr.basic_block):
    """Shows a receiver's "status", and each PDU on "pdus" as a line of text.

    Attributes:
        status: the latest.
        messages, dropped: the PDUs so far, and the inputs that were neither a PDU nor a status.
    """

    def __init__(self) -> None:
        gr.basic_block.__init__(self, "receiver_view", in_sig=None, out_sig=None)
        self.status: dict[str, Any] = {}
        self.messages = self.dropped = 0
        self._lock_text, self._heard_at = "", 0.0
        self._new_lines: deque[str] = deque(maxlen=HISTORY)
        for port, handler in [("pdus", self._on_pdu), ("status", self._on_status)]:
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

        self._lock, self._counts, self._diagnosis = plain_label(), plain_label(), plain_label()
        self._log = QtWidgets.QPlainTextEdit(readOnly=True, maximumBlockCount=HISTORY)
        self._log.setFont(QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.FixedFont))
        self._log.setPlaceholderText("No message yet")
        self.widget = QtWidgets.QGroupBox("Receiver")
        layout = QtWidgets.QVBoxLayout(self.widget)
        for part in (self._lock, self._counts, self._log, self._diagnosis):
            layout.addWidget(part)
        # Widgets may be touched only in Qt's thread, and a timer cannot be flooded.
        self._timer = QtCore.QTimer(self.widget, timeout=self._refresh)
        self._timer.start(REPAINT_MS)
        self._refresh()

    def _on_pdu(self, pdu: Any) -> None:
        if not pmt.is_pair(pdu) or not pmt.is_u8vector(pmt.cdr(pdu)):
            self.dropped += 1
            return
        payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu))[:LONGEST]).rstrip(b"\0")
        self.messages += 1
        self._new_lines.append(f"{self.messages:>4}  {_printable_text(payload)}")

    def _on_status(self, message: Any) -> None:
        try:
            status = pmt.to_python(message)
            status["diagnosis"] = [str(each) for each in status["diagnosis"]]
            self._lock_text = describe_lock(status)
        except Exception:
            self.dropped += 1
        else:
            self.status, self._heard_at = status, time.monotonic()

    def _refresh(self) -> None:
        status = self.status
        fresh = bool(status) and time.monotonic() - self._heard_at < STALE
        colour = GREEN if fresh and status.get("locked") else RED
        self._lock.setStyleSheet(f"color: {colour.name()}; font-weight: bold")
        self._lock.setText(self._lock_text if fresh else "Not locked: no samples are arriving")
        self._counts.setText(
            f"Messages {self.messages}, frames {status.get('frames', 0)}, "
            f"beacons {status.get('beacons', 0)}, missed beacons {status.get('missed_beacons', 0)}"
        )
        causes = "; ".join(status.get("diagnosis", ()))
        self._diagnosis.setText(f"Since the start: {causes}.")
        self._diagnosis.setVisible(bool(causes))
        for _ in range(len(self._new_lines)):
            self._log.appendPlainText(self._new_lines.popleft())
