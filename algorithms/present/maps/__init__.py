"""A document's maps as plain data. They show only what `published.py` and `gathering.py` allow."""

from .maker import MapMaker, maps_of
