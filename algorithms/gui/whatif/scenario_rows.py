"""A scenario as rows in the form that `evaluatesites` reads, and the drafts that undo and redo go through."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ....ant_siting.geometry import Paths
from ....ant_siting.parsing import Field
from ....ant_siting.runtime import SitingError, tr
from ...gis import Frame, Shapes, transformed
from ...present.tables.scenarios import Change
from ...read.plans.rows import PlanRows

KEYS = {
    "PLAN_FIELD": "plan",
    "ACTION_FIELD": "action",
    "MOVED_FROM_FIELD": "label",
    "PROPOSED_UNITS_FIELD": "units",
    "PROPOSED_TYPES_FIELD": "vehicles",
    "BARRIER_RADIUS_FIELD": "radius_m",
}


Draft = tuple[Change, ...]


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
    note: str = ""  # on this draft alone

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
        self._steps[self._at] = self.now._replace(name=name, ready_made=False)

    def saved_as(self, name: str) -> None:
        if not self.now.name.strip():
            self._steps[self._at] = self.now._replace(name=name, ready_made=True)

    def convert(self, convert: Callable[[Draft], Draft]) -> None:
        self._steps = [step._replace(draft=convert(step.draft)) for step in self._steps]
