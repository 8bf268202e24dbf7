"""Generated regions of any size, as files. Ten times the size has ten times the land and all that is on it."""

import json

import numpy as np
from osgeo import gdal, ogr, osr

from helpers.files import write_layer

CORNER, EPSG = np.array([400_000.0, 4_400_000.0]), 32631


def people(rng, count, side, centres, seed=2):
    """Half in centres, half spread evenly. The centres follow from the seed."""
    middles = np.random.default_rng(seed).uniform(0.1 * side, 0.9 * side, (centres, 2))
    clustered = middles[rng.integers(0, centres, count)] + rng.normal(0, side / 12 / centres**0.5, (count, 2))
    return np.where(rng.random((count, 1)) < 0.5, clustered % side, rng.uniform(0, side, (count, 2)))


def write_raster(path, values, cell):
    """A square, with its south-west corner at CORNER."""
    crs, cells = osr.SpatialReference(), len(values)
    crs.ImportFromEPSG(EPSG)
    raster = gdal.GetDriverByName("GTiff").Create(str(path), cells, cells, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((CORNER[0], cell, 0, CORNER[1] + cell * cells, 0, -cell))
    raster.SetProjection(crs.ExportToWkt())
    raster.GetRasterBand(1).WriteRaster(0, 0, cells, cells, values.astype(np.float32).tobytes())
    raster.FlushCache()
    return path


def write_friction(path, cells):
    """Cells of 30 m: patches of slow and quick ground, quick lines every km, lakes, and a station per 110 km²."""
    rng, side = np.random.default_rng(1), 30.0 * cells
    patches = rng.choice([1.2, 1.8, 3.0, np.nan], (cells // 10 + 1,) * 2, p=[0.4, 0.35, 0.22, 0.03])
    pace = patches.repeat(10, axis=0).repeat(10, axis=1)[:cells, :cells] * rng.uniform(0.9, 1.1, (cells, cells))
    pace[::33], pace[:, ::33] = 0.9, 0.9
    write_raster(path, pace, 30)
    ring = CORNER + side * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    area, stations = path.with_suffix(".geojson"), path.with_suffix(".gpkg")
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]}}
    named = {"type": "name", "properties": {"name": f"EPSG:{EPSG}"}}
    area.write_text(json.dumps({"type": "FeatureCollection", "crs": named, "features": [feature]}))
    places = CORNER + rng.uniform(0, side, (max(1, round(side**2 / 110e6)), 2))
    write_layer(ogr.GetDriverByName("GPKG").CreateDataSource(str(stations)), "stations", places, EPSG, {})
    return {"FRICTION": path, "AREA": area, "EXISTING": stations}


def write_table(path, size, seed=1):
    """Per size, 500,000 rows: every pair of sites and demand, of which there are ten to a site."""
    rng, count = np.random.default_rng(seed), round(223.6 * size**0.5)
    sites, places = (people(rng, each, 20 * size**0.25, 3) for each in (count, 10 * count))
    residents = rng.integers(1, 500, len(places)).tolist()
    with open(path, "w", encoding="utf-8") as file:
        file.write("site,demand,minutes,people\n")
        for at, site in enumerate(sites):
            minutes = (1 + 1.3 * np.hypot(*(places - site).T)).round(2).tolist()
            file.writelines(f"S{at},{row},{cost},{residents[row]}\n" for row, cost in enumerate(minutes))
    fields = {"SITE_FIELD": "site", "DEMAND_ID_FIELD": "demand", "COST_FIELD": "minutes", "WEIGHT_FIELD": "people"}
    return {"MATRIX": path, **fields}
