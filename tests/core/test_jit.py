"""The compile cache, tried on a package of two small kernels beside the real `compiled`, one process a run."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest

from helpers import ROOT
from helpers.permissions import read_only

pytestmark = pytest.mark.slow

CALLEE = """
from .compiled.jit import inner

@inner
def factor():
    return {factor}
"""
CALLER = """
from .callee import factor
from .compiled.jit import backend, kernel

@kernel
def scaled(value):
    return value * factor()

def _shifted(value):
    return value + factor()

shifted = backend().callback(_shifted, "int64(int64)")
"""
PROGRAM = """
import importlib, json, sys
caller = importlib.import_module(sys.argv[1] + ".caller")
answers = [caller.scaled(10), caller.shifted.ctypes(10)]
print(json.dumps([answers, [len(caller.scaled.target.stats.cache_hits), caller.shifted.cache_hits]]))
"""
COMPILED, LOADED = [0, 0], [1, 1]


class Installation:
    def __init__(self, folder):
        self.package, self.home = folder / "plugins" / "plugin" / "core", folder / "home"
        self.package.mkdir(parents=True)
        self.home.mkdir()
        for name in ("compiled", "runtime"):
            shutil.copytree(ROOT / "ant_siting" / name, self.package / name)
        (self.package / "caller.py").write_text(CALLER)
        self.release(factor=2)

    def release(self, factor):
        (self.package / "callee.py").write_text(CALLEE.format(factor=factor))

    def start(self, name="core", prefix=(), program=PROGRAM):
        ours = ("ANT_SITING_CACHE", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR", "PYTHONPATH")
        environment = {key: value for key, value in os.environ.items() if key not in ours}
        environment |= dict.fromkeys(("HOME", "USERPROFILE"), str(self.home))
        command = [*prefix, sys.executable, "-B", "-c", program, name]
        return subprocess.Popen(
            command, cwd=self.package.parents[name.count(".")], env=environment, stdout=subprocess.PIPE
        )

    def run(self, *arguments):
        """The kernels' answers, and whether each came from the cache."""
        return finish(self.start(*arguments))

    def caches(self):
        return sorted(self.home.glob("**/ant-siting/compiled/*"))


def finish(process):
    printed, _ = process.communicate(timeout=300)
    assert process.returncode == 0
    return json.loads(printed)


@pytest.fixture
def installed(tmp_path):
    return Installation(tmp_path)


def test_an_upgrade_of_a_callee_is_never_stale_and_prunes_the_old_cache(installed):
    assert installed.run() == [[20, 12], COMPILED]
    assert installed.run() == [[20, 12], LOADED]
    before = installed.caches()
    installed.release(factor=3)
    assert installed.run() == [[30, 13], COMPILED]
    assert len(installed.caches()) == 1 and installed.caches() != before
    assert not list(installed.package.rglob("*.nb[ic]"))


def test_two_import_names_keep_a_cache_each_until_one_is_long_unused(installed):
    installed.run()
    [first] = installed.caches()
    assert installed.run("plugin.core") == [[20, 12], COMPILED]
    assert len(installed.caches()) == 2
    stranger = first.with_name("not ours")
    stranger.mkdir()
    for folder in (first, stranger):
        os.utime(folder, (time.time() - 90 * 86_400,) * 2)
    assert installed.run("plugin.core") == [[20, 12], LOADED]
    assert not first.exists() and stranger.exists()


def _flipped(data):
    middle = slice(len(data) // 8, len(data) // 4)  # where the machine code is
    return data[: middle.start] + bytes(byte ^ 0xFF for byte in data[middle]) + data[middle.stop :]


def test_a_damaged_cache_is_compiled_again_and_heals(installed):
    installed.run()
    for damage in (_flipped, lambda data: data[:20], lambda data: b""):
        files = list(installed.home.rglob("*.nbc"))
        assert len(files) == 2
        for path in files:
            path.write_bytes(damage(path.read_bytes()))
        assert installed.run() == [[20, 12], COMPILED]
    assert installed.run() == [[20, 12], LOADED]


def test_nothing_writable_costs_only_a_compile(installed, tmp_path):
    with read_only(tmp_path) as prefix:
        assert installed.run("core", prefix) == [[20, 12], COMPILED]
    assert not installed.caches()


def test_a_cache_that_turns_read_only_is_never_stale(installed, tmp_path):
    installed.run()
    installed.release(factor=3)
    with read_only(tmp_path) as prefix:
        assert installed.run("core", prefix)[0] == [30, 13]


def test_two_first_runs_at_once_leave_a_sound_cache(installed):
    for process in [installed.start(), installed.start()]:
        assert finish(process)[0] == [20, 12]
    assert installed.run() == [[20, 12], LOADED]


def test_two_processes_that_compile_different_signatures_keep_both(installed):
    programs = [PROGRAM, PROGRAM.replace("scaled(10)", "scaled(1.25)")]
    for process in [installed.start(program=program) for program in programs]:
        finish(process)
    assert [installed.run("core", (), program) for program in programs] == [[[20, 12], LOADED], [[2.5, 12], LOADED]]


def test_a_numba_whose_cache_takes_other_arguments_costs_only_a_compile(installed):
    changed = "from numba.core.caching import Cache; Cache._index_key = lambda self: 0"
    installed.run()
    assert installed.run("core", (), changed + PROGRAM) == [[20, 12], COMPILED]


def test_a_later_numba_is_left_its_own_pipeline_and_still_has_the_cache(installed):
    later = "import numba; numba.version_info = numba.version_info._replace(short=(0, 999))"
    program = f"{later}{PROGRAM}assert 'core.compiled.pipeline' not in sys.modules"
    assert [installed.run("core", (), program) for _ in range(2)] == [[[20, 12], COMPILED], [[20, 12], LOADED]]


def test_loading_spares_the_import_of_all_that_numba_can_compile(installed):
    installed.run()
    assert installed.run("core", (), PROGRAM + "assert 'numba.np.linalg' not in sys.modules")[1] == LOADED


def test_a_kernel_that_needs_more_of_numba_to_run_still_loads(installed):
    (installed.package / "caller.py").write_text(CALLER.replace("value * factor()", "len({str(value): 1, 'b': 2})"))
    assert [installed.run(), installed.run()] == [[[2, 12], COMPILED], [[2, 12], LOADED]]
