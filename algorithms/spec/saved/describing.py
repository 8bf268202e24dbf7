"""Inputs as a study holds them: where a layer or a file is, or a copy of it where that would not be enough."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Collection, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....ant_siting.runtime import SitingError, named, tr
from ...gis import each_feature
from ...host import File, Layer, file_of, is_temporary, name_of, plain_or_moment, text_of
from ...host.addresses import LEFT_OUT, harmless
from ...host.neris_layer import NERIS, neris_file
from ..given_layers import is_saved
from ..inputs import Inputs
from .document import ALIAS, IN_PROJECT, MOST_BYTES, MOST_COPIED
from .entries import as_entries, entry, kept_keys, values_for

COPIED_ID = "antsiting_fid"  # in a study's copy of the stations, what their numbers were


def study_of(inputs: Inputs, earlier: Mapping[str, Any], idle: Collection[str]) -> dict[str, Any]:
    """The entries of STUDY, `earlier`, with this run's values. Those of the `idle` keys stay as they were."""
    task = inputs.task
    # A layer that STUDY holds by its rows would otherwise be copied, as a selection.
    checked = {
        key: one for key, one in values_for(task, earlier).items() if key in inputs.from_study and _is_checked(one)
    }
    values = {key: checked.get(key) or _described(inputs, key) for key in filter(inputs.given, kept_keys(task))}
    own = as_entries(task, _with_stations_named(inputs, values), earlier)
    staying = {entry(task, key) for key in idle}
    entries = {**earlier, **{name: value for name, value in own.items() if name not in staying}}
    return {name: value for name, value in entries.items() if value is not None}


def _is_checked(value: Any) -> bool:
    return any(map(_is_checked, value)) if isinstance(value, list) else isinstance(value, dict) and "check" in value


def _described(inputs: Inputs, key: str) -> Any:
    kind = inputs.algorithm.parameterDefinition(key).type()
    value = inputs.parameters[key]
    if kind == "source":
        given = inputs.layer(key)
        found = _layer(inputs, given, None if _is_part(value) else given.origin)
        return found | {"skip_invalid": True} if given.skip_invalid else found
    if kind == "raster":
        return _source(inputs, key, inputs.raster(key))
    if key == "BASEMAP":
        return [_beneath(inputs, one) for one in inputs.map_layers(key)]
    if kind == "multilayer":
        return [
            _layer(inputs, Layer(key, one, name=name_of(one)), one)
            if isinstance(one, QgsVectorLayer)
            else _source(inputs, key, one)
            for one in inputs.map_layers(key)
        ]
    if kind == "file":
        path = Path(inputs.text(key))
        return (
            {"text": text_of(File(key, str(path)).read(MOST_BYTES) or b"")} if is_temporary(path) else file_entry(path)
        )
    if kind == "matrix":
        return [cell for row in inputs.table(key) for cell in row]
    if kind == "boolean":
        return inputs.flag(key)
    return inputs.number(key) if kind == "number" else inputs.text(key)


def _beneath(inputs: Inputs, layer: QgsMapLayer) -> dict[str, Any]:
    """No figure depends on a basemap, so it is never copied, and its address just loses what must not be passed on."""
    found = _source(inputs, "BASEMAP", layer)
    found["source"] = harmless(found["source"])
    is_whole = isinstance(layer, QgsRasterLayer) or (isinstance(layer, QgsVectorLayer) and not layer.subsetString())
    stands_alone = is_whole and is_saved(layer) and LEFT_OUT not in found["source"]
    return found if stands_alone else found | {IN_PROJECT: True}


def _with_stations_named(inputs: Inputs, values: dict[str, Any]) -> dict[str, Any]:
    """A copy numbers its features anew, but a fleet, a move or a record may name a station by its number."""
    copy = values.get("EXISTING", {})
    if "features" not in copy or "EXISTING_ID_FIELD" in values or COPIED_ID in copy["fields"]:
        return values
    ids = [one.id() for one in each_feature(inputs.layer("EXISTING"), inputs.job)]
    if ids == list(range(1, len(ids) + 1)):
        return values
    rows = [[*row, number] for row, number in zip(copy["features"], ids)]
    named_copy = copy | {"fields": [*copy["fields"], COPIED_ID], "features": rows}
    return values | {"EXISTING": named_copy, "EXISTING_ID_FIELD": COPIED_ID}


def file_entry(path: Path) -> dict[str, str]:
    """A file as a study holds it."""
    return {"file": Path(os.path.abspath(path)).as_posix()}


def _is_part(value: Any) -> bool:
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return False
    return value.selectedFeaturesOnly or value.featureLimit >= 0 or bool(getattr(value, "filterExpression", ""))


def _layer(inputs: Inputs, given: Layer, whole: QgsVectorLayer | None) -> dict[str, Any]:
    # An alias may be all that says that a field is a density.
    aliases = {ALIAS + field.name(): field.alias() for field in given.source.fields() if field.alias()}
    is_query = whole is not None and re.match(r"(?i)\s*(select|with)\b", whole.subsetString())  # so of no one table
    if whole is None or is_query or not is_saved(whole):
        return _copy(inputs, given) | aliases
    return _source(inputs, given.key, whole) | aliases


def _source(inputs: Inputs, key: str, layer: QgsMapLayer) -> dict[str, Any]:
    source = neris_file(layer) or layer.source()
    path = file_of(layer)
    is_vector = isinstance(layer, QgsVectorLayer)
    if path.name and path.exists():
        given = next((one for one in (f"./{path.as_posix()}", path.as_posix(), str(path)) if one in source), "")
        if given and not path.is_absolute():
            source = source.replace(given, Path(os.path.abspath(path)).as_posix(), 1)
        if is_temporary(path):
            text = tr("{key} is a temporary file, so OUTPUT_STUDY will open only until QGIS closes. Save the layer.")
            inputs.job.warn(text.format(key=named(key)))
    provider = NERIS if neris_file(layer) else layer.providerType()
    found = {"name": name_of(layer), "provider": provider, "source": source, "crs": _crs(layer.crs())}
    return found | ({"encoding": layer.dataProvider().encoding()} if is_vector else {"encoding": "", "raster": True})


def _copy(inputs: Inputs, layer: Layer) -> dict[str, Any]:
    source = layer.source
    features = [] if source.featureCount() > MOST_COPIED else islice(each_feature(layer, inputs.job), MOST_COPIED + 1)
    rows = [[one.geometry().asWkt(17), *map(_cell, one.attributes())] for one in features]
    if max(source.featureCount(), len(rows)) > MOST_COPIED:
        text = tr(
            "{layer} is not in a file as it stands, and OUTPUT_STUDY copies at most {most:,} features. "
            "Export it to a file, and choose that."
        )
        raise SitingError(text.format(layer=layer, most=MOST_COPIED))
    text = tr("OUTPUT_STUDY holds a copy of {layer} with the fields in use, since that is not in a file as it stands.")
    inputs.job.info(text.format(layer=layer))
    return {
        "name": layer.name or source.sourceName(),
        "geometry": QgsWkbTypes.displayString(layer.wkb_type),
        "crs": _crs(layer.crs),
        "fields": source.fields().names(),
        "features": rows,
    }


def _cell(value: Any) -> Any:
    value = plain_or_moment(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, (int, float)) else str(value)


def _crs(crs: QgsCoordinateReferenceSystem) -> str:
    """A user's own CRS has an id that means nothing on another machine."""
    shared = crs.authid() and not crs.authid().startswith("USER:")
    return crs.authid() if shared else crs.toWkt(crs.WktVariant.WKT_PREFERRED)
