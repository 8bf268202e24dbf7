"""The sections on what was learnt from a dispatch export: its check, the model, and the records themselves."""

from __future__ import annotations

import numpy as np

from ....ant_siting.calibration.check import Check
from ....ant_siting.calibration.travel_settings import TravelSettings
from ....ant_siting.runtime import MISSING, number, percent, some_of, tr
from ...read.records.calibrate import Learning
from ..document import Axis, Bullets, Chart, Content, Group, Note, Paragraph, Series, TextTable, by_column
from ..palette import GREY, INK, SKY, VERMILION
from .shared import account_table
from .words import points

_FIRST_ROWS = 12
_FEWEST_IN_GROUP = 20


def time_label(settings: TravelSettings) -> str:
    return tr("Response time (minutes)") if settings.basis == "response" else tr("Travel time (minutes)")


def way_label(settings: TravelSettings) -> str:
    return tr("Straight distance (km)") if settings.kind == "straight" else tr("Minutes at the given speeds")


def in_groups(way: np.ndarray, minutes: np.ndarray) -> Series:
    """A column of dots for each group of runs. A dot for each run would say how far from a station its call was."""
    groups = np.array_split(np.argsort(way), int(np.clip(len(way) // _FEWEST_IN_GROUP, 1, 50)))
    shares = np.linspace(0.05, 0.95, 10)
    x = np.repeat([way[rows].mean() for rows in groups], len(shares))
    y = np.concatenate([np.quantile(minutes[rows], shares) for rows in groups])
    label = tr("A tenth of a group of runs")
    return Series(label, x, y, "points", "#bbbbbb", radius=2)


def held_out(learning: Learning, settings: TravelSettings) -> Content:
    check = learning.fitted.check
    if check is None:
        return None
    text = tr(
        "The model was fitted without a quarter of the records, and predicts those {count:,} here. "
        "Nine in ten of them were reached within {recorded:.1f} minutes, and it predicted {predicted:.1f}. "
        "The saved calibration is then fitted with them."
    ).format(count=check.calls, recorded=check.percentiles[0], predicted=check.percentiles[1])
    if learning.rounding:
        text += " " + tr("The log has whole minutes, so the predictions are rounded here as it rounds.")
    if not check.latest:
        text += " " + tr("To hold out the latest incidents, which is the sterner test, give RECEIVED_FIELD.")
    labels = tr("Recorded"), tr("Predicted"), tr("With a sharp threshold")
    series = [
        Series(labels[0], check.minutes, 100 * check.recorded, "points", INK),
        Series(labels[1], check.minutes, 100 * check.predicted),
        Series(labels[2], check.minutes, 100 * check.sharp, colour=VERMILION, dashed=True),
    ]
    x_axis = Axis(time_label(settings), 0, rules=[(settings.standard, tr("standard"))])
    rows = [
        (f"{minutes:g}", percent(recorded), percent(predicted), points(predicted - recorded), percent(sharp))
        for minutes, recorded, predicted, sharp in zip(check.minutes, check.recorded, check.predicted, check.sharp)
    ]
    curves = Chart(series, x_axis, Axis(tr("Incidents reached (%)"), 0, 100), tr("The share in time at each minute."))
    headings = tr("Within minutes"), *labels[:2], tr("Error (points)"), labels[2]
    return [
        Paragraph(text),
        Group("pair", [curves, _reliability(check, settings.standard)]),
        TextTable(by_column(headings, rows), marked=np.flatnonzero(check.minutes == settings.standard).tolist()),
        _by_station(check, learning.station_names, settings.standard),
    ]


def _reliability(check: Check, standard: float) -> Chart:
    series = [
        Series(tr("As predicted"), [0, 100], [0, 100], colour=GREY, dashed=True),
        Series(tr("A group of incidents"), 100 * check.by_chance.predicted, 100 * check.by_chance.recorded, "points"),
    ]
    axes = Axis(tr("Predicted chance (%)"), 0, 100), Axis(tr("Recorded in time (%)"), 0, 100)
    text = tr("Reliability at {standard:g} minutes. Where the dots lie on the line, a chance means what it says.")
    return Chart(series, *axes, text.format(standard=standard))


def _by_station(check: Check, names: list[str], standard: float) -> Content:
    count, recorded, predicted = check.by_station
    luck = np.sqrt(predicted * (1 - predicted) / np.maximum(count, 1))
    order = [at for at in np.argsort(recorded - predicted, kind="stable") if count[at]]
    columns = [
        (tr("Station's area"), [names[at] for at in order]),
        (tr("Incidents"), [number(count[at]) for at in order]),
        (tr("Recorded"), [percent(recorded[at]) for at in order]),
        (tr("Predicted"), [percent(predicted[at]) for at in order]),
        (tr("Error (points)"), [points(predicted[at] - recorded[at]) for at in order]),
    ]
    text = tr(
        "By the area that each station reaches first, the share within {standard:g} minutes is off by "
        "{error:.1f} points on average. Luck alone gives {luck:.1f}. A marked area is off by much more: check that "
        "station's place, and whether it is often away."
    ).format(
        standard=standard,
        error=100 * np.average(np.abs(predicted - recorded), weights=count),
        luck=100 * np.average(luck, weights=count) * np.sqrt(2 / np.pi),
    )
    marked = [row for row, at in enumerate(order) if abs(predicted[at] - recorded[at]) > 3 * luck[at] + 1 / count[at]]
    return [Paragraph(text), TextTable(columns, marked=marked, first_rows=_FIRST_ROWS)]


def model(learning: Learning, settings: TravelSettings) -> Content:
    learnt = learning.fitted.learnt
    runs = learning.fitted.runs
    (bend, spread) = learnt.model.shape
    way = np.linspace(0, np.ceil(2 * bend.longest) / 2, 80)  # the longest is one call's
    typical = bend.minutes(way)
    ratios = spread.ratios(bend.minutes(way))
    quick, slow = (
        typical * np.exp([np.interp(score, spread.scores, row) for row in ratios]) for score in (-1.2816, 1.2816)
    )
    top = 1.2 * slow.max()
    some = slice(None, None, 1 + len(runs.minutes) // 2500)
    series = [
        in_groups(runs.way[0], runs.minutes),
        Series(tr("Typical"), way, typical),
        Series(tr("8 in 10 lie between"), way, quick, colour=SKY),
        Series("", way, slow, colour=SKY),
    ]
    axes = Axis(way_label(settings), 0, way[-1]), Axis(time_label(settings), 0, top)
    lines = [
        tr("Turnout: every station takes the usual time."),
        tr("Place: none borne out."),
        tr("Hour: none borne out."),
    ]
    if learnt.delays.any():
        order = np.argsort(-np.abs(learnt.delays), kind="stable")[: np.count_nonzero(learnt.delays)]
        named = some_of(
            (f"{learning.station_names[at]} {number(learnt.delays[at], 2, signed=True)}" for at in order), 6
        )
        lines[0] = tr("Turnout, in minutes against the usual time, which a new station takes: {stations}.").format(
            stations=named
        )
    if learnt.model.local is not None:
        low, high = np.quantile(learnt.model.local.at(runs.xy.T[some]), [0.02, 0.98])
        text = tr("Place: a way counts for {low:.0%} to {high:.0%} of its length, whichever station it is from.")
        lines[1] = text.format(low=low, high=high)
    if learnt.model.hours is not None:
        text = tr("Hour: from {low:.0%} at {quick}:00 to {high:.0%} at {slow}:00. HOURS plans for a part of the day.")
        factors = np.exp(learnt.model.hours[0])
        lines[2] = text.format(low=factors.min(), quick=factors.argmin(), high=factors.max(), slow=factors.argmax())
    caption = tr(
        "Time against the way from the nearest station, whichever one came: that is all a plan knows of a call."
    )
    caption += " " + tr("Runs of a like way are aggregated, so that no single call can be told.")
    effects = Paragraph(tr("An effect of station, place or hour is kept only if it predicts unseen records better."))
    return [Chart(series, *axes, caption), effects, Bullets(lines)]


def records(learning: Learning, settings: TravelSettings) -> Content:
    parts = {
        "handling": tr("Call handling"),
        "turnout": tr("Turnout"),
        "travel": tr("Travel"),
        "response": tr("Response"),
        "busy": tr("Busy"),
    }
    whole = dict(learning.outcome.by_part("all"))[""]
    rows = [
        (parts[part], number(one.total), number(one.median, 2), number(one.percentile_90, 2))
        for part, one in whole.items()
    ]
    tables = [
        account_table(learning.fitted.account),
        TextTable(by_column((tr("Part"), tr("Times recorded"), tr("Median (minutes)"), tr("90th percentile")), rows)),
    ]
    for by, heading in (("station", tr("Station")), ("district", tr("District")), ("hour", tr("Hour"))):
        listing = []
        for name, known in learning.outcome.by_part(by):
            pairs = {part: f"{one.median:.1f} / {one.percentile_90:.1f}" for part, one in known.items()}
            count = number(known[settings.basis].total) if settings.basis in known else MISSING
            listing.append([name, count, *(pairs.get(part, MISSING) for part in whole)])
        if listing:
            headings = heading, tr("Incidents"), *(parts[part] for part in whole)
            tables.append(TextTable(by_column(headings, listing), first_rows=_FIRST_ROWS))
    return [tables, Note(tr("A pair is the median and the 90th percentile, in minutes."))]
