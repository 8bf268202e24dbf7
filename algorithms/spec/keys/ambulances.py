"""The keys for a service whose calls have priorities, and whose vehicles carry patients and do not wait at home."""

from __future__ import annotations

from dataclasses import dataclass

from ....ant_siting.simulation.rules import MOST_FACTOR
from ...host import Input, Layer, Text
from ..tasks import SIMULATING, Task
from .declare import choice, flag, number, source, text
from .kinds import POINTS, POLYGONS

_DAY = 1440  # minutes


@dataclass(frozen=True)
class AmbulancesSpec:
    """Each but the hospitals is the simulation's rule of that name."""

    HEADING = "Priorities, hospitals and posts"
    TASKS = SIMULATING | Task.RANK

    priority_order: Text = text(
        "PRIORITY_ORDER",
        "Classes from the most urgent down",
        "A comma list. A vehicle that comes free takes the most urgent call, and of those the oldest. Left empty, "
        "classes with their own targets go by those, the shortest first, and other calls wait their turn.",
    )
    routine_classes: Text = text(
        "ROUTINE_CLASSES", "Classes driven to without sirens", "A comma list. Their trips take ROUTINE_FACTOR."
    )
    routine_factor: float = number(
        "ROUTINE_FACTOR",
        "Factor on driving without sirens",
        "1.33 is a third longer. Trips to hospital and back to a station take it too.",
        1.0,
        least=1,
        most=MOST_FACTOR,
    )
    hospitals: Input[Layer] = source(
        "HOSPITALS",
        "Hospitals",
        "Each patient is driven to the quickest. A job then runs from the scene through the handover, and home.",
        [POINTS, POLYGONS],
    )
    scene_minutes: float | None = number(
        "SCENE_MINUTES",
        "Mean time on scene (minutes)",
        "Drawn from an exponential distribution, where SCENE_FIELD has none. The drives come on top.",
        None,
        most=_DAY,
    )
    transport_share: float | None = number(
        "TRANSPORT_SHARE",
        "Share of patients carried (0 to 1)",
        "Where the records do not say. Left empty with hospitals, all.",
        None,
        most=1,
    )
    handover_minutes: float | None = number(
        "HANDOVER_MINUTES",
        "Mean time at hospital (minutes)",
        "Drawn from an exponential distribution, where HANDOVER_FIELD has none.",
        None,
        most=_DAY,
    )
    handover_added: float = number(
        "HANDOVER_ADDED",
        "What if handovers take longer (minutes)",
        "Added to every handover, recorded or drawn. Below 0 they are quicker.",
        0.0,
        least=-_DAY,
        most=_DAY,
    )
    dispatch_from: str = choice(
        "DISPATCH_FROM",
        "Vehicles are sent from",
        "anywhere: a vehicle is free once it is clear, drives home, and can be sent on the way, with no turnout.",
        {"station": "Their stations only", "anywhere": "Wherever they are"},
    )
    divert: bool = flag(
        "DIVERT", "Divert vehicles to more urgent calls", "A vehicle on its way to a call may be sent to such a one."
    )
    move_up: str = choice(
        "MOVE_UP",
        "Free vehicles go",
        "cover: to the station where they add most expected cover. OUTPUT_POSTS has the order.",
        {"none": "Home", "cover": "To the largest gap in cover"},
    )
