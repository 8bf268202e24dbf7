"""The seam between objectives and the search: a term is an objective's value, kept up as sites open and close.

The search calls a term through its address, so it compiles once for any mix of objectives. A term is a function

    term(state, operation, sites, values, count, softness) -> work

over the sites that it was built for, numbered from 0. Fixed stations are part of it from the start. With `softness`
above 0 it may answer with a guide instead of its value: a number in the same unit with fewer plateaus. Work is
roughly nanoseconds, but counted and not measured, so that a seed repeats.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, get_type_hints

import numpy as np

from ..compiled import Packed, address_of, call_address, checked, kernel
from .program import Constraints, Program, Sum
from .thinning import Sharing

OPEN = 0  # open sites[0]
CLOSE = 1  # close sites[0]
VALUE = 2  # values[0] is the value now
WITH = 3  # values[i] is the value if sites[i] opened too
WITHOUT = 4  # values[i] is the value if sites[i] closed
AIM = 5  # the present layout is the one for guides to beat

_MOST_SHARED = 300
_SIGNATURE = "int64(int64, int64, CPointer(int64), CPointer(float64), int64, float64)"


class Tuning(NamedTuple):
    """Where the tuning of a relaxation has got to."""

    multipliers: np.ndarray
    slopes: np.ndarray  # their running mean
    shares: np.ndarray  # by the term's sites: how often each was chosen
    left: np.ndarray  # likewise: whether a proof has still to look at it

    @property
    def shared(self) -> np.ndarray:
        """The sites that make up the mean layout, those chosen most often first."""
        count = min(_MOST_SHARED, np.count_nonzero(self.shares > 1e-3))
        return np.argsort(-self.shares, kind="stable")[:count].astype(np.int64)


class Wanted(NamedTuple):
    """What an outline is for."""

    least: float  # it need not hold for layouts of a lower value
    enough: float  # it need not tell apart values beyond this
    seen: Sequence[np.ndarray]  # layouts for which it should be near the truth


class Relaxation(ABC):
    """A Lagrangian relaxation of a term: for any multipliers within their limits, and any layout,

        value <= constant + the sum of its sites' scores,

    where the value is negated if less is better.
    """

    multipliers: np.ndarray  # to start from, one for each row
    lowest: np.ndarray | float
    highest: np.ndarray | float
    weight: np.ndarray  # the bound's slope along a multiplier is weight × `slopes`
    scale = 1.0  # the usual size of a multiplier
    value_step = 0.0  # every value is a whole multiple of this; 0 if there is no such number
    effort: float  # the work of scoring all sites

    def start_from(self, layout: np.ndarray) -> None:  # noqa: B027
        """Take a hint from a good layout."""

    @abstractmethod
    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        """The constant, and the scores of these sites of the term."""

    @abstractmethod
    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        """The constant, and at least the scores of these sites of the problem, on unmerged demand."""

    def sharpened(self, tuning: Tuning) -> Relaxation | None:
        """A tighter one for the sites that are left, if there is any. Its `multipliers` carry on from the tuning's."""
        return None

    def formulate(self, program: Program) -> Sum | None:
        """Add variables and rules for a sum whose greatest value, for any layout, is its value on unmerged demand.

        A greater one would still give true bounds. None if the goal has no such form.
        """
        return None

    def outline(self, program: Program, multipliers: np.ndarray, aim: Wanted) -> Sum:
        """As `formulate`, with far fewer entries, and a sum that may be greater than the value."""
        constant, scores = self.certify(multipliers, program.sites, Sharing())
        return Sum.of(np.r_[: len(scores), program.one], np.r_[scores, constant])

    def alone(self, sites: np.ndarray) -> tuple[float, np.ndarray]:
        """As `certify`, where the constant is the value with no site, and a score about what its site would add."""
        ends = (0 * self.multipliers + end for end in (self.lowest, self.highest))
        return self.certify(min(ends, key=lambda end: self.scores(end, np.zeros(0, np.int64))[0]), sites, Sharing())


def limits_of(parts: Sequence[Relaxation]) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest multipliers of all parts, one after the other."""
    lowest, highest = np.hstack([np.broadcast_arrays(one.lowest, one.highest, one.multipliers)[:2] for one in parts])
    return lowest, highest


class Bottleneck(ABC):
    """For bounds and proofs: an objective whose value is set by its weakest part, and so has no sum to relax.

    As in a `Relaxation`, values are negated if less is better. Sites are the problem's, and never fixed ones.
    """

    def ceiling(self, layout: np.ndarray, effort: float) -> float:
        """No layout has a greater value. `layout` is a good one, and `effort` scales the work."""
        return np.inf

    def admits(self, sites: np.ndarray, least: float, beside: int | None = None) -> np.ndarray:
        """False for sites that no layout of at least this value has; or none that has the site `beside` too."""
        return np.ones(len(sites), bool)

    def isolated(self, sites: np.ndarray, least: float) -> np.ndarray:
        """True for sites that a layout of at least this value has only together with one of their `partners`."""
        return np.zeros(len(sites), bool)

    def partners(self, isolated: np.ndarray, sites: np.ndarray, least: float) -> np.ndarray:
        """Isolated sites by `sites`: whether the other would do. None is its own partner."""
        return isolated[:, None] != sites

    @abstractmethod
    def rules(self, sites: np.ndarray, least: float, seen: Sequence[np.ndarray]) -> Constraints:
        """What every layout of at least this value keeps to, with a column for each of `sites`.

        Lesser layouts may keep to them too, but not those that were `seen`.
        """


@dataclass(frozen=True)
class Term:
    """A compiled function and the state that it works on, with what a search should know of its cost and accuracy."""

    function: Callable[..., int]  # (state address, operation, sites pointer, values pointer, count, softness)
    new_state: Callable[[int], Any]  # a named tuple for one thread, for up to that many open sites
    exact: bool = True  # false on merged demand
    effort: float = 0.0  # the work of opening a site
    sites_needed: int = 1  # how many sites it can take to gain anything in a new place
    relax: Callable[[], Relaxation] | None = None
    touches: np.ndarray | None = None  # false for the sites that never change its value


def sites_needed(needed: int, units: np.ndarray) -> int:
    """How many usual sites it takes to bring that many vehicles."""
    return -(-needed // int(np.median(units[units > 0]))) if units.any() else 1


def address_of_term(function: Callable[..., int]) -> int:
    """Compile a term's function, for the search to call."""
    return address_of(function, _SIGNATURE)


class _Owned(np.ndarray):
    owner: RunningTerms


class RunningTerms:
    """Terms with a state each, for one thread. A row of `addresses` has those of a term's function and its state."""

    def __init__(self, terms: Sequence[Term], most_open: int) -> None:
        self._states = [Packed(term.new_state(most_open)) for term in terms]
        self.addresses = np.empty((len(terms), 2), np.int64)
        for row, term, state in zip(self.addresses, terms, self._states):
            wanted = get_type_hints(term.function)["address"]
            row[:] = address_of_term(term.function), checked(state.address, wanted)

    def ask(self, operation: int, sites: np.ndarray) -> np.ndarray:
        """Terms by sites, which are in the terms' own numbers."""
        values = np.zeros((len(self.addresses), len(sites)))
        _ask(self.addresses, operation, sites, values)
        return values

    def owned(self) -> np.ndarray:
        """`addresses` for the state of a term that calls these terms. The array keeps their states alive."""
        addresses = self.addresses.view(_Owned)
        addresses.owner = self
        return addresses


@kernel
def _ask(terms: np.ndarray, operation: int, sites: np.ndarray, values: np.ndarray) -> None:
    """`terms` are the addresses of `RunningTerms`. Each fills its row of `values`."""
    for at in range(len(terms)):
        call_address(terms[at, 0], terms[at, 1], operation, sites, values[at], len(sites), 0.0)
