import importlib.util
import os

import pytest
from hypothesis import HealthCheck, settings

from helpers import SHARED, copy_shared

if not importlib.util.find_spec("pytest_qgis"):
    collect_ignore = ["algorithms", "install"]

# The same examples on every run, and no deadline: the first example compiles.
settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=HealthCheck
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def _own_store(tmp_path_factory):
    os.environ["ANT_SITING_STORE"] = str(tmp_path_factory.mktemp("store"))


@pytest.fixture(scope="session")
def shared_data(tmp_path_factory):
    """A copy of the folder of real cities and benchmarks."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the reference data in ../shared/data")
    folder = tmp_path_factory.mktemp("shared")
    copy_shared(folder)
    return folder / "data"
