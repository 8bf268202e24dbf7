"""A run's link to its caller: threads, progress, log and cancelling."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, Callable, TypeVar

from .errors import Cancelled

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Job:
    """Silent and never cancelled. Override the hooks to watch or stop a run."""

    def __init__(self, threads: int = 0) -> None:
        self.threads = threads if threads > 0 else _cores()
        self.warnings: list[str] = []

    def cancelled(self) -> bool:
        """Hook, called from any thread."""
        return False

    def phase(self, name: str) -> None:
        """Hook: the run moves on to "compiling" or "searching"."""

    def progress(self, share: float) -> None:
        """Hook: how much of the current phase is done, from 0 to 1."""

    def info(self, text: str) -> None:
        """Hook: a line for the log."""

    def improved(self, improvement: Any) -> None:
        """Hook: the search found a better plan. It comes as a `search.result.Improvement`."""

    def warn(self, text: str) -> None:
        """Keep a warning for the report."""
        if text not in self.warnings:
            self.warnings.append(text)

    def check(self) -> None:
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

        items, context = list(items), copy_context()
        if self.threads == 1 or len(items) < 2:
            return [checked(item) for item in items]
        with ThreadPoolExecutor(min(self.threads, len(items))) as pool:
            return list(pool.map(checked, items))


class Quiet(Job):
    """For one search of several in a job: it can be cancelled, but reports nothing."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.threads)
        self._job = job

    def cancelled(self) -> bool:
        return self._job.cancelled()


def slices(count: int, size: int) -> list[slice]:
    """Cut range(count) into pieces for `Job.map`."""
    size = max(1, size)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
