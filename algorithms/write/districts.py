"""The main objective's figures per district."""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from ...ant_siting.appraisal.districts import District, district_figures, worst_first
from ...ant_siting.appraisal.figures import Figures
from ...ant_siting.prepare import as_text
from ..gis import Features
from ..view.plan import PlanView
from .demand import with_own_features
from .tables import Table, columns_of


def districts_of(view: PlanView, features: Features | None) -> list[District]:
    """In the order of the features."""
    if features is None or view.main_objective is None:
        return []
    given = features.columns.get("DISTRICT_FIELD", features.ids.tolist())
    names = [as_text(name) or str(feature_id) for name, feature_id in zip(given, features.ids)]
    return district_figures(view.appraisal.service(view.main_objective), features.rings, names, view.study.job)


def districts_table(view: PlanView, features: Features | None, districts: list[District]) -> Table:
    ranks = {at: rank for rank, at in enumerate(worst_first(districts), 1)}
    rows = [
        (one.name, ranks.get(at), one.after.total, *_values(one.after), *_values(one.before), one.slower)
        for at, one in enumerate(districts)
    ]
    figures = {when + name: float for when in ("", "old_") for name in ("share", "mean", "p90", "max")}
    columns = columns_of(rows, district=str, rank=int, total=float, **figures, slower=float)
    if features is None or not districts:
        return Table(columns, [], QgsWkbTypes.Type.MultiPolygon, view.study.crs)
    return with_own_features(columns, features, view.study.job)


def _values(found: Figures) -> tuple[float | None, ...]:
    return found.share, found.mean, found.percentile_90, found.maximum
