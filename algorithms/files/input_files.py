"""Every file that a run's inputs depend on."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtXml import QDomDocument

from ..host import address_in, help_open
from ..host.neris_layer import neris_file
from ..spec import Spec
from .formats import DATABASES, Folders, identity, sidecars_of

_VRT_SOURCES = ("SourceFilename", "SourceDataset", "SrcDataSource")


class Needed(NamedTuple):
    """In a database, `table` is a name or a position, and `query` may name further tables."""

    path: Path
    table: str | int = ""
    query: str = ""


def input_files(spec: Spec) -> Iterator[tuple[str, Needed]]:
    """Each with the key that needs it."""
    search = _Search(spec.context)
    for key, path in spec.provenance.files():
        yield key, Needed(path)
    for key, value in spec.provenance.layers():
        yield from ((key, needed) for needed in search.value(key, value))
    for saved in spec.provenance.study_entries().values():  # also what this run passes over
        for one in saved if isinstance(saved, list) else [saved]:
            if isinstance(one, dict) and "source" in one:
                found = search.source(str(one.get("provider")), str(one["source"]))
                yield from (("STUDY", needed) for needed in found)
            elif isinstance(one, dict) and "file" in one:
                yield "STUDY", Needed(Path(one["file"]))


def files_behind(spec: Spec, key: str, value: Any) -> Iterator[Needed]:
    """Those of one layer, or of a value that names one."""
    return _Search(spec.context).value(key, value)


def on_disk(text: str) -> Path | None:
    """The file behind a name of GDAL's: also the archive of /vsizip/a.zip/b.shp, and the file of NETCDF:"a.nc":b."""
    if archive := re.match(r"(?:[/\\]vsi(?:zip|gzip|tar|7z|rar)[/\\]\{?)+(.*)", text):
        path = Path(archive[1].replace("}", ""))
        return next((one for one in (path, *path.parents) if os.path.isfile(one)), None)
    names = [text, *re.findall(r'"([^"]+)"', text), *re.findall(r":((?:[A-Za-z]:[/\\])?[^:]+)", text)]
    return next((Path(name) for name in names if os.path.exists(name)), None)


class _Search:
    """Follows layers through joins, virtual layers and VRTs to their files."""

    def __init__(self, context: QgsProcessingContext) -> None:
        self._context = context
        self._folders = Folders()
        self._seen: set[Any] = set()  # joins and VRTs may go round in circles

    def value(self, key: str, value: Any) -> Iterator[Needed]:
        if not isinstance(value, QgsMapLayer):
            text = address_in(value, self._context)
            help_open(key, text, self._context)
            value = QgsProcessingUtils.mapLayerFromString(text, self._context)
            if value is None:
                yield from self.source("ogr", text)
        if value is None or not self._is_new(value.id()):
            return
        if neris_file(value):
            yield from self.source("ogr", neris_file(value))
        yield from self.source(value.providerType(), value.source())
        if isinstance(value, QgsVectorLayer):
            others = [join.joinLayer() for join in value.vectorJoins() if join.joinLayer() is not None]
            for other in others + [one.layerId() for one in value.dependencies()]:
                yield from self.value(key, other)

    def source(self, provider: str, source: str) -> Iterator[Needed]:
        if provider == "virtual":
            for one in QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode())).sourceLayers():
                found = self.value("", one.reference()) if one.isReferenced() else None
                yield from found or self.source(one.provider(), one.source())
            return
        parts = QgsProviderRegistry.instance().decodeUri(provider, source)
        path = on_disk(f"{parts.get('vsiPrefix') or ''}{parts.get('path') or ''}")
        if path is None:
            return
        table = QgsDataSourceUri(source).table() if provider == "spatialite" else parts.get("layerName")
        position = (parts.get("layerId") or 0) if provider == "ogr" else ""
        yield from self._dataset(Needed(path, table or position, parts.get("subset") or ""))
        if provider == "gdal" and path.suffix.lower() not in (*DATABASES, ".vrt"):
            yield from map(Needed, _raster_files(source))

    def _dataset(self, needed: Needed) -> Iterator[Needed]:
        path = needed.path
        yield needed
        if path.is_dir():  # a folder of shapefiles, or a format that is a folder
            named = isinstance(needed.table, str) and needed.table and not path.suffix
            files = self._folders.namesakes(path / str(needed.table)) if named else path.iterdir()
            yield from map(Needed, files)
            return
        for spelling in {path, path.resolve()}:
            main = spelling.with_suffix(".shp") if spelling.suffix.lower() in (".dbf", ".shx") else spelling
            yield from map(Needed, self._folders.existing(sidecars_of(main) + [main] * (main != spelling)))
        if path.suffix.lower() in (".vrt", ".ovf") and self._is_new(identity(path)):
            for source in _vrt_sources(path):
                yield from self._dataset(source)

    def _is_new(self, mark: Any) -> bool:
        known = mark in self._seen
        self._seen.add(mark)
        return not known


def _raster_files(source: str) -> list[Path]:
    with contextlib.suppress(RuntimeError):
        dataset = gdal.OpenEx(source, gdal.OF_RASTER)
        return list(filter(None, map(on_disk, dataset.GetFileList() or []))) if dataset else []
    return []


def _vrt_sources(path: Path) -> Iterator[Needed]:
    """GDAL's own list leaves out the tables, and the sources of some kinds of layer."""
    document = QDomDocument()
    with contextlib.suppress(OSError):
        document.setContent(path.read_bytes())
    for nodes in map(document.elementsByTagName, _VRT_SOURCES):
        for element in (nodes.at(at).toElement() for at in range(nodes.count())):
            name = element.text().strip()
            layer = element.parentNode().toElement()
            table = layer.firstChildElement("SrcLayer").text() or layer.attribute("name")
            start, rest = re.split(r'^((?:/vsi\w+/)+|\w{3,}:"?|)', name, maxsplit=1)[1:]
            # Both readings of a relative name are kept, since drivers differ in which is the default.
            for text in {name, *(f"{start}{one.parent / rest}" for one in (path, path.resolve()))}:
                if found := on_disk(text):
                    yield Needed(found, table, layer.firstChildElement("SrcSQL").text())
