"""What a reader can measure in a report's or a paper's maps, who knows where three stations are."""

import base64
import itertools
import json
import re

import numpy as np
from osgeo import gdal, ogr
from qgis.PyQt.QtGui import QImage

from ant_siting_plugin.algorithms.host import ogr_memory_driver
from helpers.pages import Page
from helpers.pdf import drawings_in

_NUMBER = r"-?\d+(?:\.\d+)?"
_INK = [0.133] * 3
_FEW_CORNERS = 20
_INK_RGB = 0x222222
_YELLOW, _YELLOW_RGB = [0.941, 0.894, 0.259], 0xF0E442  # of a station that gains a vehicle
_STROKE = 20  # pixels; an inky patch no larger is part of a letter
_BAND = 3000  # pixels; no dot is so large


def maps_in(html):
    """Each map's PNG."""
    shown = (given["src"] for name, given in Page(html).elements if name == "img" and given.get("class") == "map")
    return [base64.b64decode(address.partition(",")[2]) for address in shown]


def patches_in(png):
    """The colour, the middle and the number of pixels of each patch of one colour. Blended edges make none."""
    image = QImage.fromData(png).convertToFormat(QImage.Format.Format_RGB32)
    height, width = image.height(), image.width()
    pixels = np.frombuffer(image.constBits().asstring(4 * height * width), np.int32).reshape(height, width) & 0xFFFFFF
    corner = pixels[:-1, :-1]
    solid = (corner == pixels[1:, :-1]) & (corner == pixels[:-1, 1:]) & (corner == pixels[1:, 1:])
    raster = gdal.GetDriverByName("MEM").Create("", width - 1, height - 1, 1, gdal.GDT_Int32)
    band = raster.GetRasterBand(1)
    band.WriteRaster(0, 0, width - 1, height - 1, np.where(solid, corner, -1).astype(np.int32).tobytes())
    band.SetNoDataValue(-1)
    store = ogr_memory_driver().CreateDataSource("")
    layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("colour", ogr.OFTInteger))
    gdal.Polygonize(band, band.GetMaskBand(), layer, 0, ["8CONNECTED=8"])
    for patch in layer:
        shape = patch.GetGeometryRef()
        is_ground = shape.GetArea() >= width * height / 3  # that all the rest lies on
        if not (is_ground or _is_open_band(shape)):
            yield patch.GetField(0), shape.Centroid().GetPoint_2D(), shape.GetArea()


def _is_open_band(shape):
    """A large contour that bends around its middle without enclosing it. That lies on a call only by chance."""
    if shape.GetArea() < _BAND:
        return False
    filled = ogr.Geometry(ogr.wkbPolygon)
    filled.AddGeometry(shape.GetGeometryRef(0))
    return not filled.Intersects(shape.Centroid())


def tips_in(html):
    """For each map that has any: by a district's name, its outline as a path and its rows of figures."""
    found = re.search(r'id="tips">(.*?)</script>', html)
    data = json.loads(found[1]) if found else {"maps": []}
    return [
        {
            data["outlines"][outline][0]: (
                data["outlines"][outline][1],
                [data["rows"][at] for at in data["figures"][own]],
            )
            for outline, own in one["areas"]
        }
        for one in data["maps"]
    ]


def places_in_report(html, stations):
    return _places_in_pictures(maps_in(html), stations)


def places_in_odt(odt, stations):
    return _places_in_pictures([png for png, points, _ in odt.pictures() if points > 100], stations)


def _places_in_pictures(pngs, stations):
    """The middles of the patches, on every map where the black squares can be told for the stations."""
    found = []
    for png in pngs:
        patches = [one for one in patches_in(png) if one[0] != _INK_RGB or one[2] > _STROKE]
        squares = [middle for colour, middle, _ in patches if colour in (_INK_RGB, _YELLOW_RGB)]
        found += _on_the_ground([middle for _, middle, _ in patches], squares, stations)
    assert found, "no map could be placed"
    return np.vstack(found)


def places_in_paper(pdf, stations):
    found = [places for page in drawings_in(pdf) for places in _on_the_ground(*_shapes(page), stations)]
    assert found, "no map could be placed"
    return np.vstack(found)


def _shapes(page):
    """What its closed paths tell, and its black squares, from the page's top left."""
    marks, squares, operands, path, ink, matrices = [], [], [], [], False, [np.diag([1.0, -1, 1])]
    for word in page.split():
        if re.fullmatch(_NUMBER, word):
            operands.append(float(word))
            continue
        if word in ("q", "Q"):
            matrices = [*matrices, matrices[-1]] if word == "q" else matrices[:-1]
        elif word == "cm":
            matrices[-1] = np.column_stack([np.reshape(operands, (3, 2)), (0, 0, 1)]) @ matrices[-1]
        elif word == "scn":
            ink = [round(one, 3) for one in operands] in (_INK, _YELLOW)
        elif word in ("m", "l", "c"):
            path = [] if word == "m" else path
            path.append([*operands[-2:], 1])
        elif word == "h" and path:
            ring = (np.array(path) @ matrices[-1])[:, :2]
            marks += _telling(ring)
            squares += [ring[:4].mean(axis=0)] if ink and len(ring) == 5 else []
        operands = []
    return marks, squares


def _telling(ring):
    """The middle of a dot, a star or a buffer, and the corners of a hull."""
    corners = ring[:-1] if (ring[0] == ring[-1]).all() and len(ring) > 1 else ring
    is_hull = 10 < len(corners) <= _FEW_CORNERS and np.ptp(corners, axis=0).min() > 100
    middles = [(ring.min(axis=0) + ring.max(axis=0)) / 2, corners.mean(axis=0)]
    # A lopsided contour has no centre, and either measure of one would hit a call only by chance.
    has_centre = np.ptp(middles, axis=0).max() <= max(0.05 * np.ptp(ring, axis=0).max(), 2)
    return [*(middles if has_centre else ()), *(corners if is_hull else ())]


def _on_the_ground(marks, squares, stations):
    """The marks in metres, for each choice of squares that are the stations to scale."""
    squares = np.reshape(squares, (-1, 2)) * (1, -1)
    for one, other in itertools.permutations(squares, 2):
        scale = (stations[1, 0] - stations[0, 0]) / max(other[0] - one[0], 1e-9)
        apart = np.abs(scale * (squares - one) + stations[0] - stations[:, None]).max(axis=2)
        if (apart.min(axis=1) < 10).all():
            yield scale * (np.array(marks) * (1, -1) - one) + stations[0]
