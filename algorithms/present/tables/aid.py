"""Automatic aid, shown apart. There are no such columns without AID."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ....ant_siting.outcome.outcome import Cell
from .. import PlanView
from .table import Column, columns_of


def aid_columns(view: PlanView, cells: Iterable[Cell | None]) -> list[Column]:
    """The share that is in time only thanks to aid, and the share that the service's own stations reach."""
    if not view.study.problem.existing.aid.any():
        return []
    rows = [(cell.by_aid, cell.unaided.share) if cell else (None, None) for cell in cells]
    return columns_of(rows, aid_share=float, own_share=float)


def aid_marks(view: PlanView, sites: Sequence[int]) -> list[Column]:
    """1 for a neighbour's station."""
    problem = view.study.problem
    return [Column("aid", int, [site in problem.aid_sites for site in sites])] if len(problem.aid_sites) else []
