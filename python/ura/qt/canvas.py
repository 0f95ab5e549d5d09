# SPDX-License-Identifier: GPL-3.0-or-later
"""What the views draw on."""

from collections.abc import Sequence
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

BLUE = QtGui.QColor("#1f77b4")
RED = QtGui.QColor("#d62728")
GRID = QtGui.QColor("#d0d0d0")
REPAINT_MS = 100


class canvas(QtWidgets.QWidget):
    """Repaints on a timer in Qt's thread, so a flood of messages cannot swamp it."""

    def __init__(self, draw: Any) -> None:
        super().__init__()
        self._draw = draw
        self.setMinimumSize(480, 300)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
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
