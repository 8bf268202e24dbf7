"""Every goal, by name. Dialogs, tables and reports learn of goals here, and ask them for the rest."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model import Demand
from ..runtime import require_choice, tr
from .base import Objective
from .counting.term import count_term
from .goals.backup import Backup
from .goals.coverage import Coverage
from .goals.expected import Expected
from .goals.force import Force
from .goals.mean import MeanTime
from .goals.site_value import SiteCost, SiteValue
from .goals.spacing import Spacing
from .goals.survival import Survival
from .goals.worst import WorstTime
from .nearest.term import time_term

USUAL_TERMS = (count_term, time_term)  # a first run compiles these ahead: most settle their ties by the mean time
GOALS: dict[str, type[Objective]] = {
    kind.goal: kind
    for kind in (
        Coverage,
        Backup,
        Expected,
        MeanTime,
        WorstTime,
        Survival,
        Force,
        Spacing,
        SiteValue,
        SiteCost,
    )
}


def goals_for(takes: str) -> dict[str, type[Objective]]:
    """Those that take "demand", or "values"."""
    return {goal: kind for goal, kind in GOALS.items() if kind.takes == takes}


def make_objective(goal: str, minutes: float | None = None, **settings: Any) -> Objective:
    """An objective that waits for its demand or values: see `Objective.about`. Its settings are checked at once."""
    require_choice(tr("The goal"), goal, GOALS)
    subjects: dict[str, tuple] = {"demand": (Demand(np.empty((0, 2)), np.empty(0)), minutes), "values": ((),)}
    return GOALS[goal](*subjects.get(GOALS[goal].takes, ()), **settings)
