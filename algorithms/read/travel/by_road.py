"""Travel on NETWORK, and its checks."""

from __future__ import annotations

from functools import partial
from itertools import compress

import numpy as np

from ....ant_siting.runtime import SitingError, percent, tr
from ....ant_siting.scoring import Problem
from ....ant_siting.travel.base import Travel
from ....ant_siting.travel.roads.diagnosis import AS_DRAWN, Drawing, drawing_of, hemmed_in
from ....ant_siting.travel.roads.network import Network
from ....ant_siting.travel.roads.pieces import CLOSE_BY
from .gates import read_gates
from .roads import read_roads
from .setup import TravelSetup
from .streets import Streets
from .turns import log_bans, read_turns

_WHOLE = 0.99  # of the length in one piece
_MANY = 5  # doubtful places; fewer, in a network that hangs together, are overpasses and dead ends


class ByRoad(TravelSetup):
    """Travel on NETWORK."""

    kind = "network"
    model: Network
    _speed_keys = ("START_MINUTES", "SPEED_FACTOR", "DEFAULT_SPEED", "UNIFORM_SPEED")

    def _read(self, stations: np.ndarray, fixed: float) -> None:
        spec = self._spec
        job = self._job
        frame = self._frame
        layer = spec.roads.network.require()
        roads, self.road_names, schema = read_roads(spec, frame, 1.0 if self.calibration else spec.roads.speed_factor)
        turns, bans = read_turns(spec, frame)
        gates = read_gates(spec, frame, roads, schema)
        may_be_unsplit = spec.roads.junctions == "vertices" and schema != "overture"
        drawing = drawing_of(roads, spec.roads.tolerance, job) if may_be_unsplit else AS_DRAWN
        self._build = build = partial(
            Network,
            roads,
            fixed,
            self._minutes_per_km,
            tolerance=max(spec.roads.tolerance, drawing.tolerance),
            max_offroad=spec.roads.max_offroad,
            stations=stations,
            crossings=spec.roads.junctions == "crossings" or drawing.unsplit,
            gates=gates,
            turns=turns,
        )
        self.model = network = build(obstacles=self.obstacles, job=job)
        log_bans(network, bans, job)
        if len(gates):
            text = tr("{count:,} of {total:,} closed gates and bollards stand on a driven road, and cut it.")
            say = job.warn if spec.roads.gates and not len(network.gates) else job.info
            say(text.format(count=len(network.gates), total=len(gates)))
        self._check_drawing(drawing, network, schema)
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
        if turns.seconds:
            self.description += " " + tr("A right-angle turn takes {seconds:g} seconds.").format(seconds=turns.seconds)
        if network.bans:
            self.description += " " + tr("{count:,} turn restriction(s) are obeyed.").format(count=len(network.bans))
        self.streets = Streets(network, self.road_names, job)
        self._minutes_per_km = 1.25 * 60 / network.mean_speed  # roads wind
        if len(pieces.length) > 1:
            share = pieces.length.max() / pieces.length.sum()
            text = tr(
                "{layer} is fragmented into {count:,} pieces that do not connect; the largest has {share} of the "
                "length. Stray fragments ({stray:,}) are used only where no other road is near. If the pieces should "
                "connect, raise TOLERANCE, or set JUNCTIONS to crossings where roads cross without a shared vertex."
            ).format(layer=layer, count=len(pieces.length), share=percent(share), stray=np.count_nonzero(~pieces.real))
            (job.warn if share < _WHOLE else job.info)(text)

    def _check_drawing(self, drawing: Drawing, network: Network, schema: str) -> None:
        words = {"layer": self._spec.roads.network.require(), **drawing._asdict()}
        if drawing.tolerance:
            text = tr("{layer}: lines meet without sharing a vertex, and are joined where they touch.")
            if drawing.unsplit:
                text = tr("{layer}: lines meet without sharing a vertex, and are joined where they touch or cross.")
            self._job.info(text.format(**words))
        if schema == "osm":  # whose ways join at their nodes, and nowhere else
            return
        apart = network.pieces.length.max() < _WHOLE * network.pieces.length.sum()
        if drawing.crossings >= (1 if apart else _MANY):
            text = tr(
                "{layer}: in {crossings:,} place(s) or more, lines cross without a shared vertex. Set JUNCTIONS to "
                "crossings if those are junctions, or to only_vertices if they are overpasses."
            )
            raise SitingError(text.format(**words))
        if drawing.gaps >= (1 if apart else _MANY):
            text = tr(
                "{layer}: {gaps:,} line(s) or more end within {widest:.1f} m of another road without joining it. Raise "
                "TOLERANCE above that if they should join, or set JUNCTIONS to only_vertices if they are dead ends."
            )
            raise SitingError(text.format(**words))

    def allows(self, xy: np.ndarray) -> np.ndarray:
        return self.model.beside_road(xy, self._spec.roads.site_to_road, self._job)

    def _without_barriers(self) -> Travel:
        return self.model.without_barriers

    def check_stations(self, stations: np.ndarray, names: list[str]) -> None:
        job = self._job
        pieces = self.model.pieces
        joins = self.model.joins(stations, True, job)
        text = tr(
            "EXISTING: {count:,} station(s) are far from any connected road, and go straight to it at "
            "MINUTES_PER_KM: {names}. Check their positions, and that NETWORK reaches them."
        )
        far = np.flatnonzero(joins.metres > CLOSE_BY)
        self._warn_of(text, (f"{names[at]} ({joins.metres[at]:,.0f} m)" for at in far))

        edges = self.model.graph.edge[joins.segment]
        length = pieces.length[pieces.piece[edges]]
        text = tr(
            "EXISTING: these are cut off from the main network and serve only their own roads: {names}. "
            "That is right on an island; elsewhere, add the missing link."
        )
        apart = np.flatnonzero(length < pieces.length.max())
        self._warn_of(text, (f"{names[at]} ({length[at] / 1000:,.1f} km)" for at in apart))

        text = tr("EXISTING: one-ways keep these from most of NETWORK: {names}. Check the directions there.")
        self._warn_of(text, compress(names, ~pieces.leave[edges]), is_cut_off=True)
        text = tr("EXISTING: BARRIERS keep these from every road: {names}.")
        self._warn_of(text, compress(names, ~joins.tied & ~self.obstacles.covers(stations, job)), is_cut_off=True)

        line = self.model.graph.line[joins.segment]
        tie = tr("{station} (tied to {road}, {metres:,.0f} m away)")
        confined = np.flatnonzero(hemmed_in(self.model, stations, job) & joins.tied)
        hemmed = [
            tie.format(station=names[at], road=self.road_names.of(line[at]), metres=joins.metres[at]) for at in confined
        ]
        text = tr(
            "EXISTING: these reach implausibly little of the streets around them: {names}. If such a road is a "
            "freeway or a ramp, name its class in LIMITED_CLASSES. Otherwise check the station's place and the "
            "roads there. OUTPUT_TIES and OUTPUT_ROADS show them."
        )
        self._warn_of(text, hemmed)
        self._caution_of_cut_off([names[at] for at in confined])

    def hindered(self, stations: np.ndarray) -> np.ndarray:
        joins = self.model.joins(stations, True, self._job)
        leaves = joins.tied & self.model.pieces.leave[self.model.graph.edge[joins.segment]]
        return super().hindered(stations) | ~leaves | hemmed_in(self.model, stations, self._job)

    def _check_reach(self, problem: Problem) -> None:
        limit = max(CLOSE_BY, self._spec.roads.site_to_road)
        count = np.count_nonzero(self.model.joins(problem.candidates, True, self._job).metres > limit + 1e-6)
        if count:
            text = tr(
                "{count:,} new site(s) on offer are over {limit:,.0f} m from any connected road, and go straight "
                "to it at MINUTES_PER_KM. Remove those that have no access."
            )
            self._job.warn(text.format(count=count, limit=limit))
        remedy = tr("It is beyond MAX_OFFROAD from a street, or on roads that are cut off. Check NETWORK there.")
        self._warn_unreachable(problem, remedy)
