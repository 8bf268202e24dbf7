"""The phases of `planphases`: first their rows, before any layer is read, and then their forecasts and costs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ...ant_siting.geometry import Grid
from ...ant_siting.model import Demand
from ...ant_siting.parsing import as_list, as_number
from ...ant_siting.runtime import SitingError, blaming, named, tr
from ...ant_siting.studies.phases import Phase
from ..host import Text
from ..spec import Spec
from ..spec.keys.running import PHASE_COLUMNS
from .demand.layers import Counts, phase_cell
from .demand.weights import Weighing
from .study import Study

_USUAL_GROWTH = 0.5, 3.0
_CHANGE = re.compile(r"\s*\+\s*(move|close)", re.IGNORECASE)  # follows a count, once for each station


class PhaseRow(NamedTuple):
    """A phase as it was typed, with the field of DEMAND and the factor that make its forecast."""

    number: int  # in the table
    phase: Phase  # without its forecast
    field: str = ""
    growth: float = 1.0


def read_phase_rows(spec: Spec) -> list[PhaseRow]:
    """From PHASE_COUNTS or PHASES."""
    counts = [part for entry in as_list(spec.question.phase_counts) for part in _CHANGE.sub(r"+\1", entry).split()]
    table = spec.question.phases
    if not (counts or table):
        raise SitingError(tr("There are no phases. Give PHASE_COUNTS, such as 2,1,1, or fill in PHASES."))
    key = named("PHASE_COUNTS")
    rows = [PhaseRow(number, _phase(key, key, count)) for number, count in enumerate(counts, 1)]
    rows += [_row(spec, at, dict(zip(PHASE_COLUMNS, cells))) for at, cells in enumerate(table, 1) if any(cells)]
    for row in rows:
        if row.phase.budget is not None and not spec.sites.cost_field:
            text = tr("{cell}: a budget needs the cost of each site. Give CANDIDATES and SITE_COST_FIELD.")
            raise SitingError(text.format(cell=phase_cell(row.number, "budget")))
    return rows


def _phase(where: str, cell: str, count: str, budget: float | None = None, years: float | None = None) -> Phase:
    """`count` is such as 2 or 1+move+close. `cell` names it in a message, and `where` the whole phase."""
    changes = [word.lower() for word in _CHANGE.findall(count)]
    sites = cast("int", as_number(_CHANGE.sub("", count), cell))
    weight = 1.0 if years is None else years
    with blaming(where):
        return Phase(sites, budget, weight=weight, movable=changes.count("move"), close=changes.count("close"))


def _growth(cell: str, where: str) -> float:
    """A factor. An unusual one may be meant as a percentage, so it must be written as x10."""
    bare = cell.lstrip("xX\N{MULTIPLICATION SIGN}")
    growth = as_number(bare, where)
    if growth is None:
        return 1.0
    text = tr("{cell}: the demand would be multiplied by {growth:g}. For a growth of 10%, write 1.1.")
    if growth <= 0:
        raise SitingError(text.format(cell=where, growth=growth))
    if bare == cell and not _USUAL_GROWTH[0] <= growth <= _USUAL_GROWTH[1]:
        text += " " + tr("If that factor is meant, write x{growth:g}.")
        raise SitingError(text.format(cell=where, growth=growth))
    return growth


def _row(spec: Spec, number: int, cells: dict[str, str]) -> PhaseRow:
    budget, years = (as_number(cells[column], phase_cell(number, column)) for column in ("budget", "years"))
    where = tr("PHASES, row {row}").format(row=number)
    phase = _phase(where, phase_cell(number, "count"), cells["count"], budget, years)
    growth = _growth(cells["growth"], phase_cell(number, "growth"))
    if cells["demand_field"] and (spec.demand.raster or not spec.demand.layer):
        text = tr("{cell}: this is a field of DEMAND, which must then be all the demand. Give it alone, or use growth.")
        raise SitingError(text.format(cell=phase_cell(number, "demand_field")))
    return PhaseRow(number, replace(phase, name=cells["name"]), cells["demand_field"], growth)


def with_forecasts(spec: Spec, study: Study, rows: Sequence[PhaseRow]) -> list[Phase]:
    """Counted demand changes. Land and routes do not."""
    counted = list(dict.fromkeys(source.demand for source in study.sources.values() if source.kind == "demand"))
    phases = []
    for row in rows:
        if row.growth != 1 and not counted:
            text = tr("{cell}: land and routes do not grow. Give people or incidents as demand, or clear the cell.")
            raise SitingError(text.format(cell=phase_cell(row.number, "growth")))
        forecast = {}
        for today in counted if row.field or row.growth != 1 else ():
            then = _by_field(spec, study, row, today) if row.field else today
            forecast[today] = replace(then, weight=row.growth * then.weight)
        phases.append(replace(row.phase, forecast=forecast))
    return phases


def _by_field(spec: Spec, study: Study, row: PhaseRow, today: Demand) -> Demand:
    """Spread over the features just as today's weight is, so that it has the same rows."""
    features = next(source.features for source in study.sources.values() if source.kind == "demand")
    name = Text(row.field, phase_cell(row.number, "demand_field"))
    counts = Counts(features, None, spec.job, name, how=Weighing.of_demand(spec))
    found = counts.on(cast("Grid", study.demand_grid), study.area, spec.job).demand
    return replace(found, weight=found.weight * today.held, minutes=today.minutes, whole=today.whole, held=today.held)
