"""The travel model that the parameters ask for."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ....ant_siting.model import Stations
from ....ant_siting.runtime import SitingError, amount, named, percent, some_of, tr
from ....ant_siting.scoring import Problem
from ....ant_siting.travel.base import Travel
from ....ant_siting.travel.friction import Friction
from ....ant_siting.travel.network import Network
from ....ant_siting.travel.pieces import CLOSE_BY
from ....ant_siting.travel.scattered import Scattered
from ....ant_siting.travel.straight import StraightLine
from ...gis import Frame
from ...run import Inputs
from ...view.travel import TravelView
from .chances import by_rule_of_thumb, read_calibration
from .friction import read_friction
from .roads import read_roads


def read_travel(inputs: Inputs, frame: Frame, stations: ArrayLike = ()) -> TravelSetup:
    """`stations` are today's, in the frame."""
    if inputs.given("NETWORK") and inputs.given("FRICTION"):
        raise SitingError(tr("NETWORK and FRICTION are both given, but a run has one travel model. Clear one."))
    kind = _ByRoad if inputs.given("NETWORK") else _OverSurface if inputs.given("FRICTION") else TravelSetup
    if kind is not _ByRoad:
        unused = [named(key) for key in ("ROAD_PRESET", "SPEED_FACTOR", "DEFAULT_SPEED") if not inputs.is_default(key)]
        if unused:
            inputs.job.warn(tr("Without NETWORK these have no effect: {keys}.").format(keys=", ".join(unused)))
    return kind(inputs, frame, np.asarray(stations, np.float64).reshape(-1, 2))


class TravelSetup(TravelView):
    """Reads a travel model and checks it against the sites and the demand. This one goes in straight lines."""

    _calibrated_by: tuple[str, ...] = ("START_MINUTES", "MINUTES_PER_KM")
    _head_start = 0.0  # of the station that turns out soonest, on a new one

    def __init__(self, inputs: Inputs, frame: Frame, stations: np.ndarray) -> None:
        self._inputs, self._job = inputs, inputs.job
        self.basis = inputs.choice("TIME_BASIS", "response")
        self._calibrated = calibrated = read_calibration(inputs, frame, self.kind, self.basis)
        self.uncalibrated = (
            not calibrated and bool(self._calibrated_by) and all(map(inputs.is_default, self._calibrated_by))
        )
        self.description = ""
        if calibrated is None:
            self.ready_minutes = inputs.number("READY_MINUTES") if self.basis == "response" else 0.0
            self.start_minutes = inputs.number("START_MINUTES")
            self._minutes_per_km = inputs.number("MINUTES_PER_KM")  # as the crow flies, on average
            self.model = self._read(frame, stations, self.ready_minutes + self.start_minutes)
            self.timed = by_rule_of_thumb(inputs, self.model)
        else:
            self.calibration, self.ready_minutes, self.start_minutes = calibrated.saved, calibrated.saved.turnout, 0.0
            self._minutes_per_km = 1.0 if self.kind == "straight" else calibrated.saved.leg_pace
            self.model = self._read(frame, stations, 0.0)
            self.timed = calibrated.travel(self.model)

    def _read(self, frame: Frame, stations: np.ndarray, fixed: float) -> Travel:
        text = tr("Vehicles travel in straight lines at {pace:.4g} minutes per km, whatever lies between.")
        if self.calibration:
            text = tr("Times go by the straight distance, whatever lies between.")
        self.description = text.format(pace=self._minutes_per_km)
        return StraightLine(fixed, self._minutes_per_km)

    def turning_out(self, stations: Stations, turnouts: np.ndarray) -> Stations:
        """With each station's delay against a new one. `turnouts` are their own minutes, or NaN."""
        if self.basis == "travel":
            if not np.isnan(turnouts).all():
                self._job.warn(tr("STATION_READY_FIELD has no effect, since TIME_BASIS counts travel only."))
            return stations
        learnt = self._calibrated.delays(stations.places) if self._calibrated else 0.0
        delay = np.where(np.isnan(turnouts), learnt, turnouts - self.ready_minutes).clip(-self.timed.fixed_minutes)
        self._head_start = -float(delay.min(initial=0.0))
        return Stations(stations.places, stations.units, stations.fixed, delay)

    @property
    def earliest(self) -> float:
        """The minutes in which next to no vehicle gets anywhere."""
        return (self.timed.fixed_minutes - self._head_start) * (0.25 if self.timed.scatter else 1)

    def reach_metres(self, minutes: float) -> float:
        """About how far a vehicle gets."""
        timed, minutes = self.timed, minutes + self._head_start
        if isinstance(timed, Scattered):  # some trips are quicker than the typical one
            minutes = max(minutes, timed.fixed_minutes + 1)
            if timed.bend:
                return float(timed.bend.way(np.array(minutes))) / self._minutes_per_km * 1000
        return max(0.0, minutes - timed.fixed_minutes) / self._minutes_per_km * 1000

    def check(self, problem: Problem, names: list[str]) -> None:
        """Warn of sites and demand that the model cannot serve. `names` are the stations'."""
        self.check_stations(problem.existing.places.reshape(-1, 2), names)
        self._check_reach(problem)
        if empty := some_of(name for name, units in zip(names, problem.existing.units) if not units):
            self._job.warn(tr("EXISTING: these have no vehicles, and do not respond: {names}.").format(names=empty))

    def check_stations(self, stations: np.ndarray, names: list[str]) -> None:
        """In straight lines every station can serve."""

    def _check_reach(self, problem: Problem) -> None:
        """In straight lines every candidate reaches all demand."""

    def _warn_unreachable(self, problem: Problem, remedy: str) -> None:
        demands = {id(each.demand): each for each in reversed(problem.objectives)}
        for objective in reversed(demands.values()):
            demand = objective.demand
            if demand is None or not len(problem.sites) or not demand.total:
                continue
            times = self.model.trips(problem.sites, demand.places, self._job).nearest(np.arange(len(problem.sites)))
            lost = float(demand.weight[np.isinf(times)].sum())
            if lost:
                text = tr("{name}: {amount} ({share}) is unreachable from every station and candidate. {remedy}")
                self._job.warn(
                    text.format(
                        name=objective.name,
                        amount=f"{amount(lost)} {demand.unit}".strip(),
                        share=percent(lost / demand.total),
                        remedy=remedy,
                    )
                )


class _ByRoad(TravelSetup):
    kind = "network"
    model: Network
    _calibrated_by = ("START_MINUTES", "SPEED_FACTOR", "DEFAULT_SPEED")

    def _read(self, frame: Frame, stations: np.ndarray, fixed: float) -> Travel:
        inputs, job, layer = self._inputs, self._job, self._inputs.required_layer("NETWORK")
        network = Network(
            read_roads(inputs, frame, 1.0 if self.calibration else inputs.number("SPEED_FACTOR", 1)),
            fixed,
            self._minutes_per_km,
            tolerance=inputs.number("TOLERANCE"),
            max_offroad=inputs.number("MAX_OFFROAD"),
            stations=stations,
            job=job,
        )
        graph, pieces = network.graph, network.pieces
        self.description = tr(
            "Vehicles drive on the {km:,.0f} km of roads of {layer} ({one_way:.0%} one-way) at {speed:.0f} km/h "
            "on average, and at {leg:.4g} minutes per km to and from the road."
        ).format(
            km=graph.length.sum() / 1000,
            layer=layer,
            one_way=np.average(np.isinf(graph.forward + graph.backward), weights=graph.length),
            speed=network.mean_speed,
            leg=self._minutes_per_km,
        )
        self.roads, self._minutes_per_km = (graph.starts, graph.ends), 1.25 * 60 / network.mean_speed  # roads wind
        if len(pieces.length) > 1:
            share = pieces.length.max() / pieces.length.sum()
            text = tr(
                "{layer} is fragmented into {count:,} pieces that do not connect; the largest has {share} of the "
                "length. Stray fragments ({stray:,}) are used only where no other road is near. If the pieces should "
                "connect, raise TOLERANCE, or run 'Split with lines' where roads cross without a shared vertex."
            ).format(layer=layer, count=len(pieces.length), share=percent(share), stray=np.count_nonzero(~pieces.real))
            (job.warn if share < 0.99 else job.info)(text)
        return network

    def allows(self, xy: np.ndarray) -> np.ndarray:
        return self.model.beside_road(xy, self._inputs.number("SITE_TO_ROAD"), self._job)

    def check_stations(self, stations: np.ndarray, names: list[str]) -> None:
        job = self._job
        metres = self.model.offroad(stations, True, job)
        far = [f"{names[at]} ({metres[at]:,.0f} m)" for at in np.flatnonzero(metres > CLOSE_BY)]
        if far:
            text = tr(
                "EXISTING: {count:,} station(s) are far from any connected road, and go straight to it at "
                "MINUTES_PER_KM: {names}. Check their positions, and that NETWORK reaches them."
            )
            job.warn(text.format(count=len(far), names=some_of(far)))
        length = self.model.pieces.length
        cut_off = [
            f"{name} ({length[piece] / 1000:,.1f} km)"
            for name, piece in zip(names, self.model.piece_of(stations, job))
            if length[piece] < length.max()
        ]
        if cut_off:
            text = tr(
                "EXISTING: these are cut off from the main network and serve only their own roads: {names}. "
                "That is right on an island; elsewhere, add the missing link."
            )
            job.warn(text.format(names=some_of(cut_off)))
        trapped = [names[at] for at in np.flatnonzero(self.model.trapped(stations, job))]
        if trapped:
            text = tr("EXISTING: one-ways keep these from most of NETWORK: {names}. Check the directions there.")
            job.warn(text.format(names=some_of(trapped)))

    def _check_reach(self, problem: Problem) -> None:
        limit = max(CLOSE_BY, self._inputs.number("SITE_TO_ROAD"))
        count = np.count_nonzero(self.model.offroad(problem.candidates, True, self._job) > limit + 1e-6)
        if count:
            text = tr(
                "{count:,} new site(s) on offer are over {limit:,.0f} m from any connected road, and go straight "
                "to it at MINUTES_PER_KM. Remove those that have no access."
            )
            self._job.warn(text.format(count=count, limit=limit))
        self._warn_unreachable(
            problem, tr("It is beyond MAX_OFFROAD from a road, or on roads that are cut off. Check NETWORK there.")
        )


class _OverSurface(TravelSetup):
    kind = "friction"
    model: Friction
    _calibrated_by = ()

    def _read(self, frame: Frame, stations: np.ndarray, fixed: float) -> Travel:
        surface = read_friction(self._inputs, frame, stations, fixed)
        pace = surface.paces()[0]
        self._minutes_per_km = 1000 * float(np.median(pace[pace < np.inf]))
        self.description = tr(
            "Vehicles travel over FRICTION on cells of {cell:.4g} m, at a median of {pace:.3g} minutes per km."
        ).format(cell=surface.cell, pace=self._minutes_per_km)
        return surface

    def allows(self, xy: np.ndarray) -> np.ndarray:
        return self.model.passable(xy)

    def _stranded(self, sites: np.ndarray) -> np.ndarray:
        return np.flatnonzero(self.model.tie(sites.reshape(-1, 2), True, self._job).patch < 0)

    def check_stations(self, stations: np.ndarray, names: list[str]) -> None:
        stranded = [names[at] for at in self._stranded(stations)]
        if stranded:
            text = tr("EXISTING: these are on a barrier of FRICTION or off it, and reach nothing: {names}. Extend it.")
            self._job.warn(text.format(names=some_of(stranded)))

    def _check_reach(self, problem: Problem) -> None:
        count = len(self._stranded(problem.candidates))
        if count:
            text = tr("{count:,} new site(s) on offer are on a barrier of FRICTION or off it, and reach nothing.")
            self._job.warn(text.format(count=count))
        self._warn_unreachable(problem, tr("It is on a barrier of FRICTION, behind one, or off the raster."))
