"""The one table of what works with what.

The tools' parameters, the dialogs' hiding, the refusals, the filling from a study and docs/works-together.md all follow
from it, through applying.py. To let a tool take a feature, delete the row that says it cannot.

A side of a rule is a list of conditions, of which any may hold: `KEY` for a key that is not at its default, `KEY=a|b`
for one of these values, and `KEY>0`. The order counts: what one rule rules out is empty for those below it. Causes are
translated when they are shown.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, Callable, NamedTuple

from ...ant_siting.objectives import goals_for
from .catalogue import keys_in
from .keys.ambulances import AmbulancesSpec
from .keys.calls import CallsSpec
from .keys.goals import SIMULATED_GOALS, WeighingSpec
from .keys.roads import RoadsSpec
from .keys.travel import MatrixSpec
from .presets import standards
from .tasks import EVERY, RECORDED, SCORING, SEARCHING, SIMULATING, Task


class Relation(Enum):
    """How a rule's keys stand to its others."""

    LACKS = auto()  # the rule's tools cannot take them, and have no such parameters
    NEEDS = auto()  # without the others they do nothing: a dialog hides them, and a study keeps them back
    YIELDS = auto()  # the same, beside the others
    REPLACED = auto()  # as YIELDS, but they say the same in another way, and displace the others from a study
    EXCLUDES = auto()  # both would count, so neither may be hidden or dropped
    REQUIRES = auto()  # they would count, and are unfinished without the others


class Say(Enum):
    """What a run does when a rule is broken."""

    REFUSE = auto()
    WARN = auto()  # no figure would differ
    NOTHING = auto()  # the reader or the writer knows more, and says it


class Rule(NamedTuple):
    """`cause` says why, and what to do. Without one the message only names both sides."""

    keys: str
    relation: Relation
    others: str = ""
    cause: str = ""
    tasks: Task = EVERY
    say: Say = Say.REFUSE
    when: str = ""  # conditions without which the rule is void
    stops_study: bool = True  # for LACKS: whether figures would differ from those of a study that has the keys


LACKS, NEEDS, YIELDS, REPLACED, EXCLUDES, REQUIRES = Relation


def _lacks(tasks: Task, keys: str, cause: str, *, stops_study: bool = True) -> Rule:
    return Rule(keys, LACKS, cause=cause, tasks=tasks, stops_study=stops_study)


def _goals(test: Callable[[Any], bool]) -> str:
    return "DEMAND_GOAL=" + "|".join(goal for goal, kind in goals_for("demand").items() if test(kind))


def _options(key: str, takes: str, say: Say) -> list[Rule]:
    """Each option of a goal needs one of the goals that have it."""
    goals: dict[str, list[str]] = {}
    for goal, kind in goals_for(takes).items():
        for option in kind.options():
            goals.setdefault(option.setting.upper(), []).append(goal)
    return [Rule(option, NEEDS, f"{key}={'|'.join(own)}", say=say) for option, own in goals.items()]


def _others_of(subject: Any, *but: str) -> str:
    return " ".join(key.name for key in keys_in(subject) if key.name not in but)


DEMAND = "DEMAND DEMAND_RASTER"
CAPACITY = "CAPACITY CAPACITY_FIELD"
SITE_VALUE = "SITE_VALUE_FIELD SITE_VALUE_RASTER"
_STANDARDS = "STANDARD STANDARDS_TABLE"
_BY_ROAD_MILES = "STANDARD=" + "|".join(code for code, one in standards().items() if "UNIFORM_SPEED" in one.values)
_BY_CATEGORY = "STANDARD=" + "|".join(code for code, one in standards().items() if one.rows[0].call_class)
_ROWS = "STANDARDS_TABLE STANDARD=" + "|".join(code for code, one in standards().items() if one.is_table)
_NOT_SIMULATED = _goals(lambda kind: kind.goal not in SIMULATED_GOALS)
_NOT_ASSIGNABLE = _goals(lambda kind: not kind.assignable)
_LAYERS_OF_GOALS = f"STANDARD ZONES FROM_ALARM {DEMAND} DEMAND_MINUTES AREA_MINUTES ROUTES SPACING SITE_VALUE_RASTER"
_GROUND = "AREA EXISTING AID EXCLUDE EXCLUDE_RASTER SITE_CELL DEMAND_CELL"
_TRAVEL = "NETWORK FRICTION BARRIERS SLOW_ZONES TIME_BASIS MINUTES_PER_KM START_MINUTES"
_MAPS = "OUTPUT_BANDS OUTPUT_TIME_BEFORE OUTPUT_TIME_AFTER OUTPUT_CHANCE OUTPUT_AREA_GAPS OUTPUT_FIRST_DUE"
_THESIS = "INITIAL_PHEROMONE LOCAL_DEPOSIT GLOBAL_DEPOSIT EVAPORATION JUMPS JUMP_KM STEP_KM DIVERSION POPULATION"
_NO_PLANS = SEARCHING | Task.PLACE | Task.RANK
_CARE = "SCENE_FIELD TRANSPORT_FIELD HANDOVER_FIELD"
_BUSY = f"{_others_of(CallsSpec)} {_others_of(AmbulancesSpec)} {_CARE}"
_SHIFT = "SHIFT_HOURS SHIFT_DAYS"
_NO_SHARE = "It has no share of the demand to reach. Clear it, or use 'Site new stations'."
_DATED = "RECEIVED_FIELD DISPATCHED_FIELD"
_LATER_STAMPS = "ENROUTE_FIELD ARRIVED_FIELD CLEARED_FIELD"
_OF_VEHICLES = "INCIDENT_ID_FIELD STATION_FIELD CALL_SIGN_FIELD"
_RUNS_FROM = "The time of this TIME_BASIS runs from there. Give it, or choose the other basis."
_ONE_TARGET = "Stations are shared out for one demand and one target. Clear the capacity."
_NEAREST = "The thesis's methods always send the nearest station. Clear the capacity."
_OWN_TARGETS = "Each row has its own target. Add a row for this one."
_ONE_OF_TWO = "They are two ways to say the same. Clear one."

# What a tool is always given.
INHERENT = {Task.SITE_CUSTOM: "OBJECTIVES", Task.SITE_BY_TABLE: "MATRIX"}
# A field without its layer is refused for these layers, and otherwise warned of.
STRICT_LAYERS = ("DEMAND", "PROPOSED", "CANDIDATES", "MATRIX", "SLOW_ZONES", "ZONES")

RULES = (
    # What a tool cannot take
    _lacks(
        _NO_PLANS,
        "PROPOSED",
        "This tool finds its own plan. Add them to EXISTING, or use 'Evaluate stations'.",
        stops_study=False,
    ),
    _lacks(_NO_PLANS, "CLOSED", "This tool finds its own plan. Take them out of EXISTING, or use 'Evaluate stations'."),
    _lacks(Task.SITE | Task.SITE_CUSTOM, "MATRIX", "This tool works from layers. Use 'Site from a travel table'."),
    _lacks(Task.SITE, "OBJECTIVES", "The table has a tool of its own. Use 'Site new stations with custom objectives'."),
    _lacks(
        Task.EVALUATE | Task.RANK,
        "OBJECTIVES",
        "Plans are scored on DEMAND, ROUTES and AREA. Give those, or STANDARDS_TABLE.",
    ),
    _lacks(Task.SITE_CUSTOM, _STANDARDS, _OWN_TARGETS),
    _lacks(Task.SITE_CUSTOM, CAPACITY, _ONE_TARGET),
    _lacks(SIMULATING, "MATRIX OBJECTIVES", "A simulation draws its calls from places on a map. Give DEMAND."),
    _lacks(SIMULATING, CAPACITY, "A simulation finds for itself when vehicles are all busy. Clear it."),
    _lacks(SIMULATING, _NOT_SIMULATED, "A simulation counts calls in time. Choose coverage, backup or force."),
    _lacks(Task.SIMULATE, "FAIR_DISTRICTS", "A simulation chooses no sites. Clear it.", stops_study=False),
    _lacks(Task.PLACE, "FAIR_DISTRICTS", "Vehicles go where most calls gain. Clear it, or use 'Site new stations'."),
    _lacks(Task.PLACE, "MOVABLE CLOSE", "Vehicles move between stations, and any may be left empty. Clear it."),
    _lacks(Task.EVALUATE, SITE_VALUE, "It is a value of the candidates, and a plan's sites are your own. Clear it."),
    _lacks(Task.RANK, CAPACITY, "Busy vehicles are simulated here. Clear it, and give the calls and their busy time."),
    _lacks(Task.RANK, "DEMAND_GOAL=worst", "One place sets the longest time. Choose a goal that counts all demand."),
    _lacks(
        Task.RANK,
        f"FAIR_DISTRICTS SPACING {_others_of(WeighingSpec)}",
        "Options are ranked by their gain for the money. Clear it.",
        stops_study=False,
    ),
    _lacks(Task.RANK, SITE_VALUE, "Only a site's price counts here. Clear it, and give any as SITE_COST_FIELD."),
    _lacks(Task.COUNT, "CLOSE", "The count is of stations to add. Take those that close out of EXISTING."),
    _lacks(Task.COUNT, f"SPACING {SITE_VALUE}", _NO_SHARE),
    _lacks(Task.COUNT, _goals(lambda kind: not kind.is_share), _NO_SHARE),
    _lacks(Task.PHASE, "COUNT>0", "Each phase has its own. Give them in PHASE_COUNTS or PHASES.", stops_study=False),
    _lacks(Task.PHASE, "METHOD", "The thesis's methods know no phases. Clear it.", stops_study=False),
    _lacks(Task.PHASE, "SCALE", "A phase that builds little has no scale of its own. Clear it."),
    _lacks(Task.PHASE, "PROOF_SECONDS", "Phases have an upper bound, but no proof. Clear it.", stops_study=False),
    _lacks(
        Task.TRADE_OFF | Task.COMPARE,
        "PROOF_SECONDS",
        "A proof is of one plan, and this tool compares many. Clear it.",
        stops_study=False,
    ),
    _lacks(Task.COMPARE, CAPACITY, _NEAREST),
    _lacks(
        Task.REVIEW,
        _BY_ROAD_MILES,
        "It counts road miles, which records do not hold. Use 'Evaluate stations'.",
        stops_study=False,
    ),
    # Tables in place of layers
    Rule(
        f"{_LAYERS_OF_GOALS} {_GROUND} {_TRAVEL} OBJECTIVES",
        REPLACED,
        "MATRIX",
        "The table gives the demand, the sites and the costs between them. Clear one of them.",
    ),
    Rule("CALIBRATION", REPLACED, "MATRIX", "It was fitted on another travel model. Clear it, and give SCATTER."),
    Rule(f"FAIR_DISTRICTS {_MAPS}", YIELDS, "MATRIX", "It needs demand on a map. Clear it, or use layers."),
    Rule("DISTRICTS BASEMAP", YIELDS, "MATRIX", say=Say.WARN),
    Rule(
        f"{_LAYERS_OF_GOALS} STANDARDS_TABLE SITE_VALUE_FIELD DEMAND_GOAL VEHICLE_TYPE CALL_CLASS_FIELD",
        REPLACED,
        "OBJECTIVES",
        "Put every objective in that table, or clear the table.",
    ),
    Rule("LAYERS", NEEDS, "OBJECTIVES", "Add a row for each objective, such as: 1, coverage, 6."),
    Rule("STANDARD", REPLACED, "STANDARDS_TABLE", _OWN_TARGETS),
    *_options("DEMAND_GOAL", "demand", Say.WARN),
    Rule("DEMAND_GOAL DEMAND_MINUTES DEMAND_MINUTES_FIELD CUTOFF", REPLACED, _ROWS, say=Say.WARN),
    Rule("FROM_ALARM DEMAND_IMPORTANCE DEMAND_FLOOR", YIELDS, _ROWS, tasks=SCORING, say=Say.WARN),
    Rule("VEHICLE_TYPE", YIELDS, "STANDARDS_TABLE", tasks=SCORING, say=Say.WARN),
    Rule("TARGET_SHARE", YIELDS, _ROWS, "Each row has its own share. Clear it, and tick FEWEST.", Task.PLACE),
    Rule("VEHICLES", REPLACED, "FEWEST", _ONE_OF_TWO),
    Rule(
        "SHIFT_HOURS",
        EXCLUDES,
        "VEHICLE_TABLE TARGET_SHARE FEWEST",
        "Shifts are chosen for a given number of added vehicles. Give only VEHICLES.",
        Task.PLACE,
    ),
    Rule("SHIFT_DAYS", NEEDS, "SHIFT_HOURS", tasks=Task.PLACE),
    Rule(
        "READY_MINUTES", NEEDS, "STANDARDS_TABLE", "Nothing else adds it to a table's costs. Clear it.", when="MATRIX"
    ),
    Rule(_others_of(MatrixSpec, "MATRIX", "DEMAND_ID_FIELD"), NEEDS, "MATRIX"),
    Rule("SITE_FIELD COST_FIELD", YIELDS, "MATRIX_LAYOUT", "A wide table's columns are the sites. Clear one of them."),
    # Goals
    Rule("ZONES", NEEDS, "STANDARDS_TABLE", tasks=EVERY & ~Task.REVIEW),
    Rule("STANDARD_MINUTES", REPLACED, _STANDARDS, _ONE_OF_TWO, Task.REVIEW),
    Rule(_STANDARDS, REQUIRES, f"{DEMAND} MATRIX", "A standard is a target for DEMAND. Give that, or clear it."),
    Rule(
        _BY_CATEGORY,
        REQUIRES,
        "CALL_CLASS_FIELD",
        "Each category has its own target. Choose the field of the categories.",
    ),
    Rule(_BY_ROAD_MILES, REQUIRES, "NETWORK", "It counts miles by road. Give NETWORK."),
    Rule("DEMAND_GOAL", REQUIRES, f"{DEMAND} MATRIX", "To apply the goal to the land, give the study area as DEMAND."),
    Rule("DEMAND_UNIT", NEEDS, "DEMAND MATRIX"),
    Rule("DEMAND_UNIT", NEEDS, "DEMAND_FIELD WEIGHT_FIELD", say=Say.NOTHING),
    Rule("DEMAND_RASTER_UNIT", NEEDS, "DEMAND_RASTER"),
    Rule("CALL_CLASSES", NEEDS, "CALL_CLASS_FIELD"),
    Rule("AREA_REMOVE AREA_MINUTES>0", NEEDS, "AREA"),
    Rule("SITE_VALUE_FIELD", REPLACED, "SITE_VALUE_RASTER", _ONE_OF_TWO),
    Rule("BUDGET", NEEDS, SITE_VALUE, "It limits a cost. Give one and set SITE_VALUE_GOAL to cost, or clear it."),
    Rule("SITE_VALUE_GOAL SITE_VALUE_IMPORTANCE SITE_VALUE_FLOOR", NEEDS, SITE_VALUE, say=Say.WARN),
    *_options("SITE_VALUE_GOAL", "values", Say.REFUSE),
    Rule("AREA_IMPORTANCE AREA_FLOOR", NEEDS, "AREA", say=Say.WARN),
    Rule("AREA_IMPORTANCE AREA_FLOOR DEMAND_IMPORTANCE DEMAND_FLOOR", YIELDS, "OBJECTIVES", "Give it in that table."),
    Rule("DEMAND_IMPORTANCE DEMAND_FLOOR", NEEDS, f"{DEMAND} MATRIX", say=Say.WARN),
    Rule("ROUTES_MINUTES ROUTES_IMPORTANCE ROUTES_FLOOR", NEEDS, "ROUTES", say=Say.WARN),
    Rule("SPACING_MIN SPACING_IDEAL SPACING_MAX SPACING_IMPORTANCE SPACING_FLOOR", NEEDS, "SPACING", say=Say.WARN),
    Rule("FAIR_DISTRICTS DISTRICT_PAGES", NEEDS, "DISTRICTS"),
    Rule("FAIRNESS_IMPORTANCE FAIRNESS_FLOOR", NEEDS, "FAIR_DISTRICTS", say=Say.WARN),
    # Capacity
    Rule(CAPACITY, EXCLUDES, f"OBJECTIVES {_ROWS}", _ONE_TARGET),
    Rule(
        CAPACITY,
        EXCLUDES,
        _NOT_ASSIGNABLE,
        "Each call goes whole to one station, and that goal looks beyond it. Choose coverage or mean.",
    ),
    Rule(
        CAPACITY, EXCLUDES, "FAIR_DISTRICTS", "Demand is shared out for the total, not the worst district. Clear one."
    ),
    Rule(CAPACITY, EXCLUDES, "METHOD", _NEAREST),
    Rule(
        CAPACITY,
        EXCLUDES,
        "PROOF_SECONDS",
        "Demand is shared out by a heuristic. Set it to 0: the upper bound still says how far off the plan can be.",
    ),
    Rule(CAPACITY, EXCLUDES, "SCALE", "It needs the capacities of unused sites. Choose gap.", Task.EVALUATE),
    Rule("LOAD_FIELD", NEEDS, CAPACITY),
    Rule("LOAD_FIELD", EXCLUDES, "DEMAND_RASTER", "A raster has no loads. Give DEMAND alone, or clear the field."),
    # Travel
    Rule("FRICTION_BAND FRICTION_UNIT FRICTION_CELL", NEEDS, "FRICTION", say=Say.WARN),
    Rule("MINUTES_PER_KM", NEEDS, "NETWORK", tasks=Task.REVIEW, say=Say.WARN),
    Rule("FRICTION", REPLACED, "NETWORK", "A run has one travel model. Clear one."),
    Rule(_others_of(RoadsSpec, "NETWORK"), NEEDS, "NETWORK", say=Say.WARN),
    Rule("VALUE_FORWARD VALUE_BACKWARD VALUE_BOTH VALUE_CLOSED", NEEDS, "DIRECTION_FIELD", say=Say.NOTHING),
    Rule("SLOW_ZONES", REQUIRES, "SLOW_FIELD", "They go together. Give the field of the zones' factors."),
    Rule("SCATTER", REPLACED, "CALIBRATION", "The calibration has its own. Set SCATTER to 0."),
    Rule("READY_MINUTES START_MINUTES MINUTES_PER_KM SPEED_FACTOR", YIELDS, "CALIBRATION", say=Say.WARN),
    Rule("HOURS", NEEDS, "CALIBRATION FLEET CALL_SIGN_FIELD STATION_FIELD PROPOSED", tasks=SCORING),
    # Stations and sites
    Rule("AID", NEEDS, "EXISTING"),
    Rule("UNITS_FIELD EXISTING_UNITS", REPLACED, "FLEET", _ONE_OF_TWO),
    Rule(
        "COUNT=0",
        REQUIRES,
        "MOVABLE CLOSE",
        "Nothing can change. Raise one, or use 'Evaluate stations'.",
        SEARCHING & ~Task.COUNT & ~Task.PHASE,
    ),
    Rule(
        "CANDIDATES EXCLUDE EXCLUDE_RASTER",
        YIELDS,
        "COUNT=0",
        "It is for new stations. Raise COUNT, or clear it.",
        Task.PLACE,
    ),
    Rule("CANDIDATE_ID_FIELD", NEEDS, "CANDIDATES", say=Say.WARN),
    Rule("PROPOSED_ID_FIELD", NEEDS, "PROPOSED", say=Say.WARN),
    Rule("YEARLY_BUDGET", REQUIRES, "COST_TABLE", "A budget needs the options' costs. Give them, or clear it."),
    Rule("YEARS DISCOUNT_RATE", NEEDS, "COST_TABLE", say=Say.WARN),
    Rule("SITE_COST_FIELD", NEEDS, "COST_TABLE", tasks=EVERY & ~Task.PHASE, say=Say.WARN),
    Rule("PHASE_COUNTS", REPLACED, "PHASES", _ONE_OF_TWO),
    Rule(_THESIS, NEEDS, "METHOD", say=Say.WARN),
    # Calls and vehicles
    Rule(f"{_BUSY} {_SHIFT} RUNS", YIELDS, "MATRIX", "A simulation needs calls on a map. Clear it.", Task.RANK),
    Rule(
        f"{_BUSY} {_SHIFT} RUNS",
        YIELDS,
        _NOT_SIMULATED,
        "A simulation counts calls in time. Clear it, or choose coverage, backup or force.",
        Task.RANK,
    ),
    Rule("ARRIVALS", REQUIRES, _DATED, "A replay takes the calls at their times. Give RECEIVED_FIELD."),
    Rule(
        "CALLS_PER_HOUR CALL_PROFILE DEMAND_FIELD DAYS",
        YIELDS,
        "ARRIVALS",
        "A replay takes each row once, as it came. Clear it, or set ARRIVALS to random.",
    ),
    Rule("DEMAND_RASTER", EXCLUDES, _DATED, "A raster holds no recorded calls. Clear one of them.", SIMULATING),
    Rule(f"{_LATER_STAMPS} TIME_FIELD {_OF_VEHICLES} DATE_ORDER", REQUIRES, _DATED, tasks=SIMULATING),
    Rule(f"{_LATER_STAMPS} TIME_FIELD CALL_TYPE_FIELD", NEEDS, f"{_DATED} {_OF_VEHICLES}", tasks=SCORING, say=Say.WARN),
    Rule("DATE_FIELD TIME_ZONE", NEEDS, f"{_DATED} {_LATER_STAMPS}", say=Say.WARN),
    Rule("DATE_ORDER", NEEDS, f"{_DATED} {_LATER_STAMPS}", tasks=SCORING, say=Say.WARN),
    Rule("SERVICE_FROM=arrival", REQUIRES, "ARRIVED_FIELD", when="CLEARED_FIELD"),
    Rule("PRIORITY_ORDER ROUTINE_CLASSES", NEEDS, "CALL_CLASS_FIELD"),
    Rule("DIVERT", NEEDS, "CALL_CLASS_FIELD"),
    Rule("ROUTINE_CLASSES", REQUIRES, "ROUTINE_FACTOR", "Say how much longer their trips take, such as 1.33."),
    Rule("SERVICE_MINUTES", REPLACED, "SCENE_MINUTES", "A job is one whole time, or made of its parts. Clear one."),
    Rule("HANDOVER_MINUTES", REQUIRES, "HOSPITALS"),
    Rule(
        "HOSPITALS",
        REQUIRES,
        "SCENE_FIELD SCENE_MINUTES",
        "A whole busy time holds the trip to hospital already. Give the time on scene, or clear it.",
    ),
    Rule(
        "DISPATCH_FROM DIVERT",
        EXCLUDES,
        "FRICTION",
        "A surface does not say where a vehicle is on its way. Use roads or straight lines, or clear it.",
    ),
    # Records
    Rule("ARRIVED_FIELD", REPLACED, "TIME_FIELD", _ONE_OF_TWO),
    Rule("INCIDENTS", REQUIRES, "TIME_FIELD ARRIVED_FIELD", "Choose the field of the durations, or the time stamps."),
    Rule(f"DISPATCHED_FIELD {_LATER_STAMPS}", EXCLUDES, "TIME_FIELD", _ONE_OF_TWO, RECORDED),
    Rule("READY_FIELD", REQUIRES, "TIME_FIELD", "With time stamps, give DISPATCHED_FIELD and ENROUTE_FIELD."),
    Rule("ARRIVED_FIELD", REQUIRES, "ENROUTE_FIELD", _RUNS_FROM, SIMULATING | RECORDED, when="TIME_BASIS=travel"),
    Rule("ARRIVED_FIELD", REQUIRES, _DATED, _RUNS_FROM, RECORDED, when="TIME_BASIS=response"),
    Rule("ROUTES", YIELDS, "INCIDENTS", say=Say.WARN),
    Rule("TIME_UNIT", NEEDS, "TIME_FIELD READY_FIELD SCENE_FIELD HANDOVER_FIELD", say=Say.WARN),
    Rule("VEHICLES", REPLACED, "VEHICLE_TABLE", say=Say.NOTHING),
    # Outputs
    Rule("OUTPUT_TIES OUTPUT_ROADS", NEEDS, "NETWORK", say=Say.NOTHING),
    Rule("OUTPUT_ROUTE_GAPS", NEEDS, "ROUTES", tasks=Task.SITE | Task.SITE_BY_TABLE | Task.EVALUATE, say=Say.NOTHING),
    Rule("OUTPUT_DISTRICTS", NEEDS, "DISTRICTS", say=Say.NOTHING),
    Rule("WHEELS", NEEDS, "INSTALL", "Nothing is to be installed. Set INSTALL too, or clear it.", Task.SET_UP),
)
