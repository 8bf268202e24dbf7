"""Columns of a plain table as they were typed: under a title, and with their leading zeros."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...ant_siting.prepare import as_text
from ...ant_siting.runtime import tr
from ..run import Inputs, Layer, plain, text_of
from .features import each_feature

_TITLE_ROWS = 20


def table_rows(inputs: Inputs, layer: Layer, names: Mapping[str, str], ids: Sequence[str]) -> Iterator[list[Any]]:
    """The cells under `names`, which are by parameter. Those of the keys in `ids` are never turned into numbers."""
    if any(layer.source.fields().lookupField(name) < 0 for name in names.values()):
        wanted = [name.strip().casefold() for name in names.values()]
        for rows in _readings(inputs, layer):
            for row in islice(rows, _TITLE_ROWS):
                headings = [as_text(cell).casefold() for cell in row]
                if set(wanted) <= set(headings):
                    inputs.job.info(tr("{layer}: the headings were found below the first row.").format(layer=layer))
                    columns = [headings.index(name) for name in wanted]
                    return ([cells[at] if at < len(cells) else None for at in columns] for cells in rows)
    return _features(inputs, layer, names, ids)


def _features(inputs: Inputs, layer: Layer, names: Mapping[str, str], ids: Sequence[str]) -> Iterator[list[Any]]:
    columns = [layer.field_index(name, key) for key, name in names.items()]
    typed = [(at, as_typed(inputs, layer, name)) for at, (key, name) in enumerate(names.items()) if key in ids]
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setSubsetOfAttributes(columns)
    for feature in each_feature(layer, inputs.job, request):
        cells = feature.attributes()
        row = [plain(cells[at]) for at in columns]
        for at, texts in typed:
            if texts:
                row[at] = texts.get(feature.id(), row[at])
        yield row


def as_typed(inputs: Inputs, layer: Layer, name: str) -> dict[int, Any]:
    """By feature id, the text of a field that QGIS took for numbers on loading delimited text. Else empty."""
    origin, fields = inputs.whole_layer(layer.key), layer.source.fields()
    field = fields.at(fields.lookupField(name))
    if origin is None or origin.providerType() != "delimitedtext" or not field.isNumeric():
        return {}
    url = QUrl.fromEncoded(origin.source().encode())
    query = QUrlQuery(url)
    for option in ("detectTypes", "field", "subset"):
        query.removeAllQueryItems(option)
    query.addQueryItem("detectTypes", "no")
    url.setQuery(query)
    text = QgsVectorLayer(bytes(url.toEncoded()).decode(), origin.name(), "delimitedtext")
    if text.fields().lookupField(name) < 0:
        return {}
    return {each.id(): plain(each[field.name()]) for each in each_feature(Layer(layer.key, text), inputs.job)}


def _readings(inputs: Inputs, layer: Layer) -> Iterator[Iterator[Sequence[Any]]]:
    """The layer's rows; then its file's with each separator, since a title misleads QGIS about that too."""
    yield ([plain(cell) for cell in feature.attributes()] for feature in each_feature(layer, inputs.job))
    origin = inputs.whole_layer(layer.key)
    if origin is None or origin.subsetString() or layer.source.featureCount() < origin.featureCount():
        return
    path = Path(QgsProviderRegistry.instance().decodeUri(origin.providerType(), origin.source()).get("path") or "")
    if path.suffix.lower() in (".csv", ".tsv", ".txt") and path.is_file():
        # Line by line, so that a stray quote in a title cannot swallow the rows below it.
        lines = re.findall(r"[^\r\n]{1,100000}", text_of(path.read_bytes()).replace("\0", ""))
        for mark in ",;\t|":
            yield (next(csv.reader([line], delimiter=mark, skipinitialspace=True)) for line in inputs.job.each(lines))
