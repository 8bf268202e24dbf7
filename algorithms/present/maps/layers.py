"""The small parts that maps are made of."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

from ..document import MapLayer, Symbol

_TITLE_LETTERS = 86  # that fit one line across a page


def area(label: str, shape: QgsGeometry, colour: str) -> MapLayer:
    return MapLayer(label, Symbol("area", colour), [shape])


def see_through(layer: MapLayer) -> MapLayer:
    """Its colour gets an opacity of 60%, in the legend too. One that has an opacity keeps it."""
    colour = re.sub(r"^#(?=\w{6}$)", "#99", layer.symbol.colour)
    return replace(layer, symbol=layer.symbol._replace(colour=colour))


def points_at(xy: np.ndarray) -> list[QgsGeometry]:
    return [QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in xy.tolist()]


def markers(label: str, symbol: Symbol, xy: np.ndarray, widths: np.ndarray) -> MapLayer:
    return MapLayer(label, symbol, points_at(xy), sizes=widths.round().tolist())


def side_of(box: QgsRectangle) -> float:
    return max(box.width(), box.height())


def with_margin(box: QgsRectangle, share: float) -> QgsRectangle:
    return box.buffered(max(side_of(box), 100.0) * share)


def box_around(centre: QgsPointXY, width: float, height: float) -> QgsRectangle:
    return QgsRectangle(
        centre.x() - width / 2, centre.y() - height / 2, centre.x() + width / 2, centre.y() + height / 2
    )


def corners_of(box: QgsRectangle) -> np.ndarray:
    """The south-west one and the north-east one."""
    return np.array([[box.xMinimum(), box.yMinimum()], [box.xMaximum(), box.yMaximum()]])


def inside(xy: np.ndarray, box: QgsRectangle) -> np.ndarray:
    low, high = corners_of(box)
    return ((xy >= low) & (xy <= high)).all(axis=1)


def shortened(text: str, letters: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else text[: letters - 1].rstrip(" ,") + "…"


def one_line(title: str, maps: int) -> str:
    """For one of so many maps in a block. A second line would push its map below those beside it."""
    columns = maps if maps < 4 else int(np.ceil(np.sqrt(maps)))
    return shortened(title, _TITLE_LETTERS // columns)


def in_full(titles: Sequence[str]) -> list[str]:
    """For the caption of a block: a sentence for each title that does not fit its line."""
    return [f"{title}." for title in titles if one_line(title, len(titles)).endswith("…")]
