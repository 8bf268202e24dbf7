"""What a reader gets for pointing at a district on a plan's map."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome.figures import Figures
from ....ant_siting.outcome.outcome import Cell
from ....ant_siting.runtime import percent, tr
from ..document import Tip
from ..gathering import FEWEST, SQUARE, counted_places
from ..habits import clock_time
from ..outcome_view import OutcomeView
from ..plan_view import PlanView
from ..published import shown_districts
from ..sections import words


class DistrictTips:
    """For the plans of one document. `of` gives a plan's, or with `today` only today's figures.

    A district with very few places has no figures: a lone call's times from the sites of several plans would say
    where it is. If it is small as well it has no tip, whether it holds a call or none.
    """

    def __init__(self, view: OutcomeView) -> None:
        self._view = view
        self._places: dict[str, np.ndarray] = {}  # that each row counts for, by objective
        self.of = cache(self._of)

    def _of(self, plan: PlanView, *, today: bool = False) -> list[Tip]:
        view = self._view
        districts = shown_districts(view.study, view.study.districts)
        main = plan.main_objective
        if main is None or not districts:
            return []
        name = next(name for name, one in view.plans.items() if one is plan)
        standards = [main, *(one for one in plan.plan.with_demand if one.row and one is not main)]
        cells = [view.outcome.cells(name, one.name, "district") for one in standards]
        sides = {"before": tr("Today")} if plan.compares else {}
        if not (today and sides):
            sides["after"] = tr("Today") if plan.is_baseline else tr("With this plan")
        tips = []
        for at, district, shape in view.study.job.each(sorted(districts, key=lambda one: one.name.casefold())):
            rows = []
            for objective, own in zip(standards, cells):
                if self._may_show(objective, own[at]):
                    rows += _rows(plan, objective, [getattr(own[at], side) for side in sides])
            if rows:
                tips.append(Tip(district, shape, [["", *sides.values()], *rows]))
            elif shape.area() >= (2 * SQUARE) ** 2:
                tips.append(Tip(district, shape, [[tr("Too few here to give figures")]]))
        return tips

    def _may_show(self, objective: DemandObjective, cell: Cell) -> bool:
        source = self._view.study.sources[objective.name]
        if source.kind != "demand" or not cell.after.total:
            return cell.after.total > 0
        if objective.name not in self._places:
            rows = np.flatnonzero(objective.demand.weight > 0)
            self._places[objective.name] = np.zeros(len(objective.demand))
            self._places[objective.name][rows] = counted_places(source, rows, self._view.leader.demand_grid.cell)
        return bool(self._places[objective.name][cell.rows].sum() > FEWEST - 1e-6)


def _rows(plan: PlanView, objective: DemandObjective, sides: Sequence[Figures]) -> list[list[str]]:
    """The share in time, and the mean time where that is the main standard's or the only figure."""
    title = words.title(plan, objective)
    is_main = objective is plan.main_objective
    is_among_others = not is_main or any(one.row for one in plan.plan.with_demand if one is not objective)
    rows = []
    if is_main:
        count = words.counted(plan, objective)
        rows.append([words.capital(count.noun), *(count.figure(one.total) for one in sides)])
    if sides[0].share is not None:
        label = tr("{standard}: in time").format(standard=title) if is_among_others else words.share_heading(objective)
        rows.append([label, *(percent(one.share) for one in sides)])
    if is_main or sides[0].share is None:
        label = tr("{standard}: mean time").format(standard=title) if is_among_others else tr("Mean time")
        if words.asks_more(plan, objective):
            label = tr("{figure}, first vehicle").format(figure=label)
        rows.append([label, *(clock_time(one.mean) for one in sides)])
    return rows
