"""From when a run's times count, and what they leave out for a goal or a standard with a clock of its own."""

from __future__ import annotations

import re

import numpy as np

from ....ant_siting.calibration.saved import Calibration
from ....ant_siting.objectives import GOALS
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, tr
from ....ant_siting.travel.base import Clock
from ....ant_siting.travel.tables.table import Table
from ...spec import Spec, Task
from ...spec.keys.goals import OBJECTIVE_COLUMNS
from ...spec.tasks import SIMULATING

_UNIT_MINUTES = {r"min(s|ut\w*)?": 1.0, r"s|se[ck]s?|se[cgk][ou]nd\w*": 1 / 60, r"h|hrs?|hours?": 60.0}
_DISTANCE = re.compile(r"k?m|mi|ft|feet|miles?|(kilo)?met(er|re)s?|dist\w*|length")
_LONGEST_USUAL_TRIP = 90  # minutes; costs beyond it are seconds or metres


def handling_minutes(spec: Spec, calibration: Calibration | None) -> float | None:
    """From the call to the alarm: the records' own, or else as given. None if records leave it out and it is not given.

    Without records, the user's own readiness or table is the whole response.
    """
    if calibration is None:
        return spec.travel.handling_minutes or 0.0
    if calibration.knows_handling:
        return calibration.handling
    return spec.travel.handling_minutes


def handling_to_take_off(spec: Spec, calibration: Calibration, quickest: float) -> float:
    """For a standard that counts from the alarm, where a calibration has only times from the call.

    `quickest` is its typical time at a station's door.
    """
    minutes = handling_minutes(spec, calibration)
    if minutes is None:
        text = tr(
            "The target counts from the alarm. The records of CALIBRATION count from the call, and do not "
            "show the time between the two. Give that as HANDLING_MINUTES, or calibrate with DISPATCHED_FIELD."
        )
        raise SitingError(text)
    if minutes >= quickest:
        text = tr(
            "Call handling of {minutes:.3g} min cannot be taken off the times of CALIBRATION, which start at "
            "{quickest:.3g} min. Lower HANDLING_MINUTES, or calibrate without RECEIVED_FIELD."
        )
        raise SitingError(text.format(minutes=minutes, quickest=quickest))
    text = tr("The target counts from the alarm, so {minutes:.3g} min of call handling are taken off all times.")
    spec.job.info(text.format(minutes=minutes))
    return minutes


def warn_of_idle_handling(spec: Spec, calibration: Calibration | None, takes_off: bool = False) -> None:
    """`takes_off` is whether a standard has it taken off the times."""
    if spec.travel.handling_minutes is None:
        return
    if calibration is not None and (calibration.knows_handling or (calibration.counts_handling and not takes_off)):
        spec.job.warn(tr("HANDLING_MINUTES has no effect, since the records of CALIBRATION hold call handling."))
    elif not (takes_off or has_goal_from_call(spec) or own_target_adds_handling(spec, calibration)):
        text = tr(
            "HANDLING_MINUTES has no effect, since no goal counts from the call. "
            "For a target of your own that does, take call handling off the target."
        )
        spec.job.warn(text)


def has_goal_from_call(spec: Spec) -> bool:
    """Whether a goal may count what the run's own times leave out, as any row of STANDARDS_TABLE may."""
    asked = {row[OBJECTIVE_COLUMNS.index("goal")].lower() for row in spec.aims.objectives}
    asked.add(spec.demand.goal)
    return spec.standards.has_rows or any(kind.from_call for goal, kind in GOALS.items() if goal in asked)


def own_target_adds_handling(spec: Spec, calibration: Calibration | None) -> bool:
    """Whether DEMAND_MINUTES counts from the call, as it does where a simulation is told how long handling takes."""
    if spec.task not in SIMULATING | Task.RANK or spec.matrix.table or not spec.travel.handling_minutes:
        return False
    has_own_clock = spec.standards.published or spec.standards.from_alarm or has_goal_from_call(spec)
    is_known = calibration is not None and (calibration.knows_handling or calibration.counts_handling)
    return spec.travel.time_basis == "response" and not (has_own_clock or is_known)


def recorded_handling(runs: Runs, classes: str) -> float | None:
    """The median for calls of these classes, at the quieter moments: at others it holds waiting for a vehicle."""
    if "handling" not in runs.parts:
        return None
    rows = np.flatnonzero(runs.calls(classes).kept & ~np.isnan(runs.parts["handling"]))
    if not len(rows):
        return None
    began = runs.minute[runs.leader]
    ended = began + np.nan_to_num(runs.between("received", "cleared")[runs.leader])
    others = np.subtract(*(np.searchsorted(np.sort(moments), runs.minute[rows]) for moments in (began, ended)))
    return float(np.median(runs.parts["handling"][rows[others <= np.median(others)]]))


def clock_of_table(spec: Spec, table: Table) -> Clock:
    """Its unit is COST_UNIT, or a heading such as travel_min, whose last word counts."""
    warn_of_idle_handling(spec, None)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.unit).casefold())
    found = (minutes for names, minutes in _UNIT_MINUTES.items() if words and re.fullmatch(names, words[-1]))
    is_distance = any(map(_DISTANCE.fullmatch, words))
    fits_minutes = has_goal_from_call(spec) and not is_distance and table.median_cost() <= _LONGEST_USUAL_TRIP
    return Clock(handling_minutes(spec, None), unit_minutes=next(found, 1.0 if fits_minutes else None))
