"""Why a run's figures cannot show what some of a plan's vehicles do, and which run would."""

from __future__ import annotations

from collections.abc import Iterable

from ..inventory.vehicle_lists import listing, shift_text
from ..model import Vehicle
from ..runtime import some_of, tr


def of_other_types(vehicles: Iterable[Vehicle], counted: Iterable[str]) -> list[str]:
    """A sentence on these vehicles, if there are any, in a run that counts only other types."""
    kinds = sorted({one.kind or tr("unnamed") for one in vehicles})
    text = tr(
        "The plan changes vehicles of the type {kinds}, but this run counts only {counted}, so its figures do not "
        "show what they do. Give `standards_table` a row for that type, or choose it as `vehicle_type`."
    )
    return [text.format(kinds=some_of(kinds), counted=some_of(sorted(set(counted))))] if kinds else []


def off_duty(vehicles: list[Vehicle]) -> list[str]:
    """Likewise, of vehicles that are off duty in some of the hours that are planned for."""
    if not vehicles:
        return []
    text = tr(
        "The plan changes part-time vehicles, which this run does not count: {vehicles}. "
        "Set `hours` to their shift, such as {shift}, or use 'Simulate busy vehicles'."
    )
    names = some_of(dict.fromkeys(listing([one]) for one in vehicles), 3)
    return [text.format(vehicles=names, shift=shift_text(vehicles[0].on_duty))]


def never_awaited() -> str:
    """Of vehicles that stand beside as many as any goal asks for."""
    return tr(
        "The plan changes only vehicles that stand beside others, and this run takes those to be always free. "
        "Use 'Simulate busy vehicles' to see what they do, or give `standards_table` a row for a later arrival."
    )
