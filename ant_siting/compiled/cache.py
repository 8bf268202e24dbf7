"""A disk cache for compiled code that is never stale and never fatal.

numba's own cache misses a change in a callee's file, breaks when a module is imported under a second name, and
raises when it cannot write or read. So the cache folder is keyed by import name, versions and a hash of the core.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import shutil
import sys
import time
from functools import cache
from pathlib import Path
from typing import Any, Callable

import numba
import numpy as np
from numba.core.caching import FunctionCache

from ..runtime.folders import require_writable

_UNUSED_DAYS = 30


def cache_root() -> Path:
    if "ANT_SITING_CACHE" in os.environ:
        return Path(os.environ["ANT_SITING_CACHE"])
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Caches"
    else:
        base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(base) / "ant-siting" / "compiled"


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:10]


def _prune(folder: Path) -> None:
    """Drop this installation's caches of earlier sources, and any cache that has long been unused."""
    installation = folder.name.split("-")[0]
    for other in folder.parent.glob("[0-9a-f]" * 10 + "-" + "[0-9a-f]" * 10):
        with contextlib.suppress(OSError):  # another process may be pruning too
            unused = time.time() - other.stat().st_mtime > _UNUSED_DAYS * 86_400
            if other != folder and (unused or other.name.startswith(installation)):
                shutil.rmtree(other)


@cache
def cache_folder() -> Path | None:
    """Where compiled code is kept, or None if that cannot be written."""
    core = Path(__file__).resolve().parents[1]
    installation = _digest(f"{core} {__name__} {sys.version} {numba.__version__} {np.__version__}".encode())
    try:
        sources = _digest(*(path.read_bytes() for path in sorted(core.rglob("*.py"))))
        folder = cache_root() / f"{installation}-{sources}"
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(folder)
        os.utime(folder)
        _prune(folder)
    except (OSError, RuntimeError):  # RuntimeError: no home folder
        return None
    return folder


class _Cache(FunctionCache):
    """Compiles afresh when a file is damaged. A checksum guards each, since bad machine code crashes the process."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = None  # the folder's name vouches for the sources, whatever their dates

    def _files(self) -> list[Path]:
        return sorted(Path(self.cache_path).glob(f"{self._impl.filename_base}.*nb[ic]"))

    def _seal(self) -> Path:
        return Path(self.cache_path) / f"{self._impl.filename_base}.sum"

    def _checksum(self) -> str:
        return _digest(*(path.read_bytes() for path in self._files()))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(OSError, ValueError):
            if self._seal().read_text() == self._checksum():
                return super().load_overload(sig, target_context)
        with contextlib.suppress(OSError):
            for path in self._files():
                path.unlink()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk or a damaged index costs only the next compile
            super().save_overload(sig, data)
            self._seal().write_text(self._checksum())


def cached(compiled: Any, function: Callable[..., Any]) -> Any:
    folder = cache_folder()
    if folder is not None:
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with contextlib.suppress(RuntimeError):
                compiled._cache = _Cache(function)
        finally:
            numba.config.CACHE_DIR = before
    return compiled
