"""One run of an algorithm: its values, its layers and its log, on any version of QGIS."""

from .compat import (
    make_field,
    ogr_memory_driver,
    plain,
    plain_or_moment,
    restack,
    save_default_style,
    stack_at,
    text_of,
)
from .inputs import LAYER_TYPES, Inputs
from .layer import Layer, help_open, layer_naming, name_of
