"""A synthetic town, the same for every run. `make sample` writes it to resources/sample."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

from . import ambulances, dispatch, people, raw_export
from .land import HEIGHT, WIDTH, Land, cell_centres, inside, line
from .roads import Roads

_SEED = 2004
_EPSG, _WEST, _SOUTH = 32627, 492_000, 4_900_000  # in the open Atlantic, so that nobody takes it for a real place
_LABEL = "Synthetic data from Ant Siting's sample town. It describes no real place."
_NO_DATA = -9999


def write(folder: Path) -> None:
    gdal.UseExceptions()
    rng = np.random.RandomState(_SEED)  # unlike default_rng, its stream never changes
    land = Land(rng)
    roads = Roads(land, rng)
    residents = people.residents(land, roads, rng)
    layers = {
        "boundary": [(land.boundary, {"name": "Sample town (synthetic)"})],
        "lake": [(land.lake, {"name": "Long Water"})],
        "reserve": [(land.reserve, {"name": "Moor Nature Reserve"})],
        "districts": people.districts(land, residents),
        "roads": [(line(road.path), road.tags) for road in roads.roads],
        "routes": [
            (line(road.path), {"highway": road.highway}) for road in roads.roads if road.highway.endswith("ary")
        ],
        "stations": people.stations(),
        "incidents": people.incidents(roads, residents, rng),
        "parcels": people.parcels(land, roads, rng),
        "dispatch": dispatch.export(roads, residents),
        "hospitals": ambulances.hospitals(),
    }
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(_EPSG)
    (folder / "town.gpkg").unlink(missing_ok=True)
    package = gdal.GetDriverByName("GPKG").Create(str(folder / "town.gpkg"), 0, 0, 0, gdal.GDT_Unknown)
    for name, features in layers.items():
        _write_layer(package, name, features, crs)
    cells = cell_centres(50)
    elevation = np.where(inside(land.boundary.Buffer(100), cells), land.elevation(cells).round(), np.nan)
    _write_raster(folder / "elevation.tif", elevation, 50, crs)
    _write_raster(folder / "population.tif", residents, people.CELL, crs)
    world = crs.CloneGeogCS()
    world.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    unproject = osr.CoordinateTransformation(crs, world).TransformPoint
    for name, export in (("dispatch.csv", raw_export), ("ambulance.csv", ambulances)):
        export.write(folder / name, roads, residents, lambda xy: unproject(xy[0] + _WEST, xy[1] + _SOUTH)[:2])


def _placed(geometry: ogr.Geometry) -> ogr.Geometry:
    placed = geometry.Clone()
    parts = [placed]
    for part in parts:
        parts += [part.GetGeometryRef(index) for index in range(part.GetGeometryCount())]
        for index in range(part.GetPointCount()):
            part.SetPoint_2D(index, part.GetX(index) + _WEST, part.GetY(index) + _SOUTH)
    return placed


def _write_layer(package: gdal.Dataset, name: str, features: people.Layer, crs: osr.SpatialReference) -> None:
    kind = max(geometry.GetGeometryType() for geometry, _ in features)  # multi-part if any is
    layer = package.CreateLayer(name, crs, kind, [f"DESCRIPTION={_LABEL}", "SPATIAL_INDEX=NO"])
    for field, value in features[0][1].items():
        layer.CreateField(ogr.FieldDefn(field, ogr.OFTString if isinstance(value, str) else ogr.OFTInteger))
    layer.StartTransaction()
    for geometry, attributes in features:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.ForceTo(_placed(geometry), kind))
        for field, value in attributes.items():
            feature.SetField(field, value)
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def _write_raster(path: Path, values: np.ndarray, cell: int, crs: osr.SpatialReference) -> None:
    columns, rows = WIDTH // cell, HEIGHT // cell
    options = ["COMPRESS=DEFLATE", "PREDICTOR=2"]
    raster = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Int16, options)
    raster.SetGeoTransform((_WEST, cell, 0, _SOUTH + HEIGHT, 0, -cell))
    raster.SetSpatialRef(crs)
    raster.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", _LABEL)
    raster.GetRasterBand(1).SetNoDataValue(_NO_DATA)
    raster.WriteRaster(0, 0, columns, rows, np.nan_to_num(values, nan=_NO_DATA).astype(np.int16).tobytes())
