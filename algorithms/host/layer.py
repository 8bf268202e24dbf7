"""An input layer: opening it, and naming it in messages."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSource,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QUrl

from ...ant_siting.parsing.coordinates import Coordinates
from ...ant_siting.runtime import SitingError, named, some_of, tr
from .addresses import harmless_name, without_secrets
from .compat import attribution
from .neris_layer import neris_file, neris_layer

EXPORTS = ("INCIDENTS", "DEMAND")  # the keys that may hold a dispatch export
_TABLES = ("MATRIX", "PROPOSED", "CLOSED", "FLEET")
_SHORT_LIST = 1000  # candidates; a whole cadastre always has some empty rows, each with neighbours
_SAMPLE_BYTES = 1 << 20
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_LAYOUTS = ("EXISTING", "PROPOSED", "CLOSED")


def name_of(layer: QgsMapLayer) -> str:
    """Processing names a layer that it opens after its file, which says nothing where the file has several."""
    if neris_file(layer):
        return file_of(layer).stem
    path, _, options = layer.source().partition("|")
    named = re.search(r"layername=([^|]+)", options)
    name = named[1] if named and layer.name() in ("", PurePath(path).stem) else layer.name() or file_of(layer).stem
    return harmless_name(name, layer.source(), layer.subsetString() if isinstance(layer, QgsVectorLayer) else "")


def rights_of(layer: QgsMapLayer) -> str:
    """Its attribution, and the rights and licences in its metadata. Empty if it has none."""
    metadata = layer.metadata()
    parts = map(str.strip, [attribution(layer), *metadata.rights(), *metadata.licenses()])
    return without_secrets(", ".join(dict.fromkeys(filter(None, parts))))


def layer_naming(key: str, name: str) -> str:
    """A layer as messages name it."""
    return tr("'{name}' in {key}").format(name=name, key=named(key))


def help_open(key: str, value: Any, context: QgsProcessingContext) -> None:
    """Let Processing find a file that it cannot open itself.

    That is NERIS's JSON, a file in a zip, a table with one column or a blank start, or one that is not in UTF-8.
    """
    if not isinstance(value, str):
        return
    if key in EXPORTS and QgsProcessingUtils.mapLayerFromString(value, context, False) is None:
        if (flattened := neris_layer(key, value)) is not None:
            context.temporaryLayerStore().addMapLayer(flattened)
    if key in (*EXPORTS, "FLEET") and value.lower().endswith(".csv") and Path(value).is_file():
        _open_as_windows_saves(value, context)
    is_table = key in _TABLES and value.lower().endswith((".csv", ".tsv", ".txt")) and Path(value).is_file()
    if (
        not (is_table or value.startswith("/vsizip/"))
        or QgsProcessingUtils.mapLayerFromString(value, context) is not None
    ):
        return
    if is_table:  # Processing then finds it by its name
        url = bytes(QUrl.fromLocalFile(str(Path(value).resolve())).toEncoded()).decode()
        layer = QgsVectorLayer(f"{url}?type=csv&geomType=none&detectTypes=no", value, "delimitedtext")
    else:
        layer = QgsVectorLayer(value, PurePath(value).stem, "ogr")
    if layer.isValid():
        context.temporaryLayerStore().addMapLayer(layer)


def _open_as_windows_saves(path: str, context: QgsProcessingContext) -> None:
    """Nobody can choose the encoding of a path. A layer of the project keeps its own."""
    if QgsProcessingUtils.mapLayerFromString(path, context, False) is not None:
        return
    with Path(path).open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    text = start.decode(errors="replace")[:-1]  # the last letter may be cut
    # UTF-16 has NULs, and UTF-8 with a stray byte has sound letters too.
    if _UNREADABLE in text and b"\0" not in start and text.replace(_UNREADABLE, "").isascii():
        layer = QgsProcessingUtils.mapLayerFromString(path, context)
        if isinstance(layer, QgsVectorLayer):
            layer.setProviderEncoding("windows-1252")


def file_of(layer: QgsVectorLayer) -> Path:
    """An empty path if the layer is in no file."""
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path or neris_file(layer))


class NoField(SitingError):
    """A layer lacks the field that `key` names."""

    def __init__(self, message: str, key: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Layer:
    """A vector input. In a message it reads as its name and its parameter."""

    key: str
    source: QgsFeatureSource
    skip_invalid: bool = False
    name: str = ""  # where the source's own says too little
    typed: Mapping[int, Mapping[int, str]] = field(default_factory=dict)  # by field and feature: text to read instead
    origin: QgsVectorLayer | None = None  # the whole layer, also where `source` is a selection from it
    coordinates: tuple[Coordinates, QgsCoordinateReferenceSystem] | None = None  # that place the rows of a plain table
    is_whole: bool = False  # whether `source` is known to be all of `origin`, without counting their rows

    def __str__(self) -> str:
        return layer_naming(self.key, self.name or self.source.sourceName())

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return self.coordinates[1] if self.coordinates else self.source.sourceCrs()

    @property
    def wkb_type(self) -> Any:
        return QgsWkbTypes.Type.Point if self.coordinates else self.source.wkbType()

    @property
    def needs_every_row(self) -> bool:
        """Without one of its stations, a layout is another layout. A short list of sites may lose its best."""
        return self.key in _LAYOUTS or (self.key == "CANDIDATES" and self.source.featureCount() <= _SHORT_LIST)

    def is_from(self, layer: QgsMapLayer) -> bool:
        """Whether it is this layer, or a selection from it."""
        own = self.origin
        return own is not None and (own is layer or (own.providerType() != "memory" and own.source() == layer.source()))

    def naming(self, name: str, key: str) -> str:
        """A field, as messages name it."""
        return tr("{key}: the field '{name}' of {layer}").format(key=named(key), name=name, layer=self)

    def find(self, name: str) -> int:
        """Where a field is, or -1. Spaces around a heading are invisible in a spreadsheet, and do not count."""
        fields = self.source.fields()
        index = fields.lookupField(name)
        if index >= 0:
            return index
        alike = [at for at, own in enumerate(fields.names()) if own.strip().casefold() == name.strip().casefold()]
        return alike[0] if len(alike) == 1 else -1

    def field_index(self, name: str, key: str) -> int:
        """Where a field is. `key` is the parameter that names it."""
        index = self.find(name)
        if index < 0:
            text = tr("{key}: {layer} has no field '{name}'. Choose one of: {names}.")
            names = some_of(self.source.fields().names(), 100)
            if _UNREADABLE in names:
                text += " " + tr("If letters look wrong, set the layer's encoding.")
            raise NoField(text.format(key=named(key), layer=self, name=name, names=names), key)
        return index
