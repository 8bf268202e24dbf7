"""Today's stations, as the panel draws and edits them."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple, cast

import numpy as np
from qgis.core import QgsPointXY

from ....ant_siting.model import Vehicle
from ...gis import Frame
from ...present.maps.marks import short_names
from ...present.tables.scenarios import Place
from ...read.plans.on_map import AT_STATION_METRES
from ...read.sites.stations import unlisted_names
from ...read.study import Study
from ...spec import Spec

AID, UNLISTED = "aid", "unlisted"


class Station(NamedTuple):
    """As it stands today."""

    name: str
    place: Place
    vehicles: tuple[Vehicle, ...]  # all of them, whether the study counts them or not
    own_turnout: bool = False
    always_closed: bool = False  # by CLOSED, in every scenario
    role: str = ""  # AID for a neighbour's, and UNLISTED for one that only the calibration knows


class Town:
    """Places are in `crs`, which is that of the study's outputs."""

    def __init__(self, study: Study, spec: Spec) -> None:
        problem = study.problem
        places = cast("np.ndarray", study.stations.places).tolist()
        names = study.stations.names
        unlisted = set(unlisted_names(len(names)))
        self.stations = [
            Station(
                name,
                (x, y),
                problem.staffing.held(site),
                bool(problem.delays[site]),
                at in study.closed,
                AID
                if site in problem.aid_sites
                else UNLISTED
                if problem.existing.fixed[at] and name in unlisted
                else "",
            )
            for at, (name, (x, y), site) in enumerate(zip(names, places, problem.today.tolist()))
        ]
        own = [one.name for one in self.stations if not one.role]
        self.short_names = dict(zip(own, short_names(own) if own else []))
        self.crs = study.crs
        self.frame = cast("Frame", study.frame)
        self.new_vehicles = problem.new_vehicles
        every = Counter(one[:2] for each in (self.new_vehicles, *(at.vehicles for at in self.stations)) for one in each)
        self.crews: dict[str, int] = {}  # the commonest of each type
        for (kind, crew), _ in every.most_common():
            self.crews.setdefault(kind, crew)
        self.crew = spec.stations.crew  # of a listed vehicle that names none
        layer = study.districts if spec.report.district_field else None
        self._districts = [(name, layer.features.polygon(at)) for at, name in enumerate(layer.names)] if layer else []

    @property
    def has_types(self) -> bool:
        """Whether vehicles have types or shifts, which a count does not say."""
        return any(
            one.kind or one.hours
            for each in (self.new_vehicles, *(at.vehicles for at in self.stations))
            for one in each
        )

    def _metres(self, *places: Place) -> np.ndarray:
        return self.frame.points_in(np.array(places, np.float64).reshape(-1, 2), self.crs)

    def station_at(self, place: Place) -> int | None:
        """The one that a row here would close or staff."""
        xy = self._metres(place, *(one.place for one in self.stations))
        apart = np.hypot(*(xy[1:] - xy[0]).T)
        return int(apart.argmin()) if (apart <= AT_STATION_METRES).any() else None

    def district_at(self, place: Place) -> str:
        """Its name; "" outside them, and where they have none."""
        point = QgsPointXY(*self._metres(place)[0].tolist())
        near = (one for one in self._districts if one[1].boundingBox().contains(point))
        return next((name for name, shape in near if shape.contains(point)), "")

    def metres_between(self, place: Place, other: Place) -> float:
        return float(np.hypot(*np.subtract(*self._metres(place, other))))

    def is_near(self, place: Place) -> bool:
        xy = self._metres(place)
        return bool(self.frame.near(xy, xy)[0])

    def circle(self, place: Place, metres: float) -> np.ndarray:
        turn = np.linspace(0, 2 * np.pi, 49)
        rim = self._metres(place) + metres * np.column_stack([np.cos(turn), np.sin(turn)])
        return self.frame.points_out(rim, self.crs)
