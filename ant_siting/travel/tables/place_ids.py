"""The ids at one end of a travel table's trips. `own` numbers them for each cost, and `other` is the other end."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from ...parsing import first_alike, looks_rounded, on_rounding
from ...runtime import Job, SitingError, folded, some_of, tr


def filled_down(ids: list[str], own: np.ndarray) -> np.ndarray:
    """A pivot table, or a merged cell, names a group only in its first row."""
    if "" not in ids:
        return own
    has_name = own != ids.index("")
    if not has_name[0] or np.bincount(own[has_name]).max() > 1 or 2 * np.count_nonzero(~has_name) < has_name.sum():
        return own
    return own[np.maximum.accumulate(np.where(has_name, np.arange(len(own)), 0))]


def in_order(ids: list[str], own: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The ids that are in use, sorted, and the new number of each old one; -1 if it is gone."""
    used = np.flatnonzero(np.bincount(own, minlength=len(ids))).tolist()
    used.sort(key=lambda at: (len(ids[at]), ids[at]))
    numbers = np.full(len(ids), -1, np.int64)
    numbers[used] = np.arange(len(used))
    return [ids[at] for at in used], numbers


def spelt_alike(ids: list[str], own: np.ndarray, other: np.ndarray, layer: str, job: Job) -> np.ndarray:
    """The number that each id is to have. One place may be spelt 07 and 7, or Dock and dock.

    They are one if together they have each pair once, and two if some place has a cost to both.
    """
    numbers = np.arange(len(ids), dtype=np.int64)
    groups = _alike(ids)
    if not groups:
        return numbers
    rows = np.bincount(own, minlength=len(ids))
    for members in groups:
        numbers[members] = max(members, key=lambda at: (rows[at], "." not in ids[at], len(ids[at])))
    apart, together = (_partners(one, other, len(ids)) for one in (own, numbers[own]))
    every = np.count_nonzero(np.bincount(other))
    examples: dict[str, list[str]] = {}
    for members in groups:
        names = [ids[at] for at in members]
        partners = together[numbers[members[0]]]
        text = tr("{layer}: ids such as {names} are alike, and count as one place.")
        if partners < apart[members].sum() or (partners < every and _may_be_code(names[0])):
            text = tr("{layer}: ids such as {names} are alike, but have costs of their own and count apart.")
            numbers[members] = members
        elif partners < every:
            text = tr(
                "{layer}: the ids {names} may be one place or several. "
                "Write them alike if they are one, and otherwise give them clearly different names."
            )
            raise SitingError(text.format(layer=layer, names=some_of(names, 3)))
        examples.setdefault(text, names)
    for text, names in examples.items():
        job.warn_of_records(partial(_naming, text, layer), some_of(names, 3))
    return numbers


def _alike(ids: list[str]) -> list[list[int]]:
    """The groups that differ only in case, spacing, a closing point, or the zeros around a whole number."""
    groups: dict[str, list[int]] = {}
    for at, name in enumerate(ids):
        whole = re.fullmatch(r"0*(\d+)([.,]00?)?", name)
        groups.setdefault(whole[1] if whole else folded(name).rstrip("."), []).append(at)
    return [members for members in groups.values() if len(members) > 1]


def _naming(text: str, layer: str, names: str) -> str:
    return text.format(layer=layer, names=names)


def _may_be_code(name: str) -> bool:
    """In a code such as a7Xk, a capital is a letter of its own."""
    return name.isascii() and name.isalnum() and not name.isdigit() and (len(name) < 3 or not name.isalpha())


def check_damage(ids: list[str], own: np.ndarray, other: np.ndarray, layer: str, job: Job) -> None:
    """Ids that have lost letters or digits may have become one. They have not if each has every pair just once."""
    damaged = [at for at, name in enumerate(ids) if "\N{REPLACEMENT CHARACTER}" in name or looks_rounded(name)]
    if not damaged:
        return
    rows, partners = np.bincount(own, minlength=len(ids)), _partners(own, other, len(ids))
    every = len(np.unique(other))
    merged = [at for at in damaged if not rows[at] == partners[at] == every]
    name = ids[(merged or damaged)[0]]
    text = tr("{layer} has ids with unreadable letters ({names}), so two ids may count as one. Save it as UTF-8.")
    wording = partial(on_rounding, where=layer) if looks_rounded(name) else partial(_naming, text, layer)
    if merged:
        raise SitingError(wording(name))
    job.warn_of_records(wording, name)


def check_repeats(
    ids: tuple[list[str], list[str]], site: np.ndarray, demand: np.ndarray, cost: np.ndarray, where: str, job: Job
) -> None:
    """A few pairs with two costs have two routes. Where all of a place's have, the table holds two things in one."""
    known = ~np.isnan(cost)
    width = len(ids[1])
    pair = site * width + demand
    if not _has_repeats(pair, len(ids[0]) * width):
        return
    pair = pair[known]
    order = np.argsort(pair, kind="stable")
    pair, ordered = pair[order], cost[known][order]
    clashes = np.unique(pair[1:][(pair[1:] == pair[:-1]) & (ordered[1:] != ordered[:-1])])
    if not len(clashes):
        return
    for names, clashing, every in zip(ids, np.divmod(clashes, width), np.divmod(np.unique(pair), width)):
        clashed, pairs = (np.bincount(one, minlength=len(names)) for one in (clashing, every))
        for at in np.flatnonzero((clashed > 1) & (clashed >= 0.8 * pairs)):
            text = tr(
                "{field} gives the trips of '{name}' several costs each. If two places have that id, give each its "
                "own. If the table holds several periods or vehicles, filter `matrix` to one of them."
            )
            raise SitingError(text.format(field=where, name=names[at]))
    text = tr("{field} gives {count:,} pair(s) more than one cost, and the lowest counts.")
    job.warn(text.format(field=where, count=len(clashes)))


def _has_repeats(numbers: np.ndarray, limit: int) -> bool:
    """Of numbers below the limit. Sorting them takes far longer."""
    if limit > 20 * len(numbers):
        return bool((first_alike([numbers]) != np.arange(len(numbers))).any())
    seen = np.zeros(limit, bool)
    seen[numbers] = True
    return np.count_nonzero(seen) < len(numbers)


def _partners(own: np.ndarray, other: np.ndarray, ids: int) -> np.ndarray:
    """How many different places each id has a row with."""
    return np.bincount(np.unique(other * ids + own) % ids, minlength=ids)
