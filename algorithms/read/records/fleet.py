"""Today's vehicles, where DEMAND is a dispatch export that shows them."""

from __future__ import annotations

from itertools import compress

import numpy as np

from ....ant_siting.geometry import SpatialIndex
from ....ant_siting.inventory.vehicle_lists import shift_text
from ....ant_siting.model.fleet import NO_HOME, NO_VEHICLES, Fleet, as_kind
from ....ant_siting.parsing import Field, as_texts
from ....ant_siting.records.roster import NO_STATION, UNKNOWN_STATION, plain_signs
from ....ant_siting.records.runs import Runs
from ....ant_siting.records.vehicles import vehicles_of
from ....ant_siting.runtime import SitingError, some_of, tr
from ...spec import Spec, Task
from ...spec.tasks import SIMULATING
from ..sites.fleet import ROVING, FleetTable, is_roving


def only_type(spec: Spec, runs: Runs) -> str:
    """VEHICLE_TYPE, if the export has it. The others then play no part. Only a simulation takes it beside a table."""
    kind = as_kind(spec.demand.vehicle_type)
    return kind if kind in runs.kind.names and (spec.task in SIMULATING or not spec.standards.table) else ""


def recorded_fleet(spec: Spec, runs: Runs, aid: np.ndarray) -> FleetTable | None:
    """With each station named by its record's position. None if the records do not show who serves most calls."""
    job, layer = spec.job, runs.export.layer
    if spec.stations.units_field or not (runs.sign.names or runs.kind.names):
        return None
    seen = vehicles_of(runs)
    runs_now = np.array([not status for status in seen.status], bool)
    staffed = aid | np.isin(np.arange(len(runs.station_names)), seen.station[runs_now])
    stations = SpatialIndex(runs.station_places)
    is_known = staffed[stations.nearest(runs.export.places[runs.calls().kept], 1, job)[0]].mean() >= 0.5
    if not (is_known or (spec.simulates and runs.sign.names)):  # there the number of vehicles matters most
        return _one_at_each(spec, runs)
    only = "" if spec.aims.routes or spec.aims.area_minutes else only_type(spec, runs)  # those take any vehicle
    counts = np.array([only in ("", kind) for kind in seen.kind], bool)
    # The other types move and close with their stations, and cost money.
    has_changes = bool(spec.plans.proposed or spec.money.table) or spec.task is Task.RANK
    keeps_all = not spec.simulates or (has_changes and spec.task is not Task.PLACE)
    usable = runs_now & (seen.station >= NO_STATION)
    listed = np.flatnonzero(usable & (counts | (keeps_all & (seen.station >= 0)))).tolist()
    if not (seen.station[usable & counts] >= 0).any() and not ((usable & counts).any() and spec.simulates):
        text = tr("No vehicle of the type {kind} has a station that {layer} shows. Give FLEET with a column call_sign.")
        raise SitingError(text.format(kind=only, layer=layer))
    columns = (
        [None if seen.station[at] < 0 else str(seen.station[at]) for at in listed],
        [seen.kind[at] for at in listed],
        seen.crew[listed].tolist(),
        [shift_text(seen.on_duty[at]) for at in listed],
    )
    text = tr(
        "The fleet is taken from {layer}: {count:,} vehicle(s) of the types {types}. A review writes it as a table, "
        "which you can correct and give as FLEET."
    )
    job.info(text.format(layer=layer, count=len(listed), types=some_of(sorted(set(columns[1]) - {""})) or tr("none")))
    if idle := some_of(seen.sign[at] or seen.kind[at] for at in np.flatnonzero(counts & ~runs_now)):
        job.info(tr("These hardly run, or have long stopped, and are not in it: {names}.").format(names=idle))
    if is_known and not staffed.all():
        text = tr("{layer} shows no vehicle of {names}, so these stations have none. If that is wrong, give FLEET.")
        job.warn(text.format(layer=layer, names=some_of(compress(runs.station_names, ~staffed))))
    station, kind, crew, shift = (Field(cells, layer) for cells in columns)
    return FleetTable(station, kind, crew, shift, "", None, Field([seen.sign[at] for at in listed], layer))


def _one_at_each(spec: Spec, runs: Runs) -> FleetTable | None:
    """Any station may be taken to have the service's commonest type, but not its rarer ones."""
    kind, layer = as_kind(spec.demand.vehicle_type), runs.export.layer
    is_usual = kind in runs.kind.names and (
        kind in ("engine", "pump") or np.bincount(runs.kind.code + 1)[1:].argmax() == runs.kind.names.index(kind)
    )
    if runs.sign.names or is_usual:
        text = tr("{layer} does not show which station most vehicles belong to, so each is taken to have one vehicle.")
        spec.job.warn(f"{text.format(layer=layer)} {tr('Give STATION_FIELD, or FLEET with a column call_sign.')}")
    count = len(runs.station_names)
    table = FleetTable(Field(list(range(count)), layer), Field([kind] * count, layer), None, None, "", None)
    return table if is_usual else None


def with_rovers(spec: Spec, table: FleetTable, runs: Runs | None, names: list[str]) -> tuple[FleetTable, Fleet]:
    """Less the vehicles that have no station; and those, if they are simulated as working from posts.

    `names` are the stations' in the table.
    """
    stations = as_texts(table.station.values)
    signs = as_texts(table.sign.values) if table.sign else [""] * len(stations)
    # A lone blank may be a merged cell, which is refused.
    roving = [
        at
        for at, (station, sign) in enumerate(zip(stations, signs))
        if is_roving(station) and station not in filter(None, names) and (sign or station or not any(stations))
    ]
    if not roving:
        return table, NO_VEHICLES
    housed = table.take(sorted(set(range(len(signs))) - set(roving)))
    if spec.simulates:
        return housed, _from_posts(spec, table.take(roving), runs)
    text = tr("{count:,} vehicle(s) have no station, and give no cover: {names}. FLEET can give them one.")
    if spec.task is Task.RANK:
        text += " " + tr("In a simulation they work from posts.")
    kinds = {as_kind(kind) for kind in as_texts([table.kind.values[at] for at in roving])} if table.kind else set()
    matters = not spec.demand.vehicle_type or as_kind(spec.demand.vehicle_type) in kinds
    (spec.job.warn if matters else spec.job.info)(
        text.format(count=len(roving), names=some_of(signs[at] for at in roving))
    )
    return housed, NO_VEHICLES


def _from_posts(spec: Spec, table: FleetTable, runs: Runs | None) -> Fleet:
    """Without those of a station that is missing, whose runs the others take."""
    if runs and table.sign:
        missing = set(compress(plain_signs(runs.sign.names), runs.sign.commonest(runs.station) == UNKNOWN_STATION))
        table = table.take(
            [at for at, sign in enumerate(plain_signs(as_texts(table.sign.values))) if sign not in missing]
        )
    if count := len(table.station.values):
        spec.job.info(tr("{count:,} vehicle(s) have no station, and work from posts.").format(count=count))
    if count and not spec.stations.fleet:
        text = tr(
            "Each call sign with no station counts as on duty unless its runs plainly show a shift. If fewer than "
            "{count:,} are out at a time, that flatters: give FLEET with their shifts."
        )
        spec.job.warn(text.format(count=count))
        spec.job.caution(tr("The shifts of the vehicles with no station are guessed, so too many may be on duty."))
    fleet = table._replace(station=Field([ROVING] * count, table.station.where)).as_fleet(
        [[ROVING]], spec.stations.crew
    )
    return fleet._replace(site=np.full(count, NO_HOME, np.int64))
