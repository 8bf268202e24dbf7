"""The tables and layers of a review."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle, QgsWkbTypes

from ....ant_siting.outcome.figures import UNKNOWN, Figures
from ....ant_siting.review.lateness import CAUSES, late_squares
from ....ant_siting.review.review import FEWEST_CALLS, Review, part_of
from ...read.records.review import ReviewView
from . import plans
from .table import Column, Table, carried, columns_of, point_table

GROUPINGS = ("all", "class", "zone", "station", "first_due", "district", "year", "month", "weekday", "hour")
_OF_TYPE = ("handling", "turnout", "travel", "response", "busy", "second_travel", "second_response")


def records_table(view: ReviewView) -> Table:
    """A row for each part of a response, and each standard, in each group of the calls."""
    rows = [
        (
            *(by, name or None, part, one.total, one.median, one.percentile_90),
            *(one.mean, one.target, one.share, one.total < FEWEST_CALLS),
        )
        for by, name, parts in _groups(view.review)
        for part, one in parts.items()
    ]
    released = {"grouping": str, "name": str, "part": str, "count": int, "median": float, "p90": float}
    return Table(columns_of(rows, **released, mean=float, minutes=float, share=float, few=int))


def _groups(review: Review) -> Iterator[tuple[str, str, dict[str, Figures]]]:
    for kind in dict.fromkeys([review.vehicle_type, *(standard.vehicle_type for standard in review.standards)]):
        outcome = review.outcome(kind)
        own = [part for part in outcome.parts if part.startswith(("standard", "as_", "if_"))]
        for by in GROUPINGS if kind == review.vehicle_type or own else ():
            for name, parts in outcome.by_part(by, () if kind == review.vehicle_type else own):
                yield by, name, parts
    for kind in filter(None, review.types):
        outcome = review.outcome(kind)
        yield from (("type", kind, parts) for _, parts in outcome.by_part("all", _OF_TYPE))
        yield from (("class_type", f"{name}, {kind}", parts) for name, parts in outcome.by_part("class", _OF_TYPE))


def scorecard_table(view: ReviewView) -> Table:
    """As a plan's, but with no today to compare with, and with a flag for too few calls."""
    scorecard = view.review.scorecard
    columns = [column for column in plans.scorecard_table(scorecard).columns if column.name != "old_share"]
    true = [view.review.true_share(row.standard) for row in scorecard]
    if any(true):
        columns.append(Column("true_share", float, true))
    return Table([*columns, Column("few", int, [row.after.total < FEWEST_CALLS for row in scorecard])])


def vehicles_table(view: ReviewView) -> Table:
    """A row for each call sign."""
    seen = view.vehicles
    names = view.records.names
    return Table(
        [
            Column("call_sign", str, [sign or None for sign in seen.sign]),
            Column("station", str, [names[at] if at >= 0 else None for at in seen.station]),
            Column("type", str, [kind or None for kind in seen.kind]),
            Column("runs", int, seen.runs),
            Column("busy", float, seen.busy),
        ]
    )


def stations_table(view: ReviewView) -> Table:
    """Each station with the calls in its first-due area, and how they fared against the leading standard."""
    review, attributes = view.review, view.records.attributes
    lead = review.lead
    by_area = {}
    if lead is not None:
        cells = review.outcome(lead.standard.vehicle_type).cells("", part_of(lead.standard), "first_due")
        due = review.first_due(lead.standard.vehicle_type).station
        by_area = {due[cell.rows][0]: cell.recorded for cell in cells}
    figures = [by_area.get(at, UNKNOWN) for at in range(len(view.records.names))]
    reliability = review.reliability
    columns = [
        Column("station", str, view.records.names),
        Column(
            "calls", int, np.bincount(review.first_due(review.vehicle_type).station + 1, minlength=len(figures) + 1)[1:]
        ),
        Column("reliable", float, reliability.shares),
        Column("share", float, [one.share for one in figures]),
        Column("p90", float, [one.percentile_90 for one in figures]),
        Column("few", int, [one.total < FEWEST_CALLS for one in figures]),
        *carried(attributes.fields, attributes.attributes),
    ]
    return point_table(columns, attributes.places, view.crs)


def concurrency_table(view: ReviewView) -> Table:
    """A row for each number of incidents that were already open, from 0 to the most."""
    calls = view.review.concurrency
    shares = calls / max(calls.sum(), 1)
    return Table([Column("open", int, range(len(calls))), Column("calls", int, calls), Column("share", float, shares)])


def late_table(view: ReviewView) -> Table:
    """The squares that hold calls, with the late ones by their cause."""
    review = view.review
    squares = late_squares(review.calls.demand.places, review.lateness.cause)
    late = squares.late.sum(axis=1)
    columns = [
        Column("calls", int, squares.calls),
        Column("late", int, late),
        Column("cause", str, [CAUSES[counts.argmax()] if counts.any() else None for counts in squares.late]),
        Column("share", float, 1 - late / squares.calls),
        *(Column(cause, int, counts) for cause, counts in zip(CAUSES, squares.late.T)),
        Column("few", int, squares.calls < FEWEST_CALLS),
    ]
    boxes = (QgsRectangle(x, y, x + squares.side, y + squares.side) for x, y in squares.corners.tolist())
    shapes = [view.records.frame.geometry_out(QgsGeometry.fromRect(box), view.crs) for box in boxes]
    return Table(columns, shapes, QgsWkbTypes.Type.Polygon, view.crs)
