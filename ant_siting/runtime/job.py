"""A run's link to its caller: threads, progress, log and cancelling."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, Callable, TypeVar

from .errors import Cancelled
from .text import tr

Item = TypeVar("Item")
Answer = TypeVar("Answer")

POLL_SECONDS = 0.05
_ORDINARY_DIRT = 0.05  # of the rows
running_job: ContextVar[Job | None] = ContextVar("running_job", default=None)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Job:
    """Silent and never cancelled. Override the hooks to watch or stop a run."""

    attentive = False  # whether the caller's thread must stay free to ask `cancelled`, even in a job of one thread

    def __init__(self, threads: int = 0) -> None:
        self.threads = threads if threads > 0 else _cores()
        self.warnings: list[str] = []
        self.cautions: dict[str, None] = {}  # in order, and each once
        self._told: set[str] = set()

    def cancelled(self) -> bool:
        """Hook, called from any thread."""
        return False

    def phase(self, name: str) -> None:
        """Hook: the run moves on to "compiling" or "searching"."""

    def compiling(self) -> None:
        """Hook, called from any thread at each step of compiling, while the job is `running`."""

    def progress(self, share: float) -> None:
        """Hook: how much of the current phase is done, from 0 to 1."""

    def info(self, text: str) -> None:
        """Hook: a line for the log."""

    def improved(self, improvement: Any) -> None:
        """Hook: the search found a better plan. It comes as a `search.result.Improvement`."""

    def warn(self, text: str, in_log: str = "") -> None:
        """Keep a warning for the report. A log takes `in_log` for it, if that is given."""
        if text not in self.warnings:
            self.warnings.append(text)

    def info_once(self, text: str) -> None:
        """For what many steps of a run find alike."""
        if text not in self._told:
            self._told.add(text)
            self.info(text)

    def caution(self, text: str) -> None:
        """Beside a warning that bears on the decision: what it means to those who decide. A paper opens with these."""
        self.cautions[text] = None

    def warn_of_dirt(self, text: str, share: float = 0.0) -> None:
        """Of a flaw that most exports have, in this share of the rows."""
        if share > _ORDINARY_DIRT:
            self.caution(tr("More than 1 in 20 of the records are flawed, or could not be used."))
        self.warn(text)

    def warn_of_records(self, wording: Callable[[str], str], ids: str) -> None:
        """A warning that names demand, which may be calls. Documents quote warnings, so the ids stay in the log."""
        self.warn(wording(tr("[named in the log]")), wording(ids))

    @property
    def whole(self) -> Job:
        """The job that the user watches, for what even a quiet search must tell."""
        return self

    @contextmanager
    def running(self) -> Iterator[None]:
        """Let this job watch and cancel what is compiled on this thread and on those of `map`."""
        token = running_job.set(self)
        try:
            yield
        finally:
            running_job.reset(token)

    def check(self) -> None:
        """Raises Cancelled if the user has stopped the run. Call it at least once a second."""
        if self.cancelled():
            raise Cancelled

    def each(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items of a long loop, which can be cancelled."""
        for count, item in enumerate(items):
            if not count % 64:
                self.check()
            yield item

    def map(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Do `work` on the job's threads and answer in order. Keep each item short: a cancel is seen between them."""

        def checked(item: Item) -> Answer:
            self.check()
            return context.copy().run(work, item)

        items = list(items)
        context = copy_context()
        if len(items) < 2 or (self.threads == 1 and not self.attentive):
            return [checked(item) for item in items]
        pool = ThreadPoolExecutor(min(self.threads, len(items)))
        try:
            futures = [pool.submit(checked, item) for item in items]
            waiting = set(futures)
            while waiting:
                done, waiting = wait(waiting, POLL_SECONDS, FIRST_EXCEPTION)
                if any(future.exception() for future in done):
                    break
                self.cancelled()  # a Ctrl-C may reach only this thread
        finally:
            pool.shutdown(cancel_futures=True)
        return [future.result() for future in futures]


class Quiet(Job):
    """For one search of several in a job: it can be cancelled, but reports nothing."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.threads)
        self._job, self.attentive = job, job.attentive

    def cancelled(self) -> bool:
        return self._job.cancelled()

    @property
    def whole(self) -> Job:
        return self._job.whole


def slices(count: int, size: int) -> list[slice]:
    """Cut range(count) into pieces for `Job.map`."""
    size = max(1, size)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
