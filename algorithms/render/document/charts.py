"""Charts and bars as SVG, of the plain kind that both browsers and Qt draw."""

from __future__ import annotations

import math

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer

from ....ant_siting.runtime import number
from ...present.document import Axis, Bar, Chart, Series
from ...present.palette import BLUE, GREY, INK
from .tags import Html, Nested, tag

BAR_SIZE = 60, 12  # pixels
_LEFT, _TOP, _RIGHT, _BOTTOM = 58, 12, 16, 42
_MOST_POINTS = 4000


class _Scale:
    """From an axis's values to the pixels between `start` and `end`. A value that is off the axis becomes NaN."""

    def __init__(self, axis: Axis, data: list[np.ndarray], start: float, end: float) -> None:
        values = np.concatenate([*data, [value for value, _ in axis.rules]])
        values = values[np.isfinite(values) & ((values > 0) | (not axis.log))]
        values = values if len(values) else np.ones(1)
        low = float(values.min()) if axis.low is None else axis.low
        high = float(values.max()) if axis.high is None else axis.high
        if axis.log:
            first = math.floor(math.log10(low))
            ticks = 10.0 ** np.arange(first, max(first + 1, math.ceil(math.log10(high))) + 1)
        else:
            high = high if high - low > 1e-9 * abs(low) else low + (abs(low) / 10 or 1)
            step = max(round_step((high - low) / max(5, abs(end - start) // 55)), float(axis.whole))
            ticks = step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
        self._ends = [ticks[0] if axis.low is None else low, ticks[-1] if axis.high is None else high]
        self._log = axis.log
        self._pixels = start, end
        shown = ((at, tick) for at, tick in zip(self(ticks), ticks) if np.isfinite(at))
        self.ticks = [(at, number(tick, len(f"{tick:.8f}".rstrip("0").partition(".")[2]))) for at, tick in shown]
        self.rules = [(self(np.array([value]))[0], label) for value, label in axis.rules]

    def __call__(self, values: np.ndarray) -> np.ndarray:
        both = np.append(values, self._ends)
        both = np.log10(np.maximum(both, self._ends[0])) if self._log else both
        shares = (both[:-2] - both[-2]) / (both[-1] - both[-2])
        return np.where(np.abs(shares - 0.5) < 0.500001, np.interp(shares, (0, 1), self._pixels), np.nan)


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def chart_svg(chart: Chart, width: int, height: int) -> Html:
    """Without its legend and its caption."""
    right = width - _RIGHT
    bottom = height - _BOTTOM
    xs = [np.array(one.x, float) for one in chart.series]
    ys = [np.array(one.y, float) for one in chart.series]
    x = _Scale(chart.x, xs, _LEFT, right)
    y = _Scale(chart.y, ys, bottom, _TOP)
    parts = [tag("line", x1=_LEFT, x2=right, y1=bottom, y2=bottom, stroke=GREY)]
    for at, label in y.ticks:
        parts.append(tag("line", x1=_LEFT, x2=right, y1=at, y2=at, stroke="#e4e4e4"))
        parts.append(tag("text", label, x=_LEFT - 6, y=at + 4, text_anchor="end"))
    for at, label in x.ticks:
        parts.append(tag("line", x1=at, x2=at, y1=bottom, y2=bottom + 4, stroke=GREY))
        parts.append(tag("text", label, x=at, y=bottom + 17, text_anchor="middle"))
    for at, label in x.rules:
        parts.append(tag("line", x1=at, x2=at, y1=_TOP, y2=bottom, stroke=INK, stroke_dasharray="2 3"))
        parts.append(tag("text", label, x=at + 4, y=bottom - 6))
    for at, label in y.rules:
        parts.append(tag("line", x1=_LEFT, x2=right, y1=at, y2=at, stroke=INK, stroke_dasharray="2 3"))
        parts.append(tag("text", label, x=_LEFT + 4, y=at - 4 if at > _TOP + 12 else at + 13))
    parts.append(tag("text", chart.x.label, x=(_LEFT + right) / 2, y=height - 6, text_anchor="middle"))
    turn = f"translate(12 {(_TOP + bottom) / 2}) rotate(-90)"
    parts.append(tag("text", chart.y.label, transform=turn, text_anchor="middle"))
    parts += map(_marks, chart.series, map(x, xs), map(y, ys))
    return _svg(parts, width, height, f"{chart.y.label} / {chart.x.label}")


def _marks(series: Series, xs: np.ndarray, ys: np.ndarray) -> Html:
    shown = np.flatnonzero(np.isfinite(xs + ys))
    if len(shown) > _MOST_POINTS:
        shown = shown[np.linspace(0, len(shown) - 1, _MOST_POINTS).astype(int)]
    parts = []
    if series.kind != "points" and len(shown):
        onward = "H{:.1f}V{:.1f}" if series.kind == "steps" else "L{:.1f} {:.1f}"
        path = f"M{xs[shown[0]]:.1f} {ys[shown[0]]:.1f}" + "".join(onward.format(xs[at], ys[at]) for at in shown[1:])
        dashes = "6 4" if series.dashed else None
        parts.append(tag("path", d=path, fill="none", stroke=series.colour, stroke_width=2, stroke_dasharray=dashes))
    if series.kind.endswith("points"):
        parts += [tag("circle", cx=round(xs[at], 1), cy=round(ys[at], 1), r=series.radius) for at in shown]
    if len(series.names):
        away = series.radius + 2
        parts += [tag("text", series.names[at], x=xs[at] + away, y=max(ys[at] - away, 18), fill=INK) for at in shown]
    return tag("g", parts, fill=series.colour)


def bar_svg(bar: Bar) -> Html:
    """It repeats the figure beside it, and so has no text of its own."""
    width, height = BAR_SIZE
    track = tag("rect", y=3, width=width, height=8, fill="#e8e8e8")
    filled = tag("rect", y=3, width=width * min(max(bar.share, 0), 1), height=8, fill=BLUE)
    tick = None if bar.before is None else tag("rect", x=(width - 1) * min(bar.before, 1), y=1, width=1.2, height=11)
    return _svg([track, filled, tick], width, height, None)


def paint_svg(svg: Html, width: int, height: int, painter: QPainter) -> None:
    """From the painter's origin."""
    painter.setFont(QFont())  # or the text would take the weight of what was painted last
    QSvgRenderer(svg.encode(errors="replace")).render(painter, QRectF(0, 0, width, height))


def _svg(parts: Nested, width: int, height: int, description: str | None) -> Html:
    drawing = tag("g", parts, fill=INK, font_size=11, font_family="Arial")
    role = "img" if description else "presentation"
    return tag("svg", drawing, viewBox=f"0 0 {width} {height}", role=role, aria_label=description)
