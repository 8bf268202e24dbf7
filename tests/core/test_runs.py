"""One cleaning of an export: every selection equals a plain twin's, in any order of rows, and the rows add up."""

from dataclasses import replace

import numpy as np
import pytest

from ant_siting import Job, SitingError
from ant_siting.inventory.vehicle_lists import shift_text
from ant_siting.parsing import Field
from ant_siting.records.call_signs import kind_of
from ant_siting.records.export import Export
from ant_siting.records.incidents import incidents_of
from ant_siting.records.roster import NO_STATION, UNKNOWN_STATION
from ant_siting.records.runs import Runs
from ant_siting.records.vehicles import vehicles_of
from ant_siting.simulation.replay import Asked, recorded_calls
from helpers.exports import DAY_SHIFT, FLEET, SHELTER, STATIONS, dirty_export

CLOCKS = ("handling", "turnout", "travel", "alarm", "call")
SELECTIONS = [
    {},
    {"classes": "urgent", "vehicle_type": "engine"},
    {"classes": "routine", "vehicle_type": "medic"},
    {"vehicle_type": "engine", "arrival": 2},
    {"classes": "urgent,routine", "people": 9},
]


def replayed(runs, clock, vehicle_type=""):
    ones = np.ones(len(runs.incident), np.int64)
    asked = Asked(runs.kind, runs.placed, vehicle_type)
    return recorded_calls(runs, np.arange(len(ones)), ones * 1.0, ones, clock, Job(), asked)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("without", [(), ("incident",)])
def test_every_selection_is_the_plain_twins(seed, without):
    made = dirty_export(seed)
    runs = made.runs(without)
    assert runs.calls().kept.sum() == len(made.calls())
    for selection in SELECTIONS:
        found, expected = runs.arrivals(**selection), made.arrivals(**selection)
        assert [runs.sign.names[code] for code in runs.sign.code[found.row]] == [one["unit"] for one in expected]
        for clock in CLOCKS:
            minutes = np.array([one[clock] for one in expected], float)
            assert len(minutes) > 10 and found.minutes[clock] == pytest.approx(minutes, nan_ok=True)


@pytest.mark.parametrize(("basis", "clock"), [("response", "call"), ("travel", "travel")])
@pytest.mark.parametrize("kind", ["", "engine"])
def test_a_calibration_and_a_replay_report_the_same_times(basis, clock, kind):
    made = dirty_export(7)
    runs, expected = made.runs(basis=basis), made.minutes(clock, vehicle_type=kind)
    response = replayed(runs, clock, kind).recorded.response
    assert incidents_of(runs, Job(), vehicle_type=kind).parts[basis] == pytest.approx(expected)
    assert response[~np.isnan(response)] == pytest.approx(expected)


def test_every_row_is_counted_once():
    made = dirty_export(4)
    opening, *left_out, closing = incidents_of(made.runs(basis="travel"), Job(), "urgent", "engine").account.entries
    assert opening.rows == len(made.rows)
    assert closing.rows == len(made.minutes("travel", classes="urgent", vehicle_type="engine"))
    assert sum(entry.rows for entry in left_out) == opening.rows - closing.rows
    placeless = sum(run["x"] == "" for run in made.sent)
    heaped = sum(not run["placed"] for run in made.sent) - placeless
    assert [entry.rows for entry in left_out[:3]] == [len(made.rows) - len(made.sent), placeless, heaped]


@pytest.mark.parametrize("without", [(), ("incident",)])
def test_a_replay_has_each_call_once_with_all_its_vehicles(without):
    made = dirty_export(5)
    assert replayed(made.runs(without), "call").sizes.tolist() == list(map(len, made.calls()))


def test_the_order_of_the_rows_changes_nothing():
    made = dirty_export(6)
    for row in made.rows:  # whole minutes, so that many arrivals tie
        row.update({stamp: row[stamp][:16] for stamp in ("received", "dispatched", "enroute", "arrived", "cleared")})
    one, other = made.runs(), replace(made, rows=made.rows[::-1]).runs()
    np.testing.assert_equal(one.arrivals(arrival=2).minutes, other.arrivals(arrival=2).minutes)
    np.testing.assert_equal(replayed(one, "call").needs, replayed(other, "call").needs)
    np.testing.assert_equal(vehicles_of(one), vehicles_of(other))


@pytest.mark.parametrize("seed", range(3))
def test_the_fleet_that_the_records_show(seed):
    made = dirty_export(seed, 600)
    runs = made.runs()
    seen = vehicles_of(runs)
    station = {"": NO_STATION, "9": UNKNOWN_STATION} | {name: at for at, name in enumerate(STATIONS)}
    assert dict(zip(seen.sign, zip(seen.kind, seen.station))) == {
        unit: (kind, station[home]) for unit, (kind, home) in FLEET.items()
    }
    assert runs.missing_stations == {"9": sum(run["unit"] == "E09" for run in made.sent)}
    assert {sign: shift_text(hours) for sign, hours in zip(seen.sign, seen.on_duty) if not hours.all()} == {
        DAY_SHIFT: "8-20"
    }
    days = made.sent[-1]["received"] // 86_400 - made.sent[0]["received"] // 86_400 + 1
    for sign, busy in zip(seen.sign, seen.busy):
        own = [run["cleared"] - run["dispatched"] for run in made.sent if run["unit"] == sign and run["cleared"]]
        assert busy == pytest.approx(sum(own) / 86_400 / days)
    assert not any(seen.status)


def test_a_vehicle_that_hardly_runs_or_has_stopped_is_marked():
    made = dirty_export(1, 600)
    own = [row for row in made.rows if row["unit"] == "E01"]
    own[0]["unit"] = "Engine 1 spare"
    for row in made.rows:
        row["unit"] = "TL1" if row["unit"] == "L1" and row["received"] > "2024-05-20" else row["unit"]
    seen = vehicles_of(made.runs())
    assert {sign: one for sign, one in zip(seen.sign, seen.status) if one} == {
        "Engine 1 spare": "reserve",
        "L1": "retired",
    }


def test_engines_whose_numbers_are_their_own_get_the_station_amid_their_runs():
    made, renamed = dirty_export(2), {"E01": "E4", "E02": "E3", "E03": "E2", "E04": "E1"}
    made.rows = [{**row, "unit": renamed.get(row["unit"], row["unit"])} for row in made.rows]
    seen = vehicles_of(made.runs())
    assert [seen.station[seen.sign.index(sign)] for sign in renamed.values()] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("sign", "kind"),
    [("E03", "engine"), ("Engine 3", "engine"), ("L-12", "ladder"), ("HLF 20/1", "hlf"), ("EMS6A", "ems"), ("55", "")],
)
def test_the_type_that_a_call_sign_shows(sign, kind):
    assert kind_of(sign) == kind


def test_call_signs_give_the_types_and_an_unknown_class_or_type_is_refused():
    made = dirty_export(3)
    runs = made.runs(["type"])
    assert len(runs.arrivals(vehicle_type="Ladder").row) == len(made.arrivals(vehicle_type="ladder"))
    with pytest.raises(SitingError, match=r"type 'boat'.*engine, ladder"):
        runs.arrivals(vehicle_type="boat")
    with pytest.raises(SitingError, match=r"class '1'.*routine, urgent"):
        runs.arrivals("1")
    with pytest.raises(SitingError, match="call_type_field"):
        made.runs(["type", "unit"]).arrivals(vehicle_type="engine")


@pytest.mark.parametrize("seed", range(20))
def test_a_shelter_stays_in_however_its_times_scatter(seed):
    rng = np.random.default_rng(seed)
    places = np.vstack([rng.uniform(-5000, 5000, (200, 2)), np.tile(rng.uniform(-4000, 4000, 2), (60, 1))])
    minutes = (1 + np.hypot(*places.T) / 700) * rng.lognormal(0, rng.uniform(0.05, 0.5), len(places))
    assert Runs(Export("calls", places, Field(minutes.tolist(), "t")), ["1"], Job(), np.zeros((1, 2))).placed.kept.all()


def test_a_default_point_goes_and_the_shelter_beside_it_stays():
    made = dirty_export(8)
    runs = made.runs(["unit"])
    places = runs.export.places[runs.calls().kept]
    assert len(places) == len(made.calls()) and (places == SHELTER).all(axis=1).sum() > 10


def test_a_routine_call_may_wait_for_hours_but_an_urgent_ones_stamp_is_wrong():
    waits = {"urgent": [6, 7, 8, 310], "routine": [50, 90, 100, 310]}
    rows = [(name, wait) for name, own in waits.items() for wait in own]
    stamps = {
        "received": Field([f"2024-05-{at + 1:02} 01:00" for at in range(8)], "received"),
        "arrived": Field(
            [f"2024-05-{at + 1:02} {1 + w // 60}:{w % 60:02}" for at, (_, w) in enumerate(rows)], "arrived"
        ),
    }
    export = Export("calls", np.zeros((8, 2)), stamps=stamps, call_class=Field([name for name, _ in rows], "class"))
    assert Runs(export, [], Job()).arrivals().minutes["call"].tolist() == [6, 7, 8, 50, 90, 100, 310]


def test_with_dispatches_alone_the_call_signs_sent_to_one_place_together_are_one_call():
    made = dirty_export(9)
    made.rows = [row for row in made.rows if (row["x"], row["y"]) != SHELTER]  # its calls may come within minutes
    calls = [runs for runs in made.calls() if (runs[0]["x"], runs[0]["y"]) != SHELTER]
    reliefs = sum(run["is_relief"] for runs in calls for run in runs)
    assert made.runs(["incident", "received"]).calls().kept.sum() == len(calls) + reliefs
