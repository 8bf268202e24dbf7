"""The colours of layers and reports, safe for colour-blind readers (Okabe and Ito; ColorBrewer; Tol)."""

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

SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
IN_TIME = ("#4575b4", "#91bfdb", "#e0f3f8")  # fastest first
LATE = ("#fee090", "#fc8d59", "#d73027")
PASTELS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#dddddd")


def time_classes(fixed: float, target: float) -> list[tuple[float, str, str]]:
    """The upper end, colour and label of each class of minutes: blue within the target, warm beyond it."""

    def step(span: float) -> float:
        return next((step for step in (10, 5, 2, 1, 0.5, 0.25) if step <= 0.4 * span), span / 3)

    early, late = step(target - fixed if target > fixed else target), step(target)
    ends = [target - 2 * early, target - early, target, target + late, target + 2 * late]
    labels = [f"≤ {ends[0]:.4g}", *(f"{a:.4g}–{b:.4g}" for a, b in zip(ends, ends[1:])), f"> {ends[-1]:.4g}"]
    return list(zip([*ends, float("inf")], IN_TIME + LATE, labels))
