"""Where an output will go, and whether it may."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsVectorFileWriter,
)

from ...ant_siting.runtime import SitingError, named, tr
from ...ant_siting.runtime.folders import require_writable
from ..run import LAYER_TYPES, Inputs

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix")
_PROVIDER = re.compile(r"(\w{3,}):(.*)", re.DOTALL)


@dataclass(frozen=True)
class Target:
    """A file, or one table of it."""

    path: Path
    table: str = ""

    def overlaps(self, other: Target) -> bool:
        if self.table and other.table and self.table.lower() != other.table.lower():
            return False
        paths = [
            os.path.realpath(path.with_suffix(".shp") if path.suffix.lower() in SHAPEFILE_PARTS else path)
            for path in (self.path, other.path)
        ]
        if all(map(os.path.exists, paths)):
            return os.path.samefile(*paths)
        return os.path.normcase(paths[0]) == os.path.normcase(paths[1])


def _text(value: Any, inputs: Inputs) -> str:
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(inputs.context.expressionContext())[0]
    return value if isinstance(value, str) else ""


def destination_text(inputs: Inputs, key: str) -> str:
    """Empty if the output is skipped."""
    return _text(inputs.parameters.get(key), inputs) if inputs.declares(key) else ""


def target_of(inputs: Inputs, key: str) -> Target | None:
    """None for a temporary output, a database, and a layer that is appended to."""
    value = inputs.parameters[key]
    if isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping():
        return None
    text, definition = destination_text(inputs, key), inputs.algorithm.parameterDefinition(key)
    if text == "TEMPORARY_OUTPUT" or text.startswith("/vsi"):
        return None
    prefixed = _PROVIDER.fullmatch(text) if definition.type() == "sink" else None
    if prefixed:
        provider, text = prefixed.groups()
        if provider != "ogr":
            return None
        uri = QgsDataSourceUri(text)
        return Target(Path(uri.database()), uri.table()) if uri.database() else Target(Path(text))
    if "|" in text:
        raise SitingError(
            tr(
                "{key}: '{text}' is not a file name. For one table of a GeoPackage, write "
                "ogr:dbname='file.gpkg' table=\"name\" (geom)."
            ).format(key=named(key), text=text)
        )
    suffix = Path(text).suffix[1:]
    if not suffix or (definition.type() == "sink" and not QgsVectorFileWriter.driverForExtension(suffix)):
        text += "." + definition.defaultFileExtension()  # as Processing does
    return Target(Path(text))


def raster_driver(key: str, path: Path) -> gdal.Driver:
    name = QgsRasterFileWriter.driverForExtension(path.suffix[1:])
    driver = gdal.GetDriverByName(name) if name and name != "VRT" else None
    if driver is None or "Float32" not in (driver.GetMetadataItem("DMD_CREATIONDATATYPES") or ""):
        text = tr("{key}: a '{suffix}' file cannot hold a raster of minutes. Use a name that ends in .tif.")
        raise SitingError(text.format(key=named(key), suffix=path.suffix))
    return driver


def check_targets(inputs: Inputs, targets: dict[str, Target]) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    taken = list(_input_files(inputs)) if targets else []
    for key, target in targets.items():
        for other_key, other in taken:
            if target.overlaps(other):
                text = tr("{key} would overwrite {path}, which is also {other}. Choose another file for {key}.")
                raise SitingError(text.format(key=named(key), path=target.path, other=named(other_key)))
        taken.append((key, target))
        _check_writable(key, target.path)
        if inputs.algorithm.parameterDefinition(key).type() == "rasterDestination":
            raster_driver(key, target.path)


def _check_writable(key: str, path: Path) -> None:
    try:
        require_writable(path.absolute().parent)
        try:
            path.open("r+b").close()
        except FileNotFoundError:
            path.touch()  # the name itself may be too long, or barred
            path.unlink()
    except OSError as error:
        raise unwritable(key, path, error.strerror or str(error)) from None


def unwritable(key: str, where: Path | str, reason: str) -> SitingError:
    text = tr(
        "{key} cannot be written to {where} ({reason}). Choose a file that is not in use, in a folder that "
        "exists, has room and may be written to."
    )
    return SitingError(text.format(key=named(key), where=where, reason=reason.strip().rstrip(".")))


def _input_files(inputs: Inputs) -> Iterator[tuple[str, Target]]:
    for definition in inputs.algorithm.parameterDefinitions():
        key = definition.name()
        if definition.type() == "file" and inputs.given(key):
            yield key, Target(Path(inputs.text(key)))
        if definition.type() not in LAYER_TYPES or not inputs.given(key):
            continue
        value = inputs.parameters[key]
        for one in value if isinstance(value, list) else [value]:
            layer = one
            if not isinstance(one, QgsMapLayer):
                layer = QgsProcessingUtils.mapLayerFromString(_text(one, inputs), inputs.context)
            if layer is not None:
                parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
                if parts.get("path"):
                    yield key, Target(Path(parts["path"]), parts.get("layerName") or "")
