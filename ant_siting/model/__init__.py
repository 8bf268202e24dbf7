"""What is asked and what is proposed, as plain data: demand, stations, plans and settings."""

from .demand import Demand
from .fleet import Fleet, Staffing, Vehicle
from .plan import Plan
from .settings import Settings
from .siting import Siting
from .stations import Stations
