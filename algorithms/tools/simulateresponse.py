"""What happens when vehicles are busy?"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...ant_siting.runtime import tr
from ...ant_siting.simulation.simulate import simulate
from ..parameters.simulation import simulation_parameters
from ..read.service import read_service
from ..read.sites.plans import read_plans
from ..run import Inputs
from ..view.response import ResponseView
from ..write.destinations import Destinations
from ..write.response import write_response
from .base import SitingAlgorithm
from .evaluatesites import EvaluateSites


class SimulateResponse(SitingAlgorithm):
    def displayName(self) -> str:
        return tr("Simulate busy vehicles")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Sends the nearest free vehicle to call after call, and shows how many are reached in time when "
            "vehicles are busy, off duty or out of service.</p>"
            "<h3>Without records</h3>"
            "<p>Give the <b>stations</b>, the <b>demand</b>, the <b>calls an hour</b> and the <b>busy time</b>.</p>"
            "<h3>With records</h3>"
            "<p>Give a dispatch export as the demand, and its time stamps (advanced parameters). A <b>replay</b> "
            "sets the records beside the simulation, which shows how far to trust it. <b>Random</b> calls follow the "
            "records' places, hours and busy times, at their rate or at another.</p>"
            "<h3>Plans</h3>"
            "<p>Add proposed sites or stations to close, as in <i>Evaluate stations</i>. Today and all plans meet the "
            "same calls, so small differences show.</p>"
        )

    def declare(self) -> list[Any]:
        return simulation_parameters(EvaluateSites().declare())

    def execute(self, inputs: Inputs) -> dict[str, Any]:
        with Destinations(inputs) as out:
            given = read_service(inputs)
            plans, today = read_plans(inputs, given.study), given.fleet
            fleets = {name: given.study.problem.fleet_of(plan) for name, plan in plans.items()}
            changed = {name: one for name, one in fleets.items() if name or not all(map(np.array_equal, one, today))}
            every = [*changed.values(), *([today] if len(today.site) or not changed else [])]
            inputs.job.phase("simulating")
            given.service.require_types(every)
            found = simulate(given.service, every, inputs.job, given.groups)
            new = {name: plan.new for name, plan in plans.items()}
            return write_response(
                out, ResponseView(given, dict(zip(plans, found)), found[-1] if len(today.site) else None, new)
            )
