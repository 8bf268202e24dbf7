"""Matching the ids of two tables, which different programs have saved."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np


def positions(names: Sequence[str], ids: Sequence[str], once: bool = False) -> np.ndarray:
    """Where each name is among the ids, or -1.

    Failing the very same text, it finds the one id that differs only in case, leading zeros or a decimal ".0".
    With `once`, an id that one name has exactly is not offered to another.
    """
    exact, loose = {name: at for at, name in enumerate(ids) if name}, dict[str, int]()
    for name in exact.keys() - set(names) if once else exact:
        loose[_bare(name)] = -1 if _bare(name) in loose else exact[name]
    found = {name: exact.get(name, loose.get(_bare(name), -1)) if name else -1 for name in set(names)}
    return np.array([found[name] for name in names], np.int64)


def _bare(name: str) -> str:
    return re.sub(r"^0+(?=\w)|(?<=\d)\.0*$", "", unicodedata.normalize("NFC", name).casefold())
