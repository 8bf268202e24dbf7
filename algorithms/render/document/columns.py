"""The widths of a table's columns on paper. Qt would starve a column of words, and a word processor sets none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtGui import QFont, QFontMetricsF

from ...present.document import Bar
from .charts import BAR_SIZE
from .looks import CELL_PADDING, FONT


def column_widths(columns: Sequence[tuple[str, Sequence[str | Bar]]], type_size: int, width: int) -> list[float]:
    """Pixels go first to whole words, then to short cells and two-line headings, and then to the rest."""
    font = QFont(FONT)
    font.setBold(True)
    font.setPixelSize(10 * type_size)  # small sizes are rounded
    metrics = QFontMetricsF(font)

    def widest(texts: Sequence[str]) -> float:
        return max(map(metrics.horizontalAdvance, set(texts)), default=0) / 10 + 2 * CELL_PADDING + 2

    needs = []
    for heading, cells in columns:
        texts = [one for one in cells if isinstance(one, str)]
        has_bars = len(texts) < len(cells)
        word = max(widest(" ".join([heading, *texts]).split()), has_bars * (BAR_SIZE[0] + 2 * CELL_PADDING + 2))
        line = widest(texts)
        head = widest([heading])
        short = min(max(line, 0.65 * head), width / 3 if line > width / 2 else width / 6)
        needs.append(np.maximum.accumulate([0, min(word, width / 3), short, line, head]))
    steps = np.array(needs).T
    steps = np.vstack([steps, steps[-1] * (1 + width / steps[-1].sum())])
    return [float(np.interp(width, steps.sum(axis=1), column)) for column in steps.T]
