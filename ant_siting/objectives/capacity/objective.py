"""An objective whose demand is shared out among stations of limited capacity."""

from __future__ import annotations

from ...model.capacity import Capacity
from ...runtime import SitingError, listed, tr
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, Objective, Wording
from ..registry import GOALS
from .measure import AssignedMeasure

_TRAITS = ("goal", "lower", "is_share", "needs_target", "scaled_by_candidates", "field")


def require_assignable(kind: type[Objective]) -> None:
    if not kind.assignable:
        text = tr("`capacity` works with the goals {goals}, and not with '{goal}'. Choose one of those, or clear it.")
        goals = listed([f"'{goal}'" for goal, other in GOALS.items() if other.assignable])
        raise SitingError(text.format(goals=goals, goal=kind.goal))


class Capacitated(DemandObjective):
    """`unlimited`, with each demand row going whole to one station and no station beyond its `capacity`."""

    def __init__(self, unlimited: DemandObjective, capacity: Capacity) -> None:
        require_assignable(type(unlimited))
        vars(self).update({name: getattr(unlimited, name) for name in _TRAITS}, **vars(unlimited))
        self.unlimited, self.capacity, self.identity = unlimited, capacity, object()

    def wording(self) -> Wording:  # type: ignore[override]
        return self.unlimited.wording()

    def measure(self, scenario: Scenario) -> Measure:
        plain = self.unlimited.about(self.demand)
        return AssignedMeasure(plain, self.capacity, scenario)
