"""Every study that the manual shows as a command runs as it is printed, and does what its page says."""

import re
import shlex
import shutil

import demo
import headless
import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsGeometry, QgsPointXY

from helpers import ROOT, SAMPLE
from helpers.layers import coordinates, opened, rows
from helpers.pdf import texts_in

pytestmark = pytest.mark.slow

WRITTEN_BY = {
    "STUDY=reviewed.json": "review",
    "CALIBRATION=fleet.json": "fleet_times",
    "CALIBRATION=town.json": "calibration",
    "STUDY=calibrated.json": "calibration",
    "STUDY=study.json": "plan",
    "STUDY=ambulance.json": "ambulance_times",
    "STUDY=replayed.json": "replay",
}


def commands():
    """By the name of the report that each writes."""
    pages = "".join(page.read_text(encoding="utf-8") for page in sorted((ROOT / "docs").glob("*.md")))
    blocks = re.findall(r"```sh\n(qgis_process run .*?)```", pages, re.S)
    return {re.search(r"(?i)REPORT=(\w+)", block)[1]: shlex.split(block.replace("\\\n", "")) for block in blocks}


def layer(name):
    return f"{SAMPLE / 'town.gpkg'}|layername={name}"


def shares(summary):
    """Each objective's share in time, before and after."""
    counted = [row for row in rows(summary) if row["total"]]
    return [tuple(float(row[when]) / float(row["total"]) for when in ("before", "after")) for row in counted]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return shutil.copytree(SAMPLE, tmp_path_factory.mktemp("documented") / "sample")


@pytest.fixture(scope="module")
def ran(profile, town):
    """Runs a command, once, and gives its outputs."""
    results = {}

    def run(name):
        for word in commands()[name]:
            if word in WRITTEN_BY:
                run(WRITTEN_BY[word])
        if name not in results:
            results[name] = headless.outputs(profile.call("run", "--json", *commands()[name][2:], cwd=town))
        return results[name]

    return run


@pytest.mark.parametrize("name", commands())
def test_it_runs_and_writes_what_it_names(ran, town, name):
    ran(name)
    written = re.findall(r"(?i)\b(?:OUTPUT\w*|SITES|SUMMARY|REPORT)=(\S+)", " ".join(commands()[name]))
    assert all((town / file).stat().st_size > 0 for file in written)


def test_the_tutorial_quotes_what_its_steps_give(ran, town):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    ran("review")
    reviewed = [float(row["share"]) for row in rows(town / "scorecard.csv")]
    assert "in time for {:.1%}, turnout for {:.1%} and travel for {:.1%}".format(*reviewed) in page
    assert f"at most {100 * ran('calibration')['HELD_OUT_ERROR']:.1f} points" in page
    ran("plan"), ran("closure")
    assert "rises from {:.1%} to {:.1%}".format(*shares(town / "summary.csv")[0]) in page
    assert f"falls back to {shares(town / 'closure.csv')[0][1]:.1%}" in page


def test_the_demo_ends_in_a_paper_that_recommends_a_package(profile, tmp_path):
    assert demo.show(profile, tmp_path) == 0
    first_page = texts_in((tmp_path / "paper.pdf").read_bytes())[0].replace(" ", "")
    assert "Recommendation" in first_page and "bestusefoundforabudget" in first_page


def test_the_nfpa_recipe_meets_both_standards(ran, town):
    # The two recipes count different calls, so at the margin they can differ by a station.
    assert ran("nfpa")["COUNT"] >= ran("first_engine")["COUNT"] - 1 > 0
    [(_, first), (_, second)] = shares(town / "nfpa.csv")
    assert min(first, second) >= 0.9


def test_the_full_alarm_recipe_places_one_ladder_and_gains_on_all_three_counts(ran, town):
    ran("alarm")
    assert sorted(row["vehicles"] for row in rows(town / "alarm.gpkg")) == ["engine(4)"] * 3 + ["engine(4), ladder(3)"]
    assert [after > before + 0.1 for before, after in shares(town / "alarm.csv")] == [True] * 3


def test_the_ambulance_recipe_matches_the_records_and_ends_in_a_paper_that_meets_each_standard(ran, town):
    page = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
    absent = ran("replay")["OUT_OF_SERVICE"]
    assert absent == pytest.approx(1 / 12, abs=0.02) and f"out of service: {absent:.0%}" in page
    replayed = rows(town / "replay.csv")
    assert [row["class"] for row in replayed] == ["Emergency", "Routine"]
    assert [float(row["share"]) - float(row["rec_share"]) for row in replayed] == pytest.approx([0, 0], abs=0.03)
    assert ran("handovers")["OUT_OF_SERVICE"] == absent and len(rows(town / "posts.csv")) == 5
    ran("ambulances")
    met = [
        (float(row["old_share"]) >= mark, row["met"]) for row, mark in zip(rows(town / "ambulances.csv"), (0.75, 0.9))
    ]
    assert met == [(False, "1")] * 2
    paper = texts_in((town / "ambulances.pdf").read_bytes())[0].replace(" ", "")
    assert all(words in paper for words in ("Recommendation", "20%morecalls", "Emergencies", "Routinecalls"))


def test_the_case_study_model_hands_its_calibration_on(ran, town):
    ran("case_study")
    routes = QgsGeometry.collectGeometry([one.geometry() for one in opened(layer("routes")).getFeatures()])
    along = np.array([tuple(point) for line in routes.densifyByDistance(2).asMultiPolyline() for point in line])

    def km(places):
        return np.linalg.norm(along[:, None] - places[None], axis=2).min(axis=1) / 1000

    stations, sites = coordinates(layer("stations")), coordinates(town / "case_study.gpkg")
    minutes_per_km = (8 - 1) / km(stations).max()
    expected = [np.mean(1 + minutes_per_km * km(places) <= 5) for places in (stations, np.vstack([stations, sites]))]
    assert len(sites) == 2
    assert shares(town / "case_study.csv")[0] == pytest.approx(expected, abs=0.005)


def test_the_screening_model_keeps_sites_off_slopes_and_away_from_the_lake(ran, town):
    ran("screened")
    slope = gdal.DEMProcessing("", str(SAMPLE / "elevation.tif"), "slope", format="MEM", computeEdges=True)
    west, cell, _, north, *_ = slope.GetGeoTransform()
    lake = next(opened(layer("lake")).getFeatures()).geometry()
    sites = coordinates(town / "screened.gpkg")
    assert len(sites) == 2
    for x, y in sites:
        assert slope.ReadAsArray()[int((north - y) // cell), int((x - west) // cell)] <= 1
        assert lake.distance(QgsGeometry.fromPointXY(QgsPointXY(x, y))) >= 1_995


def test_the_screening_model_refuses_elevation_in_degrees(profile, town, tmp_path):
    gdal.Warp(str(tmp_path / "degrees.tif"), str(SAMPLE / "elevation.tif"), dstSRS="EPSG:4326").FlushCache()
    words = [word for word in commands()["screened"][3:] if not word.startswith(("ELEVATION", "site:"))]
    words += [f"ELEVATION={tmp_path / 'degrees.tif'}", f"site:Sites={tmp_path / 'sites.gpkg'}"]
    done = profile.call("run", str(profile.plugin / "resources" / "models" / "screen_land.model3"), *words, cwd=town)
    assert done.returncode > 0 and "not in a CRS in metres" in done.stderr
    assert not (tmp_path / "sites.gpkg").exists()
