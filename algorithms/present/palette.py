"""The colours of layers and reports, safe for colour-blind readers (Okabe and Ito; ColorBrewer; Tol)."""

from collections.abc import Sequence

import numpy as np

from ...ant_siting.runtime import tr

BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#f0e442"
INK = "#222222"
GREY = "#767676"
LAND = "#ecebe6"
BARRIER = "#00838f"
NEWLY, OUTSIDE, NO_LONGER = "#a6cee9", "#f8cf8e", "#d9b3dd"  # in time
SOONER = ("#a3d9d6", "#45a8ab", "#0d6572")  # by little, by more and by much
LATER = ("#fdd09a", "#f59542", "#cf5410")
HATCHING = "#6b2d0b"

SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
IN_TIME = ("#4575b4", "#91bfdb", "#e0f3f8")  # fastest first
LATE = ("#fee090", "#fc8d59", "#d73027")
PASTELS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#dddddd")


def band_classes(limits: Sequence[float], target: float | None) -> list[tuple[float, str, str]]:
    """As `time_classes`, for bands that end at these ascending limits."""
    early = sum(limit <= (target or limits[len(limits) // 2]) for limit in limits)
    colours = [*_ramp(("#4575b4", "#91bfdb", "#c6e2f0"), early), *_ramp((LATE[0], LATE[1]), len(limits) - early)]
    labels = [f"{low:g}–{high:g}" if low else f"≤ {high:g}" for low, high in zip((0, *limits), limits)]
    return list(zip(limits, colours, labels))


def _ramp(stops: Sequence[str], count: int) -> list[str]:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places = np.linspace(0, len(stops) - 1, count)
    mixed = np.array([np.interp(places, range(len(stops)), channel) for channel in channels]).T
    return ["#" + bytes(colour.round().astype(np.uint8)).hex() for colour in mixed]


def time_classes(fixed: float, target: float) -> list[tuple[float, str, str]]:
    """The upper end, colour and label of each class of minutes: blue within the target, warm beyond it."""

    def step(span: float) -> float:
        return next((step for step in (10, 5, 2, 1, 0.5, 0.25) if step <= 0.4 * span), span / 3)

    early = step(target - fixed if target > fixed else target)
    late = step(target)
    ends = [target - 2 * early, target - early, target, target + late, target + 2 * late]
    labels = [f"≤ {ends[0]:.4g}", *(f"{a:.4g}–{b:.4g}" for a, b in zip(ends, ends[1:])), f"> {ends[-1]:.4g}"]
    return list(zip([*ends, float("inf")], IN_TIME + LATE, labels))


def cause_looks() -> list[tuple[str, str]]:
    """The words and the colour for each cause of lateness, in the order of the core's CAUSES."""
    return [
        (tr("Wait before dispatch"), BLUE),
        (tr("Slow turnout"), GREEN),
        (tr("Nearest vehicle away"), ORANGE),
        (tr("Distance"), "#b2182b"),
    ]


def share_looks() -> list[tuple[float, float, str, str]]:
    """Classes of the share in time: from, below, words and colour."""
    edges = [(0.9, 2, tr("90% or more in time")), (0.75, 0.9, "75–90%"), (0.5, 0.75, "50–75%"), (0, 0.5, "0–50%")]
    return [(*edge, colour) for edge, colour in zip(edges, (IN_TIME[1], *LATE))]
