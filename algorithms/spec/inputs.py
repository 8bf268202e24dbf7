"""One run's values as Processing passes them, by key. Nothing outside this folder reads them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...ant_siting.parsing import as_number
from ...ant_siting.runtime import SitingError, named, require_choice, tr
from ..gis import placed, under_title
from ..host import FeedbackJob, Layer, Text, harmless, help_open, name_of, plain
from ..host.as_saved import as_saved
from ..host.compat import matrix_cells
from ..host.layer import EXPORTS
from ..host.sizes import check_rows
from .catalogue import at_default, default_of
from .keys.calls import EXPORT_KEYS
from .saved.document import read_entries
from .tasks import TASKS

LAYER_TYPES = ("source", "vector", "raster", "layer", "multilayer")
_IN_EVERY_EXPORT = ("ARRIVED_FIELD", "TIME_FIELD", *EXPORT_KEYS)  # one at least
_PLACED = ("EXISTING", "AREA", "CANDIDATES", "NETWORK")  # the first of them shows where a table of calls should lie


class Inputs:
    """A key that the tool lacks reads as empty. `parameters` are replaced as STUDY and STANDARD fill them."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm = algorithm
        self.task = TASKS[algorithm.name()]
        self.parameters = parameters
        self.context = context
        self.from_study: set[str] = set()  # the keys that STUDY gave
        self.beside_study: set[str] = set()  # those that beat it
        self.job = FeedbackJob(feedback, self.number("THREADS", whole=True) or 0)
        self._layers: dict[str, Layer] = {}

    def has(self, key: str) -> bool:
        return self.algorithm.parameterDefinition(key) is not None

    def value(self, key: str) -> Any:
        """What the caller passed, with an expression evaluated; None if it is empty."""
        value = self.parameters.get(key)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        value = plain(value)
        return None if isinstance(value, (str, list)) and not value else value

    def given(self, key: str) -> bool:
        """Whether the caller passed a value. The dialog passes every default."""
        return self.has(key) and self.value(key) is not None

    def is_default(self, key: str) -> bool:
        return at_default(self.task, key, self.value(key))

    def number(self, key: str, *, whole: bool = False) -> Any:
        """None if it is empty and has no default."""
        if not self.has(key):
            return None
        number = as_number(self.value(key) if self.given(key) else default_of(self.task, key), named(key))
        if number is None or not whole:
            return number
        if number != int(number):
            raise SitingError(tr("{key} is {value}. Give a whole number.").format(key=named(key), value=number))
        return int(number)

    def flag(self, key: str) -> bool:
        return self.has(key) and self.algorithm.parameterAsBoolean(self.parameters, key, self.context)

    def text(self, key: str) -> str:
        """A string, a path or a field's name."""
        return self.algorithm.parameterAsString(self.parameters, key, self.context) if self.given(key) else ""

    def choice(self, key: str) -> str:
        value = self.value(key) if self.given(key) else default_of(self.task, key)
        # QGIS would quietly take the default.
        require_choice(named(key), value, self.algorithm.parameterDefinition(key).options())
        return str(value)

    def table(self, key: str) -> list[list[str]]:
        """A table's rows as stripped text. Blank rows stay, so that rows keep their numbers."""
        if not self.has(key):
            return []
        texts = matrix_cells(self.algorithm.parameterAsMatrix(self.parameters, key, self.context))
        if not any(texts):
            return []
        headers = self.algorithm.parameterDefinition(key).headers()
        if len(texts) % len(headers):
            text = tr(
                "{key} has {cells} cells, so row {row} is incomplete. Give each row all of its {count} columns "
                "({columns}), with no comma inside a cell."
            )
            sizes = {"cells": len(texts), "row": len(texts) // len(headers) + 1, "count": len(headers)}
            raise SitingError(text.format(key=named(key), columns=", ".join(headers), **sizes))
        return [texts[start : start + len(headers)] for start in range(0, len(texts), len(headers))]

    def study_entries(self) -> dict[str, Any]:
        """All that STUDY holds."""
        return read_entries(self.text("STUDY"))

    def layer(self, key: str) -> Layer:
        """Opened and checked once."""
        if key not in self._layers:
            value = self.value(key)
            help_open(key, value, self.context)
            source = self.algorithm.parameterAsSource(self.parameters, key, self.context)
            if source is None or (isinstance(value, QgsMapLayer) and not value.isValid()):
                raise self._unreadable(key)
            origin = self.whole_layer(key)
            name = "" if origin is None else name_of(origin)
            is_whole = isinstance(value, (str, QgsMapLayer))  # else it is a part
            found = Layer(key, source, self.skips_invalid(key), name, origin=origin, is_whole=is_whole)
            is_export = key == "INCIDENTS" or (key == "DEMAND" and any(map(self.text, EXPORT_KEYS)))
            check_rows(found, is_export=is_export)
            is_sample = key == "INCIDENTS" or (key == "DEMAND" and not self.text("DEMAND_FIELD"))
            is_dated = key in EXPORTS and bool(self.text("RECEIVED_FIELD") or self.text("DISPATCHED_FIELD"))
            is_selection = getattr(value, "selectedFeaturesOnly", False)
            found = as_saved(found, self.job, is_sample=is_sample, is_selection=is_selection, is_dated=is_dated)
            if key in EXPORTS and found.wkb_type == QgsWkbTypes.Type.NoGeometry:
                beside = next(map(self.layer, filter(self.given, _PLACED)), None)
                named_fields = [Text(self.text(one), one) for one in _IN_EVERY_EXPORT if self.text(one)]
                found = placed(
                    under_title(found, named_fields, self.job), beside, self.context.transformContext(), self.job
                )
            self._layers[key] = found
        return self._layers[key]

    def raster(self, key: str) -> QgsRasterLayer:
        raster = self.algorithm.parameterAsRasterLayer(self.parameters, key, self.context)
        if raster is None or not raster.isValid():
            raise self._unreadable(key)
        return raster

    def map_layers(self, key: str) -> list[QgsMapLayer]:
        layers = self.algorithm.parameterAsLayerList(self.parameters, key, self.context)
        value = self.value(key)
        # QGIS drops what it cannot open, which would renumber the rest.
        if not layers or (isinstance(value, list) and len(layers) < len(value)):
            raise self._unreadable(key)
        return layers

    def whole_layer(self, key: str) -> QgsVectorLayer | None:
        """The layer behind an input, also where that is a selection from it."""
        value = self.parameters[key]
        value = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        return self.algorithm.parameterAsVectorLayer({key: value}, key, self.context)

    def skips_invalid(self, key: str) -> bool:
        """Whether Processing is set to skip this input's invalid geometry."""
        value = self.parameters.get(key)
        check = self.context.invalidGeometryCheck()
        definition = QgsProcessingFeatureSourceDefinition
        if isinstance(value, definition) and value.flags & definition.Flag.FlagOverrideDefaultGeometryCheck:
            check = value.geometryCheck
        return check == QgsFeatureRequest.InvalidGeometryCheck.GeometrySkipInvalid

    def _unreadable(self, key: str) -> SitingError:
        value = self.value(key)
        text = tr("{key}: QGIS cannot open {value}. Check the path and the layer's name.")
        if isinstance(value, QgsMapLayer) and value.providerType() == "delimitedtext":
            text = tr(
                "{key}: QGIS cannot open {value}. Check that its file is there and starts with the headings, or "
                "load it again with the number of header lines to discard."
            )
        return SitingError(text.format(key=named(key), value=_in_words(value)))


def _in_words(value: Any) -> str:
    """What was given for a layer."""
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    return name_of(value) if isinstance(value, QgsMapLayer) else harmless(str(value))
