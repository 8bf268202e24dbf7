"""What a scenario shows on the map, and what each gesture does to its rows."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ....ant_siting.inventory.vehicle_lists import Changes, changes_between, listing
from ....ant_siting.model import Vehicle
from ....ant_siting.parsing.plan_actions import ADD, BARRIER, CLOSE, MOVE, STAFF
from ....ant_siting.runtime import SitingError, listed, tr
from ...present.sections.words import as_station, capital
from ...present.tables.scenarios import Change, Place, unused
from ...read.plans.changes import stations_called
from ...read.plans.vehicles import as_listed, in_turn, staffed, unrationed
from .scenario_rows import Draft
from .town import AID, Town

OPEN, CLOSED, NEW, BLOCK, STRAY = "open", "closed", "new", "block", "stray"
_SAME_GAP_METRES = 1000  # a searched site that is dragged less far still suits the calls that it was chosen on


class Marker(NamedTuple):
    """One of today's stations, or else a row: a new site, a barrier, or a stray that has lost its station."""

    kind: str
    place: Place
    name: str
    station: int | None = None
    row: int | None = None
    vehicles: tuple[Vehicle, ...] = ()
    restaffed: bool = False
    origin: Place | None = None  # of a station that has moved here
    radius: float = 0.0
    role: str = ""  # as its `Station` has it

    @property
    def key(self) -> tuple[int | None, int | None]:
        return self.station, self.row

    @property
    def is_fixed(self) -> bool:
        """Whether it may be neither moved nor closed."""
        return bool(self.role) and self.kind == OPEN


def why_fixed(marker: Marker) -> str:
    text = tr("'{name}' is a neighbour's station that gives aid, so no scenario can change it.")
    if marker.role != AID:
        text = tr(
            "'{name}' is only inferred from the records, so it cannot be moved or closed. "
            "If it is yours, add it to the layer of today's stations."
        )
    return text.format(name=marker.name)


class Layout:
    """A draft set in a town. Each gesture answers with a new draft. `streets` has the names of its new places."""

    def __init__(self, town: Town, draft: Draft, streets: Mapping[Place, str]) -> None:
        self.town = town
        self.draft = draft
        self.streets = streets
        self._station = [town.station_at(one.place) if one.action in (CLOSE, STAFF) else None for one in draft]
        self._origin = [self._origin_of(one) for one in draft]
        self.markers = [self._of_station(at) for at in range(len(town.stations))]
        self.markers += [self._of_row(row) for row, station in enumerate(self._station) if station is None]

    def _origin_of(self, change: Change) -> int | None:
        """The station that moves here, as the reader finds it."""
        if change.action not in (ADD, MOVE) or not change.label:
            return None
        rows = zip(self._station, self.draft)
        closing = [(at, one.label) for at, one in rows if at is not None and one.action == CLOSE]
        found = stations_called(change.label, [one.name for one in self.town.stations], closing)
        return found[0] if len(found) == 1 else None

    def _rows_of(self, station: int | None) -> list[int]:
        return [row for row, own in enumerate(self._station) if own is not None and own == station]

    def _of_station(self, at: int) -> Marker:
        station = self.town.stations[at]
        rows = {self.draft[row].action: self.draft[row] for row in self._rows_of(at)}
        if CLOSE in rows or at in self._origin or station.always_closed:
            return Marker(CLOSED, station.place, station.name, at)
        vehicles = self._restaffed(station.vehicles, rows[STAFF]) if STAFF in rows else station.vehicles
        return Marker(
            OPEN, station.place, station.name, at, vehicles=vehicles, restaffed=STAFF in rows, role=station.role
        )

    def _restaffed(self, own: tuple[Vehicle, ...], change: Change) -> tuple[Vehicle, ...]:
        """Only for drawing. The reader is the one to refuse a faulty list."""
        try:
            listed = as_listed(change.vehicles, self.town.crew, "")
        except SitingError:
            return own
        vehicles = staffed(change.units if listed is None else listed, own, self.town.new_vehicles)
        return own if vehicles is None else vehicles

    def _of_row(self, row: int) -> Marker:
        change = self.draft[row]
        origin = self._origin[row]
        if change.action == BARRIER:
            return Marker(BLOCK, change.place, tr("Barrier"), row=row, radius=change.radius_m or 0.0)
        if origin is not None:
            station = self.town.stations[origin]
            vehicles = self._restaffed(station.vehicles, change)
            said = change.units is not None or change.vehicles
            return Marker(NEW, change.place, station.name, None, row, vehicles, bool(said), station.place)
        if change.action != ADD or change.label:
            return Marker(STRAY, change.place, f"{change.action}? {change.label}".strip(), row=row)
        number = sum(one.action in (ADD, MOVE) for one in self.draft[: row + 1])
        vehicles = self._restaffed(unrationed(self.town.new_vehicles), change)
        return Marker(NEW, change.place, tr("new {number}").format(number=number), row=row, vehicles=vehicles)

    def find(self, key: tuple[int | None, int | None] | None) -> Marker | None:
        return next((one for one in self.markers if one.key == key), None)

    def title(self, marker: Marker) -> str:
        """Its name, and for a new site its place in words."""
        name = as_station(marker.name) if marker.name.isdigit() else marker.name
        place = self.streets.get(marker.place, "") if marker.kind == NEW else ""
        text = tr("{name}, moved: {place}") if marker.origin else tr("New: {place}")
        return text.format(name=name, place=place) if place else name

    def _without(self, rows: Collection[int | None]) -> Draft:
        return tuple(one for row, one in enumerate(self.draft) if row not in rows)

    def _replacing(self, row: int, change: Change) -> Draft:
        return (*self.draft[:row], change, *self.draft[row + 1 :])

    def added(self, place: Place) -> Draft:
        """With a new station here."""
        return (*self.draft, Change(place, ADD))

    def blocked(self, place: Place, metres: float) -> Draft:
        """With a round barrier here."""
        return (*self.draft, Change(place, BARRIER, radius_m=metres))

    def moved(self, marker: Marker, place: Place) -> Draft:
        """One of today's stations takes its vehicles along."""
        if marker.row is not None:
            change = self.draft[marker.row]
            is_near = self.town.metres_between(change.place, place) <= _SAME_GAP_METRES
            return self._replacing(marker.row, change._replace(place=place, searched=change.searched * is_near))
        if marker.kind == CLOSED:
            return self.draft
        closed = self.toggled(marker)  # that row finds the station by its place, even after it is renamed
        said = next((self.draft[row] for row in self._rows_of(marker.station)), closed[-1])
        return (*closed, Change(place, MOVE, closed[-1].label, said.units, said.vehicles))

    def toggled(self, marker: Marker) -> Draft:
        """Remove a row, close a station, or open it again, which also brings it back from a move."""
        if marker.row is not None:
            return self._without([marker.row])
        if marker.is_fixed:
            raise SitingError(why_fixed(marker))
        rows = self._rows_of(marker.station)
        if marker.kind == OPEN:
            rest = self._without(rows)
            return (*rest, Change(marker.place, CLOSE, unused(marker.name, [one.label for one in rest])))
        rows += [row for row, origin in enumerate(self._origin) if origin == marker.station]
        if not rows:
            text = tr("CLOSED closes '{name}' in every scenario. Clear it in the study to open that station.")
            raise SitingError(text.format(name=marker.name))
        return self._without(rows)

    def staffed(self, marker: Marker, vehicles: int | str) -> Draft:
        """With this many of its own vehicles in turn, or with those listed. An empty list is the usual ones."""
        station = marker.station
        own = self._today(marker)
        units, types = self._counted(marker, own, vehicles) if isinstance(vehicles, int) else (None, vehicles.strip())
        if marker.row is None:
            rest = self._without(self._rows_of(station))
            as_today = units is None and not types
            searched = next((self.draft[row].searched for row in self._rows_of(station)), "")
            change = Change(marker.place, STAFF, marker.name, units, types, searched=searched)
            return rest if as_today else (*rest, change)
        if marker.kind != NEW:
            return self.draft
        return self._replacing(marker.row, self.draft[marker.row]._replace(units=units, vehicles=types))

    def _today(self, marker: Marker) -> tuple[Vehicle, ...] | None:
        """The vehicles that its station has today. None at a new site."""
        station = marker.station if marker.row is None else self._origin[marker.row]
        return None if station is None else self.town.stations[station].vehicles

    def with_vehicle(self, marker: Marker, vehicle: Vehicle) -> Draft:
        return self._having(marker, (*marker.vehicles, vehicle))

    def without_vehicle(self, marker: Marker, vehicle: Vehicle) -> Draft:
        return self._having(marker, Changes((), (vehicle,)).made_to(marker.vehicles) or ())

    def _having(self, marker: Marker, vehicles: tuple[Vehicle, ...]) -> Draft:
        own = self._today(marker)
        return self.staffed(marker, (listing(vehicles) or "0") if own is None else changes_between(own, vehicles))

    def _counted(self, marker: Marker, own: tuple[Vehicle, ...] | None, count: int) -> tuple[int | None, str]:
        """A row's `units` and `vehicles` for so many. `own` are today's, and None at a new site."""
        usual = own or unrationed(self.town.new_vehicles) or self.town.new_vehicles
        is_typed = marker.vehicles != in_turn(usual, len(marker.vehicles))
        source = marker.vehicles if is_typed else usual
        further = (one._replace(hours=(), stations=None) for one in in_turn(source, count)[len(source) :])
        wanted = (*source[:count], *further)
        if own is not None and wanted == own:
            return None, ""
        if not (count and (is_typed or (own is not None and self.town.has_types))):
            return count, ""
        return None, changes_between(own, wanted) if own and set(own) & set(wanted) else listing(wanted)

    def widened(self, marker: Marker, metres: float) -> Draft:
        """With a barrier's radius changed."""
        if marker.row is None:
            return self.draft
        return self._replacing(marker.row, self.draft[marker.row]._replace(radius_m=metres))

    def name(self, taken: Collection[str]) -> str:
        """Says what the scenario does, and is none of those `taken`."""
        moved = [one for one in self.markers if one.origin]
        gone = {self.town.stations[at].place for at in self._station if at is not None} - {one.origin for one in moved}
        new = [one for one in self.markers if one.kind == NEW and not one.origin]
        closed = [one for one in self.markers if one.kind == CLOSED and one.place in gone]
        staffed = [one for one in self.markers if one.restaffed and not one.origin]
        blocks = [one for one in self.markers if one.kind == BLOCK]
        parts = [
            _phrase(self._districts(new), tr("add in {names}"), tr("add a station"), tr("add {count} stations")),
            _phrase(_called(moved), tr("move {names}"), "", tr("move {count} stations")),
            _phrase(_called(closed), tr("close {names}"), "", tr("close {count} stations")),
            _phrase(_called(staffed), tr("restaff {names}"), "", tr("restaff {count} stations")),
            _phrase(self._districts(blocks), tr("barrier in {names}"), tr("a barrier"), tr("{count} barriers")),
        ]
        said = ", ".join(filter(None, parts))
        return unused(capital(said) or tr("Scenario"), taken)

    def _districts(self, markers: Sequence[Marker]) -> list[str]:
        return [self.town.district_at(one.place) for one in markers]


def _called(markers: Sequence[Marker]) -> list[str]:
    """A bare number would read as a count."""
    return [tr("station {name}").format(name=one.name) if one.name.isdigit() else one.name for one in markers]


def _phrase(names: Sequence[str], by_name: str, one: str, many: str) -> str:
    """By name where one or two names tell it all."""
    if 0 < len(names) == len(set(filter(None, names))) <= 2:
        return by_name.format(names=listed(names))
    return one if len(names) == 1 else many.format(count=len(names)) if names else ""
