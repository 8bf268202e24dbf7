"""What each vehicle that is asked for has to do: one whole busy time, or a job from the scene to hospital and on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .calls import Calls
from .rules import Rules

# What a need's minutes of work are: all from the dispatch or from the arrival until it is free, or just those on
# scene, after which it drives off empty or carries a patient. The last has none: a vehicle that could go is timed for
# a standard, and stays free.
FROM_DISPATCH, FROM_ARRIVAL, ON_SCENE, CARRIES, ONLY_TIMED = range(5)


class Work(NamedTuple):
    """By need. What is NaN is drawn, from an exponential time with the rules' mean."""

    minutes: np.ndarray
    drives: np.ndarray  # whether the simulated trip comes on top of them
    is_scene: np.ndarray  # whether they are those on scene, so that the drives after it come on top too
    carried: np.ndarray  # the chance that it carries a patient
    handover: np.ndarray  # the minutes at hospital if it does; 0 where a whole busy time holds them


def work_of(calls: Calls, rules: Rules, has_hospitals: bool) -> Work:
    """A call's own values come first, then the rules', and last the mean of the other calls."""
    busy, after = calls.needs.busy, calls.needs.after_arrival
    minutes, drives = busy, np.zeros(len(busy), bool)
    if rules.service_from != "dispatch":
        # A vehicle that was stood down on its way keeps its whole recorded time.
        minutes, drives = np.where(np.isnan(after), busy, after), np.isnan(busy) | ~np.isnan(after)
    if calls.care is None and rules.scene_minutes is None and rules.transport_share is None:
        none = np.broadcast_to(0.0, len(busy))
        return Work(minutes, drives, np.zeros(len(busy), bool), none, none)
    scene, carried, handover = np.full((3, len(busy)), np.nan) if calls.care is None else calls.care
    if rules.scene_minutes is None and rules.service_minutes is None:
        scene = np.where(np.isnan(scene) & np.isnan(busy), _mean(scene, np.nan), scene)
    is_scene = ~np.isnan(scene) | (rules.scene_minutes is not None)
    leads = np.zeros(len(busy), bool)  # a call has one patient, unless its records say more
    leads[calls.first[:-1]] = True
    share = rules.transport_share
    if share is None and np.isnan(carried).all() and not np.isnan(handover).all():
        carried = (np.nan_to_num(handover) > 0).astype(np.float64)
    share = _mean(carried[leads], float(has_hospitals)) if share is None else share
    carried = np.where(np.isnan(carried), share * leads, carried)
    if rules.handover_minutes is None:
        handover = np.where(np.isnan(handover), _mean(handover[carried > 0], 0.0), handover)
    return Work(
        np.where(is_scene, scene, minutes), drives | is_scene, is_scene, carried, np.where(is_scene, handover, 0)
    )


def _mean(values: np.ndarray, otherwise: float) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else otherwise
