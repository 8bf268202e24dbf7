"""A QGIS project that shows the town, in quiet colours that leave room for results."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

_AS_POINTS = "type=csv&xField=Longitude&yField=Latitude&crs=EPSG:4326"
_LOOKS = {  # from the top down
    "stations": (QgsMarkerSymbol, {"color": "#222222", "size": "3", "outline_color": "white"}),
    "parcels": (QgsFillSymbol, {"color": "#7b3294", "outline_color": "#7b3294"}),
    "incidents": (QgsMarkerSymbol, {"color": "#d55e00", "size": "0.7", "outline_style": "no"}),
    "dispatch": (QgsMarkerSymbol, {"color": "#0072b2", "size": "0.7", "outline_style": "no"}),
    "routes": (QgsLineSymbol, {"color": "#8c8c8c", "width": "0.5"}),
    "roads": (QgsLineSymbol, {"color": "#b5b5b5", "width": "0.18"}),
    "districts": (QgsFillSymbol, {"style": "no", "outline_style": "no"}),
    "lake": (QgsFillSymbol, {"color": "white", "outline_color": "#999999"}),
    "reserve": (QgsFillSymbol, {"color": "#d5e6c8", "outline_style": "no"}),
    "boundary": (QgsFillSymbol, {"color": "#f6f4ee", "outline_color": "#999999"}),
}


def write(folder: Path) -> None:
    project, layers = QgsProject(), {}
    for name, (symbol, look) in _LOOKS.items():
        source, provider = f"{folder / 'town.gpkg'}|layername={name}", "ogr"
        if name == "dispatch":
            source, provider = f"{(folder / 'dispatch.csv').as_uri()}?{_AS_POINTS}", "delimitedtext"
        layers[name] = QgsVectorLayer(source, name, provider)
        layers[name].renderer().setSymbol(symbol.createSimple(look))
    labels = QgsPalLayerSettings()
    text = labels.format()
    text.buffer().setEnabled(True)
    labels.setFormat(text)
    labels.fieldName, labels.placement, labels.yOffset = "name", QgsPalLayerSettings.Placement.OverPoint, -4
    layers["districts"].setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layers["districts"].setLabelsEnabled(True)
    rasters = {name: QgsRasterLayer(str(folder / f"{name}.tif"), name) for name in ("population", "elevation")}
    layers["costs"] = QgsVectorLayer(str(folder / "costs.csv"), "costs", "ogr")
    for name, layer in (layers | rasters).items():
        node = project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(name not in (*rasters, "dispatch"))
        node.setExpanded(False)
    boundary = layers["boundary"]
    project.setTitle("Sample town (synthetic)")
    metadata = project.metadata()
    metadata.setAuthor("Ant Siting contributors")
    project.setMetadata(metadata)
    project.setCrs(boundary.crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(boundary.extent().buffered(300), boundary.crs()))
    project.write(str(folder / "town.qgz"))
