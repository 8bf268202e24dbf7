"""COST_TABLE, and the sites' own prices."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...ant_siting.model.costs import MOVE, STATION, VEHICLE, Cost, Costs
from ...ant_siting.model.fleet import as_kind
from ...ant_siting.parsing import as_text, is_empty, is_total, words_of
from ...ant_siting.parsing.money import as_money, currency_in, scale_in
from ...ant_siting.runtime import Job, SitingError, some_of, tr
from ..gis import table_rows, whole_rows
from ..host import Layer, NoField, Text
from ..spec import Spec
from .sites.attributes import attributes_of, features_beneath
from .study import Study

SITE_COST = "site_cost"  # the field in which a scenario's row has its site's price
_MOST_ITEMS = 1000
_LEAST_FOR_LAND = 1e-3  # of a building; less is likely to be in thousands
_HEADINGS = {
    "item": r"^(cost )?(items?|type|what|description|name|asset)$",
    "capital": r"capital|capex|one (off|time)|up ?front|purchase|invest",
    "yearly": r"year|annual|annum|opex|running|operating|recurring|revenue",
}
_ITEMS = {
    STATION: r"(new |build )?(fire |ambulance )?(station|building)s?",
    MOVE: r"(station )?(move|relocat(e|ion))s?( (a )?station)?",
    VEHICLE: r"(any |other )?vehicles?",
}
_SAME_TYPES = ({"ladder", "truck", "ladder truck", "aerial"}, {"engine", "pump", "pumper"}, {"ambulance", "medic"})


def with_costs(spec: Spec, study: Study) -> Study:
    """With COST_TABLE, if it is given, and the prices of the study's candidates."""
    layer = spec.money.table.get()
    if layer is None:
        return study
    items, currency = _read_table(layer, spec.job)
    problem = study.problem
    kinds = {*problem.existing.fleet.kind, *(one.kind for one in problem.new_vehicles)} - {""}
    costs = Costs(_for_types(items, kinds, layer, spec.job), spec.money.years, spec.money.rate, currency=currency)
    return with_site_prices(spec, replace(study, costs=costs))


def _read_table(layer: Layer, job: Job) -> tuple[dict[str, Cost], str]:
    """The items, and their currency."""
    headings = _headings(layer, job)
    rows = list(islice(table_rows(layer, job, headings, ids=3), _MOST_ITEMS + 1))  # as typed: 250.000 is not 250
    if len(rows) > _MOST_ITEMS:
        text = tr("{layer} has over {most:,} rows. Give a table with a row for each item.")
        raise SitingError(text.format(layer=layer, most=_MOST_ITEMS))
    below = rows[0] if rows and is_empty(as_text(rows[0][0])) else [""] * 3  # a row of units, such as £000
    units = [f"{heading} {as_text(cell)}" for heading, cell in zip(headings, below)]
    rows = [row for row in rows if not (is_empty(as_text(row[0])) or _is_no_item(row[0], headings[0]))]
    currencies = set(map(currency_in, units[1:])) - {""}
    columns = []
    for at, heading in enumerate(headings[1:], 1):
        amounts, shown = as_money([row[at] for row in rows], layer.naming(heading, layer.key), scale_in(units[at]))
        columns.append(amounts)
        currencies |= shown
    signs = {one for one in currencies if not one.rstrip(".").isalpha()}
    if len({one[-1] for one in signs}) > 1 or len({one.upper().rstrip(".") for one in currencies - signs}) > 1:
        text = tr("{layer} mixes the currencies {signs}. Give all amounts in one.")
        raise SitingError(text.format(layer=layer, signs=some_of(sorted(currencies))))
    items: dict[str, Cost] = {}
    for row, amounts in zip(rows, np.column_stack(columns)):
        item = _as_item(as_text(row[0]))
        if np.isnan(amounts).all():
            continue
        cost = Cost(*np.nan_to_num(amounts).tolist())
        if items.setdefault(item, cost) != cost:
            raise SitingError(tr("{layer} has two costs for '{item}'. Keep one row.").format(layer=layer, item=item))
        if np.isnan(amounts[0]) or (np.isnan(amounts[1]) and item != MOVE):
            text = tr("{layer}: '{heading}' is empty for '{item}', and counts as 0. Write 0 if that is meant.")
            job.warn(text.format(layer=layer, heading=headings[1 + int(np.isnan(amounts).argmax())], item=item))
    if not items:
        text = tr("{layer} has no item with a cost. Give a row for station, move and each type of vehicle.")
        raise SitingError(text.format(layer=layer))
    return items, min(signs or currencies, default="")


def _is_no_item(cell: Any, heading: str) -> bool:
    return is_total(as_text(cell)) or words_of(as_text(cell)).startswith("total ") or as_text(cell) == heading


def _headings(layer: Layer, job: Job) -> list[Text]:
    """Of the item, its capital and its yearly cost."""
    names = layer.source.fields().names()
    if not all(_alike(role, names) for role in _HEADINGS):
        try:
            names = whole_rows(layer, job, [Text("item", layer.key)]).headings  # they may be under a title
        except NoField:
            names = layer.source.fields().names()
    found = [_alike(role, names) for role in _HEADINGS]
    if any(len(each) != 1 for each in found) or found[1] == found[2]:
        text = tr("{layer} needs the columns item, capital and yearly, one of each, but has {names}. Rename them.")
        raise SitingError(text.format(layer=layer, names=some_of(filter(None, names))))
    return [Text(each[0], layer.key) for each in found]


def _alike(role: str, headings: list[str]) -> list[str]:
    exact = [one for one in headings if words_of(one) == role]
    return exact or [one for one in headings if re.search(_HEADINGS[role], words_of(one))]


def _as_item(name: str) -> str:
    return next((item for item, form in _ITEMS.items() if re.fullmatch(form, words_of(name))), as_kind(name))


def _for_types(items: dict[str, Cost], kinds: Collection[str], layer: Layer, job: Job) -> dict[str, Cost]:
    """With the fleet's types that the table calls by another word."""
    spare = [item for item in items if item not in (*_ITEMS, *kinds)]
    rowless = []
    for kind in sorted(set(kinds) - items.keys()):
        words = next((group for group in _SAME_TYPES if kind in group), {kind})
        if len(alike := [item for item in spare if {item, item.removesuffix("s")} & words]) == 1:
            items = items | {kind: items[alike[0]]}
            text = tr("{layer}: the fleet's type '{kind}' has the cost of '{item}'.")
            job.info(text.format(layer=layer, kind=kind, item=alike[0]))
            spare.remove(alike[0])
        else:
            rowless.append(kind)
    if spare and VEHICLE in items and (rowless or not kinds):
        text = tr(
            "{layer}: no vehicle of today's has the type {items}, and {kinds} take(s) the cost of 'vehicle'. "
            "If they are the same, write the type as the fleet does."
        )
        job.warn(text.format(layer=layer, items=some_of(spare), kinds=some_of(rowless) or tr("each")))
    return items


def with_site_prices(spec: Spec, study: Study) -> Study:
    """With those of its present candidates, if it has costs."""
    if study.costs is None:
        return study
    prices = _of_proposed(spec, study) if spec.scores_given_plans and study.frame else read_site_prices(spec, study)
    building = study.costs.items.get(STATION, Cost(0.0, 0.0)).capital
    if prices is not None and 0 < prices.max(initial=0) < _LEAST_FOR_LAND * building:
        text = tr(
            "The sites' prices are at most {most:,.0f}, and a station's capital is {building:,.0f}. "
            "If they are in thousands, give them in the unit of COST_TABLE."
        )
        spec.job.warn(text.format(most=prices.max(), building=building))
    return replace(study, costs=replace(study.costs, sites=prices))


def _price_field(spec: Spec) -> Text:
    """A search that lowers a field of the candidates takes it for their price too."""
    return spec.sites.cost_field or (
        spec.aims.site_value_field if spec.aims.site_value_goal == "cost" else Text("", "")
    )


def read_site_prices(spec: Spec, study: Study) -> np.ndarray | None:
    """Each candidate's, if a field gives them."""
    name = _price_field(spec)
    sites = study.candidates
    if not name or sites is None or sites.features is None:
        return None
    where = sites.features.column(name).where
    prices = sites.amounts(name)
    if lacking := some_of(sites.names[at] for at in np.flatnonzero(np.isnan(prices))):
        text = tr("{field} is empty for these candidates: {names}. Give each a cost, or leave them out.")
        raise SitingError(text.format(field=where, names=lacking))
    return prices


def _of_proposed(spec: Spec, study: Study) -> np.ndarray | None:
    """A proposed site's price is in its own row, or else that of the candidate that it stands on."""
    name = _price_field(spec)
    places = study.problem.candidates
    prices = np.full(len(places), np.nan)
    proposed = study.proposed
    layers = [one for one in (study.offered, proposed.features if proposed else None) if one is not None]
    if name and layers and all(one.layer.find(name) < 0 for one in layers):
        layers[0].column(name)  # which refuses it
    if name and study.offered and (beneath := features_beneath(places, study.offered, spec.job)):
        parcels = attributes_of(study.offered, np.array(list(beneath.values()), np.int64), places[list(beneath)])
        prices[list(beneath)] = parcels.amounts(name)
    for own in map(proposed.amounts, (Text(SITE_COST, name.key), name)) if proposed else ():
        prices = np.where(np.isnan(own), prices, own)
    if not name and np.isnan(prices).all():
        return None
    if count := np.count_nonzero(np.isnan(prices)):
        text = tr("{count:,} proposed site(s) have no price of their own, so their capital leaves out the land.")
        spec.job.warn(text.format(count=count))
    return np.nan_to_num(prices)
