"""FLEET as a row for each vehicle, however its table is laid out; and the vehicles of new stations."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import filterfalse, islice
from typing import Any, NamedTuple

import numpy as np

from ....ant_siting.inventory.fleet_columns import CALL_SIGN, MOST_ALIKE, column_for, columns_of_types, count_column
from ....ant_siting.inventory.on_call import on_call_columns, with_on_call
from ....ant_siting.inventory.vehicle_lists import (
    MOST_VEHICLES,
    as_fleet,
    as_shift,
    as_vehicles,
    new_vehicles,
)
from ....ant_siting.model import Fleet, Stations, Vehicle
from ....ant_siting.model.fleet import as_kind, with_shifts_joined
from ....ant_siting.objectives import Objective
from ....ant_siting.parsing import Field, as_numbers, as_text, as_texts, is_total, named_like
from ....ant_siting.parsing.station_names import Mentions
from ....ant_siting.runtime import Job, SitingError, folded, named, some_of, tr
from ...gis import whole_rows
from ...host import Layer, NoField, Text
from ...spec import Spec
from ...spec.tasks import RECORDED, SIMULATING, Task

# OUTPUT_FLEET also lists the vehicles that its plan takes away.
_NOT_RUNNING = re.compile(r"removed|retired|decommissioned|disposed|sold|inactive|out of service|reserve|spare")
ROVING = "roving"  # in place of a station
_NO_STATION = re.compile(rf"|{ROVING}|rover|none|mobile|posts?|no station")


def is_roving(station: str) -> bool:
    """Whether FLEET's cell for a vehicle's station says that it has none."""
    return bool(_NO_STATION.fullmatch(folded(station)))


def with_fleet(spec: Spec, stations: Stations, names: Sequence[Sequence[str]], table: FleetTable | None) -> Stations:
    """With the vehicles of FLEET's `table`, or else with CREW on their own. A station has several `names`."""
    # In a simulation each vehicle keeps its own shift.
    hours = np.zeros(1, bool) if spec.simulates else as_shift(spec.travel.hours, named("HOURS"))
    if table is None:
        fleet = stations.fleet._replace(crew=np.full(len(stations.fleet.site), spec.stations.crew, np.int64))
        return Stations(stations.places, fixed=stations.fixed, fleet=fleet, hours=hours, aid=stations.aid)
    if not spec.simulates and spec.task not in RECORDED and (table.turnout or table.available):
        text = tr(
            "Only a simulation counts FLEET's turnout and available. Elsewhere its on-call crews are always there, "
            "and turn out as their stations do: give those times as STATION_READY_FIELD."
        )
        spec.job.warn(text)
    if spec.task not in SIMULATING | Task.RANK:
        table = table._replace(turnout=None, available=None)
    fleet = table.as_fleet(names, spec.stations.crew)
    stations = Stations(stations.places, fixed=stations.fixed, fleet=fleet, hours=hours, aid=stations.aid)
    joined = with_shifts_joined(fleet)
    kind = "" if spec.standards.table else as_kind(spec.demand.vehicle_type)
    if part_time := np.count_nonzero(
        ~joined.on_duty[:, stations.hours].all(axis=1) & ((joined.kind == kind) | (not kind))
    ):
        text = tr(
            "{layer}: {count:,} vehicle(s) are off duty for some of the hours that are planned for, so only a "
            "simulation counts them. HOURS plans for a part of the week, such as Mon-Fri 8-18."
        )
        spec.job.warn(text.format(layer=spec.stations.fleet.get() or table.station.where, count=part_time))
    return stations


def read_new_vehicles(spec: Spec, stations: Stations, objectives: Sequence[Objective]) -> tuple[Vehicle, ...]:
    """Those that a new station gets."""
    wanted = {objective.vehicle for objective in objectives} - {""}
    listed = as_vehicles(spec.stations.new_types, spec.stations.crew, named("NEW_TYPES"))
    known = {*stations.fleet.kind, *(one.kind for one in listed)}
    for one in (one for one in objectives if known and one.is_required and one.vehicle not in {"", *known}):
        text = tr("STANDARDS_TABLE, row '{name}': no vehicle has the type '{kind}'. FLEET and NEW_TYPES have: {known}.")
        raise SitingError(
            text.format(name=one.name, kind=one.vehicle, known=some_of(sorted(known - {""})) or tr("none"))
        )
    return new_vehicles(listed, spec.stations.new_units, spec.stations.crew, wanted, stations, spec.job)


class FleetTable(NamedTuple):
    """Columns with an entry for each vehicle."""

    station: Field
    kind: Field | None
    crew: Field | None
    shift: Field | None
    heading: str  # of the stations' column
    places: dict[str, bytes] | None  # where OUTPUT_FLEET has each station's vehicles, as WKB
    sign: Field | None = None
    turnout: Field | None = None  # these two are of on-call crews
    available: Field | None = None

    def as_fleet(self, names: Sequence[Sequence[str]], crew: int) -> Fleet:
        """`names` has each station's names, and `crew` is the usual one."""
        fleet = as_fleet(self.station, self.kind, self.crew, self.shift, names, crew)
        own = self.take([at for at, name in enumerate(as_texts(self.station.values)) if name])  # the others are blank
        return with_on_call(fleet, own.turnout, own.available)

    @property
    def mentions(self) -> Mentions:
        """The stations that it names."""
        return Mentions(
            sorted(set(filterfalse(is_roving, as_texts(self.station.values)))), self.heading, self.station.where
        )

    def apart(self, names: Collection[str]) -> tuple[FleetTable, FleetTable]:
        """Its vehicles at other stations than these, and those at these."""
        is_there = np.array([name in names for name in as_texts(self.station.values)])
        return self.take(np.flatnonzero(~is_there).tolist()), self.take(np.flatnonzero(is_there).tolist())

    def take(self, rows: Sequence[int]) -> FleetTable:
        """Some of its vehicles."""
        fields = {name: one for name, one in self._asdict().items() if isinstance(one, Field)}
        taken: dict[str, Any] = {
            name: Field([one.values[at] for at in rows], one.where) for name, one in fields.items()
        }
        return self._replace(**taken)


def read_fleet_table(spec: Spec) -> FleetTable | None:
    """A column that no setting names is known by its heading or by what it holds."""
    stations = spec.stations
    layer = spec.stations.fleet.get()
    if layer is None:
        return None
    chosen = {
        "station": stations.fleet_station_field,
        "type": stations.fleet_type_field,
        "crew": stations.fleet_crew_field,
        "shift": stations.fleet_shift_field,
        "count": stations.fleet_count_field,
    }
    spare, read, places = _columns(layer, chosen, spec.job)
    columns = {role: spare.pop(heading) if heading in spare else [] for role, heading in read.items()}
    if not all(columns.values()):
        raise SitingError(tr("{layer}: two of its settings name one field. Give each its own.").format(layer=layer))
    by_heading = dict(zip(["sign"], named_like(CALL_SIGN, spare))) | on_call_columns(spare)
    for role, found in by_heading.items():
        chosen[role], read[role], columns[role] = Text("", "FLEET"), found, spare.pop(found)
    typed = {} if "count" in read or chosen["type"] else columns_of_types(spare, "type" in read)
    by_type = {heading: kind for heading, (kind, _) in typed.items()}
    counts = {heading: cells for heading, (_, cells) in typed.items()}
    spare = {heading: cells for heading, cells in spare.items() if heading not in typed}
    for role in ("crew", "shift") if by_type else ("crew", "shift", "type"):
        if role not in read and (heading := column_for(role, spare, str(layer), named(chosen[role].key))) is not None:
            read[role] = heading
            columns[role] = spare.pop(heading)
    if "count" in read:
        counts = {read.pop("count"): columns.pop("count")}
    elif not by_type:
        names = as_texts(columns["station"])
        kinds = as_texts(columns.get("type", [""] * len(names)))
        if (heading := count_column(spare, names, kinds, str(layer), named(chosen["count"].key))) is not None:
            counts = {heading: spare[heading]}
    text = tr("{layer}: the fields read are {names}.")
    spec.job.info(text.format(layer=layer, names=some_of([*read.values(), *counts])))
    fields = {role: Field(columns[role], layer.naming(heading, chosen[role].key)) for role, heading in read.items()}
    if counts:
        fields = _repeated(layer, fields, counts, by_type)
    kind, crew, shift = map(fields.get, ("type", "crew", "shift"))
    return FleetTable(
        fields["station"],
        kind,
        crew,
        shift,
        read["station"],
        places,
        *map(fields.get, ("sign", "turnout", "available")),
    )


def _columns(
    layer: Layer, chosen: dict[str, Text], job: Job
) -> tuple[dict[str, list[Any]], dict[str, str], dict[str, bytes] | None]:
    """The vehicles' cells by heading; the heading of each role that a setting or its own name gives; and any places."""
    roles = [role for role, name in chosen.items() if role == "station" or name or layer.find(role) >= 0]
    names = [Text(chosen[role] or role, chosen[role].key) for role in roles]
    is_result = layer.find("worth") >= 0 and all(layer.find(name) >= 0 for name in names)
    try:
        sheet = whole_rows(layer, job, names, placed=is_result)
    except NoField as error:
        if error.key != names[0].key or chosen["station"]:
            raise
        text = tr("{layer} has no field 'station', but {names}. Choose FLEET_STATION_FIELD, or put the headings first.")
        raise SitingError(text.format(layer=layer, names=some_of(layer.source.fields().names()))) from None
    plain = [folded(one) for one in sheet.headings]
    rows = [[*row, *[None] * (len(plain) - len(row))] for row in islice(sheet.rows, MOST_VEHICLES + 1)]
    _check_size(layer, len(rows))
    at = {role: plain.index(role) for role in chosen if role in plain and plain.index(role) not in sheet.named}
    at |= dict(zip(roles, sheet.named))
    states = [plain.index(name) for name in ("change", "status") if name in plain]
    kept = [row for row in rows if not any(_NOT_RUNNING.fullmatch(folded(as_text(row[index]))) for index in states)]
    if len(kept) < len(rows):
        text = tr("{layer}: {count:,} vehicle(s) whose 'change' or 'status' says that they do not run do not count.")
        job.info(text.format(layer=layer, count=len(rows) - len(kept)))
    vehicles = [row for row in kept if not _adds_up(row, at)]
    if len(vehicles) < len(kept):
        text = tr("{layer}: {count:,} row(s) of totals are left out.")
        job.info(text.format(layer=layer, count=len(kept) - len(vehicles)))
    _check_size(layer, len(vehicles))
    times = Counter(plain)
    headings = [one if times[folded(one)] == 1 else f"{one} ({place})" for place, one in enumerate(sheet.headings, 1)]
    columns = {heading: [row[index] for row in vehicles] for index, heading in enumerate(headings)}
    places = {as_text(row[at["station"]]): row[-1] for row in rows if row[-1]} if is_result else None
    return columns, {role: headings[at[role]] for role in chosen if role in at}, places


def _adds_up(row: list[Any], at: dict[str, int]) -> bool:
    """A pivot table calls a station's own sum 'Harbour Total'."""
    station, kind = as_text(row[at["station"]]), as_text(row[at["type"]]) if "type" in at else ""
    return is_total(kind) or is_total(station) or (not kind and station.casefold().endswith(" total"))


def _repeated(
    layer: Layer, fields: dict[str, Field], counts: dict[str, list[Any]], by_type: dict[str, str]
) -> dict[str, Field]:
    """Each row as many times as its `counts` say. `by_type` has the type of each of those columns, if they have one."""
    rows, kinds = list[int](), list[str]()
    for heading, cells in counts.items():
        where = layer.naming(heading, "FLEET_COUNT_FIELD")
        times = as_numbers(cells, where)
        gaps = [name for name, count in zip(as_texts(fields["station"].values), times) if name and np.isnan(count)]
        if gaps and not by_type and (times == 1).any():  # else a blank is how the table writes 1
            text = tr("{field} is empty for {names}. Give the number of vehicles, or 0 for none.")
            raise SitingError(text.format(field=where, names=some_of(gaps)))
        times = np.nan_to_num(times, nan=0 if by_type else 1)
        if (wrong := (times < 0) | (times > MOST_ALIKE) | (times % 1 != 0)).any():
            text = tr("{field} holds {value:g}. Give each row's vehicles as a whole number from 0 to {most}.")
            raise SitingError(text.format(field=where, value=times[wrong][0], most=MOST_ALIKE))
        rows += np.repeat(np.arange(len(times)), times.astype(np.int64)).tolist()
        kinds += [by_type.get(heading, "")] * int(times.sum())
    _check_size(layer, len(rows))
    fields = {role: field._replace(values=[field.values[row] for row in rows]) for role, field in fields.items()}
    return fields | {"type": Field(kinds, str(layer))} if by_type else fields


def _check_size(layer: Layer, vehicles: int) -> None:
    if not 0 < vehicles <= MOST_VEHICLES:
        text = tr("{layer} must have a row for each vehicle, from 1 to {most:,}. Check that it is the right table.")
        raise SitingError(text.format(layer=layer, most=MOST_VEHICLES))
