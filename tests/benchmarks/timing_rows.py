"""What is timed. The rows follow from the product's own tables, and each changes one thing in a tool's plainest run."""

from __future__ import annotations

import re
from typing import NamedTuple

from generated_city import SAMPLES, Size

from helpers.what_if import part

applying, catalogue, together = (part(f"spec.{name}") for name in ("applying", "catalogue", "works_together"))
TASKS = {name: task for name, task in part("spec.tasks").TASKS.items() if name != "checksetup"}
PLAINEST = "sitefacilities"
CITY = "land demand calls stations districts"
TRAVEL = ("NETWORK", "FRICTION", "MATRIX", "CALIBRATION", "SCATTER", "BARRIERS")

# A tool's plainest run has those of these keys that the tool has, and then its own.
_GROUND = "AREA EXISTING DEMAND DEMAND_MINUTES=4 INCIDENTS PHASE_COUNTS"
_OWN = {
    "evaluatesites": "PROPOSED",
    "rankoptions": "COST_TABLE",
    "sitecustom": "OBJECTIVES",
    "sitefrommatrix": "MATRIX",
    "tradeoffs": "AREA_MINUTES=4",
    "comparemethods": "RUNS=1 ITERATIONS=3",
    "simulateresponse": "CALLS_PER_HOUR",
    "placevehicles": "CALLS_PER_HOUR",
}
# Numbers and texts that switch something on. Choices, ticks and layers need no entry.
_VALUES = {
    "MOVABLE": 2,
    "CLOSE": 1,
    "SCATTER": 0.3,
    "TURN_SECONDS": 5,
    "AREA_MINUTES": 4,
    "NEW_TYPES": "engine, ladder:1",
    "YEARLY_BUDGET": 4e6,
    "OUT_OF_SERVICE": 0.1,
    "BUDGET": 3,
    "DEMAND_FLOOR": 0.5,
    "GROWTH": 1.2,
}
# What a setting needs, beyond what the table of what works together says.
_BESIDE = {
    "DEMAND_GOAL=survival": "HANDLING_MINUTES=1",
    "DEMAND_GOAL=force": "FORCE=12 DEMAND_MINUTES=7",
    "BUDGET": "SITE_VALUE_GOAL=cost",
    "DISTRICT_PAGES=true": "OUTPUT_PDF",
    "OUTPUT_POSTS": "MOVE_UP=cover",
    "FEWEST=true": "STANDARDS_TABLE",
    "tradeoffs MATRIX": "STANDARDS_TABLE",
    "LAYOUT_TEMPLATE": "OUTPUT_PDF",
    "BASEMAP": "OUTPUT_PDF",
    "evaluatesites MATRIX": "PROPOSED_ID_FIELD",
    "STANDARD=england_ambulance": "RECEIVED_FIELD",
}
# These only say how a file is to be read, or bring a file of the user's that changes no search.
_UNTIMED = re.compile(r".*_(UNIT|PRESET|LAYOUT|DIRECTION|SPEEDS|BANS|TURNS)|DATE_ORDER|STUDY|LAYERS|VEHICLE_TABLE")
_BRINGS_DATA = ("Source", "RasterLayer", "MultipleLayers", "File", "Matrix")

_TOWN, _LONDON = Size(), Size(land=10, stations=100, demand=2000)
_FAIR = "CALIBRATION FLEET FAIR_DISTRICTS=true"
_AMBULANCES = "NETWORK HOSPITALS DISPATCH_FROM=anywhere MOVE_UP=cover"
FAIR_PAIR = [f"evaluatesites {_FAIR}{goal}" for goal in ("", " DEMAND_GOAL=survival")]
# Pairs that have been slow, and one thing grown at a time: the run, what grows tenfold, and from which size.
_CORNERS = (
    *((name, "plans", _TOWN) for name in FAIR_PAIR),
    (f"sitefacilities {_FAIR}", "districts", _TOWN),
    (f"sitefacilities {_FAIR} DEMAND_GOAL=survival", "districts", _TOWN),
    ("sitefacilities FAIR_DISTRICTS=true", "districts", _TOWN),
    *((f"sitefacilities NETWORK DEMAND_GOAL={goal}", CITY, _TOWN) for goal in ("mean", "worst", "survival", "force")),
    ("sitefacilities CANDIDATES CAPACITY", "demand", _LONDON),
    ("planphases CANDIDATES", "phases", Size(land=10, stations=50, built=30)),
    *((run, "phases built", Size(land=10, stations=50)) for run in ("planphases", "planphases PHASES")),
    *(
        (f"{tool} RECEIVED_FIELD", "calls", _TOWN)
        for tool in ("stationcount", "tradeoffs", "planphases", "rankoptions")
    ),
    *(
        (tool, "calls", _TOWN)
        for tool in ("reviewperformance", "calibrateresponse", "simulateresponse", "placevehicles")
    ),
    *((tool, "demand", _TOWN) for tool in ("sitefacilities", "rankoptions")),
    *((tool, "stations", Size(land=10)) for tool in ("sitefacilities", "rankoptions", "placevehicles")),
    *((f"{tool} REPORT", "plans", _TOWN) for tool in ("evaluatesites", "simulateresponse PROPOSED")),
    ("rankoptions CALLS_PER_HOUR YEARLY_BUDGET", CITY, _TOWN),
    *(
        (f"{tool} {_AMBULANCES}", CITY, _TOWN)
        for tool in ("simulateresponse", "placevehicles", "rankoptions CALLS_PER_HOUR")
    ),
    ("planphases CAPACITY", CITY, _TOWN),
)


class Row(NamedTuple):
    """`run` is a tool and its changes: KEY=value, or a KEY with its sample. OUTPUTS stands for all outputs."""

    run: str
    way: str = "script"
    grown: str = CITY
    size: Size = _TOWN

    @property
    def name(self) -> str:
        return self.run + f" by {self.way}" * (self.way != "script") + f", {self.grown} ×10" * (self.grown != CITY)

    def jobs(self, size: Size) -> int:
        """How many plans it searches for, and outputs and district pages it writes."""
        tool = self.run.split()[0]
        task = TASKS[tool]
        searches = {"planphases": size.phases + 1, "comparemethods": 6}.get(tool, 1)
        if key := {"stationcount": "CURVE_COUNT", "tradeoffs": "PLANS"}.get(tool):
            searches = catalogue.default_of(task, key)
        asked = applying.keys_of(task) if "OUTPUTS" in self.run else self.run.split()
        return searches + len(catalogue.OUTPUTS.intersection(asked)) + size.districts * ("DISTRICT_PAGES" in self.run)


def _settings(task, name):
    """The ways to switch one key on."""
    key = catalogue.meaningful(task)[name][0]
    kind = key.kind.__name__
    if _UNTIMED.fullmatch(name):
        return []
    if "options" in key.details:
        return [f"{name}={option}" for option in key.details["options"] if option != key.default]
    if kind.endswith("Boolean"):
        return [f"{name}={str(not key.default).lower()}"]
    return [name] * (name in {*SAMPLES, *_VALUES, *catalogue.OUTPUTS} or kind.endswith(_BRINGS_DATA))


def rows() -> list[Row]:
    """Every tool with every goal and travel model. Any other key goes to the first tool that has it."""
    found, seen = [], set()
    for tool in dict.fromkeys([PLAINEST, "simulateresponse", *TASKS]):
        task, plain = TASKS[tool], _plain(tool)
        found += [Row(tool), Row(tool, "qgis_process"), Row(f"{tool} OUTPUTS"), Row(f"{tool} OUTPUTS", "dialog")]
        for name in applying.keys_of(task):
            own = catalogue.meaningful(task)[name][0].label if name in catalogue.OUTPUTS else ""
            if name in (*TRAVEL, "DEMAND_GOAL") or (name, own) not in seen:
                seen.add((name, own))
                found += [
                    Row(f"{tool} {one}") for one in _settings(task, name) if one not in plain and _takes(task, one)
                ]
    goals = _settings(TASKS[PLAINEST], "DEMAND_GOAL")
    found += [Row(f"{PLAINEST} {one}".strip(), "python") for one in ("", *goals, "NETWORK")]
    found += [Row(f"{PLAINEST} DISTRICT_PAGES=true {one}", "dialog") for one in ("LAYOUT_TEMPLATE", "BASEMAP")]
    found += [Row(run, "script", grown, size) for run, grown, size in _CORNERS]
    return list(dict.fromkeys(found))


def _takes(task, setting):
    name, _, value = setting.partition("=")
    return not (value and applying.cannot_take(task, {name: value}))


def _plain(tool):
    has = applying.keys_of(TASKS[tool])
    return [word for word in _GROUND.split() if word.partition("=")[0] in has] + _OWN.get(tool, "").split()


def keys_for(run, city, outputs):
    """The values of a run. `outputs` gives the file for each of the tool's outputs."""
    tool, *changes = run.split()
    task, values = TASKS[tool], {}

    def put(word):
        name, _, value = word.partition("=")
        if name == "OUTPUTS":
            for needed in ("NETWORK", "DISTRICTS"):
                put(needed)
            values.update({key: path for key, path in outputs.items() if key not in applying.idle_keys(task, values)})
        elif value or name in outputs or name in _VALUES:
            values[name] = value or outputs.get(name) or _VALUES[name]
        else:
            values.update(getattr(city, name))  # an input that is new needs its sample there
        for more in _BESIDE.get(word, _BESIDE.get(f"{tool} {word}", "")).split():
            put(more)

    for word in [*_plain(tool), *["OUTPUT"] * ("OUTPUT" in outputs), *changes]:
        put(word)
    asked = {word.partition("=")[0] for word in changes}
    for _ in range(5):  # what one need brings may have needs of its own
        values = {key: value for key, value in values.items() if value is not None and key in applying.keys_of(task)}
        for rule, keys in list(applying.breaches(task, values)):
            if rule.relation in (together.NEEDS, together.REQUIRES):
                put(_first_of(task, rule.others, keys))
            else:
                for key in applying.holding(task, rule.others, values) if asked.intersection(keys) else keys:
                    values.pop(key, None)
    for key in applying.fixed_values(task, values.get("STANDARD")):
        values.pop(key, None)
    return values


def _first_of(task, needs, keys):
    for need in applying.conditions(needs):
        if need.key in applying.keys_of(task) and (settings := _settings(task, need.key)):
            return f"{need.key}={need.choices[0]}" if need.sign == "=" else settings[0]
    if "FIELD" in needs:
        return "RECEIVED_FIELD"
    raise LookupError(f"{keys} need one of {needs}, and none has a sample")
