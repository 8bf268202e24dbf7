"""The part of the panel that changes the selected station or barrier."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

from ....ant_siting.inventory.vehicle_lists import listing
from ....ant_siting.runtime import tr
from ...read.plans.barriers import MOST_RADIUS
from ...read.plans.vehicles import MOST_UNITS
from ..widgets import as_tip, button, label, say, side_by_side, stack
from .editing import BLOCK, CLOSED, NEW, OPEN, Layout, Marker
from .scenario_rows import Draft
from .session import Session
from .town import Town


class Selection(QWidget):
    """It shows only the controls that fit the selected marker."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.name = label("whatifSelected", "font-weight: bold")
        self.hint = label("whatifHint")
        self.units = QSpinBox(objectName="whatifUnits", maximum=MOST_UNITS, keyboardTracking=False)
        self.units.setPrefix(tr("Vehicles: "))
        self.types = QLineEdit(objectName="whatifTypes", placeholderText=tr("Types, as in engine, ladder(3)"))
        self.types.setToolTip(
            as_tip(tr("All its vehicles, each with its crew and any shift, as in ambulance(2, 7-19)."))
        )
        self.radius = QDoubleSpinBox(objectName="whatifRadius", keyboardTracking=False, decimals=0, singleStep=50)
        self.radius.setRange(1, MOST_RADIUS)
        self.radius.setPrefix(tr("Radius: "))
        self.radius.setSuffix(" m")
        self.toggle = button("whatifClose", "", lambda: self._edit(Layout.toggled))
        self._row = side_by_side(self.name, self.units, self.radius, self.toggle, wide=self.name)
        stack(self, self.hint, self.types, self._row, spacing=-1)
        self.units.valueChanged.connect(partial(self._edit, Layout.staffed))
        self.types.editingFinished.connect(self._retype)
        self.radius.valueChanged.connect(partial(self._edit, Layout.widened))
        self._shown: Marker | None = None

    def _edit(self, gesture: Callable[..., Draft], *values: object) -> None:
        """Apply a method of `Layout` to the selected marker."""
        if marker := self._session.selected:
            self._session.edit(lambda layout: gesture(layout, marker, *values))

    def _retype(self) -> None:
        if self.types.isModified():
            self.types.setModified(False)
            self._edit(Layout.staffed, self.types.text())

    def refresh(self) -> None:
        marker = self._session.selected
        layout = self._session.layout
        kind = marker.kind if marker else ""
        self._row.setVisible(marker is not None)
        self.units.setVisible(kind in (OPEN, NEW))
        self.types.setVisible(bool(kind in (OPEN, NEW) and layout and layout.town.has_types))
        self.radius.setVisible(kind == BLOCK)
        say(self.hint, _hint(marker, layout.town) if layout else "")
        if marker and marker != self._shown:  # or an answer would wipe out what is being typed
            self.name.setText(marker.name)
            self.toggle.setText({OPEN: tr("Close"), CLOSED: tr("Reopen")}.get(kind, tr("Remove")))
            self.types.setText(listing(marker.vehicles))
            for box, value in ((self.units, len(marker.vehicles)), (self.radius, marker.radius)):
                with QSignalBlocker(box):
                    box.setValue(value)
        self._shown = marker


def _hint(marker: Marker | None, town: Town) -> str:
    if marker is None:
        return tr(
            "Drag a station to move it, or click it for its vehicles. Click the map to add one. Right-click closes."
        )
    if marker.restaffed and marker.vehicles and not town.counts_vehicles:
        return tr("The study's goal counts only the first vehicle to arrive, so further ones change no figure.")
    if any(one.own_turnout and one.place == marker.origin for one in town.stations):
        return tr("Here it turns out as a new station does, and not in its own time of today.")
    return ""
