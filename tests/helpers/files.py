"""GeoPackages to and from arrays, without QGIS."""

import struct

import numpy as np
from osgeo import ogr, osr

_TYPES = {"i": ogr.OFTInteger64, "f": ogr.OFTReal}


def columns(path, layer=0, where=None):
    """Each field as an array, and the points as "xy"."""
    dataset = ogr.Open(str(path))
    source = dataset.GetLayer(layer)
    source.SetAttributeFilter(where)
    features = list(source)
    found = {field.name: np.array([each.GetField(field.name) for each in features]) for field in source.schema}
    if ogr.GT_Flatten(source.GetGeomType()) == ogr.wkbPoint:
        found["xy"] = np.array([each.GetGeometryRef().GetPoint_2D() for each in features])
    return found


def write_points(path, xy, epsg, **fields):
    """A GeoPackage with one layer, which is named like the file."""
    write_layer(ogr.GetDriverByName("GPKG").CreateDataSource(str(path)), path.stem, xy, epsg, fields)
    return path


def write_layer(dataset, name, shapes, epsg, fields):
    """`shapes` are points, or the two ends of lines."""
    crs, is_line = osr.SpatialReference(), shapes.ndim == 3
    crs.ImportFromEPSG(epsg)
    layer = dataset.CreateLayer(name, crs, ogr.wkbLineString if is_line else ogr.wkbPoint, ["SPATIAL_INDEX=NO"])
    for field, values in fields.items():
        layer.CreateField(ogr.FieldDefn(field, _TYPES.get(np.asarray(values[0]).dtype.kind, ogr.OFTString)))
    head = struct.pack("<BII", 1, 2, 2) if is_line else struct.pack("<BI", 1, 1)
    feature = ogr.Feature(layer.GetLayerDefn())
    layer.StartTransaction()
    for shape, *values in zip(shapes, *fields.values()):
        feature.SetFID(-1)
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(head + shape.astype("<f8").tobytes()))
        for at, value in enumerate(values):
            feature.SetFieldString(at, str(value))
        layer.CreateFeature(feature)
    layer.CommitTransaction()
