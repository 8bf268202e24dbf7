"""A calibration from layers: by a fit to incidents, or by the rule that routes are just reached in time."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QTime

from ....ant_siting.calibration.settings import Calibration, Given, Incidents, by_fit, by_rule
from ....ant_siting.prepare import as_text
from ....ant_siting.prepare.incidents import called_stations, median_turnout, usable_minutes
from ....ant_siting.runtime import SitingError, tr
from ...gis import LINE, POINT, POLYGON, Frame, frame_around, in_frame, load, read_features
from ...parameters.calibration import QUANTILES
from ...run import Inputs
from ..travel.setup import read_travel

_GIVEN = ("READY_MINUTES", "START_MINUTES", "MINUTES_PER_KM", "STANDARD_MINUTES")


def calibrate(inputs: Inputs) -> Calibration:
    if not (inputs.given("INCIDENTS") or inputs.given("ROUTES")):
        raise SitingError(
            tr("There is nothing to calibrate on. Give INCIDENTS with TIME_FIELD, or ROUTES with STANDARD_MINUTES.")
        )
    if inputs.given("INCIDENTS") and inputs.given("ROUTES"):
        inputs.job.warn(tr("ROUTES is not used, since the recorded INCIDENTS say more."))
    frame, stations, names = _stations(inputs)
    travel = read_travel(inputs, frame, stations)
    travel.check_stations(stations, names)
    given = Given(travel.model, travel.basis, *map(inputs.number, _GIVEN))
    if inputs.given("INCIDENTS"):
        incidents = _incidents(inputs, frame, names)
        return by_fit(given, stations, names, incidents, QUANTILES[inputs.choice("FIT_TO")], inputs.job)
    routes = read_features(inputs.required_layer("ROUTES"), frame, inputs.job, (LINE,))
    return by_rule(given, stations, routes.lines, inputs.job)


def _incidents(inputs: Inputs, frame: Frame, names: list[str]) -> Incidents:
    """Those that have a time, and name no station or a known one."""
    layer, job, unit = inputs.required_layer("INCIDENTS"), inputs.job, inputs.choice("TIME_UNIT")
    fields = {key: inputs.text(key) for key in ("TIME_FIELD", "STATION_FIELD", "READY_FIELD")}
    features = read_features(layer, frame, job, (POINT,), fields) if fields["TIME_FIELD"] else None
    if features is None or (times := features.field("TIME_FIELD")) is None:
        raise SitingError(tr("INCIDENTS is given without TIME_FIELD. Choose the field that holds the recorded times."))
    for column in features.columns.values():
        column[:] = [value.toString("H:mm:ss.zzz") if isinstance(value, QTime) else value for value in column]
    places = features.points.xy[features.points.first[np.unique(features.points.owner, return_index=True)[1]]]
    minutes, called, ready = usable_minutes(times, unit, str(layer), job), None, None
    usable = minutes > 0
    if stations := features.field("STATION_FIELD"):
        numbers, of_run = called_stations(stations, names, job)
        usable &= of_run < len(names)
        called = numbers, of_run[usable]
    if turnout := features.field("READY_FIELD"):
        ready = median_turnout(turnout, unit, float(np.nanmedian(minutes)), inputs.choice("TIME_BASIS"))
    return Incidents(places[usable], minutes[usable], called, ready)


def _stations(inputs: Inputs) -> tuple[Frame, np.ndarray, list[str]]:
    """Every record, however near another: the incidents may name any of them."""
    layer, name = inputs.required_layer("EXISTING"), inputs.text("EXISTING_ID_FIELD")
    if not name and inputs.given("INCIDENTS") and inputs.text("STATION_FIELD"):
        name = inputs.text("STATION_FIELD")
        if layer.source.fields().lookupField(name) < 0:
            text = tr("STATION_FIELD needs EXISTING_ID_FIELD. Choose the field of {layer} that holds the same names.")
            raise SitingError(text.format(layer=layer))
    features = load(layer, inputs.job, (POINT, POLYGON), {"EXISTING_ID_FIELD": name})
    frame = frame_around(inputs, features)
    features = in_frame(features, frame, inputs.job)
    places, owner = features.places(inputs.job)
    names = features.columns.get("EXISTING_ID_FIELD", features.ids.tolist())
    return frame, places, [as_text(names[at]) for at in owner]
