"""From the synthetic sample town's raw dispatch export to a council paper, through qgis_process."""

from __future__ import annotations

import shlex
import shutil
import sys
from pathlib import Path

from headless import Profile, arguments
from plugin_zip import ROOT

_EXPORT = {
    "INCIDENTS": "dispatch.csv",
    "INCIDENT_ID_FIELD": "Incident No",
    "CALL_CLASS_FIELD": "Priority",
    "CALL_SIGN_FIELD": "Unit",
    "CALL_TYPE_FIELD": "Unit Type",
    "STATION_FIELD": "Home Station",
    "RECEIVED_FIELD": "Call Received",
    "DISPATCHED_FIELD": "Dispatched",
    "ENROUTE_FIELD": "En Route",
    "ARRIVED_FIELD": "On Scene",
    "CLEARED_FIELD": "Available",
}
# Each step saves a study for the next.
_STEPS = {
    "reviewperformance": {
        "EXISTING": "town.gpkg|layername=stations",
        "EXISTING_ID_FIELD": "name",
        "DISTRICTS": "town.gpkg|layername=districts",
        "DISTRICT_FIELD": "name",
        "NETWORK": "town.gpkg|layername=roads",
        "ROAD_PRESET": "osm",
        **_EXPORT,
        "CALL_CLASSES": "Emergency",
        "VEHICLE_TYPE": "Engine",
        "STANDARD": "nfpa_fire",
        "OUTPUT_STUDY": "reviewed.json",
        "REPORT": "../review.html",
    },
    "calibrateresponse": {"STUDY": "reviewed.json", "OUTPUT_CALIBRATION": "town.json", "OUTPUT_STUDY": "fitted.json"},
    "sitefacilities": {
        "STUDY": "fitted.json",
        "CANDIDATES": "town.gpkg|layername=parcels",
        "COUNT": 2,
        "OUTPUT": "../sites.gpkg",
        "REPORT": "../report.html",
    },
    "rankoptions": {
        "STUDY": "fitted.json",
        "CANDIDATES": "town.gpkg|layername=parcels",
        "COST_TABLE": "costs.csv",
        "YEARLY_BUDGET": 2_000_000,
        "OUTPUT": "../options.gpkg",
        "REPORT": "../options.html",
        "OUTPUT_PDF": "../paper.pdf",
    },
}
_RESULTS = {
    "review.html": "How the town is doing",
    "report.html": "Where two new stations would go",
    "sites.gpkg": "Those sites, to open in QGIS",
    "options.html": "The ranked options",
    "options.gpkg": "The options as scenarios",
    "paper.pdf": "The paper for the council",
}


def show(profile: Profile, folder: Path) -> int:
    """Run the steps, with their results in `folder`. Gives the exit status."""
    town = shutil.copytree(profile.plugin / "resources" / "sample", folder / "town", dirs_exist_ok=True)
    for name in _RESULTS:
        (folder / name).unlink(missing_ok=True)
    print(f"Working in {town}. The first run compiles, which takes a while.")
    for tool, parameters in _STEPS.items():
        words = ["run", f"antsiting:{tool}", "--", *arguments(parameters)]
        print(f"\nqgis_process {shlex.join(words)}", flush=True)
        if status := profile.start(*words, cwd=town).wait():
            return status
    print()
    for name, what in _RESULTS.items():
        print(f"{what}: {folder / name}")
    return 0


if __name__ == "__main__":
    demo = ROOT / "build" / "demo"
    sys.exit(show(Profile(demo / "profile").install(), demo))
