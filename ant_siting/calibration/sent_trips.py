"""The time of a trip from the station that went, for a simulation, which makes its own waiting.

The model that plans are scored with runs from the station due first. It already holds the calls whose nearest vehicle
was away, so a simulation on it would count them twice.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Callable

import numpy as np

from ..geometry import rows_of_each
from ..records.incidents import Incidents
from ..records.roster import UNKNOWN_STATION
from ..runtime import Job
from ..travel.ranked import minutes_from
from .learning import Sample, learn
from .line import FEWEST_INCIDENTS, misplaced
from .time_model import Shape, Spread, TimeModel
from .travel_settings import GivenSettings

_FEWEST_QUIET = 100
_USUAL_BUSY = 45.0  # minutes for which an incident is taken to be open, where the records do not say


def learn_trips(
    incidents: Incidents,
    order: np.ndarray,
    nearest: Callable[[], np.ndarray],
    given: GivenSettings,
    delays: Mapping[str, np.ndarray],
    spacing: float,
    job: Job,
) -> tuple[dict[str, TimeModel], bool, float]:
    """A model for each basis of `delays`; whether the records named the stations; and the usual call handling.

    The basis "alarm" is a response without its call handling.
    `order` is the incidents to use, and `nearest` gives each incident's station. Those keep their learnt `delays`.
    """
    parts = dict(incidents.parts)
    everywhere = _open(incidents, np.zeros(len(incidents.row), np.int64))
    quiet = np.isnan(everywhere) | (everywhere <= np.median(np.nan_to_num(everywhere)))
    handling = parts.get("handling", np.full(len(quiet), np.nan))
    calm = handling[quiet & ~np.isnan(handling)]
    if incidents.from_call and "response" in parts:
        parts["alarm"] = parts["response"] - handling
        # A call that is held for a vehicle shows as long handling. At quiet moments few are, so theirs stand for all.
        if len(calm):
            drawn = np.random.default_rng(0).choice(calm, len(quiet))
            parts["response"] = np.where(quiet, parts["response"], parts["response"] - handling + drawn)
        else:
            parts["response"] = np.where(quiet, parts["response"], np.nan)
    usual = float(np.median(calm)) if len(calm) and incidents.from_call else 0.0
    went = incidents.station
    named = bool(np.mean(went[order] >= 0) >= 0.5)
    if not named:  # at a quiet moment, with nothing open in its area, the nearest is most likely to have gone
        went = np.where(quiet & (_open(incidents, nearest()) == 0) & (went != UNKNOWN_STATION), nearest(), -1)
    order = order[went[order] >= 0]
    if not named and len(order) < _FEWEST_QUIET:
        return {}, False, usual
    station, places = went[order], incidents.places[order]
    way = given.way(minutes_from(given.travel.trips(given.stations, places, job), station))
    models = {}
    for basis, own in delays.items():
        minutes = parts[basis][order]
        used = (way < np.inf) & (minutes > 0)
        if np.count_nonzero(used) >= FEWEST_INCIDENTS:
            used[used] = ~misplaced(way[used], minutes[used], job)
            runs = Sample(way[None], station[None], places.T, minutes, incidents.hour[order], minutes * np.nan, station)
            models[basis] = learn(runs.take(np.flatnonzero(used)), incidents.rounding, own, spacing, job).model
    return models, named, usual


def _open(incidents: Incidents, area: np.ndarray) -> np.ndarray:
    """How many other incidents of its area were open when each came; NaN for one with no date."""
    nothing = np.full(len(area), np.nan)
    began = incidents.minute
    held = np.nan_to_num(incidents.parts.get("handling", nothing))
    ended = began + held + np.nan_to_num(incidents.parts.get("busy", nothing), nan=_USUAL_BUSY)
    found = nothing.copy()
    for _, rows in rows_of_each(np.where(np.isnan(began), -1, area + 1)):
        earlier, over = (np.searchsorted(np.sort(moments[rows]), began[rows]) for moments in (began, ended))
        found[rows] = earlier - over
    return found


def _middle(spread: Spread) -> np.ndarray:
    return np.array([np.interp(0, spread.scores, row) for row in spread.coefficients])[:, None]


def mirrored(model: TimeModel) -> TimeModel:
    """For a model that does not know who went.

    Calls whose nearest vehicle was away lie in its slow half, so that half is made no wider than the mirror image of
    the quick one.
    """
    bend, spread = model.shape
    table, scores = spread.coefficients, spread.scores
    image = 2 * _middle(spread) - np.array([np.interp(-scores, scores, row) for row in table])
    table = np.where((scores > 0) & (image[0] < table[0]), image, table)
    return replace(model, shape=Shape(bend, spread._replace(coefficients=table)))


def for_simulation(model: TimeModel) -> TimeModel:
    """A model as a simulation draws from it, which adds each hour's factor: the scatter gives up that much."""
    bend, spread = model.shape
    table, scores = spread.coefficients, spread.scores
    middle = _middle(spread)
    if model.hours is not None:
        logs, shares = model.hours[0], model.hours[1] + 1e-9
        by_hour = np.average((logs - np.average(logs, weights=shares)) ** 2, weights=shares)
        whole = (np.diff(np.interp([-1, 1], scores, table[0]))[0] / 2) ** 2
        table = middle + (table - middle) * np.sqrt(max(0.0, 1 - by_hour / max(whole, 1e-12)))
    return replace(model, shape=Shape(bend, spread._replace(coefficients=table)), replicates=())
