"""A Study on a map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...ant_siting.geometry import Grid
from ...ant_siting.geometry.cell_sizes import GridNeeds, cell_sizes
from ...ant_siting.runtime import Job, amount, tr
from ..gis import Area, Frame, in_frame
from ..spec import Spec, Task
from .basemap import read_basemap
from .capacity import has_capacity, with_layer_capacities
from .costs import with_costs
from .demand.layers import Counts, DemandLayers
from .goals.custom import custom_goals
from .goals.fairness import fairness_goal, read_fairness
from .goals.from_keys import goals_of_keys
from .goals.goal import Goal
from .goals.opening import objectives_in_force
from .goals.standards import set_clocks, with_parts
from .goals.table import read_rows
from .ground import around_demand, read_districts, read_ground
from .plans.on_map import proposing, with_closed
from .plans.rows import rows_of
from .problem import objectives_of, problem_of
from .sites.candidates import NO_CANDIDATES, builds_along_roads, chooses_sites, read_candidates
from .sites.stations import check_strays, read_stations
from .sites.unlisted import with_unlisted
from .study import DemandSource, Study
from .travel import TravelSetup, read_travel
from .travel.models import read_models, repeat_warnings, time_by_models


def read_layers(spec: Spec) -> Study:
    """Where plans are given, the candidates are just the sites that they add."""
    job = spec.job
    is_fair = spec.aims.fair_districts
    rows = read_rows(spec) if spec.aims.layers or spec.aims.objectives else []
    with job.holding_log() as opening:
        frame, crs, area, offered, existing, proposed = read_ground(spec)
        goals = custom_goals(rows, spec, frame) if rows else goals_of_keys(spec, frame, area)
        demands = {goal.objective.name: goal.layers for goal in goals if goal.layers}
        if area is None:
            frame = around_demand(frame, demands.values(), job)
        export = next((one for one in demands.values() if isinstance(one, Counts) and one.is_export), None)
        if export and spec.simulates:
            export.keep_placeless()
        today = read_stations(spec, existing, frame, crs, export.features if export else None)
        if export and today.runs:
            export.count_calls(today.runs, spec)
        outlines = [layers.outline() for layers in demands.values()] if area is None else [area.outline.vertices]
        served = np.vstack([np.empty((0, 2)), *outlines])
        check_strays(spec.stations.existing.get(), today.stations.places, today.attributes.names, served)
        job.progress(0.3)
        models = read_models(spec, goals, today)
        today = with_unlisted(spec, today, models.used, frame, crs)
        travel = read_travel(spec, frame, today.stations.places, models.own)
        stations = travel.turning_out(today.stations, today.turnouts)
        set_clocks(spec, goals, travel.clock, travel.calibrated, today.runs)
        time_by_models(spec, models, travel, today)
        reaches = _reaches(goals, travel)
        logged = [*goals, fairness_goal(spec, goals)] if is_fair else goals
        opening += objectives_in_force(logged, spec.weighing.combine, travel)
    site_grid, demand_grid = _grids(spec, frame, area, demands, reaches, travel)
    job.progress(0.5)
    candidates = NO_CANDIDATES
    if chooses_sites(spec):
        candidates = read_candidates(spec, frame, crs, area, site_grid, travel, offered)
    job.progress(0.7)
    sources = with_parts(spec, goals, _sources(goals, demand_grid, area, job), frame)
    districts = read_districts(spec, frame)
    objectives, candidates = objectives_of(goals, sources, candidates, job)
    objectives = travel.as_recorded(objectives, stations)
    if is_fair and districts:
        objectives.append(read_fairness(spec, districts, objectives, sources))
    study = Study(
        job,
        problem_of(spec, candidates.xy, objectives, stations, travel.timed),
        crs,
        stations=today.attributes,
        candidates=candidates.attributes,
        sources=sources,
        standard=spec.standards.published,
        frame=frame,
        travel=travel,
        area=area,
        site_grid=site_grid,
        demand_grid=demand_grid,
        districts=districts,
        basemap=read_basemap(spec, frame),
        offered=offered,
        station_of_record=today.of_record,
        rovers=today.rovers,
    )
    study = with_costs(spec, study)
    if has_capacity(spec):
        study = with_layer_capacities(spec, study, today.capacities)
    text = tr("Existing stations: {stations:,}. Candidate sites: {sites:,}.")
    if spec.scores_given_plans:
        text = tr("Existing stations: {stations:,}. Proposed sites: {sites:,}.")
        plan_rows = None if proposed is None else rows_of(spec, in_frame(proposed, frame, job))
        study = proposing(spec, with_closed(spec, study, frame), plan_rows)
    job.info(text.format(stations=len(stations), sites=len(study.problem.candidates)))
    travel.check(study.problem, study.stations.names, has_posts=len(study.rovers.site) > 0)
    if study.proposed:
        check_strays(spec.plans.proposed.get(), study.problem.candidates, study.proposed.names, served)
    repeat_warnings(models, job)
    job.progress(1)
    return study


def _reaches(goals: Sequence[Goal], travel: TravelSetup) -> list[tuple[float, str]]:
    """The metres that each objective's shortest target allows, with its name."""
    reaches = []
    for goal in goals:
        later = travel.later_by(goal.objective.timing)
        if (minutes := goal.shortest_target(travel.earliest(later))) is not None:
            reaches.append((travel.reach_metres(minutes - later), goal.objective.name))
    return reaches


def _grids(
    spec: Spec,
    frame: Frame,
    area: Area | None,
    demands: Mapping[str, DemandLayers],
    reaches: list[tuple[float, str]],
    travel: TravelSetup,
) -> tuple[Grid, Grid]:
    """That of the sites, and the finer one of the demand."""
    low, high = frame.bounds()
    land = 0.0 if area is None or spec.sites.candidates else area.size
    load = GridNeeds(
        float((high - low).prod()) if builds_along_roads(spec) and chooses_sites(spec) else land,
        [layers.bulk(area) for layers in dict.fromkeys(demands.values())],
        reaches,
        float((high - low).max()),
        travel.kind != "straight",
        spec.roads.site_to_road if spec.roads.network else np.inf,
        travel.timed.scatter is not None,
        has_capacity(spec),
    )
    on_grid = not spec.scores_given_plans  # proposed sites stay where they are
    # Evaluating the saved options must repeat their figures.
    like = replace(load, site_square_metres=area.size if area else 0.0) if spec.task is Task.RANK else None
    site_cell, parts = cell_sizes(spec.search.site_cell, spec.search.demand_cell, load, spec.job, on_grid, like)
    site_grid = Grid.covering(low, high, site_cell)
    return site_grid, site_grid.refined(parts)


def _sources(goals: Sequence[Goal], grid: Grid, area: Area | None, job: Job) -> dict[str, DemandSource]:
    """Objectives on the same layers share their demand, and so its travel times."""
    made = {}
    for goal in goals:
        if goal.layers and goal.layers not in made:
            made[goal.layers] = goal.layers.on(grid, area, job)
            demand = made[goal.layers].demand
            name = "demand" if goal.objective.is_required else goal.objective.name
            text = tr("{name}: {total} ({unit}) at {rows:,} places.")
            job.info(text.format(name=name, total=amount(demand.total), unit=demand.unit, rows=len(demand)))
    return {goal.objective.name: made[goal.layers] for goal in goals if goal.layers}
