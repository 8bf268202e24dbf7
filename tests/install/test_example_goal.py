"""The goal that docs/architecture.md adds: its file and its registration, in a copy of the plugin, and nothing else."""

import json
import re

import numpy as np
import pytest
from headless import Profile

from helpers import ROOT, SAMPLE
from helpers.layers import coordinates, rows

pytestmark = pytest.mark.slow

TOWN = f"{SAMPLE / 'town.gpkg'}|layername="
PROBLEM = {"EXISTING": TOWN + "stations", "CANDIDATES": TOWN + "parcels", "COUNT": 1}


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").partition("## Add a goal")[2]
    profile = Profile(tmp_path_factory.mktemp("goal")).install()
    objectives = profile.plugin / "ant_siting" / "objectives"
    (objectives / "goals" / "partial.py").write_text(re.search(r"(?s)```python\n(.*?)```", page)[1], encoding="utf-8")
    registry = (objectives / "registry.py").read_text(encoding="utf-8")
    registry = registry.replace("from .goals.", "from .goals.partial import Partial\nfrom .goals.", 1)
    registry = registry.replace("    )\n}", "        Partial,\n    )\n}")
    (objectives / "registry.py").write_text(registry, encoding="utf-8")
    return profile


def credit(stations, wanted):
    km = np.linalg.norm(coordinates(TOWN + "incidents")[:, None] - stations, axis=2) / 1000
    return np.minimum((1 + 1.32 * km <= 6).sum(axis=1), wanted) / wanted


def test_the_dialog_offers_the_goal_and_its_option(extended):
    printed = extended.call("help", "--json", "antsiting:sitefacilities").stdout
    parameters = json.loads(printed[printed.index("{") :])["parameters"]
    assert "partial" in parameters["DEMAND_GOAL"]["available_options"].values()
    assert parameters["PARTIAL_COUNT"]["default_value"] == 3


def test_every_table_and_the_report_give_its_credit(extended, tmp_path):
    keys = ("OUTPUT", "SUMMARY", "OUTPUT_STATIONS", "OUTPUT_DEMAND", "OUTPUT_DISTRICTS")
    files = {key: tmp_path / f"{key}.gpkg" for key in keys} | {"REPORT": tmp_path / "report.html"}
    goal = {"DEMAND": TOWN + "incidents", "DEMAND_GOAL": "partial", "PARTIAL_COUNT": 4, "DISTRICTS": TOWN + "districts"}
    extended.run("antsiting:sitefacilities", **PROBLEM, **goal, **files)
    expected = credit(coordinates(files["OUTPUT_STATIONS"]), 4)
    assert [row["share"] for row in rows(files["OUTPUT_DEMAND"])] == pytest.approx(expected)
    assert rows(files["SUMMARY"])[0]["after"] == pytest.approx(expected.sum())
    assert sum(row["met_dem"] for row in rows(files["OUTPUT_STATIONS"])) == pytest.approx(expected.sum())
    districts = rows(files["OUTPUT_DISTRICTS"])
    assert sum(row["total"] * (row["share"] or 0) for row in districts) == pytest.approx(expected.sum())
    headline = rf"reached by its 4 vehicles within 6 minutes rises from \S+ to {expected.mean():.1%}"
    assert re.search(headline, files["REPORT"].read_text(encoding="utf-8"))


def test_sitecustom_takes_it_with_its_option(extended, tmp_path):
    files = {"OUTPUT": tmp_path / "sites.gpkg", "SUMMARY": tmp_path / "summary.gpkg"}
    extended.run("antsiting:sitecustom", **PROBLEM, LAYERS=TOWN + "incidents", OBJECTIVES="1,partial,6,,,n=2", **files)
    stations = np.vstack([coordinates(TOWN + "stations"), coordinates(files["OUTPUT"])])
    assert rows(files["SUMMARY"])[0]["after"] == pytest.approx(credit(stations, 2).sum())
