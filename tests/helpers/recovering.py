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
_FEW_CORNERS = 40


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
    found = []
    for page in drawings_in(pdf):
        frames, operands, path, ink = {}, [], [], False
        for word in page.split():
            if re.fullmatch(_NUMBER, word):
                operands.append(float(word))
                continue
            if word == "cm":  # each map has one of its own
                marks, squares = frames.setdefault(tuple(operands[-6:]), ([], []))
            elif word == "scn":
                ink = [round(one, 3) for one in operands] == _INK
            elif word in ("m", "l", "c"):
                path = [*path * (word != "m"), operands[-2:]] if len(path) < 2 * _FEW_CORNERS or word == "m" else path
            elif word == "h" and frames and path:
                marks += _telling(np.array(path))
                if ink and len(path) == 5:
                    squares.append(np.mean(path[:4], axis=0))
            operands = []
        found += [one for marks, squares in frames.values() for one in _on_the_ground(marks, squares, stations)]
    assert found, "no map could be placed"
    return np.vstack(found)


def _pairs(text):
    return np.array(re.findall(_NUMBER, text), float).reshape(-1, 2)


def _telling(ring):
    """The middle of a dot, a star or a buffer, and the corners of a hull."""
    corners = np.unique(ring, axis=0)
    return [(ring.min(axis=0) + ring.max(axis=0)) / 2, corners.mean(axis=0), *corners[:_FEW_CORNERS]]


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
    """The marks in metres, if some of the squares are the stations to scale."""
    for chosen in itertools.permutations(squares, len(stations)):
        drawn = np.array(chosen) * (1, -1)
        scale = np.ptp(stations[:, 0]) / max(np.ptp(drawn[:, 0]), 1e-9)
        shift = np.mean(stations - scale * drawn, axis=0)
        if np.abs(scale * drawn + shift - stations).max() < 15:
            return [scale * np.array(marks) * (1, -1) + shift]
    return []
