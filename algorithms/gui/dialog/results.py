"""Bring a run's results into the project."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsSettings,
)

from ....ant_siting.runtime import tr
from ...spec.tasks import PAPERS


def load_layers(context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Iterator[bool]:
    """Those that the user asked to have opened, one at a step. Each step tells whether it could be."""
    for destination, details in context.layersToLoadOnCompletion().items():
        layer = QgsProcessingUtils.mapLayerFromString(destination, context, typeHint=details.layerTypeHint)
        if layer is None:
            feedback.reportError(tr("QGIS cannot open the result {path}.").format(path=destination))
            yield False
            continue
        details.setOutputLayerName(layer)
        if context.temporaryLayerStore().takeMapLayer(layer) is not None:  # else the project has it already
            details.project.addMapLayer(layer, False)
            _results_group(details.project).insertLayer(0, layer)
        if details.postProcessor() is not None:
            details.postProcessor().postProcessLayer(layer, context, feedback)
        yield True


def _results_group(project: QgsProject) -> QgsLayerTreeGroup:
    """As Processing's options name it."""
    root = project.layerTreeRoot()
    name = QgsSettings().value("Processing/Configuration/RESULTS_GROUP_NAME")
    if not name:
        return root
    group = root.findGroup(name)
    return root.insertGroup(0, name) if group is None else group


def documents(algorithm: QgsProcessingAlgorithm, results: Mapping[str, Any]) -> dict[str, str]:
    """The paths of the report and the papers, by label."""
    outputs = [one for one in algorithm.outputDefinitions() if one.type() == "outputHtml" or one.name() in PAPERS]
    return {one.description(): results[one.name()] for one in outputs if results.get(one.name())}
