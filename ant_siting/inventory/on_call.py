"""On-call crews as a fleet's table gives them: their own turnout, and their chance of being available."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..model import Fleet
from ..model.fleet import WEEK
from ..parsing import Field, as_numbers, as_texts, is_empty, named_like
from ..runtime import SitingError, tr
from .station_records import station_turnouts
from .vehicle_lists import as_shift, shift_text

# `bare` headings.
TURNOUT = r"turnout(time)?(in)?(min|mins|minutes)?"
AVAILABLE = r"(crew)?availab(le|ility)(share|chance|pct|percent)?"
_ENTRY = re.compile(
    r"[\s,;]*(?:(?P<hours>[^%=;]*?)\s*(?:=|:(?!00))\s*)?(?P<chance>\d*[.,]?\d+)\s*(?P<percent>%?)\s*(?:[,;]|$)"
)
_LONGEST_CELL = 5000  # letters


def on_call_columns(columns: Mapping[str, Sequence[Any]]) -> dict[str, str]:
    """The headings of "turnout" and "available". Under the second, yes and no or a date are no chances."""
    found = dict(zip(["turnout"], named_like(TURNOUT, columns)))
    for name in named_like(AVAILABLE, columns):
        texts = as_texts(columns[name])
        if any(re.search(r"%|(?<![\d.,])0?[.,]\d|^(?!0$|1$)\d{1,3}([.,]\d+)?$", text) for text in texts):
            found.setdefault("available", name)
    return found


def with_on_call(fleet: Fleet, turnout: Field | None, available: Field | None) -> Fleet:
    """Each field has a cell for each of its vehicles. An empty one is a crew like any other."""
    if turnout:
        fleet = fleet._replace(turnout=np.nan_to_num(station_turnouts(turnout), nan=-1.0))
    if available:
        texts = as_texts(available.values)
        chances = {text: as_chances(text, available.where) for text in set(texts)}
        fleet = fleet._replace(available=np.array([chances[text] for text in texts]).reshape(-1, WEEK))
    return fleet


def as_chances(text: str, where: str) -> np.ndarray:
    """By the hour of the week, from "0.8", "80%" or "Mon-Fri 8-18: 40%; 90%". One with no hours is for all others."""
    if is_empty(text):
        return np.ones(WEEK)
    chances, otherwise, at = np.full(WEEK, np.nan), np.nan, 0
    while at < len(text) <= _LONGEST_CELL and (entry := _ENTRY.match(text, at)):
        chance = as_numbers([entry["chance"].replace(",", ".")], where)[0] / (100 if entry["percent"] else 1)
        if entry["hours"]:
            chances[as_shift(entry["hours"], where)] = chance
        elif np.isnan(otherwise):
            otherwise = chance
        else:
            break
        at = entry.end()
    chances[np.isnan(chances)] = otherwise
    if at < len(text) or not (chances <= 1).all():
        message = tr(
            "{where} holds '{value}'. Give the chance that the crew is available as in 0.8 or 80%, or for some hours "
            "and then all others, as in Mon-Fri 8-18: 40%; 90%."
        )
        raise SitingError(message.format(where=where, value=text[:100]))
    return chances


def chances_text(chances: np.ndarray) -> str:
    """As `as_chances` reads it; "" for a crew that is always there."""
    values, hours = np.unique(chances, return_counts=True)
    usual = values[hours.argmax()]
    own = [f"{shift_text(chances == one)}: {100 * one:g}%" for one in values if one != usual]
    return "; ".join([*own, f"{100 * usual:g}%"]) if values[0] < 1 else ""
