"""A raster's own pixels, never resampled, and only those that are needed."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsRasterLayer, QgsRectangle

from ...ant_siting.runtime import Job, SitingError, named, slices, tr
from ..host import Input, layer_naming, name_of
from .frame import NEAR_METRES, Frame, check_degrees, lattice, require_crs

_TILE = 1024
# No-data in any raster, also where its tag has been lost.
_FILLS = (-9999, -99999, -999999, -32767, -32768, -(2**31), 1 - 2**31, 2**31 - 1, 2**31, 2**32 - 1, 2**32)
_HUGE = 1e20


class Window(NamedTuple):
    """A rectangle of a raster's pixels."""

    left: int
    top: int
    width: int
    height: int
    turn: float = 0.0  # degrees added to longitudes: an area across the antimeridian meets both ends of a raster


class Raster:
    """Pixel coordinates are column and row, with whole numbers on the pixels' corners."""

    def __init__(self, key: str, layer: QgsRasterLayer, frame: Frame, job: Job, band: int, band_key: str) -> None:
        self.title = name_of(layer)
        self._name = layer_naming(key, self.title)
        self._frame = frame
        self._job = job
        self._crs = layer.crs()
        self._provider = layer.dataProvider().clone()
        self._band = self._checked_band(max(0, band), band_key)
        self._no_data = layer.dataProvider().userNoDataValues(self._band)
        self.has_no_data = bool(self._no_data) or self._provider.sourceHasNoDataValue(self._band)
        kind = self._provider.sourceDataType(self._band)
        self.is_bytes = kind == Qgis.DataType.Byte
        self._fills = [*_FILLS, *{Qgis.DataType.Int16: [32767], Qgis.DataType.UInt16: [65535]}.get(kind, ())]
        require_crs(self._name, self._crs)
        # QGIS shows a rotated or south-up raster through a warp, which would not keep its total.
        self._dataset = _open(layer)
        self.unit, self.labels = _described(self._dataset, self._band, layer)
        if self._dataset is not None:
            self.width, self.height = self._dataset.RasterXSize, self._dataset.RasterYSize
            affine = self._dataset.GetGeoTransform()
        else:
            self.width, self.height = layer.width(), layer.height()
            box = layer.extent()
            if not self.width or not self.height:
                text = tr("{layer} has no pixels of its own, as with a web map. Export it as a GeoTIFF.")
                raise SitingError(text.format(layer=self))
            affine = (box.xMinimum(), box.width() / self.width, 0, box.yMaximum(), 0, -box.height() / self.height)
        self._origin = np.array([affine[0], affine[3]])
        self._steps = np.array([[affine[1], affine[4]], [affine[2], affine[5]]])
        self._corners = self._origin + np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * self._size @ self._steps
        check_degrees(self._name, self._corners.mean(axis=0, keepdims=True), self._crs)
        self._centre = frame.points_out(np.mean(frame.bounds(), axis=0, keepdims=True), self._crs)
        if not self.windows(NEAR_METRES):
            raise frame.nowhere_near(self._name, self._corners, self._crs)
        frame.note_missing_grid(self._name, self._crs, job)

    def __str__(self) -> str:
        return self._name

    @property
    def _size(self) -> np.ndarray:
        return np.array([self.width, self.height])

    @property
    def pixel_sides(self) -> np.ndarray:
        """A pixel's width and height in metres, at the study area."""
        xy = self._frame.points_in(self._centre + np.vstack([[0, 0], self._steps / 100]), self._crs)
        return 100 * np.hypot(*(xy[1:] - xy[0]).T)

    @property
    def pixel_metres(self) -> float:
        return math.sqrt(self.pixel_sides.prod())

    def pixel_areas(self, window: Window) -> np.ndarray:
        """In m², as a column: in degrees they shrink towards the poles."""
        middles = np.column_stack([np.full(window.height, window.width / 2), np.arange(window.height) + 0.5])
        middles += (window.left, window.top)
        start = self.to_frame(middles)
        across, down = (100 * (self.to_frame(middles + step) - start) for step in np.eye(2) / 100)
        return np.nan_to_num(np.abs(across[:, 0] * down[:, 1] - across[:, 1] * down[:, 0]))[:, None]

    def to_pixels(self, xy: np.ndarray, turn: float | None = None) -> np.ndarray:
        """From the frame. Without a window's `turn`, longitudes take whichever turn brings them onto the raster."""
        native = self._frame.points_out(xy, self._crs).copy()
        if self._crs.isGeographic():
            west = self._corners[:, 0].min() if turn is None else self._centre[0, 0] - 180 + turn
            native[:, 0] -= 360 * np.floor((native[:, 0] - west) / 360)
        return (native - self._origin) @ np.linalg.inv(self._steps)

    def to_frame(self, pixels: np.ndarray) -> np.ndarray:
        """Pixel coordinates as places in the frame."""
        return self._frame.points_in(self._origin + pixels @ self._steps, self._crs)

    def windows(self, margin: float = 0.0) -> list[Window]:
        """The pixels over the frame's extent and `margin` metres around it, and two more on every side."""
        found = []
        for turn in (0.0, -360.0, 360.0) if self._crs.isGeographic() else (0.0,):
            pixels = self.to_pixels(self._frame.lattice(margin), turn)
            pixels = pixels[np.isfinite(pixels[:, 0])]
            if len(pixels):
                low = np.clip(np.floor(pixels.min(axis=0)) - 2, 0, self._size).astype(int)
                high = np.clip(np.ceil(pixels.max(axis=0)) + 2, 0, self._size).astype(int)
                if (high > low).all():
                    found.append(Window(int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1]), turn))
        return found

    def outline(self, margin: float = NEAR_METRES, side: int = 2) -> np.ndarray:
        """A lattice over the part within `margin` metres of the frame's extent; by default just its corners."""
        boxes = [(np.array(one[:2]), np.add(one[:2], one[2:4])) for one in self.windows(margin)]
        xy = self.to_frame(np.vstack([np.empty((0, 2)), *(lattice(low, high, side) for low, high in boxes)]))
        return xy[np.isfinite(xy[:, 0])]

    def strips(self, window: Window) -> Iterator[Window]:
        """Bands of whole rows, each quick to read."""
        for rows in slices(window.height, 1_000_000 // window.width):
            yield window._replace(top=window.top + rows.start, height=rows.stop - rows.start)

    def covers(self, xy: np.ndarray) -> np.ndarray:
        """Which points of the frame lie on the raster, with or without data."""
        pixels = self.to_pixels(xy)
        return ((pixels >= 0) & (pixels <= self._size)).all(axis=1)

    def sample(self, xy: np.ndarray) -> np.ndarray:
        """The value at each point of the frame; NaN for no-data and off the raster."""
        values = np.full(len(xy), np.nan)
        pixels = np.floor(self.to_pixels(xy) + 1e-7)
        points = np.flatnonzero(((pixels >= 0) & (pixels < self._size)).all(axis=1))
        column, row = pixels[points].astype(np.int64).T
        tile = row // _TILE * (self.width // _TILE + 1) + column // _TILE
        order = np.argsort(tile, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else ():
            left, top = int(column[part].min()), int(row[part].min())
            block = self.read(Window(left, top, int(column[part].max()) - left + 1, int(row[part].max()) - top + 1))
            values[points[part]] = block[row[part] - top, column[part] - left]
        return values

    def read(self, window: Window) -> np.ndarray:
        """Rows by columns, scaled, with NaN for no-data."""
        self._job.check()
        values = self._read_provider(window) if self._dataset is None else self._read_gdal(self._dataset, window)
        for span in self._no_data:
            # Compared as float32 too: that is how most rasters hold a typed value such as -999.9.
            with np.errstate(over="ignore"):
                values[values == np.float32(span.min())] = np.nan
            values[~(values < span.min()) & ~(values > span.max())] = np.nan
        values[np.abs(values) >= _HUGE] = np.nan
        return values

    def _read_gdal(self, dataset: gdal.Dataset, window: Window) -> np.ndarray:
        band = dataset.GetRasterBand(self._band)
        data = mask = None
        with contextlib.suppress(RuntimeError):  # GDAL raises or answers None, as other plugins have set it
            data = band.ReadRaster(*window[:4], buf_type=gdal.GDT_Float64)
            mask = band.GetMaskBand().ReadRaster(*window[:4], buf_type=gdal.GDT_Byte)
        if data is None or mask is None:
            raise self._damaged()
        stored = np.frombuffer(data, np.float64)
        values = stored * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        values[np.frombuffer(mask, np.uint8) == 0] = np.nan
        large = np.flatnonzero(np.abs(stored) >= 9999)
        values[large[np.isin(stored[large], self._fills)]] = np.nan
        return values.reshape(window.height, window.width)

    def _read_provider(self, window: Window) -> np.ndarray:
        corners = np.array([[window.left, window.top + window.height], [window.left + window.width, window.top]])
        box = QgsRectangle(*(self._origin + corners @ self._steps).ravel())
        block = self._provider.block(self._band, box, window.width, window.height)
        if not block.isValid() or not block.convert(Qgis.DataType.Float64):
            raise self._damaged()
        values = np.frombuffer(bytes(block.data()), np.float64).reshape(window.height, window.width).copy()
        if block.hasNoDataValue():
            values[values == block.noDataValue()] = np.nan
        return values

    def _damaged(self) -> SitingError:
        text = tr("{layer} cannot be read to its end. Check that the file is whole, or export it anew.")
        return SitingError(text.format(layer=self))

    def _checked_band(self, band: int, key: str) -> int:
        bands = self._provider.bandCount()
        if band > bands:
            text = tr("{layer} has no band {band}. Choose one from 1 to {bands}.")
            raise SitingError(text.format(layer=self, band=band, bands=bands))
        # An alpha band only says where the other has data.
        if not band and bands > 1 + (int(self._provider.colorInterpretation(bands)) == gdal.GCI_AlphaBand):
            text = tr("{layer} has {bands} bands. Choose the one to read as {key}.")
            raise SitingError(text.format(layer=self, bands=bands, key=named(key)))
        return band or 1


def read_raster(raster: Input[QgsRasterLayer], band: int, band_key: str, frame: Frame, job: Job) -> Raster | None:
    """None if it was left empty. A `band` of 0 or less stands for the only one."""
    layer = raster.get()
    return None if layer is None else Raster(raster.key, layer, frame, job, band, band_key)


def _described(dataset: gdal.Dataset | None, number: int, layer: QgsRasterLayer) -> tuple[str, list[str]]:
    """A band's unit, and what else it is called."""
    if dataset is None:
        return "", [name_of(layer)]
    band = dataset.GetRasterBand(number)
    tags = {key.lower().rpartition("#")[2]: text for key, text in (dataset.GetMetadata() | band.GetMetadata()).items()}
    unit = band.GetUnitType() or tags.get("units") or tags.get("unit") or ""
    return unit, [band.GetDescription(), tags.get("long_name", ""), name_of(layer)]


def _open(layer: QgsRasterLayer) -> gdal.Dataset | None:
    """The file behind a layer, if GDAL can place its pixels by itself."""
    if layer.providerType() == "gdal":
        with contextlib.suppress(RuntimeError):
            dataset = gdal.OpenEx(layer.source(), gdal.OF_RASTER)
            if dataset is not None and dataset.GetGeoTransform(can_return_null=True) is not None:
                return dataset
    return None
