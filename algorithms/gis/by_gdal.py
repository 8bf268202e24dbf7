"""What GDAL reads better than QGIS: a GeoPackage or a CSV file by columns, and the offsets of date-times."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from itertools import islice
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ...ant_siting.parsing import LONGEST, Column
from ...ant_siting.runtime import Job, slices
from ..host import Layer, file_of
from ..host.compat import DROPS_OFFSETS, streams_columns

_NO_POINT = struct.pack("<BIdd", 1, 1, np.nan, np.nan)
_MOMENTS = (ogr.OFTDate, ogr.OFTDateTime)
_PLAIN = (ogr.OFTString, ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal)
_PART = 1 << 17  # rows that one thread reads at a time
_BATCH = 1 << 16  # rows that GDAL gives at a time
_MOST_FIELDS = 100  # at once; GDAL passes a GeoPackage's to one function of SQLite, which takes 127 arguments
_UTC = 100  # GDAL's code for an offset, which counts quarters of an hour from this; 0 and 1 are for none


def whole_layer(
    layer: Layer, fields: Sequence[int], job: Job, *, dates: bool
) -> tuple[np.ndarray, list[Any], list[bytes]] | None:
    """The ids, the cells and the WKB of a GeoPackage's layer, far quicker than by features.

    None unless it is all of a table, just as it is in its file. Only with `dates` may fields be dates, which come as
    the text that is stored.
    """
    origin = _as_in_file(layer, "GPKG")
    if origin is None or layer.coordinates:
        return None
    source = origin.source()
    _file, table = _opened(source)
    names = [origin.fields().at(at).name() for at in fields]
    kinds = _kinds(table, names)
    if not (kinds <= {*_PLAIN, *(_MOMENTS if dates else ())} and table.GetFIDColumn() and table.GetGeometryColumn()):
        return None
    count = origin.featureCount()
    query = f"{_query(table, names)} WHERE {_quoted(table.GetFIDColumn())}"
    starts = [-(2**63), *range(_PART, count, _PART), 2**63]
    parts = [f"{query} BETWEEN {start} AND {end - 1}" for start, end in zip(starts, starts[1:])]
    batches = [batch for part in job.map(lambda one: _answer(source, one, job), parts) for batch in part]
    if not 0 < sum(len(batch[0]) for batch in batches) == count:  # reading by features will say what is wrong
        return None
    ids, *columns, shapes = zip(*batches)
    wkb = np.concatenate([np.ma.getdata(part) for part in shapes])
    is_points = ogr.GT_Flatten(table.GetGeomType()) == ogr.wkbPoint
    wkb[np.concatenate([np.ma.getmaskarray(part) for part in shapes])] = _NO_POINT if is_points else b""
    return np.concatenate(ids), list(map(_joined, columns)), wkb.tolist()


def whole_table(layer: Layer, fields: Sequence[int], job: Job) -> list[Sequence[Any]] | None:
    """The same for the cells alone, of a CSV file too. None also if a field is neither text nor a number."""
    origin = _as_in_file(layer, "GPKG", "CSV")
    if origin is None:
        return None
    is_text = origin.storageType() == "CSV"
    names = [origin.fields().at(at).name() for at in fields]
    if is_text and not _reads_as_utf8(origin):
        return None
    count = None if is_text else origin.featureCount()  # to count a CSV file's rows takes as long as to read them
    columns: list[Sequence[Any]] = []
    for part in slices(len(names), len(names) if is_text else _MOST_FIELDS):
        more = _columns(origin.source(), names[part], count, job)
        if more is None:
            return None
        columns += more
    return columns


def _as_in_file(layer: Layer, *forms: str) -> QgsVectorLayer | None:
    """The layer itself, if it is in one of these forms and QGIS neither adds to its file's table nor takes from it."""
    origin = layer.origin
    if not (isinstance(origin, QgsVectorLayer) and origin.storageType() in forms and streams_columns()):
        return None
    has_options = "geometrytype=" in origin.source() or "|option:" in origin.source()
    has_more_fields = len(origin.fields()) != len(origin.dataProvider().fields())
    if origin.subsetString() or origin.isEditable() or has_options or has_more_fields:
        return None
    return origin if layer.is_whole or layer.source.featureCount() == origin.featureCount() else None


def _reads_as_utf8(origin: QgsVectorLayer) -> bool:
    """Whether QGIS makes the same of a text file's bytes. It drops a byte order mark at the start of any cell."""
    with suppress(OSError, UnicodeDecodeError):
        text = file_of(origin).read_bytes().decode("utf-8-sig")
        return text.isascii() or (origin.dataProvider().encoding() == "UTF-8" and "\N{BYTE ORDER MARK}" not in text)
    return False


def _opened(source: str) -> tuple[Any, Any]:
    """The file, which must be kept while its table is used. Either may be None."""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", source)
    try:
        file = gdal.OpenEx(
            f"{parts.get('vsiPrefix') or ''}{parts['path']}{parts.get('vsiSuffix') or ''}", gdal.OF_VECTOR
        )
    except RuntimeError:
        return None, None
    return file, file and file.GetLayer(parts.get("layerName") or parts.get("layerId") or 0)


def _kinds(table: ogr.Layer | None, names: list[str]) -> set[int | None]:
    """GDAL's types of these fields, with None for what it lacks and for a kind of its own such as yes and no."""
    if table is None:
        return {None}
    kinds = {table.GetFIDColumn(): ogr.OFTInteger64}
    for field in table.schema:
        is_repeated = field.GetName() in kinds
        kinds[field.GetName()] = None if is_repeated or field.GetSubType() != ogr.OFSTNone else field.GetType()
    return set(map(kinds.get, names))


def _query(table: ogr.Layer, names: list[str]) -> str:
    """For the id, these fields and the geometry."""
    number = table.GetFIDColumn()
    # As date-times they would lose whether they are in UTC, and a second id would be taken for the first.
    casts = {field.GetName(): "TEXT" for field in table.schema if field.GetType() in _MOMENTS} | {number: "INTEGER"}
    cells = [f"CAST({_quoted(name)} AS {casts[name]})" if name in casts else _quoted(name) for name in names]
    columns = [_quoted(number), *(f"{cell} AS cell_{at}" for at, cell in enumerate(cells))]
    return " ".join(
        ["SELECT", ", ".join([*columns, _quoted(table.GetGeometryColumn())]), "FROM", _quoted(table.GetName())]
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _answer(source: str, query: str, job: Job) -> list[list[np.ndarray]]:
    """The batches of rows that a query gives."""
    file, _ = _opened(source)  # a thread needs its own
    batches, rows = [], None
    with suppress(RuntimeError):
        rows = file and file.ExecuteSQL(query)
        if rows is not None:
            batches = _batches(rows.GetArrowStreamAsNumPy(), job)
    if rows is not None:
        file.ReleaseResultSet(rows)
    job.check()
    return [list(batch.values()) for batch in batches]


def _columns(source: str, names: list[str], count: int | None, job: Job) -> list[Sequence[Any]] | None:
    """Straight from the table, which is ten times as quick as a query. None unless they have `count` rows, if given."""
    _file, table = _opened(source)
    if table is None or not _kinds(table, names) <= {*_PLAIN}:
        return None
    batches = []
    with suppress(RuntimeError):
        others = [field.GetName() for field in table.schema if field.GetName() not in names]
        table.SetIgnoredFields([*others, "OGR_GEOMETRY"])
        stream = table.GetArrowStreamAsNumPy([f"INCLUDE_FID={'YES' if table.GetFIDColumn() else 'NO'}"])
        # After an error, GDAL 3.6 may give batches without end.
        batches = _batches(islice(stream, None if count is None else count // _BATCH + 2), job)
    job.check()
    if not batches or not batches[0].keys() >= set(names):
        return None
    columns = [_joined([batch[name] for batch in batches]) for name in job.each(names)]
    return columns if count in (None, len(columns[0])) else None


def _batches(stream: Iterable[dict[str, np.ndarray]], job: Job) -> list[dict[str, np.ndarray]]:
    """There are none if the file is damaged or locked, or the job is cancelled."""
    batches = []
    gdal.ErrorReset()
    for batch in stream:
        if job.cancelled() or gdal.GetLastErrorType() >= gdal.CE_Failure:
            return []
        batches.append(batch)
    return batches if gdal.GetLastErrorType() < gdal.CE_Failure else []


def _joined(parts: Sequence[np.ndarray]) -> Sequence[Any]:
    """A list where the texts are too long to keep at one width."""
    missing = np.concatenate([np.ma.getmaskarray(part) for part in parts])
    arrays = [np.ma.getdata(part) for part in parts]
    if any(one.dtype == object or one.itemsize > LONGEST for one in arrays):
        cells = (cell for one in arrays for cell in one.tolist())
        texts = (cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in cells)
        return [None if is_null else text for text, is_null in zip(texts, missing.tolist())]
    joined = np.concatenate(arrays)
    return Column(
        joined.astype({"i": np.int64, "f": np.float64}.get(joined.dtype.kind, joined.dtype), copy=False), missing
    )


def restore_offsets(layer: Layer, ids: Sequence[int], columns: dict[int, Any], job: Job) -> None:
    """Older QGIS reads 10:00+01:00 and 10:00Z in a file as 10:00. An edited cell stays as it is."""
    origin = layer.origin
    dated = [at for at, cells in columns.items() if type(next(filter(None, cells), None)) is datetime]
    if not (DROPS_OFFSETS and dated and origin and origin.providerType() == "ogr" and file_of(origin).exists()):
        return
    _file, table = _opened(origin.source())
    fields = {at: table.FindFieldIndex(origin.fields().at(at).name(), True) for at in dated} if table else {}
    rows = {number: row for row, number in enumerate(ids)}
    for feature in job.each(table or ()):
        row = rows.get(feature.GetFID())
        for at, field in fields.items():
            if row is not None and field >= 0 and (cell := columns[at][row]) and feature.IsFieldSetAndNotNull(field):
                *clock, _, code = feature.GetFieldAsDateTime(field)
                if code > 1 and tuple(clock) == cell.timetuple()[:5]:
                    columns[at][row] = cell.replace(tzinfo=timezone(timedelta(minutes=15 * (code - _UTC))))
