"""Hand a named tuple of arrays to compiled code as one address.

A kernel then has one argument and one signature whatever it works on, so it compiles once and calls cost nothing.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Callable, Generic, TypeVar, cast, get_args, get_type_hints
from weakref import WeakValueDictionary

import numpy as np

from .jit import Lazy

Bytes = Annotated[np.ndarray, np.uint8, 1]
ByteRows = Annotated[np.ndarray, np.uint8, 2]
Ints = Annotated[np.ndarray, np.int32, 1]
IntRows = Annotated[np.ndarray, np.int32, 2]
Longs = Annotated[np.ndarray, np.int64, 1]
LongRows = Annotated[np.ndarray, np.int64, 2]
Singles = Annotated[np.ndarray, np.float32, 1]
SingleRows = Annotated[np.ndarray, np.float32, 2]
Floats = Annotated[np.ndarray, np.float64, 1]
FloatRows = Annotated[np.ndarray, np.float64, 2]

_WORDS = 3  # a field's value or data address, and two lengths
_CACHE_LINE = 128

State = TypeVar("State", bound=tuple)
_alive: WeakValueDictionary[Any, Packed] = WeakValueDictionary()


class Address(Generic[State]):
    """Where a packed state of this type lies. At run time it is a whole number."""


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


@cache
def _forms(kind: type) -> list[tuple[Any, int]]:
    """Each field's element type, and its dimensions: 0 for a number or an address."""
    hints = _hints(kind).values()
    return [getattr(hint, "__metadata__", (np.float64 if hint is float else np.int64, 0))[:2] for hint in hints]


def scratch(shape: int | tuple[int, ...], dtype: type = np.int64) -> np.ndarray:
    """Zeros that share no cache line with another thread's."""
    margin = _CACHE_LINE // np.dtype(dtype).itemsize
    size = math.prod(shape) if isinstance(shape, tuple) else shape
    return np.zeros(size + 2 * margin, dtype)[margin : margin + size].reshape(shape)


def allocated(kind: type[State], sizes: Mapping[str, int], /, *first: Any, **given: Any) -> State:
    """A state with its `first` fields and those `given`. Each of the others is `scratch` of the shape that it declares.

    A field `Annotated[FloatRows, "rows", 2]` has sizes["rows"] rows of two numbers.
    """
    for name, hint in list(_hints(kind).items())[len(first) :]:
        if name not in given:
            dtype, _, *shape = hint.__metadata__
            given[name] = scratch(tuple(map(sizes.get, shape, shape)), dtype)
    return kind(*first, **given)


class Packed(Generic[State]):
    """Keeps `fields` alive at `address`. Raises TypeError for an array or address that is not of its field's type."""

    def __init__(self, fields: State) -> None:
        self.fields = fields
        self._table = array("q")
        for value, hint, (dtype, ndim) in zip(fields, _hints(type(fields)).values(), _forms(type(fields))):
            if not ndim:
                self._table.extend((int(dtype(checked(value, hint)).view(np.int64)), 0, 0))
            elif value.dtype != dtype or value.ndim != ndim or not value.flags.c_contiguous:
                raise TypeError(f"{fields.__class__.__name__} needs {hint}, not {value.dtype} of shape {value.shape}")
            else:
                self._table.extend((value.ctypes.data, *value.shape, 0)[:_WORDS])
        self.address: Address[State] = cast("Any", self._table.buffer_info()[0])
        _alive[self.address] = self


def checked(value: Any, hint: Any) -> Any:
    """The value. If `hint` is an `Address`, a live state of that type must lie there."""
    if get_args(hint) and not (value in _alive and isinstance(_alive[value].fields, get_args(hint))):
        raise TypeError(f"{value} is no {hint}")
    return value


def unpacker(kind: type[State]) -> Callable[[Address[State]], State]:
    """A function for compiled code that turns an address back into a `kind`. Fields that go unused cost nothing."""
    return Lazy(lambda address: _alive[address].fields, "unpacker", kind, _forms(kind), _WORDS)
