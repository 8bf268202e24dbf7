"""A calibration as other runs use it, and its file. docs/calibration.md gives the format."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..geometry import SpatialIndex
from ..runtime import Job, SitingError, some_of, tr
from ..travel.base import Travel
from ..travel.scattered import Bend
from .time_model import LocalFactors, Shape, Spread, TimeModel

FORMAT, VERSION = "ant-siting-calibration", 2
MOST_BYTES = 30_000_000
_SAME_STATION = 100.0  # metres
_SAME_SPEEDS = 0.05


@dataclass(frozen=True)
class Calibration:
    """Places are in `crs`. A way is straight km, or minutes on the roads or the surface with nothing added."""

    kind: str  # of travel: "straight", "network" or "friction"
    leg_pace: float  # minutes per km to and from the road
    probes: np.ndarray  # rows of a station's x and y, another place's, and the way between them
    crs: str  # as WKT
    records: int
    verdict: str
    turnout: float  # the usual minutes
    counts_handling: bool  # whether a response runs from the call
    stations: np.ndarray  # rows of x, y and the delay against the usual turnout
    models: dict[str, TimeModel]  # by basis
    trips: dict[str, TimeModel] = field(default_factory=dict)  # the same from the station that went, with no waiting
    names_stations: bool = False  # whether the records said which went, or `trips` are those of quiet moments
    handling: float = 0.0  # the usual minutes of a response before the vehicle is dispatched
    from_alarm: TimeModel | None = None  # of responses without call handling, where they run from the call
    classes: dict[str, float] | None = None  # each one's share of the incidents, but for the rarest; None if not known
    vehicle_type: str | None = None  # whose first arrival it times: "" for any; None if the records had no types
    without_type: np.ndarray | None = None  # x and y of the stations that had only other types; None if not known
    unlisted: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))  # as from `find_unlisted`
    rounding: str = ""  # of the service's log, as `Incidents.rounding`
    warnings: tuple[str, ...] = ()
    others: tuple[Calibration, ...] = ()  # of other classes and types, from the same records

    @property
    def subject(self) -> str:
        """The responses that it is of, in words. Empty if it knows neither classes nor types."""
        return subject_of(self.classes or (), self.vehicle_type or "") if self.classes or self.vehicle_type else ""

    @property
    def knows_handling(self) -> bool:
        """Whether call handling can be taken out of its responses."""
        return self.handling > 0 or self.from_alarm is not None

    def model_for(self, kind: str, basis: str) -> TimeModel:
        """The model of this basis. It refuses another kind of travel, and a basis that the records lacked."""
        if kind != self.kind:
            kinds = {"straight": tr("straight lines"), "network": tr("roads"), "friction": tr("a friction surface")}
            text = tr(
                "`calibration` was fitted on {fitted}, but this run travels on {used}. "
                "Give `roads` and `friction` as in the calibration, or calibrate again on this travel model."
            )
            raise SitingError(text.format(fitted=kinds[self.kind], used=kinds[kind]))
        if basis not in self.models:
            text = tr(
                "`time_basis` is {basis}, but the records of `calibration` held only {held} times. "
                "Set it to {held}, or calibrate again with turnout times."
            )
            raise SitingError(text.format(basis=basis, held=next(iter(self.models))))
        return self.models[basis]

    def knows_trips(self, basis: str) -> bool:
        """Whether it has a model of this basis from the stations that are known to have gone."""
        return self.names_stations and basis in self.trips

    def require_same_ways(self, ways: Travel, starts: np.ndarray, ends: np.ndarray, job: Job) -> None:
        """Refuse roads or a surface with other speeds. A few changed roads pass. The probes come in the run's frame."""
        placed = np.isfinite(starts + ends).all(axis=1)
        ratios = ways_between(ways, starts[placed], ends[placed], job) / self.probes[placed, 4]
        ratios = ratios[np.isfinite(ratios)]
        if not len(ratios):
            job.warn(tr("`calibration` was fitted elsewhere, so it is not known whether this run has the same speeds."))
        elif abs(np.median(ratios) - 1) > _SAME_SPEEDS:
            text = tr(
                "`calibration` was fitted on another travel model: the same trips take {ratio:.0%} of the time here. "
                "Give the same layer, speeds and road settings as in the calibration, or calibrate again."
            )
            raise SitingError(text.format(ratio=np.median(ratios)))

    def delays(self, stations: np.ndarray, job: Job) -> np.ndarray:
        """Of the stations at these places, in `crs`. One that the records did not know has none."""
        return np.append(self.stations[:, 2], 0.0)[_same_stations(self.stations, stations, job)]

    def lacked_type(self, stations: np.ndarray, job: Job) -> np.ndarray:
        """Whether each of the stations at these places, in `crs`, is known to have had only other types."""
        return _same_stations(np.empty((0, 2)) if self.without_type is None else self.without_type, stations, job) >= 0

    def to_json(self) -> str:
        """The text of its file, with a line for each member. The `others` have only those in which they differ."""
        own = _plain(vars(self) | {"others": ()})
        others = [{key: each for key, each in _plain(vars(one)).items() if each != own[key]} for one in self.others]
        members = {"format": FORMAT, "version": VERSION, **own, "others": others}
        lines = (f' "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in members.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    @staticmethod
    def from_json(data: bytes) -> Calibration:
        """Refuses a file that is damaged, or from a later release."""
        try:
            members = json.loads(data)
            _require(members["format"] == FORMAT)
            version = members["version"]
            if version in (1, VERSION):  # the first knew no classes, types or warnings
                others = tuple(_calibration(members | one) for one in _list(members.get("others", [])))
                return replace(_calibration(members), others=others)
            if version > VERSION:
                text = tr("`calibration` is of version {version}, from a later Ant Siting. Update the plugin.")
                raise SitingError(text.format(version=version))
        except SitingError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            pass
        text = tr("`calibration` is no calibration file, or is damaged. Save one with 'Calibrate response times'.")
        raise SitingError(text)


def subject_of(classes: Iterable[str], vehicle_type: str) -> str:
    """Such as "the first engine at calls of class 3"."""
    names = some_of(filter(None, classes))
    text = tr("the first {vehicle} at calls of class {names}") if names else tr("the first {vehicle} at a call")
    return text.format(vehicle=vehicle_type or tr("vehicle"), names=names)


def _same_stations(known: np.ndarray, stations: np.ndarray, job: Job) -> np.ndarray:
    """For each station, the row of `known` that starts with its x and y, or -1."""
    if not (len(stations) and len(known)):
        return np.full(len(stations), -1)
    nearest, metres = SpatialIndex(known[:, :2].copy()).nearest(np.nan_to_num(stations), 1, job)
    return np.where(metres[:, 0] <= _SAME_STATION, nearest[:, 0], -1)


def ways_between(ways: Travel, starts: np.ndarray, ends: np.ndarray, job: Job) -> np.ndarray:
    """The minutes from each start to its own end, without the fixed part."""
    if not len(starts):
        return np.empty(0)
    return ways.trips(starts, ends, job).times(np.arange(len(starts), dtype=np.int64)).diagonal() - ways.fixed_minutes


def _plain(value: Any) -> Any:
    """As JSON holds it, with no more digits than matter."""
    if isinstance(value, (TimeModel, Bend)):
        return _plain(vars(value))
    if isinstance(value, (Shape, Spread, LocalFactors)):
        return _plain(value._asdict())
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):
        return (value.round(4) + 0.0).tolist()
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _require(holds: Any) -> None:
    if not holds:
        raise ValueError


def _text(value: Any) -> str:
    """JSON can hold half a surrogate pair, which nothing can print."""
    return value.encode().decode()


def _list(value: Any) -> list[Any]:
    _require(isinstance(value, list))
    return value


def _numbers(value: Any, columns: int | None = None, most: float = 1e9) -> np.ndarray:
    numbers = np.array(value, np.float64)
    _require((np.abs(numbers) <= most).all())
    _require(columns is None or not numbers.size or numbers.shape[1:] == (columns,))
    return numbers if columns is None else numbers.reshape(-1, columns)


def _shape(members: Any) -> Shape:
    bend = Bend(**{key: float(_numbers(value)) for key, value in members["bend"].items()})
    spread = members["spread"]
    scores = _numbers(spread["scores"], most=5)
    low, high = float(_numbers(spread["low"])), float(_numbers(spread["high"]))
    _require(min(bend.fixed, bend.slope, bend.ease, bend.longest, low, high - low) > 0 and bend.root >= 0)
    _require(scores.ndim == 1 and len(scores) > 1 and (np.diff(scores) > 0).all() and spread["coefficients"])
    return Shape(bend, Spread(scores, low, high, _numbers(spread["coefficients"], len(scores), 100)))


def _model(members: Any) -> TimeModel:
    local, hours = members["local"], members["hours"]
    if local is not None:
        corner = _numbers([local[key] for key in ("west", "south", "cell")]).tolist()
        errors = None if local.get("errors") is None else _numbers(local["errors"], most=1)
        local = LocalFactors(corner[0], corner[1], corner[2], _numbers(local["logs"], most=5), errors)
        _require(errors is None or errors.shape == local.logs.shape)
        _require(local.cell > 0 and local.logs.ndim == 2)
    if hours is not None:
        hours = _numbers(hours, 24, 5)
        _require(len(hours) == 2 and hours[1].min() >= 0)
    _require(len(members["replicates"]) != 1 and len(members["replicates"]) <= 1000)
    return TimeModel(_shape(members["shape"]), tuple(map(_shape, members["replicates"])), local, hours)


def _calibration(members: Any) -> Calibration:
    classes, kind, without = map(members.get, ("classes", "vehicle_type", "without_type"))
    if classes is not None:
        classes = {_text(name): float(_numbers(share, most=1)) for name, share in classes.items()}
    found = Calibration(
        kind=members["kind"],
        leg_pace=float(_numbers(members["leg_pace"])),
        probes=_numbers(members["probes"], 5),
        crs=_text(members["crs"]),
        records=int(members["records"]),
        verdict=_text(members["verdict"]),
        turnout=float(_numbers(members["turnout"])),
        counts_handling=members["counts_handling"],
        stations=_numbers(members["stations"], 3),
        models={basis: _model(model) for basis, model in members["models"].items()},
        trips={basis: _model(model) for basis, model in members.get("trips", {}).items()},
        names_stations=members.get("names_stations", False),
        handling=float(_numbers(members.get("handling", 0.0))),
        from_alarm=_model(members["from_alarm"]) if members.get("from_alarm") else None,
        classes=classes,
        vehicle_type=None if kind is None else _text(kind),
        without_type=None if without is None else _numbers(without, 2),
        unlisted=_numbers(members.get("unlisted", []), 3),
        rounding=members.get("rounding", ""),
        warnings=tuple(map(_text, _list(members.get("warnings", [])))),
    )
    _require(found.kind in ("straight", "network", "friction") and found.models and found.leg_pace > 0)
    _require(len(found.unlisted) <= 1000 and found.rounding in ("", "rounded", "cut"))
    _require(len(found.probes) <= 1000 and (found.probes[:, 4] > 0).all())
    _require(isinstance(found.names_stations, bool) and isinstance(found.counts_handling, bool))
    _require(
        min(found.handling, found.turnout) >= 0
        and {*found.models, *found.trips.keys() - {"alarm"}} <= {"response", "travel"}
    )
    return found
