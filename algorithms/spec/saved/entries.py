"""Between a tool's keys and a study's entries, which serve every tool.

An entry is named by its key if all tools share it, and else as in placevehicles:COUNT.
"""

from __future__ import annotations

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from ....ant_siting.runtime import SitingError, tr
from ..applying import cannot_take, idle_keys, keys_of
from ..catalogue import BY_NAME, OUTPUTS, at_default, is_empty, keys_in, meaningful, parents_of
from ..keys.running import SearchSpec
from ..keys.travel import MatrixSpec
from ..presets import standards
from ..tasks import IDS, RECORDED, Task

_NOT_KEPT = {"STUDY", "STUDY_OVERRIDE", "THREADS", *OUTPUTS}
_TABLES = (":OBJECTIVES", ":MATRIX")
_OF_TABLE_OR_DEMAND = {"DEMAND_ID_FIELD", "LOAD_FIELD", "CALL_CLASS_FIELD"}  # a travel table's, where there is one
# How to search is no part of a study, and a table of costs or of objectives stands in for its layers.
_UNSHARED = {"LAYERS", "OBJECTIVES", *(key.name for subject in (SearchSpec, MatrixSpec) for key in keys_in(subject))}
_UNSHARED -= {"SITE_CELL", "DEMAND_CELL", "EXISTING_FIELD", *_OF_TABLE_OR_DEMAND}
# With none of these to plan for, a tool plans for the calls of the study's export.
_AIMS = {"DEMAND", "DEMAND_RASTER", "ROUTES", "AREA", "MATRIX"}
# These mean something else in one tool than in the others.
_OWN = {
    Task.CALIBRATE: {
        "INCIDENTS",
        "TIME_UNIT",
        "DATE_ORDER",
        "FIT_TO",
        "MISSING_STATIONS",
        "ROUTES",
        "STANDARD_MINUTES",
    },
    Task.PLACE: {"COUNT", "TARGET_SHARE", "SHIFT_HOURS", "SHIFT_DAYS"},
    Task.SITE_BY_TABLE: _OF_TABLE_OR_DEMAND,
}


def kept_keys(task: Task) -> list[str]:
    """The tool's keys that a study holds."""
    return [key for key in keys_of(task) if key not in _NOT_KEPT]


def entry(task: Task, key: str) -> str:
    """A key's name in a study. A review has the export of a calibration."""
    task = Task.CALIBRATE if task is Task.REVIEW else task
    is_own = (
        key in _UNSHARED
        or key in _OWN.get(task, ())
        or (key in meaningful(task) and "INCIDENTS" in parents_of(task, key))
    )
    return f"{IDS[task]}:{key}" if is_own else key


def as_entries(task: Task, values: Mapping[str, Any], earlier: Mapping[str, Any]) -> dict[str, Any]:
    """To change in the `earlier` study. None for what is at its default.

    With a run's results among the `values`, a new calibration joins the study.
    """
    entries = {}
    refused = cannot_take(task, earlier)
    for key in kept_keys(task):
        is_tables = key in _OF_TABLE_OR_DEMAND and not is_empty(values.get("MATRIX"))
        value = None if at_default(task, key, values.get(key)) else values[key]
        if value is not None or key not in refused:  # what this tool went without stays for the others
            entries[f"{IDS[task]}:{key}" if is_tables else entry(task, key)] = value
    if task is Task.PLACE and entries[entry(task, "COUNT")] is None and entries["CANDIDATES"] is not None:
        entries[entry(task, "COUNT")] = ""  # said outright, since `values_for` would otherwise allow no new site
    if task in RECORDED and not is_empty(values.get("INCIDENTS")):
        own = entry(task, "STANDARD_MINUTES")
        minutes = values.get("STANDARD_MINUTES")
        entries[own] = None
        learnt = {"CALIBRATION": values.get("OUTPUT_CALIBRATION")}
        if str(earlier.get("STANDARD")) not in standards():
            learnt["DEMAND_MINUTES"] = minutes  # the study's one target
        elif minutes != _target({**earlier, **entries}):
            learnt[own] = minutes  # the user's own target waits behind the standard
        entries |= {key: value for key, value in learnt.items() if not is_empty(value)}
    return entries


def values_for(task: Task, entries: Mapping[str, Any], beside: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """What this tool takes of a study, by key, with these values given `beside` it."""
    offered = _offered(task, entries)
    if "DEMAND" in keys_of(task) and not _AIMS & {*offered, *(beside or ())}:
        offered = _export_as_demand(entries) | offered
    refused = cannot_take(task, offered)
    values = {key: offered[key] for key in kept_keys(task) if key in offered and key not in refused}
    if task is Task.PLACE and "EXISTING" in values and values.keys() & {"CANDIDATES", "EXCLUDE", "EXCLUDE_RASTER"}:
        values.setdefault("COUNT", 0)  # another tool's candidates do not ask for new stations
    if task is Task.CALIBRATE and "ROUTES" not in values:
        basis = {key: value for key, value in (beside or {}).items() if key == "TIME_BASIS"}
        if (target := _target({**entries, **basis})) is not None:
            values.setdefault("STANDARD_MINUTES", target)
    if task is Task.REVIEW and "DEMAND_MINUTES" in entries:
        values.setdefault("STANDARD_MINUTES", entries["DEMAND_MINUTES"])
    return values


def _export_as_demand(entries: Mapping[str, Any]) -> dict[str, Any]:
    """The study's dispatch export and how it is read, by the keys of the demand. Empty if it has none."""
    own = _offered(Task.CALIBRATE, entries)
    if "INCIDENTS" not in own:
        return {}
    reading = {key: value for key, value in own.items() if "INCIDENTS" in parents_of(Task.CALIBRATE, key)}
    return reading | {key: own[key] for key in own.keys() & {"DATE_ORDER", "TIME_UNIT"}} | {"DEMAND": own["INCIDENTS"]}


def left_out(task: Task, entries: Mapping[str, Any]) -> list[str]:
    """The study's keys that bear on the figures, and that this tool cannot take."""
    offered = _offered(task, entries)
    idle = idle_keys(task, offered)
    return [key for key, rule in cannot_take(task, offered).items() if rule.stops_study and key not in idle]


def _offered(task: Task, entries: Mapping[str, Any]) -> dict[str, Any]:
    """By key, all of a study that would mean something in this tool."""
    owners = _table_owner(entries)
    has_table = any(f"{one}:MATRIX" in entries for one in (IDS[task], *owners))
    values = {}
    for key in meaningful(task).keys() - _NOT_KEPT:
        names = [entry(task, key), *(f"{one}:{key}" for one in owners)]
        if key in _OF_TABLE_OR_DEMAND and has_table and "MATRIX" in keys_of(task):
            names = [f"{IDS[task]}:{key}", *names[1:], *([] if "DEMAND" in entries else [key])]
        elif key in _OF_TABLE_OR_DEMAND:
            names = names[:1]
        if found := next((one for one in names if one in entries), None):
            values[key] = entries[found]
    return values


def _target(entries: Mapping[str, Any]) -> Any:
    """The demand's, also where it is the default: a calibration's default is another.

    A standard gives its own only where it counts the same part of a response as the calibration.
    """
    standard = standards().get(str(entries.get("STANDARD")))
    if standard and standard.values.get("TIME_BASIS") == (entries.get("TIME_BASIS") or "response"):
        return standard.values["DEMAND_MINUTES"]
    usual = BY_NAME["DEMAND_MINUTES"].default
    return entries.get("DEMAND_MINUTES", usual if entries.keys() & {"DEMAND", "DEMAND_RASTER"} else None)


def _table_owner(entries: Mapping[str, Any]) -> list[str]:
    """The tool, if any, whose table is all that the study has for demand. The others then take its entries."""
    if entries.keys() & {"DEMAND", "DEMAND_RASTER", "ROUTES"}:
        return []
    return [name.partition(":")[0] for name in entries if name.endswith(_TABLES)][:1]


def other_tables(task: Task, entries: Mapping[str, Any]) -> list[str]:
    """Those of other tools, where the study's layers come first."""
    tables = [] if _table_owner(entries) else [name for name in entries if name.endswith(_TABLES)]
    return [name for name in tables if not name.startswith(f"{IDS[task]}:")]


def require_known(entries: Mapping[str, Any]) -> None:
    """An entry that was misspelt in an editor, or is from a later release, would leave its setting at the default."""
    known = {entry(task, key) for task in Task for key in keys_of(task)}
    known |= {f"{name}:{key}" for name in IDS.values() for key in _OF_TABLE_OR_DEMAND}
    for name in entries.keys() - known:
        nearest = get_close_matches(name, known, 1) or get_close_matches(name.upper(), known, 1)
        text = tr("STUDY has the entry {name}, which no algorithm knows. Delete it, or update the plugin.")
        if nearest:
            text = tr("STUDY has the entry {name}, which no algorithm knows. Did you mean {nearest}?")
        raise SitingError(text.format(name=name[:100], nearest="".join(nearest)))
