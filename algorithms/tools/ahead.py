"""Compiling before the code is needed. It takes another process: numba holds the GIL, and compiles one by one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from qgis.PyQt.QtCore import QThread

from ...ant_siting.compiled.folder import CORE_NAME, IMPORTED_FROM, cache_folder, is_cached
from ...ant_siting.compiled.waiting import coming
from ...ant_siting.objectives.registry import USUAL_TERMS
from ...ant_siting.runtime import Cancelled
from ...ant_siting.runtime.child import program, run_python
from ...ant_siting.search.colony.iteration import iterate
from ..spec import SEARCHING, Spec

_PROGRAM = """
import sys
module, task, folder = sys.argv[1:]
__import__(module, fromlist=["main"]).main(task, folder)
"""


class Child(QThread):
    """Runs a task of the core's `warm_up`. Call `stop` before letting go of it."""

    def __init__(self, task: str) -> None:
        super().__init__()
        self._task = task

    def stop(self) -> None:
        self.requestInterruption()
        self.wait()

    def run(self) -> None:
        folder = cache_folder()
        if folder is None or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            return
        if self._task != "usual":
            self._exit_status(folder)
            return
        # Marked after a failure too, which would only be repeated at every start. A run then compiles what it needs.
        done = folder / f"{self._task}.done"
        with suppress(OSError):
            if not done.exists() and (status := self._exit_status(folder)) is not None:
                done.write_text(str(status))

    def _exit_status(self, folder: Path) -> int | None:
        """None if it was stopped, or Python did not start."""
        arguments = program(_PROGRAM, f"{CORE_NAME}.warm_up", self._task, folder.name, first=[IMPORTED_FROM])
        with suppress(Cancelled, OSError):
            return run_python(arguments, self.isInterruptionRequested).status
        return None


@contextmanager
def compiling_beside(spec: Spec) -> Iterator[None]:
    """In a first run, have the colony compiled on a second core and its terms on a third, while this does the rest."""
    colony = cast("Any", iterate).plain
    wanted = spec.task in SEARCHING and spec.search.method == "colony"
    if not wanted or spec.job.threads == 1 or is_cached(colony):
        yield
        return
    tasks = [("colony", (colony,)), ("terms", USUAL_TERMS)]
    with ExitStack() as stack:
        for task, functions in tasks[: spec.job.threads - 1]:
            child = Child(task)
            child.start()
            stack.callback(child.stop)
            for function in functions:
                stack.enter_context(coming(function, child.isRunning))
        yield
