"""The rows of a travel table: a cost for each pair of site and demand."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...parsing import Column, as_counts, as_texts, coded, distinct, factored, first_alike, taken
from ...parsing.amounts import one_for_each
from ...runtime import Job, SitingError, some_of, tr
from .costs import Reading, as_costs, decimal_mark, routes_only
from .place_ids import check_damage, check_repeats, filled_down, in_order, spelt_alike
from .totals import Totals


class Pairs(NamedTuple):
    """Sites and demand are numbered in the order of their ids, so that the order of the rows does not matter."""

    site_ids: list[str]
    demand_ids: list[str]
    site: np.ndarray
    demand: np.ndarray
    cost: np.ndarray
    weight: np.ndarray  # per demand id
    totals: list[str]  # the ids that were left out


class Cells(NamedTuple):
    """A table of either layout, with its ids in the order that they came and its numbers as they were typed."""

    site_ids: list[str]
    demand_ids: list[str]
    site: np.ndarray  # per cost
    demand: np.ndarray
    costs: Sequence[Any]
    weights: Sequence[Any]  # none if each demand counts 1
    weighed: slice  # the costs of which each has a weight in its row


def pairs_of(
    columns: Sequence[Sequence[Any]], headings: Sequence[str], where: Sequence[str], reading: Reading
) -> Pairs:
    """The columns are of sites, demand, costs and perhaps weights. `where` names them in messages."""
    (site_ids, site), (demand_ids, demand) = map(coded, reading.job.each(columns[:2]))
    is_idle = np.zeros(len(site), bool)
    for one, other in (("", ""), (headings[0].strip(), headings[1].strip())):  # joined files repeat their headings
        if one in site_ids and other in demand_ids:
            is_idle |= (site == site_ids.index(one)) & (demand == demand_ids.index(other))
    if is_idle.any():
        return pairs_of([taken(column, ~is_idle) for column in columns], headings, where, reading)
    if not any(site_ids) or not any(demand_ids):
        text = tr("{layer} has no row with a site and a demand id. Check its fields and filter.")
        raise SitingError(text.format(layer=reading.layer))
    site, demand = map(filled_down, (site_ids, demand_ids), (site, demand))
    if len(site) == len(demand_ids) > 2:
        _check_layout(site_ids, reading.layer, reading.job)
    weights = columns[3] if len(columns) > 3 else ()
    cells = Cells(site_ids, demand_ids, site, demand, columns[2], weights, slice(None))
    return numbered(cells, where[2], where[-1], reading)


def _check_layout(site_ids: list[str], layer: str, job: Job) -> None:
    """Of a table with one row for each demand. Sites whose ids have fractions are a column of costs."""
    text = tr(
        "{layer} has only one row for each demand, so each has only one site to serve it. "
        "If the table has a column for each site, set `matrix_layout` to wide."
    ).format(layer=layer)
    if all(re.fullmatch(r"[\d.,]*", name) for name in site_ids):
        if any(re.fullmatch(r"\d{1,4}[.,]\d*[1-9]\d*", name) for name in site_ids):
            raise SitingError(text)
        job.warn(text)


def numbered(cells: Cells, cost_field: str, weight_field: str, reading: Reading) -> Pairs:
    """Checked pairs. The two fields are as messages name them."""
    layer, job = reading.layer, reading.job
    cost = as_costs(cells.costs, cost_field, reading)
    of_sites = Totals(cells.site_ids, cells.site, cells.demand, cost)
    of_demand = Totals(cells.demand_ids, cells.demand, cells.site, cost)
    totals = of_demand.by_name(~of_sites.is_suspect) + of_demand.by_cost(~of_sites.is_suspect)
    is_place = ~np.isin(cells.demand, totals)
    site_totals = of_sites.by_name(~of_demand.is_suspect) + of_sites.by_cost(is_place & ~of_demand.is_suspect)
    kept = is_place & ~np.isin(cells.site, site_totals)
    owner, values = _weights(cells, kept, weight_field, job, reading.weight_unit)
    if cells.weights:
        heaviest = np.zeros(len(cells.demand_ids))
        np.fmax.at(heaviest, owner, values)
        totals += of_demand.by_weight(heaviest)
    kept &= ~np.isin(cells.demand, totals)
    left_out = [*(cells.site_ids[at] for at in site_totals), *(cells.demand_ids[at] for at in totals)]
    if names := some_of(dict.fromkeys(filter(None, left_out))):
        job.info(tr("{layer}: these are no places, and are left out: {names}.").format(layer=layer, names=names))

    site, demand = cells.site, cells.demand
    if not kept.all():
        site, demand, cost = site[kept], demand[kept], cost[kept]
    site_ids, site_numbers = _checked_ids(cells.site_ids, site, demand, reading)
    site = site_numbers.take(site)
    demand_ids, demand_numbers = _checked_ids(cells.demand_ids, demand, site, reading)
    demand, owner = demand_numbers.take(demand), demand_numbers[owner]
    cost = routes_only(cost, site, demand, cost_field, reading)
    check_repeats((site_ids, demand_ids), site, demand, cost, cost_field, job)
    weight = _checked_weights(one_for_each(values, owner, demand_ids, weight_field), weight_field, job)
    return Pairs(site_ids, demand_ids, site, demand, cost, weight, left_out)


def _checked_ids(ids: list[str], own: np.ndarray, other: np.ndarray, reading: Reading) -> tuple[list[str], np.ndarray]:
    """The ids in use, in order, and the new number of each old one."""
    ids, numbers = in_order(ids, own)
    own = numbers.take(own)
    if "" in ids:
        text = tr("{layer}: {count:,} cost(s) lack the id of their site or their demand. Fill it in, or delete them.")
        raise SitingError(text.format(layer=reading.layer, count=np.count_nonzero(own == ids.index(""))))
    check_damage(ids, own, other, reading.layer, reading.job)
    alike = spelt_alike(ids, own, other, reading.layer, reading.job)
    ids, fewer = in_order(ids, alike)
    return ids, np.append(fewer[alike], -1)[numbers]


def _weights(cells: Cells, kept: np.ndarray, where: str, job: Job, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """Each different weight that the `kept` costs give a demand: the demand, and the weight."""
    if not cells.weights:
        return np.arange(len(cells.demand_ids), dtype=np.int64), np.ones(len(cells.demand_ids))
    if not (isinstance(cells.weights, Column) or {list, dict}.isdisjoint(map(type, cells.weights))):
        raise SitingError(tr("{field} holds lists. Choose a field of counts.").format(field=where))
    values, position = factored(cells.weights)
    owner, kept = cells.demand[cells.weighed], kept[cells.weighed]
    if not kept.all():
        owner, position = owner[kept], position[kept]
    firsts = distinct(first_alike([owner, position]))[0]
    owner = owner[firsts]
    typed = [values[at] for at in position[firsts].tolist()]
    try:
        return owner, as_counts(typed, where, job, unit, "demand_unit")
    except SitingError:
        mark = decimal_mark(cells.costs)  # which settles whether 2.381 is in thousands
        if unit != "auto" or not mark or str not in map(type, typed):
            raise
        return owner, as_counts(typed, where, job, "count" if mark in "".join(as_texts(typed)) else "thousands")


def _checked_weights(weight: np.ndarray, where: str, job: Job) -> np.ndarray:
    if not (weight > 0).any():
        raise SitingError(tr("{field} has no weight above 0. Choose another field.").format(field=where))
    if np.isnan(weight).any():
        text = tr("{field} is empty for {count:,} demand id(s), which count 0.")
        job.warn(text.format(field=where, count=np.count_nonzero(np.isnan(weight))))
    return np.nan_to_num(weight)
