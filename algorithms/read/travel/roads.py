"""NETWORK as segments with a speed in each direction."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np

from ....ant_siting.parsing import as_list, as_text, is_empty
from ....ant_siting.runtime import named, tr
from ....ant_siting.travel.roads.rules.driving import drivable
from ....ant_siting.travel.roads.rules.reading import RoadRules, VehicleLimits
from ....ant_siting.travel.roads.rules.schemas import fields_read, schema_fields, schema_of, telling_fields
from ....ant_siting.travel.roads.segments import Roads
from ...gis import LINE, Features, Frame, first_rows, read_features
from ...gis.countries import country_of
from ...host import Text
from ...spec import Spec
from ..field_names import likely_field

_STREET_FIELDS = ("name", "(street|road|st|rd|full)name", "street|name1|names(primary)?", "ref")
_NAMED = ("name", "other_tags", "all_tags")
_NAME_TAG = re.compile(r'"(name|ref)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
_PRIMARY = re.compile(r"""primary['"]\s*:\s*(['"])(.*?)\1\s*[,}]""")  # among Overture's names
_FIRST_OF_LIST = re.compile(r"""\[(['"])(.*?)\1[,\]]|\(\d+:([^,]*).*\)$""")  # as osmnx and GDAL write merged ways


class RoadNames(NamedTuple):
    """By the number of each line of NETWORK."""

    ids: np.ndarray
    labels: list[Sequence[Any]]  # columns such as its name and its class
    street: Callable[[int], str]  # a line's name alone; empty if it has none
    classes: Sequence[Any] = ()

    def road_class(self, line: int) -> str:
        """Empty if none is known."""
        return as_text(self.classes[line]) if len(self.classes) else ""

    def of(self, line: int) -> str:
        labels = dict.fromkeys(filter(None, (as_text(column[line]) for column in self.labels)))
        return " ".join([tr("feature {id}").format(id=self.ids[line]), *(f"'{label}'" for label in labels)])


def read_vehicle(spec: Spec) -> VehicleLimits:
    """What decides which roads and gates are open to it."""
    return VehicleLimits(spec.roads.vehicle_height, spec.roads.vehicle_weight, spec.roads.ferries)


def fields_found(sample: Mapping[str, Sequence[Any]]) -> list[str]:
    """Those of NETWORK or GATES that may be read without being chosen. `sample` is as `first_rows` gives it."""
    found = fields_read(sample) | {likely_field(list(sample), _STREET_FIELDS)}
    return [name for name in sample if name in found]


def read_roads(spec: Spec, frame: Frame, speed_factor: float) -> tuple[Roads, RoadNames, str]:
    """With the preset that was chosen, or that the layer fits."""
    roads = spec.roads
    layer = roads.network.require()
    sample = first_rows(layer, spec.job)
    schema = schema_of(sample) if roads.preset == "none" else roads.preset
    own = {tag: Text(name, layer.key) for tag, name in schema_fields(schema, sample, str(layer)).items()}
    _log_schema(spec, schema)
    telling = [] if roads.preset == "osm" else telling_fields(schema, sample)
    unchosen = [Text(name, layer.key) for name in telling if name not in own.values()]
    street = roads.name_field or Text(likely_field(list(sample), _STREET_FIELDS), layer.key)
    chosen = [text for name, text in vars(roads).items() if name.endswith("_field")]
    features = read_features(layer, frame, spec.job, (LINE,), [*chosen, street, *own.values(), *unchosen])
    published = {tag: features.column(name).values for tag, name in own.items()}
    columns = ({"name": features.column(street).values} if street else {}) | published
    rules = _chosen_rules(spec, features)._replace(
        speed_factor=speed_factor,
        schema=schema,
        recognised=schema != roads.preset,
        tags=published if schema == "osm" else None,
        segments=published if schema == "overture" else None,
        unchosen={str(name): features.column(name) for name in unchosen},
        country=partial(country_of, features.lines.xy, frame),
        street_names=columns.get("name", ()),
    )
    labels = [columns[key] for key in ("name", "highway", "fclass", "class") if key in columns]
    if rules.class_field:
        labels.insert("name" in columns, rules.class_field.values)
    street_of = partial(_street, columns, ("name",) if roads.name_field else _NAMED)
    names = RoadNames(features.ids, labels, street_of, next(iter(labels["name" in columns :]), ()))
    return drivable(features.lines, len(features), rules, spec.job), names, schema


def _log_schema(spec: Spec, schema: str) -> None:
    if schema != spec.roads.preset:
        text = tr("{layer} has the fields of ROAD_PRESET {schema}, and is read by its rules.")
        spec.job.info(text.format(layer=spec.roads.network.require(), schema=schema))
    elif schema in ("osm", "overture"):
        unused = list(spec.changed & {"DEFAULT_SPEED"})
        unused += ["DEFAULT_DIRECTION"] * (spec.roads.default_direction in ("forward", "backward"))
        if unused:
            text = tr(
                "With ROAD_PRESET {schema} these have no effect: {keys}. The data decide, and CLASS_SPEEDS sets speeds."
            )
            spec.job.warn(text.format(schema=schema, keys=", ".join(map(named, unused))))


def _chosen_rules(spec: Spec, features: Features) -> RoadRules:
    roads = spec.roads
    field = features.field
    return RoadRules(
        str(features.layer),
        speed_field=field(roads.speed_field),
        class_field=field(roads.class_field),
        class_speeds=roads.class_speeds,
        default_speed=roads.default_speed,
        direction_field=field(roads.direction_field),
        direction_values=[roads.value_forward, roads.value_backward, roads.value_both, roads.value_closed],
        default_direction=roads.default_direction,
        speed_unit=roads.speed_unit,
        limited_classes=as_list(roads.limited_classes),
        minutes_fields=(field(roads.forward_minutes_field), field(roads.backward_minutes_field)),
        level_fields=list(map(field, dict.fromkeys([roads.from_level_field, roads.to_level_field]))),
        height_field=field(roads.max_height_field),
        weight_field=field(roads.max_weight_field),
        vehicle=read_vehicle(spec),
        uniform_speed=roads.uniform_speed,
        speed_name=roads.speed_field,
        direction_name=roads.direction_field,
        class_name=roads.class_field,
    )


def _street(columns: Mapping[str, Sequence[Any]], keys: Sequence[str], line: int) -> str:
    """From the first of these columns that gives a name. In a bag of tags, a road's number will do."""
    for key in (key for key in keys if key in columns):
        value = columns[key][line]
        value = value.get("primary") if key == "name" and isinstance(value, dict) else value
        text = as_text(value[0] if isinstance(value, list) and value else value)
        if key != "name":
            tags = dict(_NAME_TAG.findall(text))
            text = (tags.get("name") or tags.get("ref", "")).replace('\\"', '"')
        elif text.startswith("{"):
            text = primary[2] if (primary := _PRIMARY.search(text)) else ""
        elif merged := _FIRST_OF_LIST.match(text):
            text = merged[2] or merged[3]
        if not is_empty(text):
            return text
    return ""
