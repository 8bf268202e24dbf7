"""Refuse a BASEMAP that reads the same rows as the calls or the demand."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProcessingUtils

from ...ant_siting.runtime import SitingError, named, tr
from ..host import address_in, harmless, name_of
from ..host.layer import layer_naming
from ..spec import Spec
from .formats import DATABASES, identity, sidecars_of
from .input_files import Needed, files_behind

_PRIVATE = ("INCIDENTS", "DEMAND", "DEMAND_RASTER", "LAYERS")


def check_basemap(spec: Spec) -> None:
    """Whatever its filter, and also through a join, a virtual layer or a VRT."""
    if not spec.report.basemap:
        return
    private = [(key, set(_marks(spec, key, value))) for key, value in spec.provenance.layers() if key in _PRIVATE]
    for layer in spec.report.basemap.require():
        own = set(_marks(spec, "BASEMAP", layer))
        for key in (key for key, marks in private if marks & own):
            text = tr("{layer} reads the same data as {key}, so the maps could locate single calls. Remove it there.")
            raise SitingError(text.format(layer=layer_naming("BASEMAP", name_of(layer)), key=named(key)))


def _marks(spec: Spec, key: str, value: Any) -> Iterator[object]:
    """Two layers that have one of these in common read the same rows."""
    needed = list(files_behind(spec, key, value))
    # A style or a journal may serve several layers that have no row in common.
    beside = {path for one in needed if not one.path.is_dir() for path in sidecars_of(one.path)}
    for one in (one for one in needed if one.path not in beside):
        has_tables = one.path.suffix.lower() in DATABASES or one.path.is_dir()
        yield identity(one.path), _table(one) if has_tables else ""
    is_layer = isinstance(value, QgsMapLayer)
    layer = value if is_layer else QgsProcessingUtils.mapLayerFromString(address_in(value, spec.context), spec.context)
    if layer is not None:
        yield layer.id()
        if not needed and layer.providerType() not in ("memory", "virtual"):  # on a server
            yield harmless(layer.source())


def _table(needed: Needed) -> str:
    """By name, also where the layer gives only its position."""
    if isinstance(needed.table, int):
        with suppress(RuntimeError):
            dataset = gdal.OpenEx(str(needed.path), gdal.OF_VECTOR)
            if dataset and needed.table < dataset.GetLayerCount():
                return str(dataset.GetLayer(needed.table).GetName()).casefold()
    return str(needed.table).casefold()
