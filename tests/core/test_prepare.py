"""The rules that turn a service's own data into the model's, without QGIS."""

import numpy as np
import pytest

from ant_siting import Job, SitingError
from ant_siting.inventory.station_records import merge_stations
from ant_siting.parsing.ids import positions
from ant_siting.parsing.values import Field, as_number
from ant_siting.records.export import Export
from ant_siting.records.incidents import incidents_of
from ant_siting.records.roster import NO_STATION, UNKNOWN_STATION
from ant_siting.records.runs import Runs
from ant_siting.travel.tables.costs import Reading
from ant_siting.travel.tables.pairs import pairs_of


@pytest.mark.parametrize(
    ("text", "number"), [("4.5", 4.5), ("4,5", 4.5), ("1e3", 1000), ("1 500", 1500), (7, 7), ("", None)]
)
def test_a_number_as_people_type_it(text, number):
    assert as_number(text, "here") == number


@pytest.mark.parametrize("text", ["1,500", "four", "nan", "inf", "-", float("nan")])
def test_what_is_no_clear_number_is_refused(text):
    with pytest.raises(SitingError, match="here holds"):
        as_number(text, "here")


@pytest.mark.parametrize(
    ("names", "ids", "once", "found"),
    [
        (["3", "7.0", "e1", "", "9", "0"], ["03", "7", "E1", "", "00"], False, [0, 1, 2, -1, -1, 4]),
        (["1", "01", "001"], ["01", "1"], False, [1, 0, -1]),
        (["3", "03"], ["03"], False, [0, 0]),
        (["3", "03"], ["03"], True, [-1, 0]),
        (["e\N{COMBINING ACUTE ACCENT}", "10", "1.5"], ["é", "1", "15"], False, [0, -1, -1]),
    ],
)
def test_ids_match_exactly_or_else_without_doubt(names, ids, once, found):
    assert positions(names, ids, once).tolist() == found


def test_an_id_matches_with_the_apostrophe_that_a_csv_output_gave_it():
    assert positions(["'=A", "'-B"], ["-B", "=A"]).tolist() == [1, 0]


def test_records_that_lie_together_are_one_station_and_a_copy_counts_once():
    xy = np.array([(0, 0), (900, 0), (40, 0), (80, 0), (40, 0), (131, 0)], float)
    names = [["engine"], ["far"], ["ladder"], ["chief"], ["ladder"], ["apart"]]
    stations, groups, heads = merge_stations(xy, np.array([1, 2, 3, 1, 3, 0]), np.arange(6) == 3, names, Job())
    assert (groups, heads) == ([[0, 2, 3, 4], [1], [5]], [2, 1, 5])
    assert (stations.units.tolist(), stations.fixed.tolist()) == ([5, 2, 0], [True, False, False])


def test_records_without_a_time_and_a_row_of_totals_are_left_out():
    job = Job()
    export = Export("calls", np.zeros((13, 2)), Field([*["4:30"] * 10, "0", None, "2700 s"], "time"))
    assert incidents_of(Runs(export, [], job), job).parts["response"].tolist() == [4.5] * 10
    assert len(job.warnings) == 2


def test_a_record_names_a_station_or_none_or_an_unknown_one():
    export = Export("calls", np.zeros((3, 2)), station=Field([3, None, "9"], "station"))
    assert Runs(export, ["02", "03"], Job()).station.tolist() == [1, NO_STATION, UNKNOWN_STATION]


def test_a_travel_table_is_numbered_by_its_ids():
    rows = [["b", 10, "2,5"], ["from", "to", "cost"], ["a", 9, "unreachable"], ["a", 10, "1"]]
    pairs = pairs_of(list(zip(*rows)), ["from", "to", "cost"], ["site", "demand", "cost"], Reading("table", Job()))
    assert (pairs.site_ids, pairs.demand_ids, pairs.site.tolist()) == (["a", "b"], ["9", "10"], [1, 0, 0])
    np.testing.assert_array_equal(pairs.cost, [2.5, np.nan, 1])
