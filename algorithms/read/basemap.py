"""BASEMAP: the user's layers, to be drawn beneath a document's maps."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsMapLayer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QColor

from ...ant_siting.runtime import Job, SitingError, tr
from ..gis import Frame
from ..host.layer import layer_naming, name_of, rights_of
from ..host.main_thread import on_main_thread
from ..spec import Spec
from ..spec.tasks import DOCUMENTS


@dataclass(frozen=True, eq=False)
class Basemap:
    """The layers go from the top down. They are copies, so nothing that the user does meanwhile can touch them."""

    layers: Sequence[QgsMapLayer]
    crs: QgsCoordinateReferenceSystem  # of the maps
    transforms: QgsCoordinateTransformContext
    credit: str
    job: Job


def read_basemap(spec: Spec, frame: Frame) -> Basemap | None:
    """None if there is none, or no document to draw it in."""
    if not (spec.report.basemap and any(map(spec.wants, DOCUMENTS))):
        return None
    given = spec.report.basemap.require()
    for layer in given:
        if not (layer.isValid() and layer.isSpatial() and layer.crs().isValid()):
            text = tr("{layer} has no place on a map. Set its CRS, or remove it.")
            raise SitingError(text.format(layer=layer_naming("BASEMAP", name_of(layer))))
    thread = QThread.currentThread()
    copies: dict[str, QgsMapLayer] = {}

    def copying(layers: Sequence[QgsMapLayer]) -> Generator[None, None, None]:
        for layer in layers:
            copies[layer.id()] = layer.clone()
            copies[layer.id()].moveToThread(thread)
            yield

    # A layer may be copied only on its own thread. Those of the project have the main one.
    list(copying([layer for layer in given if layer.thread() == thread]))
    if others := [layer for layer in given if layer.thread() != thread]:
        on_main_thread(copying(others), spec.job)
    for layer in given:
        copy = copies[layer.id()]
        if isinstance(copy, QgsVectorLayer):
            copy.removeSelection()
        if spec.context.temporaryLayerStore().mapLayer(layer.id()) and layer.providerType() != "memory":
            _style_as_saved(copy)
    credit = "; ".join(dict.fromkeys(filter(None, map(rights_of, given))))
    return Basemap(
        [copies[layer.id()] for layer in given], frame.crs, spec.context.transformContext(), credit, spec.job
    )


def _style_as_saved(layer: QgsMapLayer) -> None:
    """Processing opens a file without its style. One that has none would get another colour in every run."""
    if not layer.loadDefaultStyle()[1] and isinstance(layer, QgsVectorLayer):
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor("#d0d0d0"))
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
