"""The maps of a run's report, as the data that they are painted from."""

from unittest.mock import patch

import numpy as np
from qgis.core import QgsPointXY
from qgis.PyQt.QtGui import QImage

from ant_siting_plugin.algorithms.render.document.maps import SCALE_BAR, MapPainter
from helpers.recovering import maps_in
from helpers.running import run


class Painted:
    """A map, its layers by their labels, and the picture of it in the report."""

    def __init__(self, shown, width, height, png):
        self.map = shown
        self.title = shown.title
        self.png = png
        self.layers = {one.label: one for one in shown.layers}
        self._image = QImage.fromData(png)
        sharpness = self._image.width() / width
        self._middle = sharpness * np.array([width, height - SCALE_BAR]) / 2
        self._metres = max(shown.extent.width() / width, shown.extent.height() / (height - SCALE_BAR)) / sharpness
        self._centre = np.array(tuple(shown.extent.center()))

    def on_ground(self, pixels):
        return self._centre + (np.array(pixels) - self._middle) * self._metres * (1, -1)

    def colour_at(self, x, y):
        column, row = self._middle + (np.array([x, y]) - self._centre) / self._metres * (1, -1)
        return self._image.pixelColor(int(column), int(row)).getRgb()[:3]

    def class_at(self, x, y):
        """The label of the area that covers a point; empty if none does."""
        areas = (one for one in self.map.layers if one.label and one.symbol.shape == "area")
        return "".join(one.label for one in areas if any(shape.contains(QgsPointXY(x, y)) for shape in one.geometries))

    def names(self, lettering):
        return [name for one in self.map.layers if one.lettering == lettering for name in one.names if name]

    def places(self, label):
        return [tuple(one.asPoint()) for one in self.layers[label].geometries]


def painted(folder, name="evaluatesites", **given):
    """The results of a run with a report, and each map of that in order."""
    calls = []
    paint = MapPainter.paint

    def noting(self, shown, width, height, painter):
        if isinstance(painter.device(), QImage):
            calls.append((shown, width, height))
        paint(self, shown, width, height, painter)

    report = folder / "report.html"
    with patch.object(MapPainter, "paint", noting):
        results = run(name, REPORT=report, **given)
    pngs = maps_in(report.read_text(encoding="utf-8"))
    assert len(pngs) == len(calls)
    return results, [Painted(*call, png) for call, png in zip(calls, pngs)]
