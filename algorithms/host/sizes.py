"""Limits on the rows of a layer, checked before any is read. docs/data.md lists the limits."""

from __future__ import annotations

from functools import partial

from ...ant_siting.records.export import MOST_RUNS
from ...ant_siting.runtime import SitingError, tr
from .layer import Layer, file_of

MOST_ROWS = {"PROPOSED": 20_000, "DISTRICTS": 100_000, "MATRIX": 20_000_000}


def check_rows(layer: Layer, *, is_export: bool) -> None:
    """A dispatch export has one limit, whichever key gives it."""
    most = MOST_RUNS if is_export else MOST_ROWS.get(layer.key)
    if most is not None and _rows(layer, most) > most:
        text = tr("{layer} has more than {most:,} rows, which is the limit. Filter it, or split the study.")
        raise SitingError(text.format(layer=layer, most=most))


def _rows(layer: Layer, most: int) -> int:
    """To count a CSV file's rows GDAL parses them all, which takes many seconds."""
    whole = layer.origin if layer.is_whole else None
    if whole is None or whole.storageType() != "CSV" or whole.subsetString() or not file_of(whole).is_file():
        return layer.source.featureCount()
    rows = -1  # for the headings
    with file_of(whole).open("rb") as file:
        for block in iter(partial(file.read, 1 << 20), b""):
            rows += block.count(b"\n")
            if rows > most:
                break
    return rows
