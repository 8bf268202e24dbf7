"""Signs that a road layer needs a setting that was not given."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable

import numpy as np

from ...runtime import some_of, tr
from ..values import as_text
from .rules import RoadRules

_LEVEL = re.compile(
    r"(f|t|from|to|start|end|begin|ref|nref)_?(z_?lev\w*|elev\w*|level|lvl|z|grade\w*)|z_?lev\w*_(from|to)"
)
_MINUTES = re.compile(r"(ft|tf|fwd|bwd|forward|backward)_?(min\w*|time)|minutes(_\w+)?")
_DIRECTION = re.compile(r"one_?way\w*|dir_?travel|traf+(ic)?_?dir\w*")
_CLASS = re.compile(r".*(class|type|layer|fcc|frc|categ|highway).*")
_FREEWAY = re.compile(r"freeway|motorway|interstate|expressway|autobahn|autoroute|ramp|slip road|^s1100$|^s1630$")


def hints(rules: RoadRules, fields: Sequence[str], values_of: Callable[[str], Iterable[Any]]) -> Iterator[str]:
    """For a layer that is not OpenStreetMap's. `values_of` gives some of a field's distinct values."""

    def named_like(pattern: re.Pattern[str]) -> list[str]:
        return [name for name in fields if pattern.fullmatch(name.lower())]

    unused = (
        (_LEVEL, rules.level_fields, tr("give `from_level_field` and `to_level_field`, or roads join at overpasses")),
        (_MINUTES, rules.minutes_fields, tr("give `forward_minutes_field` and `backward_minutes_field` to go by them")),
        (_DIRECTION, [rules.direction_field], tr("give `direction_field`, or one-ways are driven both ways")),
    )
    for pattern, given, advice in unused:
        telling = [name for name in named_like(pattern) if not any(given) and _says_anything(values_of(name))]
        if telling:
            yield tr("{layer} has the field(s) {names}: {advice}.").format(
                layer=rules.layer, names=some_of(telling), advice=advice
            )
    for name in () if rules.limited_classes else named_like(_CLASS):
        if found := sorted(text for text in map(as_text, values_of(name)) if _FREEWAY.search(text.lower())):
            text = tr(
                "{layer} has roads whose {name} is {classes}. Stations and demand tie to them as to any street, "
                "unless you name them in `limited_classes`, with that field as `class_field`."
            )
            yield text.format(layer=rules.layer, name=name, classes=some_of(found))
            break
    if rules.speed_field and rules.speed_unit == "kmh" and _in_miles(rules.speed_field.values, rules.speed_field.where):
        yield tr("{field} looks like miles per hour. If it is, set `speed_unit` to mph.").format(
            field=rules.speed_field.where
        )


def _says_anything(values: Iterable[Any]) -> bool:
    return bool({as_text(value).lower() for value in values} - {"", "0", "no", "false", "b", "both"})


def _in_miles(values: Sequence[Any], where: str) -> bool:
    """Limits in km/h are mostly whole tens, where American ones end in 5."""
    texts = (as_text(value) for value in values[:: 1 + len(values) // 5000])
    speeds = np.array([float(text) for text in texts if re.fullmatch(r"[1-9]\d*(\.\d+)?", text)])
    posted = len(speeds) >= 10 and not (speeds % 5).any() and np.quantile(speeds, 0.99) <= 85
    return len(speeds) > 0 and ("mph" in where.lower() or bool(posted and np.mean(speeds % 10 == 5) > 0.5))
