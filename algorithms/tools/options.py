"""The tool that ranks what could be done with the money."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from ...ant_siting.runtime import SitingError, some_of, tr
from ...ant_siting.simulation.shifts import Shift
from ...ant_siting.simulation.simulate import remarks
from ...ant_siting.studies.options.busy import Simulation, calls_a_year
from ...ant_siting.studies.options.ranking import Ranking, rank_options, standards_of
from ..host import Input
from ..present import OutcomeView
from ..present.judging import flattered
from ..present.options_view import OptionsView
from ..present.sections.options import options_document
from ..present.tables import options as tables
from ..read.reader import read_study
from ..read.records.calls import check_calls
from ..read.records.review import review_of_study
from ..read.service import ServiceView, read_service
from ..read.study import Study
from ..render import styles
from ..render.outputs import Results
from ..render.registry import Output, modelled
from ..spec import Spec
from ..spec.catalogue import keys_in
from ..spec.keys.ambulances import AmbulancesSpec
from ..spec.keys.calls import CallsSpec
from ..spec.keys.goals import SIMULATED_GOALS
from .base import SitingAlgorithm
from .vehicles import refuse_waiting_twice


class RankOptions(SitingAlgorithm):
    """What is the best use of the money?"""

    TITLE = "Rank the options"
    HELP = (
        "<p>Finds the best single changes of every kind: build, move, close or merge stations, add or move a "
        "vehicle, or add one for the busiest hours. Each is scored on all the standards at once.</p>"
        "<p>Fill it in as for <i>Evaluate stations</i>, and add <b>candidate sites</b> or a study area. With "
        "<b>costs</b>, options are ranked by gain for the money, with savings apart. A <b>yearly budget</b> asks "
        "for the best package.</p>"
        "<p>A second vehicle, or a part-time one, gains only while others are busy. Those options are simulated, "
        "if an export says when vehicles were <b>free again</b>, or you give the <b>calls an hour</b> and the "
        "<b>busy time</b>.</p>"
        "<p>The options are ordinary scenarios: open them in <i>What if…</i>, or evaluate or simulate them.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        study = _sparing_hindered(read_study(spec))
        view = _ranked(spec, study)
        if lacking := some_of(view.ranking.unpriced):
            text = tr("COST_TABLE has no cost for {items}, so the options that need one were not tried. Add a row.")
            spec.job.warn(text.format(items=lacking))
        if view.doubt:
            spec.job.warn(view.doubt)
        outputs = modelled(spec) | {
            "OUTPUT": Output(partial(tables.scenario_layer, view), styles.plans, by_plan=False),
            "OUTPUT_PLANS": Output(partial(tables.options_table, view), by_plan=False),
            "OUTPUT_SCORECARD": Output(partial(tables.scorecard_table, view)),
            "SUMMARY": Output(partial(tables.summary_table, view)),
        }
        numbers = {"RECOMMENDED": view.recommended.name if view.recommended else ""}
        return Results(
            view.outcome, outputs, view.said, lambda: options_document(view, review_of_study(spec, study)), numbers
        )


def _sparing_hindered(study: Study) -> Study:
    """A station that a fault in the layers holds back would seem to be of no use, so it stays."""
    stations = study.problem.existing
    if study.travel is None or not len(stations):
        return study
    spared = study.travel.hindered(stations.places) & ~stations.fixed
    if not spared.any():
        return study
    text = tr("These stations seem to be held back by the roads or barriers, so none is moved or closed: {names}.")
    study.job.info(text.format(names=some_of(list(compress(study.stations.names, spared)))))
    stations = copy(stations)
    stations.fixed = stations.fixed | spared
    return replace(study, problem=replace(study.problem, existing=stations))


def _ranked(spec: Spec, study: Study) -> OptionsView:
    """With the simulation, if the run says enough for one. Where only an export's stamps do, a refusal is a warning."""
    if spec.matrix.table or not (spec.standards.has_rows or spec.demand.goal in SIMULATED_GOALS):
        return _without_simulation(spec, study, "")
    is_asked = any(key.name in spec.changed for subject in (CallsSpec, AmbulancesSpec) for key in keys_in(subject))
    is_asked |= any(key in spec.changed for key in ("SHIFT_HOURS", "SHIFT_DAYS"))
    try:
        check_calls(spec)
    except SitingError as error:
        if is_asked:
            raise
        spec.job.info(tr("Busy vehicles are not simulated. {reason}").format(reason=error))
        return _without_simulation(spec, study, tr("It is not known how busy the vehicles are."))
    try:
        return _with_simulation(spec, study)
    except SitingError as error:
        if is_asked:
            raise
        reason = str(error)
    view = _without_simulation(spec, study, tr("The records could not be simulated."))
    spec.job.warn(tr("Busy vehicles are not simulated. {reason}").format(reason=reason))
    return view


def _per_year(study: Study) -> dict[str, float]:
    """By standard. Empty unless the period of all their calls is known."""
    factors = {one.name: study.per_year(one) for one in standards_of(study.problem)}
    return {name: factor for name, factor in factors.items() if factor and all(factors.values())}


def _simulation(spec: Spec, given: ServiceView, places: np.ndarray) -> Simulation:
    own = given.with_candidates(places)
    shift = Shift(spec.question.shift_hours or Shift.hours, spec.question.shift_days)
    may_shorten = "DAYS" not in spec.changed
    return Simulation(own.study.problem, own.service, own.groups, own.records, may_shorten, own.study.rovers, shift)


def _rank(spec: Spec, study: Study, per_year: dict[str, float], given: ServiceView | None = None) -> Ranking:
    budget, seed = spec.money.budget, spec.search.seed
    judge = partial(_simulation, spec, given) if given else None
    flatters = partial(flattered, study)
    return rank_options(
        study.problem, study.costs, budget, spec.job, seed=seed, per_year=per_year, simulation=judge, flatters=flatters
    )


def _without_simulation(spec: Spec, study: Study, why: str) -> OptionsView:
    per_year = _per_year(study)
    return OptionsView(
        study, _rank(spec, study, per_year), spec.report.times, is_yearly=bool(per_year), unsimulated=why
    )


def _with_simulation(spec: Spec, study: Study) -> OptionsView:
    """The layers are read again as a simulation takes them: with its own fleet, times and calls."""
    aims = replace(spec.aims, routes=Input(spec.aims.routes.key, None), area_minutes=0)
    with spec.job.warning_only():
        given = read_service(replace(spec, aims=aims, is_simulation=True))
    per_year = {} if spec.calls.per_hour else _per_year(study)
    calls = calls_a_year(given.service)
    per_year = per_year or {
        one.name: calls / (one.demand.whole or one.demand).total for one in standards_of(study.problem)
    }
    ranking = _rank(spec, study, per_year, given)
    view = OptionsView(study, ranking, spec.report.times, is_yearly=True, busy=given.study)
    if simulated := {name: one.judged for name, one in view.every.items() if one.is_simulated}:
        outcome = OutcomeView(simulated)
        refuse_waiting_twice(outcome)
        if today := outcome.leader.simulated.before:
            for text in remarks(outcome.leader.simulated.service, today):
                spec.job.warn(text)
    return view
