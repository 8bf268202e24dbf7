"""Which of a layer's fields a study uses. The rest may hold patients' names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...ant_siting.parsing import as_text
from ...ant_siting.parsing.station_names import names_stations
from ..read.field_names import HOSPITAL_NAMES, likely_field
from ..read.travel.roads import fields_found
from ..spec import Task
from ..spec.catalogue import parents_of
from ..spec.keys.goals import OBJECTIVE_COLUMNS
from ..spec.keys.running import PHASE_COLUMNS
from ..spec.saved.entries import entry, values_for

Sample = Mapping[str, Sequence[Any]]  # each field's first values

# Keys that name a field of another layer than their own, or of several.
_ALSO_NAMED_BY = {
    "EXISTING": ("CAPACITY_FIELD", "STATION_FIELD"),
    "AID": ("EXISTING_ID_FIELD", "UNITS_FIELD", "STATION_READY_FIELD"),
    "CANDIDATES": ("CAPACITY_FIELD",),
    "PROPOSED": ("CAPACITY_FIELD",),
    "MATRIX": ("CAPACITY_FIELD",),
}
# Fields that are read by their own name.
_OF_PLANS = ("plan", "label", "station", "radius_m", "moved_km", "site_cost", "searched")
_KNOWN = {
    "PROPOSED": ("action", "moved_from", "redundant", "vehicles", "units", *_OF_PLANS),
    "CLOSED": ("searched",),
    "FLEET": ("station", "type", "crew", "shift", "count", "change", "status", "worth"),
}


def used_fields(entries: Mapping[str, Any], name: str, sample: Sample, position: int) -> list[str]:
    """Of the layer in the entry `name`. `position` is its number among several, from 1."""
    fields = list(sample)
    key = name.rpartition(":")[2]
    folded = [_folded(field) for field in fields]
    named = {_folded(one) for one in _named(entries, name)} - {""}
    if key in ("STANDARDS_TABLE", "COST_TABLE") or (
        key in ("MATRIX", "FLEET") and not _has_headings(key, entries, name, set(folded))
    ):
        return fields
    found = [*_KNOWN.get(key, ()), *_in_tables(entries, key, position), *_found(entries, key, sample)]
    wanted = named | set(map(_folded, found))
    return [field for field, plain in zip(fields, folded) if plain and plain in wanted]


def _folded(name: Any) -> str:
    return as_text(name).strip().casefold()


def _named(entries: Mapping[str, Any], name: str) -> Iterator[Any]:
    """By the keys of every tool, since a study serves them all."""
    layer = name.rpartition(":")[2]
    for task in (task for task in Task if entry(task, layer) == name):
        for key, value in values_for(task, entries).items():
            if layer in parents_of(task, key) or key in _ALSO_NAMED_BY.get(layer, ()):
                yield value


def _has_headings(key: str, entries: Mapping[str, Any], name: str, fields: set[str]) -> bool:
    """Whether a table's fields say what is read of it. A wide one is read whole, and one under a title is searched."""
    own = name.removesuffix(key)
    if key == "FLEET":
        return _folded(entries.get("FLEET_STATION_FIELD", "station")) in fields
    columns = {_folded(entries.get(own + one)) for one in ("SITE_FIELD", "DEMAND_ID_FIELD", "COST_FIELD")}
    return entries.get(f"{own}MATRIX_LAYOUT") != "wide" and columns <= fields


def _in_tables(entries: Mapping[str, Any], key: str, position: int) -> Iterator[str]:
    if key == "DEMAND":
        yield from (row["demand_field"] for row in _rows(entries, "PHASES", PHASE_COLUMNS))
    for row in _rows(entries, "OBJECTIVES", OBJECTIVE_COLUMNS):
        # A site's value is a field of the candidates, whether or not they are among the layers too.
        if key == "CANDIDATES" or (key == "LAYERS" and row["layer"].removesuffix(".0") == str(position)):
            yield row["weight_field"]
            yield from re.findall(r"(?i)(?:minutes|id)_field\s*=([^;]*)", row["options"])


def _rows(entries: Mapping[str, Any], key: str, columns: Sequence[str]) -> Iterator[dict[str, str]]:
    for name, cells in entries.items():
        if name.rpartition(":")[2] == key and isinstance(cells, list):
            rows = zip(*[map(as_text, cells)] * len(columns))
            yield from (dict(zip(columns, row)) for row in rows)


def _found(entries: Mapping[str, Any], key: str, sample: Sample) -> list[str]:
    """Those that a run picks for itself."""
    if key in ("NETWORK", "GATES"):
        return fields_found(sample)
    if key == "AID" or (key == "EXISTING" and "EXISTING_ID_FIELD" not in entries):
        return list(filter(names_stations, sample))
    if key == "HOSPITALS":
        return [likely_field(list(sample), HOSPITAL_NAMES)]
    chosen = {"CANDIDATES": "CANDIDATE_ID_FIELD", "PROPOSED": "PROPOSED_ID_FIELD"}.get(key)
    if chosen is None or chosen in entries:
        return []
    taken = [_folded(entries.get(one)) for one in ("PLAN_FIELD", "MOVED_FROM_FIELD") if key == "PROPOSED"]
    return [likely_field([one for one in sample if _folded(one) not in taken])]
