"""Arrays that took long to work out, kept on disk for the next run.

An entry is found by a hash of all that went into it, the code included, so a changed input never finds an old answer.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import re
import time
import uuid
import zipfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, Callable

import numpy as np

from .folders import cache_root

MOST_BYTES = 2_000_000_000
_UNUSED_DAYS = 30


def fingerprint(*parts: Any) -> str:
    """Of arrays, numbers and text, and of tuples of them."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            part = part.astype(str) if part.dtype.hasobject else part  # or its bytes would be addresses
            digest.update(f"{part.dtype.str}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).ravel().view(np.uint8).data)
        elif isinstance(part, tuple):
            digest.update(f"({fingerprint(*part)})".encode())
        else:
            digest.update(f"{part!r},".encode())
    return digest.hexdigest()


@cache
def code_in(folder: Path) -> str:
    return fingerprint(*(np.frombuffer(path.read_bytes(), np.uint8) for path in sorted(folder.rglob("*.py"))))


def _folder() -> Path | None:
    """None if the user has switched the store off."""
    chosen = os.environ.get("ANT_SITING_STORE")
    return cache_root() / "store" if chosen is None else None if chosen in ("", "off") else Path(chosen)


class Entry:
    """It never raises: a file that is damaged, or that cannot be written, costs only the time to work it out again."""

    def __init__(self, *inputs: Any) -> None:
        self._path = None
        with contextlib.suppress(OSError, RuntimeError):  # RuntimeError: no home folder
            if folder := _folder():
                self._path = folder / f"{fingerprint(code_in(Path(__file__).parents[1]), np.__version__, inputs)}.npz"

    def read(self) -> list[np.ndarray] | None:
        if self._path:
            faults = OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile
            with contextlib.suppress(*faults), zipfile.ZipFile(self._path) as kept:
                # Each member is read whole, which checks its CRC, before numpy sees any of it.
                arrays = [np.load(io.BytesIO(kept.read(name))) for name in kept.namelist()]
                if len(arrays) > 1 and arrays[0] == len(arrays):
                    os.utime(self._path)
                    return arrays[1:]
        return None

    def write(self, arrays: Sequence[np.ndarray]) -> None:
        if self._path is None or sum(array.nbytes for array in arrays) > MOST_BYTES / 4:
            return
        partial = self._path.with_name(f"{uuid.uuid4().hex * 2}.npz")
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                np.savez(partial, np.array(len(arrays) + 1), *arrays)
                partial.replace(self._path)
            finally:
                partial.unlink(missing_ok=True)
            _prune(self._path.parent)


def remembered(
    inputs: tuple, work: Callable[[], Sequence[np.ndarray]], worthwhile: bool = True
) -> Sequence[np.ndarray]:
    """What `work` gives, which must follow from the `inputs` alone."""
    if not worthwhile:
        return work()
    entry = Entry(*inputs)
    arrays: Sequence[np.ndarray] | None = entry.read()
    if arrays is None:
        arrays = work()
        entry.write(arrays)
    return arrays


def _prune(folder: Path) -> None:
    """Keep the entries that were used last. Other files in the folder are not ours."""
    total, ours = 0, re.compile(r"[0-9a-f]{64}\.npz")
    files = [(file.stat(), file.path) for file in os.scandir(folder) if ours.fullmatch(file.name)]
    for stat, path in sorted(files, key=lambda pair: -pair[0].st_mtime):
        total += stat.st_size
        if total > MOST_BYTES or time.time() - stat.st_mtime > _UNUSED_DAYS * 86_400:
            os.unlink(path)
