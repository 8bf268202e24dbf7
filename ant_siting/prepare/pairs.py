"""The rows of a travel table: a cost for each pair of site and demand."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from ..runtime import Job, SitingError, some_of, tr
from .costs import costs_of
from .ids import looks_rounded, on_rounding, same_numbers
from .values import as_numbers, as_text, as_texts


class Pairs(NamedTuple):
    """Sites and demand are numbered in the order of their ids, so that the order of the rows does not matter."""

    site_ids: list[str]
    demand_ids: list[str]
    site: np.ndarray
    demand: np.ndarray
    cost: np.ndarray
    weight: np.ndarray  # per demand id


class Cells(NamedTuple):
    """A table of either layout, with its ids in the order that they came and its numbers as they were typed."""

    site_ids: list[str]
    demand_ids: list[str]
    site: np.ndarray  # per cost
    demand: np.ndarray
    costs: list[Any]
    weights: list[Any]
    weighed: np.ndarray  # the demand of each weight


class _Numbering(dict[str, int]):
    def __missing__(self, name: str) -> int:
        return self.setdefault(name, len(self))


def pairs_of(
    rows: Iterable[Sequence[Any]],
    headings: Sequence[str],
    where: Sequence[str],
    layer: str,
    job: Job,
    unreachable: Sequence[str] = (),
) -> Pairs:
    """A row holds a site, a demand, a cost and perhaps a weight. `where` names those columns in messages."""
    numbers, rows, nameless = (_Numbering(), _Numbering()), iter(rows), 0
    site_heading, demand_heading = headings[0].strip(), headings[1].strip()
    parts, costs, weights = [np.empty((2, 0), np.int64)], list[Any](), list[Any]()
    while batch := list(islice(rows, 200)):
        sites, places, own_costs, *own_weights = zip(*batch)
        names = [as_texts(sites), as_texts(places)]
        columns: list[Sequence[Any]] = [*names, own_costs, own_weights[0] if own_weights else [1] * len(batch)]
        if "" in names[0] or "" in names[1] or site_heading in names[0]:
            nameless += sum(not all(row[:2]) and any(map(as_text, row[:3])) for row in zip(*columns))
            # Joined files repeat their headings.
            kept = [all(pair) and pair != (site_heading, demand_heading) for pair in zip(*names)]
            columns = [list(compress(column, kept)) for column in columns]
        parts.append(np.array([list(map(own.__getitem__, ids)) for own, ids in zip(numbers, columns)], np.int64))
        costs += columns[2]
        weights += columns[3]
    site, demand = np.hstack(parts)
    if not len(site):
        text = tr("{layer} has no row with a site and a demand id. Check its fields and filter.")
        raise SitingError(text.format(layer=layer))
    if nameless:
        text = tr("{layer}: {count:,} row(s) lack a site id or a demand id, and are left out.")
        job.warn(text.format(layer=layer, count=nameless))
    if len(site) == len(numbers[1]) > 2 and all(re.fullmatch(r"[\d.,]+", name) for name in numbers[0]):
        text = tr(
            "{layer} has only one row for each demand, so each has only one site to serve it. "
            "If the table has a column for each site, set `matrix_layout` to wide."
        )
        job.warn(text.format(layer=layer))
    cells = Cells(list(numbers[0]), list(numbers[1]), site, demand, costs, weights, demand)
    return numbered(cells, where[2], where[-1], layer, job, unreachable)


def numbered(
    cells: Cells, cost_field: str, weight_field: str, layer: str, job: Job, unreachable: Sequence[str]
) -> Pairs:
    """Checked pairs. The two fields and the layer are as messages name them."""
    (site_ids, site_rank), (demand_ids, demand_rank) = _sorted(cells.site_ids), _sorted(cells.demand_ids)
    site, demand = site_rank[cells.site], demand_rank[cells.demand]
    _check_ids(site_ids, site, demand, layer, job)
    _check_ids(demand_ids, demand, site, layer, job)
    cost = costs_of(cells.costs, unreachable, cost_field, job)
    _check_repeats(job, cost, site * len(demand_ids) + demand, cost_field)
    if (zeros := np.count_nonzero(cost == 0)) > max(len(site_ids), len(demand_ids)):  # more than places to themselves
        text = tr("{field} is 0 for {count:,} pairs. If that means no route, add it to `unreachable_values`.")
        job.warn(text.format(field=cost_field, count=zeros))
    weights = cells.weights + (_decimal_mark(cells.costs) if str in map(type, cells.weights) else [])
    weight = _weights(job, weights, demand_rank[cells.weighed], demand_ids, weight_field)
    return Pairs(site_ids, demand_ids, site, demand, cost, weight)


def _check_ids(ids: list[str], own: np.ndarray, other: np.ndarray, layer: str, job: Job) -> None:
    """`own` numbers these ids for each cost, and `other` is the trip's other end."""
    if garbled := [name for name in ids if "\N{REPLACEMENT CHARACTER}" in name]:
        text = tr("{layer} has ids with unreadable letters ({names}), so two ids may count as one. Save it as UTF-8.")
        job.warn(text.format(layer=layer, names=some_of(garbled, 3)))
    if rounded := [at for at, name in enumerate(ids) if looks_rounded(name)]:
        rows = np.isin(own, rounded)
        pairs, counts = np.unique(other[rows] * len(ids) + own[rows], return_counts=True)
        if counts.max() > 1:  # several ids did become one
            raise SitingError(on_rounding(ids[pairs[counts.argmax()] % len(ids)], layer))
        job.warn(on_rounding(ids[rounded[0]], layer))
    if alike := same_numbers(ids):
        text = tr(
            "{layer}: ids such as {names} are the same number, but count apart. If they are one, write them alike."
        )
        job.warn(text.format(layer=layer, names=some_of(alike[0], 3)))


def _decimal_mark(costs: list[Any]) -> list[str]:
    """A cost that shows the table's decimal mark, to settle whether a weight of 2.381 is in thousands."""
    telling = (cost for cost in costs if isinstance(cost, str) and re.fullmatch(r"\d+[.,](\d\d?|\d{4,})", cost))
    return list(islice(telling, 1))


def _sorted(ids: list[str]) -> tuple[list[str], np.ndarray]:
    """The ids in order, and where each has gone."""
    order = sorted(range(len(ids)), key=lambda at: (len(ids[at]), ids[at]))
    return [ids[at] for at in order], np.argsort(order).astype(np.int64)


def _check_repeats(job: Job, cost: np.ndarray, pair: np.ndarray, where: str) -> None:
    known = ~np.isnan(cost)
    order = np.argsort(pair[known], kind="stable")
    pair, ordered = pair[known][order], cost[known][order]
    clashes = np.unique(pair[1:][(pair[1:] == pair[:-1]) & (ordered[1:] != ordered[:-1])])
    if len(clashes):
        text = tr(
            "{field} gives {count:,} pair(s) more than one cost, and the lowest counts. Check that ids are unique."
        )
        job.warn(text.format(field=where, count=len(clashes)))


def _weights(job: Job, cells: list[Any], demand: np.ndarray, ids: list[str], where: str) -> np.ndarray:
    values, weight = as_numbers(cells, where)[: len(demand)], np.full(len(ids), np.nan)
    known = ~np.isnan(values)
    weight[demand[known]] = values[known]
    clash = np.flatnonzero(known & ~np.isclose(values, weight[demand], rtol=1e-6, atol=0))
    if len(clash):
        row = clash[0]
        text = tr("{field} gives the demand '{name}' both {one:g} and {other:g}. Give each demand id one weight.")
        raise SitingError(text.format(field=where, name=ids[demand[row]], one=values[row], other=weight[demand[row]]))
    if (weight < 0).any() or not (weight > 0).any():
        text = tr("{field} has negative weights, or none above 0. Give counts, or choose another field.")
        raise SitingError(text.format(field=where))
    if np.isnan(weight).any():
        text = tr("{field} is empty for {count:,} demand id(s), which count 0.")
        job.warn(text.format(field=where, count=np.count_nonzero(np.isnan(weight))))
    return np.nan_to_num(weight)
