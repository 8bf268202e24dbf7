"""Vehicles, crews and shifts as people write them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..model import Fleet, Stations, Vehicle
from ..model.fleet import WEEK, as_kind, hours_of, vehicle_changes
from ..parsing import LONGEST, Field, as_list, as_numbers, as_texts, is_empty, positions
from ..runtime import Job, SitingError, some_of, tr

MOST_VEHICLES = 20_000
_MOST_RATIONED = 4
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_HOUR = r"(\d\d?)(?:[:.]?00)? *([ap]m)?"
_TO = r" *(?:-|–|to) *"
_SHIFT = re.compile(rf"(?:{_DAY}(?:{_TO}{_DAY})?)?[ :]*(?:{_HOUR}(?:{_TO}{_HOUR})?)?")
_ALWAYS = re.compile(r"24 ?(/ ?7|h[a-z]*)?|all|always")
_VEHICLE = re.compile(
    r"(?P<kind>[^():]*)(?:\((?=[^)])(?:(?P<crew>\d+)(?=\)|[,;])[,;]?)?(?P<shift>[^()]+)?\) *)?(?:: *(?P<most>\d{1,6}))?"
)
_CHANGE = re.compile(r"(?:(?P<add>\+|add(?=[ (]))|[-−]|remove(?=[ (])) *(?=[^ ])", re.IGNORECASE)
_LONGEST_ENTRY = 2000  # letters; a shift that records show may have many parts


def as_shift(text: str, where: str) -> np.ndarray:
    """The hours of the week in a text such as "7-19", "22-6" or "Mon-Fri 8-18, Sat 8-12". Empty is all of them."""
    if is_empty(text) or _ALWAYS.fullmatch(text.strip().lower()):
        return np.ones(WEEK, bool)
    hours = np.zeros(WEEK, bool)
    for entry in as_list(text) or [text]:
        match = _SHIFT.fullmatch(" ".join(entry.lower().split())) if len(entry) <= LONGEST else None
        ends = [match.group(3, 4), match.group(5, 6)] if match else []
        clock = [int(hour) % 12 + 12 * (half == "pm") if half else int(hour) for hour, half in ends if hour]
        if match is None or max(clock, default=0) > 24 or len(set(clock)) < len(clock):
            message = tr("{where} holds '{value}'. Give whole hours from 0 to 24, as in 7-19, 22-6 or Mon-Fri 8-18.")
            raise SitingError(message.format(where=where, value=entry))
        first, last = (_DAYS.index(match[1]), _DAYS.index(match[2] or match[1])) if match[1] else (0, 6)
        length = (clock[1] - clock[0] - 1) % 24 + 1 if len(clock) == 2 else 1 if clock else 24
        starts = 24 * (first + np.arange((last - first) % 7 + 1)) + (clock[0] if clock else 0)
        hours[(starts[:, None] + np.arange(length)) % WEEK] = True
    return hours


def shift_text(on_duty: np.ndarray) -> str:
    """The hours of the week as `as_shift` reads them; "" for all."""
    if on_duty.all():
        return ""
    days: dict[tuple[int, int], list[int]] = {}
    for start in np.flatnonzero(on_duty & ~np.roll(on_duty, 1)).tolist():
        end = start + int(np.argmin(np.roll(on_duty, -start)))
        # A shift of a day or more is told day by day.
        cuts = [start, *(range(start // 24 * 24 + 24, end, 24) if end - start >= 24 else ()), end]
        for first, last in zip(cuts, cuts[1:]):
            days.setdefault((first % 24, last % 24 or 24), []).append(first // 24 % 7)
    entries = []
    for (first, last), listed in days.items():
        for run in np.split(np.sort(listed), np.flatnonzero(np.diff(np.sort(listed)) > 1) + 1):
            named = "-".join(dict.fromkeys(_DAYS[day].title() for day in (run[0], run[-1]))) if len(run) < 7 else ""
            entries.append(f"{named} {first}-{last}".strip())
    return ", ".join(entries)


def as_vehicles(text: str, crew: int, where: str) -> tuple[Vehicle, ...]:
    """From "engine, ladder(3):1, ambulance(2, 7-19)": crew and shift, and after a colon how many stations get it."""
    vehicles = [_as_vehicle(entry, crew, where) for entry in _entries(text)]
    if sum(one.stations is not None for one in vehicles) > _MOST_RATIONED:
        message = tr("{where} rations more than {most} vehicles. List fewer.")
        raise SitingError(message.format(where=where, most=_MOST_RATIONED))
    return tuple(vehicles)


def _entries(text: str) -> list[str]:
    """A comma within brackets parts nothing."""
    entries = re.findall(rf"(?:\([^()]{{0,{_LONGEST_ENTRY}}}\)|[^,;\n])+", text)
    return [entry.strip() for entry in entries if entry.strip()]


def _as_vehicle(entry: str, crew: int, where: str) -> Vehicle:
    match = _VEHICLE.fullmatch(entry) if len(entry) <= _LONGEST_ENTRY else None
    if match is None or not 1 <= int(match["crew"] or 1) <= 100 or not _is_shift(match["shift"]):
        message = tr(
            "{where} holds '{value}'. List types as in engine, ladder(3), ambulance(2, 7-19), "
            "with any crew and shift in brackets."
        )
        raise SitingError(message.format(where=where, value=entry))
    most = int(match["most"]) if match["most"] else None
    hours = hours_of(as_shift(match["shift"] or "", where))
    return Vehicle(as_kind(match["kind"]), int(match["crew"] or crew), most, hours)


def _is_shift(text: str | None) -> bool:
    """A lone number is a slip in the crew, and not one hour."""
    return text is None or bool(re.search(rf"{_DAY}|\d[ap m]*{_TO}\d|{_ALWAYS.pattern}", text.lower()))


def listing(vehicles: Sequence[Vehicle]) -> str:
    """As `as_vehicles` reads it."""
    entries = []
    for one in vehicles:
        shift = f", {shift_text(one.on_duty)}" if one.hours else ""
        entries.append(f"{one.kind}({one.crew}{shift})" + ("" if one.stations is None else f":{one.stations}"))
    return ", ".join(entries)


@dataclass(frozen=True)
class Changes:
    """To a station's vehicles. One that is `removed` has the crew 0 where any will do."""

    added: tuple[Vehicle, ...]
    removed: tuple[Vehicle, ...]

    def made_to(self, own: Sequence[Vehicle]) -> tuple[Vehicle, ...] | None:
        """Those that stay, and then the added ones. None if one that is to go is not there."""
        left = list(own)
        for gone in sorted(self.removed, key=lambda one: (not one.hours, not one.crew)):
            alike = [at for at, one in enumerate(left) if one.kind == gone.kind and gone.crew in (0, one.crew)]
            alike = [at for at in alike if left[at].hours == gone.hours] or ([] if gone.hours else alike)
            if not alike:
                return None
            del left[alike[-1]]
        return (*left, *self.added)


def as_changes(text: str, crew: int, where: str) -> Changes | None:
    """From "add ladder(3), remove engine", or the same with + and -. None if it just lists vehicles."""
    verbs = [(entry, _CHANGE.match(entry)) for entry in _entries(text)]
    if not any(verb for _, verb in verbs):
        return None
    added, removed = list[Vehicle](), list[Vehicle]()
    for entry, verb in verbs:
        if verb is None:
            message = tr(
                "{where} holds '{value}' among changes. Put add or remove before each vehicle, or before none."
            )
            raise SitingError(message.format(where=where, value=entry))
        if verb["add"]:
            added.append(_as_vehicle(entry[verb.end() :], crew, where))
        else:
            removed.append(_as_vehicle(entry[verb.end() :], 0, where))
    return Changes(tuple(added), tuple(removed))


def changes_between(before: Sequence[Vehicle], after: Sequence[Vehicle]) -> str:
    """As `as_changes` reads it; "" if there are none."""
    added, removed = vehicle_changes(before, after)
    return ", ".join([f"remove {listing([one])}" for one in removed] + [f"add {listing([one])}" for one in added])


def as_fleet(
    station: Field,
    kind: Field | None,
    crew: Field | None,
    shift: Field | None,
    names: Sequence[Sequence[str]],
    usual_crew: int,
) -> Fleet:
    """From a row per vehicle. `names` has each station's names. Blank rows are passed over."""
    blank = [""] * len(station.values)
    texts = [as_texts(field.values) if field else blank for field in (station, kind, crew, shift)]
    rows = [at for at, row in enumerate(zip(*texts)) if any(row)]
    called, kinds, _, shifts = ([column[at] for at in rows] for column in texts)
    owners = {(name, at) for at, each in enumerate(names) for name in each}
    known, owner = zip(*sorted(owners)) if owners else ((), ())
    found = positions(called, list(known))
    if unknown := some_of(dict.fromkeys(called[at] or "NULL" for at in np.flatnonzero(found < 0))):
        text = tr("{field} has stations not among today's: {unknown}. Use {known}, or another `existing_id_field`.")
        if not (unknown + "".join(known)).isascii():
            text += " " + tr("If letters look wrong, set the layer's encoding.")
        raise SitingError(text.format(field=station.where, unknown=unknown, known=some_of(known)))
    repeated = Counter(name.casefold() for name in known)
    if twins := some_of({known[at] for at in found if repeated[known[at].casefold()] > 1}):
        text = tr("Several stations are called {names}. Give each its own name, for `fleet`.")
        raise SitingError(text.format(names=twins))
    crews = np.full(len(rows), usual_crew)
    if crew:
        crews = np.nan_to_num(as_numbers(*crew)[rows], nan=usual_crew)
        remedy = tr("Give each crew as a whole number from 1 to 100, and leave out unstaffed vehicles.")
        crew.refuse(crews[(crews < 1) | (crews > 100) | (crews % 1 != 0)], remedy)
    hours = {text: as_shift(text, shift.where if shift else "") for text in set(shifts)}
    on_duty = np.array([hours[text] for text in shifts], bool).reshape(-1, WEEK)
    kinds = ["" if is_empty(each) else each for each in kinds]
    return Fleet.of(np.array(owner, np.int64)[found], kinds, crews, on_duty)


def new_vehicles(
    listed: Sequence[Vehicle], units: int, crew: int, wanted: Collection[str], stations: Stations, job: Job
) -> tuple[Vehicle, ...]:
    """Those `listed`, or else `units` of each type that objectives have `wanted`, or of today's commonest."""
    today = Counter(stations.fleet.kind)
    if listed and units != 1:
        raise SitingError(tr("`new_units` and `new_types` are both given. List a type twice for two of it."))
    known = {*today, *(one.kind for one in listed)}
    if lacking := some_of(sorted(set(wanted) - known)) if known else "":
        text = tr("No vehicle is of the type {lacking}. The types are: {known}. Give them in `fleet` or `new_types`.")
        raise SitingError(text.format(lacking=lacking, known=some_of(sorted(known - {""})) or tr("none")))
    kinds = sorted(wanted) or [kind for kind, _ in today.most_common(1)] or [""]
    vehicles = tuple(listed) or tuple(Vehicle(kind, crew) for kind in kinds for _ in range(units))
    if vehicles != (Vehicle(),):
        text = tr("A new station has these vehicles, with their crews: {vehicles}.")
        job.info(text.format(vehicles=listing(vehicles)))
    return vehicles
