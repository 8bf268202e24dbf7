"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..ant_siting.runtime.store import sweep
from .tools.base import ICON
from .tools.calibrateresponse import CalibrateResponse
from .tools.checksetup import CheckSetup
from .tools.options import RankOptions
from .tools.reviewperformance import ReviewPerformance
from .tools.siting import EvaluateSites, SiteCustom, SiteFacilities, SiteFromMatrix
from .tools.studies import CompareMethods, PlanPhases, StationCount, Tradeoffs
from .tools.vehicles import PlaceVehicles, SimulateResponse

# Importing these must not import numba. Plain imports, since QGIS unloads only the modules that it saw imported.
_ALGORITHMS = (
    SiteFacilities,
    SiteCustom,
    EvaluateSites,
    RankOptions,
    ReviewPerformance,
    CalibrateResponse,
    SiteFromMatrix,
    StationCount,
    Tradeoffs,
    PlanPhases,
    CompareMethods,
    SimulateResponse,
    PlaceVehicles,
    CheckSetup,
)


class AntSitingProvider(QgsProcessingProvider):
    """The tools in the toolbox."""

    ID = "antsiting"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return "Ant Siting"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        sweep()  # an earlier release may have kept records
        for algorithm in _ALGORITHMS:
            self.addAlgorithm(algorithm())
