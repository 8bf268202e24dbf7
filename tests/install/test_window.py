"""The tutorial, in the real QGIS window."""

import re

import headless
import pytest
from qgis.core import Qgis

from helpers import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.skipif(
    Qgis.QGIS_VERSION_INT < 34400 and not headless.has_screen(), reason="needs xvfb-run: this QGIS may crash off screen"
)
def test_the_tutorial_takes_few_clicks_and_gives_its_figures(profile):
    """The plugin has one dialog for all versions, so the harder case stands for both."""
    seen = profile.window(ROOT / "scripts" / "in_window" / "tutorial_as_on_qgis_4.py")
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    assert len(seen["clicks"]) <= 40 and f"in {len(seen['clicks'])} clicks" in page
    assert len(seen["chosen"]) == len({line.partition(" → ")[0] for line in seen["chosen"]}) == 8
    assert f"at most {100 * seen['error']:.1f} points" in page

    live = dict(seen["scenarios"])
    assert (
        live == {name: "{:.1%} → {:.1%}".format(*shares) for name, shares in seen["plans"].items()} and len(live) == 3
    )
    (before, built), (_, closed), _ = (headline.split(" → ") for headline in live.values())
    assert f"rises from {before} to {built}" in page and f"falls back to {closed}" in page

    assert seen["top"] == "Two new fire stations"
    assert len(re.findall(rb"/Type /Page\b", (profile.folder / "paper.pdf").read_bytes())) >= 2 + len(live)
