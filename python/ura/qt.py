# SPDX-License-Identifier: GPL-3.0-or-later
"""Qt views. Import this only where there is a display: `from gnuradio.ura import qt`."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from .callback_sink import callback_sink

BLUE = QtGui.QColor("#1f77b4")
RED = QtGui.QColor("#d62728")
GRID = QtGui.QColor("#d0d0d0")
REPAINT_MS = 100


class canvas(QtWidgets.QWidget):
    """Repaints on a timer in Qt's thread, so a flood of messages cannot swamp it."""

    def __init__(self, draw: Any) -> None:
        super().__init__()
        self._draw = draw
        self.setMinimumSize(640, 400)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(REPAINT_MS)

    def paintEvent(self, _: object) -> None:
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), QtGui.QColor("white"))
            self._draw(painter, QtCore.QRectF(self.rect()))


def draw_axes(
    painter: QtGui.QPainter, area: QtCore.QRectF, title: str, labels: Sequence[str]
) -> QtCore.QRectF:
    """Draws a title and a grid with `labels` from the bottom up, and returns the plot's box."""
    box = area.adjusted(60, 34, -16, -14)
    for index, label in enumerate(labels):
        y = box.bottom() - box.height() * index / (len(labels) - 1)
        painter.setPen(GRID)
        painter.drawLine(QtCore.QLineF(box.left(), y, box.right(), y))
        painter.setPen(QtGui.QColor("black"))
        painter.drawText(QtCore.QPointF(area.left() + 8, y + 4), label)
    painter.drawText(QtCore.QPointF(box.left(), area.top() + 22), title)
    return box


class link_view(callback_sink):
    """Shows a scoreboard's "score": the last frame's slot occupancy, and the running error rate."""

    HISTORY = 300
    DECADES = 4

    def __init__(self, window: int = 20) -> None:
        """`window` is the number of frames over which the error rate runs."""
        if not 1 <= window <= 10000:
            raise ValueError(f"window must be from 1 to 10000, not {window}")
        super().__init__(self._record)
        self._score: dict[str, Any] = {}
        self._recent: deque[tuple[int, int]] = deque(maxlen=window)
        self._rates: deque[float] = deque(maxlen=self.HISTORY)
        self.widget = canvas(self._draw)

    def _record(self, score: Any) -> None:
        if isinstance(score, dict) and "frame_sent" in score:
            self._recent.append((score["frame_sent"], score["frame_recovered"]))
            sent, recovered = map(sum, zip(*self._recent, strict=True))
            self._rates.append(1 - recovered / sent if sent else 0.0)
            self._score = score

    def _draw(self, painter: QtGui.QPainter, area: QtCore.QRectF) -> None:
        half = area.height() / 2
        self._draw_slots(painter, area.adjusted(0, 0, 0, -half), self._score)
        self._draw_rates(painter, area.adjusted(0, half, 0, 0), self._score)

    def _draw_slots(
        self, painter: QtGui.QPainter, area: QtCore.QRectF, score: dict[str, Any]
    ) -> None:
        loads = [int(load) for load in score.get("slot_load", ())]
        top = 8 * max(1, math.ceil(max(loads, default=0) / 8))
        overloaded = score.get("overloaded", False)
        title = "Users found in each slot" + (": overloaded" if overloaded else "")
        box = draw_axes(painter, area, title, [str(top * step // 4) for step in range(5)])
        for slot, load in enumerate(loads):
            width = box.width() / len(loads)
            height = box.height() * load / top
            bar = QtCore.QRectF(box.left() + slot * width, box.bottom(), 0.8 * width, -height)
            painter.fillRect(bar, RED if overloaded else BLUE)

    def _draw_rates(
        self, painter: QtGui.QPainter, area: QtCore.QRectF, score: dict[str, Any]
    ) -> None:
        rates = list(self._rates.copy())
        title = f"Missed in the last {self._recent.maxlen} frames"
        if score:
            title += f": {rates[-1]:.2%}.  In all: " + (
                "sent {sent}, recovered {recovered}, false {false_outputs}".format(**score)
            )
        labels = [f"{10.0 ** (2 - power):g}%" for power in range(self.DECADES, -1, -1)]
        box = draw_axes(painter, area, title, labels)
        points = [
            QtCore.QPointF(
                box.left() + box.width() * index / (self.HISTORY - 1),
                box.top() - box.height() * math.log10(max(rate, 10**-self.DECADES)) / self.DECADES,
            )
            for index, rate in enumerate(rates)
        ]
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        painter.setPen(QtGui.QPen(RED, 2))
        painter.drawPolyline(QtGui.QPolygonF(points))
