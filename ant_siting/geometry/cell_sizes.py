"""The two cell sizes: chosen, checked, and kept within memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..runtime import Job, SitingError, named, tr

MOST_GIGABYTES = 8
_ROUND = [step * 10**power for power in range(7) for step in (1, 2, 2.5, 5) if step * 10**power != 2.5]


class Bulk(NamedTuple):
    """How much there is to spread over cells."""

    square_metres: float = 0.0
    metres: float = 0.0


@dataclass(frozen=True)
class GridNeeds:
    """What the grids must hold."""

    site_square_metres: float  # 0 where sites are not on the grid
    demands: Sequence[Bulk]
    reaches: Sequence[tuple[float, str]]  # metres, and the objective
    span: float  # of the extent, in metres
    routed: bool  # a trip costs a search on a network or a surface
    site_to_road: float = math.inf  # how near a road a cell's centre must be
    smooth: bool = False  # credit falls gently with time, so there is no edge for fine cells to follow
    assigned: bool = False  # each cell of demand is assigned to a station, which only works with few

    def demand_cells(self, cell: float) -> float:
        """About how many cells of this size, in metres, the demand takes up."""
        return sum(bulk.square_metres / cell / cell + 1.3 * bulk.metres / cell for bulk in self.demands)

    def gigabytes(self, site: float, demand: float) -> float:
        """Arrays per demand cell, per candidate, and a run for each row of cells that a candidate reaches."""
        runs = sum(min(2 * reach, self.span) / demand for reach, _ in self.reaches) if self.demand_cells(1) else 0
        rows = self.span / (demand if self.demand_cells(1) else site if self.site_square_metres else math.inf)
        sites = self.site_square_metres / site / site
        return (200 * self.demand_cells(demand) + sites * (1000 + 8 * runs) + 1000 * rows) / 1e9


def cell_sizes(
    site_cell: float,
    demand_cell: float,
    needs: GridNeeds,
    job: Job,
    sites_on_grid: bool = True,
    like: GridNeeds | None = None,
) -> tuple[float, int]:
    """The site cell in metres, and how many demand cells go along its side. A size of 0 is chosen here.

    `like` are the needs of another run, whose demand cell this one must share.
    """
    site, demand = (size and max(size, 1e-6) for size in (site_cell, demand_cell))
    _check_reach(site, demand, needs)
    if like and not (site or demand) and needs.demand_cells(1):
        demand = _site_cell(like) / _parts(_site_cell(like), like)
    chosen = site or _site_cell(needs)
    if demand and not site:
        chosen = demand * max(1, round(chosen / demand))
    fine = demand or chosen / _parts(chosen, needs)
    if needs.assigned and not demand:
        most = min(10_000, max(2500, 3e7 * chosen**2 / (needs.site_square_metres or 1.0)))
        least = next((step for step in _ROUND if step >= fine and needs.demand_cells(step) <= most), fine)
        if needs.demand_cells(fine) > most:
            chosen = site or max(chosen, least)
            fine = chosen / max(1, chosen // least)
    _check_memory(chosen, fine, needs)
    parts = round(chosen / fine)
    if parts < 1 or abs(chosen / fine - parts) > 1e-6:
        text = tr(
            "`demand_cell` ({demand:g} m) does not nest in `site_cell` ({site:g} m). "
            "Make `site_cell` a whole multiple of it, such as {fit:g} m, or set one of them to 0."
        )
        raise SitingError(text.format(demand=fine, site=chosen, fit=max(1, parts) * fine))
    how = [tr("as given") if given else tr("chosen automatically") for given in (site_cell, demand_cell)]
    if sites_on_grid and needs.site_square_metres:
        job.info(tr("Sites lie on a grid: `site_cell` is {size:g} m, {how}.").format(size=chosen, how=how[0]))
    if needs.demand_cells(1):
        job.info(tr("Demand is counted on a grid: `demand_cell` is {size:g} m, {how}.").format(size=fine, how=how[1]))
    if needs.demand_cells(1) and fine > _shortest_reach(needs) / 4:
        text = tr("A station reaches fewer than four cells far, so the figures are rough. Use a smaller `demand_cell`.")
        job.warn(text)
    return chosen, parts


def _shortest_reach(needs: GridNeeds) -> float:
    return min((reach for reach, _ in needs.reaches), default=math.inf)


def _down(size: float) -> float:
    # The slack keeps a round study area from changing its cells with its CRS.
    return max((step for step in _ROUND if step <= 1.003 * size), default=_ROUND[0])


def _up(size: float) -> float:
    return min((step for step in _ROUND if step >= 0.997 * size), default=_ROUND[-1])


def _site_cell(needs: GridNeeds) -> float:
    """A fifteenth of the reach, for 2,500 to 25,000 candidates; more only if the cells would pass a fifth of it."""
    size = needs.site_square_metres or max((bulk.square_metres for bulk in needs.demands), default=0) or needs.span**2
    reach = _shortest_reach(needs)
    # With no target to go by, take as many candidates as are quick.
    cell = _down(min(reach / 15, math.sqrt(size / (2500 if needs.reaches or needs.routed else 25_000))))
    cell = max(cell, min(_up(math.sqrt(size / 25_000)), _down(reach / 5)))
    # Roads can pass between the centres of larger cells, and then offer no site for miles.
    if needs.site_square_metres:
        cell = min(cell, max(_down(2 * needs.site_to_road), _up(math.sqrt(size / 100_000))))
    for larger in (step for step in _ROUND if cell < step <= reach):
        if needs.gigabytes(cell, cell / _parts(cell, needs)) > MOST_GIGABYTES / 2:
            cell = larger
    return cell


def _parts(site: float, needs: GridNeeds) -> int:
    """Eight or ten if that is quick; and never so few that a reach is under ten demand cells."""
    budget = 50_000 if needs.smooth else 400_000 if needs.routed else 3_000_000
    finest = 10 if site % 4 and not site % 5 else 8  # whichever gives a round size
    parts = next((parts for parts in (finest, 5, 4, 2) if needs.demand_cells(site / parts) <= budget), 1)
    coarsest = max(_shortest_reach(needs) / 10, site / 1000)
    while site / parts > coarsest and needs.gigabytes(site, site / parts / 2) < MOST_GIGABYTES / 2:
        parts *= 2
    return parts


def _check_reach(site: float, demand: float, needs: GridNeeds) -> None:
    reach, objective = min(needs.reaches, default=(math.inf, ""))
    grids = ("site_cell", site, needs.site_square_metres), ("demand_cell", demand, needs.demand_cells(1))
    for key, cell, used in grids:
        if used and cell > reach:
            text = tr(
                "{key} ({cell:g} m) is larger than the {reach:,.0f} m that a station reaches within the target of "
                "'{objective}'. Use about {fit:g} m, or 0 to have it chosen."
            )
            raise SitingError(
                text.format(key=named(key), cell=cell, reach=reach, objective=objective, fit=_down(reach / 15))
            )


def _check_memory(site: float, demand: float, needs: GridNeeds) -> None:
    gigabytes = needs.gigabytes(site, demand)
    if gigabytes <= MOST_GIGABYTES:
        return
    fit = _site_cell(needs)
    while needs.gigabytes(fit, fit / _parts(fit, needs)) > MOST_GIGABYTES:
        fit *= 2
    text = tr(
        "A `site_cell` of {site:g} m and a `demand_cell` of {demand:g} m would need about {need:,.0f} GB of "
        "memory, and the limit is {most} GB. Use {fit:g} m and {fine:g} m, or a smaller study area."
    )
    fine = fit / _parts(fit, needs)
    raise SitingError(text.format(site=site, demand=demand, need=gigabytes, most=MOST_GIGABYTES, fit=fit, fine=fine))
