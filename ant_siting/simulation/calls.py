"""The calls to simulate: where they come from, how often, and what each asks of the vehicles."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model.fleet import WEEK, as_kind
from ..parsing import Field, as_list, as_number, as_numbers, as_texts
from ..records.account import Account
from ..records.care import Care
from ..records.labels import Labels
from ..runtime import SitingError, tr

MOST_PER_CALL = 50  # vehicles


class Needs(NamedTuple):
    """A value for each vehicle that a call asks for. Those of one call lie together, the first to be sent first."""

    kind: np.ndarray  # a position in `Calls.kinds`, or -1 for any vehicle
    delay: np.ndarray  # minutes after the call at which it is asked for
    busy: np.ndarray  # recorded minutes from dispatch until free; NaN where they are drawn
    after_arrival: np.ndarray  # the part of those from arrival on; NaN where no arrival is recorded

    def take(self, rows: np.ndarray) -> Needs:
        """Those of these rows."""
        return Needs(*(column[rows] for column in self))


class Recorded(NamedTuple):
    """What really happened."""

    minute: np.ndarray  # of each call, from a Monday 0:00, with long gaps in the records cut out in whole weeks
    hours: np.ndarray  # how often the records cover each hour of the week
    response: np.ndarray  # of each call, in minutes; NaN where it is not known
    station: np.ndarray | None  # of each need: the station that went, or -1
    account: Account | None = None  # of the export's rows
    unplaced: np.ndarray | None = None  # the calls at a borrowed place: they keep vehicles busy, and are not judged
    days: np.ndarray | None = None  # that the records cover, counted like `minute`. By default all up to the last call


@dataclass(frozen=True, eq=False)
class Calls:
    """Calls to draw from by `weight`, or with `recorded` also to replay."""

    row: np.ndarray  # of the demand
    weight: np.ndarray
    first: np.ndarray  # the needs of call i are first[i]:first[i + 1]
    needs: Needs
    kinds: tuple[str, ...]
    rate: np.ndarray  # calls an hour, by hour of the week
    recorded: Recorded | None = None
    no_hours: str = ""  # why the hours of `rate` and `recorded` are not the local ones
    call_class: Labels | None = None  # by call
    care: Care | None = None  # by need
    hour: np.ndarray | None = None  # of the week, by call. With it, a random call is drawn from those of its hour
    are_as_sent: bool = False  # whether the needs are the vehicles that really went, so that no standard adds work

    def __len__(self) -> int:
        return len(self.row)

    @property
    def sizes(self) -> np.ndarray:
        """How many vehicles each call asks for."""
        return np.diff(self.first)

    @property
    def need_shares(self) -> np.ndarray:
        """For each need, its call's share of all calls."""
        return np.repeat(self.weight / self.weight.sum(), self.sizes)

    def counts(self, kind: np.ndarray) -> np.ndarray:
        """Whether vehicles of these types count towards a workload. One that no call asks for would only dilute it."""
        return np.array([one in self.kinds for one in kind], bool) | (self.needs.kind < 0).any()

    def needs_of(self, calls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The needs of these calls in turn, and for each the position of its call among them."""
        if len(self.needs.kind) == len(self):
            return calls, np.arange(len(calls), dtype=np.int64)
        sizes = self.sizes[calls]
        owner = np.repeat(np.arange(len(calls), dtype=np.int64), sizes)
        return np.arange(len(owner), dtype=np.int64) + (self.first[calls] - np.cumsum(sizes) + sizes)[owner], owner

    def thinned(self, most: int) -> Calls:
        """An even sample by weight, if there are more than `most`. It cannot be replayed."""
        if len(self) <= most:
            return self
        kept, weight = even_sample(self.weight, most)
        return replace(self.take(kept), weight=weight)

    def take(self, kept: np.ndarray) -> Calls:
        """Some of them, with nothing `recorded`."""
        first = np.r_[0, np.cumsum(self.sizes[kept])].astype(np.int64)
        needs = self.needs_of(kept)[0]
        return replace(
            self,
            row=self.row[kept],
            weight=self.weight[kept],
            first=first,
            needs=self.needs.take(needs),
            recorded=None,
            call_class=classes_of(self.call_class, kept),
            care=self.care and self.care.take(needs),
            hour=None if self.hour is None else self.hour[kept],
        )


def classes_of(call_class: Labels | None, rows: np.ndarray) -> Labels | None:
    """Those of these rows; None if there are no classes."""
    return Labels(call_class.names, call_class.code[rows]) if call_class and call_class.names else None


def even_sample(weight: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A row from each of `count` equal stretches of the running weight, and the weights that they stand for."""
    running = np.cumsum(weight)
    # A fixed step could fall in with the width of a grid, and pick one column of it.
    marks = (np.arange(count) + np.random.default_rng(0).random(count)) * (running[-1] / count)
    kept, times = np.unique(np.searchsorted(running, marks, "right").clip(0, len(weight) - 1), return_counts=True)
    return kept.astype(np.int64), times * (running[-1] / count)


def calls_at(
    weight: np.ndarray,
    rate: np.ndarray | float,
    kind: np.ndarray | str = "",
    vehicles: np.ndarray | int = 1,
    *,
    call_class: Labels | None = None,
    care: Care | None = None,
) -> Calls:
    """Calls from each row of a demand, which need so many `vehicles` of a type. The type "" is any.

    `call_class` and `care` are by row too.
    """
    row = np.flatnonzero(weight > 0).astype(np.int64)
    sizes = np.broadcast_to(np.asarray(vehicles, np.int64), len(weight))[row]
    kinds, number = numbered(np.atleast_1d(kind))
    number = np.repeat(np.broadcast_to(number, len(weight))[row], sizes)
    unknown = np.full(len(number), np.nan)
    needs = Needs(number, np.zeros(len(number)), unknown, unknown)
    first = np.r_[0, np.cumsum(sizes)].astype(np.int64)
    rates = np.broadcast_to(np.asarray(rate, np.float64), WEEK)
    care = care and care.take(np.repeat(row, sizes))
    return Calls(row, weight[row], first, needs, kinds, rates, call_class=classes_of(call_class, row), care=care)


def numbered(kind: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
    """The types that are named, and each one's position among them: -1 for ""."""
    names, number = np.unique(kind, return_inverse=True)
    untyped = int(names[0] == "")
    return tuple(names[untyped:].tolist()), number.astype(np.int64) - untyped


def call_types(field: Field, otherwise: str) -> np.ndarray:
    """The type of vehicle in each row, or `otherwise` where it is empty."""
    texts = as_texts(field.values)
    kinds = {text: as_kind(text) or otherwise for text in set(texts)}
    return np.array([kinds[text] for text in texts], str)


def call_sizes(field: Field) -> np.ndarray:
    """The vehicles that each call needs. One, where the field is empty."""
    sizes = as_numbers(*field)
    sizes[np.isnan(sizes)] = 1
    wrong = (sizes < 1) | (sizes > MOST_PER_CALL) | (sizes % 1 != 0)
    remedy = tr("Give the vehicles that a call needs as a whole number from 1 to {most}.")
    field.refuse(sizes[wrong], remedy.format(most=MOST_PER_CALL))
    return sizes.astype(np.int64)


def as_profile(text: str, where: str) -> np.ndarray:
    """How busy each hour of the week is against the mean, from 24 or 168 numbers."""
    entries = [part for entry in as_list(text) for part in entry.split()]
    levels = np.array([as_number(entry, where) or 0.0 for entry in entries[: WEEK + 1]])
    if len(levels) not in (24, WEEK) or levels.min() < 0 or not levels.any():
        message = tr(
            "{where} has {count:,} numbers. Give 24 for the hours of a day, or 168 for those of a week from Monday, "
            "with none below 0 and some above."
        )
        raise SitingError(message.format(where=where, count=len(entries)))
    return np.resize(levels / levels.mean(), WEEK)
