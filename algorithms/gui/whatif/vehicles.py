"""The part of the panel that lists a station's vehicles, and adds or takes away one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Callable

from qgis.PyQt.QtCore import QRegularExpression
from qgis.PyQt.QtGui import QRegularExpressionValidator
from qgis.PyQt.QtWidgets import QComboBox, QMenu, QSpinBox, QToolButton, QWidget

from ....ant_siting.inventory.vehicle_lists import as_shift, shift_text
from ....ant_siting.model import Vehicle
from ....ant_siting.model.fleet import as_kind, hours_of
from ....ant_siting.runtime import tr
from ..widgets import as_tip, button, label, side_by_side, stack
from .editing import Layout, Marker
from .scenario_rows import Draft
from .town import Town

_SHIFTS = "7-19", "8-20", "10-22", "19-7", "Mon-Fri 8-18"


class Vehicles(QWidget):
    """`edit` applies a gesture of `Layout` to the selected marker."""

    def __init__(self, edit: Callable[..., None]) -> None:
        super().__init__()
        self._edit = edit
        self._town: Town | None = None
        self._own: list[Vehicle] = []
        self.listed = label("whatifVehicles")
        self.remove = QToolButton(objectName="whatifRemoveVehicle", text=tr("Take away"))
        self.remove.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.remove.setMenu(QMenu(self.remove))
        self.kind = _choice("whatifType", tr("The type of vehicle to add"))
        self.kind.setValidator(QRegularExpressionValidator(QRegularExpression("[^,;:()]*"), self))
        self.crew = QSpinBox(objectName="whatifCrew", minimum=1, maximum=100, prefix=tr("Crew: "))
        self.hours = _choice("whatifHours", tr("Its hours on duty. Choose them, or type others such as 9-17."))
        self.hours.addItems([tr("All hours"), *_SHIFTS])
        self.add = button("whatifAddVehicle", tr("Add"), lambda: edit(self._adding), tr("Add this vehicle."))
        self.add.setMaximumWidth(self.fontMetrics().horizontalAdvance(self.add.text()) + 24)
        adding = side_by_side(self.kind, self.crew, self.hours, self.add)
        stack(self, side_by_side(self.listed, self.remove, wide=self.listed), adding)
        self.kind.currentTextChanged.connect(self._crew_as_usual)
        self.remove.menu().triggered.connect(lambda action: edit(Layout.without_vehicle, self._own[action.data()]))

    def fill(self, vehicles: Sequence[Vehicle], town: Town) -> None:
        if town is not self._town:
            self._town = town
            self.kind.clear()
            self.kind.addItems([kind or tr("vehicle") for kind in town.crews])
        self._own = list(dict.fromkeys(vehicles))
        kinds = Counter(f"{one.kind or tr('vehicle')} {shift_text(one.on_duty)}".strip() for one in vehicles)
        each = (kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items())
        self.listed.setText(", ".join(each) or tr("No vehicle"))
        self.listed.setToolTip(as_tip(", ".join(map(_in_words, vehicles))))
        self.remove.setEnabled(bool(vehicles))
        self.remove.menu().clear()
        for at, one in enumerate(self._own):
            self.remove.menu().addAction(_in_words(one).replace("&", "&&")).setData(at)

    def _kind(self) -> str:
        text = self.kind.currentText()
        return "" if text == tr("vehicle") else as_kind(text)

    def _crew_as_usual(self) -> None:
        if self._town:
            self.crew.setValue(self._town.crews.get(self._kind(), self._town.crew))

    def _adding(self, layout: Layout, marker: Marker) -> Draft:
        text = self.hours.currentText()
        hours = hours_of(as_shift("" if text == tr("All hours") else text, tr("The box for the hours")))
        return layout.with_vehicle(marker, Vehicle(self._kind(), self.crew.value(), hours=hours))


def _choice(name: str, tip: str) -> QComboBox:
    made = QComboBox(objectName=name, editable=True, minimumContentsLength=5, toolTip=as_tip(tip))
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    return made


def _in_words(vehicle: Vehicle) -> str:
    text = tr("{kind} (crew of {crew}, {hours})") if vehicle.hours else tr("{kind} (crew of {crew})")
    return text.format(kind=vehicle.kind or tr("vehicle"), crew=vehicle.crew, hours=shift_text(vehicle.on_duty))
