"""What a reader can measure in a report's or a paper's maps, who knows where three stations are."""

import base64
import itertools
import re
import zlib

import numpy as np
from qgis.PyQt.QtGui import QImage

from helpers.pages import Page

_NUMBER = r"-?\d+(?:\.\d+)?"
_INK = [0.133] * 3
_FEW_CORNERS = 20


def maps_in(html):
    return [svg for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL) if 'class="map"' in svg.partition(">")[0]]


def drawings_in(pdf):
    """Each page's operators."""
    streams = re.findall(rb"/Filter /FlateDecode\s*>>\s*stream\r?\n(.*?)endstream", pdf, re.DOTALL)
    texts = (zlib.decompressobj().decompress(stream).decode("latin-1") for stream in streams)
    return [text for text in texts if " cm\n" in text]


def places_in_report(html, stations):
    found = []
    for svg in maps_in(html):
        marks, squares, last = [], [], None
        for name, given in Page(svg).elements:
            if name == "circle" and "cx" in given:
                marks.append([float(given["cx"]), float(given["cy"])])
            elif name == "g" and "transform" in given:
                marks.append(last := _pairs(given["transform"].partition(")")[0])[0])
            elif name == "path" and given["d"].startswith("M-4-4"):
                squares.append(last)
            elif name == "path" and re.fullmatch(r"[M\d. -]+", given["d"]):
                marks += [mark for ring in given["d"].split("M")[1:] for mark in _telling(_pairs(ring))]
            elif name == "image":
                marks += _specks(given)
        found += _on_the_ground(marks, squares, stations)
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
            ink = [round(one, 3) for one in operands] == _INK
        elif word in ("m", "l", "c"):
            path = [] if word == "m" else path
            path.append([*operands[-2:], 1])
        elif word == "h" and path:
            ring = (np.array(path) @ matrices[-1])[:, :2]
            marks += _telling(ring)
            squares += [ring[:4].mean(axis=0)] if ink and len(ring) == 5 else []
        operands = []
    return marks, squares


def _pairs(text):
    return np.array(re.findall(_NUMBER, text), float).reshape(-1, 2)


def _telling(ring):
    """The middle of a dot, a star or a buffer, and the corners of a hull."""
    corners = ring[:-1] if (ring[0] == ring[-1]).all() and len(ring) > 1 else ring
    is_hull = 10 < len(corners) <= _FEW_CORNERS and np.ptp(corners, axis=0).min() > 100
    return [(ring.min(axis=0) + ring.max(axis=0)) / 2, corners.mean(axis=0), *(corners if is_hull else ())]


def _specks(image):
    """The middle of each small patch of pixels."""
    picture = QImage.fromData(base64.b64decode(image["href"].partition(",")[2]))
    height, width = picture.height(), picture.width()
    pixels = np.frombuffer(picture.constBits().asstring(picture.sizeInBytes()), np.uint8).reshape(height, -1)
    scale, patches = (float(image["width"]) / width, float(image["height"]) / height), {}
    for row, column in np.argwhere(pixels[:, :width]).tolist():
        near = (one for one in patches if abs(one[0] - column) < 12 and abs(one[1] - row) < 12)
        patches.setdefault(next(near, (column, row)), []).append((column + 0.5, row + 0.5))
        if len(patches) > 300:
            break
    small = [patch for patch in patches.values() if len(patch) < 60]
    return [np.mean(patch, axis=0) * scale + (float(image["x"]), float(image["y"])) for patch in small]


def _on_the_ground(marks, squares, stations):
    """The marks in metres, for each choice of squares that are the stations to scale."""
    squares = np.reshape(squares, (-1, 2)) * (1, -1)
    for one, other in itertools.permutations(squares, 2):
        scale = (stations[1, 0] - stations[0, 0]) / max(other[0] - one[0], 1e-9)
        apart = np.abs(scale * (squares - one) + stations[0] - stations[:, None]).max(axis=2)
        if (apart.min(axis=1) < 10).all():
            yield scale * (np.array(marks) * (1, -1) - one) + stations[0]
