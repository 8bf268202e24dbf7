"""The core's Job, shown in a Processing log and progress bar."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Callable

from qgis.core import QgsProcessingFeedback

from ...ant_siting.runtime import Job, tr
from ...ant_siting.runtime.job import POLL_SECONDS
from ...ant_siting.search.result import Improvement
from .command_line import attend, on_command_line

_SILENT_SECONDS = 3.0


class FeedbackJob(Job):
    """Each phase has its stretch of the bar. After a silence it says what is going on, and for how long."""

    attentive = True

    def __init__(self, feedback: QgsProcessingFeedback, threads: int = 0) -> None:
        super().__init__(threads)
        self.feedback = feedback
        self._phase = ""
        self._span = (0, 0)
        self._shown = 0.0
        self._held: list[tuple[Callable[[str], None], str]] | None = None
        self._thread = threading.get_ident()
        self._on_command_line = on_command_line()
        self._started = self._attended = self._spoke = time.monotonic()
        self._doing = ""
        self._compiles = False
        self._warns_only = False

    def cancelled(self) -> bool:
        if threading.get_ident() == self._thread and time.monotonic() >= self._attended + POLL_SECONDS:
            self._attend()
        return self.feedback.isCanceled()

    def _attend(self) -> None:
        """Only on the run's own thread, since a caller's feedback may be safe on no other."""
        now = self._attended = time.monotonic()
        if now >= self._spoke + _SILENT_SECONDS:
            doing = tr("Compiling, which later runs need not do") if self._compiles else self._doing
            self._heard()
            self.feedback.setProgressText(tr("{doing} ({at:.0f} s so far)").format(doing=doing, at=now - self._started))
        if self._on_command_line:
            attend()

    def _heard(self) -> None:
        self._spoke = time.monotonic()
        self._compiles = False

    def compiling(self) -> None:
        self._compiles = True

    def phase(self, name: str) -> None:
        """Beside the core's phases there are the plugin's own."""
        if name == self._phase:
            return
        text, start, end = {
            "checking": (tr("Checking numba"), 0, 5),
            "installing": (tr("Installing numba"), 5, 100),
            "reading": (tr("Reading the layers"), 0, 15),
            "compiling": (tr("Preparing"), 15, 25),
            "searching": (tr("Searching"), 25, 90),
            "fitting": (tr("Fitting"), 15, 90),
            "reviewing": (tr("Reviewing"), 15, 90),
            "simulating": (tr("Simulating"), 15, 90),
            "writing": (tr("Writing the results"), 90, 100),
        }[name]
        self._phase = name
        self._doing = text
        self._span = start, end
        self._heard()
        self.feedback.setProgressText(text)
        self.progress(0)

    def progress(self, share: float) -> None:
        start, end = self._span
        percent = start + (end - start) * min(max(share, 0.0), 1.0)
        if percent >= self._shown + 0.5:  # never back, and never so often that the window lags
            self._shown = percent
            self._heard()
            self.feedback.setProgress(percent)

    def info(self, text: str) -> None:
        if not self._warns_only:
            self._say(self.feedback.pushInfo, text)

    def warn(self, text: str, in_log: str = "") -> None:
        if text not in self.warnings:
            self._say(self.feedback.pushWarning, in_log or text)
        super().warn(text)

    def _say(self, push: Callable[[str], None], text: str) -> None:
        if self._held is None:
            self._heard()
            push(text)
        else:
            self._held.append((push, text))

    @contextmanager
    def holding_log(self) -> Iterator[list[str]]:
        """Keep the log back, so that it can open with lines that are known only later. Add those to the list."""
        opening: list[str] = []
        held = self._held = []
        try:
            yield opening
        finally:
            self._held = None
            for text in opening:
                self.info(text)
            for push, text in held:
                push(text)

    @contextmanager
    def warning_only(self) -> Iterator[None]:
        """For work whose log would mostly repeat what has been said."""
        self._warns_only = True
        try:
            yield
        finally:
            self._warns_only = False

    def improved(self, improvement: Improvement) -> None:
        figures = ", ".join(f"{name} {figure}" for name, figure in improvement.figures.items())
        text = tr("Iteration {iteration}, {seconds:.1f} s: {figures}; λ = {value:.4f}")
        self.info(text.format_map(vars(improvement) | {"figures": figures}))
