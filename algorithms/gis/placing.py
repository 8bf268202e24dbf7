"""A plain table of calls, placed by its columns of coordinates."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsPointXY, QgsUnitTypes, QgsVectorLayer

from ...ant_siting.parsing import as_text
from ...ant_siting.parsing.coordinates import Coordinates, coordinate_columns
from ...ant_siting.runtime import Job, SitingError, tr
from ..host import Layer, Text, make_field, plain_or_moment
from .columns import first_rows
from .frame import crs_name
from .headings import whole_rows
from .transforms import Crs, transformed

_SAMPLE_ROWS = 2000
_AROUND_METRES = 20_000.0
_MOST_UNREADABLE = 0.01


def under_title(table: Layer, names: Sequence[Text], job: Job) -> Layer:
    """From the row that has these headings on, if QGIS has taken a title above it for them."""
    if all(table.find(name) >= 0 for name in names):
        return table
    headings, rows, *_ = whole_rows(table, job, names)
    columns = {heading: at for at, heading in reversed(list(enumerate(headings))) if heading}
    layer = QgsVectorLayer("None", table.name, "memory")
    layer.dataProvider().addAttributes([make_field(heading, str) for heading in reversed(columns)])
    layer.updateFields()
    for cells in rows:
        texts = [as_text(plain_or_moment(cells[at])) if at < len(cells) else "" for at in reversed(columns.values())]
        feature = QgsFeature()
        feature.setAttributes(texts)
        layer.dataProvider().addFeatures([feature] if any(texts) else [])
    return replace(table, source=layer, typed={}, is_whole=False)


def placed(table: Layer, beside: Layer | None, context: QgsCoordinateTransformContext, job: Job) -> Layer:
    """In degrees, or in the CRS of the layer `beside` it if that puts its points there. Unchanged if it has none."""
    sample = first_rows(table, job, _SAMPLE_ROWS)
    names, columns = list(sample), list(sample.values())
    pairs = coordinate_columns(sample)
    if not pairs:
        return table
    facts = {"layer": table, "x": names[pairs[0].x], "y": names[pairs[0].y]}
    fullest = len(pairs[0].places(columns))
    for pair in (one for one in pairs if len(one.places(columns)) >= max(0.95 * fullest, 1)):
        for columns_as, crs in _readings(pair, pair.places(columns), beside, context):
            _require_numbers(table, pair, columns, names)
            x, y = (names[at] for at in ((pair.y, pair.x) if columns_as.are_swapped else (pair.x, pair.y)))
            text = tr("{layer} has no geometry. Its places are taken from '{x}' (east) and '{y}' (north), in {crs}.")
            job.info(text.format(layer=table, x=x, y=y, crs=crs_name(crs)))
            return replace(table, coordinates=(columns_as, crs))
    _require_numbers(table, pairs[0], columns, names)
    if not fullest:
        text = tr("{layer} has no geometry, and no place in '{x}' and '{y}'. Fill them in, or filter out empty rows.")
        raise SitingError(text.format(**facts))
    text = tr(
        "{layer} has no geometry, and its columns '{x}' and '{y}' hold neither degrees nor places among the stations "
        "in their CRS. Load it with 'Add Delimited Text Layer', or run 'Create points layer from table', and name "
        "its CRS."
    )
    raise SitingError(text.format(**facts))


def _readings(
    pair: Coordinates, xy: np.ndarray, beside: Layer | None, context: QgsCoordinateTransformContext
) -> Iterator[tuple[Coordinates, Crs]]:
    """The ways to read these columns that make sense, the likeliest first."""
    middle, degrees = np.median(xy, axis=0), Crs("EPSG:4326")
    for way, place in ((pair, middle), (pair._replace(are_swapped=True), middle[::-1])):
        are_degrees = (np.abs(place) <= (360, 90)).all()
        if beside is None:
            break
        if are_degrees and _lies_among(transformed(place[None], degrees, beside.crs, context)[0], beside):
            yield way, degrees
        elif not (are_degrees and pair.in_degrees) and _lies_among(place, beside):
            yield way, beside.crs
    if (np.abs(middle) <= (360, 90)).all() and (beside or pair.x != pair.y):  # if it lies far away, loading says so
        yield pair, degrees


def _lies_among(place: np.ndarray, layer: Layer) -> bool:
    box = layer.source.sourceExtent()
    metre = QgsUnitTypes.fromUnitToUnitFactor(QgsUnitTypes.DistanceUnit.DistanceMeters, layer.crs.mapUnits())
    return bool(np.isfinite(place).all() and box.buffered(_AROUND_METRES * metre).contains(QgsPointXY(*place)))


def _require_numbers(table: Layer, pair: Coordinates, columns: list[list[object]], names: list[str]) -> None:
    cells = [
        (x, y)
        for x, y in zip(columns[pair.x], columns[pair.y])
        if all(re.search(r"\d", as_text(one)) for one in (x, y))
    ]
    wrong = [both for both in cells if np.isnan(pair.place(*both)).any()]
    if len(wrong) > _MOST_UNREADABLE * len(cells):
        text = tr(
            "{layer} has coordinates in '{x}' and '{y}' that are no numbers, such as {value}. "
            "Write them as plain decimals, with no separator of thousands."
        )
        value = " ".join(dict.fromkeys(map(as_text, wrong[0])))
        raise SitingError(text.format(layer=table, x=names[pair.x], y=names[pair.y], value=value))
