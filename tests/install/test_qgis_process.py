"""The installed plugin, through the real qgis_process."""

import base64
import re
import shutil
import signal
import subprocess
import time

import headless
import numpy as np
import pytest
from qgis.PyQt.QtGui import QImage

from helpers import SAMPLE
from helpers.layers import coordinates, rows
from helpers.permissions import read_only

pytestmark = pytest.mark.slow

TOWN = SAMPLE / "town.gpkg"
JOB = {"AREA": f"{TOWN}|layername=boundary", "EXISTING": f"{TOWN}|layername=stations", "COUNT": 2}
JOB |= {"DEMAND": f"{TOWN}|layername=incidents", "DEMAND_MINUTES": 3.5}


def words(**parameters):
    return ["run", "antsiting:sitefacilities", "--", *headless.arguments(JOB | parameters)]


def check_main_job(profile, folder):
    results = profile.run(
        "antsiting:sitefacilities", **JOB, OUTPUT=folder / "new sites.gpkg", SUMMARY=folder / "s.gpkg"
    )
    sites, stations, incidents = map(coordinates, (results["OUTPUT"], JOB["EXISTING"], JOB["DEMAND"]))

    def in_time(places):
        km = np.linalg.norm(incidents[:, None] - places[None], axis=2).min(axis=1) / 1000
        return np.count_nonzero(1 + 1.32 * km <= 3.5)

    [summary] = rows(results["SUMMARY"])
    assert len(sites) == 2
    assert (summary["before"], summary["after"]) == (in_time(stations), in_time(np.vstack([stations, sites])))
    # At least as good as a site amid each of the two largest settlements that have no station.
    assert summary["after"] >= in_time(np.vstack([stations, (500_300, 4_907_900), (505_300, 4_906_500)]))


def test_the_zip_runs_in_an_empty_profile(profile, tmp_path):
    check_main_job(profile, tmp_path)


def test_a_basemap_is_drawn_from_a_path(profile, tmp_path):
    report = tmp_path / "report.html"
    profile.run(
        "antsiting:sitefacilities",
        **JOB,
        BASEMAP=f"{TOWN}|layername=reserve",
        REPORT=report,
        OUTPUT=tmp_path / "sites.gpkg",
    )
    picture = re.search(r'<img class="map"[^>]*base64,([^"]*)', report.read_text(encoding="utf-8"))[1]
    assert 0xFFD0D0D0 in QImage.fromData(base64.b64decode(picture)).colorTable()[:8]  # a layer with no style is grey


def test_a_git_clone_runs_in_the_plugins_folder(profile, git_url, tmp_path):
    shutil.rmtree(profile.plugin)
    try:
        subprocess.run(["git", "clone", "-q", git_url, profile.plugin], check=True)
        check_main_job(profile, tmp_path)
    finally:
        shutil.rmtree(profile.plugin)
        profile.install()


def test_a_read_only_plugin_folder_runs(profile, tmp_path):
    with read_only(profile.install().plugin) as prefix:
        command = [*prefix, headless.program(), *words(OUTPUT=tmp_path / "sites.gpkg")]
        subprocess.run(command, cwd=tmp_path, env=profile.environment, check=True)
    assert len(coordinates(tmp_path / "sites.gpkg")) == 2


def test_ctrl_c_exits_non_zero_and_leaves_no_output(profile, tmp_path):
    endless = words(METHOD="thesis", ITERATIONS=10**9, TIME_LIMIT=120, OUTPUT=tmp_path / "sites.gpkg")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    with profile.start(*endless, **pipes) as process:
        assert any("Iteration" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        printed = process.stdout.read()
    assert process.returncode > 0
    assert "Cancelled" in printed
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_is_heard_with_json_while_a_first_run_compiles(profile, tmp_path, threads):
    run, *endless = words(ITERATIONS=10**9, TIME_LIMIT=120, THREADS=threads, OUTPUT=tmp_path / "sites.gpkg")
    environment = profile.environment | {"ANT_SITING_CACHE": str(tmp_path / "cache")}
    with profile.start(run, "--json", *endless, env=environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(tmp_path.rglob("*.nbc")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 1
    assert not any(tmp_path.rglob("iterate*.nbc")) and not any(tmp_path.glob("*.gpkg"))


@pytest.mark.parametrize("error", ["ModuleNotFoundError('no numba', name='numba')", "SystemError('wrong numpy')"])
def test_without_a_working_numba_the_provider_loads_and_run_says_what_to_do(profile, tmp_path, error):
    (tmp_path / "numba.py").write_text(f"raise {error}")
    path = f"{tmp_path}:{profile.environment.get('PYTHONPATH', '')}"
    done = profile.call(*words(OUTPUT=tmp_path / "sites.gpkg"), env=profile.environment | {"PYTHONPATH": path})
    assert done.returncode > 0
    assert "numba" in done.stderr and "Install it" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr


def test_a_key_that_the_tool_lacks_is_refused_with_its_cause(profile, tmp_path):
    with pytest.raises(RuntimeError, match=r"PROOF_SECONDS does not apply here\. Phases have an upper bound"):
        profile.run("antsiting:planphases", PHASE_COUNTS=1, PROOF_SECONDS=5, OUTPUT=tmp_path / "sites.gpkg")


def test_a_misspelt_key_stops_the_run(profile, tmp_path):
    done = profile.call(*words(DEMAND_MINUTE=4, ELLIPSOID="EPSG:7030", OUTPUT=tmp_path / "sites.gpkg"))
    assert done.returncode > 0
    assert "no key 'DEMAND_MINUTE'. Did you mean DEMAND_MINUTES?" in done.stdout + done.stderr
    assert "no key 'ELLIPSOID'" not in done.stdout + done.stderr
    assert not list(tmp_path.iterdir())
