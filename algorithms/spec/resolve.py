"""From a run's keys, STUDY and STANDARD to its Spec."""

from __future__ import annotations

from dataclasses import Field, fields
from functools import partial
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ...ant_siting.runtime import SitingError, tr
from ..host import Destination, File, Input, Text
from .applying import check, keys_of, lacking
from .catalogue import BY_NAME, at_default, declared, meaningful
from .export_fields import fill_care_fields, keys_to_give
from .inputs import Inputs
from .keys.declare import Key
from .neris_keys import fill_from_neris
from .parameters import misspelt_keys
from .provenance import Provenance
from .saved.describing import study_of
from .saved.filling import fill_from_standard, fill_from_study
from .saved.meant import model_steps, passed_values
from .spec import SUBJECTS, Spec
from .tasks import IDS

# Their defaults give way to what the roads show. Typed out, each is as this choice, which does not.
_FIRM = {"JUNCTIONS": "only_vertices", "SPEED_UNIT": "always_kmh"}


def resolve(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Spec:
    """Refuses keys that do not work together. It opens no layer, but for those that a study gives or is to hold."""
    inputs = Inputs(algorithm, parameters, context, feedback)
    task = inputs.task
    _check_keys(inputs)
    for step in model_steps(inputs):  # a model hands on only the keys that the tool has
        check(task, {key: value for key, value in step.items() if key in lacking(task)}, inputs.job)
    earlier = inputs.study_entries()
    idle = fill_from_study(inputs, earlier) if inputs.given("STUDY") else set()
    if inputs.given("NETWORK"):
        meant = filter(inputs.given, passed_values(inputs).meant.keys() & _FIRM.keys())
        inputs.parameters = inputs.parameters | {key: _FIRM[key] for key in meant if inputs.is_default(key)}
    fill_care_fields(inputs)
    provenance = Provenance(inputs, study_of(inputs, earlier, idle) if inputs.given("OUTPUT_STUDY") else {})
    fill_from_standard(inputs)
    fill_from_neris(inputs)
    subjects = {name: kind(**{one.name: _read(inputs, one) for one in fields(kind)}) for name, kind in SUBJECTS.items()}
    values = {key: inputs.value(key) for key in inputs.parameters}
    _check(inputs, values)
    destinations = algorithm.destinationParameterDefinitions()
    return Spec(
        task=task,
        tool_name=algorithm.displayName(),
        job=inputs.job,
        context=context,
        provenance=provenance,
        outputs={one.name(): Destination(one, inputs.parameters.get(one.name()), context) for one in destinations},
        changed=frozenset(key for key in filter(inputs.has, values) if not at_default(task, key, values[key])),
        **subjects,
    )


def _check(inputs: Inputs, values: dict[str, Any]) -> None:
    """A run that is refused, and has an export but no times, is told which of its columns look right."""
    try:
        check(inputs.task, values, inputs.job)
    except SitingError as error:
        export = "INCIDENTS" if inputs.has("INCIDENTS") else "DEMAND"
        stamps = ("ARRIVED_FIELD", "TIME_FIELD") if export == "INCIDENTS" else ("RECEIVED_FIELD", "DISPATCHED_FIELD")
        if not inputs.given(export) or any(map(inputs.given, stamps)):
            raise
        empty = [key for key in keys_of(inputs.task) if not inputs.given(key)]
        raise SitingError(f"{error} {keys_to_give(inputs.layer(export), inputs.job, empty)}".strip()) from None


def _read(inputs: Inputs, attribute: Field[Any]) -> Any:
    """One attribute of a subject, as the type that it is annotated with."""
    keys = declared(attribute)
    kind = str(attribute.type)
    key = keys[0].name
    openers = {"Input[Layer]": inputs.layer, "Input[QgsRasterLayer]": inputs.raster}
    if kind.startswith("Input"):
        return Input(key, partial(openers.get(kind, inputs.map_layers), key) if inputs.given(key) else None)
    if kind == "Options":
        return {one.name.lower(): _option(inputs, one) for one in keys}
    if kind in ("Text", "File"):
        return Text(inputs.text(key), key) if kind == "Text" else File(key, inputs.text(key))
    if kind.endswith("None"):
        return inputs.number(key, whole=kind.startswith("int"))
    if kind == "Rows":
        return inputs.table(key)
    if kind == "bool":
        return inputs.flag(key)
    if not inputs.has(key):
        return 0 if key == "COUNT" else keys[0].default or 0
    return inputs.choice(key) if kind == "str" else inputs.number(key, whole=kind == "int") or 0


def _option(inputs: Inputs, key: Key) -> Any:
    return inputs.number(key.name) if key.is_number else inputs.text(key.name) or None


def _check_keys(inputs: Inputs) -> None:
    """Another tool's key passes if it would change nothing here, so that one set of values can serve several."""
    if message := misspelt_keys(inputs.task, inputs.parameters):
        raise SitingError(message)
    foreign = [key for key in inputs.parameters if key in BY_NAME and key not in meaningful(inputs.task)]
    if unused := [key for key in foreign if not inputs.is_default(key)]:
        text = tr("These belong to other algorithms than {algorithm}, and count for nothing here: {keys}.")
        inputs.job.warn(text.format(algorithm=IDS[inputs.task], keys=", ".join(unused)))
