"""Grids, paths and searches in the plane, in ground metres."""

from .grid import CellRuns, Grid, reading_order, summed
from .paths import Paths
from .places import as_places, least_of_each, merge, on_map, renumbered, rows_of_each, strip_order
from .polygons import inside, members, shared_out
from .segments import cross, foot, lengths, meeting, parts, shortened, spot_at
from .spatial_index import SpatialIndex, z_order
