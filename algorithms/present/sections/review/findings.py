"""What a review finds, in plain sentences, and what its records cannot show."""

from __future__ import annotations

import numpy as np

from .....ant_siting.outcome.outcome import Attainment
from .....ant_siting.records.period import DAYS_IN_YEAR
from .....ant_siting.review.lateness import DISTANCE
from .....ant_siting.review.review import FEWEST_CALLS, Review
from .....ant_siting.review.targets import Awaited
from .....ant_siting.runtime import listed, number, percent, some_of, tr
from ....read.records.review import ReviewView
from ...habits import clock_time
from ...palette import cause_looks
from ..words import capital
from .words import month_names, which_calls, who, within

_MOST_WITHOUT_STATION = 0.1  # of the calls that were late by distance


def findings(view: ReviewView) -> list[str]:
    """The first is the headline."""
    review = view.review
    lead = review.lead
    if lead is None:
        return [tr("These records cannot show whether vehicles arrive within the standard."), period(view)]
    text = tr("That figure may mix calls or vehicles that the export tells apart, by {headings}.")
    unused = text.format(headings=listed([f"'{one}'" for one in view.unused.values()])) if view.unused else ""
    short = "" if review.awaited.is_first else tr("Calls at which fewer arrived do not count in that figure.")
    said = _headline(review, lead), short, blend(review), unused, _why(review), _gain(view), period(view)
    return list(filter(None, said))


def _headline(review: Review, lead: Attainment) -> str:
    standard, figures = lead.standard, lead.after
    words = {
        "who": who(Awaited.of(standard)),
        "count": number(figures.total),
        "calls": which_calls(review, standard.call_class, standard.zone),
        "share": percent(figures.share),
        "time": within(figures.mean if standard.is_mean else standard.minutes, standard.clock),
        "asked": clock_time(standard.minutes) if standard.is_mean else f"{100 * (standard.share or 0):.4g}%",
    }
    if figures.total < FEWEST_CALLS:
        return tr("Only {count} {calls} have a time for {who}, which is too few to judge by.").format(**words)
    said = tr("{who} reached {share} of {count} {calls} within {time}.")
    if (true := review.true_share(standard)) is not None:
        words["true"] = percent(true)
        said = tr("By a log in whole minutes, {who} reached {share} of {count} {calls} within {time}.")
        said += " " + tr("In true times that is about {true}.")
    if standard.is_mean:
        said = tr("On average, {who} reached {count} {calls} within {time}.")
    verdicts = {True: tr("That meets the standard of {asked}."), False: tr("That misses the standard of {asked}.")}
    return capital(said.format(**words)) + (
        "" if lead.met is None or blend(review) else " " + verdicts[lead.met].format(**words)
    )


def blend(review: Review) -> str:
    """What the leading figure mixes, of what the export tells apart and the user has not chosen. Empty if nothing."""
    lead = review.lead
    if lead is None:
        return ""
    classes, types = review.mixed(lead.standard)
    mixed = []
    if classes:
        mixed.append(tr("classes of call ({names})").format(names=some_of(classes, 4)))
    if types:
        mixed.append(tr("types of vehicle ({names})").format(names=some_of(types, 4)))
    text = tr("That figure mixes {mixed}. Judge by the table below, which gives them apart.")
    return text.format(mixed=listed(mixed)) if mixed else ""


def late_beyond(review: Review) -> str:
    """What makes a call late, such as "6:24 of the call"."""
    lateness = review.lateness
    if len(lateness.targets) == 1:
        return within(*lateness.targets[0])
    return tr("their own standard")


def _why(review: Review) -> str:
    counts = review.lateness.counts
    late = sum(counts)
    if late < FEWEST_CALLS:
        return ""
    shares = [
        f"{label.lower()} {count / late:.0%}"
        for count, (label, _) in sorted(zip(counts, cause_looks()), key=lambda pair: -pair[0])
        if count
    ]
    text = tr("{late} calls ({share}) were not reached within {target}.")
    if review.lead and review.lead.standard.clock == "travel" and review.lateness.clocks != {"travel"}:
        text = tr("Counting the time before travel too, {late} calls ({share}) were not reached within {target}.")
    share = percent(late / review.lateness.judged)
    said = text.format(late=number(late), share=share, target=late_beyond(review))
    caution = in_distance(review) or tr("Of these, only distance is a case for a new station.")
    return " ".join([said, tr("Why: {causes}.").format(causes=", ".join(shares)), caution])


def in_distance(review: Review) -> str:
    """What else passes for distance, since the records cannot tell it apart. Empty if nothing."""
    clocks = review.lateness.clocks
    hidden = []
    if clocks != {"travel"} and "travel" not in review.calls.clocks:
        hidden.append(
            tr("a wait before dispatch") if "call" in clocks and "handling" not in review.calls.clocks else ""
        )
        hidden.append(tr("slow turnout"))
    stations = review.calls.of_runs(review.awaited, review.calls.runs.station, 0)[review.lateness.cause == DISTANCE]
    if not review.awaited.is_first or np.count_nonzero(stations < 0) > _MOST_WITHOUT_STATION * len(stations):
        hidden.append(tr("a nearer vehicle's being away"))
    text = tr("These records cannot tell distance from {causes}, so its share is too high.")
    return text.format(causes=tr(" or ").join(filter(None, hidden))) if hidden else ""


def a_year(view: ReviewView, calls: float) -> float | None:
    """So many of the recorded calls, at their rate for a year. None if the period is not known."""
    days = len(view.records.runs.days)
    return float(f"{calls * DAYS_IN_YEAR / days:.2g}") if days else None


def _gain(view: ReviewView) -> str:
    review = view.review
    outcome = review.outcome(review.awaited.vehicle_type)
    parts = {
        "if_both": tr("dispatch and turnout"),
        "if_handling": tr("dispatch"),
        "if_turnout": tr("turnout"),
    }
    part = next((part for part in parts if part in outcome.parts), "")
    before, after = outcome.whole("as_recorded"), outcome.whole(part)
    more = (after.covered or 0) - (before.covered or 0)
    if before.total < FEWEST_CALLS or not more:
        return ""
    target = within(before.target, review.calls.total_clock) if before.target else tr("their target")
    text = tr(
        "Had {parts} always kept to the benchmarks, {after} of calls would have been reached within {target}, not "
        "{before}."
    )
    said = text.format(parts=parts[part], after=percent(after.share), before=percent(before.share), target=target)
    if yearly := a_year(view, more):
        said += " " + tr("That is about {count} more calls a year, with no new station.").format(count=number(yearly))
    if part != "if_turnout":
        said += " " + tr("Where calls wait for a free vehicle, it takes more vehicles and not quicker call-taking.")
    return said


def period(view: ReviewView) -> str:
    """The days recorded, in months: a day would date a call."""
    days = np.asarray(view.records.runs.days, np.int64)
    if not len(days):
        return ""
    ends = days[[0, -1]].astype("datetime64[D]").tolist()
    first, last = (f"{month_names()[day.month - 1]} {day.year}" for day in ends)
    when = (
        tr("in {month}").format(month=first)
        if first == last
        else tr("from {first} to {last}").format(first=first, last=last)
    )
    stretches = 1 + np.count_nonzero(np.diff(days) > 1)
    text = tr("The records cover {days:,} days in {stretches:,} stretches, {when}.")
    if stretches == 1:
        text = (
            tr("The records cover {days:,} days, {when}.")
            if len(days) > 1
            else tr("The records cover one day, {when}.")
        )
    return text.format(days=len(days), stretches=stretches, when=when)


def needs(clock: str) -> str:
    """What an export must have to show this clock."""
    return {
        "handling": tr("the stamps of the call and of the dispatch"),
        "turnout": tr("the stamps of the dispatch and of leaving, or a field of turnout times"),
        "travel": tr("the stamps of leaving and of arrival, or a field of travel or turnout times"),
        "alarm": tr("the stamps of the dispatch and of arrival"),
        "call": tr("the stamps of the call and of arrival"),
    }[clock]


def gaps(view: ReviewView) -> dict[str, str]:
    """What the records cannot show, and what it would take. Each is under the key of any output that it empties."""
    review = view.review
    runs = view.records.runs
    labels = {"handling": tr("Call handling"), "turnout": tr("Turnout"), "travel": tr("Travel")}
    text = tr("{part} is not known. It takes {fields}.")
    found = {
        clock: text.format(part=label, fields=needs(clock))
        for clock, label in labels.items()
        if clock not in review.calls.clocks
    }
    lacking = {
        "classes": (
            not runs.call_class.names,
            tr("Urgent and routine calls count together. It takes a field of classes to tell them apart."),
        ),
        "types": (
            not runs.kind.names,
            tr("Vehicles of all types count together. It takes a field of types to tell them apart."),
        ),
        "second": (
            not (review.calls.reached(Awaited(arrival=2)).row >= 0).any(),
            tr("The second vehicle and the full alarm take a row for each vehicle, with the incident's number."),
        ),
        "reliability": (
            not review.reliability.calls.any(),
            tr(
                "Reliability, and whether the nearest vehicle was away, take the station or the call sign of the "
                "vehicle that came. Long travel counts as distance."
            ),
        ),
        "OUTPUT_VEHICLES": (
            not len(view.vehicles.sign),
            tr("The vehicles and their utilisation take a field of call signs."),
        ),
        "busy": (
            len(view.vehicles.sign) and np.isnan(view.vehicles.busy).all(),
            tr("Utilisation takes the date, and the stamp at which a vehicle was free again."),
        ),
        "OUTPUT_CONCURRENCY": (
            not len(review.concurrency),
            tr("How often calls overlap takes the stamps of the call and of each vehicle's being free again."),
        ),
        "OUTPUT_LATE": (
            not review.lateness.judged,
            tr("Late calls take a standard for an arrival, on a clock that the records show."),
        ),
        "dates": (
            not len(runs.days),
            tr("Figures by year, month, weekday and hour take the date and time of each call."),
        ),
    }
    return found | {key: text for key, (lacks, text) in lacking.items() if lacks}
