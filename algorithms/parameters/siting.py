"""The parameters of a siting problem, in the dialog's order."""

from __future__ import annotations

from . import objectives, sites
from .declare import Parameter
from .fleet import fleet_parameters
from .travel import chance_parameters, travel_parameters


def problem_parameters(goals: list[Parameter] | None = None) -> list[Parameter]:
    """All that `read_study` reads. `goals` take the place of the standard objectives."""
    standard = goals is None
    if goals is None:
        goals = [
            *objectives.demand_parameters(),
            *objectives.land_and_route_parameters(),
            *objectives.spacing_parameters(),
        ]
    return [
        *sites.area_parameters(),
        *sites.station_parameters(),
        *fleet_parameters(),
        *sites.count_parameters(),
        *goals,
        *sites.candidate_parameters(),
        *(objectives.site_value_parameters() if standard else ()),
        *chance_parameters(),
        *travel_parameters(),
        *objectives.combining_parameters(),
        *(objectives.preference_parameters() if standard else ()),
        *sites.cell_parameters(),
    ]
