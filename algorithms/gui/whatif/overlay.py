"""The scenario on the map. It is drawn over the canvas, so the project gains no layer and nothing renders again."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from qgis.core import QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from ....ant_siting.model.fleet import vehicle_changes
from ....ant_siting.runtime import tr
from ...gis import transformed
from ...present.palette import BLUE, GREY, INK, VERMILION
from ...present.tables.scenarios import Place
from .editing import BLOCK, CLOSED, NEW, OPEN, Layout, Marker
from .town import AID, UNLISTED

_RADIUS = 11  # pixels
_MIDDLE = _RADIUS + 6  # of a symbol's image
_BARRIER = "#00838f"
_LONGEST_SIGN = 3  # letters that fit in a disc


class Overlay(QgsMapCanvasItem):
    """The markers of a `layout` over a picture of the times, which is paler while it is `stale`."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.layout: Layout | None = None
        self.selected: Marker | None = None
        self.dragged: tuple[Marker, QPointF] | None = None
        self.stale = False
        self._image: tuple[QImage, np.ndarray] | None = None
        self._shown: tuple[tuple, QImage] | None = None
        self.updatePosition()

    def set_image(self, pixels: np.ndarray | None, mesh: np.ndarray | None = None) -> None:
        """ARGB rows, and the places over which they are stretched."""
        self._image = None
        if pixels is not None and mesh is not None:
            data = pixels.tobytes()
            (height, width) = pixels.shape
            self._image = QImage(data, width, height, 4 * width, QImage.Format.Format_ARGB32).copy(), mesh

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.setPos(0, 0)
        self.update()

    def boundingRect(self) -> QRectF:
        width, height = self._canvas.width(), self._canvas.height()
        return QRectF(-width, -height, 3 * width, 3 * height)  # panning brings in what lies beside the view

    def _moved(self, xy: np.ndarray, to_map: bool) -> np.ndarray:
        own = self.layout.town.crs if self.layout else None
        shown = self._canvas.mapSettings().destinationCrs()
        if own is None or not shown.isValid():
            return xy
        return transformed(xy, *((own, shown) if to_map else (shown, own)), QgsProject.instance().transformContext())

    def on_screen(self, places: Sequence[Place] | np.ndarray) -> list[QPointF]:
        xy = np.nan_to_num(self._moved(np.array(places, np.float64).reshape(-1, 2), True))
        return [self.toCanvasCoordinates(QgsPointXY(x, y)) for x, y in xy.tolist()]

    def place_of(self, point: QgsPointXY) -> Place:
        """From the map's CRS to the study's."""
        x, y = self._moved(np.array([[point.x(), point.y()]]), False)[0].tolist()
        return x, y

    def marker_at(self, pixel: QPointF) -> Marker | None:
        """The nearest. Of two in one place, the one drawn last."""
        markers = self.layout.markers[::-1] if self.layout else []
        apart = [np.hypot((at - pixel).x(), (at - pixel).y()) for at in self.on_screen([one.place for one in markers])]
        return markers[int(np.argmin(apart))] if min(apart, default=np.inf) <= _RADIUS + 4 else None

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.layout is None:
            return
        if self._image is not None:
            painter.setOpacity(0.45 if self.stale else 0.7)
            painter.drawImage(0, 0, self._stretched(*self._image))
            painter.setOpacity(1.0)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for marker, at in zip(self.layout.markers, self.on_screen([one.place for one in self.layout.markers])):
            if self.dragged and self.dragged[0].key == marker.key:
                _link(painter, at, self.dragged[1])
                at = self.dragged[1]
            elif marker.origin:
                _link(painter, self.on_screen([marker.origin])[0], at)
            elif marker.kind == BLOCK:
                fill = QColor(_BARRIER)
                fill.setAlpha(90)
                painter.setPen(QPen(QColor(_BARRIER), 2))
                painter.setBrush(fill)
                painter.drawPolygon(QPolygonF(self.on_screen(self.layout.town.circle(marker.place, marker.radius))))
            selected = self.selected is not None and self.selected.key == marker.key
            ratio = self._canvas.devicePixelRatioF()
            symbol = _symbol(
                marker.kind, marker.role, marker.restaffed, *_written(self.layout, marker), selected, ratio
            )
            painter.drawImage((at - QPointF(_MIDDLE, _MIDDLE)).toPoint(), symbol)

    def _stretched(self, image: QImage, mesh: np.ndarray) -> QImage:
        """In tiles, as the map's projection may bend the grid. They overlap a little, so are joined while opaque."""
        points = self.on_screen(mesh)
        side = len(mesh)
        view = image.cacheKey(), points, self._canvas.size()
        if self._shown and self._shown[0] == view:
            return self._shown[1]
        width, height = image.width() / (side - 1), image.height() / (side - 1)
        joined = QImage(self._canvas.size(), QImage.Format.Format_ARGB32_Premultiplied)
        joined.fill(Qt.GlobalColor.transparent)
        joiner = QPainter(joined)
        for row, column in product(range(side - 1), repeat=2):
            corners = [(row, column), (row, column + 1), (row + 1, column + 1), (row + 1, column)]
            own = QPolygonF([QPointF(across * width, down * height) for down, across in corners])
            shown = QPolygonF([points[down * side + across] for down, across in corners])
            stretch = QTransform()
            if QTransform.quadToQuad(own, shown, stretch):
                joiner.setTransform(stretch)
                tile = own.boundingRect().toAlignedRect().adjusted(-1, -1, 1, 1).intersected(image.rect())
                joiner.drawImage(tile, image, tile)
        joiner.end()
        self._shown = view, joined
        return joined


def _link(painter: QPainter, start: QPointF, end: QPointF) -> None:
    painter.setPen(QPen(QColor(INK), 1.5, Qt.PenStyle.DashLine))
    painter.drawLine(start, end)


def _written(layout: Layout, marker: Marker) -> tuple[str, str]:
    """In its disc, and beside it. A number goes inside."""
    name = layout.town.short_names.get(marker.name, marker.name)
    is_short = len(name) <= _LONGEST_SIGN and marker.kind in (OPEN, NEW) and not marker.role
    sign = name if is_short else {OPEN: "", NEW: "+", CLOSED: "×", BLOCK: "–"}.get(marker.kind, "?")
    sign = "?" if marker.role == UNLISTED else sign
    beside = ["" if is_short else name]
    if marker.kind == NEW:
        street = layout.streets.get(marker.place, "").partition(", ")[0]
        beside = [*beside, street] if marker.origin else [street]
    elif marker.role == AID:
        beside.append(tr("aid"))
    elif marker.restaffed and marker.station is not None:
        changes = vehicle_changes(layout.town.stations[marker.station].vehicles, marker.vehicles)
        signed = (f"{mark}{one.kind or tr('vehicle')}" for mark, own in zip("+−", changes) for one in own)
        beside.append(" ".join(signed))
    return sign, ": ".join(filter(None, beside))


@lru_cache(1000)
def _symbol(kind: str, role: str, restaffed: bool, sign: str, name: str, selected: bool, ratio: float) -> QImage:
    """A disc with its sign, and the name beside it. Outlined text is too slow to draw at each drag."""
    colour = {OPEN: BLUE if restaffed else INK, NEW: VERMILION, BLOCK: _BARRIER}.get(kind, GREY)
    font = QFont()
    font.setBold(True)
    font.setPixelSize(12)
    name = QFontMetrics(font).elidedText(name, Qt.TextElideMode.ElideRight, 240)
    width = 2 * _MIDDLE + 4 + QFontMetrics(font).horizontalAdvance(name)
    image = QImage(round(width * ratio), round(2 * _MIDDLE * ratio), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    painter = QPainter(image)
    at = QPointF(_MIDDLE, _MIDDLE)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if selected:
        painter.setPen(QPen(QColor(INK), 1))
        painter.setBrush(QColor("yellow"))
        painter.drawEllipse(at, _RADIUS + 4.0, _RADIUS + 4.0)
    painter.setPen(QPen(QColor(colour if role else "white"), 1.5))
    painter.setBrush(QColor("white" if role else colour))
    if role == AID:  # as on the paper's maps
        painter.drawPolygon(QPolygonF([at + QPointF(x, y) for x, y in ((0, -10), (9, 7), (-9, 7))]))
    else:
        radius = float(_RADIUS if sign else _RADIUS - 3)
        painter.drawEllipse(at, radius, radius)
    inside = QFont(font)
    inside.setPixelSize(12 if len(sign) < _LONGEST_SIGN else 9)
    painter.setFont(inside)
    painter.drawText(QRectF(0, 0, 2 * _MIDDLE, 2 * _MIDDLE), Qt.AlignmentFlag.AlignCenter, sign)
    letters = QPainterPath()
    letters.addText(at + QPointF(_MIDDLE, 4), font, name)
    painter.strokePath(letters, QPen(QColor("white"), 3, join=Qt.PenJoinStyle.RoundJoin))
    painter.fillPath(letters, QColor(GREY if kind == CLOSED else INK))
    painter.end()
    return image
