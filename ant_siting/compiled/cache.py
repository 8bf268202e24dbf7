"""A disk cache for compiled code that is never stale and never fatal, and that processes can fill at the same time.

Each signature has one file, which appears whole or not at all. numba's own index of files can pair a signature with
another's code when two processes write.
"""

from __future__ import annotations

import contextlib
from operator import attrgetter
from pathlib import Path
from typing import Any, Callable

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.sigutils import normalize_signature

from .folder import cache_folder, digest, stem
from .waiting import wait_for

_SEAL = len(digest())


class _Cache(FunctionCache):
    """Compiles afresh when a file is damaged. A checksum ends each, since bad machine code crashes the process."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        attrgetter("_index_key", "_impl.reduce", "_impl.rebuild", "_impl.check_cachable")(self)
        attrgetter("_dump", "_load_data", "_open_for_write")(self._cache_file)
        attrgetter("load_overload", "save_overload")(FunctionCache)  # or numba would call its own in place of ours
        self._function, self._folder = function, folder

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = self._index_key(normalize_signature(signature)[0], codegen)
        return self._folder / f"{stem(self._function)}-{digest(f'{key} {numba.__version__}'.encode())}.nbc"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):  # no file, or a numba whose private calls have changed
            return self._loaded(sig, target_context)
        return None

    def _loaded(self, sig: Any, target_context: Any) -> Any:
        path = self._path(sig, target_context.codegen())
        wait_for(self._function, path)
        content = path.read_bytes()
        if content[-_SEAL:] != digest(content[:-_SEAL]).encode():
            return None
        symbols, reduced = self._cache_file._load_data(str(path.absolute()))
        rtsys.initialize(target_context)
        # numba would first import all that it can compile, and SciPy with it. Few kernels need any of that to run.
        if not all(map(binding.address_of_symbol, symbols)):
            target_context.refresh()
        return self._impl.rebuild(target_context, reduced)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk costs only the next compile
            if self._impl.check_cachable(data):
                content = self._cache_file._dump((_outside_symbols(data.library), self._impl.reduce(data)))
                self._folder.mkdir(parents=True, exist_ok=True)  # it may be deleted at any time
                with self._cache_file._open_for_write(str(self._path(sig, data.codegen))) as file:
                    file.write(content + digest(content).encode())


def _outside_symbols(library: Any) -> list[str]:
    module = library._final_module
    names = (each.name for each in (*module.functions, *module.global_variables) if each.is_declaration)
    return [name for name in names if not name.startswith("llvm.")]


def attach(compiled: Any, function: Callable[..., Any]) -> None:
    """Raises if one of numba's private names is gone, and then leaves `compiled` without a cache."""
    attrgetter("_cache")(compiled)
    folder = cache_folder()
    if folder is not None:
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # or numba writes beside the source
        try:
            with contextlib.suppress(RuntimeError):
                compiled._cache = _Cache(function, folder)
        finally:
            numba.config.CACHE_DIR = before
