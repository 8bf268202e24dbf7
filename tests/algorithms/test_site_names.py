"""A site is named by its cross streets and its district."""

import pytest
from qgis.PyQt.QtCore import QLocale

from ant_siting_plugin.algorithms.read.travel.streets import tamed
from helpers.layers import boxes, lines, points, rows
from helpers.running import run

ROADS = {
    "MARKET ST": [(0, 1000), (1000, 1000), (1050, 1000), (1400, 1000), (3000, 1000), (5000, 1000)],
    "07TH ST": [(1000, 0), (1000, 1000), (1000, 2000)],
    "I-80 W ON RAMP": [(1050, 1000), (1050, 1100)],
    "UNNAMED 041": [(1400, 1000), (1400, 1100)],
    "SKYWAY": [(3000, 1000), (3000, 2000)],
}


def names(places, **given):
    usual = {"EXISTING": points([(0, 1000)], n=["7"]), "EXISTING_ID_FIELD": "n", "AREA": boxes([(0, 0, 5000, 2000)])}
    found = rows(run("evaluatesites", **usual | given, PROPOSED=points(places))["OUTPUT"])
    return [row["place"] for row in sorted(found, key=lambda row: row["site"])]


def test_by_road():
    network = lines(ROADS.values(), name="roads", street=list(ROADS), sort=["street"] * 4 + ["freeway"])
    districts = boxes([(0, 0, 2000, 2000)], ward=["SOUTH OF MARKET"])
    given = {"NETWORK": network, "CLASS_FIELD": "sort", "LIMITED_CLASSES": "freeway", "MAX_OFFROAD": 2000}
    sites = [(1052, 1020), (1010, 1060), (1400, 1010), (3005, 1030), (4000, 1900)]
    assert names(sites, **given, DISTRICTS=districts, DISTRICT_FIELD="ward") == [
        "Market St at 7th St, South of Market",
        "7th St at Market St, South of Market",
        "Market St near 7th St, South of Market",
        "Market St",
        "4.1 km east of station 7",
    ]


def test_without_roads_it_goes_by_the_nearest_station_in_the_readers_units():
    before = QLocale()
    QLocale.setDefault(QLocale("en_US"))
    try:
        found = names([(1138, 1000 - 900), (30, 1040), (0, 1805)], DISTRICTS=boxes([(1000, 0, 2000, 2000)]))
    finally:
        QLocale.setDefault(before)
    assert found == [
        "0.9 miles south-east of station 7, district 1",
        "beside station 7",
        "0.5 miles north of station 7",
    ]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("O'FARRELL  ST", "O'Farrell St"),
        ("ST JOHN'S RD NW", "St John's Rd NW"),
        ("MCALLISTER ST", "McAllister St"),
        ("03RD AVE", "3rd Ave"),
        ("A205", "A205"),
        ("rue de la Paix", "rue de la Paix"),
        ("ÖSTRA VÄGEN", "Östra Vägen"),
        ("Unnamed Road", ""),
    ],
)
def test_capitals_are_tamed(written, read):
    assert tamed(written) == read
