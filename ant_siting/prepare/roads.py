"""From a road layer's attributes to a speed in each direction."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..geometry import Paths
from ..runtime import Job, SitingError, named, some_of, tr
from ..travel.roads import Roads
from . import osm
from .ids import positions
from .values import Field, as_numbers, as_text

_TOO_FAST = 200  # km/h
_OSM_ONLY = re.compile(r"(?i)signals|variable|walk|unposted|unknown|[a-z-]+:.*|.*\d\s*(mph)?\s*[;|].*")
_MEANINGS = np.array([(True, False), (False, True), (True, True)])


class RoadRules(NamedTuple):
    """How to read a layer's lines. Each field has a value for each line."""

    layer: str  # as messages name it
    tags: Mapping[str, Sequence[Any]] | None = None  # the columns of `osm.tag_fields`, if those are to be read
    speed_field: Field | None = None
    class_field: Field | None = None
    class_speeds: Sequence[Sequence[str]] = ()  # rows of a class and its speed
    default_speed: float = 50.0
    speed_factor: float = 1.0
    direction_field: Field | None = None
    direction_values: Sequence[str] = ("", "", "")  # for forward, backward and both
    default_direction: str = "both"


def drivable(lines: Paths, count: int, rules: RoadRules, job: Job) -> Roads:
    """The segments of `count` lines."""
    for name in ("default_speed", "speed_factor"):
        if getattr(rules, name) <= 0:
            raise SitingError(tr("{key} is 0, so no vehicle would move. Use a number above 0.").format(key=named(name)))
    # Each of these has a row per line, and a column for forward and one for backward.
    is_open = np.tile([rules.default_direction != "backward", rules.default_direction != "forward"], (count, 1))
    limit, default = np.full((count, 2), np.nan), np.full(count, rules.default_speed)
    classes = rules.class_field.values if rules.class_field else []
    barred, frontage = np.zeros(count, bool), np.ones(count, bool)
    if rules.tags:
        ways = list(osm.ways(rules.tags))
        is_open = np.array([(way.forward, way.backward) for way in ways])
        limit = np.array([(way.forward_limit, way.backward_limit) for way in ways])
        default = np.array([way.typical for way in ways], float)
        barred, frontage = np.array([(way.barred, way.frontage) for way in ways]).T
        classes = classes or [way.highway for way in ways]
    by_class = _class_speeds(rules)
    of_class = _speeds_by_class(classes, by_class, rules, job) if by_class else np.full(count, np.nan)
    driven = ~barred & (np.where(np.isnan(of_class), default, of_class) > 0)
    own = _own_speeds(rules.speed_field) if rules.speed_field else np.full(count, np.nan)
    given = np.where(own > 0, own, of_class)[:, None]
    speed = np.where(given > 0, given, limit)
    _log_speeds(rules, driven, own, speed, job)
    speed = np.where(speed > 0, speed, default[:, None]) * rules.speed_factor
    _set_directions(rules, is_open, job)

    starts, ends, owner = lines.segments()
    forward, backward = (speed * is_open * driven[:, None])[owner].T
    return Roads(starts, ends, forward, backward, frontage[owner])


def _class_speeds(rules: RoadRules) -> dict[str, float]:
    speeds: dict[str, float] = {}
    for row, (name, text) in enumerate(rules.class_speeds, 1):
        if name or text:
            where = tr("`class_speeds`, row {row}").format(row=row)
            speed = as_numbers([text], where, osm.SPEED_UNITS)[0]
            if not speed >= 0:
                raise SitingError(tr("{where} has no speed. Give km/h, or 0 for not drivable.").format(where=where))
            if speeds.setdefault(name.casefold(), speed) != speed:
                text = tr("{where} gives '{name}' a second speed. Keep one row a class.")
                raise SitingError(text.format(where=where, name=name))
    if speeds and not (rules.tags or rules.class_field):
        raise SitingError(tr("`class_speeds` is given without `class_field`. Choose the field that holds the classes."))
    if rules.class_field and not speeds:
        raise SitingError(tr("`class_field` is given without `class_speeds`. Add a row with a speed for each class."))
    return speeds


def _speeds_by_class(classes: list, by_class: dict[str, float], rules: RoadRules, job: Job) -> np.ndarray:
    names = np.array([as_text(name) for name in classes], object)
    row = positions(names.tolist(), list(by_class))
    row[names == ""] = list(by_class).index("") if "" in by_class else -1  # a row may be for roads of no class
    lacking = some_of(name or "NULL" for name in sorted(set(names[row < 0])))
    if (row < 0).all():
        text = tr("`class_speeds` names none of the roads' classes: {classes}. Use those, or another `class_field`.")
        raise SitingError(text.format(classes=lacking))
    if lacking and not rules.tags:
        job.warn(tr("`class_speeds` has no row for these classes of road: {classes}.").format(classes=lacking))
    if unused := some_of(sorted(np.delete(list(by_class), np.unique(row[row >= 0])))):
        job.info(tr("No road has these classes of `class_speeds`: {classes}.").format(classes=unused))
    return np.array([*by_class.values(), np.nan])[row]


def _own_speeds(field: Field) -> np.ndarray:
    """They may be OpenStreetMap's maxspeed, with its words and lists."""
    special = {text: osm.speed_limit(text) for text in set(map(as_text, field.values)) if _OSM_ONLY.fullmatch(text)}
    rows = {row: special[text] for row, text in enumerate(map(as_text, field.values)) if text in special}
    speeds = as_numbers(
        [None if row in rows else v for row, v in enumerate(field.values)], field.where, osm.SPEED_UNITS
    )
    speeds[list(rows)] = list(rows.values())
    return speeds


def _log_speeds(rules: RoadRules, driven: np.ndarray, own: np.ndarray, speed: np.ndarray, job: Job) -> None:
    values = {"layer": rules.layer, "total": len(driven), "default": rules.default_speed}
    lacking = np.count_nonzero(driven & np.isnan(speed).all(axis=1))
    if not driven.all():
        text = tr("{layer}: {count:,} of {total:,} lines are left out, as their class or access bars vehicles.")
        job.info(text.format(count=np.count_nonzero(~driven), **values))
    if rules.tags:
        if lacking:
            text = tr("{layer}: {count:,} road(s) have no speed limit and take a typical speed for their class.")
            job.info(text.format(count=lacking, **values))
    elif not (rules.speed_field or rules.class_field):
        job.info(tr("{layer}: every road takes `default_speed`, {default:g} km/h.").format(**values))
    elif lacking:
        text = tr(
            "{layer}: {count:,} of {total:,} roads have no speed above 0 and take `default_speed`, {default:g} km/h."
        )
        job.warn(text.format(count=lacking, **values))
    by_class = np.count_nonzero(driven & ~(own > 0)) - lacking
    if rules.speed_field and rules.class_field and by_class:
        text = tr("{layer}: {count:,} road(s) have no speed above 0 in `speed_field` and take their class's.")
        job.info(text.format(count=by_class, **values))
    too_fast = np.count_nonzero(driven & (speed > _TOO_FAST).any(axis=1))
    if too_fast:
        text = tr("{layer}: {count:,} road(s) are faster than {limit} km/h. If that is a code for unknown, empty it.")
        job.warn(text.format(count=too_fast, limit=_TOO_FAST, **values))


def _set_directions(rules: RoadRules, is_open: np.ndarray, job: Job) -> None:
    given = [as_text(value).casefold() for value in rules.direction_values]
    if rules.direction_field is None:
        if any(given):
            raise SitingError(tr("A value for a direction is given without `direction_field`. Choose that field."))
        return
    if len(set(given) - {""}) < len(given) - given.count(""):
        raise SitingError(tr("`value_forward`, `value_backward` and `value_both` repeat a value. Give each its own."))
    column = [as_text(value) for value in rules.direction_field.values]
    meaning = positions(column, given)
    is_open[meaning >= 0] = _MEANINGS[meaning[meaning >= 0]]
    if others := [column[line] for line in np.flatnonzero(meaning < 0) if column[line]]:
        text = tr(
            "`direction_field`: {count:,} road(s) hold a value that is not `value_forward`, `value_backward` or "
            "`value_both` and take the default direction: {values}."
        )
        job.warn(text.format(count=len(others), values=some_of(sorted(set(others)))))
