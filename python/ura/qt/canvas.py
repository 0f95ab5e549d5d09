# SPDX-License-Identifier: GPL-3.0-or-later
"""What the views draw on."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from PyQt5 import QtCore, QtGui, QtWidgets

BLUE = QtGui.QColor("#1f77b4")
RED = QtGui.QColor("#d62728")
GREEN = QtGui.QColor("#1a7f37")
GRID = QtGui.QColor("#d0d0d0")
REPAINT_MS = 100


def plain_label() -> QtWidgets.QLabel:
    """A label that never takes its text for markup."""
    label = QtWidgets.QLabel()
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setWordWrap(True)
    return label


class canvas(QtWidgets.QWidget):
    """Repaints on a timer in Qt's thread, so a flood of messages cannot swamp it."""

    def __init__(self, draw: Any) -> None:
        super().__init__()
        self._draw = draw
        self.setMinimumSize(480, 240)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(REPAINT_MS)

    def paintEvent(self, _: object) -> None:
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), QtGui.QColor("white"))
            self._draw(painter, QtCore.QRectF(self.rect()))


class axis(NamedTuple):
    """An axis from `low` to `high`, whose ticks are whole numbers, written by `mark`."""

    label: str
    low: float
    high: float
    mark: Callable[[int], str] = str

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def ticks(self, most: float) -> range:
        """At most about this many, at round numbers."""
        steps = (digit * 10**power for power in range(10) for digit in (1, 2, 5))
        step = next(each for each in steps if each * max(most, 1) >= self.high - self.low)
        return range(math.ceil(self.low / step) * step, math.floor(self.high) + 1, step)


def draw_axes(
    painter: QtGui.QPainter, area: QtCore.QRectF, title: str, x: axis, y: axis
) -> QtCore.QRectF:
    """Draws a title, a grid and both axes, and returns the plot's box."""
    line, digit = painter.fontMetrics().height(), painter.fontMetrics().horizontalAdvance("0")
    box = area.adjusted(1.5 * line + 5 * digit, 2 * line, -2 * digit, -2.5 * line)

    def write(text: str, across: float, down: float, align: Any = QtCore.Qt.AlignCenter) -> None:
        painter.setPen(QtGui.QColor("black"))
        painter.drawText(QtCore.QRectF(across, down, 0, 0), align | QtCore.Qt.TextDontClip, text)

    for tick in y.ticks(box.height() / (1.2 * line)):
        down = box.bottom() - box.height() * y.share(tick)
        painter.setPen(GRID)
        painter.drawLine(QtCore.QLineF(box.left() - 3, down, box.right(), down))
        write(y.mark(tick), box.left() - 6, down, QtCore.Qt.AlignRight | QtCore.Qt.AlignVCenter)
    for tick in x.ticks(box.width() / (6 * digit)):
        across = box.left() + box.width() * x.share(tick)
        painter.setPen(GRID)
        painter.drawLine(QtCore.QLineF(across, box.top(), across, box.bottom() + 3))
        write(x.mark(tick), across, box.bottom() + 0.7 * line)
    write(title, area.left() + line / 2, area.top() + line, QtCore.Qt.AlignVCenter)
    write(x.label, box.center().x(), box.bottom() + 1.7 * line)
    painter.save()
    painter.translate(area.left() + 0.8 * line, box.center().y())
    painter.rotate(-90)
    write(y.label, 0, 0)
    painter.restore()
    return box
