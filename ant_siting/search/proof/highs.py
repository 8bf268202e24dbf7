"""HiGHS, through SciPy, in a process of its own.

It cannot be interrupted, overruns its time limit, and in older SciPy holds Python's lock meanwhile. On a thread it
would freeze QGIS. A process can be ended at any moment, and takes its memory with it.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Callable, NamedTuple

import numpy as np

from .process import Process

_GRACE = 1.0  # seconds past its limit, before it is ended


class Failed(Exception):
    """HiGHS could not be run, or gave up. The message is for the user."""


class Answer(NamedTuple):
    values: np.ndarray | None  # the best solution found
    bound: float  # no solution gains more; -inf if there is none at all, and inf if nothing is known


def available() -> bool:
    """SciPy has had `milp` since 1.9, but one cannot set its gap before 1.10."""
    try:
        version = tuple(int(part) for part in import_module("scipy").__version__.split(".")[:2])
        return version >= (1, 10) and hasattr(import_module("scipy.optimize"), "milp")
    except Exception:  # a mismatch with numpy raises ValueError and others
        return False


class Highs:
    """It starts with the first programme. `waiting` is called many times a second, and may raise."""

    def __init__(self, waiting: Callable[[], None]) -> None:
        self._waiting = waiting
        self._process: Process | None = None
        self._folder: Path | None = None

    def close(self) -> None:
        process, folder, self._process, self._folder = self._process, self._folder, None, None
        if process is not None:
            process.end()
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)

    def _started(self) -> tuple[Process, Path]:
        if self._process is None or self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="ant-siting-"))
            script, path = Path(__file__).with_name("highs_process.py"), map(os.path.abspath, sys.path)
            self._process = Process(script, [str(self._folder), *path], self._folder / "log.txt")
        return self._process, self._folder

    def maximise(self, arrays: dict[str, np.ndarray], seconds: float, gap: float) -> Answer:
        """`arrays` are a `Program`'s. It may stop once the bound is within `gap` times the size of its best gain."""
        try:
            answer = self._asked({**arrays, "gap": gap, "until": time.time() + 0.95 * seconds}, seconds + _GRACE)
        except OSError as error:
            raise Failed(str(error)) from None
        if answer is None:
            self.close()
            return Answer(None, np.inf)
        if not answer["ended"]:
            raise Failed(str(answer["message"]))
        if "values" not in answer:
            return Answer(None, -np.inf if answer["infeasible"] else np.inf)
        # What HiGHS set aside as within the gap counts too, whatever bound it reports.
        gain, bound = float(answer["gain"]), float(answer["bound"])
        return Answer(answer["values"], np.inf if np.isnan(bound) else max(bound, gain + gap * abs(gain)))

    def _asked(self, question: dict, seconds: float) -> dict[str, np.ndarray] | None:
        """None if the time ran out."""
        deadline, (process, folder) = time.monotonic() + seconds, self._started()
        path = folder / "answer.npz"
        path.unlink(missing_ok=True)
        np.savez(folder / "question.npz", **question)
        process.send_line()
        while not path.exists():
            self._waiting()
            process.require_running()
            if time.monotonic() > deadline:
                return None
            time.sleep(0.005)
        with np.load(path) as file:
            return dict(file)
