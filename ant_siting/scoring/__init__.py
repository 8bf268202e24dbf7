"""The problem, and the exact score of any plan for it."""

from .problem import Problem
from .score import ObjectiveScore, Score
from .scorer import Scorer
