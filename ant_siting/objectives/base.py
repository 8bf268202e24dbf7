"""What a goal must supply: an `Objective`, with its options and wording, and a `Measure`."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Callable, NamedTuple, TypeVar

import numpy as np

from ..model import Demand, Siting, Staffing, Standard
from ..model.fleet import as_kind
from ..runtime import SitingError, amount, named, percent, slices, tr
from ..travel.base import Travel
from ..travel.ranked import Ranked
from ..travel.reach import Reach
from ..travel.scenario import Scenario, Timing
from .preference import Preference
from .program import Program, Sum
from .term import Bottleneck, Relaxation, Term

Self = TypeVar("Self", bound="Objective")
_MOST_RANKED = 20_000_000  # ranks times rows, at once


class Option(NamedTuple):
    """A number that a goal takes, or a text that `parse` reads. `name` is its keyword and attribute."""

    name: str
    short: str  # in a table of objectives
    setting: str  # where the options of all goals stand side by side, as in a dialog
    label: str
    help: str
    default: float | None
    least: float = 0
    most: float | None = None
    whole: bool = False
    parse: Callable[[Any], Any] | None = None

    def checked(self, value: Any) -> Any:
        if value is None:
            return self.default
        if self.parse is not None:
            return self.parse(value)
        most = math.inf if self.most is None else self.most
        if not (self.least <= value <= most and math.isfinite(value)) or (self.whole and value % 1):
            text = tr("{name} must be a whole number") if self.whole else tr("{name} must be a number")
            text += tr(", {least:g} or more.") if self.most is None else tr(" from {least:g} to {most:g}.")
            raise SitingError(text.format(name=named(self.setting), least=self.least, most=most))
        return int(value) if self.whole else float(value)


class Wording(NamedTuple):
    """What is said of a goal. Each text may name the goal's options in braces."""

    label: str  # in a list of goals
    aim: str  # in the log; with {target}, or the {source} of site values
    within: str = "{within}"  # follows "reached"; {within} is such as "within 6 minutes"
    figure: str = ""  # its value, unless that is a share of demand; with the {time} and {what} is to be reached
    loss: str = ""  # the heading over what a station is worth, unless it is demand that would be lost
    credit: str = ""  # the heading over its credit, unless that is being in time
    price: str = ""  # the heading over what it costs its basis, if it has one
    name: str = ""  # in a table, where the goal's key would mislead
    clock: str = ""  # a sentence on what its times count, where that is not what the run's do


class Objective(ABC):
    """What the user asks for. It holds no results. Its options come by position or by keyword."""

    goal: str  # its name in the registry
    takes = ""  # "demand", "values" for each candidate, or nothing
    lower = False  # whether less is better
    is_share = False  # whether its value is the demand that gets credit
    needs_target = False
    from_call = False  # whether it counts from the call, whatever the run's times count
    per_site = True  # whether a site has a part in the value that can be told
    scaled_by_candidates = False  # whether its best value depends on the candidates
    assignable = False  # whether one station's time decides each row's part, so that it can take a capacity
    field = ""  # the ending of its output fields; by default its position
    demand: Demand | None = None
    basis: DemandObjective | None = None  # the objective whose credit it goes by, if not its own
    minutes: float | None = None
    vehicle = ""  # the only type that counts
    timing: Timing | None = None  # its clock, if that is not the run's own
    budget: float | None = None  # the most that the value may be
    row: Standard | None = None  # the standard that it was made for
    is_required = False  # whether a search must meet that: see `standards.py`

    def __init__(
        self, *values: Any, name: str | None = None, preference: Preference | None = None, **options: Any
    ) -> None:
        self.name, self.preference = name or self.goal, preference or Preference()
        self.identity = object()  # shared by the objectives that one measure serves
        for at, option in enumerate(self.options()):
            value = values[at] if at < len(values) else options.pop(option.name, None)
            setattr(self, option.name, option.checked(value))
        if options or len(values) > len(self.options()):
            raise TypeError(f"{type(self).__name__} does not take {options or values}")
        self.check()

    @staticmethod
    def options() -> list[Option]:
        return []

    @staticmethod
    @abstractmethod
    def wording() -> Wording: ...

    def worded(self, travel: Travel) -> Wording:
        """Its wording for this travel, on which a figure may mean something else."""
        return self.wording()

    @abstractmethod
    def measure(self, scenario: Scenario) -> Measure:
        """Tie the objective to sites, vehicles and travel."""

    def as_recorded(self: Self, today: Scenario) -> Self:
        """The same objective, with the settings that a calibration holds in place of its own."""
        return self

    def check(self) -> None:  # noqa: B027
        """Refuse settings that make no sense together."""

    def strength(self, staffing: Staffing) -> np.ndarray:
        """For each site, all that this objective asks of its vehicles."""
        return np.minimum(staffing.units(self.vehicle), int(self.takes == "demand"))

    def say(self, text: str, **values: str) -> str:
        """Fill in a text of its wording."""
        only = tr(" ({kind} only)").format(kind=self.vehicle) if text and self.vehicle else ""
        return text.format(**vars(self) | values) + only

    def changed(self: Self, **attributes: Any) -> Self:
        """A copy with these attributes. It gets a measure of its own, unless one of them is its `identity`."""
        other = copy.copy(self)
        vars(other).update({"identity": object()} | attributes)
        return other

    def preferring(self: Self, preference: Preference) -> Self:
        """The same objective, on another scale or with another importance."""
        return self.changed(preference=preference, identity=self.identity)

    def about(self: Self, subject: Demand | np.ndarray) -> Self:
        """The same objective for this demand, or these values."""
        other = self.changed(**{self.takes: subject})
        other.check()
        return other

    def foreseeing(self: Self, forecast: Mapping[Demand, Demand]) -> Self:
        """The same objective with its demand's forecast, if there is one. That has the same rows."""
        return self.about(forecast[self.demand]) if self.demand is not None and self.demand in forecast else self


class DemandObjective(Objective):
    """Demand that should be reached within `minutes`. Unless the goal needs it, the target is only reported on."""

    takes = "demand"
    demand: Demand
    k = 1  # the vehicle whose arrival counts
    people = 0  # or else how many people must have arrived

    def __init__(
        self, demand: Demand, minutes: float | None = None, *values: Any, vehicle: str = "", **options: Any
    ) -> None:
        self.vehicle = as_kind(vehicle)
        self.demand = demand
        self.minutes = None if minutes is None else float(minutes)
        super().__init__(*values, **options)
        if self.needs_target and (minutes is None or not 0 <= minutes < math.inf):
            raise SitingError(tr("The objective '{name}' needs a target of 0 or more.").format(name=self.name))

    @property
    def targets(self) -> np.ndarray:
        """Each row's minutes. Read-only."""
        return self.demand.targets(self.minutes or 0.0)

    @property
    def standard(self) -> Standard | None:
        """What it is judged by in a scorecard: its `row`, or else its own target with no pass mark."""
        if self.row or self.minutes is None:
            return self.row
        return Standard(self.name, self.minutes, vehicle_type=self.vehicle, arrival=self.k, people=self.people)

    def awaited(self, scenario: Scenario) -> tuple[Scenario, int]:
        """The scenario in the units that must arrive, and how many must.

        People are counted in the largest groups that all stations' crews are made of.
        """
        if not self.people:
            return scenario, self.k
        people = scenario.staffing.people(self.vehicle)
        group = int(np.gcd.reduce(people)) or 1
        return scenario.counting(people // group), -(-self.people // group)

    def arrivals(self, scenario: Scenario, layout: np.ndarray) -> np.ndarray:
        """Each row's typical minutes until all that it awaits have arrived; inf if they never do."""
        scenario, rank = self.awaited(scenario)
        trips = scenario.trips(self.demand)
        minutes = np.full(trips.rows, np.inf)
        if rank == 1 <= scenario.units[layout].sum():
            minutes[:] = trips.nearest(layout)  # one search from all the sites at once
        elif rank <= scenario.units[layout].sum():
            for part in slices(trips.rows, _MOST_RANKED // rank):
                rows = np.arange(part.start, part.stop)
                ranked = Ranked.nobody(rank, len(rows)).adding(trips.to(rows), layout, scenario.units)
                minutes[part] = ranked.minutes[-1]
        return minutes


def influence_on_mean(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Each row's pull on the weighted mean of the finite values."""
    counted = np.isfinite(values)
    values = np.where(counted, values, 0.0)
    share = weight * counted / (weight[counted].sum() or 1.0)
    return share * (values - share @ values)


class Measure(ABC):
    """An objective's exact value for any layout, and its terms for the search."""

    unit = ""
    total: float | None = None  # all demand, if the value is a share of it
    in_time_from = 0.5  # the least credit at which a map shows demand as in time
    most_rows = 2**62  # after merging; lowered where this measure is one of many

    @abstractmethod
    def value(self, layout: np.ndarray) -> float:
        """What is ranked."""

    @abstractmethod
    def span(self, siting: Siting) -> tuple[float, float]:
        """The default worst and best value."""

    @abstractmethod
    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        """A term over these sites, for layouts of about `ants` of them.

        Unless `fine`, it may merge demand for speed. `around` is a layout near which it should be most accurate.
        """

    def credit(self, layout: np.ndarray) -> np.ndarray | None:
        """How far each demand row is served, from 0 to 1. Every share that users see is a weighted sum of it.

        None if there is no demand or no target.
        """
        return None

    def credit_within(self, layout: np.ndarray, limits: np.ndarray) -> list[np.ndarray] | None:
        """The credit if each of these were every row's target. None where that goes by the nearest vehicle alone."""
        return None

    def replicated(self, layout: np.ndarray) -> np.ndarray:
        """The shown value under each replicate of the travel's scatter. Their spread is its standard error."""
        return np.empty(0)

    def influence(self, layout: np.ndarray) -> np.ndarray | None:
        """How far each demand row pulls the shown value from that of the others, where that is a mean but no share.

        Of a sample, the root of the sum of their squares is the value's standard error.
        """
        return None

    def out_of_reach(self, sites: np.ndarray) -> tuple[float, float, float]:
        """Asked of shares of demand. With all these sites open: the value, the weight of the demand that falls short,
        and of the part of it that no vehicle can get to at all.
        """
        raise NotImplementedError

    def to_cover(self, sites: np.ndarray) -> tuple[Reach, int] | None:
        """If one of these sites in reach gives a row full credit: their reach of the rows that lack it, and how many
        such rows there are.
        """
        return None

    def shown(self, layout: np.ndarray) -> float | None:
        """What the user reads, in `unit`."""
        return self.value(layout)

    def describe(self, value: float) -> str:
        """A value as it is ranked, in words."""
        return percent(value / self.total) if self.total else amount(value, self.unit)

    def figure(self, layout: np.ndarray, value: float) -> str:
        """What a log says of a layout that is ranked at this value."""
        return self.describe(value)

    def losses(self, layout: np.ndarray) -> list[float | None]:
        """For each site of the layout, how much lower the shown value would be without it."""
        now = self.value(layout)
        return [now - self.value(np.delete(layout, at)) for at in range(len(layout))]

    def low_point(self, siting: Siting) -> float:
        """No layout has a worse value."""
        return self.value(siting.fixed_sites)

    def bottleneck(self, siting: Siting) -> Bottleneck | None:
        """What bounds and proofs go by where the term has no relaxation."""
        return None

    def formulate(self, program: Program, relaxation: Relaxation, seen: Sequence[np.ndarray]) -> Sum | None:
        """As `Relaxation.formulate`, which it is by default. It need be exact only for the layouts `seen`.

        The first of those is the best one known.
        """
        return relaxation.formulate(program)

    def favourites(self, siting: Siting) -> np.ndarray:
        """The candidates that are best for this objective alone, if that takes no search."""
        return np.arange(0)

    def head_start(self, siting: Siting) -> tuple[np.ndarray, np.ndarray] | None:
        """Where this objective alone is slow to search: the best candidates, and a layout to build a term `around`."""
        return None

    def most_sites(self, ants: int) -> float:
        """How many sites a term can hold."""
        return np.inf

    def remarks(self, layout: np.ndarray) -> list[str]:
        """Warnings about this layout."""
        return []

    def hindrances(self, siting: Siting, layout: np.ndarray) -> list[str]:
        """Warnings that the candidates are what holds down this layout, which a search has found."""
        return []

    def weakest(self, layout: np.ndarray) -> str:
        """The names of the parts that set the value, where parts have names."""
        return ""
