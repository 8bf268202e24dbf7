"""The tools, by the question that each answers."""

from __future__ import annotations

from enum import Flag, auto


class Task(Flag):
    """One tool, or with `|` a set of them."""

    REVIEW = auto()
    CALIBRATE = auto()
    EVALUATE = auto()
    RANK = auto()
    SITE = auto()
    SITE_CUSTOM = auto()
    SITE_BY_TABLE = auto()
    COUNT = auto()
    TRADE_OFF = auto()
    PHASE = auto()
    COMPARE = auto()
    SIMULATE = auto()
    PLACE = auto()
    SET_UP = auto()


SITING = Task.SITE | Task.SITE_CUSTOM | Task.SITE_BY_TABLE
SEARCHING = SITING | Task.COUNT | Task.TRADE_OFF | Task.PHASE | Task.COMPARE
SCORING = SEARCHING | Task.EVALUATE | Task.RANK  # by objectives, with every vehicle at its station
SIMULATING = Task.SIMULATE | Task.PLACE
PLANNING = SCORING | SIMULATING
PRICING = PLANNING & ~Task.COMPARE
RECORDED = Task.REVIEW | Task.CALIBRATE  # these work from INCIDENTS
EVERY = PLANNING | RECORDED  # that takes a study
ONE_PLAN = SITING | Task.EVALUATE  # these map a plan in full
MAPPING = ONE_PLAN | Task.RANK

TASKS = {
    "reviewperformance": Task.REVIEW,
    "calibrateresponse": Task.CALIBRATE,
    "evaluatesites": Task.EVALUATE,
    "rankoptions": Task.RANK,
    "sitefacilities": Task.SITE,
    "sitecustom": Task.SITE_CUSTOM,
    "sitefrommatrix": Task.SITE_BY_TABLE,
    "stationcount": Task.COUNT,
    "tradeoffs": Task.TRADE_OFF,
    "planphases": Task.PHASE,
    "comparemethods": Task.COMPARE,
    "simulateresponse": Task.SIMULATE,
    "placevehicles": Task.PLACE,
    "checksetup": Task.SET_UP,
}
IDS = {task: name for name, task in TASKS.items()}

_GROUND = ("AREA", "EXISTING", "DEMAND", "DEMAND_FIELD")
_TARGET = ("STANDARD", "DEMAND_MINUTES")
_TRAVEL = ("NETWORK", "ROAD_PRESET", "CALIBRATION")
_STAMPS = ("RECEIVED_FIELD", "DISPATCHED_FIELD", "ENROUTE_FIELD", "ARRIVED_FIELD")
_CALLS = ("DEMAND", "DEMAND_MINUTES", "ARRIVALS", "CALLS_PER_HOUR", "SERVICE_MINUTES")
_SITING = (*_GROUND, *_TARGET, "CANDIDATES", *_TRAVEL)

# The inputs that a dialog opens with. The others are under their subjects, or advanced.
FIRST_SCREEN = {
    "sitefacilities": ("COUNT", *_SITING, "DISTRICTS"),
    "sitecustom": ("COUNT", "AREA", "EXISTING", "LAYERS", "OBJECTIVES", "CANDIDATES", *_TRAVEL, "DISTRICTS"),
    "evaluatesites": ("PROPOSED", "PLAN_FIELD", *_GROUND, *_TARGET, "NETWORK", "CALIBRATION", "DISTRICTS", "TITLE"),
    "rankoptions": (
        *("COST_TABLE", "YEARLY_BUDGET", *_GROUND, *_TARGET, "STANDARDS_TABLE", "CANDIDATES"),
        *("NETWORK", "CALIBRATION"),
    ),
    "stationcount": ("TARGET_SHARE", "CURVE_COUNT", *_SITING),
    "tradeoffs": ("COUNT", *_GROUND, "DEMAND_MINUTES", "AREA_MINUTES", "DISTRICTS", "FAIR_DISTRICTS", *_TRAVEL),
    "planphases": ("PHASE_COUNTS", "PHASES", *_SITING),
    "comparemethods": ("COUNT", "RUNS", "TIME_LIMIT", *_GROUND, "DEMAND_MINUTES", "CANDIDATES", *_TRAVEL),
    "simulateresponse": ("EXISTING", "UNITS_FIELD", *_CALLS, *_TRAVEL, "PROPOSED", "PLAN_FIELD"),
    "placevehicles": ("VEHICLES", "TARGET_SHARE", "EXISTING", "UNITS_FIELD", *_CALLS, *_TRAVEL),
    "sitefrommatrix": (
        *("COUNT", "MATRIX", "MATRIX_LAYOUT", "SITE_FIELD", "DEMAND_ID_FIELD", "COST_FIELD", "WEIGHT_FIELD"),
        *("CUTOFF", "EXISTING_IDS", "DEMAND_GOAL", "CANDIDATES"),
    ),
    "reviewperformance": ("INCIDENTS", "EXISTING", "STANDARD"),
    "calibrateresponse": (
        *("INCIDENTS", "INCIDENT_ID_FIELD", *_STAMPS, "EXISTING", "STANDARD", "STANDARD_MINUTES"),
        *("TIME_BASIS", "NETWORK", "ROAD_PRESET"),
    ),
}
USUAL_WAY = ("reviewperformance", "calibrateresponse", "sitefacilities")  # each one's dialog leads on to the next
PAPERS = ("OUTPUT_PDF", "OUTPUT_DOCUMENT")  # the forms of the document that have pages
DOCUMENTS = ("REPORT", *PAPERS)
FIRST_OUTPUTS = ("OUTPUT_CALIBRATION", *PAPERS)
