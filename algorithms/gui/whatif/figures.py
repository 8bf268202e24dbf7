"""The panel's figures: cells of the outcome, with the words to show them in."""

from __future__ import annotations

from typing import NamedTuple

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.outcome.outcome import Cell, Grouping
from ....ant_siting.runtime import amount, number, percent, tr
from ....ant_siting.scoring import ObjectiveScore
from ...present import PlanView
from ...present.judging import shares_as_logged
from ...present.sections import certainty, words


class Line(NamedTuple):
    """A share from 0 to 1, or else minutes."""

    label: str
    before: float | None
    after: float | None
    is_share: bool
    optimism: float = 0.0  # the part of the change that a suggested site owes to the luck of past calls

    def shown(self, value: float | None) -> str:
        return percent(value) if self.is_share else amount(None) if value is None else f"{number(value, 2)} min"

    @property
    def gain(self) -> float:
        """Above 0 if it gets better. In points, or in minutes, and rounded as it is shown."""
        if self.before is None or self.after is None:
            return 0.0
        change = self.after - self.before - self.optimism
        return round(100 * change, 1) if self.is_share else round(-change, 2)

    @property
    def difference(self) -> str:
        """Without its unit, and empty if there is none."""
        if not self.gain:
            return ""
        return number(self.gain, 1, signed=True) if self.is_share else number(-self.gain, 2, signed=True)

    @property
    def change(self) -> str:
        text = tr("{change} points") if self.is_share else tr("{change} min")
        text += " " + tr("on calls to come") if self.optimism else ""
        return self.difference and text.format(change=self.difference)


class Headlines(NamedTuple):
    """What the panel says of a scenario."""

    is_today: bool
    summary: tuple[ObjectiveScore, ...]
    objectives: list[Line]  # the main one first
    districts: list[Line]  # in the layer's order
    remarks: list[str]


def headlines_of(view: PlanView, districts: Grouping) -> Headlines:
    """`districts` groups the demand, which is the same in all scenarios."""
    main = view.main_objective
    summary = view.appraisal.score.objectives
    pairs = sorted(zip(view.study.problem.objectives, summary), key=lambda pair: pair[0] is not main)
    lines = [line for objective, row in pairs for line in _lines(view, objective, row)]
    if main is None:
        return Headlines(view.is_baseline, summary, lines, [], [])
    if view.appraisal.is_searched and (gain := view.appraisal.gains[view.study.problem.objectives.index(main)]):
        lines[0] = lines[0]._replace(optimism=gain.optimism / (main.demand.total if main.is_share else 1.0))
    by_district = [_line(group.name, view.cell(group)) for group in districts(main.demand)]
    return Headlines(view.is_baseline, summary, lines, by_district, _remarks(view, main))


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
    lines = [Line(label, row.before, row.after, is_share=False)]
    if objective.minutes is not None:
        label = tr("The share reached {within}").format(within=words.within(view, objective))
        lines.append(_line(label, view.plan.cell(objective.name)))
    return lines


def _remarks(view: PlanView, main: DemandObjective) -> list[str]:
    """A share can rise while many wait longer, and a mean can fall because some are no longer reached."""
    what = words.subject(view, main)
    delay = view.cell().delay
    said = [text] if (text := certainty.expected(view)) else []
    sides = [view.cell().after] if view.is_baseline else [view.cell().before, view.cell().after]
    if logged := shares_as_logged(view.study, main, sides):
        text = tr("The service's log has whole minutes, and would show {shares}.")
        said.append(text.format(shares=" → ".join(map(percent, logged))))
    if delay.mean is not None:
        text = tr("Help comes later than today to {share} of {what}, by {minutes} min on average.")
        share = percent((delay.total - delay.unreachable) / main.demand.total)
        said.append(text.format(share=share, what=what, minutes=number(delay.mean, 2)))
    if delay.unreachable:
        text = tr("Help no longer reaches {share} of {what} at all.")
        said.append(text.format(share=percent(delay.unreachable / main.demand.total), what=what))
    return said
