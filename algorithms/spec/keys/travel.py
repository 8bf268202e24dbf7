"""The keys for how vehicles travel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from qgis.core import QgsRasterLayer

from ...host import File, Input, Layer, Text
from ..tasks import EVERY, PLANNING, SCORING, SEARCHING, Task
from .declare import choice, field, file, integer, number, raster, source, text
from .kinds import LINES, POLYGONS, TABLE

_table_field = partial(field, of="MATRIX")


@dataclass(frozen=True)
class TravelSpec:
    """How long a trip takes, on any travel model."""

    HEADING = "Travel times"
    TASKS = EVERY

    calibration: File = file(
        "CALIBRATION",
        "Calibration",
        "The file from 'Calibrate response times'. Demand then counts by its chance of being reached in time. It "
        "replaces READY_MINUTES, START_MINUTES, MINUTES_PER_KM and SPEED_FACTOR.",
        "JSON files (*.json)",
        tasks=PLANNING,
    )
    scatter: float = number(
        "SCATTER",
        "Scatter of the times (0 is none)",
        "Without a calibration: the standard deviation of log time around the modelled time. 0.3 is a rule of thumb. "
        "At 0 every trip takes just its modelled time, which flatters.",
        0.0,
        most=1,
        tasks=PLANNING,
    )
    hours: Text = text(
        "HOURS",
        "Hours to plan for",
        "For a calibration's times and FLEET's shifts: such as 22-6 or Mon-Fri 8-18. Left empty, all. A simulation "
        "runs through all hours, but counts only the calls of these.",
        tasks=PLANNING,
    )
    time_basis: str = choice(
        "TIME_BASIS",
        "Times and targets count",
        "response counts readiness and travel; travel counts travel only, as NFPA 1710's 4 minutes do. A published "
        "standard and the goal survival keep their own clocks.",
        {"response": "The whole response", "travel": "Travel only"},
    )
    ready_minutes: float = number(
        "READY_MINUTES",
        "Readiness time (minutes)",
        "From the alarm until the vehicle leaves. It counts if TIME_BASIS is response, and for survival.",
        1.0,
        tasks=EVERY & ~Task.REVIEW,
    )
    minutes_per_km: float = number(
        "MINUTES_PER_KM",
        "Travel time per straight km (minutes)",
        "The default is about 45 km/h as the crow flies; calibrateresponse finds your own. On roads it prices only "
        "the legs to and from the road.",
        1.32,
    )
    start_minutes: float = number(
        "START_MINUTES",
        "Fixed part of each trip (minutes)",
        "Pulling out, speeding up and stopping: a fit's intercept, or ISO's 0.65. It counts as travel.",
        0.0,
        tasks=EVERY & ~Task.REVIEW,
    )
    barriers: Input[Layer] = source(
        "BARRIERS",
        "Barriers",
        "Lines or polygons that nothing crosses: a flood, a closed bridge, a railway. They cut roads, the legs off "
        "the road and a friction surface, and block straight trips.",
        [LINES, POLYGONS],
    )
    slow_zones: Input[Layer] = source(
        "SLOW_ZONES", "Slow zones", "The time spent inside is multiplied by SLOW_FIELD.", [POLYGONS]
    )
    slow_field: Text = field(
        "SLOW_FIELD",
        "Slow zones: factor on the time",
        "At 2 the time inside is doubled. Where zones overlap, the greatest counts.",
        "SLOW_ZONES",
    )
    friction: Input[QgsRasterLayer] = raster(
        "FRICTION",
        "Friction surface",
        "Minutes per km, or FRICTION_UNIT, to travel over where there is no road data. No-data is a barrier.",
    )
    friction_band: int = integer("FRICTION_BAND", "Band of the friction surface", "Needed if it has several.", 0)
    friction_unit: str = choice(
        "FRICTION_UNIT",
        "Unit of the friction surface",
        "auto takes minutes per km, and stops if the values are unlikely in that unit.",
        {
            "auto": "Minutes per km, if the values are likely",
            "minutes_per_km": "Minutes per km",
            "minutes_per_metre": "Minutes per metre",
            "kmh": "Kilometres an hour",
            "mph": "Miles an hour",
        },
    )
    friction_cell: float = number(
        "FRICTION_CELL",
        "Cell size of the friction surface (metres)",
        "0 follows the raster's pixels. Larger cells route more quickly, but may lose thin barriers and roads.",
        0.0,
    )
    handling_minutes: float | None = number(
        "HANDLING_MINUTES",
        "Call handling (minutes)",
        "From the call to the alarm, where a calibration does not know it. Left empty, an export's own. A standard "
        "from the call adds it, as do the goal survival and a simulation's own target. A standard from the alarm takes "
        "it off times from the call. With a travel table, give all the minutes that pass before its times start.",
        None,
        most=30,
        tasks=PLANNING,
    )


@dataclass(frozen=True)
class MatrixSpec:
    """A travel table from another routing tool, in place of layers."""

    HEADING = "Travel table"
    TASKS = SCORING

    table: Input[Layer] = source(
        "MATRIX",
        "Travel table",
        "A row for each pair of site and demand, as QNEAT3, ORS Tools and Valhalla write them, or a column for each "
        "site. A pair that is missing or has no cost is unreachable.",
        [TABLE],
        tasks=PLANNING,
    )
    layout: str = choice(
        "MATRIX_LAYOUT",
        "Table: layout",
        "long: a row for each pair. wide: a row for each demand, and a column of costs for each site, named by its "
        "heading.",
        {"long": "A row for each pair", "wide": "A column for each site"},
    )
    site_field: Text = _table_field(
        "SITE_FIELD",
        "Table: site id",
        "Where the trip starts. Leave it empty for a wide table, or one of QNEAT3, ORS Tools or Valhalla.",
    )
    demand_id_field: Text = _table_field(
        "DEMAND_ID_FIELD",
        "Table: demand id",
        "Where the trip ends. It may stay empty for a table of QNEAT3, ORS Tools or Valhalla.",
    )
    cost_field: Text = _table_field(
        "COST_FIELD",
        "Table: time or distance",
        "The cost of the trip, in any unit. Nothing is added to it. Leave it empty for a wide table. Left empty for "
        "QNEAT3, it is the total cost, and for ORS Tools and Valhalla the duration.",
    )
    unreachable_values: Text = text(
        "UNREACHABLE_VALUES",
        "Table: costs that mean no route",
        "Separated by commas, as in 0,86400. Plain marks such as -1 and 99999 need not be listed. The word none says "
        "that all other costs are real.",
    )
    weight_field: Text = _table_field(
        "WEIGHT_FIELD",
        "Table: demand weight",
        "A count such as residents, taken once for each demand id. Left empty, each id counts 1.",
    )
    cutoff: float | None = number(
        "CUTOFF",
        "Table: target (in the unit of the cost)",
        "Demand reached at this cost or less is covered. A goal of lowering a time only reports on it.",
        None,
    )
    existing_ids: Text = text(
        "EXISTING_IDS",
        "Table: ids of the existing stations",
        "The site ids that are stations today, separated by commas.",
    )
    fixed_ids: Text = text(
        "FIXED_IDS",
        "Table: ids of the stations that must stay",
        "These never move or close.",
        tasks=SEARCHING | Task.RANK,
    )
    existing_units: Text = text(
        "EXISTING_UNITS",
        "Table: vehicles of the existing stations",
        "As in 03=2,07=3. A station that is not named has one, and a station with 0 does not respond.",
    )
    cost_unit: Text = text(
        "COST_UNIT",
        "Table: unit of the cost",
        "Such as min or m, for both the costs and the target. It converts neither.",
    )
    existing_field: Text = field(
        "EXISTING_FIELD",
        "Candidates: is an existing station",
        "1, true or yes marks a site of the table that is a station today.",
        "CANDIDATES",
    )
