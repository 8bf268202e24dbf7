"""The zip against the rules of the official plugin repository."""

import ast
import configparser
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path, PurePosixPath

import plugin_zip
import pytest

from helpers import ROOT


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return plugin_zip.build(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def names(built):
    with zipfile.ZipFile(built) as archive:
        return [PurePosixPath(name) for name in archive.namelist()]


def test_it_holds_one_small_folder_without_hidden_or_compiled_files(built, names):
    assert built.stat().st_size < 25e6
    assert {name.parts[0] for name in names} == {"ant_siting"}
    assert {"LICENSE", "metadata.txt", "__init__.py"} <= {name.name for name in names if len(name.parts) == 2}
    assert not [name for name in names if re.search(r"/\.|__pycache__|/tests/|\.(pyc|so|dll|exe|nb[ci])$", str(name))]
    with zipfile.ZipFile(built) as archive:
        assert not [entry.filename for entry in archive.infolist() if entry.external_attr >> 16 & 0o111]  # executable


def test_the_allow_list_misses_no_file_of_the_plugin(names):
    files = [path for top in ("ant_siting", "algorithms", "resources", "docs") for path in (ROOT / top).rglob("*.*")]
    made = (".pyc", ".ts", ".xml", ".gpkg-wal", ".gpkg-shm")
    wanted = {path.relative_to(ROOT.parent).parts[1:] for path in files if path.suffix not in made}
    assert wanted - {name.parts[1:] for name in names} == set()


def test_metadata(names):
    parser = configparser.ConfigParser()
    parser.read(ROOT / "metadata.txt", encoding="utf-8")
    metadata = parser["general"]
    assert all(metadata[key] for key in ("name", "description", "author", "qgisMinimumVersion"))
    assert "numba" in metadata["about"]
    assert metadata.getboolean("hasProcessingProvider")
    assert PurePosixPath("ant_siting", metadata["icon"]) in names
    assert f'\nversion = "{metadata["version"]}"' in (ROOT / "pyproject.toml").read_text(encoding="utf-8")


def test_bandit_finds_only_the_one_launcher_of_child_processes(tmp_path):
    """It reports every use of `subprocess`: the import (B404), and a call without a shell (B603)."""
    folder = plugin_zip.install(tmp_path)
    command = [sys.executable, "-m", "bandit", "--quiet", "--ignore-nosec", "--format", "json", "-r", folder]
    report = json.loads(subprocess.run(command, capture_output=True, encoding="utf-8").stdout)
    found = [(Path(one["filename"]), one["test_id"], one["issue_severity"]) for one in report["results"]]
    launcher = folder / "ant_siting" / "runtime" / "child.py"
    assert sorted(found) == [(launcher, "B404", "LOW"), (launcher, "B603", "LOW")]
    assert not report["errors"]


def test_the_source_is_python_3_9_and_imports_only_what_qgis_ships_and_numba():
    for path in plugin_zip.shipped_files():
        if path.suffix == ".py":
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))))
            modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
            modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
            allowed = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}
            if not path.is_relative_to(plugin_zip.ROOT / "ant_siting"):
                allowed |= {"qgis", "osgeo", "processing"}
            if path.name == "highs_process.py":  # run only for a proof, and only where SciPy is found
                allowed |= {"scipy"}
            assert {module.split(".")[0] for module in modules} - allowed == set(), path


def test_installing_replaces_an_earlier_version_but_never_a_clone(tmp_path):
    folder = plugin_zip.install(tmp_path)
    (folder / "dropped.py").touch()
    plugin_zip.install(tmp_path)
    assert not (folder / "dropped.py").exists()
    (folder / ".git").mkdir()
    with pytest.raises(SystemExit, match="git clone"):
        plugin_zip.install(tmp_path)
    assert (folder / ".git").exists()
