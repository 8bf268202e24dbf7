"""Prices against hand calculation, and amounts and vehicles as people write them."""

import math

import numpy as np
import pytest

from ant_siting import Cost, Costs, Coverage, Demand, Fleet, Plan, Problem, SitingError, Stations, Vehicle
from ant_siting.inventory.vehicle_lists import as_changes, as_shift, as_vehicles, changes_between, listing
from ant_siting.model.fleet import hours_of
from ant_siting.parsing.money import as_money, scale_in

ITEMS = {"station": Cost(1000, 50), "move": Cost(700, 5), "engine": Cost(90, 168), "vehicle": Cost(30, 84)}
ENGINE, LADDER = Vehicle("engine"), Vehicle("ladder")
BY_DAY = Vehicle("ambulance", 2, hours=hours_of(as_shift("7-19", "")))
PLACES = np.array([(0.0, 0), (1000, 0)])
PROBLEM = Problem(
    PLACES + 500,
    [Coverage(Demand(PLACES, np.ones(2)), 4, vehicle="engine")],
    count=0,
    existing=Stations(PLACES, fleet=Fleet.of([0, 1, 1], ["engine", "engine", "ladder"])),
    new_vehicles=(ENGINE,),
)


@pytest.mark.parametrize(
    ("plan", "capital", "yearly"),
    [
        (Plan(), 0, 0),
        (Plan((1,)), 1000 + 90 + 13, 50 + 168),
        (Plan((0,), new_vehicles=((ENGINE, BY_DAY),)), 1000 + 90 + 30 + 7, 50 + 168 + 42),
        (Plan(closed=(1,)), 0, -50 - 168 - 84),
        (Plan((0,), (1,), origins=(1,)), 700 + 7, 5),
        (Plan(closed=(1,), restaffed=((0, (ENGINE, ENGINE, LADDER)),)), 0, -50),
        (Plan((1,), (0, 1), origins=(0,), restaffed=((0, (ENGINE, ENGINE, LADDER)),)), 700 + 13, 5 - 50),
        (Plan(restaffed=((0, (ENGINE, LADDER)), (1, (ENGINE,)))), 0, 0),
        (Plan(restaffed=((0, (LADDER,)),)), 30, 84 - 168),
        (Plan(units=(3, 2)), 180, 336),
    ],
)
def test_a_plan_is_priced_as_by_hand(plan, capital, yearly):
    costs = Costs(ITEMS, years=10, rate=0.05, sites=np.array([7.0, 13.0]))
    price = costs.price(PROBLEM, plan)
    assert price[:2] == pytest.approx((capital, yearly))
    # The payments, each discounted, repay the capital.
    assert sum((price.cost_year - yearly) / 1.05**year for year in range(1, 11)) == pytest.approx(capital)


def test_without_interest_the_capital_is_spread_evenly():
    assert Costs(ITEMS, years=10, rate=0).price(PROBLEM, Plan((0,))).cost_year == pytest.approx(109 + 218)


def test_an_item_without_a_cost_leaves_only_the_plans_that_need_it_unpriced():
    costs = Costs({"station": Cost(1, 1), "engine": Cost(1, 1)})
    price = costs.price(PROBLEM, Plan(closed=(1,)))
    assert (price.lacking, math.isnan(price.cost_year)) == (("ladder",), True)
    assert costs.price(PROBLEM, Plan((0,), (1,), origins=(1,))).lacking == ("move",)
    assert costs.price(PROBLEM, Plan(closed=(0,))).cost_year == -2


@pytest.mark.parametrize(
    ("text", "amount", "signs"),
    [
        ("£1,200,000", 1.2e6, "£"),
        ("1.200.000 €", 1.2e6, "€"),
        ("$1.2M", 1.2e6, "$"),
        ("US$ 1.250 million", 1.25e6, "US$"),
        ("1,2 Mio. EUR", 1.2e6, "EUR"),
        ("250.000", 250e3, ""),
        ("250,000", 250e3, ""),
        ("1\u202f200\u202f000,50 kr", 1200000.5, "kr"),
        ("CHF 1'200'000.-", 1.2e6, "CHF"),
        ("950k/yr", 950e3, ""),
        ("£80,000 per annum", 80e3, "£"),
        ("1.2E+06", 1.2e6, ""),
        (" $ -   ", 0, "$"),
        (1.125, 1.125, ""),
    ],
)
def test_amounts_are_read_as_written(text, amount, signs):
    found, shown = as_money([text], "")
    assert (found[0], "".join(shown)) == (pytest.approx(amount), signs)


@pytest.mark.parametrize("text", ["TBD", "1-2M", "-5", "(500)", "5%", "9,000 a month", "1,250M"])
def test_what_is_no_amount_is_refused(text):
    with pytest.raises(SitingError, match="capital holds"):
        as_money([text], "capital")


def test_marks_for_no_value_are_empty():
    assert np.isnan(as_money(["n/a", "", None, "£"], "")[0]).all()


def test_a_heading_may_scale_its_amounts():
    headings = ("capital", "Capital (£000)", "Yearly $M", "yearly_k", "Capital (TEUR)", "Annual cost ('000s)")
    assert list(map(scale_in, headings)) == [1, 1e3, 1e6, 1e3, 1e3, 1e3]


def test_vehicles_and_their_changes_read_back_as_they_were_written():
    rng = np.random.default_rng(3)
    for _ in range(50):
        shifts = [(), BY_DAY.hours, hours_of(rng.random(168) < 0.5)]
        pool = [Vehicle(kind, crew, hours=own) for kind in ("", "a b") for crew in (2, 4) for own in shifts]
        before, after = ([pool[at] for at in rng.integers(len(pool), size=4)] for _ in range(2))
        assert list(as_vehicles(listing(before), 9, "")) == before
        assert sorted(as_changes(changes_between(before, after), 9, "").made_to(before)) == sorted(after)
    assert as_changes("+ambulance(7-19); - Ladder", 2, "").made_to([ENGINE, LADDER]) == (ENGINE, BY_DAY)
