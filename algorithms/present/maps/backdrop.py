"""What lets a reader find their way on a map: the land or BASEMAP, roads, districts, and their names."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle

from ....ant_siting.runtime import tr
from ...gis.contours import polygons_in
from ...gis.wkb import segments_between
from ...read.basemap import Basemap
from ...read.travel.streets import Street, Streets, tamed
from ..document import Map, MapLayer, Symbol
from ..palette import GREY, LAND
from ..published import District
from .layers import area, box_around, corners_of, see_through, shortened, side_of

_PIXELS = 900  # across a map; finer bends would not show
_MANY_ROADS = 8000  # segments; more would be a blur, and weigh on every page
_MAIN_STREETS = 45
_STREET_LEVEL = 3000  # metres across, up to which a map is a street plan
_WIDEST = 3.4  # a picture's width to its height, beyond which nothing is prepared


class Setting(NamedTuple):
    """All that a document's maps may show of the place, in the frame."""

    crs: QgsCoordinateReferenceSystem
    land: QgsGeometry | None  # None without a study area that may be drawn
    districts: Sequence[District]
    streets: Streets | None
    basemap: Basemap | None

    @property
    def has_streets(self) -> bool:
        """Whether a close-up has anything to show of its own."""
        return bool(self.streets or self.basemap)


class Backdrop:
    """For the maps of one extent, or of a part of it. They all share its layers."""

    def __init__(self, setting: Setting, extent: QgsRectangle) -> None:
        self.extent = extent
        self._setting = setting
        self._side = side_of(extent)
        width = max(1.1 * extent.width(), _WIDEST * extent.height())
        height = max(1.1 * extent.height(), 0.7 * extent.width())
        self._reach = box_around(extent.center(), width, height)
        self._is_close = extent.height() <= _STREET_LEVEL

    def map(
        self,
        fills: Sequence[MapLayer],
        marks: Sequence[MapLayer],
        title: str = "",
        slot: str = "",
        *,
        extent: QgsRectangle | None = None,
        names: int = 12,
        first: QgsGeometry | None = None,
    ) -> Map:
        """`fills` lie beneath the roads and `marks` above. It names up to so many districts, and as many streets.

        The districts that `first` covers most are named before others.
        """
        setting = self._setting
        shown = extent or self.extent
        below = list(map(see_through, fills)) if setting.basemap else [self._ground, *fills]
        written = [self._street_names(shown, names), self._district_names(shown, names, first)]
        layers = [*below, *self._roads, *self._borders, *written, *marks]
        drawn = [one for one in layers if any(not shape.isEmpty() for shape in one.geometries)]
        has_shape = setting.land is not None or setting.districts
        whole = self._whole if has_shape and shown.height() < 0.9 * self.extent.height() else None
        return Map(drawn, shown, setting.crs, title, slot, basemap=setting.basemap, whole=whole)

    def _plain(self, shape: QgsGeometry) -> QgsGeometry:
        """As much of it as shows."""
        if not self._reach.contains(shape.boundingBox()):
            shape = shape.clipped(self._reach)
        plain = shape.simplify(self._side / _PIXELS / 2)
        return shape if plain.isEmpty() else plain

    @cached_property
    def _districts(self) -> list[District]:
        near = (one for one in self._setting.districts if one.shape.boundingBox().intersects(self._reach))
        return [one._replace(shape=self._plain(one.shape)) for one in near]

    @cached_property
    def _land(self) -> QgsGeometry:
        """Without a study area the districts stand for it, where there are any."""
        if self._setting.land is not None:
            return self._plain(self._setting.land)
        if self._districts:
            return polygons_in(one.shape for one in self._districts)
        return QgsGeometry.fromRect(self._reach if self._is_close else self.extent)

    @cached_property
    def _whole(self) -> QgsGeometry:
        land = self._land.clipped(self.extent)
        return polygons_in([land.simplify(self._side / 200)], (self._side / 100) ** 2)

    @cached_property
    def _ground(self) -> MapLayer:
        return area("", self._land, LAND)

    @cached_property
    def _borders(self) -> list[MapLayer]:
        shore = [] if self._setting.land is None else [self._land]
        width = 0.3 if self._is_close else 0.16 if len(self._districts) <= 60 else 0.1
        return [
            MapLayer("", Symbol("area", "transparent", outline=GREY, outline_width=0.15), shore),
            MapLayer(
                "",
                Symbol("area", "transparent", outline="#a39cb0", outline_width=width),
                [one.shape for one in self._districts],
            ),
        ]

    def _district_names(self, extent: QgsRectangle, most: int, first: QgsGeometry | None) -> MapLayer:
        parts = [(one.name, one.shape.clipped(extent)) for one in self._districts] if most else []
        parts = [(name, shape) for name, shape in parts if shape.area() > extent.area() / 1000]
        parts.sort(key=lambda part: -part[1].area())
        if first is not None:
            covered = [shape.intersection(first).area() for _, shape in parts]
            touched = [at for at in np.argsort(covered)[::-1][: most // 3].tolist() if covered[at] > 0]
            parts = [parts[at] for at in dict.fromkeys([*touched, *range(len(parts))])]
        names = [tr("District {number}").format(number=name) if name.isdigit() else tamed(name) for name, _ in parts]
        return MapLayer(
            "",
            Symbol("area", "transparent"),
            [shape for _, shape in parts[:most]],
            [shortened(name, 36) for name in names[:most]],
            lettering="district",
        )

    @cached_property
    def _streets(self) -> tuple[list[tuple[str, QgsGeometry]], np.ndarray]:
        """The main streets with their names, and the segments of as many others as can be told apart."""
        if self._setting.streets is None:
            return [], np.empty((0, 4))
        named, segments, speed = self._setting.streets.in_box(*corners_of(self._reach))
        main = [(one.name, self._merged(one)) for one in named[: None if self._is_close else _MAIN_STREETS]]
        if self._is_close:
            return main, segments
        centre = np.tile(corners_of(self.extent).mean(axis=0), 2)
        pixels = ((segments - centre) * _PIXELS / self._side).round()
        shows = (pixels[:, :2] != pixels[:, 2:]).any(axis=1)
        if shows.sum() > _MANY_ROADS:
            shows &= speed > np.sort(speed[shows])[-_MANY_ROADS]
        return main, np.unique(pixels[shows], axis=0) * self._side / _PIXELS + centre

    def _merged(self, street: Street) -> QgsGeometry:
        return segments_between(street.segments).mergeLines().simplify(self._side / _PIXELS)

    @cached_property
    def _roads(self) -> list[MapLayer]:
        main, others = self._streets
        lines = [segments_between(others)] if len(others) else []
        if self._setting.basemap:  # faint, since it may have roads of its own
            return [MapLayer("", Symbol("line", "90,90,90,110", 0.2), [line for _, line in main])]
        if self._is_close:
            width = float(np.clip(700 / self.extent.height(), 0.4, 1.2))
            return [
                MapLayer("", Symbol("line", "#c9c7c0", width + 0.25), lines),
                MapLayer("", Symbol("line", "white", width), lines),
            ]
        return [
            MapLayer("", Symbol("line", "white", 0.15), lines),
            MapLayer("", Symbol("line", "white", 0.35), [line for _, line in main]),
        ]

    def _street_names(self, extent: QgsRectangle, most: int) -> MapLayer:
        """Each on its longest stretch within the extent."""
        view = extent.buffered(-0.02 * extent.height())
        cut = ((name, line.clipped(view)) for name, line in self._streets[0])
        stretches = (
            (name, max(line.asGeometryCollection(), key=QgsGeometry.length)) for name, line in cut if not line.isEmpty()
        )
        long = ((name, line) for name, line in stretches if line.length() > extent.height() / 7)
        if self._is_close:  # those at its centre matter most
            centre = QgsGeometry.fromPointXY(extent.center())
            chosen = sorted(long, key=lambda street: street[1].distance(centre))[: 3 * most]
        else:
            chosen = list(islice(long, most // 2 if extent is self.extent else most))
        lines = [line.simplify(extent.height() / 200) for _, line in chosen]
        names = [shortened(name, 30) for name, _ in chosen]
        return MapLayer("", Symbol("line", "transparent"), lines, names, lettering="street")
