"""The rows of a travel table: a cost for each pair of site and demand."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..runtime import Job, SitingError, some_of, tr
from .values import as_numbers, as_text

_NO_ROUTE = {"inf", "infinity", "unreachable"}


class Pairs(NamedTuple):
    """Sites and demand are numbered in the order of their ids, so that the order of the rows does not matter."""

    site_ids: list[str]
    demand_ids: list[str]
    site: np.ndarray
    demand: np.ndarray
    cost: np.ndarray
    weight: np.ndarray  # per demand id


def pairs_of(
    rows: Iterable[Sequence[Any]], headings: Sequence[str], where: Sequence[str], layer: str, job: Job
) -> Pairs:
    """A row holds a site, a demand, a cost and perhaps a weight. `where` names those columns in messages."""
    numbers: tuple[dict[str, int], dict[str, int]] = {}, {}
    site, demand, costs, weights, nameless = [], [], [], [], 0
    for row in rows:
        site_id, demand_id = as_text(row[0]), as_text(row[1])
        if not (site_id and demand_id):
            nameless += bool(site_id or demand_id or as_text(row[2]))
        elif site_id != headings[0] or demand_id != headings[1]:  # joined files repeat headings
            site.append(numbers[0].setdefault(site_id, len(numbers[0])))
            demand.append(numbers[1].setdefault(demand_id, len(numbers[1])))
            costs.append(None if row[2] == np.inf or str(row[2]).strip().lower() in _NO_ROUTE else row[2])
            weights.append(row[3] if len(row) > 3 else 1)
    if not site:
        text = tr("{layer} has no row with a site and a demand id. Check its fields and filter.")
        raise SitingError(text.format(layer=layer))
    if nameless:
        text = tr("{layer}: {count:,} row(s) lack a site id or a demand id, and are left out.")
        job.warn(text.format(layer=layer, count=nameless))
    (site_ids, site_numbers), (demand_ids, demand_numbers) = _sorted(numbers[0], site), _sorted(numbers[1], demand)
    garbled = [name for name in site_ids + demand_ids if "\N{REPLACEMENT CHARACTER}" in name]
    if garbled:
        text = tr("{layer} has ids with unreadable letters ({names}), so two ids may count as one. Save it as UTF-8.")
        job.warn(text.format(layer=layer, names=some_of(garbled, 3)))
    cost = _costs(job, costs, site_numbers * len(demand_ids) + demand_numbers, where[2])
    weight = _weights(job, weights + _decimal_mark(costs), demand_numbers, demand_ids, where[-1])
    return Pairs(site_ids, demand_ids, site_numbers, demand_numbers, cost, weight)


def _decimal_mark(costs: list[Any]) -> list[str]:
    """A cost that shows the table's decimal mark, to settle whether a weight of 2.381 is in thousands."""
    telling = (cost for cost in costs if isinstance(cost, str) and re.fullmatch(r"\d+[.,](\d\d?|\d{4,})", cost))
    return list(islice(telling, 1))


def _sorted(numbers: dict[str, int], column: list[int]) -> tuple[list[str], np.ndarray]:
    ids = sorted(numbers, key=lambda name: (len(name), name))
    return ids, np.argsort([numbers[name] for name in ids])[column]


def _costs(job: Job, cells: list[Any], pair: np.ndarray, where: str) -> np.ndarray:
    cost = as_numbers(cells, where)
    known = ~np.isnan(cost)
    if not known.any():
        text = tr("{field} is empty in every row. Choose the field that holds the costs.")
        raise SitingError(text.format(field=where))
    if (cost < 0).any():
        text = tr("{field} holds {value:g}. Costs cannot be negative: if that means unreachable, empty it.")
        raise SitingError(text.format(field=where, value=np.nanmin(cost)))
    if not known.all():
        text = tr("{field} is empty in {count:,} row(s): those pairs are unreachable.")
        job.info(text.format(field=where, count=np.count_nonzero(~known)))
    order = np.argsort(pair[known], kind="stable")
    pair, ordered = pair[known][order], cost[known][order]
    clashes = np.unique(pair[1:][(pair[1:] == pair[:-1]) & (ordered[1:] != ordered[:-1])])
    if len(clashes):
        text = tr(
            "{field} gives {count:,} pair(s) more than one cost, and the lowest counts. Check that ids are unique."
        )
        job.warn(text.format(field=where, count=len(clashes)))
    return cost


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
