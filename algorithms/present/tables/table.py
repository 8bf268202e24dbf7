"""An output layer's contents, before it is written."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsWkbTypes,
)

from ....ant_siting.geometry import Grid
from ...host import make_field

_RESERVED = ("fid", "ogc_fid", "geom", "geometry")  # formats give these a meaning of their own
_SHAPEFILE_BYTES = 10
# By driver, the start of a text that a spreadsheet would work out. A number with a sign is only a number.
_FORMULA = {
    "CSV": re.compile(r"(?!\s*[+-][\d.,]*(?:\d[eE][+-]?\d+)?\s*\Z)\s*[=+@-]"),
    "ODS": re.compile("of:="),
}


@dataclass(frozen=True)
class Column:
    """`kind` is int, float or str, or a field of the user's. None, NaN and inf are written as NULL."""

    name: str
    kind: type | QgsField
    values: Sequence[Any] | np.ndarray


@dataclass(frozen=True)
class Table:
    """Without geometries it is a plain table. Where names clash, the earlier column keeps its own."""

    columns: Sequence[Column]
    geometries: Sequence[QgsGeometry] | None = None
    wkb_type: Any = QgsWkbTypes.Type.NoGeometry
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def fields(self, shapefile: bool = False) -> QgsFields:
        fields = QgsFields()
        names = _distinct([column.name for column in self.columns], _SHAPEFILE_BYTES if shapefile else 255)
        for column, name in zip(self.columns, names):
            fields.append(_field(column, name))
        return fields

    def is_all_placed(self) -> bool:
        return self.geometries is not None and not any(one.isEmpty() for one in self.geometries)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*map(_cells, self.columns))

    def features(self, fields: QgsFields) -> Iterator[QgsFeature]:
        for at, row in enumerate(self.rows()):
            feature = QgsFeature(fields)
            feature.setAttributes(list(row))
            if self.geometries is not None:
                feature.setGeometry(self.geometries[at])
            yield feature


class Raster(NamedTuple):
    """Bands by name, each with its rows from north to south. What is not finite is written as no-data."""

    bands: Mapping[str, np.ndarray]
    grid: Grid
    crs: QgsCoordinateReferenceSystem


def point_table(columns: Sequence[Column], xy: np.ndarray | None, crs: QgsCoordinateReferenceSystem) -> Table:
    """A plain table if `xy` is None. A row of NaN has no geometry."""
    if xy is None:
        return Table(columns)
    points = [QgsGeometry() if math.isnan(x) else QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in xy.tolist()]
    return Table(columns, points, QgsWkbTypes.Type.Point, crs)


def columns_of(rows: Sequence[Sequence[Any]], **kinds: type) -> list[Column]:
    """From rows whose cells are in the order of the keywords, which name the columns."""
    return [Column(name, kind, [row[at] for row in rows]) for at, (name, kind) in enumerate(kinds.items())]


def carried(fields: QgsFields, rows: Sequence[Sequence[Any] | None]) -> list[Column]:
    """The user's own attributes as columns. A row that is None is all NULL."""
    return [
        Column(one.name(), one, [None if row is None else row[at] for row in rows]) for at, one in enumerate(fields)
    ]


def stacked(contents: Mapping[str, Table | Raster]) -> Table | Raster:
    """Several plans' tables as one, with each plan's name in `plan`; or their rasters as one, with a band each."""
    rasters = {name: one for name, one in contents.items() if isinstance(one, Raster)}
    if not rasters:
        return one_below_another(cast("Mapping[str, Table]", contents), "plan", str)
    bands = {name: band for name, raster in rasters.items() for band in raster.bands.values()}
    return next(iter(rasters.values()))._replace(bands=bands)


def one_below_another(tables: Mapping[str, Table], heading: str, kind: type) -> Table:
    """Tables with the same columns, behind a new one that holds each table's name."""
    whole = joined(list(tables.values()))
    names = Column(heading, kind, [kind(name) for name, table in tables.items() for _ in range(len(table))])
    return replace(whole, columns=[names, *whole.columns])


def joined(parts: Sequence[Table]) -> Table:
    """The rows of tables with the same columns."""
    columns = []
    for at, column in enumerate(parts[0].columns):
        columns.append(replace(column, values=[value for part in parts for value in part.columns[at].values]))
    geometries = None if parts[0].geometries is None else [one for part in parts for one in part.geometries or ()]
    return replace(parts[0], columns=columns, geometries=geometries)


def with_places_as_columns(table: Table, longest: int | None = None) -> Table:
    """For a format without geometry: x and y, or WKT, and their CRS. Text beyond `longest` goes on in WKT_2."""
    if table.geometries is None:
        return table
    if QgsWkbTypes.flatType(table.wkb_type) == QgsWkbTypes.Type.Point:
        points = [None if one.isEmpty() else one.vertexAt(0) for one in table.geometries]
        places = [
            Column("x", float, [None if point is None else point.x() for point in points]),
            Column("y", float, [None if point is None else point.y() for point in points]),
        ]
    else:
        texts = [one.asWkt(8 if table.crs.isGeographic() else 3) for one in table.geometries]
        most = max([1, *map(len, texts)])
        step = longest or most
        places = [Column("WKT", str, [text[at : at + step] or None for text in texts]) for at in range(0, most, step)]
    code = table.crs.authid()
    crs = code if code and not code.startswith("USER") else table.crs.toProj()
    places.append(Column("crs", str, [crs] * len(table)))
    # They come last but keep their names, since a user's own x and y may be in another CRS.
    names = Table([*places, *table.columns]).fields().names()
    renamed = [replace(column, name=name) for column, name in zip([*places, *table.columns], names)]
    return Table(renamed[len(places) :] + renamed[: len(places)])


def without_formulas(table: Table, driver: str) -> tuple[Table, list[str]]:
    """The table with an apostrophe before each name or text that would be a formula, and those texts."""
    if driver not in _FORMULA:
        return table, []
    changed: list[str] = []

    def marked(value: Any) -> Any:
        if not (isinstance(value, str) and _FORMULA[driver].match(value)):
            return value
        changed.append(value)
        return f"'{value}"

    columns = []
    for column in table.columns:
        before, kind = len(changed), column.kind
        values = column.values if isinstance(kind, type) and kind is not str else list(map(marked, _cells(column)))
        kind = str if len(changed) > before else kind  # the user's field may have no room for one more character
        columns.append(Column(marked(column.name), kind, values))
    return replace(table, columns=columns), changed


def _distinct(names: Sequence[str], longest: int) -> list[str]:
    """Names that differ whatever their case. A clash gets a number, but never takes a later column's name."""

    def cut(name: str, size: int) -> str:
        return name.encode()[:size].decode(errors="ignore")

    taken, wanted = set(_RESERVED), {name.lower() for name in names}
    distinct = []
    for name in names:
        chosen, number = cut(name, longest), 1
        while chosen.lower() in taken or (chosen != name and chosen.lower() in wanted):
            number += 1
            chosen = f"{cut(name, longest - 1 - len(str(number)))}_{number}"
        taken.add(chosen.lower())
        distinct.append(chosen)
    return distinct


def _as_text(column: Column) -> bool:
    """Lists, maps and bytes fit few formats."""
    return isinstance(column.kind, QgsField) and any(
        word in column.kind.typeName().lower() for word in ("list", "json", "map", "binary", "bytea", "[]")
    )


def _field(column: Column, name: str) -> QgsField:
    if isinstance(column.kind, type) or _as_text(column):
        return make_field(name, column.kind if isinstance(column.kind, type) else str)
    # Built afresh, since the original's constraints and defaults need not hold here.
    return QgsField(name, column.kind.type(), column.kind.typeName(), column.kind.length(), column.kind.precision())


def _cells(column: Column) -> Iterable[Any]:
    values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
    kind = column.kind
    if kind is str or _as_text(column):
        return (None if value is None else str(value) for value in values)
    if isinstance(kind, type):
        return (kind(value) if value is not None and math.isfinite(value) else None for value in values)
    return values
