"""A scenario as rows in the form that `evaluatesites` reads, and the drafts that undo and redo go through."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, Callable, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ....ant_siting.geometry import Paths
from ....ant_siting.parsing import Field
from ....ant_siting.runtime import SitingError, folded, tr
from ...gis import Frame, Shapes, transformed
from ...read.plans.rows import PlanRows

Place = tuple[float, float]
FIELDS = {"plan": str, "action": str, "label": str, "units": int, "vehicles": str, "radius_m": float}
KEYS = {
    "PLAN_FIELD": "plan",
    "ACTION_FIELD": "action",
    "MOVED_FROM_FIELD": "label",
    "PROPOSED_UNITS_FIELD": "units",
    "PROPOSED_TYPES_FIELD": "vehicles",
    "BARRIER_RADIUS_FIELD": "radius_m",
}


class Change(NamedTuple):
    """A row. After its place come the fields, from `action` on."""

    place: Place
    action: str
    label: str = ""  # the station that it is about, or that moves here
    units: int | None = None
    vehicles: str = ""
    radius_m: float | None = None
    searched: str = ""  # what a search that chose it owes to luck. It stays last: a layer need not have its field


Draft = tuple[Change, ...]


def unused(stem: str, taken: Iterable[str]) -> str:
    """The stem, with a number if it is taken."""
    known = set(map(folded, taken))
    names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    return next(name for name in names if folded(name) not in known)


def as_plan_rows(draft: Draft, crs: QgsCoordinateReferenceSystem, frame: Frame) -> PlanRows:
    """Just as they would be read once saved."""
    source = tr("This scenario")
    places, *cells = map(list, zip(*draft))
    xy = frame.points_in(np.array(places, np.float64), crs)
    if np.isnan(xy).any() or not frame.near(xy, xy).any():
        raise frame.nowhere_near(source, np.array(places), crs)
    shapes = Shapes(np.arange(1, len(draft) + 1), Paths.of(list(xy)), Paths.of([]), Paths.of([]))
    where = tr("The field '{name}' of this scenario")
    roles = {"action": "action", "label": "moved_from", "units": "units", "vehicles": "types", "radius_m": "radius"}
    fields: dict[str, Any] = {roles[name]: Field(one, where.format(name=name)) for name, one in zip(roles, cells)}
    fields["searched"] = Field([one.searched for one in draft], source)
    return PlanRows(source, shapes, moved_from_heading="label", **fields)


def in_crs(
    draft: Iterable[Change],
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
) -> Draft:
    draft = tuple(draft)
    xy = transformed(np.array([one.place for one in draft], np.float64).reshape(-1, 2), source, target, context)
    if np.isnan(xy).any():
        raise SitingError(tr("The scenario has no place in the CRS of the study. Check the CRS of both layers."))
    return tuple(one._replace(place=(x, y)) for one, (x, y) in zip(draft, xy.tolist()))


class Step(NamedTuple):
    """A draft with its name."""

    draft: Draft = ()
    name: str = ""  # as the user typed it, or as it was loaded
    ready_made: bool = False  # then it names this draft alone, and a further change makes another scenario

    def followed_by(self, draft: Draft) -> Step:
        return Step(draft, "" if self.ready_made else self.name)


class History:
    """The drafts so far, of which one is `now`."""

    def __init__(self) -> None:
        self._steps = [Step()]
        self._at = 0

    @property
    def now(self) -> Step:
        return self._steps[self._at]

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at < len(self._steps) - 1

    def push(self, step: Step) -> None:
        if step != self.now:
            self._at += 1
            self._steps[self._at :] = [step]

    def undo(self) -> None:
        self._at -= self.can_undo

    def redo(self) -> None:
        self._at += self.can_redo

    def rename(self, name: str) -> None:
        self._steps[self._at] = Step(self.now.draft, name)

    def saved_as(self, name: str) -> None:
        if not self.now.name.strip():
            self._steps[self._at] = Step(self.now.draft, name, True)

    def convert(self, convert: Callable[[Draft], Draft]) -> None:
        self._steps = [step._replace(draft=convert(step.draft)) for step in self._steps]
