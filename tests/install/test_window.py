"""The tutorial, and San Francisco's raw export, in the real QGIS window."""

import re

import headless
import pytest
from qgis.core import Qgis

from helpers import ROOT

_MAY_CRASH = Qgis.QGIS_VERSION_INT < 34400 and not headless.has_screen()
pytestmark = [pytest.mark.slow, pytest.mark.skipif(_MAY_CRASH, reason="needs xvfb-run: this QGIS may crash off screen")]


def pages(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_the_tutorial_takes_few_clicks_and_gives_its_figures(profile):
    """The plugin has one dialog for all versions, so the harder case stands for both."""
    seen = profile.window(ROOT / "scripts" / "in_window" / "tutorial_as_on_qgis_4.py")
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    clicks = [one for one in seen["clicks"] + seen["clicks to rank"] if one != "scroll"]  # that depends on the screen
    assert len(seen["clicks"]) <= 40 and len(seen["clicks to rank"]) <= 12 and f"in {len(clicks)} clicks" in page
    assert len(seen["chosen"]) == len({line.partition(" → ")[0] for line in seen["chosen"]}) == 7
    reviewed = [seen["reviewed"][part] for part in ("Call handling", "Turnout", "Travel")]
    assert "in time for {:.1%}, turnout for {:.1%} and travel for {:.1%}".format(*reviewed) in page
    assert f"at most {100 * seen['error']:.1f} points" in page

    live = dict(seen["scenarios"])
    assert (
        live == {name: "{:.1%} → {:.1%}".format(*shares) for name, shares in seen["plans"].items()} and len(live) == 3
    )
    (before, built), (_, closed), _ = (headline.split(" → ") for headline in live.values())
    assert f"rises from {before} to {built}" in page and f"falls back to {closed}" in page
    assert float(before.rstrip("%")) == pytest.approx(100 * reviewed[-1], abs=1)

    assert seen["top"] == "Fire cover in the sample town"
    assert pages(profile.folder / "scenarios.pdf") >= 2 + len(live)

    recommended, titles = seen["ranking"]
    assert (
        re.fullmatch("Build a station at .*, Northgate", titles[recommended]) and "a new station in Northgate" in page
    )
    assert titles["Move 1"].startswith("Move Station Old Town") and pages(profile.folder / "paper.pdf") >= 3


def test_a_raw_export_gives_a_printed_review_and_two_calibrated_sites_in_30_clicks(profile, shared_data):
    """From an empty project. A drag, a scroll and each level of a menu count as a click, and typing does not."""
    seen = profile.window(ROOT / "tests" / "install" / "window_raw_export.py", DATA=str(shared_data))
    assert len(seen["clicks"]) <= 30
    assert seen["columns"] == {
        "EXISTING_ID_FIELD": "name",
        "INCIDENT_ID_FIELD": "Incident Number",
        "CALL_CLASS_FIELD": "Final Priority",
        "CALL_SIGN_FIELD": "Unit ID",
        "CALL_TYPE_FIELD": "Unit Type",
        "RECEIVED_FIELD": "Received DtTm",
        "DISPATCHED_FIELD": "Dispatch DtTm",
        "ENROUTE_FIELD": "Response DtTm",
        "ARRIVED_FIELD": "On Scene DtTm",
        "CLEARED_FIELD": "Available DtTm",
    }
    assert seen["reviewed"]["Travel"] == pytest.approx(0.867, abs=0.0005) and pages(profile.folder / "review.pdf") >= 2
    [(before, after)] = seen["shares"]
    assert seen["calibrated"] and seen["demand is the export"] and seen["sites"] == 2
    assert before == pytest.approx(0.867, abs=0.02) and after > before
    assert re.search(r"lacks: 35 \(104\), 51 \(30\)\.", seen["log"])
