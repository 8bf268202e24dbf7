"""Compiling with numba, which is imported only when the first kernel runs."""

from .jit import address_of, backend, call_address, inner, int32, int64, kernel, precompile, trailing_zeros, uint64
from .state import (
    Address,
    ByteRows,
    Bytes,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    LongRows,
    Longs,
    Packed,
    SingleRows,
    Singles,
    checked,
    scratch,
    unpacker,
)
