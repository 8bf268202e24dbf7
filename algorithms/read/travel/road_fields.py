"""What decides how NETWORK is read: its first rows, and the defaults that the user has insisted on."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest

from ....ant_siting.prepare.roads.schemas import SAMPLE_ROWS
from ....ant_siting.runtime import Job
from ...gis.features import each_feature
from ...run import Inputs, Layer, plain
from ..saved.meant import passed_values


def first_rows(layer: Layer, job: Job) -> dict[str, list[Any]]:
    """By field."""
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(SAMPLE_ROWS)
    rows = [feature.attributes() for feature in each_feature(layer, job, request)]
    return {name: [plain(row[at]) for row in rows] for at, name in enumerate(layer.source.fields().names())}


def insisted(inputs: Inputs, key: str, firm: str) -> str:
    """A choice whose default gives way to what the layer shows. Typed out, the default is as `firm`, which does not."""
    if inputs.given(key) and inputs.is_default(key) and key in passed_values(inputs).meant:
        inputs.study[key] = firm
        return firm
    return inputs.choice(key)
