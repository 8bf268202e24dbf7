"""Which lines a vehicle drives, which way, and on what level."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, Callable

import numpy as np

from ...geometry import Paths
from ...geometry.segments import lengths
from ...runtime import Job, SitingError, named, some_of, tr
from ...travel.roads.segments import FERRY, LIMITED, SPAN, STREET, Roads
from ..ids import positions
from ..values import Field, as_numbers, as_text
from . import osm, quantities
from .rules import RoadRules, Vehicle
from .speeds import speeds

_MEANINGS = np.array([(True, False), (False, True), (True, True), (False, False)])


def drivable(lines: Paths, count: int, rules: RoadRules, job: Job) -> Roads:
    """The segments of `count` lines."""
    forward, backward, none = rules.default_direction != "backward", rules.default_direction != "forward", np.nan
    plain = osm.Way("", rules.default_speed, False, forward, backward, none, none, none, none, none, STREET)
    tagged = list(osm.ways(rules.tags)) if rules.tags else [plain]
    distinct: dict[osm.Way, int] = {}
    rows = np.array([distinct.setdefault(each, len(distinct)) for each in tagged], np.int64)
    columns = (np.array(column)[np.broadcast_to(rows, count)] for column in zip(*distinct))
    way = SimpleNamespace(**dict(zip(osm.Way._fields, columns)))
    classes = [as_text(name) for name in rules.class_field.values] if rules.class_field else way.highway.tolist()
    kind, ferry, metres = way.kind.copy(), way.kind == FERRY, lines.lengths(count)

    limit = np.column_stack([way.forward_limit, way.backward_limit])
    timed = way.minutes > 0
    limit[timed] = (0.06 * metres / way.minutes)[timed, None]
    barred = way.barred | _too_big(way, rules, job) | (ferry & (not rules.vehicle.ferries))
    _log_ferries(ferry & ~way.barred, timed, rules, job)
    speed = speeds(rules, classes, metres, limit, way.typical, barred, job)
    speed *= np.where(ferry, 1.0, rules.speed_factor)[:, None] * _directions(way, rules, job)

    kind[_limited(classes, rules, job) & (kind == STREET)] = LIMITED
    (starts, ends, line), levels = lines.segments(), None
    if any(rules.level_fields):
        first, last = _levels(rules)
        kind[(first != 0) & (last != 0) & ~ferry] = SPAN
        levels = np.where(_in_first_half(lines), first[line, None], last[line, None])
    return Roads(starts, ends, speed[line, 0], speed[line, 1], None, kind[line], levels, line)


def shut(tags: Mapping[str, Sequence[Any]], vehicle: Vehicle) -> np.ndarray:
    """Which of OpenStreetMap's points stop the vehicle."""
    closed, height, weight = np.array(list(osm.gates(tags)), np.float64).reshape(-1, 3).T
    return (closed > 0) | vehicle.exceeds(height, weight)


def _limits(field: Field | None, otherwise: np.ndarray, parse: Callable[[str], float]) -> np.ndarray:
    if field is None:
        return otherwise
    texts = [osm.entries(value) for value in field.values]
    parsed = {text: np.nan if text.startswith("-") else parse(text) for text in set(texts)}
    return np.array([parsed[text] for text in texts])


def _too_big(way: SimpleNamespace, rules: RoadRules, job: Job) -> np.ndarray:
    height = _limits(rules.height_field, way.height, quantities.metres)
    weight = _limits(rules.weight_field, way.weight, quantities.tonnes)
    for name, field, limits in (("height", rules.height_field, height), ("weight", rules.weight_field, weight)):
        words = {"layer": rules.layer, "size": named(f"vehicle_{name}"), "field": named(f"max_{name}_field")}
        size, count = getattr(rules.vehicle, name), np.count_nonzero(limits > 0)
        if field and not size:
            raise SitingError(tr("{field} is given without {size}. Give the vehicle's, or clear it.").format(**words))
        if size and not (field or rules.tags):
            text = tr("{size} needs the roads' limits. Choose {field}, or `road_preset` osm for OpenStreetMap's.")
            raise SitingError(text.format(**words))
        if size and not count:
            job.warn(tr("{size} has no effect, since no road of {layer} has such a limit.").format(**words))
        elif count and not size:
            job.info(
                tr("{layer}: {count:,} road(s) have a limit that counts once {size} is given.").format(
                    count=count, **words
                )
            )
    closed = rules.vehicle.exceeds(height, weight)
    if closed.any():
        text = tr("{layer}: {count:,} road(s) are too low or too weak for the vehicle.")
        job.info(text.format(layer=rules.layer, count=np.count_nonzero(closed)))
    return closed


def _log_ferries(ferry: np.ndarray, timed: np.ndarray, rules: RoadRules, job: Job) -> None:
    words = {"layer": rules.layer, "count": np.count_nonzero(ferry), "untimed": np.count_nonzero(ferry & ~timed)}
    if not rules.vehicle.ferries:
        if ferry.any():
            job.info(
                tr("{layer} has {count:,} ferry route(s) for vehicles, which `ferries` would use.").format(**words)
            )
    elif not rules.tags:
        text = tr(
            "`ferries` needs `road_preset` osm. In other layers a ferry is a line like any other: give it minutes, "
            "and name its class in `limited_classes`."
        )
        job.warn(text)
    elif not ferry.any():
        job.warn(tr("`ferries` has no effect, since {layer} has no route=ferry for vehicles.").format(**words))
    elif words["untimed"]:
        text = tr(
            "{layer}: {untimed:,} ferry route(s) have no duration, and take {speed:g} km/h unless they have a speed."
        )
        job.warn(text.format(speed=osm.FERRY_SPEED, **words))


def _limited(classes: Sequence[str], rules: RoadRules, job: Job) -> np.ndarray:
    if not rules.limited_classes:
        return np.zeros(len(classes), bool)
    if not (rules.class_field or rules.tags):
        raise SitingError(
            tr("`limited_classes` is given without `class_field`. Choose the field that holds the classes.")
        )
    named_once = list({name.casefold(): name for name in rules.limited_classes}.values())
    row = positions(list(classes), named_once)
    if unused := some_of(np.delete(named_once, np.unique(row[row >= 0]))):
        text = tr("No road has these classes of `limited_classes`: {unused}. The classes are: {classes}.")
        text = text.format(unused=unused, classes=some_of(sorted(set(classes) - {""}), 20))
        if (row < 0).all():
            raise SitingError(text)
        job.warn(text)
    return row >= 0


def _levels(rules: RoadRules) -> list[np.ndarray]:
    if not all(rules.level_fields):
        text = tr(
            "Give both `from_level_field` and `to_level_field`. If a line has one level, choose that field for both."
        )
        raise SitingError(text)
    return [np.nan_to_num(as_numbers(*field)) for field in rules.level_fields if field]


def _in_first_half(lines: Paths) -> np.ndarray:
    """For the start and the end of each segment, whether it is nearer to its line's first vertex than to its last."""
    starts, ends, path = lines._replace(owner=np.arange(len(lines.owner))).segments()
    length = lengths(starts, ends)
    whole = np.bincount(path, length, len(lines.owner))
    along = np.cumsum(length) - (np.cumsum(whole) - whole)[path]
    return np.column_stack([along - length, along]) < whole[path, None] / 2 - 1e-6


def _directions(way: SimpleNamespace, rules: RoadRules, job: Job) -> np.ndarray:
    """Whether each line is open forward, and backward."""
    is_open = np.column_stack([way.forward, way.backward])
    given = [as_text(value).casefold() for value in rules.direction_values]
    if rules.direction_field is None:
        if any(given):
            raise SitingError(tr("A value for a direction is given without `direction_field`. Choose that field."))
        return is_open
    if len(set(given) - {""}) < len(given) - given.count(""):
        text = tr(
            "`value_forward`, `value_backward`, `value_both` and `value_closed` repeat a value. Give each its own."
        )
        raise SitingError(text)
    column = [as_text(value) for value in rules.direction_field.values]
    meaning = positions(column, given)
    is_open[meaning >= 0] = _MEANINGS[meaning[meaning >= 0]]
    if others := [column[line] for line in np.flatnonzero(meaning < 0) if column[line]]:
        text = tr(
            "`direction_field`: {count:,} road(s) hold a value that is not `value_forward`, `value_backward`, "
            "`value_both` or `value_closed` and take the default direction: {values}."
        )
        job.warn(text.format(count=len(others), values=some_of(sorted(set(others)))))
    return is_open
