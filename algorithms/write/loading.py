"""How the outputs that QGIS loads after a run arrive in the project."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingFeedback, QgsProcessingLayerPostProcessorInterface

from ..run import restack, stack_at
from .styles import Style

_waiting: set[_Styler] = set()  # QGIS keeps no Python reference to a post-processor


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style, height: int, loaded: dict[str, int]) -> None:
        """`loaded` is shared by a run's outputs: the height of each that is in the project, by its id."""
        super().__init__()
        self._style, self._height, self._loaded = style, height, loaded
        _waiting.add(self)

    def postProcessLayer(self, layer: QgsMapLayer, _: QgsProcessingContext, __: QgsProcessingFeedback) -> None:
        self._style(layer)
        self._loaded[layer.id()] = self._height
        restack(layer, self._loaded)
        layer.triggerRepaint()
        _waiting.discard(self)


def style_on_loading(context: QgsProcessingContext, outputs: Sequence[tuple[str, Style | None]]) -> None:
    """Each output is a destination with its style. The first loads on top."""
    loaded: dict[str, int] = {}
    for height, (destination, style) in enumerate(reversed(outputs)):
        if style is not None and context.willLoadLayerOnCompletion(destination):
            details = context.layerToLoadOnCompletionDetails(destination)
            details.setPostProcessor(_Styler(style, height, loaded))
            stack_at(details, height)


def load_instead(context: QgsProcessingContext, destination: str, path: str) -> None:
    """For an output that ended up in another file than the one that was named."""
    layers = context.layersToLoadOnCompletion()
    if destination in layers:
        layers[path] = layers.pop(destination)
        context.setLayersToLoadOnCompletion(layers)
