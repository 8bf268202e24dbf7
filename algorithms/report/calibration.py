"""The report of a calibration."""

from __future__ import annotations

import numpy as np

from ...ant_siting.calibration.line import Line
from ...ant_siting.calibration.settings import Calibration, Fit
from ...ant_siting.runtime import number, percent, tr
from ..view.palette import BLUE, GREY, INK, VERMILION
from .charts import Axis, Series, chart, round_step
from .markup import Html, figure, finding, note, page, paragraph, section, table, warning_box

_IN_TIME = 1e-9


def findings(calibration: Calibration) -> list[str]:
    """The result in plain sentences, for the log too."""
    settings, fit, standard = calibration.settings, calibration.fit, calibration.standard
    if calibration.by_road:
        speed = tr("drives at {factor:.0%} of the roads' given speeds").format(factor=settings["speed_factor"])
    else:
        pace = settings["minutes_per_km"]
        speed = tr("takes {pace:.3f} minutes per straight km ({speed:.0f} km/h)").format(pace=pace, speed=60 / pace)
    model = tr("A vehicle leaves after {ready:.2f} minutes, loses {start:.2f} on starting and stopping, and {speed}.")
    sentences = [model.format(ready=settings["ready_minutes"], start=settings["start_minutes"], speed=speed)]
    if fit is None:
        if calibration.by_road:
            text = tr(
                "The farthest point of the routes, {far:.2f} minutes at the given speeds, takes {standard:g} minutes."
            )
        else:
            text = tr("The farthest point of the routes, {far:.3f} km from a station, then takes {standard:g} minutes.")
        return [*sentences, text.format(far=calibration.farthest, standard=standard)]
    text = tr(
        "Of {count:,} recorded runs, {observed} arrived within {standard:g} minutes of {basis}. "
        "The fit to their {aim} puts {modelled} of those places in time."
    )
    share = text.format(
        count=len(fit.minutes),
        standard=standard,
        basis=tr("response") if calibration.basis == "response" else tr("travel"),
        aim=_aim(fit),
        observed=percent(_share(fit.minutes, standard)),
        modelled=percent(_share(_modelled(fit, fit.line), standard)),
    )
    return [*sentences, share]


def calibration_report(calibration: Calibration, warnings: list[str], record: Html) -> str:
    fit = calibration.fit
    parts = [finding(*findings(calibration)), warning_box(warnings), _settings(calibration)]
    if fit is None:
        text = tr(
            "No recorded time went into this. It assumes that the standard is only just met at the farthest point "
            "(Liu 2004); if it is met with time to spare, vehicles are quicker than this says."
        )
        parts.append(paragraph(text))
    else:
        parts += [_scatter(calibration, fit), _in_time(calibration, fit), _stations(calibration, fit)]
    return page(tr("Calibration of response times"), parts, record)


def _aim(fit: Fit) -> str:
    return tr("median") if fit.quantile == 0.5 else tr("90th percentile")


def _modelled(fit: Fit, line: Line) -> np.ndarray:
    return line.minutes(fit.journeys.way, fit.journeys.legs)


def _share(minutes: np.ndarray, limit: float) -> float:
    return float(np.mean(minutes <= limit + _IN_TIME))


def _time_label(calibration: Calibration) -> str:
    return tr("Response time (minutes)") if calibration.basis == "response" else tr("Travel time (minutes)")


def _settings(calibration: Calibration) -> Html | None:
    meanings = {
        "READY_MINUTES": tr("From the alarm until the vehicle leaves"),
        "START_MINUTES": tr("The fixed part of every trip, which counts as travel"),
        "MINUTES_PER_KM": tr("To and from the road, as given") if calibration.by_road else tr("Per straight km"),
        "SPEED_FACTOR": tr("On all road speeds") if calibration.by_road else tr("Not used without roads"),
    }
    rows = [(key.upper(), meanings[key.upper()], number(value, 3)) for key, value in calibration.settings.items()]
    return section(
        tr("Settings to use"),
        table((tr("Parameter"), tr("Meaning"), tr("Value")), rows, text_columns=2),
        note(
            tr("Use them together, with the same roads and speeds.")
            if calibration.by_road
            else tr("Use them together, and without roads. For travel on roads, calibrate again with NETWORK.")
        ),
    )


def _scatter(calibration: Calibration, fit: Fit) -> Html | None:
    way, minutes = fit.journeys.way, fit.minutes - fit.journeys.legs
    ends = np.array([0, way.max()])
    top = 1.15 * max(np.quantile(minutes, 0.98), fit.line.minutes(ends)[1])
    groups = np.array_split(np.argsort(way), int(np.clip(len(way) // 30, 1, 10)))
    steps = np.array([(np.median(way[rows]), np.quantile(minutes[rows], fit.quantile)) for rows in groups])
    shown = minutes <= top
    series = [
        Series(tr("A recorded run"), way[shown], minutes[shown], "points", GREY, size=1.8, opacity=0.35),
        Series(tr("Before calibration"), ends, fit.given.minutes(ends), colour=VERMILION, dashed=True),
        Series(tr("Fit"), ends, fit.line.minutes(ends), colour=BLUE),
        Series(
            tr("Recorded {aim}, by distance").format(aim=_aim(fit)), steps[:, 0], steps[:, 1], "points", INK, size=4
        ),
    ]
    across = tr("Minutes along roads at their given speeds") if calibration.by_road else tr("Straight distance (km)")
    caption = [
        tr("Where the black dots follow the blue line, a straight line suits the records."),
        tr("Distance explains about {share:.0%} of the variation (rank correlation {correlation:.2f}).").format(
            share=max(fit.correlation, 0) ** 2, correlation=fit.correlation
        ),
    ]
    if calibration.by_road:
        caption.append(tr("Times are without the legs to and from the road."))
    if not shown.all():
        caption.append(tr("{count:,} slower run(s) lie above the chart.").format(count=np.count_nonzero(~shown)))
    picture = chart(series, Axis(across, 0), Axis(_time_label(calibration), 0, top), height=340)
    return section(tr("The fit"), figure(picture, " ".join(caption)))


def _in_time(calibration: Calibration, fit: Fit) -> Html | None:
    labels = tr("Recorded"), tr("Modelled"), tr("Before calibration")
    times = fit.minutes, _modelled(fit, fit.line), _modelled(fit, fit.given)
    longest = max(1.1 * calibration.standard, *(np.quantile(each, 0.98) for each in times))
    along = np.linspace(0, longest, 200)
    series = [
        Series(label, along, [100 * _share(each, limit) for limit in along], colour=colour, dashed=colour == VERMILION)
        for label, each, colour in zip(labels, times, (INK, BLUE, VERMILION))
    ]
    x_axis = Axis(_time_label(calibration), 0, longest, rules=[(calibration.standard, tr("standard"))])
    step = round_step(longest / 12, whole=True)
    limits = sorted({*np.arange(step, longest, step).tolist(), calibration.standard})
    rows = [(f"{limit:g}", *(percent(_share(each, limit)) for each in times)) for limit in limits]
    if fit.quantile == 0.5:
        caption = tr(
            "The model gives each place its typical time, and half the runs there are slower. So it overstates the "
            "share within a generous target. To plan for a standard of 90%, fit to p90."
        )
    else:
        caption = tr(
            "The model gives each place the time that 9 runs in 10 keep. So it counts only the places where the "
            "standard is met that reliably, which is fewer than the runs that arrive in time."
        )
    return section(
        tr("Share in time, recorded and modelled"),
        figure(chart(series, x_axis, Axis(tr("Incidents reached (%)"), 0, 100)), caption),
        table((tr("Within minutes"), *labels), rows, marked=[limits.index(calibration.standard)]),
    )


def _stations(calibration: Calibration, fit: Fit) -> Html | None:
    modelled, rows = _modelled(fit, fit.line), []
    for station in np.unique(fit.journeys.station):
        runs = fit.journeys.station == station
        late = float(np.quantile(fit.minutes[runs] - modelled[runs], fit.quantile))
        recorded, in_time = (
            np.quantile(fit.minutes[runs], fit.quantile),
            _share(fit.minutes[runs], calibration.standard),
        )
        cells = number(runs.sum()), percent(in_time), number(recorded, 1), number(late, 1, signed=True)
        rows.append((-late, fit.station_names[station], *cells))
    headings = (
        tr("Station"),
        tr("Runs"),
        tr("Within {standard:g} minutes").format(standard=calibration.standard),
        tr("Recorded {aim} (minutes)").format(aim=_aim(fit)),
        tr("Slower than modelled (minutes)"),
    )
    return section(
        tr("By station"),
        note(tr("A station that is much slower than modelled may be misplaced on the map, or have slow streets.")),
        table(headings, [row[1:] for row in sorted(rows)]),
    )
