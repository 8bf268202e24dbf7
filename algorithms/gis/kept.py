"""What was read from a large layer's file, kept for the next run on the same file."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import Qgis

from ...ant_siting.geometry import Paths
from ...ant_siting.runtime.store import Entry, code_in
from ..run import Layer

FEWEST_FEATURES = 20_000
# QGIS may go on showing a file that was replaced under it. So one that changes after the plugin loads is always read.
SETTLED_BY = time.time() - 0.05
_KINDS = {type(None), bool, int, float, str}


class Contents(NamedTuple):
    ids: np.ndarray
    paths: Sequence[Paths]  # points, lines and rings
    columns: list[list[Any]]
    faults: Mapping[str, int]


def kept_or_read(layer: Layer, question: tuple, read: Callable[[], Contents]) -> Contents:
    """`question` is all that decides what `read` makes of the layer."""
    if not (layer.stored and layer.source.featureCount() >= FEWEST_FEATURES and (state := _state(layer.stored.path))):
        return read()
    source, versions = layer.source, (code_in(Path(__file__).parents[1]), Qgis.QGIS_VERSION_INT, gdal.__version__)
    fields = [(field.name(), field.typeName()) for field in source.fields()]
    today = source.featureCount(), date.today()  # a GeoPackage's view may go by the clock
    entry = Entry(
        layer.stored, state, today, question, fields, layer.skip_invalid, source.sourceCrs().isGeographic(), versions
    )
    if arrays := entry.read():
        text, ids, *parts = arrays
        return Contents(ids, [Paths(*parts[at : at + 3]) for at in (0, 3, 6)], *json.loads(text.tobytes()))
    contents = read()
    if all(set(map(type, column)) <= _KINDS for column in contents.columns) and state == _state(layer.stored.path):
        text = np.frombuffer(json.dumps([contents.columns, contents.faults]).encode(), np.uint8)
        entry.write([text, contents.ids, *(array for paths in contents.paths for array in paths)])
    return contents


def _state(path: Path) -> list[tuple] | None:
    """The size and times of a file and its sidecars; None unless they have settled.

    They are not opened, since closing a GeoPackage would drop the locks that QGIS holds on it.
    """
    try:
        path = path.resolve(strict=True)
        names = [name for name in os.listdir(path.parent) if name.lower().startswith(f"{path.stem.lower()}.")]
        stats = {name: (path.parent / name).stat() for name in sorted(names) if not name.endswith("-shm")}
    except OSError:
        return None
    stats = {name: stat for name, stat in stats.items() if stat.st_size}  # readers leave an empty journal
    if any(name.endswith(("-wal", "-journal")) for name in stats):  # it is being written
        return None
    # Some disks keep times only to 2 s.
    if any(max(one.st_ctime, one.st_mtime + 2 * (one.st_mtime % 1 == 0)) > SETTLED_BY for one in stats.values()):
        return None
    return [
        (path.parent / name, one.st_size, one.st_mtime_ns, one.st_ctime_ns, one.st_ino) for name, one in stats.items()
    ]
