"""Work that Qt allows only on the main thread, done there a short step at a time."""

from __future__ import annotations

import contextvars
import time
from collections.abc import Generator
from concurrent.futures import Future, wait
from contextlib import closing
from functools import cache
from typing import Any, Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ...ant_siting.runtime import Job, SitingError, tr
from ...ant_siting.runtime.job import POLL_SECONDS

PATIENCE_SECONDS = 120.0
_BREATH_SECONDS = 0.02  # between steps, for the window to repaint and take clicks
_DONE = object()


class _Courier(QObject):
    asked = pyqtSignal(object)

    @pyqtSlot(object)
    def deliver(self, work: Callable[[], None]) -> None:
        work()


@cache
def _courier() -> _Courier:
    courier = _Courier()
    courier.moveToThread(QCoreApplication.instance().thread())
    courier.asked.connect(courier.deliver, Qt.ConnectionType.QueuedConnection)
    return courier


def on_main_thread(steps: Generator[None, None, None], job: Job) -> None:
    """Run a generator to its end. All of it runs on the main thread, and so does its clean-up after a cancel."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        with closing(steps):
            for _ in steps:
                job.check()
        return
    try:
        while _awaited(_posted(lambda: next(steps, _DONE)), job) is not _DONE:
            time.sleep(_BREATH_SECONDS)
    finally:
        _posted(steps.close)  # not awaited: the window may be closing, and waiting for this run


def _posted(step: Callable[[], Any]) -> Future:
    future: Future = Future()
    context = contextvars.copy_context()

    def work() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(context.run(step))
            except Exception as error:
                future.set_exception(error)

    _courier().asked.emit(work)
    return future


def _awaited(future: Future, job: Job) -> Any:
    started = time.monotonic()
    try:
        job.check()
        while not wait([future], POLL_SECONDS).done:
            job.check()
            if time.monotonic() - started > PATIENCE_SECONDS and not future.running():
                raise SitingError(
                    tr(
                        "A layout or a BASEMAP needs QGIS's main thread, which does not answer. If a script waits "
                        "for this run, let it process events meanwhile, or run the algorithm on the main thread."
                    )
                )
    finally:
        future.cancel()
    return future.result()
