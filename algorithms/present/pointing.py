"""What a reader gets for pointing at a district on a plan's map."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np
from qgis.core import QgsGeometry

from ...ant_siting.objectives import DemandObjective
from ...ant_siting.outcome.outcome import Cell
from ...ant_siting.runtime import number, percent, tr
from .document import Tip
from .gathering import FEWEST, SQUARE, counted_places
from .habits import clock_time
from .outcome_view import OutcomeView
from .plan_view import PlanView
from .published import published_districts, traces_calls
from .sections import words


class DistrictTips:
    """For the plans of one document, which share the districts' shapes.

    A district with very few places has no figures: a lone call's times from the sites of several plans would say
    where it is.
    """

    def __init__(self, view: OutcomeView) -> None:
        self._view = view
        self._places: dict[str, np.ndarray] = {}  # that each row counts for, by objective
        self.of = cache(self._of)

    @cached_property
    def _districts(self) -> list[tuple[str, QgsGeometry]]:
        view = self._view
        layer = view.study.districts
        if layer is None or traces_calls(view.study, layer.features):
            return []
        cells = published_districts(view.study, layer, view.districts(view.leader))
        return [(cell.name, layer.features.polygon(at)) for at, cell in enumerate(cells)]

    def _of(self, name: str) -> list[Tip]:
        """By name, as the arrow keys go through them."""
        view = self._view
        plan = view.plans[name]
        main = plan.main_objective
        if main is None or not self._districts:
            return []
        standards = [main, *(one for one in plan.plan.with_demand if one.row and one is not main)]
        cells = [view.outcome.cells(name, one.name, "district") for one in standards]
        after = tr("Today") if plan.is_baseline else tr("With this plan")
        headings = ["", tr("Today"), after] if plan.compares else ["", after]
        tips = []
        for at, (district, shape) in enumerate(view.study.job.each(self._districts)):
            shown = [(one, own[at]) for one, own in zip(standards, cells) if self._may_show(one, own[at])]
            rows = [row for objective, cell in shown for row in _rows(plan, objective, cell)]
            if not rows and shape.area() < (2 * SQUARE) ** 2:
                district = tr("A small district")  # whether it has a call or none
            tips.append(Tip(district, shape, [headings, *rows] if rows else [[tr("Too few here to give figures")]]))
        return sorted(tips, key=lambda one: (len(one.rows) == 1, one.name.casefold()))

    def _may_show(self, objective: DemandObjective, cell: Cell) -> bool:
        source = self._view.study.sources[objective.name]
        if source.kind != "demand" or not cell.after.total:
            return cell.after.total > 0
        if objective.name not in self._places:
            rows = np.flatnonzero(objective.demand.weight > 0)
            self._places[objective.name] = np.zeros(len(objective.demand))
            self._places[objective.name][rows] = counted_places(source, rows, self._view.leader.demand_grid.cell)
        return bool(self._places[objective.name][cell.rows].sum() > FEWEST - 1e-6)


def _rows(plan: PlanView, objective: DemandObjective, cell: Cell) -> list[list[str]]:
    """The share in time, and the mean time where that is the main standard's or the only figure."""
    sides = [cell.before, cell.after] if plan.compares else [cell.after]
    title = words.title(objective)
    is_main = objective is plan.main_objective
    rows = []
    if is_main:
        rows.append(
            [words.with_unit(tr("Total"), words.unit_of(plan, objective)), *[number(cell.after.total)] * len(sides)]
        )
    if cell.after.share is not None:
        label = tr("{standard}: in time").format(standard=title) if objective.row else words.share_heading(objective)
        rows.append([label, *(percent(one.share) for one in sides)])
    if is_main or cell.after.share is None:
        label = tr("{standard}: mean time").format(standard=title) if objective.row else tr("Mean time")
        if words.asks_more(plan, objective):
            label = tr("{figure}, first vehicle").format(figure=label)
        rows.append([label, *(clock_time(one.mean) for one in sides)])
    return rows
