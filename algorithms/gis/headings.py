"""Columns of a plain table as they were typed: under a title, and with their leading zeros."""

from __future__ import annotations

import csv
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any, Callable, NamedTuple

from ...ant_siting.parsing import as_text, as_texts
from ...ant_siting.runtime import Job, SitingError, tr
from ..host import Layer, Text, file_of, text_of
from ..host.as_saved import as_text_layer
from .by_gdal import whole_table
from .columns import column_batches, read_columns
from .features import Features

_TITLE_ROWS = 20
_BATCH = 200  # rows
_GDAL_COLUMNS = 2000  # of a CSV file or a spreadsheet; it drops the rest
_MADE_UP = re.compile(r"field_?\d+", re.IGNORECASE)  # QGIS's name for a column without a heading

Rows = Iterator[Sequence[Any]]


class Sheet(NamedTuple):
    """A table whose rows are read as they are asked for."""

    headings: list[str]
    rows: Rows
    named: list[int]  # the columns that were asked for
    columns: Callable[[], list[Sequence[Any]] | None] = lambda: None  # all at once in place of `rows`, if that can be


def table_rows(layer: Layer, job: Job, names: Sequence[Text], ids: int) -> Rows:
    """The cells under `names`. The first few columns hold `ids`, which are never turned into numbers."""
    readings = chain(_layer_reading(layer, job), _file_readings(layer, job))
    if any(layer.find(name) < 0 for name in names) and (sheet := _searched(layer, job, names, readings)):
        return ([cells[at] if at < len(cells) else None for at in sheet.named] for cells in sheet.rows)
    columns = [layer.field_index(name, name.key) for name in names]
    return _rows(layer, job, columns, dict(enumerate(names[:ids])))


def table_columns(layer: Layer, job: Job, names: Sequence[Text], ids: int) -> Sequence[Sequence[Any]]:
    """The same as a column for each name, for a table that may have millions of rows."""
    fields = [layer.find(name) for name in names]
    if min(fields) >= 0 and (whole := whole_table(layer, fields, job)):
        return whole
    rows = table_rows(layer, job, names, ids)
    columns: list[list[Any]] = [[] for _ in names]
    while batch := list(islice(rows, _BATCH)):
        for at, cells in enumerate(zip(*batch)):
            columns[at] += map(sys.intern, as_texts(cells)) if at < ids else cells  # an id may come a million times
    return columns


def whole_rows(layer: Layer, job: Job, names: Sequence[Text], *, placed: bool = False) -> Sheet:
    """Every column. The first of `names` holds ids. With `placed`, a layer's rows end with their geometry as WKB."""

    def readings() -> Iterator[Rows]:
        """The file first, since GDAL also cuts every row to the length of a title."""
        return chain(_file_readings(layer, job), () if cut else _layer_reading(layer, job))

    fields = layer.source.fields().names()
    is_sheet = layer.origin is not None and layer.origin.storageType() in ("CSV", "XLSX", "ODS")
    cut = is_sheet and len(fields) >= _GDAL_COLUMNS
    lacking = any(layer.find(name) < 0 for name in names)
    if (cut or lacking) and (sheet := _searched(layer, job, names, readings())):
        return sheet
    named = [layer.field_index(name, name.key) for name in names]
    headings = ["" if _MADE_UP.fullmatch(name) else name.strip() for name in fields]
    if any(headings) and not cut:
        rows = _rows(layer, job, None, {named[0]: fields[named[0]]}, placed)
        return Sheet(headings, rows, named, partial(whole_table, layer, range(len(fields)), job))
    # GDAL takes headings that are numbers for a row of data, and the dialog then offers field_1 and so on.
    for cells in readings():
        headings = [as_text(cell) for cell in next(cells, [])]
        if len(headings) >= len(fields):
            text = tr("{layer}: the first row is taken for the headings, and not for data. It starts with {cells}.")
            job.warn(text.format(layer=layer, cells=", ".join(headings[:5])))
            return Sheet(headings, cells, named)
    text = tr(
        "{layer} has no rows, or QGIS opened only {most:,} of its columns. "
        "Give the whole table as a CSV file, with no filter or selection."
    )
    raise SitingError(text.format(layer=layer, most=_GDAL_COLUMNS))


def typed_ids(features: Features, name: Text, job: Job) -> list[str]:
    """A column of ids as text, with any leading zeros that QGIS dropped."""
    values = features.column(name).values
    return as_texts(list(map(_as_typed(features.layer, job, name).get, features.ids.tolist(), values)))


def _searched(layer: Layer, job: Job, names: Sequence[str], readings: Iterable[Rows]) -> Sheet | None:
    """The table under the first row that holds all of the names."""
    wanted = [name.strip().casefold() for name in names]
    for rows in readings:
        for above, row in enumerate(islice(rows, _TITLE_ROWS)):
            headings = [as_text(cell) for cell in row]
            keys = [heading.casefold() for heading in headings]
            if len(keys) > 1 and set(wanted) <= set(keys):
                if above:
                    job.info(tr("{layer}: the headings were found below the first row.").format(layer=layer))
                return Sheet(headings, rows, [keys.index(name) for name in wanted])
    return None


def _rows(layer: Layer, job: Job, columns: list[int] | None, ids: Mapping[int, str], placed: bool = False) -> Rows:
    """`ids` are the fields to keep as text, by their place among the columns."""
    typed = {at: texts for at, name in ids.items() if (texts := _as_typed(layer, job, name))}
    for numbers, cells, wkb in column_batches(layer, job, columns, geometry=placed):
        for at, texts in typed.items():
            cells[at] = list(map(texts.get, numbers, cells[at]))
        yield from zip(*cells, wkb) if placed else zip(*cells)


def _as_typed(layer: Layer, job: Job, name: str) -> dict[int, Any]:
    """By feature id, the text of a field that QGIS took for numbers on loading delimited text. Else empty."""
    field = layer.source.fields().at(layer.find(name))
    if layer.origin is None or layer.origin.providerType() != "delimitedtext" or not field.isNumeric():
        return {}
    text = as_text_layer(layer.origin)
    at = text.fields().lookupField(field.name())
    if at < 0:
        return {}
    numbers, (texts,), _ = read_columns(Layer(layer.key, text), job, [at])
    return dict(zip(numbers, texts))


def _layer_reading(layer: Layer, job: Job) -> Iterator[Rows]:
    yield _rows(layer, job, None, {})


def _file_readings(layer: Layer, job: Job) -> Iterator[Rows]:
    """The rows of the layer's file with each separator, since a title misleads QGIS about that too."""
    origin = layer.origin
    if origin is None or origin.subsetString() or layer.source.featureCount() < origin.featureCount():
        return
    path = file_of(origin)
    if path.suffix.lower() in (".csv", ".tsv", ".txt") and path.is_file():
        # Line by line, so that a stray quote in a title cannot swallow the rows below it.
        lines = re.findall(r"[^\r\n]+", text_of(path.read_bytes()).replace("\0", ""))
        for mark in ",;\t|":
            yield (_cells(line, mark) for line in job.each(lines))


def _cells(line: str, mark: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error:  # with the wrong separator, a wide row is too long for one cell
        return [line]
