"""A mixed-integer programme as plain arrays. Goals write themselves into it, and know nothing of its solver."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

MOST_ENTRIES = 1_500_000  # with more, the solver takes gigabytes and hardly gets through its first relaxation


class TooLarge(Exception):
    """The programme would have more than `MOST_ENTRIES`."""


def require_small(entries: float) -> None:
    """Give up on a programme that would have too many entries."""
    if entries > MOST_ENTRIES:
        raise TooLarge


class Sum(NamedTuple):
    """Σ factor × the variable of that column. A constant is a multiple of `Program.one`."""

    column: np.ndarray
    factor: np.ndarray

    @staticmethod
    def of(column: ArrayLike, factor: ArrayLike = 1.0) -> Sum:
        columns = np.array(column, np.int64).ravel()
        return Sum(columns, np.ravel(factor) * np.ones(len(columns)))

    def plus(self, *others: Sum) -> Sum:
        return Sum(*map(np.concatenate, zip(self, *others)))

    def times(self, factor: float) -> Sum:
        return Sum(self.column, self.factor * factor)

    def without_tiny(self) -> tuple[Sum, float]:
        """Without the factors that HiGHS may take for 0, and the most that those add with variables up to 1."""
        tiny = np.abs(self.factor) < 1e-7
        return Sum(self.column[~tiny], self.factor[~tiny]), self.factor[tiny].clip(0).sum()


class Constraints(NamedTuple):
    """For each `row`, Σ factor × the variable of that column is at least the row's `least`."""

    row: np.ndarray
    column: np.ndarray
    factor: np.ndarray
    least: np.ndarray

    @staticmethod
    def of_matrix(factors: np.ndarray, least: np.ndarray) -> Constraints:
        row, column = np.nonzero(factors)
        return Constraints(row, column, factors[row, column].astype(np.float64), least.astype(np.float64))

    @staticmethod
    def of_steps(higher: np.ndarray, lower: np.ndarray) -> Constraints:
        """Each variable of `higher` is at least its fellow in `lower`."""
        row = np.arange(higher.size)
        ones = np.ones(higher.size)
        return Constraints(np.r_[row, row], np.r_[higher.ravel(), lower.ravel()], np.r_[ones, -ones], 0 * ones)

    @staticmethod
    def join(parts: Iterable[Constraints]) -> Constraints:
        """The rules of all parts, one after the other."""
        parts = [Constraints.of_matrix(np.zeros((0, 0)), np.zeros(0)), *parts]
        starts = np.cumsum([0, *(len(part.least) for part in parts)])
        return Constraints(
            *map(np.concatenate, zip(*(one._replace(row=one.row + at) for one, at in zip(parts, starts))))
        )

    def among(self, columns: np.ndarray) -> Constraints:
        """Where all other variables are 0, with these columns numbered from 0."""
        number = np.full(max(self.column.max(initial=0), columns.max(initial=0)) + 1, -1, np.int64)
        number[columns] = np.arange(len(columns))
        kept = number[self.column] >= 0
        return Constraints(self.row[kept], number[self.column[kept]], self.factor[kept], self.least)

    def only_if(self, switch: int) -> Constraints:
        """Binding where that variable is 1, and not where it is 0. All variables must lie between 0 and 1."""
        rows = np.arange(len(self.least))
        lowest = np.bincount(self.row, np.minimum(self.factor, 0), len(rows))
        column = np.r_[self.column, np.full(len(rows), switch)]
        return Constraints(np.r_[self.row, rows], column, np.r_[self.factor, lowest - self.least], lowest)


class Program:
    """The first variables say for each of `sites` whether it is open. Those marked as `opened` must be."""

    def __init__(self, sites: np.ndarray, opened: np.ndarray) -> None:
        self.sites, self.opened = sites, opened
        self.columns = self.entries = 0
        self._variables: list[np.ndarray] = []
        self._rules: list[Constraints] = []
        self._most: list[np.ndarray] = []
        self.variables(len(sites), lowest=opened, whole=True)
        self.one = int(self.variables(1, lowest=1)[0])

    def variables(self, count: int, lowest: ArrayLike = 0, highest: float = 1, whole: bool = False) -> np.ndarray:
        """The columns of new ones."""
        require_small(count)
        self._variables.append(np.array([np.broadcast_to(one, count) for one in (lowest, highest, whole)], np.float64))
        self.columns += count
        return np.arange(self.columns - count, self.columns, dtype=np.int64)

    def require(self, rules: Constraints, most: float = np.inf) -> None:
        self.entries += len(rules.row)
        require_small(self.entries)
        self._rules.append(rules)
        self._most.append(np.full(len(rules.least), most, np.float64))

    def between(self, total: Sum, least: float, most: float = np.inf) -> None:
        self.require(Constraints(np.zeros(len(total.column), np.int64), *total, np.array([least], np.float64)), most)

    def arrays(self, gain: Sum) -> dict[str, np.ndarray]:
        """All that a solver needs to make `gain` as great as it can be."""
        row, column, factor, least = Constraints.join(self._rules)
        lowest, highest, whole = np.hstack(self._variables)
        return {
            "gain": np.bincount(gain.column, gain.factor, self.columns).astype(np.float64),
            "lowest": lowest,
            "highest": highest,
            "whole": whole.astype(np.uint8),
            "row": row.astype(np.int32),
            "column": column.astype(np.int32),
            "factor": factor.astype(np.float64),
            "least": least.astype(np.float64),
            "most": np.concatenate(self._most),
        }
