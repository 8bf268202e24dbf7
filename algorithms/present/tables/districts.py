"""The main standard's figures by district."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsWkbTypes

from ....ant_siting.outcome.figures import Figures
from ....ant_siting.outcome.outcome import Cell, worst_first
from .. import OutcomeView, PlanView
from ..judging import log_rounding, shares_as_logged, within_as_logged
from .aid import aid_columns
from .demand import with_own_features
from .table import Column, Table, columns_of


def shares_table(outcome: OutcomeView, view: PlanView, *, with_records: bool = False) -> Table:
    """The share within each of the times to report at: in all, and then in each district."""
    times = outcome.times
    cells = [] if view.main_objective is None else [view.cell(), *outcome.districts(view)]
    rows = [
        (cell.name or None, *shares)
        for cell in cells
        for shares in zip(times, cell.before.within(times), cell.after.within(times), cell.recorded.within(times))
    ]
    columns = columns_of(rows, district=str, minutes=float, old_share=float, share=float, rec_share=float)
    columns = columns if with_records else columns[:-1]
    if view.main_objective and (rounding := log_rounding(view.study, view.main_objective)):
        logged = [share for cell in cells for share in within_as_logged(cell.after, times, rounding)]
        columns.append(Column("log_share", float, logged))
    return Table(columns)


def districts_table(outcome: OutcomeView, view: PlanView) -> Table:
    """Of a modelled plan."""
    rows = [(one.after.total, *_values(one.after), *_values(one.before), one.slower) for one in outcome.districts(view)]
    figures = {when + figure: float for when in ("", "old_") for figure in ("share", "mean", "p90", "max")}
    columns = columns_of(rows, total=float, **figures, slower=float)
    return on_districts(outcome, view, columns + logged_column(view, outcome.districts(view)))


def logged_column(view: PlanView, cells: Sequence[Cell]) -> list[Column]:
    """The plan's shares as the service's log would show them, if that has whole minutes."""
    logged = shares_as_logged(view.study, view.main_objective, [cell.after for cell in cells])
    return [Column("log_share", float, logged)] if logged else []


def _values(figures: Figures) -> tuple[float | None, ...]:
    return figures.share, figures.mean, figures.percentile_90, figures.maximum


def on_districts(outcome: OutcomeView, view: PlanView, figures: Sequence[Column]) -> Table:
    """The user's districts with their names, their ranks from the worst served, and these columns."""
    cells = outcome.districts(view)
    ranks = {at: rank for rank, at in enumerate(worst_first(cells), 1)}
    columns = [
        *columns_of([(cell.name, ranks.get(at)) for at, cell in enumerate(cells)], district=str, rank=int),
        *figures,
        *aid_columns(view, cells),
    ]
    if outcome.study.districts is None or not cells:
        return Table(columns, [], QgsWkbTypes.Type.MultiPolygon, outcome.study.crs)
    return with_own_features(columns, outcome.study.districts.features, outcome.study.job)
