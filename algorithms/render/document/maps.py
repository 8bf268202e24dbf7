"""Have QGIS draw a map, and the symbols of a legend. Any thread will do."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from functools import cache
from typing import Callable, cast

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsGeometry,
    QgsLabelBlockingRegion,
    QgsLabelingEngineSettings,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QBuffer, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter, QPainterPath, QPen, QTextOption, QTransform

from ....ant_siting.runtime import tr
from ...host.compat import keep_text_as_text
from ...present.document import Map, Symbol
from ...present.habits import KM_IN_MILE, uses_miles
from ...present.palette import GREY, INK
from ...read.basemap import Basemap
from .charts import round_step
from .map_layers import qgis_symbol, vector_layer

DPI = 96  # of the pixels that all sizes in a document are in
SCALE_BAR = 14  # pixels beneath a map
SWATCH = 18  # pixels
_BASEMAP_DPI = 160
_INSET = 0.2  # of a map's height
_FEET_IN_MILE = 5280


class MapPainter:
    """Paints the maps of one document. A layer that several of them share becomes a QGIS layer only once."""

    def __init__(self) -> None:
        self.layer = cache(vector_layer)
        self._copy = cache(lambda layer: layer.clone())
        self._beneath: dict[tuple[object, ...], QImage] = {}

    def layers(self, shown: Map) -> list[QgsMapLayer]:
        """For a layout to own, from the top down."""
        return [*self._own_layers(shown), *map(self._copy, shown.basemap.layers if shown.basemap else ())]

    def _own_layers(self, shown: Map) -> list[QgsVectorLayer]:
        layers = [self.layer(one) for one in reversed(shown.layers)]
        for layer in layers:
            layer.setCrs(shown.crs)
        return layers

    def paint(self, shown: Map, width: int, height: int, painter: QPainter) -> None:
        """From the painter's origin, with a scale bar."""
        dpi = painter.device().logicalDpiX()
        frame = QRectF(0, 0, width, height - SCALE_BAR)
        settings = _settings(self._own_layers(shown), shown.crs, shown.extent, frame, dpi)
        settings.setFlag(QgsMapSettings.Flag.ForceVectorOutput)
        keep_text_as_text(settings)
        room = _inset_room(shown, frame)
        if room is not None:
            settings.setLabelBlockingRegions([QgsLabelBlockingRegion(_on_ground(room, settings))])
        painter.save()
        painter.setClipRect(frame, Qt.ClipOperation.IntersectClip)
        if shown.basemap:
            self._paint_basemap(shown.basemap, shown.extent, frame, painter)
        painter.scale(DPI / dpi, DPI / dpi)
        QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
        painter.restore()
        painter.save()
        painter.setPen(QPen(QColor("#c8c8c8"), 0.6))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame.adjusted(0.3, 0.3, -0.3, -0.3))
        _scale_bar(painter, settings.visibleExtent().width(), width, height)
        if shown.basemap:
            foot = QRectF(0.3 * width, frame.height(), 0.7 * width, SCALE_BAR)
            credit = painter.fontMetrics().elidedText(
                shown.basemap.credit, Qt.TextElideMode.ElideRight, int(foot.width())
            )
            painter.drawText(foot, credit, QTextOption(Qt.AlignmentFlag.AlignRight))
        if room is not None:
            _inset(painter, cast("QgsGeometry", shown.whole), settings.visibleExtent(), room)
        painter.restore()

    def _paint_basemap(self, basemap: Basemap, extent: QgsRectangle, frame: QRectF, painter: QPainter) -> None:
        """As a picture, since its own shapes might weigh any amount. Maps of one extent share it."""
        key = extent.toString(), frame.width(), frame.height()
        if key not in self._beneath:
            settings = _settings(basemap.layers, basemap.crs, extent, frame, _BASEMAP_DPI)
            settings.setTransformContext(basemap.transforms)
            settings.setBackgroundColor(QColor("white"))
            self._beneath[key] = image = _blank(settings.outputSize(), _BASEMAP_DPI)
            with QPainter(image) as own:
                job = QgsMapRendererCustomPainterJob(settings, own)
                job.renderSynchronously()
            if job.errors():
                basemap.job.warn(tr("BASEMAP could not be drawn in full. Check that its layers show in QGIS."))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering, False)
        painter.drawImage(frame, self._beneath[key])


def _blank(size: QSize, dpi: float) -> QImage:
    image = QImage(size, QImage.Format.Format_RGB32)
    image.setDotsPerMeterX(round(dpi / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    image.fill(QColor("white"))
    return image


def _settings(
    layers: Sequence[QgsMapLayer], crs: QgsCoordinateReferenceSystem, extent: QgsRectangle, frame: QRectF, dpi: float
) -> QgsMapSettings:
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setOutputDpi(dpi)
    settings.setOutputSize((frame.size() * (dpi / DPI)).toSize())
    settings.setExtent(extent)
    settings.setBackgroundColor(QColor("transparent"))
    engine = settings.labelingEngineSettings()
    engine.setFlag(QgsLabelingEngineSettings.Flag.UsePartialCandidates, False)
    settings.setLabelingEngineSettings(engine)
    variables = QgsExpressionContext()
    variables.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(variables)
    return settings


def _scale_bar(painter: QPainter, metres_across: float, width: int, height: int) -> None:
    units = [(1000.0, tr("{count} km")), (1.0, tr("{count} m"))]
    if uses_miles():
        units = [(1000 * KM_IN_MILE, tr("{count} mi")), (1000 * KM_IN_MILE / _FEET_IN_MILE, tr("{count} ft"))]
    metres, text = units[metres_across < 4 * units[0][0]]
    count = round_step(metres_across / 12 / metres)
    length = width * count * metres / metres_across
    font = QFont("Arial")
    font.setPixelSize(10)
    painter.setFont(font)
    painter.setPen(QColor(INK))
    painter.fillRect(QRectF(4, height - 7, length, 2), QColor(INK))
    painter.drawText(round(length) + 9, height - 3, text.format(count=f"{count:,g}"))


def _inset_room(shown: Map, frame: QRectF) -> QRectF | None:
    """In the corner that is farthest from what changes. None for a map that shows the whole land."""
    if shown.whole is None or shown.whole.isEmpty():
        return None
    box = shown.whole.boundingBox()
    scale = _INSET * frame.height() / max(box.height(), box.width() / 1.5)
    room = QRectF(0, 0, scale * box.width() + 8, scale * box.height() + 8)
    centre = shown.extent.center()
    marked = [shape for layer in shown.layers if layer.lettering == "change" for shape in layer.geometries]
    middle = QgsGeometry.collectGeometry(marked).boundingBox().center() if marked else centre
    room.moveLeft(4 if middle.x() > centre.x() + 1 else frame.width() - room.width() - 4)
    room.moveTop(4 if middle.y() < centre.y() + 1 else frame.height() - room.height() - 4)
    return room


def _on_ground(room: QRectF, settings: QgsMapSettings) -> QgsGeometry:
    dots = settings.outputDpi() / DPI
    corners = (
        settings.mapToPixel().toMapCoordinates((dots * one).toPoint()) for one in (room.topLeft(), room.bottomRight())
    )
    return QgsGeometry.fromRect(QgsRectangle(*corners))


def _inset(painter: QPainter, whole: QgsGeometry, visible: QgsRectangle, room: QRectF) -> None:
    """The whole land, with a box around the map's part."""
    box = whole.boundingBox()
    scale = (room.width() - 8) / box.width()
    painter.setPen(QPen(QColor(GREY), 0.5))
    painter.setBrush(QColor("white"))
    painter.drawRect(room)
    west, north = room.left() + 4 - scale * box.xMinimum(), room.top() + 4 + scale * box.yMaximum()
    to_room = QTransform(scale, 0, 0, -scale, west, north)
    for part in whole.asGeometryCollection():
        path = QPainterPath()
        path.addPolygon(to_room.map(part.asQPolygonF()))
        painter.fillPath(path, QColor("#cfcdc5"))
    painter.setPen(QPen(QColor(INK), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(to_room.mapRect(visible.toRectF()).intersected(room))


def png_address(draw: Callable[[QPainter], None], width: int, height: int, sharpness: float) -> str:
    """What `draw` paints on white, as a data: address. The image has `sharpness` dots to a pixel."""
    image = _blank(QSize(width, height) * sharpness, DPI * sharpness)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(sharpness, sharpness)
        draw(painter)
    file = QBuffer()
    image.convertToFormat(QImage.Format.Format_Indexed8, _palette(image)).save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(bytes(file.data())).decode("ascii")


def _palette(image: QImage) -> list[int]:
    """256 colours, which make a file a third of the size: first those of solid patches, then the commonest blends."""
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint32)
    starts = np.flatnonzero(pixels[1:] != pixels[:-1])
    lengths = np.diff(starts, prepend=-1, append=len(pixels) - 1)
    colours, runs = np.unique(np.append(pixels[starts], pixels[-1]), return_inverse=True)
    solid = colours[np.argsort(-np.bincount(runs, lengths**3.0), kind="stable")[:96]]
    # A photograph beneath has no common colours, so the rest go by cells of the colour cube.
    cells = colours >> 12 & 0xF00 | colours >> 8 & 0xF0 | colours >> 4 & 0xF
    common = np.argsort(-np.bincount(cells, np.bincount(runs), 4096), kind="stable")[:160].astype(np.uint32)
    return [
        *solid.tolist(),
        *(0xFF080808 | (common & 0xF00) << 12 | (common & 0xF0) << 8 | (common & 0xF) << 4).tolist(),
    ]


def swatch_address(symbol: Symbol) -> str:
    """A symbol as it stands in a legend, `SWATCH` pixels wide."""

    def draw(painter: QPainter) -> None:
        painter.resetTransform()
        painter.translate(4, 4)
        qgis_symbol(symbol).drawPreviewIcon(painter, painter.device().size() - QSize(8, 8))

    return png_address(draw, SWATCH, SWATCH, 3)
