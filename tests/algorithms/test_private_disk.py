"""After runs on a large export, nothing that was not asked for holds a call's number, stamp or place."""

import os
import re
import tempfile
import time
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingUtils

from helpers.files import write_points
from helpers.layers import lines, points
from helpers.running import TEMPORARY, run

_COUNT = 20_500
_HOME = np.array([500_000.0, 4_400_000.0])
_CRS = "EPSG:32631"


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The store, Python's temporary folder and QGIS's."""
    for name in ("store", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("ANT_SITING_STORE", str(tmp_path / "store"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    return tmp_path / "store", tmp_path / "temp", Path(QgsProcessingUtils.tempFolder())


def export(path, stations, seed):
    rng = np.random.default_rng(seed)
    xy = _HOME + rng.uniform(10, 6240, (_COUNT, 2))
    minutes = (1.5 + np.abs(xy[:, None] - stations).sum(axis=2).min(axis=1) / 600) * rng.lognormal(0, 0.2, _COUNT)
    sent = [datetime(2019, 1, 1) + timedelta(seconds=1500 * at + 7) for at in range(_COUNT)]
    arrived = [one + timedelta(seconds=int(60 * taken)) for one, taken in zip(sent, minutes)]
    stamps = {name: np.array(list(map(str, own))) for name, own in (("sent", sent), ("arrived", arrived))}
    stamps["arrived"][5] = "2019-13-01 02:09:41"  # one that a warning might quote
    numbers = np.array([f"F77{at:05}" for at in range(_COUNT)])
    return str(write_points(path, xy, 32631, incident=numbers, **stamps)), xy


def contents(path):
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as members:
        return b"".join(map(members.read, members.namelist()))


def gives_away(data, xy):
    """Whether it has an incident's number or stamp, or a coordinate as a double or to a centimetre as text."""
    if re.search(rb"F77\d{5}|2019-\d\d-\d\d", data.replace(b"\0", b"")):
        return True
    doubles = [np.frombuffer(data[at:][: (len(data) - at) // 8 * 8], np.float64) for at in range(min(8, len(data)))]
    texts = np.array(re.findall(rb"\d{6,7}\.\d{2,}", data), float)
    return np.isin(xy, np.concatenate([[], *doubles])).any() or np.isin(texts.round(3), xy.round(3)).any()


def test_no_record_stays_on_disk(folders, tmp_path):
    began, stations = time.time() - 1, _HOME + np.array([(1000, 1000), (5000, 2000), (3000, 5000)])
    streets = [[(x, y) for y in range(0, 6251, 50)] for x in range(0, 6251, 50)]
    roads = lines([_HOME + np.array(street)[:, ::way] for street in streets for way in (1, -1)], _CRS)
    given, kept = {"EXISTING": points(stations, _CRS), "NETWORK": roads, "REPORT": TEMPORARY}, []
    fields = {"INCIDENT_ID_FIELD": "incident", "DISPATCHED_FIELD": "sent", "ARRIVED_FIELD": "arrived"}
    for seed in (1, 2):
        calls, xy = export(tmp_path / f"calls{seed}.gpkg", stations, seed)
        sites = points(_HOME + 700 * np.mgrid[:9, :9].reshape(2, -1).T, _CRS)
        run("sitefacilities", **given, DEMAND=calls, CANDIDATES=sites, COUNT=1)
        kept.append(sorted(folders[0].iterdir()))
    run("calibrateresponse", **given, INCIDENTS=calls, **fields, OUTPUT_CALIBRATION=TEMPORARY)
    run("simulateresponse", **given, DEMAND=calls, **fields, SERVICE_MINUTES=20)
    assert kept[0] == kept[1] != []  # the roads, and nothing that other calls would change
    files = [path for one in folders for path in one.rglob("*") if path.is_file() and path.stat().st_mtime > began]
    assert {path.suffix for path in files} >= {".npz", ".html", ".json"}
    assert [path for path in files if gives_away(contents(path), xy)] == []
    assert gives_away(Path(calls).read_bytes().replace(b"F77", b"").replace(b"2019", b""), xy)


def test_any_run_deletes_what_an_earlier_release_kept_and_what_is_old(folders):
    earlier, old = folders[0] / f"{'a1' * 32}.npz", folders[0] / f"roads-{'a1' * 32}.npz"
    earlier.touch()
    old.touch()
    os.utime(old, (time.time() - 400 * 86_400,) * 2)
    run("evaluatesites", EXISTING=points([(0, 0)]), DEMAND=points([(100, 0)]))
    assert not any(folders[0].iterdir())
