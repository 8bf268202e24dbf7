"""What is asked and what is proposed, as plain data: demand, stations, standards, plans and settings."""

from .costs import Cost, Costs, Price
from .demand import Demand
from .fleet import Fleet, Staffing, Vehicle
from .plan import Plan
from .settings import Settings
from .siting import Siting
from .standard import Standard
from .stations import Stations
