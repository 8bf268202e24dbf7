"""Columns of a million rows, handled as arrays and never cell by cell."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

_AT_ONCE = 256  # cells that are turned into Python's, since many a loop ends early
_IN_CACHE = 1 << 15  # rows; on a whole column, each step of numpy's would wait for memory
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Column(Sequence[Any]):
    """It reads as a list with None for what is `missing`. `cells` are UTF-8 bytes of one width, int64 or float64."""

    def __init__(self, cells: np.ndarray, missing: np.ndarray) -> None:
        self.cells = cells
        self.missing = missing

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, (slice, np.ndarray)):
            return Column(self.cells[rows], self.missing[rows])
        return self[np.array([rows])]._listed()[0]

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self[at : at + _AT_ONCE]._listed() for at in range(0, len(self), _AT_ONCE))

    def _listed(self) -> list[Any]:
        values = self.cells.tolist()
        if self.is_text:
            values = [cell.decode(errors="replace") for cell in values]
        for row in np.flatnonzero(self.missing).tolist():
            values[row] = None
        return values

    @property
    def is_text(self) -> bool:
        return self.cells.dtype.kind == "S"

    def first_alike(self) -> np.ndarray:
        """For each row, the first that holds the same."""
        words = list(letters_of(self.cells).view(np.int64).T) if self.is_text else [self.cells]
        return first_alike([*words, self.missing] if self.missing.any() else words)


def letters_of(cells: np.ndarray) -> np.ndarray:
    """Texts of one width as a row of bytes each, filled with zeros to a multiple of eight."""
    width = -(-cells.itemsize // 8) * 8
    return np.ascontiguousarray(cells, f"S{width}").view(np.uint8).reshape(len(cells), width)


def taken(values: Sequence[Any], rows: np.ndarray) -> Sequence[Any]:
    """Some rows of a column, by their flags or numbers."""
    if isinstance(values, Column):
        return values[rows]
    return [values[row] for row in (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist()]


def row_by_row(columns: Sequence[Sequence[Any]]) -> Sequence[Any]:
    """The cells of columns of one length, as one column."""
    arrays = [one for one in columns if isinstance(one, Column)]
    if len(arrays) < len(columns) or len({one.is_text for one in arrays}) != 1:
        return list(chain.from_iterable(zip(*columns)))
    cells = np.array([one.cells for one in arrays])
    missing = np.array([one.missing for one in arrays])
    return Column(cells.T.ravel(), missing.T.ravel())


def factored(values: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    """A column's distinct values in the order that they come, and the position of each row's among them."""
    if isinstance(values, Column):
        leaders, position = distinct(values.first_alike())
        return list(values[leaders]), position
    numbers = {value: at for at, value in enumerate(dict.fromkeys(values))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, values), np.int64, len(values))


def hashed(words: Iterable[np.ndarray], salt: int = 0) -> np.ndarray:
    """64 well-mixed bits for each row of these columns of uint64."""
    mixed = np.full(1, salt, np.uint64)
    for word in words:
        mixed = mixed ^ word
        mixed *= _MIXER
        mixed ^= mixed >> np.uint64(29)
    mixed *= _MIXER
    return mixed


def first_alike(columns: Sequence[np.ndarray]) -> np.ndarray:
    """For each row, the first that has the same numbers in all the columns. It sorts nothing.

    Each row is compared with the first that hashes to its slot. The few that differ try again with another hash.
    """
    whole = [(one + 0.0 if one.dtype.kind == "f" else np.asarray(one, np.int64)).view(np.uint64) for one in columns]
    first = np.empty(len(whole[0]), np.int64)
    rows, attempt = np.arange(len(first), dtype=np.int64), 0
    while len(rows):
        bits = len(rows).bit_length() + 1
        table = np.zeros(1 << bits, np.int32)  # the first row of each slot, counted from 1
        left = []
        for start in range(0, len(rows), _IN_CACHE):
            part = slice(start, start + _IN_CACHE)
            own = rows[part]
            chosen = own if attempt else part
            words = [column[chosen] for column in whole]
            slot = (hashed(words, attempt) >> np.uint64(64 - bits)).view(np.int64)
            free = np.flatnonzero(table.take(slot) == 0)[::-1]
            table[slot[free]] = own[free] + 1
            first[chosen] = leader = table.take(slot).astype(np.int64) - 1
            left.append(own[np.any([word != column.take(leader) for word, column in zip(words, whole)], axis=0)])
        rows, attempt = np.concatenate(left), attempt + 1
    return first


def distinct(first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From `first_alike`: the rows that are the first of their kind, and the position of each row's among them."""
    leaders = np.flatnonzero(first == np.arange(len(first)))
    position = np.empty(len(first), np.int64)
    position[leaders] = np.arange(len(leaders))
    return leaders, position.take(first)
