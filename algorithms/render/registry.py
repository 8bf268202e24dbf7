"""Each output of an outcome, by its key: what it holds, how it looks, and what it needs."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple

from ..present import OutcomeView, PlanView
from ..present.surface import colour_target, map_target
from ..present.tables import demand, dispatch, districts, fleet, land, plans, review, roads, simulated, sites
from ..present.tables.table import Raster, Table
from ..read.records.review import ReviewView
from ..read.service import ServiceView
from ..spec import Spec
from . import styles
from .styles import Style


class Output(NamedTuple):
    """A tool writes those of its outputs that it declares and the user wants."""

    content: Callable[[OutcomeView, PlanView], Table | Raster]  # of one of the outcome's plans
    style: Style | None = None
    style_for: Callable[[OutcomeView], Style] | None = None  # where the style depends on the outcome
    stacked_style: Style | None = None  # for several plans; by default `style`, with one plan ticked at a time
    by_plan: bool = True  # else it is made once, for the best plan
    needs: tuple[str, Callable[[OutcomeView], Any]] | None = None  # an input's key, and whether the run has it

    def lacks(self, view: OutcomeView) -> str:
        """The key of the input without which it is empty, if the run lacks that."""
        return self.needs[0] if self.needs and not self.needs[1](view) else ""


_DISTRICTS = "DISTRICTS", lambda view: view.study.districts
_NETWORK = "NETWORK", lambda view: roads.network_of(view.study)

# Of modelled and simulated plans alike.
COMMON = {"OUTPUT_SCORECARD": Output(plans.judged_table)}

# A review has no plan, so each of its outputs is a function of the review alone.
REVIEWED: dict[str, Callable[[ReviewView], Table]] = {
    "OUTPUT_STATIONS": review.stations_table,
    "OUTPUT_FLEET": lambda view: fleet.recorded_fleet_table(view.records, view.vehicles),
    "OUTPUT_LATE": review.late_table,
    "OUTPUT_SCORECARD": review.scorecard_table,
    "OUTPUT_RECORDS": review.records_table,
    "OUTPUT_VEHICLES": review.vehicles_table,
    "OUTPUT_CONCURRENCY": review.concurrency_table,
}
REVIEW_STYLES = {"OUTPUT_STATIONS": styles.reliability, "OUTPUT_FLEET": styles.fleet, "OUTPUT_LATE": styles.lateness}

_SIMULATED = {
    "OUTPUT_STATIONS": Output(simulated.stations_table, styles.workload),
    "SUMMARY": Output(simulated.summary_table),
    "OUTPUT_HOURS": Output(simulated.hours_table),
    "OUTPUT_DISTRICTS": Output(simulated.districts_table, styles.districts, needs=_DISTRICTS),
    "OUTPUT_STANDARDS": Output(partial(districts.shares_table, with_records=True)),
    "OUTPUT_POSTS": Output(
        dispatch.posts_table, styles.posts, needs=("MOVE_UP", lambda view: view.leader.simulated.after.post_orders)
    ),
}


def of_simulation(given: ServiceView) -> dict[str, Output]:
    """The outputs of simulated plans."""
    return _SIMULATED | {"OUTPUT_DEMAND": Output(partial(dispatch.calls_table, given), styles.calls)}


def modelled(spec: Spec) -> dict[str, Output]:
    """The outputs of plans that the model has scored."""
    return {
        "OUTPUT": Output(
            partial(sites.sites_table, given=spec.scores_given_plans),
            styles.sites,
            stacked_style=styles.plans if spec.scores_given_plans else None,
        ),
        "SUMMARY": Output(plans.summary_table),
        "OUTPUT_STATIONS": Output(sites.stations_table, styles.stations),
        "OUTPUT_ALTERNATIVES": Output(partial(sites.alternatives_table, asked=spec.report), styles.alternatives),
        "OUTPUT_LEEWAY": Output(land.leeway_table, styles.leeway),
        "OUTPUT_DEMAND": Output(
            demand.demand_table, styles.demand, needs=("DEMAND", lambda view: demand.featured_objective(view.leader))
        ),
        "OUTPUT_TIES": Output(roads.ties_table, styles.ties, needs=_NETWORK),
        "OUTPUT_ROADS": Output(roads.roads_table, style_for=_roads_style, needs=_NETWORK),
        "OUTPUT_ROUTE_GAPS": Output(
            land.route_gaps_table, styles.gaps, needs=("ROUTES", lambda view: view.leader.of_kind("routes"))
        ),
        "OUTPUT_AREA_GAPS": Output(land.area_gaps_table, styles.gaps),
        "OUTPUT_DISTRICTS": Output(districts.districts_table, styles.districts, needs=_DISTRICTS),
        "OUTPUT_FIRST_DUE": Output(land.first_due_table, styles.first_due),
        "OUTPUT_BANDS": Output(
            land.bands_table, style_for=lambda view: styles.bands(view.times.tolist(), map_target(view.leader))
        ),
        "OUTPUT_STANDARDS": Output(districts.shares_table),
        "OUTPUT_TIME_AFTER": Output(land.time_after, style_for=lambda view: _time_style(view, _best_band(view))),
        "OUTPUT_TIME_BEFORE": Output(
            land.time_before,
            style_for=_time_style,
            by_plan=False,
            needs=("EXISTING", lambda view: view.study.problem.existing),
        ),
        "OUTPUT_CHANCE": Output(land.chance, style_for=lambda view: styles.chance(_best_band(view))),
        "OUTPUT_PLANS": Output(plans.plans_table, by_plan=False),
    }


def _best_band(view: OutcomeView) -> int:
    return list(view.plans).index(view.best) + 1


def _time_style(view: OutcomeView, band: int = 1) -> Style:
    target = colour_target(view.leader, view.surfaces.full(view.leader))
    return styles.minutes(view.study.problem.travel.fixed_minutes, target, band)


def _roads_style(view: OutcomeView) -> Style:
    return styles.roads(view.study.problem.travel.fixed_minutes, map_target(view.leader))
