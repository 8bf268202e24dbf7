"""How long do our vehicles take?"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber

from ...ant_siting.runtime import tr
from ..parameters.calibration import calibration_parameters
from ..read.records.calibrate import calibrate
from ..report.calibration import calibration_report, findings
from ..report.record import run_record
from ..run import Inputs
from ..write.destinations import Destinations
from .base import SitingAlgorithm


class CalibrateResponse(SitingAlgorithm):
    def displayName(self) -> str:
        return tr("Calibrate response times")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Finds the travel settings that match your own service. Run it before siting: the defaults, and "
            "posted road speeds most of all, flatter most services.</p>"
            "<p><b>With recorded incidents</b>, give the stations, the incidents and their time field. Set its unit, "
            "and whether it counts the whole response or travel only. Wild times do not sway the fit.</p>"
            "<p><b>Without records</b>, give the routes that today's stations are known to reach within a standard. "
            "The farthest point on them then takes exactly that long.</p>"
            "<p>Enter all four numbers that it returns in the other algorithms, with the same roads, or connect them "
            "in a model. The report shows how well they match the records.</p>"
        )

    def declare(self) -> list[Any]:
        return [
            *calibration_parameters(),
            QgsProcessingOutputNumber("READY_MINUTES", tr("Readiness time (minutes)")),
            QgsProcessingOutputNumber("START_MINUTES", tr("Fixed part of each trip (minutes)")),
            QgsProcessingOutputNumber("MINUTES_PER_KM", tr("Travel time per straight km (minutes)")),
            QgsProcessingOutputNumber("SPEED_FACTOR", tr("Factor on all road speeds")),
        ]

    def execute(self, inputs: Inputs) -> dict[str, Any]:
        with Destinations(inputs) as out:
            calibration = calibrate(inputs)
            for sentence in findings(calibration):
                inputs.job.info(sentence)
            if out.wanted("REPORT"):
                out.text("REPORT", calibration_report(calibration, inputs.job.warnings, run_record(inputs)))
            return out.commit() | {name.upper(): value for name, value in calibration.settings.items()}
