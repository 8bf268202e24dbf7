"""BASEMAP: the user's layers, to be drawn beneath a document's maps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsCoordinateTransformContext, QgsMapLayer


@dataclass(frozen=True, eq=False)
class Basemap:
    """The layers go from the top down. They are copies, so nothing that the user does meanwhile can touch them."""

    layers: Sequence[QgsMapLayer]
    transforms: QgsCoordinateTransformContext
    credit: str
