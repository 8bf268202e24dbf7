"""The project's study as a Spec with its layers as they are now, and the watch for when that must be made again."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt import sip

from ....ant_siting.runtime import Job, SitingError, listed, named, tr
from ...gis import read_columns
from ...gis.snapshot import Snapshot
from ...host import FeedbackJob, Input, help_open
from ...host.project_study import kept_values
from ...spec import Spec, Task
from ...spec.applying import idle_keys
from ...spec.resolve import resolve
from ...spec.saved.entries import left_out, values_for
from ...spec.works_together import SITE_VALUE
from ...tools.siting import EvaluateSites
from .scenario_rows import KEYS

_SIGNALS = (
    "dataChanged",
    "dataSourceChanged",
    "crsChanged",
    "layerModified",
    "afterRollBack",
    "updatedFields",
    "subsetStringChanged",
)


def evaluating() -> EvaluateSites:
    """Its parameters, for reading values as it does."""
    algorithm = EvaluateSites()
    algorithm.initAlgorithm()
    return algorithm


def _study_values(kept: Mapping[str, Any]) -> dict[str, Any]:
    """What the algorithm's dialog would run with, but for the scenarios and the paper."""
    values = values_for(Task.EVALUATE, kept)
    unused = {"PROPOSED", *KEYS, "TITLE", "LAYOUT_TEMPLATE", "BASEMAP", *idle_keys(Task.EVALUATE, values)}
    return {key: value for key, value in values.items() if key not in unused}


def _whole_source(value: Any) -> str:
    """A layer's id or path, also where the value is a selection from it."""
    return value.source.staticValue() if isinstance(value, QgsProcessingFeatureSourceDefinition) else value


class PanelJob(Job):
    """It lasts as long as a study, whose travel keeps it. Each task sets its own `stop`."""

    def __init__(self, threads: int) -> None:
        super().__init__(threads)
        self.stop = threading.Event()

    def cancelled(self) -> bool:
        return self.stop.is_set()

    @contextmanager
    def holding_log(self) -> Iterator[list[str]]:
        yield []


def project_spec(project: QgsProject) -> Spec:
    """That of `evaluatesites`. Call it on the main thread; the result touches neither the project nor its layers."""
    from processing.tools.dataobjects import createContext  # a plugin too, which may load after this one

    algorithm = evaluating()
    context = createContext()
    context.setProject(project)
    kept = kept_values(project)
    values = _study_values(kept)
    # A site's value or cost changes none of the figures that the panel shows.
    unusable = {*left_out(Task.EVALUATE, kept), *values.keys() & {"MATRIX"}} - set(SITE_VALUE.split())
    if unusable:
        text = tr("The panel cannot take {keys}. Clear that in the algorithm that set it, and run that again.")
        raise SitingError(text.format(keys=listed([named(key) for key in sorted(unusable)])))
    live = resolve(algorithm, values, context, QgsProcessingFeedback())
    spec = live.with_layers(lambda given: _snapshot(given, values[given.key], context, live.job))
    accepted, why = algorithm.checkParameterValues(values, context)
    if not accepted:
        raise SitingError(why)
    job = PanelJob(spec.job.threads)
    detached = QgsProcessingContext()
    job.warnings += spec.job.warnings
    detached.setTransformContext(project.transformContext())
    return replace(spec, job=cast("FeedbackJob", job), context=detached, provenance=cast("Any", None), outputs={})


def _snapshot(given: Input[Any], value: Any, context: QgsProcessingContext, job: Job) -> Any:
    help_open(given.key, value, context)
    if QgsProcessingUtils.mapLayerFromString(_whole_source(value), context) is None:
        text = tr("The layer of {key} is no longer in the project, or cannot be opened. Choose one for the study.")
        raise SitingError(text.format(key=given))
    layer = given.require()
    if isinstance(layer, QgsRasterLayer):
        return layer.clone()
    whole = Snapshot(layer.origin)
    part = whole if isinstance(value, str) else Snapshot(layer.origin, read_columns(layer, job, []).ids)
    return replace(layer, source=part, origin=whole)


class Edits:
    """Counts the changes to some layers."""

    def __init__(self) -> None:
        self.count = 0
        self._layers: list[QgsMapLayer] = []

    def follow(self, layers: Iterable[QgsMapLayer]) -> None:
        """In place of those before."""
        layers = list(layers)
        known = [layer for layer in self._layers if not sip.isdeleted(layer)]
        for layer in (one for one in known if one not in layers):
            for signal in _signals(layer):
                signal.disconnect(self._note)
        for layer in (one for one in layers if one not in known):
            self.count += 1
            for signal in _signals(layer):
                signal.connect(self._note)
        self._layers = layers

    def _note(self, *_: object) -> None:
        self.count += 1


def _signals(layer: QgsMapLayer) -> list[Any]:
    return [getattr(layer, name) for name in _SIGNALS if hasattr(layer, name)]


class StudyWatch:
    """It is asked from time to time, since a project does not signal a change to its entries."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._edits = Edits()
        self._known: tuple[dict[str, Any], dict[str, Any]] = {}, {}

    def values(self) -> dict[str, Any]:
        if (kept := kept_values(self._project)) != self._known[0]:  # sorting out those that apply takes a while
            self._known = kept, _study_values(kept)
        return self._known[1]

    def state(self) -> tuple:
        """Equal as long as the study would read the same."""
        try:
            values = self.values()
        except SitingError as error:
            return (str(error),)
        whole = {key: _whole_source(value) for key, value in values.items()}
        texts = {key: value for key, value in whole.items() if isinstance(value, str)}
        layers = {key: layer for key, text in texts.items() if (layer := self._project.mapLayer(text)) is not None}
        self._edits.follow(set(layers.values()))
        parts = [
            (str(value.toVariant()), key in layers and value.selectedFeaturesOnly and layers[key].selectedFeatureIds())
            for key, value in values.items()
            if isinstance(value, QgsProcessingFeatureSourceDefinition)
        ]
        files = [_stamp(text) for key, text in texts.items() if key not in layers]
        return (
            whole,
            list(layers),
            self._edits.count,
            parts,
            files,
            self._project.transformContext().coordinateOperations(),
        )

    def shut_down(self) -> None:
        self._edits.follow([])


def _stamp(text: str) -> tuple[int, int] | None:
    """Of a file such as the calibration, which a new run writes over."""
    with suppress(OSError, ValueError):
        if (path := Path(text.partition("|")[0])).is_absolute():
            return path.stat().st_mtime_ns, path.stat().st_size
    return None
