"""A review's figures and subjects in words."""

from __future__ import annotations

from .....ant_siting.model import Standard
from .....ant_siting.outcome.figures import Figures
from .....ant_siting.review.review import FEWEST_CALLS, Review
from .....ant_siting.review.targets import Awaited
from .....ant_siting.runtime import MISSING, number, percent, tr
from ...habits import clock_time
from ..words import capital


def unless_few(figures: Figures, text: str) -> str:
    """The `text`, if there are enough calls behind it."""
    return text if figures.total >= FEWEST_CALLS else tr("too few") if figures.total else MISSING


def ninetieth(figures: Figures) -> str:
    return unless_few(figures, clock_time(figures.percentile_90))


def share_in_time(figures: Figures) -> str:
    return unless_few(figures, percent(figures.share))


def with_count(figures: Figures) -> str:
    """The 90th percentile, and the calls that it is of."""
    return f"{ninetieth(figures)} ({number(figures.total)})" if figures.total else MISSING


def who(awaited: Awaited) -> str:
    """Such as "the first engine"."""
    kind = awaited.vehicle_type or tr("vehicle")
    if awaited.people:
        text = tr("{count} people ({kind} only)") if awaited.vehicle_type else tr("{count} people")
        return text.format(count=awaited.people, kind=kind)
    texts = {1: tr("the first {kind}"), 2: tr("the second {kind}")}
    return texts.get(awaited.arrival, tr("{kind} number {count}")).format(kind=kind, count=awaited.arrival)


def which_calls(review: Review, call_class: str = "", zone: str = "") -> str:
    """Such as "calls of class 3 in Town"."""
    classes = call_class or review.calls.classes
    calls = tr("calls of class {name}").format(name=classes) if classes else tr("calls")
    return tr("{calls} in {zone}").format(calls=calls, zone=zone) if zone else calls


def within(minutes: float | None, clock: str) -> str:
    """Such as "4:00 of travel"."""
    texts = {
        "handling": tr("{time} of call handling"),
        "turnout": tr("{time} of turnout"),
        "travel": tr("{time} of travel"),
        "alarm": tr("{time} of the alarm"),
        "call": tr("{time} of the call"),
    }
    return texts.get(clock, "{time}").format(time=clock_time(minutes))


def asks(standard: Standard) -> str:
    """What a standard asks for, in few words."""
    time = within(standard.minutes, standard.clock)
    share = tr("{who}: {time}, for {share:.4g}%") if standard.share else tr("{who}: {time}")
    text = tr("{who}: {time}, on average") if standard.is_mean else share
    parts = [text.format(who=who(Awaited.of(standard)), time=time, share=100 * (standard.share or 0))]
    parts += [tr("class {name}").format(name=standard.call_class)] * bool(standard.call_class)
    return ", ".join(filter(None, [*parts, standard.zone]))


def month_names() -> list[str]:
    return tr("January,February,March,April,May,June,July,August,September,October,November,December").split(",")


def title_of(review: Review, call_class: str, vehicle_type: str) -> str:
    """Such as "Calls of class 3: the first engine"."""
    calls = which_calls(review, call_class) if call_class or review.calls.classes else tr("all calls")
    return capital(f"{calls}: {who(Awaited(vehicle_type))}")


def total_label(review: Review) -> str:
    return tr("Total from the call") if review.calls.total_clock == "call" else tr("Total from the alarm")
