"""The keys for stations: today's, the places for new ones, and the user's own plans."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from qgis.core import QgsRasterLayer

from ....ant_siting.model.costs import DISCOUNT_RATE, YEARS
from ....ant_siting.model.fleet import CREW
from ...host import Input, Layer, Text
from ..tasks import EVERY, PLANNING, PRICING, SCORING, SEARCHING, Task
from .declare import band, field, integer, number, raster, source, table, text
from .kinds import POINTS, POLYGONS, TABLE, Rows

VEHICLE_COLUMNS = ("type", "shift", "vehicles")
_plan_field = partial(field, of="PROPOSED")
_station_field = partial(field, of="EXISTING")
_fleet_field = partial(field, of="FLEET", tasks=EVERY)


@dataclass(frozen=True)
class PlansSpec:
    """The plans that the user gives, to be scored or simulated."""

    HEADING = "Plans"
    TASKS = PLANNING

    proposed: Input[Layer] = source(
        "PROPOSED",
        "Proposed sites",
        "Stations to add, as points or parcels. They stay exactly where they are. With ACTION_FIELD, a row may also "
        "move, close or staff a station, or be a barrier. With a travel table they are its sites' ids.",
        [TABLE],
    )
    plan_field: Text = _plan_field(
        "PLAN_FIELD", "Proposed sites: plan", "Splits the proposed sites into plans, which are scored side by side."
    )
    action_field: Text = _plan_field(
        "ACTION_FIELD",
        "Proposed sites: action",
        "What each row does in its own plan: add a station (also where it is empty), move one there, close or staff "
        "the one that it stands on, or be a barrier.",
    )
    moved_from_field: Text = _plan_field(
        "MOVED_FROM_FIELD",
        "Proposed sites: station that moves here",
        "Its name or number in a field of EXISTING. It leaves its old place, and brings its vehicles, crews and "
        "shifts. Where this is empty, the site is a new station.",
    )
    barrier_radius_field: Text = _plan_field(
        "BARRIER_RADIUS_FIELD",
        "Proposed sites: radius of a barrier (m)",
        "Nothing comes this near to a row whose action is barrier. A point needs it; it widens any other shape.",
    )
    units_field: Text = _plan_field(
        "PROPOSED_UNITS_FIELD", "Proposed sites: vehicles", "How many each has. Where it is empty, as a new station."
    )
    types_field: Text = _plan_field(
        "PROPOSED_TYPES_FIELD",
        "Proposed sites: types of vehicle",
        "All that it has, with any crew and shift, as in engine(4), ambulance(2, 7-19). Or only what changes, as in "
        "add ladder(3), remove engine.",
    )
    closed: Input[Layer] = source(
        "CLOSED",
        "Stations to close",
        "Some of the existing stations, such as a selection of that layer. They close in every plan.",
        [TABLE],
    )
    id_field: Text = _plan_field(
        "PROPOSED_ID_FIELD",
        "Proposed sites: id",
        "What a site is called in the report, such as its parcel number. Left empty, a field is guessed.",
    )


@dataclass(frozen=True)
class SitesSpec:
    """The study area, where new stations may go, and how many may change."""

    HEADING = "Area and sites"
    TASKS = PLANNING

    area: Input[Layer] = source(
        "AREA",
        "Study area",
        "Polygons of where sites may go and of the land to cover. Demand outside them is left out. It may stay empty "
        "when candidate sites are given, or roads and stations: sites are then sought beside the roads.",
        [POLYGONS],
    )
    area_remove: Input[Layer] = source(
        "AREA_REMOVE",
        "Water and the like, to take out of the area",
        "Polygons that are neither a site nor land to cover. Other demand in them still counts.",
        [POLYGONS],
    )
    count: int = integer(
        "COUNT", "Number of new sites", "It may be 0 when stations move or close.", 6, tasks=SEARCHING & ~Task.COUNT
    )
    movable: int = integer(
        "MOVABLE",
        "Existing stations that may move",
        "Up to this many stations move to a new site, where that gives a better plan.",
        0,
        tasks=SEARCHING | Task.PLACE,
    )
    close: int = integer(
        "CLOSE",
        "Existing stations that must close",
        "This many stations close: those whose loss does the least harm.",
        0,
        tasks=SEARCHING | Task.PLACE,
    )
    candidates: Input[Layer] = source(
        "CANDIDATES",
        "Candidate sites or parcels",
        "Choose among these instead of the cells of a grid, or of all the sites of a travel table. A parcel stands "
        "for a point inside it. Their attributes come through to the output.",
        [POINTS, POLYGONS],
        tasks=SCORING | Task.PLACE,
    )
    exclude: Input[Layer] = source(
        "EXCLUDE",
        "No building here",
        "No site is put in these polygons. Demand there still counts.",
        [POLYGONS],
        tasks=SCORING | Task.PLACE,
    )
    exclude_raster: Input[QgsRasterLayer] = raster(
        "EXCLUDE_RASTER",
        "No building here, as a raster",
        "No site is put on a pixel other than 0. No-data bars nothing. Demand there still counts.",
        tasks=SCORING | Task.PLACE,
    )
    exclude_band: int = band("EXCLUDE_BAND", "No building here: band", "EXCLUDE_RASTER")
    id_field: Text = field(
        "CANDIDATE_ID_FIELD",
        "Candidates: id",
        "What a site is called in the report, such as its parcel number. Left empty, a field is guessed. With a "
        "travel table it holds the table's site ids, and left empty it is the one named like SITE_FIELD.",
        "CANDIDATES",
    )
    cost_field: Text = field(
        "SITE_COST_FIELD",
        "Candidates: price",
        "What each site costs, in the unit of COST_TABLE and the phases' budgets. It is added to a plan's capital.",
        "CANDIDATES PROPOSED",
        tasks=PRICING,
    )


@dataclass(frozen=True)
class StationsSpec:
    """Today's stations and vehicles, and the vehicles that a new station gets."""

    HEADING = "Stations and vehicles"
    TASKS = PLANNING

    existing: Input[Layer] = source(
        "EXISTING",
        "Existing stations",
        "Today's stations, as points or building outlines. Those outside the study area still serve it. Records "
        "within 50 m of each other are one station.",
        [POINTS, POLYGONS],
        tasks=EVERY,
    )
    id_field: Text = field(
        "EXISTING_ID_FIELD",
        "Existing stations: name",
        "What a station is called in other tables and in the outputs. Left empty, it is the field that holds FLEET's "
        "or STATION_FIELD's names, or else the feature id.",
        "EXISTING",
        tasks=EVERY,
    )
    units_field: Text = _station_field(
        "UNITS_FIELD",
        "Existing stations: vehicles",
        "A station's number of vehicles. One with 0 does not respond. Left empty, each has one.",
    )
    ready_field: Text = field(
        "STATION_READY_FIELD",
        "Existing stations: readiness time (minutes)",
        "A station's own turnout, as for volunteers. Where it is empty, the station takes the usual one.",
        "EXISTING",
        tasks=EVERY & ~Task.REVIEW,
    )
    fixed_field: Text = field(
        "FIXED_FIELD",
        "Existing stations: must stay",
        "Stations with 1, true or yes in this field are neither moved nor closed.",
        "EXISTING",
        tasks=SEARCHING | Task.RANK,
    )
    aid: Input[Layer] = source(
        "AID",
        "Neighbours' stations that give aid",
        "A layer of their own, or a selection of the existing stations. They respond like your own, but are never "
        "moved, closed or paid for, and the results show their aid apart.",
        [POINTS, POLYGONS],
        tasks=EVERY,
    )
    fleet: Input[Layer] = source(
        "FLEET",
        "Today's vehicles",
        "A table with a row for each vehicle: its station, type, crew and shift, and any call_sign. It replaces "
        "UNITS_FIELD. A simulation also takes an on-call crew's turnout and available, and the station 'roving'.",
        [TABLE],
        tasks=EVERY,
    )
    fleet_station_field: Text = _fleet_field(
        "FLEET_STATION_FIELD", "Vehicles: station", "As the stations are named. Left empty, 'station'."
    )
    fleet_type_field: Text = _fleet_field(
        "FLEET_TYPE_FIELD", "Vehicles: type", "Such as engine or ladder. Left empty, any field 'type'."
    )
    fleet_crew_field: Text = _fleet_field(
        "FLEET_CREW_FIELD", "Vehicles: crew", "The people on board. Left empty, any field 'crew'."
    )
    fleet_shift_field: Text = _fleet_field(
        "FLEET_SHIFT_FIELD",
        "Vehicles: shift",
        "Such as 7-19 or Mon-Fri 8-18; a blank is always. Left empty, any field 'shift'.",
    )
    fleet_count_field: Text = _fleet_field(
        "FLEET_COUNT_FIELD",
        "Vehicles: how many",
        "Where a row stands for several. Left empty, any field such as 'count' or 'quantity'.",
    )
    crew: int = integer("CREW", "People per vehicle", "Where nothing else says.", CREW, least=1, most=100, tasks=EVERY)
    new_units: int = integer(
        "NEW_UNITS",
        "Vehicles at a new station",
        "Of each type that an objective names. A moved station keeps its own.",
        1,
        least=1,
        most=100,
        tasks=SCORING | Task.SIMULATE,
    )
    new_types: Text = text(
        "NEW_TYPES",
        "Types of vehicle at a new station",
        "In place of NEW_UNITS. 'engine, ladder(3):1' gives each an engine, and one a ladder with a crew of 3.",
        tasks=SCORING | Task.SIMULATE,
    )
    max_units: int | None = integer(
        "MAX_UNITS",
        "Most vehicles at one station",
        "Of all types and shifts together. Left empty, there is no limit.",
        None,
        least=1,
        tasks=Task.PLACE,
    )
    vehicle_table: Rows = table(
        "VEHICLE_TABLE",
        "Vehicles to place",
        "In place of today's fleet: a row for each type and shift, with its number of vehicles. A shift is such as "
        "7-19 or Mon-Fri 8-18; left empty, it is around the clock.",
        VEHICLE_COLUMNS,
        tasks=Task.PLACE,
    )


@dataclass(frozen=True)
class MoneySpec:
    """What stations and vehicles cost."""

    HEADING = "Money"
    TASKS = PRICING

    table: Input[Layer] = source(
        "COST_TABLE",
        "Costs",
        "A table with the columns item, capital and yearly. An item is station, move, or a type of vehicle with its "
        "crew; vehicle stands for any type that has no row. Each plan then has a price.",
        [TABLE],
    )
    budget: float | None = number(
        "YEARLY_BUDGET",
        "Budget a year",
        "Asks for the best package of options whose cost a year, less its savings, is within this. "
        "0 asks for what savings alone can pay for.",
        None,
        tasks=Task.RANK,
    )
    years: int = integer(
        "YEARS", "Costs: years", "Capital is spread over this many, as an annuity.", YEARS, least=1, most=200
    )
    rate: float = number(
        "DISCOUNT_RATE", "Costs: discount rate", "The annuity's interest a year. Write 3% as 0.03.", DISCOUNT_RATE
    )


@dataclass(frozen=True)
class CapacitySpec:
    """How much demand a station can take."""

    HEADING = "Capacity"
    TASKS = PLANNING

    limit: float | None = number(
        "CAPACITY",
        "Capacity of a station",
        "The most load that one station can take, such as residents or calls a year. Each piece of demand then goes "
        "whole to one station, which need not be the nearest. For the goals coverage and mean. "
        "Left empty, there is no limit.",
        None,
    )
    load_field: Text = field(
        "LOAD_FIELD",
        "Capacity: load of each demand",
        "What a piece of demand takes of a station's capacity. Left empty, its weight.",
        "DEMAND MATRIX",
    )
    # Text, since a field's widget follows one layer and this one may be in several.
    field: Text = text(
        "CAPACITY_FIELD",
        "Capacity: name of its field",
        "Each station's own capacity: a field of the existing stations, of the candidate or proposed sites, or of a "
        "long travel table. Where it is missing or empty, CAPACITY holds.",
    )
