"""The manual and the sample town that ship with the plugin."""

import json
import re
from pathlib import Path

import plugin_zip
import pytest
from osgeo import gdal
from qgis.PyQt.QtCore import QUrl

from helpers import ROOT, SAMPLE
from helpers.layers import rows

PAGES = [page for page in plugin_zip.shipped_files() if page.suffix == ".md"]


def test_every_link_leads_to_a_file_of_the_zip():
    shipped = set(plugin_zip.shipped_files())
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(page.name, target) for page, target in links if (page.parent / target).resolve() not in shipped] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_to_a_section_finds_its_heading():
    links = [
        (page.parent / (target or page.name), anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)] == []


@pytest.mark.slow
def test_each_installed_tool_links_to_a_section_of_its_own(profile):
    printed = profile.call("list", "--json").stdout
    tools = json.loads(printed[printed.index("{") :])["providers"]["antsiting"]["algorithms"]
    links = [QUrl(tool["help_url"]) for tool in tools.values()]
    assert len(set(links)) == len(links) > 10
    for link in links:
        page = Path(link.toLocalFile())
        assert page.parent == profile.plugin / "docs" and link.fragment() in anchors(page)


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/([\w-]+\.md)\)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert set(listed) == {page.name for page in (ROOT / "docs").glob("*.md")}


def test_the_sample_towns_districts_and_raster_hold_the_residents_that_its_page_states():
    raster = gdal.Open(str(SAMPLE / "population.tif"))
    residents = raster.ReadAsArray().clip(0).sum()
    assert sum(row["population"] for row in rows(f"{SAMPLE / 'town.gpkg'}|layername=districts")) == residents
    assert f"{residents:,} residents" in (SAMPLE / "README.md").read_text(encoding="utf-8")
