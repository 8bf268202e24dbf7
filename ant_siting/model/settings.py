"""The settings of a search, and the choices that a problem offers."""

from __future__ import annotations

from dataclasses import dataclass

from ..runtime import SitingError, named, require_choice, tr

METHODS = ("colony", "thesis", "thesis-ls2", "random", "genetic")
COMBINE = ("maxmin", "sum", "floors")
SCALES = ("gap", "alone")
MEMBERSHIPS = ("linear", "exponential", "hyperbolic", "hyperbolic_inverse", "piecewise")


@dataclass(frozen=True)
class Settings:
    """How to search. The thesis's own settings apply to its methods alone."""

    method: str = "colony"
    seed: int = 1
    iterations: int = 0  # 0 stops on convergence
    time_limit: float = 0.0  # seconds; 0 is none
    bound_effort: float = 1.0  # work on the upper bound, relative to the default; 0 is no bound

    # The thesis's algorithm and its comparisons, with the thesis's values.
    initial_pheromone: float = 1.0
    local_deposit: float = 1.0
    global_deposit: float = 6.0
    evaporation: float = 0.1
    jumps: int = 100
    jump_km: float = 3.0
    step_km: float = 0.5
    diversion: int = 0  # iterations without improvement before the pheromone is reset; 0 is never
    population: int = 100

    proof_seconds: float = 0.0  # after the search, for closing the gap to the bound; 0 is none

    def __post_init__(self) -> None:
        require_choice(named("method"), self.method, METHODS)
        for name, value in vars(self).items():
            if name not in ("method", "seed") and not 0 <= value < float("inf"):
                raise SitingError(tr("{name} must be a finite number, 0 or more.").format(name=named(name)))
        if self.initial_pheromone == 0:
            raise SitingError(tr("`initial_pheromone` is 0, so no ant can choose a site. Use a number above 0."))
        if self.evaporation >= 1:
            raise SitingError(tr("`evaporation` is the share of pheromone lost per iteration. Use a number below 1."))
        if self.population < 2:
            raise SitingError(tr("`population` is too small for selection. Use 2 or more."))
