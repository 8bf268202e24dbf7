"""The run's standards: the rows of STANDARDS_TABLE, or else its one target; their clocks; and the calls of each."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ....ant_siting.geometry import shared_out
from ....ant_siting.model import Demand, Standard
from ....ant_siting.model.standard import RECORDED_CLOCKS
from ....ant_siting.objectives import DemandObjective
from ....ant_siting.objectives.standards import objective_for
from ....ant_siting.parsing import as_list, as_texts, coded
from ....ant_siting.parsing.categories import for_classes
from ....ant_siting.parsing.standards import as_standards
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, blaming, folded, named, percent, some_of, tr
from ....ant_siting.travel.scenario import Timing
from ...gis import POLYGON, Frame, read_features, whole_rows
from ...host import NoField, Text, plain_or_moment
from ...spec import Spec
from ..demand.layers import DemandLayers
from ..study import DemandSource
from ..travel.chances import Calibrated, timing_of
from ..travel.clocks import own_target_adds_handling, recorded_handling
from .goal import Goal


def read_standards(spec: Spec, classes: Callable[[], Iterable[str]]) -> dict[str, Standard]:
    """All rows of STANDARD or STANDARDS_TABLE, each under its place as messages name it.

    `classes` gives those that the calls have, for a preset with categories.
    """
    if preset := spec.standards.published:
        rows = [replace(row, vehicle_type=spec.demand.vehicle_type) for row in preset.rows]
        if any(row.call_class for row in rows):
            counted = set(map(folded, [spec.records.classes, *as_list(spec.records.classes)]))
            rows = for_classes(
                rows, (one for one in classes() if folded(one) in counted or not spec.records.classes), spec.job
            )
        return {f"{named('STANDARD')} ('{row.name}')": row for row in rows}
    layer = spec.standards.table.require()
    try:
        sheet = whole_rows(layer, spec.job, [Text("minutes", layer.key)])
    except NoField:  # its heading may hold a unit, and the table's own reader knows more of that
        sheet = whole_rows(layer, spec.job, [Text(name, layer.key) for name in layer.source.fields().names()[:1]])
    cells = (list(map(plain_or_moment, row)) for row in sheet.rows)
    return as_standards(sheet.headings, cells, str(layer), spec.job)


def table_goals(spec: Spec, layers: DemandLayers | None) -> list[Goal]:
    """One for each row that a plan can change."""
    field = layers.features.field(spec.records.class_field) if layers and layers.features else None
    rows = read_standards(spec, lambda: coded(field.values)[0] if field else ())
    if of_records := some_of(row.name for row in rows.values() if row.clock in RECORDED_CLOCKS):
        text = tr(
            "Only records show call handling and turnout, so these rows of STANDARDS_TABLE are left out: {names}."
        )
        spec.job.warn(text.format(names=of_records))
        rows = {where: row for where, row in rows.items() if row.clock not in RECORDED_CLOCKS}
    if not rows:
        raise SitingError(tr("STANDARDS_TABLE has only rows for records. Add one on the clock call, alarm or travel."))
    waiting = Demand(np.empty((0, 2)), np.empty(0))
    return [Goal(objective_for(row, waiting), layers, row.minutes, where) for where, row in rows.items()]


def with_own_standard(spec: Spec, goal: Goal) -> Goal:
    """The demand's one target as a row: that of the STANDARD that filled the keys, or else what the keys say."""
    objective = goal.objective
    preset = spec.standards.published
    if isinstance(objective, DemandObjective) and objective.standard:
        own = preset.for_plans[0] if preset else replace(objective.standard, share=spec.question.share or None)
        objective.row = replace(own, vehicle_type=objective.vehicle)
    return goal


def set_clocks(
    spec: Spec, goals: Sequence[Goal], own: str, calibrated: Calibrated | None = None, runs: Runs | None = None
) -> None:
    """Time each row of the table on its clock. The run's `own` is that of a row with none, if it can mean no other.

    Where nothing else says how long call handling takes, the export's `runs` do.
    """
    if own_target_adds_handling(spec, calibrated.saved if calibrated else None):
        for objective in (goal.objective for goal in goals if goal.is_judged):
            objective.row = objective.row and replace(objective.row, clock="call")
            objective.timing = timing_of(spec, "call", own, calibrated)
    rows = {goal: goal.objective.row for goal in goals if goal.objective.is_required and goal.objective.row}
    counts_handling = spec.travel.handling_minutes or (calibrated and calibrated.saved.counts_handling)
    is_ambiguous = any(row.clock for row in rows.values()) or (counts_handling and own != "travel")
    timings: dict[tuple[str, float | None], Timing | None] = {(own, None): None}
    asks_records = calibrated is None and spec.travel.handling_minutes is None
    for goal, row in rows.items():
        clock = row.clock or own
        with blaming(goal.table_row):
            if is_ambiguous and not row.clock:
                raise SitingError(tr("Its clock is empty, and could be more than one. Write call, alarm or travel."))
            handling = None
            if runs and asks_records and clock == "call":
                handling = recorded_handling(runs, row.call_class or spec.records.classes)
            if handling is not None:
                text = tr("'{name}' counts {minutes:.3g} min of call handling, the median in the records.")
                spec.job.info(text.format(name=row.name, minutes=handling))
            if (clock, handling) not in timings:
                told = (
                    spec if handling is None else replace(spec, travel=replace(spec.travel, handling_minutes=handling))
                )
                timings[clock, handling] = timing_of(told, clock, own, calibrated)
        goal.objective.row = replace(row, clock=clock)
        goal.objective.timing = timings[clock, handling]


def with_parts(
    spec: Spec, goals: Sequence[Goal], sources: Mapping[str, DemandSource], frame: Frame | None = None
) -> dict[str, DemandSource]:
    """The sources, in which each standard has only its own calls. Those of a travel table come with their classes."""
    judged = [goal for goal in goals if goal.is_judged]
    parts = dict(sources)
    if not (judged and (spec.standards.has_rows or spec.records.class_field)):
        return parts
    source = sources[judged[0].objective.name]
    calls = replace(source.demand, classes=_classes(spec, source), zones=read_zones(spec, source.demand, frame))
    if spec.records.classes:
        with blaming(named("CALL_CLASSES")):
            calls = calls.of(spec.records.classes)
    for goal in judged:
        with blaming(goal.table_row):
            parts[goal.objective.name] = replace(source, demand=_calls_of(spec, goal, calls))
    held = np.any([parts[goal.objective.name].demand.weight for goal in judged], axis=0)
    if left_out := float(source.demand.weight[~held].sum()):
        text = tr("{share} of the demand is of a class or in a place that no standard is about.")
        spec.job.info(text.format(share=percent(left_out / source.demand.total)))
    return parts


def check_parts(spec: Spec, row: Standard) -> None:
    """Refuse a class or a zone where the run has none."""
    if row.call_class and not spec.records.class_field:
        raise SitingError(tr("It names a class, but calls have none. Give CALL_CLASS_FIELD, or empty the cell."))
    if row.zone and not spec.standards.zones:
        raise SitingError(tr("It names a zone, but there are none. Give ZONES and ZONE_FIELD, or empty the cell."))


def _calls_of(spec: Spec, goal: Goal, calls: Demand) -> Demand:
    row = goal.objective.row or Standard("", 0)
    check_parts(spec, row)
    own = calls.of(row.call_class, row.zone)
    if not own.total:
        raise SitingError(tr("No call that counts is of its class and in its zone. Check those, and any CALL_CLASSES."))
    return own


def _classes(spec: Spec, source: DemandSource) -> Mapping[str, np.ndarray]:
    field = source.features.field(spec.records.class_field) if source.features else None
    if field is None:
        return source.demand.classes
    names, codes = source.runs.call_class if source.runs else coded(field.values)
    codes = source.by_row(codes, -1)
    order = np.argsort(codes, kind="stable")
    rows = np.split(order, np.searchsorted(codes[order], np.arange(len(names))))[1:]
    return {name: own for name, own in zip(names, rows) if name}


def read_zones(spec: Spec, demand: Demand, frame: Frame | None) -> dict[str, np.ndarray]:
    """Polygons with one name are one zone."""
    layer = spec.standards.zones.get()
    field = spec.standards.zone_field
    if layer is None or frame is None:
        return {}
    if not field:
        raise SitingError(tr("ZONES need their names. Give ZONE_FIELD."))
    polygons = read_features(layer, frame, spec.job, (POLYGON,), [field])
    held = shared_out(polygons.rings, len(polygons), demand.places, spec.job)
    parts: dict[str, list[np.ndarray]] = {}
    for name, rows in zip(as_texts(polygons.column(field).values), held):
        parts.setdefault(name, []).append(rows)
    return {name: np.unique(np.concatenate(rows)) for name, rows in parts.items() if name}
