"""The ways to run a tool, each of which measures the run without its start-up. Memory is read as Linux gives it."""

from __future__ import annotations

import ctypes
import gc
import os
import re
import shutil
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer

from ant_siting import Demand, Network, Problem, Roads, Stations, StraightLine, solve
from ant_siting.compiled.numba_backend import RunningClock
from ant_siting.objectives import GOALS
from helpers import dialogs
from helpers.plugin_import import import_plugin


class Taken(NamedTuple):
    seconds: float  # of the processor, in all threads
    megabytes: float  # at the peak, beyond what was held before
    pause: float = 0.0  # the longest time in which the window took no event


@contextmanager
def qgis(folder):
    """With the plugin and its dialogs, off screen."""
    os.environ.update(QT_QPA_PLATFORM="offscreen", ANT_SITING_STORE=str(folder / "store"))
    application = QgsApplication([], True, str(folder / "profile"))
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = import_plugin().classFactory(None)
    plugin.initProcessing()
    yield
    dialogs.close_dialogs()
    QgsProject.instance().clear()
    plugin.unload()
    gc.collect()
    application.exitQgis()
    del os.environ["ANT_SITING_STORE"]


def algorithm(tool):
    return QgsApplication.processingRegistry().algorithmById(f"antsiting:{tool}")


def _memory(name):
    return int(re.search(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def _measured(work, tidy=lambda: None):
    """A run that had to load code is done again, but its pauses count."""
    pause = 0.0
    while True:
        shutil.rmtree(os.environ["ANT_SITING_STORE"], ignore_errors=True)
        tidy()
        gc.collect()
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        held, modules, began, spent = _memory("VmRSS"), len(sys.modules), time.perf_counter(), time.process_time()
        with (clock := RunningClock()).listening():
            pause = max(pause, work() or 0.0)
        taken = Taken(time.process_time() - spent, _memory("VmHWM") - held, pause)
        if clock() > 0.9 * (time.perf_counter() - began) and (len(sys.modules) == modules or taken.seconds > 3):
            return taken


def run(tool, keys):
    """As `processing.run` does."""
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(QgsProject.instance())
    algorithm(tool).create().run(keys, context, feedback, {}, False)


def _in_dialog(dialog):
    """From the press on Run until the results are in the project."""
    loop, timer, ticks, finished = QEventLoop(), QTimer(), [time.perf_counter()], []
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.timeout.connect(lambda: dialog.runButton().isEnabled() and loop.quit())
    dialog.algorithmFinished.connect(lambda succeeded, _: finished.append(succeeded))
    timer.start(20)
    dialog.runButton().click()
    loop.exec()
    if finished != [True]:
        raise RuntimeError(dialog.findChild(dialogs.QWidget, "txtLog").toPlainText())
    return float(np.diff(ticks).max())


def _in_python(city, keys):
    demand, kind = Demand(city.homes, city.residents), GOALS[keys.get("DEMAND_GOAL", "coverage")]
    options = {one.name: int(keys[one.setting.upper()]) for one in kind.options() if one.setting.upper() in keys}
    travel = StraightLine()
    if "NETWORK" in keys:
        ends, main = city.streets
        travel = Network(Roads(ends[:, 0], ends[:, 1], *[np.where(main, 60.0, 35.0)] * 2))
    objective = kind(demand, float(keys["DEMAND_MINUTES"]), **options)
    solve(Problem(city.parcels, [objective], existing=Stations(city.stations), travel=travel))


def take(way, tool, keys, city, bench):
    """One run, in one of the ways. Through qgis_process it still holds the start-up."""

    def tidy():
        dialogs.close_dialogs()
        QgsProject.instance().clear()
        shutil.rmtree(bench.folder / "out", ignore_errors=True)
        (bench.folder / "out").mkdir()
        opened[:] = [dialogs.dialog_of(tool, **keys)] if way == "dialog" else []

    opened = []
    if way == "qgis_process":
        tidy()
        whole = bench.qgis(tool, **{key: ",".join(one) if key == "OBJECTIVES" else one for key, one in keys.items()})
        return Taken(whole.cpu_seconds, whole.megabytes)
    works = {
        "script": partial(run, tool, keys),
        "dialog": lambda: _in_dialog(opened[0]),
        "python": partial(_in_python, city, keys),
    }
    return _measured(works[way], tidy)
