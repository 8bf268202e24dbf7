"""The panel's tables: a row of figures for each standard, and for each district."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ....ant_siting.runtime import tr
from ...present.document import Bad, Good
from ...present.palette import BLUE, VERMILION
from ..widgets import as_tip
from .figures import Line

_MOST_STANDARDS = 6  # that show without scrolling


def colour_of(line: Line) -> str:
    return BLUE if line.gain > 0 else VERMILION


def _mark(result: str) -> str:
    """To follow a figure."""
    return " ✓" if isinstance(result, Good) else " ✗" if isinstance(result, Bad) else " ?" if result else ""


class _Lines(QTableWidget):
    """Each line today and in the scenario."""

    def __init__(self, name: str, heading: str) -> None:
        super().__init__(0, 4, objectName=name, showGrid=False, wordWrap=False, alternatingRowColors=True)
        self.setHorizontalHeaderLabels([heading, tr("Today"), tr("Scenario"), tr("Change")])
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._lines: Sequence[Line] = ()

    def _show(self, lines: Sequence[Line]) -> None:
        self.setVisible(bool(lines))
        if lines == self._lines:
            return
        self._lines = lines
        self.setRowCount(len(lines))
        figure = "00.0% ✓" if lines and any(lines[0].results) else "00.0%"
        for at, widest in enumerate((figure, figure, "+00.0"), 1):
            texts = self.horizontalHeaderItem(at).text(), widest
            self.setColumnWidth(at, max(map(self.fontMetrics().horizontalAdvance, texts)) + 10)
        for row, line in enumerate(lines):
            before, after = (line.shown(one) + _mark(result) for one, result in zip(line[1:3], line.results))
            for at, text in enumerate((line.label, before, after, line.difference)):
                self._cell(row, at).setText(text)
            for at, tip in enumerate((line.label, line.results[0], line.note)):
                self._cell(row, at).setToolTip(tip and as_tip(tip))
            self._cell(row, 3).setForeground(QColor(colour_of(line)))

    def _cell(self, row: int, at: int) -> QTableWidgetItem:
        if self.item(row, at) is None:
            item = QTableWidgetItem()
            side = Qt.AlignmentFlag.AlignRight if at else Qt.AlignmentFlag.AlignLeft
            item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(row, at, item)
        return self.item(row, at)


class DistrictTable(_Lines):
    """It takes the height that is left."""

    def __init__(self) -> None:
        super().__init__("whatifDistricts", tr("District"))
        self.setMinimumHeight(6 * self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def fill(self, lines: Sequence[Line]) -> None:
        """The greatest changes come first, so that they show among many districts."""
        self._show(sorted(lines, key=lambda one: -abs(one.gain)))


class Scorecard(_Lines):
    """A click on a standard has it `chosen`, by name."""

    chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__("whatifScorecard", tr("Standard"))
        tip = tr("✓ is met and ✗ is not. Click a standard for its map and its districts.")
        self.horizontalHeader().setToolTip(as_tip(tip))
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.cellClicked.connect(lambda row, _: self.chosen.emit(self._lines[row].name))

    def fill(self, lines: Sequence[Line], watched: str) -> None:
        """The `watched` one is in bold."""
        self._show(lines)
        rows = min(len(lines), _MOST_STANDARDS) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + 2 * self.frameWidth())
        font = self.font()
        for row, line in enumerate(lines):
            font.setBold(line.name == watched)
            self._cell(row, 0).setFont(font)
