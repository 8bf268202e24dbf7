"""Site two stations in the synthetic sample town, through qgis_process."""

from __future__ import annotations

import shlex
import sys

from headless import Profile, arguments
from plugin_zip import ROOT


def main() -> int:
    folder = ROOT / "build" / "demo"
    profile = Profile(folder / "profile").install()
    sample = profile.plugin / "resources" / "sample"
    town = sample / "town.gpkg"
    sites, report = folder / "sites.gpkg", folder / "report.html"
    for earlier in (sites, report):
        earlier.unlink(missing_ok=True)
    parameters = {
        "AREA": f"{town}|layername=boundary",
        "AREA_REMOVE": f"{town}|layername=lake",
        "EXISTING": f"{town}|layername=stations",
        "EXISTING_ID_FIELD": "name",
        "DEMAND_RASTER": sample / "population.tif",
        "NETWORK": f"{town}|layername=roads",
        "ROAD_PRESET": "osm",
        "EXCLUDE": f"{town}|layername=reserve",
        "COUNT": 2,
        "OUTPUT": sites,
        "REPORT": report,
    }
    words = ["run", "antsiting:sitefacilities", "--", *arguments(parameters)]
    print("Siting two stations in the synthetic sample town. The first run compiles, which takes a while.")
    print(f"qgis_process {shlex.join(words)}", flush=True)
    status = profile.start(*words).wait()
    if status == 0:
        print(f"\nThe new sites, to open in QGIS: {sites}\nThe report, to open in a browser: {report}")
    return status


if __name__ == "__main__":
    sys.exit(main())
