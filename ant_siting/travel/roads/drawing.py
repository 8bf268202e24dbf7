"""How a layer was drawn: with a vertex at every junction, or with lines that only touch, cross or nearly meet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import Job
from .joining import TOUCH, joined, loose_ends, unjoined
from .segments import Roads, numbered

_MOST_SEGMENTS = 20_000  # enough to tell
_NEAR_MISS = 3.0  # metres; narrower than a road
_EXCEPTIONS = 1 / 3  # of the junctions. Overpasses are under a tenth in a city, and near this among its expressways


class Drawing(NamedTuple):
    """The counts are 0 unless they are too many for exceptions."""

    tolerance: float = 0.0  # that joins the lines which plainly touch
    unsplit: bool = False  # whether lines plainly join where they cross, too
    crossings: int = 0  # that may be junctions or overpasses
    gaps: int = 0  # dead ends that may be meant to join
    widest: float = 0.0  # metres of those


AS_DRAWN = Drawing()


def drawing_of(roads: Roads, tolerance: float, job: Job) -> Drawing:
    """`tolerance` is the user's own, who has then judged the gaps."""
    vertices, segments = numbered(_middle(roads))
    if not len(segments.tail):
        return AS_DRAWN
    exceptions = _EXCEPTIONS * np.count_nonzero(segments.degrees() > 2)
    loose = loose_ends(vertices, segments, _NEAR_MISS, job)
    own = np.zeros(len(vertices), np.int64)
    own[segments.tail] = own[segments.head] = segments.line
    gaps = loose.metres[own[loose.vertex] != segments.line[loose.segment]]  # a curve's own vertices may be as near
    # No overpass ends on the road below it.
    touching = np.count_nonzero(gaps <= TOUCH) > exceptions
    gaps = gaps[(gaps > TOUCH) & (tolerance == 0)]
    vertices, segments = joined(vertices, segments, max(tolerance, TOUCH * touching), False, job)
    crossings = len(unjoined(vertices, segments, job)[0]) if len(segments.tail) else 0
    many = crossings > _EXCEPTIONS * np.count_nonzero(segments.degrees() > 2)
    return Drawing(
        tolerance=TOUCH * touching,
        unsplit=many and touching,
        crossings=crossings if many and not touching else 0,
        gaps=len(gaps) if len(gaps) > exceptions else 0,
        widest=float(np.ceil(10 * gaps.max(initial=0)) / 10),
    )


def _middle(roads: Roads) -> Roads:
    """The segments of one patch. The first rows would not do: they may be all the freeways, which do pass over."""
    if len(roads.starts) <= _MOST_SEGMENTS:
        return roads
    away = np.abs(roads.starts - np.median(roads.starts, axis=0)).max(axis=1)
    rows = np.sort(np.argpartition(away, _MOST_SEGMENTS)[:_MOST_SEGMENTS])
    return roads._replace(**{name: column[rows] for name, column in roads._asdict().items() if column is not None})
