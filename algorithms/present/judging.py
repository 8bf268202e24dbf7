"""A plan's standards beside the service's own records: as its log would show them, and whether they bear them out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...ant_siting.calibration.distribution import as_logged
from ...ant_siting.model import Standard
from ...ant_siting.objectives import DemandObjective
from ...ant_siting.outcome.figures import UNKNOWN, Figures, RowFigures
from ...ant_siting.outcome.outcome import PlanOutcome
from ...ant_siting.records.incidents import rounding_of
from ...ant_siting.runtime import percent, tr
from ..read.study import Study

FAR_FROM_RECORDS = 0.05  # in the share
FEWEST_RECORDED = 30  # calls with the arrival that a standard awaits


class Judged(NamedTuple):
    """A row of a scorecard, as `Attainment`. What the model meets may be held back by the records."""

    standard: Standard
    after: Figures
    before: Figures
    met: bool | None  # None also where it `is_unchecked`
    logged: float | None = None  # the plan's share as a log in whole minutes would show it
    recorded: Figures = UNKNOWN  # today's, where they were needed for a check
    is_unchecked: bool = False  # met by a model of other arrivals, with no records to check that
    expected: float | None = None  # the share or the mean on calls to come, if a search has flattered it
    was_met: bool | None = None  # today, judged in the same way


def judged(study: Study, plan: PlanOutcome) -> list[Judged]:
    """A calibration times first arrivals. Any other counts as met only with the model's error today taken off.

    A plan that was searched for must meet a standard on calls to come.
    """
    calibration = study.travel.calibration if study.travel else None
    rows = []
    for standard, after, before, met in plan.scorecard:
        objective = next(one for one in plan.with_demand if one.standard == standard)
        row = Judged(standard, after, before, met, share_as_logged(study, objective, after))
        luck = plan.luck_in(objective)[standard.is_mean]
        if luck and (figure := after.mean if standard.is_mean else after.share) is not None:
            row = row._replace(met=met and standard.is_met(figure - luck, figure - luck), expected=figure - luck)
        today = Judged(standard, before, UNKNOWN, standard.is_met(before.share, before.mean))
        if calibration and (standard.needed > 1 or (standard.vehicle_type and calibration.vehicle_type is None)):
            row, today = (_checked(one, study, objective) if one.met else one for one in (row, today))
        rows.append(row._replace(was_met=today.met))
    return rows


def log_rounding(study: Study, objective: DemandObjective) -> str:
    """As `Incidents.rounding`: by the run's export if that has times, or else by its calibration."""
    if study.travel is None:
        return ""
    runs, calibration = study.sources[objective.name].runs, study.travel.calibration
    minutes = None if runs is None else next(iter(runs.totals.values()), runs.parts.get("travel"))
    if runs is not None and minutes is not None:
        some = minutes[:: 1 + len(minutes) // 10_000]
        return rounding_of(some[~np.isnan(some)], runs.export)
    return calibration.rounding if calibration else ""


def shares_as_logged(study: Study, objective: DemandObjective | None, each: Sequence[Figures]) -> list[float | None]:
    """Empty unless the service logs whole minutes, and all calls have one target."""
    if objective is None or objective.minutes is None or objective.demand.minutes is not None:
        return []
    if not (rounding := log_rounding(study, objective)):
        return []
    target = np.array([objective.minutes])

    def logged(figures: Figures) -> float | None:
        more = within_as_logged(figures, target, rounding) - figures.within(target)
        return None if figures.share is None else float(np.clip(figures.share + more[0], 0, 1))

    return list(map(logged, each))


def share_as_logged(study: Study, objective: DemandObjective | None, figures: Figures) -> float | None:
    """One of `shares_as_logged`, or None."""
    return next(iter(shares_as_logged(study, objective, [figures])), None)


def within_as_logged(figures: Figures, minutes: np.ndarray, rounding: str) -> np.ndarray:
    """`Figures.within`, as such a log would show it."""
    true = as_logged(minutes, rounding)
    ascending, at = np.unique(true.ravel(), return_inverse=True)
    return figures.within(ascending)[at].reshape(true.shape).mean(axis=0)


def _checked(row: Judged, study: Study, objective: DemandObjective) -> Judged:
    recorded = recorded_under(study, objective, row.standard)
    if recorded.total < FEWEST_RECORDED:
        return row._replace(met=None, is_unchecked=True)
    today = row.before if row.before.is_known else row.after
    flattery = (share_as_logged(study, objective, today) or today.share or 0.0) - (recorded.share or 0.0)
    haste = (recorded.mean or 0.0) - (today.mean or 0.0)
    share, mean = (row.expected or figure or 0.0 for figure in (row.after.share, row.after.mean))
    met = row.standard.is_met(share - max(flattery, 0), mean + max(haste, 0))
    return row._replace(met=met, recorded=recorded)


def flattered(study: Study, plan: PlanOutcome) -> str:
    """A sentence on the first standard for which the records show far more late calls today than this outcome has.

    That is twice as many, or `FAR_FROM_RECORDS` more, and more than chance would. Empty if there is none.
    """
    for one in study.problem.objectives:
        if not (isinstance(one, DemandObjective) and one.standard and one.demand.minutes is None):
            continue
        recorded = recorded_under(study, one, one.standard)
        if recorded.total < FEWEST_RECORDED or all(one.name != own.name for own in plan.with_demand):
            continue
        today = plan.cell(one.name).before
        modelled = share_as_logged(study, one, today) or today.share or 0.0
        if one.wording().credit:  # its share is not that in time
            modelled = float(today.within(np.array([one.standard.minutes]))[0])
        share = recorded.share or 0.0
        chance = 1.96 * (share * (1 - share) / recorded.total) ** 0.5
        if modelled - share > max(chance, min(FAR_FROM_RECORDS, 1 - modelled)):
            text = tr("The model has {today} in time today for '{name}', where the records show {recorded}.")
            return text.format(today=percent(modelled), name=one.standard.name, recorded=percent(share))
    return ""


def recorded_under(study: Study, objective: DemandObjective, standard: Standard) -> Figures:
    """Of the standard's calls at which the export shows its arrival."""
    source = study.sources[objective.name]
    runs = source.runs
    if runs is None or study.travel is None or standard.vehicle_type not in ("", *runs.kind.names):
        return UNKNOWN
    arrivals = runs.arrivals("", standard.vehicle_type, standard.arrival, standard.people)
    by_incident = np.full(len(runs.leader), np.nan)
    by_incident[runs.incident[arrivals.row]] = arrivals.minutes.get(standard.clock or study.travel.clock, np.nan)
    minutes = source.by_row(by_incident[runs.incident], np.nan)
    minutes = minutes[~np.isnan(minutes) & (objective.demand.weight > 0)]
    return RowFigures(minutes, np.ones(len(minutes)), minutes <= standard.minutes + 1e-9)
