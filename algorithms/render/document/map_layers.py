"""A map's layers as QGIS layers, with their symbols and labels."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsFeature,
    QgsLabeling,
    QgsLinePatternFillSymbolLayer,
    QgsMarkerLineSymbolLayer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...present.document import MapLayer, Symbol
from ...present.palette import INK
from .. import symbols

_GEOMETRY_TYPES = {"area": "MultiPolygon"} | dict.fromkeys(("line", "dashes", "arrow"), "MultiLineString")


class _Lettering(NamedTuple):
    points: float
    colour: str
    priority: int  # from 0 to 10
    distance: float = 0.0  # millimetres from a marker's centre
    backing: int = 170  # the opacity of the white behind it, up to 255


_LETTERINGS = {
    "change": _Lettering(8.5, INK, 10, 2.9, 235),
    "station": _Lettering(6.6, INK, 7, 1.2),
    "district": _Lettering(7, "#5b4f73", 5),
    "street": _Lettering(6.2, "#555555", 3),
}


def qgis_symbol(symbol: Symbol) -> QgsSymbol:
    if symbol.shape == "area":
        outline = None if symbol.outline == "transparent" else symbol.outline
        fill = symbols.fill(symbol.colour, 1, outline, symbol.outline_width)
        if symbol.colour == "transparent":
            fill.symbolLayer(0).setBrushStyle(Qt.BrushStyle.NoBrush)
        if symbol.hatching:
            hatching = QgsLinePatternFillSymbolLayer()
            hatching.setLineAngle(45)
            hatching.setDistance(1.1)
            hatching.setSubSymbol(symbols.line(symbol.hatching, 0.14))
            fill.appendSymbolLayer(hatching)
        return fill
    if symbol.shape in ("cross", "cross2", "minus"):  # on a disc, so that it shows on any colour
        disc = symbols.marker("circle", symbol.colour, symbol.size, symbol.outline)
        shape = "line" if symbol.shape == "minus" else symbol.shape
        size = symbol.size * (0.42 if shape == "cross2" else 0.55)
        sign = symbols.marker(shape, symbol.outline, size, symbol.outline, symbol.outline_width)
        sign.setAngle(90)
        disc.appendSymbolLayer(sign.takeSymbolLayer(0))
        return disc
    if symbol.shape not in _GEOMETRY_TYPES:
        return symbols.marker(symbol.shape, symbol.colour, symbol.size, symbol.outline, symbol.outline_width)
    line = symbols.line(symbol.colour, symbol.size)
    line.symbolLayer(0).setPenStyle(Qt.PenStyle.DotLine if symbol.shape == "dashes" else Qt.PenStyle.SolidLine)
    if symbol.shape == "arrow":  # its head is in the middle, where no station's mark hides it
        head = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
        head.setSubSymbol(symbols.marker("filled_arrowhead", symbol.colour, 3.6, symbol.colour, 0.1))
        line.appendSymbolLayer(head)
    return line


def vector_layer(given: MapLayer) -> QgsVectorLayer:
    """Names are the values of a field, so nothing in them is evaluated."""
    kind = _GEOMETRY_TYPES.get(given.symbol.shape, "Point")
    options = QgsVectorLayer.LayerOptions(False, False)
    options.skipCrsValidation = True  # the window would ask for a CRS
    source = f"{kind}?field=name:string&field=size:double"
    layer = QgsVectorLayer(source, symbols.as_legend_text(given.label), "memory", options)
    features = []
    for at, geometry in enumerate(given.geometries):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(geometry)
        feature.setAttributes([column[at] if column else None for column in (given.names, given.sizes)])
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    symbol = qgis_symbol(given.symbol)
    if given.sizes:
        symbol.setDataDefinedSize(QgsProperty.fromExpression('1000 * "size" / @map_scale'))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if given.names or given.symbol.shape == "arrow":  # which has no name, but keeps others off it
        layer.setLabeling(QgsVectorLayerSimpleLabeling(_labels(given.lettering if given.names else "change")))
        layer.setLabelsEnabled(True)
    return layer


def _labels(lettering: str) -> QgsPalLayerSettings:
    look = _LETTERINGS[lettering]
    font = QFont("Arial")
    font.setBold(lettering in ("change", "station"))
    font.setItalic(lettering == "district")
    text = QgsTextFormat()
    text.setFont(font)
    text.setSize(look.points)
    text.setColor(QColor(look.colour))
    # A halo would put the outline of every letter into a PDF.
    backing = text.background()
    backing.setEnabled(True)
    backing.setFillColor(QColor(255, 255, 255, look.backing))
    backing.setSize(QSizeF(0.35, 0))
    backing.setStrokeWidth(0)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName = "name"
    settings.priority = look.priority
    settings.dist = look.distance
    settings.displayAll = lettering == "change"
    places = QgsPalLayerSettings.Placement
    settings.placement = {"district": places.Horizontal, "street": places.Line}.get(lettering, places.AroundPoint)
    settings.obstacleSettings().setIsObstacle(lettering in ("change", "station"))
    settings.obstacleSettings().setFactor(2)
    if lettering == "district":
        settings.autoWrapLength = 15
        settings.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    if lettering == "street":
        settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
    return settings
