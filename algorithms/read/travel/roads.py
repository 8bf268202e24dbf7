"""NETWORK as segments, with a speed in each direction."""

from __future__ import annotations

from ....ant_siting.prepare.osm import tag_fields
from ....ant_siting.prepare.roads import RoadRules, drivable
from ....ant_siting.runtime import SitingError, named, tr
from ....ant_siting.travel.roads import Roads
from ...gis import LINE, Frame, read_features
from ...run import Inputs


def read_roads(inputs: Inputs, frame: Frame, speed_factor: float) -> Roads:
    layer, job = inputs.required_layer("NETWORK"), inputs.job
    preset, tags = inputs.choice("ROAD_PRESET") == "osm", tag_fields(layer.source.fields().names())
    if preset and not tags:
        text = tr(
            "ROAD_PRESET is osm, but {layer} has no highway, fclass or other_tags field. "
            "Choose none, and give speeds with SPEED_FIELD or CLASS_SPEEDS."
        )
        raise SitingError(text.format(layer=layer))
    if tags and not preset:
        text = tr(
            "{layer} looks like OpenStreetMap data, but ROAD_PRESET is none, so its tags are not read and "
            "footways count as roads. Choose osm unless you have prepared the layer."
        )
        job.warn(text.format(layer=layer))
    unused = [named(key) for key in ("DEFAULT_SPEED", "DEFAULT_DIRECTION") if preset and not inputs.is_default(key)]
    if unused:
        text = tr("With ROAD_PRESET osm these have no effect: {keys}. The tags decide, and CLASS_SPEEDS sets speeds.")
        job.warn(text.format(keys=", ".join(unused)))
    fields = {key: inputs.text(key) for key in ("DIRECTION_FIELD", "SPEED_FIELD", "CLASS_FIELD")}
    features = read_features(layer, frame, job, (LINE,), fields | (tags if preset else {}))
    rules = RoadRules(
        str(layer),
        {tag: features.columns[tag] for tag in tags} if preset else None,
        features.field("SPEED_FIELD"),
        features.field("CLASS_FIELD"),
        inputs.table("CLASS_SPEEDS"),
        inputs.number("DEFAULT_SPEED"),
        speed_factor,
        features.field("DIRECTION_FIELD"),
        [inputs.text(key) for key in ("VALUE_FORWARD", "VALUE_BACKWARD", "VALUE_BOTH")],
        inputs.choice("DEFAULT_DIRECTION"),
    )
    return drivable(features.lines, len(features), rules, job)
