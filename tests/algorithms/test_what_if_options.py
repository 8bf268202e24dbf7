"""The what-if panel's scorecard, costs and vehicles, and a ranking's options in it."""

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest
from test_plan_actions import EAST, MIDDLE, WEST, street
from test_what_if_panel import LEFT, RIGHT, at_the_panel

from helpers.layers import boxes, points, rows, table
from helpers.running import TEMPORARY, run
from helpers.what_if import part, settle

user = pytest.fixture(at_the_panel, name="user")


def service(**more):
    """Each station has an engine, and West a ladder too."""
    standards = table(
        Name=["Engine", "Ladder", "Both"],
        type=["engine", "ladder", None],
        people=[None, None, 7],
        minutes=[2, 2, 2],
        share=[0.8, 0.8, 0.9],
    )
    return street(
        UNITS_FIELD=None,
        FLEET=table(station=["West", "West", "East"], type=["engine", "ladder", "engine"], crew=[4, 3, 4]),
        NEW_TYPES="engine",
        STANDARDS_TABLE=standards,
        COST_TABLE=table(
            item=["station", "move", "engine", "ladder"], capital=[900, 700, 0, 1000], yearly=[10, 0, 90, 200]
        ),
        YEARS=10,
        DISCOUNT_RATE=0,
        **more,
    )


def scorecard(user):
    settle(user.panel.session)
    card = user["Scorecard"]
    return [[card.item(row, at).text() for at in range(4)] for row in range(card.rowCount())]


def test_a_ladder_is_added_by_its_type_and_changes_its_standard_and_the_cost(user):
    user.open(**service(AREA=boxes([(-1000, -500, 8000, 500)]), AREA_MINUTES=0))
    user.mouse(EAST)
    user["Type"].setCurrentText("ladder")
    assert user.click("AddVehicle") == "9.7% → 87.1%"  # 3 and 27 of 31
    assert scorecard(user) == [
        ["Engine", "87.1% ✓", "87.1% ✓", ""],
        ["Ladder", "9.7% ✗", "87.1% ✓", "+77.4"],
        ["Both", "9.7% ✗", "87.1% ✗", "+77.4"],
    ]
    gain, cost = user.panel.session.answer.figures.worth
    assert (gain.value, cost.value) == ("48 more", "300")  # 200, and a tenth of 1,000
    assert "1,000 of capital" in cost.note and "6.20 for each" in cost.note  # 6.25 to two digits
    assert user["Vehicles"].text() == "engine, ladder"

    card = user["Scorecard"]
    for row, today in enumerate(([WEST, EAST], [WEST], [WEST])):
        QTest.mouseClick(card.viewport(), LEFT, pos=card.visualItemRect(card.item(row, 0)).center())
        assert user.headline().startswith(card.item(row, 1).text()[:-2])
        times = user.panel.session.answer.times
        places = times.grid.centres(times.cells)
        np.testing.assert_allclose(times.before, np.linalg.norm(places[:, None] - today, axis=2).min(axis=1) / 1000)

    user["RemoveVehicle"].menu().actions()[1].trigger()
    assert (user.headline(), user.panel.session.draft) == ("9.7%", ())


def test_vehicles_that_only_a_simulation_can_judge_are_not_called_no_gain(user):
    user.open(**service())
    user.mouse(WEST)
    user["Hours"].setCurrentText("Mon-Fri 8-18")
    user.click("AddVehicle")
    assert user.panel.session.draft[0].vehicles == "add engine(4, Mon-Fri 8-18)"
    assert "cannot show" in user["Gain"].text() and "Simulate busy vehicles" in user["Warnings"].text()
    assert [one.value for one in user.panel.session.answer.figures.worth] == ["26.8"]  # 50 of 168 hours at 90
    user.click("Undo")
    user.mouse(EAST)
    user["Hours"].setCurrentText("soon")
    user.click("AddVehicle")
    assert "Give whole hours" in user["Error"].text()
    user["Hours"].setCurrentIndex(0)
    user.click("AddVehicle")
    assert scorecard(user)[2][3] == "+77.4" and "while the first is busy" in user["Warnings"].text()


def test_a_neighbour_s_station_stays_as_it_is(user):
    user.open(**street(AID=points([MIDDLE], title=["County"])))
    for gesture in ({"end": (1000, 0)}, {"button": RIGHT}):
        user.mouse(MIDDLE, **gesture)
        assert "gives aid" in user["Error"].text() and not user.panel.session.draft
    assert not any(user[name].isVisible() for name in ("Close", "Units", "AddVehicle"))


def test_a_change_is_that_of_the_figures_as_they_are_shown():
    line = part("gui.whatif.figures").Line
    share, time = line("", 0.54149, 0.65251, True), line("", 4 + 25.4 / 60, 4 + 10.6 / 60, False)
    assert (share.shown(share.before), share.shown(share.after), share.difference) == ("54.1%", "65.3%", "+11.2")
    assert (time.shown(time.before), time.shown(time.after), time.difference) == ("4:25", "4:11", "−0:14")


def test_every_option_of_a_ranking_opens_with_its_figures_and_saves_whole(user):
    sites = points([MIDDLE, (4500, 0), (7000, 0)], price=[50, 60, 70])
    study = service(CANDIDATES=sites, SITE_COST_FIELD="price")
    busy = {"CALLS_PER_HOUR": 0.1, "SERVICE_MINUTES": 30, "DAYS": 200}
    found = run("rankoptions", **study, **busy, YEARLY_BUDGET=600, OUTPUT_PLANS=TEMPORARY, OUTPUT_SCORECARD=TEMPORARY)
    QgsProject.instance().addMapLayer(found["OUTPUT"])
    user.open(**study)
    session, options = user.panel.session, {one["plan"]: one for one in rows(found["OUTPUT_PLANS"])}
    assert {one["scored_by"] for one in options.values()} == {"model", "simulation"} and "package" in options
    for name, option in options.items():
        user["Open"].activated.emit(user["Open"].findText(f"    {name}"))
        figures = settle(session)
        assert not session.error and "stray" not in {one.kind for one in session.layout.markers}
        assert float(figures.worth[-1].value.replace("No cost", "0")) == pytest.approx(abs(option["cost_year"]), 0.01)
        assert ("Go by the ranking" in user["Warnings"].text()) == (option["scored_by"] == "simulation")
        if option["scored_by"] == "model":
            shares = [one["share"] for one in rows(found["OUTPUT_SCORECARD"]) if one["plan"] == name]
            assert [one.after for one in figures.scorecard] == pytest.approx(shares)
        session.save()
    fields = "plan", "action", "label", "vehicles"
    theirs, saved = (
        [[one[at] or "" for at in fields] for one in rows(each)] for each in (found["OUTPUT"], session.store.layer())
    )
    assert saved == theirs
