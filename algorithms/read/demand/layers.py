"""What is to be reached: land by area, routes by length, and counts from features or a raster.

Each kind is read in two steps, since the cell size depends on what there is to spread over the cells.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ....ant_siting.geometry import Grid, reading_order, summed
from ....ant_siting.geometry.cell_sizes import Bulk
from ....ant_siting.model import Demand
from ....ant_siting.parsing import as_numbers
from ....ant_siting.records.account import Account
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import Job, SitingError, amount, tr
from ...gis import Area, Features, Frame, Raster, rough_size
from ...host import Text
from ...spec import Spec
from ...spec.keys.calls import EXPORT_KEYS
from ...spec.keys.running import PHASE_COLUMNS
from ..records.export import export_fields
from ..study import DemandSource
from .features import Rows, feature_rows
from .raster import demand_windows, raster_demand, raster_unit
from .weights import NO_FIELD, Weighing, counts_of, read_weighted


class DemandLayers(ABC):
    """An objective's demand as it was read, before there are cells to spread it over."""

    targets: np.ndarray | None = None  # each feature's own minutes
    targets_name = ""  # their field, as messages name it
    has_raster = False

    def __init__(self, features: Features | None) -> None:
        self.features = features

    def outline(self) -> np.ndarray:
        """Points that span it, in the frame."""
        return np.empty((0, 2)) if self.features is None else self.features.vertices

    def bulk(self, area: Area | None) -> Bulk:
        """How much there is to spread, which the cell size goes by."""
        if self.features is None:
            return Bulk()
        size = min(rough_size(self.features.rings), np.inf if area is None else area.size)
        return Bulk(size, float(self.features.lines.lengths(len(self.features)).sum()))

    @abstractmethod
    def on(self, grid: Grid, area: Area | None, job: Job) -> DemandSource:
        """The demand's rows, on this grid."""


class Land(DemandLayers):
    """Polygons by area, where they lie on the study area's land. Overlaps count once."""

    features: Features

    def on(self, grid: Grid, area: Area | None, job: Job) -> DemandSource:
        cells = grid.runs(self.features.rings, merged=True).cells()
        job.check()
        own = area is None or area.outline is self.features
        if area is not None:
            cells = area.without_removed(grid, cells)
            if not own:
                cells = cells[grid.runs(area.outline.rings, merged=True).hold(cells)]
                outside = rough_size(self.features.rings) - len(cells) * grid.cell**2
                if outside > 0.01 * len(cells) * grid.cell**2:
                    text = tr("{layer}: about {size} km² outside the study area's land is left out.")
                    job.info(text.format(layer=self.features.layer, size=amount(outside / 1e6)))
        if not len(cells):
            text = tr(
                "{layer} holds the centre of no {cell:g} m cell in the study area. "
                "Use a smaller DEMAND_CELL, or check the layer."
            )
            raise SitingError(text.format(layer=self.features.layer, cell=grid.cell))
        if own:
            self._warn_of_thin_polygons(grid, job)
        job.check()
        return DemandSource(Demand(grid.centres(cells), np.full(len(cells), grid.cell**2 / 1e6), unit="km²"), "area")

    def _warn_of_thin_polygons(self, grid: Grid, job: Job) -> None:
        runs = grid.runs(self.features.rings)
        exact, counted = self.features.rings.ring_areas().sum(), runs.sizes.sum() * grid.cell**2
        if abs(counted - exact) > 0.02 * exact:
            text = tr(
                "{layer} has polygons too thin or small for {cell:g} m cells: their area is off by {error:.0%}. "
                "Use a smaller DEMAND_CELL."
            )
            job.warn(text.format(layer=self.features.layer, cell=grid.cell, error=abs(counted / exact - 1)))


class Routes(DemandLayers):
    """Lines by length. They count whole, since bridges and causeways leave the land.

    `by_road` puts each cell's length on the line itself, as the cell's centre may be nearer to another road.
    """

    features: Features

    def __init__(self, features: Features, *, by_road: bool) -> None:
        super().__init__(features)
        self._by_road = by_road

    def on(self, grid: Grid, area: Area | None, job: Job) -> DemandSource:
        layer = self.features.layer
        pieces = grid.cut(self.features.lines)
        if not len(pieces.length):
            raise SitingError(tr("{layer} has only lines of no length. Choose another layer.").format(layer=layer))
        outside = 0.0 if area is None else pieces.length[~area.holds(pieces.middle, job)].sum()
        if outside:
            text = tr("{layer}: {km} km lie outside the study area and still count. Clip the layer to leave them out.")
            say = job.warn if outside > 0.05 * pieces.length.sum() else job.info
            say(text.format(layer=layer, km=amount(outside / 1000)))
        grid = grid.widened(pieces.middle)
        cell_of_piece = grid.cells_of(pieces.middle)
        cells, km = summed(cell_of_piece, pieces.length / 1000)
        places = grid.centres(cells)
        if self._by_road:
            longest_first = np.lexsort((*pieces.middle.round(3).T, -pieces.length.round(3), cell_of_piece))
            places = pieces.middle[longest_first[np.searchsorted(cell_of_piece[longest_first], cells)]]
        return DemandSource(Demand(places, km, unit="km", on_road=True), "routes", self.features)


class Counts(DemandLayers):
    """Features with a field of `weight` and one of their own `target`, a raster, or both.

    `by_size` weighs lines by their length and polygons by their area. `raster_unit` is a count's or a density's.
    """

    is_export = False  # the features are the runs of a dispatch export
    runs: Runs | None = None
    _calls: np.ndarray | None = None  # the features that then stand for a call
    _account: Account | None = None  # of those in the classes that count

    def __init__(
        self,
        features: Features | None,
        raster: Raster | None,
        job: Job,
        weight: Text = NO_FIELD,
        target: Text = NO_FIELD,
        *,
        how: Weighing | None = None,
        raster_unit: str = "count",
        by_size: bool = False,
    ) -> None:
        super().__init__(features)
        self.has_raster = raster is not None
        self._raster, self._raster_unit = raster, raster_unit
        self._weights, self._unit = np.empty(0), "count"
        self._weighed = str(weight)  # the name of the field
        if features is None:
            return
        if by_size:
            self._weights = features.lines.lengths(len(features)) / 1e3 + features.areas() / 1e6
            self._unit = "km²" if len(features.rings.owner) else "km"
        else:
            self._weights, self._unit = _weights(features, weight, how or Weighing(), job)
        if field := features.field(target):
            self.targets = as_numbers(*field, {"min": 1.0, "minutes": 1.0})
            self.targets_name = field.where
            if blank := np.count_nonzero(np.isnan(self.targets)):
                text = tr("{field} is empty in {count:,} feature(s), which take the general target.")
                job.info(text.format(field=field.where, count=blank))

    def keep_placeless(self) -> None:
        """Take back the runs that have no place, with no weight. Their vehicles were busy all the same."""
        if self.features is not None:
            placed, self.features = self.features.ids, self.features.with_placeless()
            at = np.full(len(self.features), -1)
            at[np.isin(self.features.ids, placed)] = np.arange(len(placed))
            self._weights = np.append(self._weights, 0.0)[at]
            self.targets = None if self.targets is None else np.append(self.targets, np.nan)[at]

    def count_calls(self, runs: Runs, spec: Spec) -> None:
        """Let each call of the export count once. Those of every class stay, since they keep vehicles busy."""
        self.runs, self._calls = runs, runs.calls().kept
        self._account = runs.calls(spec.records.classes)
        self._weights = self._weights * self._calls
        if not spec.simulates:
            self._account.log(runs.export.layer, spec.job)

    def outline(self) -> np.ndarray:
        if self.runs is not None and self._raster is None:
            return self.runs.export.places[self._calls]
        return super().outline() if self._raster is None else np.vstack([super().outline(), self._raster.outline()])

    def bulk(self, area: Area | None) -> Bulk:
        bulk = super().bulk(area)
        if self._raster is None:
            return bulk
        pixels = sum(window.width * window.height for window in demand_windows(self._raster, area))
        size = min(pixels * self._raster.pixel_metres**2, np.inf if area is None else area.size)
        return bulk._replace(square_metres=bulk.square_metres + size)

    def on(self, grid: Grid, area: Area | None, job: Job) -> DemandSource:
        parts = []
        if self.features is not None:
            parts += feature_rows(self.features, self._weights, grid, area, job)
            self._log_outside(self.features, sum(part.weight.sum() for part in parts), job)
        if self._calls is not None:
            parts = [Rows(*(column[self._calls[part.feature]] for column in part)) for part in parts]
        if self._raster is not None:
            xy, weight = raster_demand(self._raster, self._raster_unit, area, grid, job)
            parts.append(Rows(xy, weight, np.full(len(xy), -1), np.ones(len(xy), bool)))
        rows = Rows.join(parts, job)
        parts.clear()  # there may be ten million rows
        job.check()
        # Row by row from west to east: quick to search, and the same whatever the order of the features.
        if self.runs is not None:  # calls at one place would else come in the layer's order
            by_time = np.argsort(np.append(self.runs.incident, -1)[rows.feature], kind="stable")
            rows = Rows(*(column[by_time] for column in rows))
        order = reading_order(rows.xy)
        xy, weight, feature, on_grid = job.map(lambda column: column.take(order, axis=0), rows)
        minutes = None if self.targets is None else np.r_[self.targets, np.nan][feature]
        # Unweighted points are mostly past calls.
        sampled = self._unit == "count" and not self._weighed and not on_grid.any()
        demand = Demand(xy, weight, minutes, self._unit, sampled)
        account = self._account
        if account is not None:
            outside = np.bincount(feature + 1, minlength=len(account.kept) + 1)[1:] == 0
            counted = account.without(outside, tr("they lie outside the study area"), is_fault=False)
            account = account if counted is account else counted.summed(tr("Calls in the study area"))
        counts = self._weighed or ("" if self._raster is None else self._raster.title)
        return DemandSource(
            demand, "demand", self.features, feature, on_grid, runs=self.runs, account=account, counts=counts
        )

    def _log_outside(self, features: Features, kept: float, job: Job) -> None:
        total = self._weights.sum()
        if not kept > 0:
            text = tr("{layer} has no demand inside the study area. Check both layers and their CRS.")
            raise SitingError(text.format(layer=features.layer))
        if total - kept > 1e-9 * total:
            text = tr("{layer}: {outside} of {total} ({share:.1%}) lies outside the study area and is left out.")
            outside = amount(total - kept)
            share = 1 - kept / total
            job.warn_of_dirt(
                text.format(layer=features.layer, outside=outside, total=amount(total), share=share), share
            )


def read_counts(spec: Spec, frame: Frame, raster: Raster | None) -> Counts:
    """Of DEMAND, with all the fields that the run needs of it, and of the raster."""
    demand = spec.demand
    how = Weighing.of_demand(spec)
    features = read_weighted(demand.layer.require(), frame, spec, demand_fields(spec), how) if demand.layer else None
    unit = "count" if raster is None else raster_unit(raster, demand.raster_unit, "DEMAND_RASTER_UNIT")
    target = NO_FIELD if spec.standards.has_rows else demand.minutes_field
    counts = Counts(features, raster, spec.job, demand.weight_field, target, how=how, raster_unit=unit)
    counts.is_export = features is not None and not spec.changed.isdisjoint(EXPORT_KEYS)
    return counts


def _weights(features: Features, name: Text, how: Weighing, job: Job) -> tuple[np.ndarray, str]:
    """And their unit."""
    weights, is_density = counts_of(features, name, how, job)
    if not name:
        return weights, "count"
    field = features.column(name).where
    missing = np.isnan(weights)
    weights[missing] = 0
    if not weights.any():
        text = tr("{field} is 0 or empty in every feature. Choose another field, or none.")
        raise SitingError(text.format(field=field))
    if missing.any():
        text = tr("{field} is empty (NULL) in {count:,} feature(s), which count as 0.")
        job.warn(text.format(field=field, count=np.count_nonzero(missing)))
    return weights, "count" if is_density else str(name)


def demand_fields(spec: Spec) -> list[Text]:
    """All that a run needs of DEMAND, which is read in one pass. Some are empty.

    `DemandSource.features.field` then gives each by feature, and `by_row` spreads that.
    """
    demand = spec.demand
    at = PHASE_COLUMNS.index("demand_field")
    forecasts = [
        Text(row[at], phase_cell(number, "demand_field")) for number, row in enumerate(spec.question.phases, 1)
    ]
    of_calls = [*export_fields(spec), spec.calls.units_field]
    return [demand.weight_field, demand.minutes_field, spec.capacity.load_field, *forecasts, *of_calls]


def phase_cell(row: int, column: str) -> str:
    """A cell of PHASES, as messages name it."""
    return tr("PHASES, row {row}, column '{column}'").format(row=row, column=column)
