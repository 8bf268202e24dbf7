"""Expected survivors: maximal survival location (Erkut, Ingolfsson and Erdoğan 2008)."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np

from ...model import Siting
from ...runtime import SitingError, tr
from ...travel.base import Travel
from ...travel.scatter import Scatter
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, Option, Wording
from ..chances.measure import ChanceMeasure
from ..chances.worth import Worth

_HOPELESS = 80.0  # minutes, after which the default curve is below one in a billion
_REPLICATE_POINTS = 192  # closest where the times are short


def _points(given: Any) -> np.ndarray:
    """From pairs, or from text such as "0:0.6 5:0.3 10:0"."""
    try:
        if isinstance(given, str):
            given = [pair.split(":") for pair in re.split(r"[\s,;|]+", re.sub(r"\s*:\s*", ":", given.strip(" ,;|")))]
        points = np.array(sorted((float(minutes), float(share)) for minutes, share in given)).reshape(-1, 2)
    except ValueError:
        points = np.empty((0, 2))
    steps = np.diff(points, axis=0)
    in_range = len(points) > 1 and np.isfinite(points).all() and points.min() >= 0 and points[:, 1].max() <= 1
    if not (in_range and (steps[:, 0] > 0).all() and (steps[:, 1] <= 0).all() and steps[:, 1].any()):
        text = tr("`survival_points` needs two or more points of minutes:share, as in 0:0.6 5:0.3 10:0.")
        raise SitingError(f"{text} " + tr("Give each time once, with shares from 0 to 1 that fall and never rise."))
    return points


class Survival(DemandObjective):
    """Σ weight × the expected s(T), where s is the share who survive a response of T minutes.

    `points` of minutes and share give s; it is level before the first and after the last. The default is for
    cardiac arrest (De Maio and others 2003): s(t) = 1 / (1 + e^(0.679 + 0.262 t)).
    That counts from the call, so T holds all that the travel's `clock` leaves out. `points` count from the alarm
    where call handling is not known.
    """

    goal = "survival"
    is_share = from_call = True
    points: np.ndarray | None

    @staticmethod
    def options() -> list[Option]:
        text = tr(
            "Points of minutes:share, such as 0:0.6 5:0.3 10:0. Left empty, De Maio's curve for cardiac arrest, "
            "whose times run from the call: give the time of call handling, unless a calibration or the readiness "
            "time holds it. A curve always counts turnout too."
        )
        label = tr("Goal 'survival': the share who survive, by time")
        return [Option("points", "curve", "survival_points", label, text, None, parse=_points)]

    @staticmethod
    def wording() -> Wording:
        aim = tr("the most expected survivors")
        return Wording(aim, aim, figure=tr("the expected survival in {what}"), credit=tr("Surviving"))

    def worded(self, travel: Travel) -> Wording:
        clock = travel.clock
        said = [tr("The curve of survival counts from the call.")]
        if clock.handling is None:
            said = [tr("Your curve of survival is read with no time added for call handling.")]
        if clock.turnout is not None:
            text = tr("It adds turnout to the travel, usually {minutes:.3g} min.")
            said.append(text.format(minutes=clock.turnout))
        if clock.handling == 0:
            said.append(tr("The run's times are taken to hold call handling."))
        if clock.handling:
            said.append(tr("It adds {minutes:.3g} min of call handling.").format(minutes=clock.handling))
        return self.wording()._replace(clock=" ".join(said))

    def check(self) -> None:
        if self.demand.minutes is not None:
            raise SitingError(tr("The goal 'survival' has a curve in place of targets. Clear the field of targets."))

    def surviving(self, minutes: np.ndarray) -> np.ndarray:
        if self.points is None:
            return 0.5 - 0.5 * np.tanh((0.679 + 0.262 * minutes) / 2)
        return np.interp(minutes, *self.points.T)

    def worth(
        self, scatter: Scatter | None, travel: Travel, longest: float, handling: float, unit_minutes: float
    ) -> Worth:
        """By times that leave out `handling` minutes, in units of `unit_minutes`.

        `scatter` is the travel's or a replicate. Only their differences count, so replicates get fewer points.
        """

        def surviving(times: np.ndarray) -> np.ndarray:
            return self.surviving(handling + unit_minutes * times)

        def of(typical: np.ndarray) -> np.ndarray:
            if scatter is None:
                return surviving(typical)
            some = typical[0] if scatter is travel.scatter else np.linspace(0, end**0.5, _REPLICATE_POINTS) ** 2
            return np.interp(typical, some, scatter.expectation(surviving, some))

        end = (_HOPELESS if self.points is None else self.points[-1, 0]) / unit_minutes
        end = end if scatter is None else min(scatter.hopeless(end), max(end, longest))
        if self.points is not None and self.points[-1, 1] > 0:
            end = max(end, longest)
        key = handling, unit_minutes, None if self.points is None else self.points.tobytes()
        return Worth(of, np.array([end]), np.zeros(len(self.demand) or 1), scatter, key)

    def measure(self, scenario: Scenario) -> Measure:
        clock = scenario.travel.clock
        if clock.unit_minutes is None:
            text = tr(
                "The curve of survival goes by minutes, but it is not known what the table's costs ({unit}) are. "
                "Set `cost_unit` to min, s or h. Distances cannot be used."
            )
            raise SitingError(text.format(unit=scenario.travel.unit))
        if clock.handling is None and self.points is None:
            text = tr(
                "The curve of survival counts from the call, and it is not known how long passes before this run's "
                "times start. Give that as `handling_minutes`, such as 1 from the call to the alarm, or 0 if the "
                "times already run from the call."
            )
            raise SitingError(text)
        return _SurvivalMeasure(self, scenario, clock.handling or 0.0, clock.unit_minutes)


class _SurvivalMeasure(ChanceMeasure):
    def __init__(self, objective: Survival, scenario: Scenario, handling: float, unit_minutes: float) -> None:
        whole = scenario.with_turnout()
        longest = 2 * whole.longest(objective.demand)
        worth = partial(
            objective.worth, travel=whole.travel, longest=longest, handling=handling, unit_minutes=unit_minutes
        )
        super().__init__(objective, whole, np.ones(1), worth)
        at_door = whole.travel.fixed_minutes + whole.lead
        target = (objective.minutes or 0.0) + (scenario.travel.clock.turnout or 0.0)
        self._most, at_target = self._worth.at(np.zeros(2, np.int64), np.array([at_door, target]))
        self.in_time_from = at_target * (1 - 1e-9) if objective.minutes else self._most / 2

    def span(self, siting: Siting) -> tuple[float, float]:
        """At best, every call is at a station's door."""
        return self.value(siting.today), self.total * self._most
