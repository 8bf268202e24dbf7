"""Prices in words."""

from __future__ import annotations

from ...ant_siting.runtime import number, some_of, tr
from .outcome_view import OutcomeView
from .plan_view import PlanView


def unpriced(view: OutcomeView) -> str:
    """A warning on the plans that need an item which COST_TABLE lacks; "" if there are none."""
    lacking = {name: plan.price.lacking for name, plan in view.plans.items() if plan.price and plan.price.lacking}
    text = tr(
        "COST_TABLE has no cost for {items}, so {plans} cannot be priced. Add a row for each. "
        "The item 'vehicle' stands for any type that has none."
    )
    items = some_of(dict.fromkeys(f"'{item}'" for each in lacking.values() for item in each))
    plans = some_of(f"'{name}'" for name in lacking if name) or tr("the plan")
    return text.format(items=items, plans=plans) if lacking else ""


def price_sentence(view: PlanView) -> str:
    """For the log; "" where there is no price or no change."""
    price, costs = view.price, view.study.costs
    if price is None or costs is None or price.lacking or view.is_baseline:
        return ""
    if price.cost_year == 0 and view.plan.vehicle_changes:
        return tr("It costs nothing by COST_TABLE, which has no price for moving a vehicle or changing its crew.")
    text = tr(
        "It needs {capital} of capital, and changes the running costs by {yearly} a year. "
        "Over {years} years at {rate:g}% that is {cost} a year{currency}."
    )
    return text.format(
        capital=number(price.capital, 0),
        yearly=number(price.yearly, 0, signed=True),
        years=costs.years,
        rate=100 * costs.rate,
        cost=number(price.cost_year, 0, signed=True),
        currency=f" ({costs.currency})" if costs.currency else "",
    )
