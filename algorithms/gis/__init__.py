"""Layers, rasters and coordinate systems as arrays. Nothing here is about fire stations."""

from .area import Area, rough_size
from .features import ANY, Features, each_feature, first_rows, frame_around, in_frame, load, point_inside, read_features
from .frame import NEAR_METRES, Frame, crs_name
from .rasters import Raster, Window, read_raster
from .wkb import LINE, POINT, POLYGON, from_wkb, line_through
