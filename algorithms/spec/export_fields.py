"""The keys for an export's columns, as its first rows show them."""

from __future__ import annotations

from collections.abc import Collection

from ...ant_siting.records.headings import recognised
from ...ant_siting.runtime import Job, tr
from ..gis import first_rows
from ..host import Layer
from .inputs import Inputs

_DATED = {"RECEIVED_FIELD", "DISPATCHED_FIELD"}
_BY_VEHICLE = {"INCIDENT_ID_FIELD", "CALL_SIGN_FIELD"}


def export_fields(layer: Layer, job: Job) -> dict[str, str]:
    """The heading for each key. Demand that is no export has none, though it may have a column such as 'class'."""
    found = {setting.upper(): heading for setting, heading in recognised(first_rows(layer, job, dates=True)).items()}
    is_export = layer.key == "INCIDENTS" or found.keys() & _DATED or found.keys() >= _BY_VEHICLE
    return found if is_export else {}


def keys_to_give(layer: Layer, job: Job, among: Collection[str]) -> str:
    """A sentence for a run that lacks them. Empty if none of those keys has a column."""
    words = [f'"{key}={heading}"' for key, heading in export_fields(layer, job).items() if key in among]
    return tr("The columns of {layer} look like: {keys}.").format(layer=layer, keys=" ".join(words)) if words else ""


def fill_care_fields(inputs: Inputs) -> None:
    """A run that asks about hospitals, and does not say what happens on scene, takes that from its export's stamps."""
    is_asked = inputs.given("HOSPITALS") or (inputs.given("HANDOVER_ADDED") and not inputs.is_default("HANDOVER_ADDED"))
    if not (is_asked and inputs.given("DEMAND") and inputs.given("ARRIVED_FIELD") and inputs.given("CLEARED_FIELD")):
        return
    open_keys = [f"{part}_FIELD" for part in ("SCENE", "HANDOVER") if not inputs.given(f"{part}_MINUTES")]
    if not open_keys or any(map(inputs.given, ("SCENE_FIELD", "HANDOVER_FIELD"))):
        return
    found = {key: name for key, name in export_fields(inputs.layer("DEMAND"), inputs.job).items() if key in open_keys}
    if found:
        words = ", ".join(f"{key}={heading}" for key, heading in found.items())
        inputs.job.info(tr("These columns were recognised: {keys}.").format(keys=words))
        inputs.parameters = inputs.parameters | found
