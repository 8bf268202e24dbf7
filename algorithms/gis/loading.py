"""From a layer to `Features`: first clean in its own CRS, and then in the working frame."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsRectangle

from ...ant_siting.geometry import Paths
from ...ant_siting.parsing import is_row_number
from ...ant_siting.runtime import Job, SitingError, some_of, tr
from ..host import Layer, Text, plain_or_moment
from ..host.as_saved import says_nothing
from ..host.layer import EXPORTS
from .by_gdal import restore_offsets, whole_layer
from .columns import Columns, read_columns, rows_by_id
from .features import Features
from .frame import NEAR_METRES, Frame, check_degrees, choose_frame, require_crs
from .repair import clean_paths
from .wkb import LINE, POINT, POLYGON, from_wkb, rings_of

ANY = (POINT, LINE, POLYGON)
EVERY_FIELD = None
_MANY_ROWS = 2000  # from which it pays to open a file again, to read it by columns


def read_features(
    layer: Layer, frame: Frame, job: Job, kinds: Sequence[int] = ANY, fields: Iterable[Text] = (), **options: bool
) -> Features:
    """`load`, with the same options, and then `in_frame`."""
    return in_frame(load(layer, job, kinds, fields, **options), frame, job)


def load(
    layer: Layer,
    job: Job,
    kinds: Sequence[int] = ANY,
    fields: Iterable[Text] | None = (),
    *,
    may_be_empty: bool = False,
    keep_rows: bool = False,
) -> Features:
    """The features of these `kinds`, flat and valid, in their layer's own CRS. It reads the layer once.

    Empty names among `fields` are passed over. Dates come as Python's, but as Qt's with EVERY_FIELD, for the outputs.
    With `keep_rows`, the features also hold the layer `as_given`.
    """
    if fields is None:
        positions = list(range(len(layer.source.fields())))
    else:
        positions = list(dict.fromkeys(layer.field_index(name, name.key) for name in fields if name))
    as_given = read_columns(layer, job, geometry=True) if keep_rows else None
    ids, cells, wkb = _rows(layer, job, positions, as_given, dates=fields is not None)
    (points, lines, rings), faults = clean_paths(wkb, layer, kinds, job)
    features = Features(ids, points, lines, rings, layer, dict(zip(positions, cells)), as_given=as_given)
    has_paths = np.bincount(np.r_[points.owner, lines.owner, rings.owner], minlength=len(ids)) > 0
    features = features.without(~has_paths)
    if faults["kind"] and not len(features):
        raise _wrong_kind(layer, kinds)
    lost = _not_finite(features)
    faults["empty"] += int(lost.sum())
    features = features.without(lost)
    if len(features) or not faults["empty"]:
        _require_every_row(features, job)
    _log_faults(layer, faults, job)
    if len(features):
        require_crs(str(layer), layer.crs)
        check_degrees(str(layer), features.vertices, layer.crs)
    elif faults["empty"] and not faults["skipped"]:
        text = tr(
            "{layer} has rows, but no geometry. If it is a table of coordinates, load it with "
            "'Add Delimited Text Layer', naming its x and y fields and its CRS."
        )
        raise SitingError(text.format(layer=layer))
    else:
        text = tr("{layer} has no features to use. Check its filter and selection, or choose another layer.")
        if not may_be_empty:
            raise SitingError(text.format(layer=layer))
        job.warn(text.format(layer=layer))
    return features


def _rows(
    layer: Layer, job: Job, positions: list[int], as_given: Columns | None, *, dates: bool
) -> tuple[np.ndarray, list[Any], list[bytes]]:
    """The ids, the cells of these fields, and the geometry. Only a layer of calls may have millions of rows."""
    if as_given:
        ids, every, wkb = as_given
        cells = [list(map(plain_or_moment, every[at])) for at in job.each(positions)]
    elif layer.key in EXPORTS and dates and (whole := whole_layer(layer, positions, job, dates=True)):
        return whole
    elif _is_large_file(layer) and (whole := whole_layer(layer, positions, job, dates=False)):
        return whole[0], list(map(list, whole[1])), whole[2]  # their readers go cell by cell
    else:
        ids, cells, wkb = read_columns(layer, job, positions, geometry=True, dates=dates)
    if layer.key in EXPORTS:
        restore_offsets(layer, ids, dict(zip(positions, cells)), job)
    return np.array(ids, np.int64), cells, wkb


def _is_large_file(layer: Layer) -> bool:
    is_geopackage = layer.origin is not None and layer.origin.storageType() == "GPKG"  # others are slow to count
    return is_geopackage and layer.source.featureCount() >= _MANY_ROWS


def load_table(layer: Layer, job: Job) -> Features:
    """Every row and field of a layer, with no geometry."""
    ids, cells, _ = read_columns(layer, job)
    return Features(np.array(ids, np.int64), Paths.of([]), Paths.of([]), Paths.of([]), layer, dict(enumerate(cells)))


def frame_around(features: Features, context: QgsCoordinateTransformContext, job: Job) -> Frame:
    """The working frame for features that are still in their layer's CRS, as `load` gives them."""
    crs = features.layer.crs
    if crs.isGeographic():  # by its corners alone, a box around most of the globe looks like the rest of it
        features = replace(features, rings=features.rings.densified(10))
    return choose_frame(str(features.layer), features.vertices, crs, context, job)


def in_frame(features: Features, frame: Frame, job: Job) -> Features:
    """Loaded features in the frame, less those with no place in it. It refuses a layer that lies far away."""
    if not len(features):
        return features
    crs = features.layer.crs
    vertices = features.vertices
    if np.isnan(frame.points_in(vertices[:: 1 + len(vertices) // 1000], crs)).all():  # spares a million failures
        raise frame.nowhere_near(str(features.layer), vertices, crs)
    points, lines, rings = (paths._replace(xy=frame.points_in(paths.xy, crs)) for paths in features.paths)
    if crs != frame.crs and np.nansum(rings.ring_areas()) < 0:  # one of the two CRSs is a mirror image
        rings = rings.reversed_where(np.ones(len(rings.owner), bool))
    moved = replace(features, points=points, lines=lines, rings=rings)
    lost = _not_finite(moved)
    # A geocoder that finds nothing writes 0, 0.
    lost[points.owner[~features.points.xy.any(axis=1) & ~frame.near(points.xy, points.xy)]] = True
    moved = moved.without(lost)
    if not any(frame.near(*paths.boxes(len(moved))).any() for paths in moved.paths):
        raise frame.nowhere_near(str(features.layer), vertices, crs)
    frame.note_missing_grid(str(features.layer), crs, job)
    if lost.any():
        _require_every_row(moved, job)
        text = tr("{layer}: {count:,} feature(s) lie off the map of the study area and are left out.")
        job.warn(text.format(layer=features.layer, count=lost.sum()))
    return moved


def _require_every_row(features: Features, job: Job) -> None:
    layer = features.layer
    if not (features.left_out and layer.needs_every_row):
        return
    own = [at for at, name in enumerate(layer.source.fields().names()) if not is_row_number(name)]
    lost = [
        _described(number, [cells[at] for at in own])
        for number, wkb, cells in sorted(rows_by_id(layer, job, features.left_out))
        if not (from_wkb(wkb).isEmpty() and says_nothing(cells[at] for at in own))
    ]
    if lost:
        text = tr(
            "{layer}: feature(s) {ids} have no usable place, and the answer would be wrong without them. "
            "Correct their geometry or coordinates, or filter out those that should not count."
        )
        raise SitingError(text.format(layer=layer, ids=some_of(lost)))


def _described(number: int, cells: Sequence[Any]) -> str:
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
    return f"{number} ({texts[0][:40]})" if texts else str(number)


def _not_finite(features: Features) -> np.ndarray:
    lost = np.zeros(len(features), bool)
    for paths in features.paths:
        lost[np.repeat(paths.owner, paths.sizes)[~np.isfinite(paths.xy).all(axis=1)]] = True
    return lost


def _wrong_kind(layer: Layer, kinds: Sequence[int]) -> SitingError:
    names = (tr("points"), tr("lines"), tr("polygons"))
    text = tr("{layer} has the wrong kind of geometry. Choose a layer of {kinds}.")
    return SitingError(text.format(layer=layer, kinds=tr(" or ").join(names[kind] for kind in kinds)))


def _log_faults(layer: Layer, faults: Counter[str], job: Job) -> None:
    texts = {
        "repaired": tr("{layer}: repaired {count:,} feature(s) with invalid geometry."),
        "skipped": tr("{layer}: skipped {count:,} feature(s) with invalid geometry, as Processing is set to."),
        "empty": tr("{layer}: skipped {count:,} feature(s) with no geometry."),
        "kind": tr("{layer}: skipped {count:,} feature(s) with the wrong kind of geometry."),
    }
    for fault, text in texts.items():
        if faults[fault]:
            job.warn(text.format(layer=layer, count=faults[fault]))


def read_mask(layer: Layer, frame: Frame, job: Job) -> Features:
    """Polygons that only take away, in the frame and as far as they lie around it: they may be as large as an ocean."""
    features = load(layer, job, (POLYGON,), may_be_empty=True)
    if len(features) and layer.crs != frame.crs:
        features = _trimmed(features, frame, job)
    return in_frame(features, frame, job)


def _trimmed(features: Features, frame: Frame, job: Job) -> Features:
    """Cut huge polygons down to the study's surroundings, as their far corners have no true place in the frame."""
    around = frame.points_out(frame.lattice(NEAR_METRES), features.layer.crs)
    if np.isnan(around).any():
        return features
    south_west, north_east = around.min(axis=0), around.max(axis=0)
    low, high = features.rings.boxes(len(features))
    huge = (high - low > 2 * (north_east - south_west)).any(axis=1)
    near = ((high >= south_west) & (low <= north_east)).all(axis=1)
    if not near.any() or (near & ~huge).all():
        return features
    polygons = {index: features.polygon(index) for index in job.each(np.flatnonzero(near))}
    for index in np.flatnonzero(near & huge):
        job.check()
        clipped = polygons[index].clipped(QgsRectangle(*south_west, *north_east))
        polygons[index] = clipped.densifyByDistance(float((north_east - south_west).min()) / 200)
    rings = rings_of(polygons.items())
    return replace(features, rings=rings).without(~np.isin(np.arange(len(features)), rings.owner))
