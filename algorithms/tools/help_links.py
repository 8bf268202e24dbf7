"""Where the installed manual explains each tool."""

from __future__ import annotations

from pathlib import Path

_DOCS = Path(__file__).absolute().parents[2] / "docs"
_SECTIONS = {
    "reviewperformance": "review.md#review-performance",
    "calibrateresponse": "calibration.md#calibrate-response-times",
    "evaluatesites": "sites.md#evaluate-stations",
    "rankoptions": "options.md#rank-the-options",
    "sitefacilities": "sites.md#site-new-stations",
    "sitecustom": "goals.md#write-your-own-objectives",
    "sitefrommatrix": "travel.md#site-from-a-travel-table",
    "stationcount": "sites.md#count-the-stations-needed",
    "tradeoffs": "sites.md#explore-trade-offs",
    "planphases": "sites.md#plan-stations-in-phases",
    "simulateresponse": "vehicles.md#simulate-busy-vehicles",
    "placevehicles": "vehicles.md#place-vehicles",
    "comparemethods": "method.md#compare-search-methods",
    "checksetup": "install.md#install-numba",
}


def help_link(tool: str) -> str:
    """A file's address, since the manual ships with the plugin and must open offline."""
    page, section = _SECTIONS[tool].split("#")
    return f"{(_DOCS / page).as_uri()}#{section}"
