"""A review's maps. Calls are shown only as `gathering.py`'s dots."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsRectangle

from ...ant_siting.review.lateness import IN_TIME, NOT_JUDGED
from ...ant_siting.review.review import FEWEST_CALLS
from ...ant_siting.runtime import percent, tr
from ..read.records.review import ReviewView
from ..read.study import DemandSource
from .document import MapLayer, Maps, Symbol
from .gathering import FEWEST, SQUARE, Dots, gathered
from .maps.backdrop import Backdrop, Setting
from .maps.layers import markers, with_margin
from .maps.marks import short_names, station_layer
from .palette import cause_looks, share_looks
from .published import shown_basemap, shown_districts

_DOTS_ACROSS = 36


class ReviewMaps:
    """Of the calls that were judged. They lie on one ground: the squares that have enough calls to be shown."""

    def __init__(self, view: ReviewView) -> None:
        self._view = view
        self._cause = view.review.lateness.cause
        self._source = DemandSource(view.review.calls.demand, "demand", on_grid=False)
        self.job = view.job
        places = self._source.demand.places
        self.sources = {"calls": self._source}
        low, high = np.quantile(places[:: 1 + len(places) // 20_000], [0.002, 0.998], axis=0)
        self._metres = float((high - low).max(initial=SQUARE)) / _DOTS_ACROSS
        self._all = self._dots(self._cause != NOT_JUDGED)
        # The extent goes by the dots, since the outermost call would be at its edge.
        stations = view.records.stations
        span = (high - low).max() / 2
        shown = np.vstack(
            [self._all.places, stations[((stations > low - span) & (stations < high + span)).all(axis=1)]]
        )
        shown = shown if len(shown) else stations
        box = QgsRectangle(*shown.min(axis=0), *shown.max(axis=0)).buffered(self._all.side)
        districts = shown_districts(self, view.districts)
        setting = Setting(
            view.records.frame.crs, None, districts, view.travel.streets, shown_basemap(self, view.basemap)
        )
        self._backdrop = Backdrop(setting, with_margin(box, 0.02))

    def _dots(self, which: np.ndarray) -> Dots:
        return gathered(self._source, which.astype(float), SQUARE, max(self._metres, SQUARE))

    def causes(self) -> Maps | None:
        """Where calls were late, and why. None if too few were to show."""
        dots = self._dots(self._cause >= 0)
        if not len(dots.places):
            return None
        commonest = dots.commonest(self._cause.clip(0))
        side = np.full(len(self._all.places), self._all.side)
        layers = [markers(tr("Calls"), Symbol("square", "#d6d4cc", 2.5), self._all.places, side)]
        for at, (label, colour) in enumerate(cause_looks()):
            own = commonest == at
            layers.append(markers(label, Symbol("circle", colour, 2.5), dots.places[own], 0.8 * dots.widths[own]))
        said = tr("Where calls were late. A dot's area shows how many, and its colour their commonest cause.")
        return self._map(layers[:1], layers[1:], said, dots, "map_after")

    def shares(self) -> Maps | None:
        """The share in time around each place. None if the calls are too scattered to show."""
        dots = self._all
        if not len(dots.places):
            return None
        calls, in_time = (np.bincount(dots.of_row + 1, weight)[1:] for weight in (dots.weight, self._cause == IN_TIME))
        share = in_time / calls
        classes = [(tr("Too few calls"), "#d6d4cc", calls < FEWEST_CALLS)]
        classes += [
            (label, colour, (share >= low) & (share < high) & (calls >= FEWEST_CALLS))
            for low, high, label, colour in share_looks()
        ]
        layers = []
        for label, colour, own in classes:
            layers.append(
                markers(label, Symbol("square", colour, 2.5), dots.places[own], np.full(own.sum(), dots.side))
            )
        return self._map(layers, [], tr("The share of calls that were in time."), dots, "")

    def _map(self, fills: list[MapLayer], above: list[MapLayer], said: str, dots: Dots, slot: str) -> Maps:
        records = self._view.records
        stations = station_layer(records.stations, short_names(records.names), self._backdrop.extent)
        hiding = tr(
            "Calls are aggregated, so that none can be located: a mark stands for at least {fewest} places in a "
            "square of {side:,.0f} m, or in a wider one."
        )
        said += " " + hiding.format(fewest=FEWEST, side=dots.side)
        if hidden := dots.weight[dots.of_row < 0].sum():
            share = percent(max(hidden / dots.weight.sum(), 0.001))
            said += " " + tr("{share} are too scattered to show.").format(share=share)
        shown = self._backdrop.map(fills, [*above, stations], slot=slot)
        return Maps([shown], said, slot and "map_note")
