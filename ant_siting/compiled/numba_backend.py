"""All that is asked of numba. `jit.backend` imports this on first use.

`pipeline` and `cache` rest on numba's private names, and only save time. Where a numba lacks one, kernels do without.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial, reduce
from operator import attrgetter
from typing import Any, Callable

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import event
from numba.core.ccallback import CFunc
from numba.core.cgutils import pack_array
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.sigutils import normalize_signature
from numba.extending import intrinsic, typeof_impl

from .waiting import step

DISABLED = bool(numba.config.DISABLE_JIT)
NEWEST_TRIED = (0, 68)
# No parallel=True: on numba's workqueue layer it aborts the process when two runs overlap.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_GONE = (ImportError, AttributeError, KeyError, TypeError)


class _Steps(event.Listener):
    def on_start(self, _: Any) -> None:
        step()

    def on_end(self, _: Any) -> None:
        """An error may be on its way up, and must not be replaced."""


def start(stand_in: type) -> None:
    """Let compiled code call a `stand_in`, and a job cancel the compiling."""
    attrgetter("refresh", "resolve_value_type")(cpu_target.typing_context)
    event.register("numba:run_pass", _Steps())
    typeof_impl.register(stand_in)(lambda lazy, _: _type_of(lazy.target))


@cache
def compilers() -> tuple[type, type]:
    """Those for kernels and for inner functions: ours, or else numba's stock one, which is only slower to compile."""
    with suppress(*_GONE):
        if numba.version_info.short <= NEWEST_TRIED:  # a later one may keep a private name and change its meaning
            from . import pipeline

            pipeline.require_private_calls()
            return pipeline.KernelCompiler, pipeline.InnerCompiler
    return Compiler, Compiler


def _cached(compiled: Any, function: Callable[..., Any]) -> Any:
    """With our cache or with none. numba's own can run the wrong code, as `cache` explains."""
    with suppress(*_GONE):
        from .cache import attach

        attach(compiled, function)
    return compiled


def _known(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that this numba has. Each only leaves out code that would go unused."""
    return {name: value for name, value in options.items() if hasattr(cpu_target.options, name)}


def _type_of(function: Any) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(function)


def make(lazy: Any) -> Any:
    """The compiled form of a `jit.Lazy`, made once whatever the thread."""
    with global_compiler_lock:
        if lazy.made is None:
            lazy.made = partial(_unchecked, lazy.plain) if DISABLED else globals()[lazy.maker](*lazy.details)
        return lazy.made


def _unchecked(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):  # as in compiled code
        return function(*arguments)


def kernel(function: Callable[..., Any]) -> Any:
    options = _OPTIONS | _known(no_cfunc_wrapper=True)
    return _cached(numba.njit(**options, pipeline_class=compilers()[0])(function), function)


def _general(kind: Any) -> Any:
    """Left alone, numba compiles a function again for each constant and each width of integer that it is given."""
    return types.int64 if kind == types.int32 else types.unliteral(kind)


def inner(function: Callable[..., Any]) -> Any:
    options = _OPTIONS | _known(no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)
    compiled = numba.njit(**options, pipeline_class=compilers()[1])(function)
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda arguments, keywords: template(tuple(map(_general, arguments)), keywords)
    return compiled


@cache  # the machine code goes with the object
def callback(function: Callable[..., Any], signature: str) -> Any:
    with global_compiler_lock:
        options = {"error_model": "numpy", **_known(_nrt=False)}
        compiled = CFunc(function, normalize_signature(signature), {}, options, compilers()[0])
        _cached(compiled, function).compile()
    return compiled


def cast(dtype: type) -> Any:
    return numba.from_dtype(np.dtype(dtype))


def zero_counter() -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return intrinsic(lambda typing, bits: (bits(bits), generate))


def caller() -> Any:
    """Calls the address of a function of two whole numbers, two arrays, a whole number and a float."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, *passed = arguments
        for at in (2, 3):
            passed[at] = context.make_array(signature.args[at + 1])(context, builder, passed[at]).data
        kind = ir.FunctionType(ir.IntType(64), [argument.type for argument in passed])
        return builder.call(builder.inttoptr(address, kind.as_pointer()), passed)

    def typed(typing: Any, address: Any, a: Any, b: Any, one: Any, other: Any, c: Any, d: Any) -> Any:
        return types.int64(types.int64, types.int64, types.int64, one, other, types.int64, types.float64), generate

    return intrinsic(typed)


def unpacker(kind: type, forms: Sequence[tuple[type, int]], words: int) -> Any:
    """Reads a named tuple from a table with this many `words` a field. `forms` are their types and dimensions."""
    fields = [types.Array(cast(dtype), ndim, "C") if ndim else cast(dtype) for dtype, ndim in forms]
    whole = types.BaseTuple.from_types(fields, kind)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = builder.inttoptr(arguments[0], context.get_value_type(types.int64).as_pointer())

        def word(at: int) -> Any:
            return builder.load(builder.gep(table, [context.get_constant(types.intp, at)]))

        def field(at: int, of: Any) -> Any:
            if not isinstance(of, types.Array):
                return builder.bitcast(word(at), context.get_value_type(of))
            # Not by numba's `populate_array`, whose many more instructions slow down compiling.
            model, item = context.data_model_manager[of], context.get_constant(types.intp, of.dtype.bitwidth // 8)
            shape = [word(at + 1 + axis) for axis in range(of.ndim)]
            strides = [builder.mul(shape[1], item), item] if of.ndim == 2 else [item]
            parts = {
                "data": builder.inttoptr(word(at), context.get_data_type(of.dtype).as_pointer()),
                "nitems": reduce(builder.mul, shape),
                "itemsize": item,
                "shape": pack_array(builder, shape),
                "strides": pack_array(builder, strides),
            }
            array = model.get_value_type()(None)
            for name, value in parts.items():
                array = model.set(builder, array, value, name)
            return array

        return context.make_tuple(builder, whole, [field(words * at, of) for at, of in enumerate(fields)])

    return intrinsic(lambda typing, address: (whole(types.int64), generate))


class RunningClock(event.Listener):
    """Seconds since it was made. While it listens, it stands still whenever numba compiles or loads code."""

    def __init__(self) -> None:
        self._started, self._paused, self._depth = time.perf_counter(), 0.0, 0
        self._lock = threading.Lock()

    def __call__(self) -> float:
        with self._lock:
            return (self._paused if self._depth else time.perf_counter()) - self._started

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._paused = self._paused if self._depth else time.perf_counter()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            if self._depth == 1:
                self._started += time.perf_counter() - self._paused
            self._depth = max(0, self._depth - 1)

    def listening(self) -> Any:
        return event.install_listener("numba:compiler_lock", self)
