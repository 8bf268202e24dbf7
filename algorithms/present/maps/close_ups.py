"""A street plan around each new site."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

from ....ant_siting.runtime import tr
from ..document import MapLayer, Maps, Symbol
from ..plan_view import PlanView
from .backdrop import Backdrop, Setting
from .layers import box_around, corners_of, in_full, one_line
from .marks import marks

_IN_BLOCK = 4
_MOST = 24  # sites; a plan with more is no matter of plots
_LEAST_HEIGHT = 520  # metres


def close_ups(
    setting: Setting,
    plan: PlanView,
    names: Mapping[int, str],
    areas: Mapping[int, QgsGeometry],
    fills: Sequence[MapLayer],
) -> list[Maps]:
    """Of a published plan, in blocks that fit a page. `areas` are those within which its sites could stand."""
    every = sorted(plan.plan.new, key=plan.numbers.__getitem__)
    sites = every[:_MOST]
    blocks = []
    for start in range(0, len(sites), _IN_BLOCK):
        own = sites[start : start + _IN_BLOCK]
        maps = []
        titles = [
            ": ".join(filter(None, [tr("Site {number}").format(number=plan.numbers[one]), names[one]])) for one in own
        ]
        for site, title in zip(plan.study.job.each(own), titles):
            extent = _extent(setting, plan, site, areas.get(site), 2.2 if len(own) == 1 else 1.35)
            leeway = MapLayer(
                tr("Where it could stand"),
                Symbol("area", "240,228,66,110", outline="#8a7d00", outline_width=0.35),
                [areas[site]] if site in areas else [],
            )
            in_view = [one for one in marks(plan, extent) if one.symbol.shape != "arrow" and _shows(one, extent)]
            backdrop = Backdrop(setting, extent)
            maps.append(
                backdrop.map(
                    [*(one for one in fills if _shows(one, extent)), leeway],
                    in_view,
                    one_line(title, len(own)),
                    names=8 if len(own) == 1 else 5,
                )
            )
        said = in_full(titles) or [tr("Where each site lies.") if len(own) > 1 else tr("Where the site lies.")]
        if any(site in areas for site in own):
            said.append(tr("Within the shaded area it would keep at least four fifths of what it adds."))
        if own[-1] == sites[-1] != every[-1]:
            said.append(tr("Only the first {count} sites are shown.").format(count=_MOST))
        blocks.append(Maps(maps, " ".join(said)))
    return blocks


def _extent(setting: Setting, plan: PlanView, site: int, area: QgsGeometry | None, shape: float) -> QgsRectangle:
    """Around the site and its area. Where no street could be shown, it reaches to the two nearest stations."""
    problem = plan.study.problem
    xy = problem.sites[site]
    offsets = np.zeros((1, 2)) if area is None else corners_of(area.boundingBox()) - xy
    if not setting.has_streets:
        stations = problem.sites[problem.today] - xy
        offsets = np.vstack([offsets, stations[np.argsort(np.hypot(*stations.T))[:2]]])
    height = max(_LEAST_HEIGHT, 2.4 * float((np.abs(offsets) / (shape, 1)).max()))
    return box_around(QgsPointXY(*xy), shape * height, height)


def _shows(layer: MapLayer, extent: QgsRectangle) -> bool:
    """What is out of view must stay out of the legend."""
    return any(shape.intersects(extent) for shape in layer.geometries)
