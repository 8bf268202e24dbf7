"""The term of fairness: the lowest of the districts' own terms, each as a share.

A minimum is blind to every district but one, so no single step would improve a layout that fails two. The guide is a
soft minimum, −w·log Σ exp(−share / w), in which every district near the bottom counts. It is shifted to equal the true
minimum at the layout to beat, so that it weighs against other objectives and floors as the minimum does.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ...compiled import Address, Bytes, Floats, LongRows, Longs, call_address, inner, scratch, unpacker
from ..term import AIM, CLOSE, OPEN, VALUE, RunningTerms, Term

_BATCH = 256
_NARROWEST = 0.002  # below this, exp(−share / w) would underflow


class _State(NamedTuple):
    terms: LongRows  # by district, as in `RunningTerms`
    totals: Floats
    touches: Bytes  # sites by districts, flat: 1 where the site can change the district's share
    touched: Bytes  # by district: whether any site of a batch can
    shares: Floats
    mass: Floats  # by district, exp(−share / w), or 0 until it is needed; and last that w
    aim: Floats  # the shares in the layout to beat
    shift: Floats  # the width that it was worked out for, and what the guide is raised by
    asked: Longs  # the sites of a batch that touch one district
    answers: Floats


_unpack = unpacker(_State)


def states(terms: Sequence[Term], totals: np.ndarray, touching: np.ndarray) -> Callable[[int], _State]:
    """What makes a thread's state. All go by district, and `touching` marks the sites that can change its share."""
    touches = np.ascontiguousarray(touching.T, np.uint8).ravel()

    def new_state(most_open: int) -> _State:
        running = RunningTerms(terms, most_open)
        shares, aim, shift, answers = (scratch(size, np.float64) for size in (len(terms), len(terms), 2, _BATCH))
        shares[:] = aim[:] = running.ask(VALUE, np.zeros(1, np.int64))[:, 0] / totals
        touched, mass = scratch(len(terms), np.uint8), scratch(len(terms) + 1, np.float64)
        return _State(running.owned(), totals, touches, touched, shares, mass, aim, shift, scratch(_BATCH), answers)

    return new_state


@inner
def _ask(address: Address[_State], district: int, operation: int, count: int) -> int:
    """Put the first `count` of `asked` to a district's term, which fills `answers`. Returns the work."""
    s = _unpack(address)
    return 20 + call_address(s.terms[district, 0], s.terms[district, 1], operation, s.asked, s.answers, count, 0.0)


@inner
def _shift(address: Address[_State], width: float) -> float:
    """What the soft minimum of this width is raised by, to equal the true one at the layout to beat."""
    s = _unpack(address)
    if s.shift[0] != width:
        lowest, mass = 1.0, 0.0
        for share in s.aim:
            lowest, mass = min(lowest, share), mass + math.exp(-share / width)
        s.shift[0], s.shift[1] = width, lowest + width * math.log(mass)
    return s.shift[1]


@inner
def _untouched(address: Address[_State], sites: Any, start: int, end: int, width: float) -> float:
    """Fill `touched` and `mass` for a batch. Returns the others' lowest share, or with a `width` their mass."""
    s = _unpack(address)
    count = len(s.shares)
    for district in range(count):
        s.touched[district] = 0
    for at in range(start, end):
        own = s.touches[sites[at] * count :]
        for district in range(count):
            s.touched[district] |= own[district]
    rest = 0.0 if width else np.inf
    for district in range(count):
        if width and (s.mass[district] == 0 or s.mass[count] != width):
            s.mass[district] = math.exp(-s.shares[district] / width)
        if not s.touched[district]:
            rest = rest + s.mass[district] if width else min(rest, s.shares[district])
    if width:
        s.mass[count] = width
    return rest


@inner
def _answer(
    address: Address[_State], operation: int, sites: Any, values: Any, start: int, end: int, width: float
) -> int:
    """For a batch of the sites: the lowest share, or with a `width` the guide."""
    s = _unpack(address)
    districts = len(s.shares)
    work = districts * (10 + 2 * (end - start))
    rest = _untouched(address, sites, start, start if operation == VALUE else end, width)
    for at in range(start, end):
        values[at] = rest
    for district in range(districts):
        if not s.touched[district]:
            continue
        count = 0
        for at in range(start, end):
            s.asked[count] = sites[at]
            count += s.touches[sites[at] * districts + district]
        work += 10 * count + _ask(address, district, operation, count)
        usual, taken = s.mass[district] if width else s.shares[district], 0
        for at in range(start, end):
            part = usual
            if s.touches[sites[at] * districts + district]:
                share = s.answers[taken] / s.totals[district]
                if share != s.shares[district]:
                    part = math.exp(-share / width) if width else share
                taken += 1
            values[at] = values[at] + part if width else min(values[at], part)
    for at in range(start, end if width else start):
        values[at] = _shift(address, width) - width * math.log(values[at])
    return work


def fair_term(address: Address[_State], operation: int, sites: Any, values: Any, count: int, softness: float) -> int:
    """The term itself. See `objectives/term.py`."""
    s = _unpack(address)
    work = len(s.shares)
    if operation == OPEN or operation == CLOSE:
        s.asked[0] = sites[0]
        for district in range(len(s.shares)):
            if s.touches[sites[0] * len(s.shares) + district]:
                work += _ask(address, district, operation, 1) + _ask(address, district, VALUE, 1)
                s.shares[district], s.mass[district] = s.answers[0] / s.totals[district], 0.0
    elif operation == AIM:
        s.shift[0] = 0.0
        for district in range(len(s.shares)):
            s.aim[district] = s.shares[district]
    else:
        width, end = max(_NARROWEST, softness) if softness > 0 else 0.0, 1 if operation == VALUE else count
        for start in range(0, end, _BATCH):
            work += _answer(address, operation, sites, values, start, min(end, start + _BATCH), width)
    return work
