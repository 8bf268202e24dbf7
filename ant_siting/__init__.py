"""The core of Ant Siting: arrays in, sites out. It needs numpy and numba, and never QGIS."""

from .model import Cost, Costs, Demand, Fleet, Plan, Settings, Standard, Stations, Vehicle
from .model.capacity import Capacity
from .objectives import Membership, Preference
from .objectives.capacity.objective import Capacitated
from .objectives.fairness.objective import Fairness
from .objectives.goals.backup import Backup
from .objectives.goals.coverage import Coverage
from .objectives.goals.expected import Expected
from .objectives.goals.force import Force
from .objectives.goals.mean import MeanTime
from .objectives.goals.site_value import SiteValue
from .objectives.goals.spacing import Spacing
from .objectives.goals.survival import Survival
from .objectives.goals.worst import WorstTime
from .objectives.standards import objective_for
from .runtime import Cancelled, Job, SitingError
from .scoring import Problem, Scorer
from .search.solver import solve
from .studies.options.ranking import rank_options
from .studies.phases import Phase, plan_phases
from .travel.friction import Friction
from .travel.roads.network import Network
from .travel.roads.segments import Roads
from .travel.scatter import Scatter
from .travel.scattered import Scattered
from .travel.scenario import Timing
from .travel.straight import StraightLine
from .travel.tables.table import Table

__all__ = [*(name for name in dir() if name[0].isupper()), "objective_for", "plan_phases", "rank_options", "solve"]
