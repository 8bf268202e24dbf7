"""The part of the panel that shows an answer."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QWidget

from ....ant_siting.runtime import tr
from ...present.document import KeyFigure
from ..widgets import as_tip, column, label, say, stack
from .engine import Answer
from .figures import Headlines, Line
from .land import Legend
from .tables import DistrictTable, Scorecard, colour_of


class Readout(QWidget):
    """The scorecard, the watched figure in large type, the gain and the cost, the warnings and the districts."""

    def __init__(self) -> None:
        super().__init__()
        self.scorecard = Scorecard()
        self.caption = label("whatifCaption")
        self.headline = label("whatifHeadline", "font-size: 17pt; font-weight: bold")
        self.gain = label("whatifGain")
        self.worth = label("whatifWorth")
        self.worth.setTextFormat(Qt.TextFormat.RichText)
        self.details = label("whatifDetails")
        self.warnings = label("whatifWarnings", "background: #fff3cd; color: #222222; padding: 4px")
        self.districts = DistrictTable()
        self.study_warnings = label("whatifStudyWarnings")
        self._notes = QgsCollapsibleGroupBoxBasic()
        column(self._notes, self.study_warnings)
        self._notes.setCollapsed(True)
        figures = self.scorecard, self.caption, self.headline, self.gain, self.worth, self.warnings, self.details
        layout = stack(self, *figures, self.districts, self._notes, spacing=3).layout()
        layout.setStretchFactor(self.districts, 100)
        layout.addStretch(1)

    def fill(self, answer: Answer | None, current: bool, note: str) -> None:
        """Figures that are about to be replaced turn grey. The `note` leads the warnings."""
        figures = answer.figures if answer else None
        lines, is_today = (figures.objectives, figures.is_today) if figures else ([], True)
        main = lines[0] if lines else None
        nothing = tr("There is no station yet. Click on the map to add one.") if answer else ""
        self.scorecard.fill(figures.scorecard if figures else [], figures.watched if figures else "")
        say(self.caption, main.label if main else nothing)
        say(self.headline, _trend(main, is_today) if main else "")
        say(self.gain, _change(figures, main) if figures and main else "")
        self.gain.setStyleSheet(
            f"font-weight: bold; color: {colour_of(main)}" if main and main.gain and current else ""
        )
        say(self.worth, _worth_text(figures.worth if figures else ()))
        self.worth.setToolTip(as_tip(figures.on_the_sum) if figures and figures.on_the_sum else "")
        others = [f"{line.label}: {_trend(line, is_today)}." for line in lines[1:]]
        say(self.details, "\n".join([*others, *(figures.remarks if figures else ())]))
        say(self.warnings, "\n".join(filter(None, [note, *answer.warnings])) if answer else "")
        self.districts.fill(figures.districts if figures else [])
        notes = answer.study_warnings if answer else []
        self.study_warnings.setText("\n\n".join(notes))
        self._notes.setTitle(tr("Warnings about the study ({count})").format(count=len(notes)))
        self._notes.setVisible(bool(notes))
        for widget in (self.scorecard, self.headline, self.gain, self.worth, self.details, self.districts):
            widget.setEnabled(current)


def _trend(line: Line, is_today: bool) -> str:
    return line.shown(line.after) if is_today else f"{line.shown(line.before)} → {line.shown(line.after)}"


def _change(figures: Headlines, line: Line) -> str:
    if figures.is_today:
        return tr("Today")
    return tr("These figures cannot show what it does") if figures.is_uncounted else line.change or tr("No change")


def _worth_text(figures: Sequence[KeyFigure]) -> str:
    """As HTML."""
    lines = [
        f"<b>{escape(one.value)}</b> {escape(one.label)}" + (f" ({escape(one.note)})" if one.note else "")
        for one in figures
    ]
    return "<br>".join(lines)


def legend_text(legend: Legend) -> str:
    """As HTML."""
    entry = '<span style="color:{}">■</span>&nbsp;{}'
    return " &nbsp;".join(entry.format(colour, escape(text).replace(" ", "&nbsp;")) for colour, text in legend)
