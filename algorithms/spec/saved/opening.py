"""From what a study holds to values that Processing takes."""

from __future__ import annotations

import base64
import os
import zlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ....ant_siting.parsing import as_text
from ....ant_siting.runtime import Job, SitingError, named, tr
from ...gis import each_feature
from ...host import Layer, file_of, harmless, make_field, name_of, plain_or_moment, temporary_file
from ...host.addresses import LEFT_OUT
from ...host.layer import layer_naming
from ...host.neris_layer import NERIS, neris_layer
from ..inputs import LAYER_TYPES
from ..keys.declare import Parameter
from .document import ALIAS, IN_PROJECT, damaged

_PIXELS = 64  # along each side of a raster's sample


def check_shape(definition: Parameter, value: Any) -> None:
    """QGIS would take "no" for a tick, and true for the number 1."""
    kind = definition.type()
    if (
        isinstance(value, list) != (kind in ("multilayer", "matrix"))
        or (isinstance(value, dict) and kind not in (*LAYER_TYPES, "file"))
        or (kind == "boolean" and str(value).lower() not in ("true", "false", "1", "0"))
        or (kind == "number" and isinstance(value, bool))
    ):
        raise damaged(definition.name())


def opened(definition: Parameter, value: Any, project: QgsProject | None, job: Job) -> Any:
    """The caller must keep the layers alive. Where a lone layer comes with a selection, only that counts."""
    check_shape(definition, value)
    if definition.name() == "BASEMAP":
        return [found for one in value if (found := _beneath(one, project, job)) is not None]
    read = partial(_opened, definition.name(), definition.type(), project=project, job=job)
    return [selection_copied(read(one)) for one in value] if isinstance(value, list) else read(value)


def _opened(key: str, kind: str, value: Any, project: QgsProject | None, job: Job) -> Any:
    members = value.keys() if isinstance(value, dict) else set()
    if kind in LAYER_TYPES and members >= {"source", "check"}:
        return _checked(key, value, project, job)
    if kind in LAYER_TYPES and members & {"source", "features"}:
        return _layer(key, value) if "source" in value else _copied(key, value)
    if kind == "file" and "text" in members:
        return temporary_file(key, value["text"])
    if kind == "file" and "file" in members:
        if not os.path.isfile(value["file"]):
            raise _missing(key, value["file"], tr("that file is not there"))
        return value["file"]
    if members or kind in (*LAYER_TYPES, "file"):
        raise damaged(key)
    return value


def _beneath(value: Any, project: QgsProject | None, job: Job) -> QgsMapLayer | str | None:
    """The id of the project's own layer, which has its style and its login. The maps do without one that is gone."""
    if not (isinstance(value, dict) and "source" in value):
        raise damaged("BASEMAP")
    alike = [
        one for one in (project.mapLayers().values() if project else ()) if harmless(one.source()) == value["source"]
    ]
    namesakes = [one for one in alike if name_of(one) == value["name"]]
    if found := namesakes or ([] if value.get(IN_PROJECT) else alike):
        return str(found[0].id())
    if not value.get(IN_PROJECT) and (layer := layer_at(value["source"], value)).isValid():
        return layer
    text = tr("STUDY has {layer}, which cannot be opened here, so the maps do without it. Give BASEMAP beside STUDY.")
    job.warn(text.format(layer=layer_naming("BASEMAP", value["name"])))
    return None


def _missing(key: str, where: object, reason: str) -> SitingError:
    text = tr("STUDY takes {key} from {where}, but {reason}. Put it back, or give {key} beside STUDY.")
    return SitingError(text.format(key=named(key), where=harmless(str(where)), reason=reason))


def layer_at(source: str, value: dict[str, Any]) -> QgsMapLayer:
    """With the name, the CRS and the encoding of a study's entry. It may be invalid."""
    if value["provider"] == NERIS:
        return neris_layer("STUDY", source) or QgsVectorLayer(source, value["name"], "ogr")
    kind = QgsRasterLayer if value.get("raster") else QgsVectorLayer
    layer = kind(source, value["name"], value["provider"])
    crs = QgsCoordinateReferenceSystem(value["crs"])
    if not layer.isValid():
        return layer
    if crs.isValid() and crs != layer.crs():
        layer.setCrs(crs)
    if value["encoding"] and isinstance(layer, QgsVectorLayer) and value["encoding"] != layer.dataProvider().encoding():
        layer.setProviderEncoding(value["encoding"])
    return _with_aliases(layer, value) if isinstance(layer, QgsVectorLayer) else layer


def _with_aliases(layer: QgsVectorLayer, value: dict[str, Any]) -> QgsVectorLayer:
    for at, name in enumerate(layer.fields().names()):
        if alias := value.get(ALIAS + name):
            layer.setFieldAlias(at, str(alias))
    return layer


def _layer(key: str, value: dict[str, Any]) -> QgsMapLayer:
    layer = layer_at(value["source"], value)
    if not layer.isValid():
        path = file_of(layer)
        if not path.name or "://" in value["source"].removeprefix("file://"):
            reason = tr("QGIS cannot open that: a study holds no login or key, and no open project has the layer")
            raise _missing(key, value["source"], reason)
        if not os.path.exists(path):
            raise _missing(key, path, tr("that file is not there"))
        raise _missing(key, value["source"], tr("the file has no such layer, or QGIS cannot read it"))
    # The file's own CRS may be the very one that the user corrected.
    if value["crs"] and not QgsCoordinateReferenceSystem(value["crs"]).isValid():
        raise _missing(key, value["source"], tr("this QGIS does not know the CRS that the study gives it"))
    return layer


def _checked(key: str, value: dict[str, Any], project: QgsProject | None, job: Job) -> QgsMapLayer:
    """At the whole address that a layer of the project has, or else at what the study has left of it."""
    saved, *fields = value["check"]
    fields = list(map(str, fields))
    own = value["source"]
    sources = [one.source() for one in project.mapLayers().values()] if project else []
    for source in dict.fromkeys(one for one in sources if one != own and harmless(one) == own):
        if (layer := layer_at(source, value)).isValid() and checksum(layer, fields, job) == saved:
            return layer
    if LEFT_OUT in own and not os.path.exists(own.partition("|")[0]):
        raise _missing(key, own, tr("a study holds no login or key, and no open project has that layer as it was"))
    layer = _layer(key, value)
    if "rows" in value and isinstance(layer, QgsVectorLayer):
        try:
            select_rows(layer, value["rows"])
        except (ValueError, zlib.error):
            raise damaged(key) from None
        if not layer.selectedFeatureCount():  # the filter left no row
            layer = layer.materialize(QgsFeatureRequest().setFilterFids([]))
    if checksum(layer, fields, job) != saved:
        text = tr(
            "STUDY takes {key} from {where}, which no longer gives the rows that it was saved with. A study holds no "
            "filter, login or key. Give {key} beside STUDY, with its filter or login."
        )
        raise SitingError(text.format(key=named(key), where=own))
    return layer


def _copied(key: str, value: dict[str, Any]) -> QgsVectorLayer:
    names = value["fields"]
    rows = value["features"]
    layer = QgsVectorLayer(value["geometry"].replace("NoGeometry", "None"), value["name"], "memory")
    whole = all(isinstance(row, list) and len(row) == len(names) + 1 and isinstance(row[0], str) for row in rows)
    if not (layer.isValid() and whole and all(isinstance(name, str) for name in names)):
        raise damaged(key)
    layer.setCrs(QgsCoordinateReferenceSystem(value["crs"]))
    kinds = [_kind({type(row[at]) for row in rows if row[at] is not None}) for at in range(1, len(names) + 1)]
    layer.dataProvider().addAttributes(list(map(make_field, names, kinds)))
    layer.updateFields()
    features = []
    for wkt, *cells in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        if wkt and not feature.hasGeometry():
            raise damaged(key)
        feature.setAttributes([None if cell is None else kind(cell) for kind, cell in zip(kinds, cells)])
        features.append(feature)
    if len(layer.fields()) != len(names) or not layer.dataProvider().addFeatures(features)[0]:
        raise damaged(key)
    layer.updateExtents()
    return _with_aliases(layer, value)


def _kind(found: set[type]) -> type:
    return next((kind for kind in (bool, int) if found == {kind}), float if found and found <= {int, float} else str)


def checksum(layer: QgsMapLayer, fields: Sequence[str], job: Job) -> int:
    """Of a layer, or of its selection, so that no other rows pass for it once its address has lost a filter or a login.

    It is too short to tell anything of a row, and the same in any order of rows.
    """
    if isinstance(layer, QgsRasterLayer):
        provider = layer.dataProvider()
        extent = layer.extent()
        blocks = (provider.block(band + 1, extent, _PIXELS, _PIXELS) for band in range(layer.bandCount()))
        return zlib.crc32(b"".join([extent.toString(6).encode(), *(bytes(block.data()) for block in blocks)]))
    columns = [layer.fields().lookupField(name) for name in fields]
    total = 0
    if -1 in columns:
        return -1
    request = QgsFeatureRequest().setSubsetOfAttributes(columns)
    if layer.selectedFeatureCount():
        request.setFilterFids(layer.selectedFeatureIds())
    for feature in each_feature(Layer("STUDY", layer, name=name_of(layer)), job, request):
        cells = [as_text(plain_or_moment(feature.attribute(at))) for at in columns]
        total += zlib.crc32(ascii([feature.geometry().boundingBox().toString(6), *cells]).encode())
    return total % 2**32


def rows_of(part: QgsVectorLayer, whole: QgsVectorLayer) -> str:
    """Which of the whole layer's features are in the part: a bit for each, since an id may be a call's number."""
    marks = np.isin(_ids(whole), _ids(part))
    return base64.b64encode(zlib.compress(np.packbits(marks).tobytes())).decode("ascii")


def select_rows(whole: QgsVectorLayer, rows: str) -> None:
    """Those that `rows_of` has marked. Raises ValueError or zlib.error if the text is damaged."""
    ids = _ids(whole)
    packed = zlib.decompressobj().decompress(base64.b64decode(rows), len(ids) // 8 + 1)
    marks = np.unpackbits(np.frombuffer(packed.ljust(len(ids) // 8 + 1, b"\0"), np.uint8), count=len(ids))
    whole.selectByIds(ids[marks > 0].tolist())


def selection_copied(layer: Any) -> Any:
    """For a parameter that takes no selection. Anything else stays as it is."""
    if not (isinstance(layer, QgsVectorLayer) and layer.selectedFeatureCount()):
        return layer
    return layer.materialize(QgsFeatureRequest().setFilterFids(layer.selectedFeatureIds()))


def _ids(layer: QgsVectorLayer) -> np.ndarray:
    return np.sort(np.fromiter(layer.allFeatureIds(), np.int64))
