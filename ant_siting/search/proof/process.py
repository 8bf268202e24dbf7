"""A script running in another process of this same Python, also where Python is embedded in a desktop program."""

from __future__ import annotations

import asyncio
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ...runtime import tr
from ...runtime.interpreter import interpreter

_NO_WINDOW = 0x08000000  # or Windows opens a console


class Process:
    """All that it prints goes to `log`, as a desktop program has no streams to hand down.

    Its input ends with this process, so that it does not stay behind after a crash.
    """

    def __init__(self, script: Path, arguments: list[str], log: Path) -> None:
        command = [str(interpreter()), str(script), *arguments]
        self._log, self._stop = log, threading.Event()
        self._its_end, self._our_end = os.pipe()
        self._thread = ThreadPoolExecutor(1)  # the caller's may be running an event loop of its own
        self._code = self._thread.submit(self._run, command)

    def _run(self, command: list[str]) -> int:
        loop = getattr(asyncio, "ProactorEventLoop", asyncio.SelectorEventLoop)()  # Windows needs the first
        try:
            return loop.run_until_complete(self._keep(command))
        finally:
            loop.close()

    async def _keep(self, command: list[str]) -> int:
        with open(self._log, "wb") as log:
            process = await asyncio.create_subprocess_exec(
                *command,
                stdin=self._its_end,
                stdout=log,
                stderr=log,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                creationflags=_NO_WINDOW if os.name == "nt" else 0,
            )
        while process.returncode is None and not self._stop.is_set():
            await asyncio.sleep(0.02)
        if process.returncode is None:
            process.kill()
        return await process.wait()

    def send_line(self) -> None:
        os.write(self._our_end, b"\n")

    def require_running(self) -> None:
        """Raise an OSError with its last words if it has ended, or could not start."""
        if self._code.done():
            ended = tr("It ended with the code {code}.").format(code=self._code.result())
            raise ChildProcessError([ended, *self._log.read_text(errors="replace").strip().splitlines()][-1])

    def end(self) -> None:
        self._stop.set()
        self._thread.shutdown()
        os.close(self._its_end)
        os.close(self._our_end)
