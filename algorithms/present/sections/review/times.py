"""The tables of times: against the standards, as an accreditation sets them out, and by place and time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .....ant_siting.model import Standard
from .....ant_siting.outcome.figures import UNKNOWN, Figures
from .....ant_siting.outcome.groups import WHOLE, Group
from .....ant_siting.outcome.outcome import Attainment
from .....ant_siting.parsing import as_list
from .....ant_siting.review.calls import WEEKDAYS
from .....ant_siting.review.review import FEWEST_CALLS, USUAL_FULL_ALARM, Review, Subject, part_of
from .....ant_siting.review.targets import Awaited
from .....ant_siting.runtime import MISSING, folded, listed, number, percent, tr
from ...document import Axis, Chart, Content, Heading, Note, Paragraph, Section, Series, TextTable, by_column, section
from ...habits import clock_time
from ...palette import SERIES
from ..words import capital
from .words import (
    asks,
    month_names,
    ninetieth,
    share_in_time,
    title_of,
    total_label,
    unless_few,
    who,
    with_count,
)

_MOST_SUBJECTS = 10
_SUBJECTS_ON_FIRST_PAGE = 6
_MOST_YEARS = 5
_MOST_ZONES = 8  # in a baseline table; all are in the table by zone
_FIRST_ROWS = 12


def scorecard(review: Review) -> TextTable:
    """Each standard's pass or fail. The failures stand out."""
    rows = [
        (
            *(row.standard.name, capital(asks(row.standard)), number(row.after.total), ninetieth(row.after)),
            unless_few(row.after, clock_time(row.after.mean)) if row.standard.is_mean else "",
            *(share_in_time(row.after), _in_true_times(review, row), _verdict(review, row)),
        )
        for row in review.scorecard
    ]
    headings = (
        tr("Standard"),
        tr("Asks for"),
        tr("Calls"),
        tr("9 in 10 within"),
        tr("Mean"),
        tr("In time"),
        tr("In true times, about"),
        tr("Result"),
    )
    failed = [at for at, row in enumerate(review.scorecard) if row.met is False and row.after.total >= FEWEST_CALLS]
    return TextTable(by_column(headings, rows), text_columns=2, marked=failed, slot="figures_table")


def _in_true_times(review: Review, row: Attainment) -> str:
    true = review.true_share(row.standard)
    return "" if true is None else percent(true)


def _verdict(review: Review, row: Attainment) -> str:
    if row.standard.clock not in review.calls.clocks:
        return tr("Not recorded")
    if row.after.total < FEWEST_CALLS:
        return tr("Too few calls") if row.after.total else tr("No calls")
    if any(review.mixed(row.standard)):
        return {True: tr("Met as a mix"), False: tr("NOT met as a mix"), None: tr("A mix")}[row.met]
    return {True: tr("Met"), False: tr("NOT met"), None: MISSING}[row.met]


def _first_parts(review: Review) -> dict[str, str]:
    return {
        "handling": tr("Call handling"),
        "turnout": tr("Turnout"),
        "travel": tr("Travel"),
        "response": total_label(review),
    }


def _pair(figures: Figures) -> str:
    """The 90th percentile, and the share in time if there is a target."""
    if figures.share is None or figures.total < FEWEST_CALLS:
        return ninetieth(figures)
    return f"{ninetieth(figures)} · {percent(figures.share)}"


def _pairs_note() -> Note:
    text = tr(
        "Each pair is the time that 9 calls in 10 kept, and the share within the target. Under {fewest} calls are too "
        "few."
    )
    return Note(text.format(fewest=FEWEST_CALLS))


def apart(review: Review) -> Content:
    """The commonest classes and types side by side. None if there is only one."""
    if len(review.subjects) < 2:
        return None
    shown = review.subjects[:_SUBJECTS_ON_FIRST_PAGE]
    columns = [(tr("By class and type"), [title_of(review, one.call_class, one.vehicle_type) for one in shown])]
    columns.append((tr("Calls"), [number(one.reached) for one in shown]))
    for part, label in _first_parts(review).items():
        figures = [review.outcome(one.vehicle_type).whole(part, one.group) for one in shown]
        columns += [(label, list(map(_pair, figures)))] * any(one.total for one in figures)
    return [TextTable(columns, slot="notes_table"), _pairs_note()]


def _is_about(standard: Standard, subject: Subject) -> bool:
    classes = map(folded, as_list(standard.call_class) or [subject.call_class])
    return standard.vehicle_type == subject.vehicle_type and folded(subject.call_class) in classes


def baseline_section(review: Review, *, brief: bool = False) -> Section:
    """For each class and type, each part's 90th percentile by zone and year, beside its target.

    A `brief` one has only those that a standard is about.
    """
    judged = [one for one in review.subjects if brief and any(_is_about(row, one) for row in review.standards)]
    subjects = (judged or review.subjects[: 1 if brief else None])[:_MOST_SUBJECTS]
    subjects = [one for one in subjects if one.reached >= FEWEST_CALLS] or subjects[:1]
    classes = list(dict.fromkeys(one.call_class for one in subjects))
    tables: list[Content] = []
    for call_class in classes:
        for at, subject in enumerate(one for one in subjects if one.call_class == call_class):
            tables += [
                Heading(title_of(review, subject.call_class, subject.vehicle_type)),
                _baseline(review, subject, with_full_alarm=not at),
            ]
    text = tr(
        "The baseline is the time, in minutes and seconds, that 9 calls in 10 kept. The number of calls is in "
        "brackets, and under {fewest} are too few. The benchmark is the target. A marked row is over it."
    )
    notes = [_on_full_alarm(review)] if "full_response" in review.outcome(review.vehicle_type).parts else []
    if not brief and (left := len(review.subjects) - len(subjects)):
        notes.append(
            tr("{count:,} rarer pair(s) of class and type are only in the table of the records' figures.").format(
                count=left
            )
        )
    return section(
        tr("Baseline and benchmark"),
        Paragraph(text.format(fewest=FEWEST_CALLS)),
        tables,
        Note(" ".join(notes)),
        slot="notes",
    )


def _on_full_alarm(review: Review) -> str:
    asked = dict.fromkeys(who(Awaited.of(standard)) for standard in review.full_alarms)
    usual = who(USUAL_FULL_ALARM)
    text = tr(
        "The full alarm is the most that a standard asks for the call ({asked}), or else {usual} on any vehicles."
    )
    said = text.format(asked=listed(list(asked)), usual=usual)
    if set(asked) <= {usual}:
        said = tr("The full alarm is {usual}, on any vehicles.").format(usual=usual)
    return said + " " + tr("It and the second vehicle count only the calls at which so many arrived.")


def _baseline(review: Review, subject: Subject, *, with_full_alarm: bool) -> TextTable:
    outcome = review.outcome(subject.vehicle_type)
    labels = {"handling": tr("Call handling"), "turnout": tr("Turnout")}
    arrivals = {"": tr("first vehicle"), "second_": tr("second vehicle")} | (
        {"full_": tr("full alarm")} if with_full_alarm else {}
    )
    for part, label in (("travel", tr("Travel")), ("response", total_label(review))):
        labels |= {start + part: f"{label}, {arrival}" for start, arrival in arrivals.items()}
    zones = review.groups("zone")
    zones = [WHOLE, *zones] if len(zones) <= _MOST_ZONES else [WHOLE]
    years = review.groups("year")[-_MOST_YEARS:]
    cells = {zone.name: [_common(review, subject.group, zone, year) for year in (WHOLE, *years)] for zone in zones}
    rows: list[list[str]] = []
    missed = []
    for part, label in labels.items():
        for zone, groups in cells.items():
            whole, *by_year = (outcome.whole(part, group) for group in groups)
            if not whole.total or (zone and whole.total < FEWEST_CALLS):
                continue
            if whole.total >= FEWEST_CALLS and (whole.percentile_90 or 0) > (whole.target or np.inf) + 1 / 120:
                missed.append(len(rows))
            place = [zone or tr("All")] * (len(cells) > 1)
            figures = (
                *map(with_count, (*by_year, whole)),
                clock_time(whole.target),
                share_in_time(whole) if whole.share is not None else MISSING,
            )
            rows.append(["" if zone else label, *place, *figures])
    places = [tr("Zone")] * (len(cells) > 1)
    headings = [
        tr("90th percentile"),
        *places,
        *(year.name for year in years),
        tr("All together"),
        tr("Target"),
        tr("In time"),
    ]
    return TextTable(by_column(headings, rows), text_columns=1 + len(places), marked=missed)


def _common(review: Review, *groups: Group) -> Group:
    """The calls that are in all of them."""
    parts = [group for group in groups if group is not WHOLE]
    if len(parts) < 2:
        return parts[0] if parts else WHOLE
    held = np.zeros(len(review.calls), np.int8)
    for group in parts:
        held[group.rows] += 1
    return parts[-1]._replace(rows=np.flatnonzero(held == len(parts)))


def places_section(review: Review) -> Section:
    """The first vehicle's times by station, zone and district."""
    headings = {"station": tr("Station that came first"), "zone": tr("Zone"), "district": tr("District")}
    return section(tr("By place"), _breakdowns(review, headings), slot="notes")


def calendar_section(review: Review) -> Section:
    """The first vehicle's times by year, month, weekday and hour."""
    headings = {"year": tr("Year"), "month": tr("Month"), "weekday": tr("Weekday"), "hour": tr("Hour")}
    return section(tr("By time"), _breakdowns(review, headings), slot="notes")


def _breakdowns(review: Review, headings: dict[str, str]) -> Iterator[Content]:
    """Of the leading standard's class and type."""
    standard = review.lead.standard if review.lead else None
    kind, call_class = review.awaited.vehicle_type, standard.call_class if standard else ""
    outcome = review.outcome(kind, call_class) if call_class else review.outcome(kind)
    parts = {part: label for part, label in _first_parts(review).items() if part in outcome.parts}
    if standard and not review.awaited.is_first:
        parts[part_of(standard)] = standard.name
    words = {
        "weekday": dict(zip(WEEKDAYS, tr("Monday,Tuesday,Wednesday,Thursday,Friday,Saturday,Sunday").split(","))),
        "month": {f"{month:02}": name for month, name in enumerate(month_names(), 1)},
    }
    tables: list[Content] = []
    for by, heading in headings.items():
        groups = [(name, max(one.total for one in known.values()), known) for name, known in outcome.by_part(by, parts)]
        # The name of a small district would say where its few calls were.
        shown = [group for group in groups if group[1] >= FEWEST_CALLS or by not in ("zone", "district")]
        names = words.get(by, {})
        rows = [
            [names.get(name, name), number(count), *(_pair(known.get(part, UNKNOWN)) for part in parts)]
            for name, count, known in shown
        ]
        if by == "hour" and rows:
            tables.append(_by_hour(shown, _first_parts(review)))
        if rows:
            first_rows = _FIRST_ROWS if len(rows) > 24 else None
            tables.append(TextTable(by_column([heading, tr("Calls"), *parts.values()], rows), first_rows=first_rows))
        if by == "station" and (review.calls.of_runs(Awaited(kind), review.calls.runs.station, 0) < 0).any():
            text = tr(
                "A vehicle with no station counts for the nearest. One from a station that is not on the map is in no "
                "row."
            )
            tables.append(Note(text))
        if left := len(groups) - len(shown):
            tables.append(
                Note(
                    tr("{heading}: {count:,} more have too few calls to be named.").format(heading=heading, count=left)
                )
            )
    if tables:
        yield [Paragraph(f"{title_of(review, call_class, kind)}. {_pairs_note().text}"), tables]


def _by_hour(hours: list[tuple[str, float, dict[str, Figures]]], labels: dict[str, str]) -> Chart | None:
    series = []
    for colour, (part, label) in zip(SERIES, labels.items()):
        points = [
            (int(name), one.percentile_90)
            for name, _, known in hours
            if (one := known.get(part, UNKNOWN)).total >= FEWEST_CALLS
        ]
        if len(points) > 1:
            x, y = np.array(points).T
            series.append(Series(label, x, y, "line+points", colour, radius=2))
    axes = Axis(tr("Hour of the day"), 0, 23, whole=True), Axis(tr("9 in 10 within (minutes)"), 0)
    return Chart(series, *axes) if series else None
