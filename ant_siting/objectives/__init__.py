"""The goals, and how an objective's value becomes a level. An objective is a goal with its demand and settings."""

from .base import DemandObjective, Measure, Objective, Option
from .membership import Membership, extended_level
from .preference import Preference
from .registry import GOALS, goals_for, make_objective
from .term import AIM, CLOSE, OPEN, VALUE, WITH, WITHOUT, Relaxation, RunningTerms
