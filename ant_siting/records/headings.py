"""Which column of an export is which. A heading only makes a candidate: the first rows must bear it out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, product
from typing import Any, Optional

import numpy as np

from ..parsing import Field, as_texts, bare, coded, is_empty, named_like
from ..runtime import Job, SitingError
from .stamps import DAY, Stamps, read_stamps
from .usual_headings import CARE_HEADINGS, DATE_HEADINGS, LABEL_HEADINGS, STAMP_HEADINGS

Rows = Mapping[str, Sequence[Any]]  # each column's first cells, by its heading
_Choice = tuple[Optional[str], ...]  # a heading for each stamp

_MOST_CANDIDATES = 4  # for one stamp
_MOST_KINDS = 60  # of classes, or of types of vehicle
_MOST_VEHICLES = 20  # of an average incident
_LONGEST_LAG = 3600.0  # seconds between two stamps of the typical run, up to its arrival
_LONGEST_JOB = 8 * 3600.0
_LONGEST_STAY = 3 * 3600.0  # on scene, and on to the hospital
_MINUTES = re.compile(r"[1-9]\d{0,2}([.,]\d+)?|0([.,]0+)?")  # as no stamp is written, bar some of the small hours
_FEWEST_INCIDENTS = 10  # with several vehicles, to tell what those have in common
_OF_INCIDENT = re.compile("first|1st|last|^lu|close|einsatzende")


def has_stamp_headings(headings: Sequence[str]) -> bool:
    """Whether they name an arrival and an earlier stamp, as only an export's do. No row need be read for it."""
    named = {stamp for stamp, patterns in STAMP_HEADINGS.items() if _ranked(patterns, headings)}
    return "arrived" in named and bool(named & {"received", "dispatched", "enroute"})


def recognised(rows: Rows) -> dict[str, str]:
    """The heading for each setting that is plain, such as `arrived_field`. Where two fit as well, neither is taken."""
    found: dict[str, str] = {}
    for role, patterns in LABEL_HEADINGS.items():
        if heading := _label(role, patterns, rows, found):
            found[role] = heading
    ids = [one for one in as_texts(rows.get(found.get("incident_id", ""), [])) if one]
    is_by_vehicle = len(set(ids)) < 0.9 * len(ids)
    stamps = _stamps({name: cells for name, cells in rows.items() if not (is_by_vehicle and _of_incident(name))})
    found |= stamps | _care(rows, stamps)
    opening = _read(rows[next(iter(stamps.values()))]) if stamps else None
    if opening is not None and np.isnan(opening.day).all():
        dates = [name for name in _ranked(DATE_HEADINGS, rows) if _holds_dates(_read(rows[name]))]
        found |= {"date": dates[0]} if dates else {}
    return {f"{role}_field": heading for role, heading in found.items()}


def stamps_follow(earlier: Sequence[Any], cells: Sequence[Any]) -> bool:
    """Whether these cells are stamps that come soon after the `earlier` ones of their rows, and no durations."""
    filled = [text for text in as_texts(cells) if not is_empty(text)]
    if 2 * sum(map(bool, map(_MINUTES.fullmatch, filled))) >= len(filled) + filled.count("0"):
        return False
    start, end = _read(earlier), _read(cells)
    if start is None or end is None:
        return False
    clocks = [np.where(one.seconds > 0, one.seconds - np.nan_to_num(one.offset), np.nan) for one in (start, end)]
    return bool(np.isfinite(clocks[0] + clocks[1]).any()) and _lag(*clocks) <= _LONGEST_STAY


def _care(rows: Rows, stamps: Mapping[str, str]) -> dict[str, str]:
    """The stamps of leaving the scene and of reaching the hospital, where they follow the arrival among `stamps`."""
    found: dict[str, str] = {}
    for role, patterns in CARE_HEADINGS.items() if "arrived" in stamps else ():
        fitting = (name for name in _ranked(patterns, rows) if stamps_follow(rows[stamps["arrived"]], rows[name]))
        if (heading := next(fitting, "")) and (role == "scene" or "cleared" in stamps):
            found[role] = heading
    return found


def _ranked(patterns: Sequence[str], headings: Iterable[str]) -> dict[str, int]:
    """The headings that fit, the best first, each with the position of its first pattern."""
    ranks: dict[str, int] = {}
    for rank, pattern in enumerate(patterns):
        for heading in named_like(pattern, headings):
            ranks.setdefault(heading, rank)
    return ranks


def _of_incident(heading: str) -> bool:
    """Such as the first unit's arrival, which on a vehicle's row is not that vehicle's."""
    return bool(_OF_INCIDENT.search(bare(heading)))


def _label(role: str, patterns: Sequence[str], rows: Rows, found: Mapping[str, str]) -> str:
    known = {other: as_texts(rows[heading]) for other, heading in found.items()}
    for pattern in patterns:
        fitting = [name for name in named_like(pattern, rows) if _bears_out(role, as_texts(rows[name]), known)]
        if fitting:  # a number and a key that group the rows alike are as good as one
            return fitting[0] if len({coded(rows[name])[1].tobytes() for name in fitting}) == 1 else ""
    return ""


def _bears_out(role: str, texts: list[str], known: Mapping[str, list[str]]) -> bool:
    """Whether a column's cells can be of this role, beside the columns that are `known` by theirs."""
    filled = [text for text in texts if not is_empty(text)]
    kinds = len(set(filled))
    if 2 * len(filled) <= len(texts):
        return False
    if role == "incident_id":
        return kinds * _MOST_VEHICLES >= len(filled) and _mostly_numbered(filled)
    if role == "call_sign":
        is_list = sum("," in text or ";" in text for text in filled) > len(filled) / 10
        return _mostly_numbered(filled) and not is_list
    if role == "call_crew":
        return all(re.fullmatch(r"1?\d", text) for text in filled)
    if role == "call_class":
        return kinds <= _MOST_KINDS
    stays_with_vehicle = _share_as_usual(known.get("call_sign", []), texts) >= 0.85
    if role == "call_type":
        return kinds <= _MOST_KINDS and stays_with_vehicle
    return stays_with_vehicle and not _is_shared_by_incident(known.get("incident_id", []), texts)


def _mostly_numbered(texts: list[str]) -> bool:
    return 2 * sum(any(map(str.isdigit, text)) for text in texts) > len(texts)


def _share_as_usual(groups: list[str], texts: list[str]) -> float:
    """Of the rows, those that have their group's commonest text. 1 if there are no groups."""
    counts = Counter((group, text.casefold()) for group, text in zip(groups, texts) if group and text)
    commonest = {group: count for (group, _), count in reversed(counts.most_common())}
    return sum(commonest.values()) / sum(counts.values()) if counts else 1.0


def _is_shared_by_incident(ids: list[str], texts: list[str]) -> bool:
    """Whether an incident's vehicles all have the same, as they do with the station in whose area it is."""
    several = {one for one, count in Counter(ids).items() if one and count > 1}
    pairs = {(one, text) for one, text in zip(ids, texts) if one in several}
    return len(several) >= _FEWEST_INCIDENTS and len(pairs) == len(several)


def _read(cells: Sequence[Any]) -> Stamps | None:
    """None if they are no stamps. Any order of day and month will do, since only the clock is compared."""
    for order in ("auto", "day_first"):
        with suppress(SitingError):
            return read_stamps({"received": Field(list(cells), "")}, order, Job())["received"]
    return None


def _holds_dates(stamps: Stamps | None) -> bool:
    return stamps is not None and bool(np.isfinite(stamps.day).any())


def _clock_of(cells: Sequence[Any]) -> np.ndarray | None:
    """Seconds, in UTC where an offset is written. None for dates alone, and for durations such as 00:04:30."""
    stamps = _read(cells)
    if stamps is None or not (stamps.seconds > 0).any():
        return None
    if not _holds_dates(stamps) and np.nanmedian(stamps.seconds) < _LONGEST_LAG / 2:
        return None
    return stamps.seconds - np.nan_to_num(stamps.offset)


def _stamps(rows: Rows) -> dict[str, str]:
    """The best-named columns whose times follow each other as a run's do, in that order."""
    ranks = [_ranked(patterns, rows) for patterns in STAMP_HEADINGS.values()]
    read = {name: _clock_of(rows[name]) for own in ranks for name in own}
    clocks = {name: clock for name, clock in read.items() if clock is not None}
    lags = {(one, other): _lag(clocks[one], clocks[other]) for one, other in product(clocks, repeat=2) if one != other}
    options = [[*[name for name in own if name in clocks][:_MOST_CANDIDATES], None] for own in ranks]
    worth = {
        choice: sum(10 - own[name] for own, name in zip(ranks, choice) if name)
        for choice in product(*options)
        if _is_a_run(choice, lags)
    }
    most = max(worth.values())
    best = [choice for choice, value in worth.items() if value == most]
    return {stamp: names[0] for stamp, names in zip(STAMP_HEADINGS, zip(*best)) if names[0] and len(set(names)) == 1}


def _lag(earlier: np.ndarray, later: np.ndarray) -> float:
    """The median seconds by the clock from one to the other; 0 if no row has both."""
    lags = (later - earlier) % DAY
    return float(np.nanmedian(lags)) if np.isfinite(lags).any() else 0.0


def _is_a_run(choice: _Choice, lags: Mapping[tuple[str, str], float]) -> bool:
    _, dispatched, enroute, arrived, cleared = choice
    # "Response" is the call in some systems and the arrival in others, so it must lie between its neighbours.
    is_vague = enroute and re.fullmatch(STAMP_HEADINGS["enroute"][-1], bare(enroute))
    if enroute and is_vague and not (dispatched and arrived and lags.get((enroute, arrived))):
        return False
    pairs = combinations(filter(None, choice), 2)
    return all(lags.get(pair, np.inf) <= (_LONGEST_JOB if pair[1] == cleared else _LONGEST_LAG) for pair in pairs)
