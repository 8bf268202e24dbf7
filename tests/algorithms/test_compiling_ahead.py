"""Compiling in a child process, and what a run says while it has nothing to report."""

import sys
import threading
import time
from unittest.mock import Mock

import pytest
from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QObject

from ant_siting.compiled import folder
from ant_siting.objectives.registry import USUAL_TERMS
from ant_siting_plugin.algorithms import plugin
from ant_siting_plugin.algorithms.gui import menu
from ant_siting_plugin.algorithms.host import feedback
from ant_siting_plugin.algorithms.tools import ahead


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ANT_SITING_CACHE", str(tmp_path))
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    folder.cache_folder.cache_clear()
    yield tmp_path
    folder.cache_folder.cache_clear()


def finished(task):
    child = ahead.Child(task)
    child.start()
    child.wait()


@pytest.mark.slow
def test_the_child_fills_the_cache_that_this_process_reads(cache):
    assert not folder.is_cached(ahead.iterate.plain)
    finished("usual")
    assert folder.is_cached(ahead.iterate.plain)
    assert [path.read_text() for path in cache.rglob("usual.done")] == ["0"]


@pytest.mark.slow
def test_another_child_compiles_the_usual_terms(cache):
    finished("terms")
    assert all(map(folder.is_cached, USUAL_TERMS)) and not folder.is_cached(ahead.iterate.plain)


def test_a_child_that_fails_is_not_started_again(cache, monkeypatch):
    monkeypatch.setattr(ahead, "_PROGRAM", f"open({str(cache / 'starts')!r}, 'a').write('x'); raise SystemExit(1)")
    finished("usual")
    finished("usual")
    assert (cache / "starts").read_text() == "x"


@pytest.mark.parametrize("lack", ["numba", "python", "jit"])
def test_no_child_starts_where_it_could_not_compile(cache, monkeypatch, lack):
    monkeypatch.setattr(ahead, "_PROGRAM", f"open({str(cache / 'starts')!r}, 'w')")
    with monkeypatch.context() as patch:
        if lack == "numba":
            patch.setitem(sys.modules, "numba", None)
        elif lack == "python":
            for name in ("executable", "exec_prefix", "base_exec_prefix"):
                patch.setattr(sys, name, str(cache / "qgis"))
        else:
            patch.setenv("NUMBA_DISABLE_JIT", "1")
        finished("usual")
    assert not (cache / "starts").exists() and not any(cache.rglob("*.done"))


def test_only_a_real_window_warms_up_and_unloading_stops_it(cache, monkeypatch, qgis_iface):
    class Window(QObject):
        def inherits(self, name):
            return name == "QgisAppInterface"

    monkeypatch.setattr(ahead, "_PROGRAM", f"import time; open({str(cache / 'starts')!r}, 'w'); time.sleep(600)")
    monkeypatch.setattr(plugin, "_WARM_UP_MILLISECONDS", 0)
    monkeypatch.setattr(plugin.AntSitingPlugin, "initProcessing", lambda _: None)
    monkeypatch.setattr(menu, "Menu", Mock())
    for iface in (None, qgis_iface, Window()):
        loaded = plugin.AntSitingPlugin(iface)
        loaded.initGui()
        assert (loaded._setup is not None) == isinstance(iface, Window) and not loaded._delay.isActive()
    while not (cache / "starts").exists():  # once numba is seen to work
        QCoreApplication.processEvents()
        assert loaded._setup.busy or loaded._warm_up.isRunning() or loaded._delay.isActive()
        time.sleep(0.01)
    loaded.unload()
    assert loaded._warm_up.isFinished() and not any(cache.rglob("*.done"))


def test_a_silence_is_broken_from_the_runs_own_thread_even_while_the_log_is_held(monkeypatch):
    said = []

    class Texts(QgsProcessingFeedback):
        def setProgressText(self, text):
            said.append(text.split(" (")[0])

    monkeypatch.setattr(feedback, "POLL_SECONDS", 0)
    monkeypatch.setattr(feedback, "_SILENT_SECONDS", 0)
    job = feedback.FeedbackJob(Texts())
    job.phase("reading")
    with job.holding_log():
        job.check()
        job.compiling()
        other = threading.Thread(target=job.check)
        other.start()
        other.join()
        assert said == ["Reading the layers"] * 2
        job.check()
    assert said[2:] == ["Compiling, which later runs need not do"]
