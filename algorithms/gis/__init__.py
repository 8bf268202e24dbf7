"""Layers, rasters and coordinate systems as arrays. Nothing here is about fire stations."""

from .area import Area, rough_size
from .columns import Columns, each_feature, first_rows, read_columns, rows_by_id
from .features import Features, Shapes, point_inside
from .frame import NEAR_METRES, Frame, crs_name
from .headings import table_columns, table_rows, typed_ids, whole_rows
from .loading import ANY, EVERY_FIELD, frame_around, in_frame, load, load_table, read_features, read_mask
from .placing import placed, under_title
from .rasters import Raster, Window, read_raster
from .transforms import transformed
from .wkb import LINE, POINT, POLYGON, from_wkb, line_through, rings_of
