"""Who is carried where: each patient goes to the hospital that is quickest to reach from the scene."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..runtime import SitingError, tr
from ..travel.ranked import Ranked
from ..travel.underway.ground import Ground


class Carriage(NamedTuple):
    """By row of the demand. Where no hospital can be reached, the patient is handed over at the scene."""

    hospital: np.ndarray  # a position in `Ground.hospitals`, or -1
    way: np.ndarray  # to there, or 0


_known: WeakKeyDictionary[Ground, Carriage] = WeakKeyDictionary()  # a search asks for every layout that it simulates


def carriage(ground: Ground) -> Carriage:
    """Refuses hospitals of which none can be reached."""
    if ground not in _known:
        _known[ground] = _quickest(ground)
    return _known[ground]


def _quickest(ground: Ground) -> Carriage:
    hospitals = np.arange(len(ground.hospitals), dtype=np.int64)
    if not len(hospitals):
        return Carriage(np.full(len(ground.places), -1, np.int64), np.zeros(len(ground.places)))
    trips = ground.to_hospitals()
    (minutes,), (hospital,) = Ranked.nobody(1, len(ground.places)).adding_in_turn(trips, hospitals)
    if hospital.max() < 0:
        text = tr("None of `hospitals` can be reached from any call. Check their places, any roads and any barriers.")
        raise SitingError(text)
    return Carriage(hospital.astype(np.int64), np.where(hospital < 0, 0.0, minutes - ground.bare.fixed_minutes))
