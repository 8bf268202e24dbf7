"""What a search gives back."""

from __future__ import annotations

from dataclasses import dataclass

from ..model import Plan
from ..scoring import Score, Scorer


@dataclass(frozen=True)
class Improvement:
    """A better plan on the way. Early ones may be scored on merged demand, and so be a little off."""

    iteration: int
    seconds: float
    value: float
    levels: dict[str, float]
    plan: Plan
    figures: dict[str, str]  # each objective's value in its own unit, for a log


@dataclass(frozen=True)
class Result:
    scorer: Scorer  # scores any other plan on the same scale
    plan: Plan
    score: Score
    upper_bound: float | None  # no plan on these candidates has a greater λ; None if there is no useful bound
    iterations: int
    seconds: float  # of search and bound, without reading and compiling
    stopped_by: str  # "convergence", "bound", "iterations" or "time"
    history: tuple[Improvement, ...]

    @property
    def optimal(self) -> bool:
        return self.upper_bound is not None and self.upper_bound <= self.score.value + 1e-9
