"""What was stored with a release, or written against it, still works. Each folder of tests/releases is one."""

import shutil

import pytest
from qgis.core import QgsProject

import ant_siting
from helpers import ROOT
from helpers.layers import coordinates

RELEASES = sorted((ROOT / "tests" / "releases").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def interface(path):
    """For each algorithm and key: its type, default and choices."""
    found = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        definition, _, algorithms = line.rpartition(": ")
        key, _, rest = definition.replace(" -> ", "-> ").partition(" ")
        found |= {(algorithm, key): rest for algorithm in algorithms.split()}
    return found


def test_every_key_keeps_its_type_its_default_and_its_choices(release):
    now = interface(ROOT / "tests" / "algorithms" / "public_interface.txt")
    for key, then in interface(release / "public_interface.txt").items():
        assert now[key] == then or (then.startswith("enum") and now[key].startswith(f"{then},")), key


def test_every_python_name_is_there_and_documented(release):
    page = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    assert set((release / "python_names.txt").read_text().split()) <= set(ant_siting.__all__)
    assert [name for name in ant_siting.__all__ if not getattr(ant_siting, name) or f"`{name}" not in page] == []


def test_the_project_opens_whole(release, tmp_path):
    project = QgsProject()
    assert project.read(str(shutil.copytree(release, tmp_path / "copy") / "town.qgz"))
    assert len(project.mapLayers()) > 5 and all(layer.isValid() for layer in project.mapLayers().values())


@pytest.mark.slow
@pytest.mark.parametrize("model", ["case_study", "screen_land"])
def test_the_models_give_the_sites_that_they_gave(release, model, profile, tmp_path):
    folder = shutil.copytree(release, tmp_path / "copy")
    words = (folder / f"{model}.txt").read_text(encoding="utf-8").splitlines()
    done = profile.call("run", str(folder / f"{model}.model3"), "--", *words, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert coordinates(folder / "sites.geojson") == pytest.approx(coordinates(folder / f"{model}.geojson"))
