"""The panel's figures: cells of the outcome, with the words to show them in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.outcome.outcome import Cell, Grouping
from ....ant_siting.runtime import number, percent, tr
from ....ant_siting.scoring import ObjectiveScore
from ...present import PlanView
from ...present.document import Good, KeyFigure
from ...present.habits import clock_time, rounded_change
from ...present.judging import Judged, shares_as_logged
from ...present.sections import words
from ...present.sections.review.words import asks
from ...present.sections.standard import result_of
from ...present.sections.worth import Worth, cost_figure, gain_figure, on_the_sum, worth_of


class Line(NamedTuple):
    """A share from 0 to 1, or else minutes."""

    label: str
    before: float | None
    after: float | None
    is_share: bool
    optimism: float = 0.0  # the part of the change that a search owes to the luck of past calls
    name: str = ""  # of a standard
    results: tuple[str, str] = ("", "")  # whether that is met, today and in the scenario
    note: str = ""

    def shown(self, value: float | None) -> str:
        return percent(value) if self.is_share else clock_time(value)

    def _rounded(self, less: float = 0.0) -> float:
        """In points or in seconds, between the two figures as they are shown."""
        if self.before is None or self.after is None:
            return 0.0
        scale, decimals = (100, 1) if self.is_share else (60, 0)
        return rounded_change(scale * self.before, scale * (self.after - less), decimals)

    def _signed(self, rounded: float) -> str:
        return number(rounded, 1, signed=True) if self.is_share else clock_time(rounded / 60, signed=True)

    @property
    def gain(self) -> float:
        """On calls to come, and above 0 if it gets better."""
        return self._rounded(self.optimism) * (1 if self.is_share else -1)

    @property
    def difference(self) -> str:
        """Without its unit, and empty if there is none."""
        return self._signed(self._rounded()) if self._rounded() else ""

    @property
    def change(self) -> str:
        """The same with its unit, and with what is left of it on calls to come."""
        text = tr("{change} points") if self.is_share else tr("{change} min:s")
        if self._rounded(self.optimism) != self._rounded():
            text += tr(", but expect {expected} on calls to come")
        expected = self._signed(self._rounded(self.optimism))
        return self.difference and text.format(change=self.difference, expected=expected)


class Headlines(NamedTuple):
    """What the panel says of a scenario."""

    is_today: bool
    summary: tuple[ObjectiveScore, ...]
    objectives: list[Line]  # the watched one first, then those that the scorecard lacks
    watched: str  # the name of the objective that the headline, the districts and the map are about
    scorecard: list[Line]
    worth: list[KeyFigure]  # the gain and the cost, as on a paper's first page
    on_the_sum: str  # how that gain counts several standards
    districts: list[Line]  # in the layer's order
    remarks: list[str]
    is_uncounted: bool  # it changes only vehicles that no figure counts


def headlines_of(
    view: PlanView, watched: DemandObjective | None, today: PlanView | None, districts: Grouping
) -> Headlines:
    """`today` is None without stations. `districts` groups the demand, which is the same in all scenarios."""
    summary = view.appraisal.score.objectives
    judged = ((one, _judged(view, one)) for one in view.plan.with_demand)
    scorecard = [_standard(view, one, row, today) for one, row in judged if row and _has_mark(one, row)]
    scored = {line.name for line in scorecard}
    pairs = sorted(zip(view.study.problem.objectives, summary), key=lambda pair: pair[0] is not watched)
    lines = [line for one, row in pairs if one is watched or one.name not in scored for line in _lines(view, one, row)]
    worth = None if view.plan.changes_nothing_counted else worth_of(view, ranged=False)
    figures = _key_figures(view, worth)
    if watched is None:
        return Headlines(view.is_baseline, summary, lines, "", [], figures, "", [], [], False)
    if view.appraisal.is_searched:
        lines[0] = lines[0]._replace(optimism=sum(view.plan.luck_in(watched)))
    if watched.is_required and watched.standard:
        lines[0] = lines[0]._replace(label=words.capital(asks(watched.standard)))
    by_district = [_line(group.name, view.plan.cell(watched.name, group)) for group in districts(watched.demand)]
    return Headlines(
        view.is_baseline,
        summary,
        lines,
        watched.name,
        scorecard,
        figures,
        on_the_sum(worth),
        by_district,
        [*_on_verdicts(view, scorecard), *_remarks(view, watched)],
        view.plan.changes_nothing_counted,
    )


def _judged(view: PlanView, objective: DemandObjective) -> Judged | None:
    return next((row for row in view.scorecard if row.standard == objective.standard), None)


def _has_mark(objective: DemandObjective, row: Judged) -> bool:
    return bool(row.standard.share or row.standard.is_mean or objective.is_required)


def _standard(view: PlanView, objective: DemandObjective, row: Judged, today: PlanView | None) -> Line:
    standard = row.standard
    was = _judged(today, objective) if today else None
    results = result_of(today, was) if today and was else "", result_of(view, row)
    before, after = (one.mean if standard.is_mean else one.share for one in (row.before, row.after))
    optimism = 0.0 if row.expected is None or after is None else after - row.expected
    label = words.title(view, objective) if standard.name == "demand" else standard.name
    line = Line(label, before, after, not standard.is_mean, optimism, objective.name, results)
    notes = [words.capital(asks(standard)), results[1]]
    if row.expected is not None:
        notes.append(tr("The verdict goes by the {figure} on calls to come").format(figure=line.shown(row.expected)))
    return line._replace(note=". ".join(notes) + ".")


def _on_verdicts(view: PlanView, scorecard: Sequence[Line]) -> list[str]:
    """Of those that are not what the figure beside them suggests."""
    said = []
    for line in scorecard:
        standard = view.plan.objective(line.name).standard
        if standard and standard.is_met(line.after, line.after) and not isinstance(line.results[1], Good):
            text = tr("'{name}': {result}, on calls to come.") if line.optimism else tr("'{name}': {result}.")
            said.append(text.format(name=line.label, result=line.results[1]))
    return said


def _key_figures(view: PlanView, worth: Worth | None) -> list[KeyFigure]:
    """A gain in time needs none, since the headline is one."""
    gain = gain_figure(view, worth) if worth and worth.noun else None
    if gain and on_the_sum(worth):
        gain = gain._replace(label=tr("{label}, over all standards").format(label=gain.label))
    cost = cost_figure(view, worth) if view.price and not view.is_baseline else None
    return [one for one in (gain, cost) if one]


def _line(label: str, cell: Cell) -> Line:
    """The share in time, or without a target the mean time."""
    if cell.after.covered is None:
        return Line(label, cell.before.mean, cell.after.mean, is_share=False)
    return Line(label, cell.before.share, cell.after.share, is_share=True)


def _lines(view: PlanView, objective: Objective, row: ObjectiveScore) -> list[Line]:
    """A time with a target also has a share, which is what the districts show."""
    if objective.basis is not None:
        return [Line(words.capital(objective.wording().figure), row.before, row.after, is_share=True)]
    if not isinstance(objective, DemandObjective):
        return []
    label = words.capital(words.figure_of(view, objective))
    if objective.is_share:
        return [_line(label, view.plan.cell(objective.name))]
    lines = [Line(words.with_unit(label, words.time_unit(view)), row.before, row.after, is_share=False)]
    if objective.minutes is not None:
        label = tr("The share reached {within}").format(within=words.within(view, objective))
        lines.append(_line(label, view.plan.cell(objective.name)))
    return lines


def _remarks(view: PlanView, watched: DemandObjective) -> list[str]:
    """A share can rise while many wait longer, and a mean can fall because some are no longer reached."""
    what = words.subject(view, watched)
    cell = view.plan.cell(watched.name)
    judged = _judged(view, watched) or cell
    delay = judged.after.delay_on(judged.before)  # of the arrival that it awaits
    said = []
    if logged := shares_as_logged(view.study, watched, [cell.after] if view.is_baseline else [cell.before, cell.after]):
        text = tr("The service's log has whole minutes, and would show {shares}.")
        said.append(text.format(shares=" → ".join(map(percent, logged))))
    if delay.mean is not None:
        text = tr("Help comes later than today to {share} of {what}, by {time} on average.")
        share = percent((delay.total - delay.unreachable) / watched.demand.total)
        said.append(text.format(share=share, what=what, time=words.duration(view, delay.mean)))
    if delay.unreachable:
        text = tr("Help no longer reaches {share} of {what} at all.")
        said.append(text.format(share=percent(delay.unreachable / watched.demand.total), what=what))
    return said


def on_second_vehicles(view: PlanView) -> Sequence[str]:
    """A caution, where a full alarm may count such a vehicle and its figures would pass for all that it does."""
    if view.plan.uncounted:
        return ()
    for site, (added, removed) in view.plan.vehicle_changes.items():
        kinds = [one.kind for one in view.plan.fleet.vehicles_at(site)]
        is_second = any(kinds.count(one.kind) > 1 for one in added) or any(one.kind in kinds for one in removed)
        if is_second and view.station(site) is not None:
            text = tr(
                "A station's second vehicle also answers while the first is busy, which these figures leave out. "
                "To see that, save the scenario and use 'Simulate busy vehicles'."
            )
            return (text,)
    return ()
