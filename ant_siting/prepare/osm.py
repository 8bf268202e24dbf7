"""What OpenStreetMap's tags say of a road, as GDAL, QuickOSM and Geofabrik's shapefiles deliver them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .values import as_text

SPEED_UNITS = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "kmph": 1.0, "km/hr": 1.0, "mph": 1.609344, "knots": 1.852}

# km/h where no limit is mapped. A class that is not here is not driven.
TYPICAL_SPEEDS = {
    "motorway": 90,
    "trunk": 70,
    "primary": 55,
    "secondary": 50,
    "tertiary": 40,
    "motorway_link": 50,
    "trunk_link": 45,
    "primary_link": 40,
    "secondary_link": 35,
    "tertiary_link": 30,
    "unclassified": 35,
    "residential": 30,
    "road": 30,
    "busway": 30,
    "service": 20,
    "living_street": 10,
    **dict.fromkeys(("track", "track_grade1", "track_grade2", "track_grade3"), 15),
}
_EMERGENCY_LANE = 10.0  # km/h on a path that is open to emergency vehicles
_ACCESS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_TAGS = (
    *("highway", "fclass", "oneway", "oneway:emergency", "junction", "service", "bridge", "tunnel", "motorroad"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward", *_ACCESS),
)
_BAGS = ("other_tags", "all_tags")
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')  # hstore, or JSON
_LIMIT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|knots)?")
_OPEN = ("yes", "designated", "permissive", "destination", "official")
_NO = ("", "no", "false", "0", "f")


class Way(NamedTuple):
    highway: str
    typical: float  # km/h; 0 if the class is not driven
    barred: bool
    forward: bool
    backward: bool
    forward_limit: float  # km/h; NaN if unknown
    backward_limit: float
    frontage: bool


def tag_fields(fields: Sequence[str]) -> dict[str, str]:
    """A layer's fields by tag. Empty if it does not look like OpenStreetMap data."""
    names = {name.lower().replace(":", "_"): name for name in fields}
    found = {tag: names[tag.replace(":", "_")] for tag in _TAGS + _BAGS if tag.replace(":", "_") in names}
    return found if found.keys() & {"highway", "fclass", *_BAGS} else {}


def ways(columns: Mapping[str, Sequence[Any]]) -> Iterator[Way]:
    """From the columns of `tag_fields`."""
    keys = [key for key in _BAGS + _TAGS if key in columns]
    known: dict[tuple[tuple[str, str], ...], Way] = {}
    for values in zip(*(columns[key] for key in keys)):
        tags = {}
        for key, value in zip(keys, values):
            if key in _BAGS:
                pairs = value.items() if isinstance(value, dict) else _PAIR.findall(as_text(value))
                tags.update({tag: as_text(text).lower() for tag, text in pairs if tag in _TAGS})
            elif as_text(value):
                tags[key] = as_text(value).lower()
        alike = tuple(tags.items())
        if alike not in known:
            known[alike] = _way(tags)
        yield known[alike]


def speed_limit(text: str) -> float:
    """The lowest number of a maxspeed such as "50;30 mph". NaN for "signals", "DE:urban" and the like."""
    limits = [float(digits.replace(",", ".")) * SPEED_UNITS.get(unit, 1.0) for digits, unit in _LIMIT.findall(text)]
    return min((limit for limit in limits if limit > 0), default=math.nan)


def _way(tags: dict[str, str]) -> Way:
    highway = tags.get("highway") or tags.get("fclass", "")
    for_us = tags.get("emergency") in _OPEN or tags.get("service") == "emergency_access"
    access = next((tags[key] for key in _ACCESS if tags.get(key)), "")
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway:emergency") or tags.get("oneway") or ("yes" if implied else "no")
    lane = for_us and highway not in ("", "steps", "proposed", "construction")
    raised_or_sunk = any(tags.get(key, "") not in _NO for key in ("bridge", "tunnel", "motorroad"))
    return Way(
        highway,
        TYPICAL_SPEEDS.get(highway, _EMERGENCY_LANE if lane else 0.0),
        barred=access in ("no", "private") and not for_us,
        forward=oneway not in ("-1", "reverse", "t"),  # Geofabrik writes F for forward and T for backward
        backward=oneway not in ("yes", "true", "1", "f"),
        forward_limit=speed_limit(tags.get("maxspeed:forward") or tags.get("maxspeed", "")),
        backward_limit=speed_limit(tags.get("maxspeed:backward") or tags.get("maxspeed", "")),
        frontage=not (highway == "motorway" or highway.endswith("_link") or raised_or_sunk),
    )
