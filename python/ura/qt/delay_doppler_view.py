# SPDX-License-Identifier: GPL-3.0-or-later
"""A live picture of preambles in the delay-Doppler domain."""

import math
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray
from PyQt5 import QtCore, QtGui

from .._native import zak_modem, zc_preambles
from ..flowgraphs.python_block import kept_alive
from .canvas import axis, canvas, draw_axes

RANGE_DB = 30
# Shifts shown beyond the search window.
MARGIN = 3
LABELS = ("Delay (samples)", "Doppler (bins)")


def draw_picture(
    painter: QtGui.QPainter,
    area: QtCore.QRectF,
    title: str,
    powers: NDArray[Any],
    first: tuple[int, int] = (0, 0),
) -> None:
    """Draws powers[delay, Doppler] with delay across and Doppler upwards, from white to blue.

    `first` is the delay and the Doppler shift of powers[0, 0].
    """
    with np.errstate(all="ignore"):
        level = np.nan_to_num(1 + 10 * np.log10(powers / powers.max()) / RANGE_DB).clip(0, 1)
    colours = 255 - level.T[::-1, :, None] ** 2 * np.array([247, 207, 148])
    data = colours.astype(np.uint8).tobytes()
    image = QtGui.QImage(
        data, len(powers), powers.shape[1], 3 * len(powers), QtGui.QImage.Format_RGB888
    )
    delays, dopplers = (
        axis(label, start - 0.5, start + count - 0.5)
        for label, start, count in zip(LABELS, first, powers.shape, strict=True)
    )
    box = draw_axes(painter, area, f"{title} (blue: peak, white: -{RANGE_DB} dB)", delays, dopplers)
    painter.drawImage(box, image)
    painter.setPen(QtGui.QColor("black"))
    painter.drawRect(box)


class delay_doppler_view(kept_alive, gr.sync_block):
    """Shows the latest period on the Zak grid, and the paths of the roots found in it."""

    def __init__(
        self, code: zc_preambles, max_delay: float = 2.4, max_doppler: float = 1.0
    ) -> None:
        self.check(code, max_delay, max_doppler)
        self._period = np.zeros(code.frame_length, np.complex64)
        self._window = (max_delay, max_doppler)
        gr.sync_block.__init__(self, "delay_doppler_view", [np.complex64], None)
        self._code, self._modem = code, zak_modem(**code.parameters)
        self._partial = self._period[:0]
        self.widget = canvas(self._draw)

    @staticmethod
    def check(code: zc_preambles, max_delay: float, max_doppler: float) -> None:
        """Refuses a bad window now, not while painting."""
        if not isinstance(code, zc_preambles):
            raise TypeError(f"code must be Zadoff-Chu preambles, not {code!r}")
        code.detect(np.zeros(code.frame_length, np.complex64), max_delay, max_doppler)

    def set_window(self, max_delay: float, max_doppler: float) -> None:
        self.check(self._code, max_delay, max_doppler)
        self._window = (max_delay, max_doppler)

    def start(self) -> bool:
        """GNU Radio empties its buffers in unlock(), and with them the rest of a period."""
        self._partial = self._period[:0]
        return True

    def work(self, inputs: Any, _: Any) -> int:
        samples = np.concatenate([self._partial, inputs[0]])
        whole = len(samples) - len(samples) % len(self._period)
        if whole:
            self._period = samples[whole - len(self._period) : whole]
        self._partial = samples[whole:]
        return len(inputs[0])

    def _draw(self, painter: QtGui.QPainter, area: QtCore.QRectF) -> None:
        period, half = self._period, area.width() / 2
        roots = [each.root or 0 for each in self._code.detect(period, *self._window)]
        last_delay, last_doppler = (math.ceil(each) + MARGIN for each in self._window)
        with np.errstate(all="ignore"):
            grid = abs(self._modem.to_grid(period)) ** 2
            paths = [
                [
                    np.sum(abs(self._code.correlate(period, delay, doppler)[roots]) ** 2)
                    for doppler in range(-last_doppler, last_doppler + 1)
                ]
                for delay in range(-MARGIN, last_delay + 1)
            ]
        draw_picture(painter, area.adjusted(0, 0, -half, 0), "Received grid", grid)
        title, first = f"Paths of {len(roots)} roots", (-MARGIN, -last_doppler)
        draw_picture(painter, area.adjusted(half, 0, 0, 0), title, np.array(paths), first)
