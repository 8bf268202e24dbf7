"""Times on scene, patients and handovers from an export; and on-call crews' chances from a fleet."""

import numpy as np
import pytest

from ant_siting import Job, SitingError
from ant_siting.inventory.on_call import as_chances, chances_text
from ant_siting.parsing import Field
from ant_siting.parsing.transports import as_carried
from ant_siting.records.export import Export
from ant_siting.records.runs import Runs

NAN = np.nan


def care(ids=None, **columns):
    fields = {name: Field(cells, name) for name, cells in columns.items()}
    own = {name: fields.pop(name) for name in ("scene", "transport", "handover") if name in fields}
    places = np.zeros((len(columns["received"]), 2))
    return np.array(Runs(Export("calls", places, stamps=fields, care=own, ids=ids and Field(ids, "")), [], Job()).care)


def test_times_of_day_give_each_part_across_midnight():
    stamps = {"received": ["2024-05-06 23:30", "2024-05-07 09:00", "2024-05-07 11:00"]}
    stamps |= {"arrived": ["23:40", "09:10", "11:05"], "cleared": ["00:50", "09:40", "12:00"]}
    found = care(**stamps, scene=["23:55", "09:30", ""], handover=["00:10", "", "11:45"])
    np.testing.assert_allclose(found, [[15, 30, NAN], [1, 0, 1], [40, NAN, 15]])


def test_a_calls_outcome_on_all_its_rows_is_one_patient_for_the_vehicle_that_was_busy_longest():
    stamps = {"received": ["10:00"] * 2 + ["12:00"], "arrived": ["10:04", "10:08", "12:05"]}
    found = care(["a", "a", "b"], **stamps, cleared=["10:20", "11:10", "12:30"], transport=["Y", "Y", "N"])
    assert found[1].tolist() == [0, 1, 0]


def test_seconds_are_not_taken_for_minutes():
    with pytest.raises(SitingError, match="minutes, which cannot be"):
        care(received=[f"{hour}:00" for hour in range(10, 22)], scene=list(range(400, 1600, 100)))


@pytest.mark.parametrize(
    ("cells", "carried"),
    [
        ([True, False, None], [1, 0, NAN]),
        (["oui", "NON", "1.0"], [1, 0, 1]),
        (["Conveyed", "Not conveyed", "See and treat", "Fire"], [1, 0, 0, 0]),
        (["St Mary's", "Northside", "No transport", "N/A", "Refused"], [1, 1, 0, NAN, 0]),
        ([3, 0, 7, 7701003], [1, 0, 1, NAN]),
    ],
)
def test_who_is_carried_in_the_usual_spellings(cells, carried):
    np.testing.assert_array_equal(as_carried(Field(cells, "went"), Job()), carried)


def test_codes_that_do_not_say_who_is_carried_are_refused():
    with pytest.raises(SitingError, match="does not tell"):
        as_carried(Field([1, 2, 2, 1], "went"), Job())


def test_chances_by_the_hour_are_read_and_written():
    expected = np.full((7, 24), 0.9)
    expected[:5, 8:18] = expected[5, 8:12] = 0.4
    chances = as_chances("Mon-Fri 8:00-18:00, Sat 8-12: 40 %; 0,9", "available")
    assert chances == pytest.approx(expected.ravel())
    assert as_chances(chances_text(chances), "available") == pytest.approx(chances)
    for wrong in ("80", "8-18: 40%", "40%, 90%", "often"):
        with pytest.raises(SitingError, match="or 80%"):
            as_chances(wrong, "available")
