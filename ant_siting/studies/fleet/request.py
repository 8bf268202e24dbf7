"""What a placing is asked for."""

from __future__ import annotations

from dataclasses import dataclass

from ...model.fleet import Fleet
from ...runtime import SitingError, tr
from ...simulation.shifts import Shift

MOST_PLACED = 500


@dataclass(frozen=True, eq=False)
class FleetRequest:
    """What to place: `fleet`, or else today's. `vehicles`, `target_share` or `fewest` change its size.

    A neighbour's vehicles are never moved, and count in none of these.
    """

    fleet: Fleet | None = None  # its sites do not count
    vehicles: int | None = None
    target_share: float | None = None  # the fewest vehicles that reach it
    max_units: int | None = None
    count: int | None = None  # the most new stations
    fewest: bool = False  # the fewest vehicles that meet all the standards
    add_only: bool = False  # today's stay, and `fleet` comes on top. With no size given, one is added
    shift: Shift | None = None  # of the added vehicles, whose hours are then chosen. Today's stay

    def __post_init__(self) -> None:
        if self.vehicles is not None and self.asks_size:
            text = tr("`vehicles` and {other} are both given, but one follows from the other. Clear one.")
            raise SitingError(text.format(other="`fewest`" if self.fewest else "`target_share`"))
        if self.target_share is not None and not 0 < self.target_share < 1:
            text = tr("`target_share` must be above 0 and below 1, as some calls always find all busy.")
            raise SitingError(f"{text} " + tr("Write 90% as 0.9."))
        if any(number is not None and number < 1 for number in (self.vehicles, self.max_units)):
            raise SitingError(tr("`vehicles` and `max_units` must be 1 or more. Raise them, or leave them empty."))
        if self.shift and (self.asks_size or self.fleet is not None):
            raise SitingError(tr("Shifts are chosen for a given number of added vehicles. Give only `vehicles`."))
        require_few(max(self.vehicles or 0, 0 if self.fleet is None else len(self.fleet.site)))

    @property
    def asks_size(self) -> bool:
        """Whether the number of vehicles is to be found."""
        return self.fewest or self.target_share is not None


def require_few(vehicles: int) -> None:
    if vehicles > MOST_PLACED:
        text = tr(
            "There are {count:,} vehicles to place, and the limit is {most:,}. Check `vehicles`, or split the area."
        )
        raise SitingError(text.format(count=vehicles, most=MOST_PLACED))


def require_more(vehicles: int, today: int) -> None:
    """For a fleet that is only added to."""
    if vehicles <= today:
        text = tr(
            "`vehicles` is the whole fleet, and today's {count:,} all stay. Raise it, or leave it empty to add one."
        )
        raise SitingError(text.format(count=today))
