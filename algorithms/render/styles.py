"""How each output looks. A style is a function that is applied to a layer."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsColorRampShader,
    QgsExpression,
    QgsMapLayer,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...ant_siting.review.lateness import CAUSES
from ...ant_siting.runtime import tr
from ..host.compat import Style
from ..present.palette import (
    BLUE,
    GREY,
    IN_TIME,
    INK,
    LATE,
    ORANGE,
    PASTELS,
    PURPLE,
    SERIES,
    SKY,
    VERMILION,
    YELLOW,
    band_classes,
    cause_looks,
    share_looks,
    time_classes,
)
from ..present.workload import WORKLOADS
from .symbols import (
    as_legend_text,
    draw_by_field,
    draw_by_rules,
    draw_in_colours,
    fill,
    label_with,
    marker,
    outline,
    symbol_for,
    values_of,
)


def sites(layer: QgsMapLayer) -> None:
    """Numbered stars."""
    layer.setRenderer(QgsSingleSymbolRenderer(marker("star", YELLOW, 6.5)))
    label_with(layer, '"site"', 11, 2.5, bold=True)


def plans(layer: QgsMapLayer) -> None:
    """The sites of several plans, told apart by the `plan` field."""
    shapes = ("star", "diamond", "triangle", "square", "pentagon")
    entries = [
        (plan, str(plan), marker(shapes[at % len(shapes)], SERIES[at % len(SERIES)], 5.5))
        for at, plan in enumerate(values_of(layer, "plan"))
    ]
    draw_by_field(layer, "plan", entries)
    label_with(layer, '"plan"', 9, 2.5)


def stations(layer: QgsMapLayer) -> None:
    """By whether each stays, moves, closes or is new."""
    entries = [
        ("existing", tr("Existing"), marker("square", INK, 2.6, "white")),
        ("new", tr("New"), marker("star", YELLOW, 6.5)),
        ("moved", tr("Moved here"), marker("star", SKY, 6.5)),
        ("vacated", tr("Moved away"), marker("square", "white", 2.6, width=0.5)),
        ("closed", tr("Closed"), marker("cross2", INK, 3.5, width=0.9)),
    ]
    draw_by_field(layer, "status", entries)
    # New sites have their numbers in OUTPUT.
    label_with(layer, """if("status" in ('new', 'moved'), NULL, "station")""")


def workload(layer: QgsMapLayer) -> None:
    """Stations by how busy their vehicles are."""
    rules = [
        (tr("Busy {share}").format(share=label), f'"busy" >= {low} and "busy" < {high}', marker("circle", colour, 4.5))
        for low, high, colour, label in WORKLOADS
    ]
    draw_by_rules(layer, [*rules, (tr("No vehicle"), '"busy" is NULL', marker("cross2", INK, 3.5, width=0.9))])
    label_with(layer, '"station"', distance=2.5)


def posts(layer: QgsMapLayer) -> None:
    """Labelled with the numbers of free vehicles at which each gets one."""
    draw_by_rules(layer, [(tr("Post"), "TRUE", marker("square", BLUE, 3.6, "white"))])
    own = """array_to_string(array_agg("free", group_by:="station", order_by:="free"), ', ')"""
    label_with(
        layer, f"""if("free" = minimum("free", group_by:="station"), "station" || ': ' || {own}, NULL)""", 9, 2.5
    )


def calls(layer: QgsMapLayer) -> None:
    """Simulated ones, by whether they are in time."""
    rules = [
        (tr("In time"), '"minutes" <= "target"', marker("circle", BLUE, 1)),
        (tr("Late"), 'coalesce("minutes" > "target", "target" is not NULL)', marker("circle", VERMILION, 1)),
        (tr("No standard"), '"target" is NULL', marker("circle", INK, 0.7)),
    ]
    draw_by_rules(layer, rules)


def vehicles(layer: QgsMapLayer) -> None:
    """By the change in a station's vehicles, and labelled with their number."""
    rules = [
        (tr("New station"), """"status" = 'new'""", marker("star", YELLOW, 6.5)),
        (tr("More vehicles"), """"units" > "old_units" and "status" != 'new'""", marker("square", BLUE, 3.6, "white")),
        (tr("As many"), '"units" = "old_units"', marker("square", INK, 2.6, "white")),
        (tr("Fewer vehicles"), '"units" < "old_units"', marker("square", VERMILION, 3.6, "white")),
    ]
    draw_by_rules(layer, rules)
    label_with(layer, '"units"', 11, 2.5, bold=True)


def changes(layer: QgsMapLayer) -> None:
    """Vehicles by whether they stay, come or go."""
    entries = [
        ("kept", tr("Kept"), marker("circle", INK, 2, "white")),
        ("added", tr("Added"), marker("cross", BLUE, 4.5, BLUE, 0.9)),
        ("removed", tr("Removed"), marker("cross2", VERMILION, 4, VERMILION, 0.9)),
    ]
    draw_by_field(layer, "change", entries)


def gaps(layer: QgsMapLayer) -> None:
    """Land or routes by how the plan changes whether they are in time."""
    is_land = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry

    def symbol(colour: str) -> QgsSymbol:
        return fill(colour, 0.45) if is_land else symbol_for(layer, colour)

    entries = [
        ("gained", tr("Newly in time"), symbol(BLUE)),
        ("gap", tr("Outside the target"), symbol(ORANGE if is_land else VERMILION)),
        ("lost", tr("No longer in time"), symbol(PURPLE)),
    ]
    draw_by_field(layer, "status", entries)


def first_due(layer: QgsMapLayer) -> None:
    """Labelled with the demand or else the size, and with neighbours in different colours as far as these go."""
    boxes = {feature["station"]: feature.geometry().boundingBox() for feature in layer.getFeatures()}
    colours: dict[str, str] = {}
    for name, box in boxes.items():
        near = [colour for other, colour in colours.items() if box.intersects(boxes[other])]
        colours[name] = min(PASTELS, key=near.count)
    draw_by_field(layer, "station", [(name, name, fill(colour, 0.55, GREY)) for name, colour in colours.items()])
    counted = "load_dem" in layer.fields().names()
    label_with(layer, 'format_number("load_dem", 0)' if counted else """format_number("km2", 1) || ' km²'""", 9)


def bands(limits: Sequence[float], target: float | None) -> Style:
    """Blue up to the target, and red beyond it."""

    def by_minutes(layer: QgsMapLayer) -> None:
        # A shapefile may round a limit, so the classes meet halfway between two.
        edges = [0.0, *((low + high) / 2 for low, high in zip(limits, limits[1:])), 2 * limits[-1]]
        rules = [
            (f"{label} min", f'"minutes" > {low} and "minutes" <= {high}', fill(colour, 0.6))
            for low, high, (_, colour, label) in zip(edges, edges[1:], band_classes(limits, target))
        ]
        draw_by_rules(layer, rules)

    return by_minutes


def demand(layer: QgsMapLayer) -> None:
    """By how much of each feature is in time."""
    rules = [
        (tr("In time"), '"covered" = 1', BLUE),
        (tr("Mostly in time"), '"covered" = 0 and "share" >= 0.5', SKY),
        (tr("Mostly outside the target"), '"share" > 0 and "share" < 0.5', ORANGE),
        (tr("Outside the target"), '"share" = 0 and "minutes" is not NULL', VERMILION),
        (tr("Unreachable or unserved"), '"covered" = 0 and "minutes" is NULL', INK),
        (tr("Not counted"), '"covered" is NULL', GREY),
    ]
    draw_in_colours(layer, rules)


def ties(layer: QgsMapLayer) -> None:
    """By whether and how each place joins the roads."""
    rules = [
        (tr("Station or site"), """"status" = 'tied' and "kind" != 'demand'""", INK),
        (tr("Demand"), """"status" = 'tied' and "kind" = 'demand'""", GREY),
        (tr("Diverted by a barrier"), """"status" = 'diverted'""", ORANGE),
        (tr("Cut off by a barrier"), """"status" = 'cut off'""", VERMILION),
        (tr("Too far from a road"), """"status" = 'too far'""", PURPLE),
    ]
    draw_in_colours(layer, rules)


def roads(fixed: float, target: float | None) -> Style:
    """By the time of arrival, of which `fixed` minutes pass before any driving."""

    def by_arrival(layer: QgsMapLayer) -> None:
        ends, colours, labels = zip(*time_classes(fixed, target or fixed + 5))
        tests = [f'"minutes" > {low} and "minutes" <= {min(high, 1e9)}' for low, high in zip((-1, *ends), ends)]
        rules = [
            *zip((f"{label} min" for label in labels), tests, colours),
            (tr("Unreachable"), """"minutes" is NULL and "direction" != 'closed'""", GREY),
            (tr("Closed by a barrier"), """"direction" = 'closed'""", INK),
        ]
        draw_in_colours(layer, rules)

    return by_arrival


def alternatives(layer: QgsMapLayer) -> None:
    """By the loss in λ."""
    rules = [
        (tr("As good"), '"loss" <= 0', marker("diamond", BLUE, 3, "white", 0.2)),
        (tr("λ up to 0.01 lower"), '"loss" > 0 and "loss" <= 0.01', marker("diamond", SKY, 2.6, width=0.1)),
        (tr("λ more than 0.01 lower"), '"loss" > 0.01', marker("diamond", "white", 2.2, width=0.2)),
    ]
    draw_by_rules(layer, rules)


def leeway(layer: QgsMapLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(fill(VERMILION, 0.35, VERMILION, 0.4)))


def districts(layer: QgsMapLayer) -> None:
    """By the share in time, with the worst-served district outlined and named."""
    rules = [
        (label, f'"share" >= {low} and "share" < {high}', fill(colour, outline=GREY))
        for low, high, label, colour in share_looks()
    ]
    rules.append((tr("No demand or no target"), '"share" is NULL', fill("#dddddd", outline=GREY)))
    draw_by_rules(layer, [*rules, (tr("Worst served"), '"rank" = 1', outline(INK, 0.9))])
    label_with(layer, 'if("rank" = 1, "district", NULL)', 9, bold=True)


def reliability(layer: QgsMapLayer) -> None:
    """Stations by how often their own vehicle was first in their area."""
    text = tr("Its own first: {share}")
    # Greys, since they stand on the colours of the late calls.
    classes = (90, 101, "white"), (75, 90, "#bbbbbb"), (50, 75, GREY), (0, 50, INK)
    rules = [
        (
            text.format(share=f"{low}–{min(high, 100)}%"),
            f'"reliable" >= {low / 100} and "reliable" < {high / 100}',
            marker("circle", colour, 3.6),
        )
        for low, high, colour in classes
    ]
    draw_by_rules(layer, [*rules, (tr("Not known"), '"reliable" is NULL', marker("square", INK, 2.6, "white"))])
    label_with(layer, '"station"', distance=2.5)


def fleet(layer: QgsMapLayer) -> None:
    """Vehicles as small dots, which leave their stations to be seen."""
    layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", INK, 1.2, "white", 0.1)))


def lateness(layer: QgsMapLayer) -> None:
    """Squares by their commonest cause of lateness, and paler where most calls are in time or there are few."""
    rules = []
    for cause, (label, colour) in zip(CAUSES, cause_looks()):
        for words, test, opacity in (
            (label, '"share" < 0.9 and "few" = 0', 0.8),
            (tr("{cause}: seldom, or few calls").format(cause=label), '("share" >= 0.9 or "few" = 1)', 0.25),
        ):
            rules.append((words, f""""cause" = '{cause}' and {test}""", fill(colour, opacity, "white", 0.1)))
    draw_by_rules(layer, [*rules, (tr("None late"), '"late" = 0', fill("#dddddd", 0.5, "white", 0.1))])


def by_plan(style: Style, shown: str) -> Style:
    """For a layer in which plans lie on top of each other: a legend entry per plan, with one ticked."""

    def nested(layer: QgsMapLayer) -> None:
        style(layer)
        own = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
        root = QgsRuleBasedRenderer.Rule(None)
        for plan in values_of(layer, "plan"):
            rule = own.rootRule().clone()
            rule.setLabel(as_legend_text(plan))
            rule.setFilterExpression(QgsExpression.createFieldEqualityExpression("plan", plan))
            rule.setActive(plan == shown)
            root.appendChild(rule)
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return nested


def minutes(fixed: float, target: float, band: int = 1) -> Style:
    """For a raster of times: blue up to the target, and red beyond it."""
    return _classed([(end, colour, f"{label} min") for end, colour, label in time_classes(fixed, target)], band)


def chance(band: int = 1) -> Style:
    """For a raster of chances from 0 to 1."""
    edges = (0, 10, 25, 50, 75, 90, 100)
    colours = (*reversed(LATE), *reversed(IN_TIME))
    return _classed(
        [(high / 100, colour, f"{low}–{high}%") for low, high, colour in zip(edges, edges[1:], colours)], band
    )


def _classed(classes: Sequence[tuple[float, str, str]], band: int) -> Style:
    """Each class is its upper end, a colour and a label."""

    def style(layer: QgsMapLayer) -> None:
        ramp = QgsColorRampShader(0, classes[-2][0], None, QgsColorRampShader.Type.Discrete)
        ramp.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(end, QColor(colour), label) for end, colour, label in classes]
        )
        shader = QgsRasterShader()
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
        renderer.setOpacity(0.8)
        layer.setRenderer(renderer)

    return style
