"""The maps' tips as data for report.js. An outline or a set of figures that several maps share is written once."""

from __future__ import annotations

import json
from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ....ant_siting.runtime import tr
from ...present.document import Map
from .maps import SCALE_BAR
from .tags import Html, tag

_STEPS = 1500  # across all the areas; an outline is no finer


class Tips:
    """Add each map, and then take the `data`. Outlines are in steps from their middle, and not on the ground."""

    def __init__(self) -> None:
        self._outline = cache(_outline)
        self._whole = QgsRectangle()  # of the first map's areas
        self._outlines: dict[Hashable, int] = {}
        self._figures: dict[Hashable, int] = {}
        self._rows: dict[Hashable, int] = {}
        self._maps: list[dict[str, Any]] = []

    def add(self, shown: Map, width: int, height: int) -> int | None:
        """The map's position in the data, for a picture of these pixels. None if it has no tips."""
        tips = shown.tips()
        if not tips:
            return None
        if not self._maps:
            self._whole = QgsGeometry.collectGeometry([one.shape for one in tips]).boundingBox()
        step = max(self._whole.width(), self._whole.height()) / _STEPS
        x = self._whole.center().x()
        y = self._whole.center().y()
        drawn = height - SCALE_BAR
        pixel = max(shown.extent.width() / width, shown.extent.height() / drawn)
        seen = QgsRectangle.fromCenterAndSize(shown.extent.center(), pixel * width, pixel * drawn)
        areas = []
        for name, shape, rows in tips:
            if shape.intersects(seen) and (outline := self._outline(shape, x, y, step)):
                figures = tuple(_position(self._rows, tuple(row)) for row in rows)
                areas.append([_position(self._outlines, (name, outline)), _position(self._figures, figures)])
        box = seen.xMinimum() - x, y - seen.yMaximum(), pixel * width, pixel * height
        self._maps.append({"box": [round(one / step, 1) for one in box], "areas": areas})
        return len(self._maps) - 1

    def data(self) -> Html | None:
        """An element that holds JSON. No text in it can end the element."""
        if not self._maps:
            return None
        found = {
            "hint": tr("Point at a district for its figures, or tab to the map and use the arrow keys."),
            "outlines": list(self._outlines),
            "figures": list(self._figures),
            "rows": list(self._rows),
            "maps": self._maps,
        }
        text = json.dumps(found, separators=(",", ":")).replace("<", "\\u003c")
        return tag("script", Html(text), type="application/json", id="tips")


def _position(known: dict[Hashable, int], value: Hashable) -> int:
    return known.setdefault(value, len(known))


def _outline(shape: QgsGeometry, x: float, y: float, step: float) -> str:
    """As an SVG path. Empty if it is too small to point at."""
    simple = shape.simplify(step)
    simple.convertToMultiType()
    path = ""
    for ring in (ring for polygon in simple.asMultiPolygon() for ring in polygon) if simple else ():
        corners = np.rint([((one.x() - x) / step, (y - one.y()) / step) for one in ring[:-1]]).astype(np.int64)
        if len(np.unique(corners, axis=0)) > 2:
            moves = " ".join(map(str, np.diff(corners, axis=0).ravel()))
            path += f"M{corners[0, 0]} {corners[0, 1]}l{moves}z".replace(" -", "-")
    return path
