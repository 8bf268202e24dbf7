"""Fill a run's values from STUDY and from STANDARD."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from ....ant_siting.runtime import SitingError, named, some_of, tr
from ...parameters.conditions import fixed_values, idle_keys, is_empty, replaced
from ...parameters.standards import OWN, standards
from ...run import Inputs, plain
from .document import MOST_BYTES, from_bytes
from .entries import at_default, input_definitions, left_out, other_tables, require_known, values_for
from .opening import check_shape, opened

# Given beside a study, each of these takes the place of the study's other way to say the same.
_RIVALS = {"FRICTION": "NETWORK", "SCATTER": "CALIBRATION", "UNITS_FIELD": "FLEET", "EXISTING_UNITS": "FLEET"}
_PAIRS = {
    "PHASES": "PHASE_COUNTS",
    "SITE_VALUE_FIELD": "SITE_VALUE_RASTER",
    "TIME_FIELD": "ARRIVED_FIELD",
    "VEHICLES": "VEHICLE_TABLE",
}
_RIVALS |= _PAIRS | {other: one for one, other in _PAIRS.items()}


def read_entries(inputs: Inputs) -> dict[str, Any]:
    data = inputs.file("STUDY", MOST_BYTES)
    return {} if data is None else from_bytes(data, Path(inputs.text("STUDY")))


def fill_from_study(inputs: Inputs, entries: Mapping[str, Any]) -> set[str]:
    """Returns the keys that only do not apply to this run, and so stay in the study."""
    algorithm, job = inputs.algorithm, inputs.job
    require_known(algorithm, entries)
    given = meant_values(algorithm, inputs.parameters)
    offered = values_for(algorithm, entries, given)
    for key, value in offered.items():
        check_shape(algorithm.parameterDefinition(key), value)
    saved = _making_way(algorithm, offered, {key: value for key, value in given.items() if not is_empty(value)})
    idle = idle_keys(algorithm, saved | given)
    taken = {key: value for key, value in saved.items() if key not in given and key not in idle}
    inputs.parameters = inputs.parameters | {key: _for_run(inputs, key, value) for key, value in taken.items()}
    inputs.from_study, inputs.beside_study = set(taken), set(given)
    job.info(tr("From STUDY: {keys}.").format(keys=", ".join(taken) or tr("nothing")))
    if won := [key for key in offered if key not in taken] + other_tables(algorithm, entries):
        job.info(
            tr("Not taken from STUDY, as others are given or they do not apply: {keys}.").format(keys=", ".join(won))
        )
    if unused := left_out(algorithm, entries):
        text = tr("STUDY has {keys}, which this algorithm cannot take. Its figures differ from those that count it.")
        job.warn(text.format(keys=some_of(unused)))
    if "CLOSE" in entries and inputs.given("PROPOSED") and not any(map(inputs.given, ("CLOSED", "ACTION_FIELD"))):
        job.warn(tr("The search of STUDY closes stations, but here all stay open. Give those that close as CLOSED."))
    return (saved.keys() & idle) - given.keys()


def meant_values(algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """What the caller meant to give. Empty text clears a key.

    The modeler and the batch dialog pass every default and every blank, and those must not beat the study.
    """
    definitions = input_definitions(algorithm)
    passed = [one for one in definitions if plain(parameters.get(one.name())) is not None]
    defaulted = [one for one in definitions if not is_empty(one.defaultValue())]
    if 2 * sum(one in passed and at_default(one, parameters[one.name()]) for one in defaulted) > len(defaulted):
        passed = [one for one in passed if not at_default(one, parameters[one.name()])]
    return {one.name(): parameters[one.name()] for one in passed}


def _making_way(algorithm: QgsProcessingAlgorithm, saved: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    if saved.get("STANDARD") in standards() and "STANDARD" not in given:
        fixed = fixed_values(algorithm, saved["STANDARD"])
        if fixed.keys() & given.keys():  # the rest of the standard holds, as plain values
            saved = {key: value for key, value in (saved | fixed | {"STANDARD": None}).items() if value is not None}
    beaten = {_RIVALS.get(key) for key in given}
    beaten |= {key for key in ("OBJECTIVES", "MATRIX") if replaced()[key] & given.keys()}
    beaten |= {"LAYERS"} if "OBJECTIVES" in beaten else set()
    return {key: value for key, value in saved.items() if key not in beaten}


def _for_run(inputs: Inputs, key: str, saved: Any) -> Any:
    definition = inputs.algorithm.parameterDefinition(key)
    value = opened(definition, saved, inputs.context.project(), inputs.job)
    for one in value if isinstance(value, list) else [value]:
        if isinstance(one, QgsMapLayer):
            inputs.context.temporaryLayerStore().addMapLayer(one)
    if not definition.checkValueIsAcceptable(value, inputs.context):
        text = tr("STUDY gives {key} the value '{value}', which it cannot have. Give another beside STUDY.")
        raise SitingError(
            text.format(key=named(key), value=str(saved.get("name") if isinstance(saved, dict) else saved))
        )
    selected = isinstance(value, QgsVectorLayer) and value.selectedFeatureCount() > 0
    source = QgsProcessingFeatureSourceDefinition
    if isinstance(saved, dict) and saved.get("skip_invalid"):
        flags, skip = source.Flag.FlagOverrideDefaultGeometryCheck, QgsFeatureRequest.InvalidGeometryCheck
        return source(value.id(), selected, -1, flags, skip.GeometrySkipInvalid)
    return source(value.id(), True) if selected else value


def fill_from_standard(inputs: Inputs) -> None:
    code = inputs.choice("STANDARD", OWN)
    if code == OWN:
        return
    standard, fixed = standards()[code], fixed_values(inputs.algorithm, code)
    words = {"name": standard.name}
    if inputs.given("MATRIX") or inputs.table("OBJECTIVES") or not any(map(inputs.given, ("DEMAND", "DEMAND_RASTER"))):
        text = tr("STANDARD is '{name}', a target for DEMAND or DEMAND_RASTER. Give one, and no table, or choose own.")
        raise SitingError(text.format(**words))
    if "DEMAND_GOAL" not in fixed and (standard.values["DEMAND_GOAL"] != "coverage" or "UNIFORM_SPEED" in fixed):
        text = tr("STANDARD is '{name}', but a simulation times the first vehicle. Choose nfpa_career or own.")
        raise SitingError(text.format(**words))
    if "UNIFORM_SPEED" in fixed and not inputs.given("NETWORK"):
        raise SitingError(tr("STANDARD is '{name}', which counts miles by road. Give NETWORK.").format(**words))
    meant = set(filter(inputs.given, meant_values(inputs.algorithm, inputs.parameters)))
    for key, value in fixed.items():
        is_set = not inputs.is_default(key) or (key in meant and value is not None)
        if is_set and (value is None or not _equal(inputs, key, value)):
            text = tr("STANDARD is '{name}', which leaves no choice of {key}. Clear that, or set STANDARD to own.")
            raise SitingError(text.format(key=named(key), **words))
    inputs.parameters = inputs.parameters | fixed
    inputs.job.info(f"{standard.name}. {standard}")


def _equal(inputs: Inputs, key: str, value: Any) -> bool:
    return inputs.choice(key) == value if isinstance(value, str) else abs(inputs.number(key) - value) < 1e-9
