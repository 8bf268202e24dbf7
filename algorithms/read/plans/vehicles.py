"""The vehicles that the rows of PROPOSED give to a station."""

from __future__ import annotations

from itertools import cycle, islice
from typing import Union

import numpy as np

from ....ant_siting.inventory.station_records import vehicle_counts
from ....ant_siting.inventory.vehicle_lists import Changes, as_changes, as_vehicles
from ....ant_siting.model import Vehicle
from ....ant_siting.parsing import Field, as_numbers, as_text, is_empty
from ....ant_siting.parsing.plan_actions import ADD, STAFF
from ....ant_siting.runtime import SitingError, some_of, tr
from ....ant_siting.scoring import Problem
from ...spec import Spec
from .rows import PlanRows

Listed = Union[None, int, tuple[Vehicle, ...], Changes]  # nothing, how many, which, or which come and go
MOST_UNITS = 1000


def in_turn(vehicles: tuple[Vehicle, ...], units: int) -> tuple[Vehicle, ...]:
    """So many, starting again from the first when these run out."""
    return tuple(islice(cycle(vehicles), units))


def staffed(listed: Listed, own: tuple[Vehicle, ...], usual: tuple[Vehicle, ...]) -> tuple[Vehicle, ...] | None:
    """What a row leaves a station with. None if it takes away a vehicle that is not among the station's `own`.

    A number goes through those in turn, or else through a new station's `usual` ones.
    """
    if isinstance(listed, Changes):
        return listed.made_to(own)
    if isinstance(listed, int):
        return in_turn(own or usual, listed)
    return own if listed is None else listed


def unrationed(usual: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    """A new station's own. Those that are rationed go only where they are listed."""
    return tuple(one for one in usual if one.stations is None)


def as_listed(text: str, crew: int, where: str) -> tuple[Vehicle, ...] | Changes | None:
    """None where the text says nothing."""
    if text == "0" or is_empty(text):
        return () if text == "0" else None
    return as_changes(text, crew, where) or as_vehicles(text, crew, where) or None


def read_vehicles(spec: Spec, problem: Problem, rows: PlanRows) -> list[Listed]:
    """For each row. Only with ACTION_FIELD may some rows count their vehicles and others list them."""
    is_rationed = problem.rations and (rows.actions == ADD).any()
    if (rows.units and rows.types and not rows.action) or (is_rationed and not rows.types):
        text = tr(
            "Say which vehicles each proposed site has with PROPOSED_TYPES_FIELD, and clear PROPOSED_UNITS_FIELD."
        )
        raise SitingError(text)
    if rows.units and not rows.action:
        return vehicle_counts(rows.units, spec.job, len(problem.new_vehicles)).tolist()
    numbers = _counts(rows, _of_stations(rows, rows.units)) if rows.units else [None] * len(rows)
    listed = _lists(spec, problem, rows, _of_stations(rows, rows.types)) if rows.types else [None] * len(rows)
    pairs = list(zip(numbers, listed))
    both = [(at, count, own) for at, (count, own) in enumerate(pairs) if count is not None and own is not None]
    if odd := [at for at, count, own in both if isinstance(own, Changes) or count != len(own)]:
        text = tr(
            "{rows} list another number of vehicles in PROPOSED_TYPES_FIELD than PROPOSED_UNITS_FIELD gives. "
            "List a type twice for two of it, or clear one of the two values."
        )
        raise rows.refusal(text, odd)
    return [count if own is None else own for count, own in pairs]


def _of_stations(rows: PlanRows, field: Field) -> Field:
    """A row that closes a station is often a copy of its record, whose vehicles mean nothing here."""
    values = [one if does in (ADD, STAFF) else None for one, does in zip(field.values, rows.actions)]
    return Field(values, field.where)


def _counts(rows: PlanRows, field: Field) -> list[int | None]:
    units = as_numbers(*field)
    if (wrong := (units < 0) | (units > MOST_UNITS) | (units % 1 > 0)).any():
        text = tr("{rows} have {value:g} in PROPOSED_UNITS_FIELD. Give a whole number of vehicles from 0 to {most:,}.")
        raise rows.refusal(text, wrong, value=units[wrong][0], most=MOST_UNITS)
    return [None if np.isnan(count) else int(count) for count in units]


def _lists(spec: Spec, problem: Problem, rows: PlanRows, field: Field) -> list[tuple[Vehicle, ...] | Changes | None]:
    found = []
    for text, feature in zip(map(as_text, field.values), rows.shapes.ids.tolist()):
        where = tr("{field}, feature {id},").format(field=field.where, id=feature)
        if rows.action and text.isdigit() and text != "0":  # it would be one vehicle of the type "3"
            message = tr("{where} holds the number {text}. List types there, and count in PROPOSED_UNITS_FIELD.")
            raise SitingError(message.format(where=where, text=text))
        found.append(as_listed(text, spec.stations.crew, where))
    known = {"", *problem.existing.fleet.kind, *(one.kind for one in problem.new_vehicles)}
    brought = (each.added if isinstance(each, Changes) else each or () for each in found)
    if unknown := some_of(sorted({one.kind for each in brought for one in each} - known)):
        text = tr("{field} names types that nothing else does: {names}.")
        spec.job.warn(text.format(field=field.where, names=unknown))
    return found
