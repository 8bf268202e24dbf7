"""The part of the panel that changes the selected station or barrier."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QSpinBox, QWidget

from ....ant_siting.runtime import tr
from ...present.habits import KM_IN_MILE, uses_miles
from ...read.plans.barriers import MOST_RADIUS
from ...read.plans.vehicles import MOST_UNITS
from ..widgets import button, label, say, side_by_side, stack
from .editing import BLOCK, CLOSED, NEW, OPEN, Layout, Marker, why_fixed
from .scenario_rows import Draft
from .session import Session
from .town import AID, Town
from .vehicles import Vehicles

_METRES_IN_FOOT = 1000 * KM_IN_MILE / 5280


class Selection(QWidget):
    """It shows only the controls that fit the selected marker."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.name = label("whatifSelected", "font-weight: bold")
        self.hint = label("whatifHint")
        self.units = QSpinBox(objectName="whatifUnits", maximum=MOST_UNITS, keyboardTracking=False)
        self.units.setPrefix(tr("Vehicles: "))
        self.vehicles = Vehicles(self._edit)
        self._metres = _METRES_IN_FOOT if uses_miles() else 1.0  # in a unit of the radius
        self.radius = QDoubleSpinBox(objectName="whatifRadius", keyboardTracking=False, decimals=0, singleStep=50)
        self.radius.setRange(1, MOST_RADIUS // self._metres)
        self.radius.setPrefix(tr("Radius: "))
        self.radius.setSuffix(tr(" ft") if uses_miles() else tr(" m"))
        self.toggle = button("whatifClose", "", lambda: self._edit(Layout.toggled))
        self._row = side_by_side(self.name, self.units, self.radius, self.toggle, wide=self.name)
        stack(self, self._row, self.hint, self.vehicles)
        self.units.valueChanged.connect(partial(self._edit, Layout.staffed))
        self.radius.valueChanged.connect(lambda value: self._edit(Layout.widened, value * self._metres))
        self._shown: Marker | None = None

    def _edit(self, gesture: Callable[..., Draft], *values: object) -> None:
        """Apply a method of `Layout` to the selected marker."""
        if marker := self._session.selected:
            self._session.edit(lambda layout: gesture(layout, marker, *values))

    def refresh(self) -> None:
        marker = self._session.selected
        layout = self._session.layout
        kind = marker.kind if marker else ""
        self._row.setVisible(marker is not None)
        is_staffed = kind in (OPEN, NEW) and not (marker and marker.role == AID)
        self.units.setVisible(bool(is_staffed and layout and not layout.town.has_types))
        self.vehicles.setVisible(is_staffed)
        self.radius.setVisible(kind == BLOCK)
        self.toggle.setVisible(not (marker and marker.is_fixed))
        say(self.hint, _hint(marker, layout.town) if layout else "")
        self.name.setText(layout.title(marker) if layout and marker else "")
        if layout and marker and marker != self._shown:  # or an answer would wipe out what is being typed
            self.toggle.setText({OPEN: tr("Close"), CLOSED: tr("Reopen")}.get(kind, tr("Remove")))
            self.vehicles.fill(marker.vehicles, layout.town)
            for box, value in ((self.units, len(marker.vehicles)), (self.radius, marker.radius / self._metres)):
                with QSignalBlocker(box):
                    box.setValue(value)
        self._shown = marker


def _hint(marker: Marker | None, town: Town) -> str:
    if marker is None:
        return tr(
            "Drag a station to move it, or click it for its vehicles. Click the map to add one. Right-click closes."
        )
    if marker.is_fixed:
        return why_fixed(marker)
    if any(one.own_turnout and one.place == marker.origin for one in town.stations):
        return tr("Here it turns out as a new station does, and not in its own time of today.")
    return ""
