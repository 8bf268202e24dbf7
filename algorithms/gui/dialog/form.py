"""Processing's own widgets, by subject, and shown only where they apply."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, Callable

from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import (
    QgisInterface,
    QgsCollapsibleGroupBoxBasic,
    QgsGui,
    QgsMessageBar,
    QgsPanelWidget,
    QgsProcessingContextGenerator,
    QgsProcessingParameterWidgetContext,
    QgsScrollArea,
)
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QFrame, QGridLayout, QLabel, QVBoxLayout, QWidget

from ....ant_siting.records.call_signs import kind_of
from ....ant_siting.runtime import SitingError, tr
from ...host import help_open
from ...host.compat import standard_widgets
from ...host.neris_layer import may_be_neris, neris_file
from ...spec.applying import idle_keys, keys_of, lacking
from ...spec.catalogue import OUTPUTS, at_default, is_empty, keys_in
from ...spec.keys.calls import RecordsSpec
from ...spec.keys.declare import Key, Parameter, shown
from ...spec.parameters import declarations, parent_of
from ...spec.presets import standards
from ...spec.spec import SUBJECTS
from ...spec.tasks import FIRST_OUTPUTS, FIRST_SCREEN, TASKS
from ..widgets import stack
from .objective_rows import ObjectiveRows, StandIn
from .ticks import Ticks
from .time_zones import ZoneList

_LABEL_WIDTH = 190
_MOST_DECIMALS = 15
_MOST = 1e15  # a spin box stops short of a billion, which is a small budget in some currencies
_NO_WIDGET = ("STUDY", "STUDY_OVERRIDE", "LAYERS", "OBJECTIVES")  # the study's bar and the rows stand for them
_OF_TABLE = "MATRIX:"  # starts the second row of a key that is a field of the demand or else of the travel table
# The keys that are offered as ticks. The first of their fields that is chosen gives the values, read in this way.
_TICKED: dict[str, dict[str, Callable[[str], str]]] = {
    "CALL_CLASSES": {"CALL_CLASS_FIELD": str},
    "VEHICLE_TYPE": {"CALL_TYPE_FIELD": str, "CALL_SIGN_FIELD": kind_of},
}


class Form(QgsPanelWidget):
    """`edited` tells the key of a value that changed other than through `setParameters`."""

    edited = pyqtSignal(str)

    def __init__(self, algorithm: QgsProcessingAlgorithm, context: QgsProcessingContext, messages: QgsMessageBar):
        super().__init__()
        self.setDockMode(True)
        self.algorithm = algorithm
        self.task = TASKS[algorithm.name()]
        self.processing_context = context
        self.top = QVBoxLayout()
        self._note = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText, styleSheet="font-style: italic")
        self._groups: list[tuple[QgsCollapsibleGroupBoxBasic, str, list[str]]] = []
        self._refused: dict[str, Any] = {}  # values that the tool cannot take, for the run to refuse by name
        self._filling = False
        self._messages = messages
        self._maker = WrapperMaker(context, messages)
        self._by_row = dict(self._wrappers_by_row())
        self._rows = {row: _widgets_of(wrapper) for row, wrapper in self._by_row.items()}
        for wrapper in self._by_row.values():
            wrapper.postInitialize(list(self._by_row.values()))
        for wrapper in self._by_row.values():
            wrapper.widgetValueHasChanged.connect(self._wrapper_changed)
        self.objectives = self._objective_rows() if algorithm.parameterDefinition("OBJECTIVES") else None
        self.export = "INCIDENTS" if "INCIDENTS" in self._by_row else "DEMAND"  # the key that takes a dispatch export
        self._ticks = {key: self._ticks_for(key) for key in _TICKED if {key, self.export} <= self._by_row.keys()}
        self._lay_out()
        self._follow()

    def _wrappers_by_row(self) -> Iterator[tuple[str, Any]]:
        for name in (name for name in keys_of(self.task) if name not in _NO_WIDGET):
            for at, (key, parent) in enumerate(declarations(self.task, name)):
                if at == 0 or parent == "MATRIX":
                    yield _OF_TABLE + name if at else name, self._wrapper(key, parent)

    def _wrapper(self, key: Key, parent: str) -> Any:
        # A study fills this form itself, so a number shows what will run.
        definition = self.algorithm.parameterDefinition(key.name)
        if key.name not in OUTPUTS:
            definition = key.parameter(parent, starts_blank=False)
        wrapper = self._maker.wrapper(definition, self)
        widget = wrapper.wrappedWidget()
        widget.setObjectName(definition.name())
        if isinstance(widget, QDoubleSpinBox) and definition.maximum() > _MOST:
            widget.setMaximum(_MOST)
        if (label := wrapper.wrappedLabel()) is not None:
            label.setText(definition.description())  # nearly all are "[optional]"
        for code, words in key.choices().items():
            widget.setItemText(widget.findData(code), words)
        if isinstance(widget, QComboBox):  # or its longest choice would widen the whole form
            widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if key.name == "TIME_ZONE":
            ZoneList(widget)
        return wrapper

    def _ticks_for(self, key: str) -> tuple[QLabel, Ticks]:
        label = QLabel(self, textFormat=Qt.TextFormat.PlainText)
        return label, Ticks(f"{key}_ticks", self._by_row[key].wrappedWidget(), single=key == "VEHICLE_TYPE")

    @property
    def wrappers(self) -> dict[str, Any]:
        """By key."""
        has_table = "MATRIX" in self._by_row and not is_empty(self._by_row["MATRIX"].parameterValue())
        rows = [row for row in self._by_row if has_table or not row.startswith(_OF_TABLE)]
        return {row.removeprefix(_OF_TABLE): self._by_row[row] for row in rows}

    def values(self) -> dict[str, Any]:
        """As the widgets have them, whether they apply or not."""
        return {key: wrapper.parameterValue() for key, wrapper in self.wrappers.items()}

    def layer(self, key: str) -> QgsVectorLayer | None:
        """The whole layer that is chosen for a key, be it in the project or a file."""
        value = self._by_row[key].parameterValue()
        source = value.source.staticValue() if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        with suppress(SitingError):  # the run says what is wrong with the file
            help_open(key, source, self.processing_context)
        found = QgsProcessingUtils.mapLayerFromString(source, self.processing_context) if source else None
        return found if isinstance(found, QgsVectorLayer) else None

    def unfold(self, subject: Any) -> None:
        """Open the group of a subject's keys."""
        for box, heading, _ in self._groups:
            if heading == shown(subject.HEADING):
                box.setCollapsed(False)

    def setParameters(self, parameters: Mapping[str, Any]) -> None:
        definitions = [one for one in self.algorithm.parameterDefinitions() if one.name() in parameters]
        self._refused = {key: value for key, value in parameters.items() if key in lacking(self.task)}
        self._filling = True
        try:
            for one in sorted(definitions, key=lambda one: bool(parent_of(one))):  # a layer before its fields
                if one.name() in self._by_row:
                    self._set(one, parameters[one.name()])
        finally:
            self._filling = False
        if self.objectives is not None and parameters.keys() & {"LAYERS", "OBJECTIVES"}:
            both = {**self.values(), **parameters}
            table = self.algorithm.parameterAsMatrix(both, "OBJECTIVES", self.processing_context)
            self.objectives.show_table(both["LAYERS"], table)
        self._follow()

    def _set(self, definition: Any, value: Any) -> None:
        wrapper = self.wrappers[definition.name()]
        box = wrapper.wrappedWidget()
        if isinstance(box, QDoubleSpinBox) and isinstance(value, (float, str)) and not is_empty(value):
            decimals = _MOST_DECIMALS if "e-" in str(value) else len(str(value).partition(".")[2])
            box.setDecimals(max(box.decimals(), min(decimals, _MOST_DECIMALS)))  # or it would round
        if definition.type() == "number" and is_empty(value):  # or it would show 0
            value = wrapper.parameterDefinition().defaultValue()
        wrapper.setParameterValue(value, self.processing_context)

    def dropped(self, parameters: Mapping[str, Any]) -> Iterator[str]:
        """A sentence for each value that its widget did not take, such as a field that its layer lacks."""
        for key, value in self.values().items():
            label = self.algorithm.parameterDefinition(key).description()
            if is_empty(value) and not is_empty(parameters.get(key)):
                yield tr("'{label}' is empty, since what was chosen for it is not there.").format(label=label)
            elif _is_selection(parameters.get(key)) and not _is_selection(value):
                text = tr("'{label}' now takes its whole layer, since no features are selected. Select them again.")
                yield text.format(label=label)

    def parameters(self) -> dict[str, Any]:
        """For a run. A value that does not apply stays in its widget, but has no part in it."""
        values = self.values()
        left_out = idle_keys(self.task, values)
        for key in (one.name() for one in self.algorithm.destinationParameterDefinitions() if one.name() in values):
            if not values[key]:
                left_out.add(key)
            elif isinstance(values[key], QgsProcessingOutputLayerDefinition):
                is_opened = self._by_row[key].customProperties().get("OPEN_AFTER_RUNNING")
                values[key].destinationProject = QgsProject.instance() if is_opened else None
        return {key: value for key, value in (self._refused | values).items() if key not in left_out}

    def fault(self, parameters: dict[str, Any], context: QgsProcessingContext) -> str:
        """Why a run cannot start. Empty if it can."""
        checks = [self.algorithm.checkParameterValues(parameters, context)]
        for output in self.algorithm.destinationParameterDefinitions():
            if output.name() in parameters:
                checks.append(output.isSupportedOutputValue(parameters[output.name()], context))
        return next((why for is_sound, why in checks if not is_sound), "")

    def _wrapper_changed(self, wrapper: Any) -> None:
        key = wrapper.parameterDefinition().name()
        if key == self.export and may_be_neris(str(wrapper.parameterValue())):
            self._list_neris_fields()
        self._changed(key)

    def _list_neris_fields(self) -> None:
        """Processing cannot open that file, so it has left the lists of fields empty, and has said so."""
        layer = self.layer(self.export)
        if neris_file(layer):
            self._messages.clearWidgets()
            for wrapper in self._by_row.values():
                if not isinstance(wrapper, StandIn) and parent_of(wrapper.parameterDefinition()) == self.export:
                    wrapper.wrappedWidget().setLayer(layer)

    def _changed(self, key: str) -> None:
        if not self._filling:
            self.edited.emit(key)
            self._follow()

    def _follow(self) -> None:
        values = self.values()
        idle = idle_keys(self.task, values)
        live = [wrapper for key, wrapper in self.wrappers.items() if key not in idle]
        visible = {row for row, wrapper in self._by_row.items() if wrapper in live}
        for row, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(row in visible)
        self._offer_ticks({key: value for key, value in values.items() if key not in idle})
        standard = None if "STANDARD" in idle else standards().get(values.get("STANDARD", ""))
        self._note.setText(str(standard or ""))
        self._note.setVisible(standard is not None)
        for box, heading, rows in self._groups:
            keys = [row.removeprefix(_OF_TABLE) for row in rows if row in visible]
            count = sum(not at_default(self.task, key, values[key]) for key in keys)
            box.setTitle(tr("{heading} ({count} set)").format(heading=heading, count=count) if count else heading)
            box.setVisible(bool(keys))

    def _offer_ticks(self, live: Mapping[str, Any]) -> None:
        for key, (label, ticks) in self._ticks.items():
            field = next((field for field in _TICKED[key] if key in live and live.get(field)), "")
            layer = self.layer(self.export) if field else None
            label.setVisible(layer is not None)
            ticks.setVisible(layer is not None)
            if layer is not None:
                text = tr("{label}, by '{field}' (no tick: all)")
                label.setText(
                    text.format(label=self.algorithm.parameterDefinition(key).description(), field=live[field])
                )
                ticks.offer(layer, live[field], _TICKED[key][field])

    def _objective_rows(self) -> ObjectiveRows:
        rows = ObjectiveRows(self.processing_context)
        self._by_row |= {"LAYERS": StandIn(rows, 0), "OBJECTIVES": StandIn(rows, 1)}
        self._rows["OBJECTIVES"] = [rows]
        rows.changed.connect(lambda: self._changed("OBJECTIVES"))
        return rows

    def _lay_out(self) -> None:
        outputs = [one.name() for one in self.algorithm.destinationParameterDefinitions()]
        waiting = dict.fromkeys(self._rows)
        page = QWidget()

        def claim(keys: Any) -> list[str]:
            return [key for key in keys if waiting.pop(key, False) is None]

        layout = QVBoxLayout(page)
        layout.addLayout(self.top)
        columns = {key.name for key in keys_in(RecordsSpec) if key.parents}  # they are shown together
        first = [key for key in FIRST_SCREEN[self.algorithm.name()] if key not in columns]
        layout.addWidget(self._grid(claim([*first, *FIRST_OUTPUTS])))
        results = claim(outputs)
        subjects = sorted(SUBJECTS.values(), key=lambda subject: subject is not RecordsSpec)
        groups = [(shown(subject.HEADING), claim(_rows_of(subject))) for subject in subjects]
        for heading, keys in [*groups, (tr("Results"), results)]:
            if keys:
                box = QgsCollapsibleGroupBoxBasic(heading)
                QVBoxLayout(box).addWidget(self._grid(keys))
                box.setScrollOnExpand(False)
                box.setCollapsed(True)
                layout.addWidget(box)
                self._groups.append((box, heading, keys))
        layout.addStretch()
        scroller = QgsScrollArea()
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(page)
        stack(self, scroller)

    def _grid(self, keys: list[str]) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        for key in keys:
            _add_row(grid, self._rows[key])
            if key == "STANDARD":
                grid.addWidget(self._note, grid.rowCount(), 1)
            for widgets in self._ticks.values() if key == self.export else ():
                _add_row(grid, widgets)
        return holder


def _add_row(grid: QGridLayout, widgets: Sequence[QWidget]) -> None:
    """A widget, after its label if it has one."""
    *labels, widget = widgets
    row = grid.rowCount()
    for label in labels:
        label.setWordWrap(True)
        label.setFixedWidth(_LABEL_WIDTH)
        grid.addWidget(label, row, 0, Qt.AlignmentFlag.AlignTop)
    grid.addWidget(widget, row, len(labels), 1, 2 - len(labels))


def _rows_of(subject: Any) -> Iterator[str]:
    for key in keys_in(subject):
        yield key.name
        if "MATRIX" in key.parents:
            yield _OF_TABLE + key.name


def _widgets_of(wrapper: Any) -> list[QWidget]:
    return [one for one in (wrapper.wrappedLabel(), wrapper.wrappedWidget()) if one is not None]


def _is_selection(value: Any) -> bool:
    return bool(getattr(value, "selectedFeaturesOnly", False))


class WrapperMaker(QgsProcessingContextGenerator):
    """It must last as long as its wrappers, which only point to their definitions and their context."""

    def __init__(self, context: QgsProcessingContext, messages: QgsMessageBar) -> None:
        super().__init__()
        self._context = context
        self._definitions: list[Parameter] = []
        self._surroundings = QgsProcessingParameterWidgetContext()
        self._surroundings.setProject(QgsProject.instance())
        self._surroundings.setMessageBar(messages)
        if isinstance(utils.iface, QgisInterface):  # a script may have no window
            self._surroundings.setMapCanvas(utils.iface.mapCanvas())
            self._surroundings.setBrowserModel(utils.iface.browserModel())

    def processingContext(self) -> QgsProcessingContext:
        return self._context

    def wrapper(self, definition: Parameter, form: QWidget) -> Any:
        """With its widget and its label, hidden."""
        self._definitions.append(definition)
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(definition, standard_widgets())
        wrapper.setParent(form)
        wrapper.setWidgetContext(self._surroundings)
        wrapper.registerProcessingContextGenerator(self)
        for widget in (wrapper.createWrappedWidget(self._context), wrapper.createWrappedLabel()):
            if widget is not None:
                widget.setParent(form)
                widget.hide()
        return wrapper
