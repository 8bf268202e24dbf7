"""Ranked options in the user's own names: what each one is, costs and gains, and which is recommended."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...ant_siting.inventory.vehicle_lists import shift_text
from ...ant_siting.model import Plan, Price
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.outcome.gains import Gain
from ...ant_siting.runtime import listed, number, percent, tr
from ...ant_siting.scoring import Scorer
from ...ant_siting.studies.options import changes as kinds
from ...ant_siting.studies.options.changes import PACKAGE, Change
from ...ant_siting.studies.options.ranking import Option, Ranking
from ..read.study import Proposal, Study
from .naming import site_name
from .outcome_view import OutcomeView
from .plan_view import PlanView, as_numbered
from .sections.steps import at_place, withdrawing
from .sections.words import as_station


class Part(NamedTuple):
    """One change in words that may be published. What it does not have is empty."""

    kind: str
    stations: list[str]  # those that it is about, with the one that gets vehicles last
    place: str  # of a new building
    vehicle: str  # the type
    hours: str
    title: str


@dataclass(frozen=True, eq=False)
class OptionView:
    """`judged` gives its figures. That is `modelled`, unless it `is_simulated`."""

    name: str
    option: Option
    parts: list[Part]
    modelled: PlanView
    judged: PlanView

    @property
    def kind(self) -> str:
        return self.option.kind

    @property
    def rank(self) -> int | None:
        return self.option.rank

    @property
    def title(self) -> str:
        return "; ".join(part.title for part in self.parts)

    @property
    def price(self) -> Price | None:
        return self.option.price

    @property
    def gain(self) -> Gain:
        return self.option.gain

    @property
    def gains(self) -> Mapping[str, Gain]:
        return self.option.gains

    @property
    def harmed(self) -> list[str]:
        return self.option.harmed

    @property
    def cost_gain(self) -> float | None:
        """None unless it has a price and gains."""
        return self.price.per(self.gain.value) if self.price and self.gain.value > 0 else None

    @property
    def is_simulated(self) -> bool:
        return self.option.simulated is not None


class OptionsView:
    """`study` has all the candidates, and `busy` is the simulation's study, if there was one.

    `unsimulated` says why there was none.
    """

    def __init__(
        self,
        study: Study,
        ranking: Ranking,
        minutes: Sequence[float],
        *,
        is_yearly: bool,
        busy: Study | None = None,
        unsimulated: str = "",
    ) -> None:
        self.ranking = ranking
        self.is_yearly = is_yearly
        self.budget = ranking.budget
        self.is_priced = ranking.costs is not None
        self._unsimulated = unsimulated
        named = dict(zip(_names(ranking.options), ranking.options))
        every = ({PACKAGE: ranking.package} if ranking.package else {}) | named
        plans = {name: Proposal(one.plan) for name, one in every.items()}
        candidates = study.candidates and study.candidates.take(ranking.places)
        self.study = replace(study, problem=ranking.problem, candidates=candidates, costs=ranking.costs, plans=plans)
        self.busy = None
        if busy is not None and ranking.judge is not None:
            self.busy = replace(busy, problem=ranking.judge.problem, candidates=candidates, costs=ranking.costs)
        self.every = {name: self._view(name, one) for name, one in every.items()}
        self.options = [self.every[name] for name in named]
        self.package = self.every.get(PACKAGE)
        self.recommended = next((one for one in self.every.values() if one.option is ranking.recommended), None)
        views = {name: one.modelled for name, one in self.every.items()}
        views = views or {"": as_numbered(self.study, Appraisal(Scorer(ranking.problem, study.job), plan=Plan()))}
        self.outcome = OutcomeView(views, minutes, self.recommended.name if self.recommended else next(iter(views)))

    def _view(self, name: str, option: Option) -> OptionView:
        judged = modelled = as_numbered(self.study, option.modelled)
        if option.simulated is not None and self.busy is not None:
            judged = replace(as_numbered(self.busy, option.simulated), given=option.plan)
        standards = self.ranking.standards
        parts = [_part(self.study, one, one.unjudged(self.study.problem, standards)) for one in option.changes]
        return OptionView(name, option, parts, modelled, judged)

    def option_of(self, plan: PlanView) -> OptionView | None:
        """The one that this is the modelled view of."""
        return next((one for one in self.every.values() if one.modelled is plan), None)

    @property
    def savings(self) -> list[OptionView]:
        return [one for one in self.options if one.option.cost < 0]

    @property
    def spending(self) -> list[OptionView]:
        """Without costs, all of them."""
        return [one for one in self.options if not one.option.cost < 0]

    @property
    def unit(self) -> str:
        """Of the gains."""
        first = self.ranking.standards[0]
        if not first.is_share:
            return tr("minutes") if self.study.problem.travel.unit == "min" else self.study.problem.travel.unit
        if first.goal == "survival":
            return tr("survivors")
        return tr("calls") if self.is_yearly or first.demand.is_sample else first.demand.unit

    @property
    def gain_means(self) -> str:
        """One sentence."""
        first, *others = self.ranking.standards
        unit = tr("{unit} a year").format(unit=self.unit) if self.is_yearly else self.unit
        text = tr("A gain is the {unit} newly in time, less those no longer in time.")
        if not first.is_share:
            text = tr("A gain is the {unit} saved, summed over all the calls or residents.")
        elif first.goal == "survival":
            text = tr("A gain is the added {unit} that can be expected.")
        elif others:
            text = tr(
                "A gain is the {unit} newly in time, less those no longer in time, added up over the standards: "
                "one that newly meets two standards counts twice."
            )
        return text.format(unit=unit)

    @property
    def doubt(self) -> str:
        """Why only additions are recommended, and the remedy. Empty where the records bear the model out."""
        if not self.ranking.doubt:
            return ""
        text = tr("So it hides losses, and no closure, merger or move is recommended.")
        remedy = tr("To have those weighed, calibrate the times on these records and give CALIBRATION.")
        if self.study.travel and self.study.travel.calibration:
            remedy = tr("To have those weighed, calibrate on these very records, or leave that standard out.")
        return f"{self.ranking.doubt} {text} {remedy}"

    @property
    def _package_rules(self) -> list[str]:
        rules = [
            tr(
                "The package lowers no standard, closes no station with a vehicle that no standard counts, and leaves "
                "at most three stations fewer, or 5%."
            )
        ]
        text = tr(
            "Each of its changes adds more than the luck of the past calls could, and so does what a saving pays for. "
            "Money may therefore be left over."
        )
        return rules + [text] * any(one.demand.is_sample for one in self.ranking.standards)

    @property
    def notes(self) -> list[str]:
        """How options were scored, and what could not be tried."""
        judge = self.ranking.judge
        notes = []
        if judge is None:
            text = tr(
                "Every vehicle is taken to be at its station, so a second vehicle gains only where a standard awaits "
                "several, and one for the busiest hours was not tried."
            )
            notes.append(f"{text} {self._unsimulated}".strip())
        elif judge.decides_all:
            text = tr("Vehicles are busy for {load} of their time, and every option was simulated.")
            notes.append(text.format(load=percent(judge.load)))
        else:
            text = tr(
                "Vehicles are busy for {load} of their time. Options about a station's second vehicle or a part-time "
                "one were simulated, against a simulation of today. The others were scored by the model of times."
            )
            notes.append(text.format(load=percent(judge.load)))
        if judge is not None and judge.shortened:
            text = tr("With so many calls, each simulated run is {days} days long.")
            notes.append(text.format(days=judge.shortened))
        if judge is not None and not judge.shift:
            notes.append(tr("No hours are known to be busier than others, so no part-time vehicle was tried."))
        if not len(self.ranking.problem.candidates):
            notes.append(tr("No site was offered, so no new building was tried."))
        if len(self.ranking.problem.existing) > kinds.AROUND and self.study.frame is not None:
            text = tr("Two stations merge only at a site that has both among its {count} nearest.")
            notes.append(text.format(count=kinds.AROUND))
        if any(one.row and one.row.is_mean for one in self.outcome.leader.plan.with_demand):
            notes.append(tr("A standard for the mean counts the calls within its minutes."))
        if self.budget is not None:
            notes += self._package_rules
        if self.budget is not None and self.package is None:
            notes.append(tr("Nothing within the budget gains without harming a standard."))
        return notes

    def gain_in_words(self, option: OptionView) -> str:
        """Such as "+120 ± 40 calls a year"."""
        gain = option.gain
        decimals = 0 if abs(gain.value) >= 10 else 1
        margin = "" if math.isnan(gain.margin) else f" ± {number(gain.margin, decimals)}"
        unit = tr("{unit} a year").format(unit=self.unit) if self.is_yearly else self.unit
        return f"{number(gain.value, decimals, signed=True)}{margin} {unit}"

    @property
    def said(self) -> list[str]:
        """For the log."""
        lines = [*self.notes, self.gain_means]
        for one in [*self.options, *filter(None, [self.package])]:
            figures = [self.gain_in_words(one)]
            if one.price:
                figures.append(tr("{cost} a year").format(cost=number(one.price.cost_year, 0)))
            if one.harmed:
                figures.append(tr("it lowers {names}").format(names=listed(one.harmed)))
            lines.append(f"{one.name}: {one.title}: {', '.join(figures)}.")
        if self.recommended is None:
            return [*lines, tr("No option clearly gains without harming a standard. Keep things as they are.")]
        return [*lines, tr("Recommended: {name}.").format(name=self.recommended.name)]


def _names(options: Sequence[Option]) -> list[str]:
    """Such as "Build 2" and "Add ladder 1"."""
    words = tr("Build,Move,Close,Merge,Add {type},Move {type},Peak {type}").split(",")
    stems = [words[kinds.KINDS.index(one.kind)].format(type=_type_of(one.changes[0])) for one in options]
    seen = Counter[str]()
    names = []
    for stem in stems:
        seen[stem] += 1
        names.append(f"{stem} {seen[stem]}")
    return names


def _type_of(change: Change) -> str:
    return "" if change.vehicle is None else change.vehicle.kind or tr("vehicle")


def _shift_words(hours: str) -> tuple[str, str, str]:
    """The days, start and end of a shift such as "7-19" or "Mon 22-6, Fri-Sun 22-6"."""
    entries = [entry.rpartition(" ") for entry in hours.split(", ")]
    days = ", ".join(filter(None, (entry[0] for entry in entries)))
    start, _, end = entries[0][2].partition("-")
    return days or tr("daily"), f"{start}:00", f"{end}:00"


def _part(study: Study, change: Change, unjudged: list[str]) -> Part:
    own = (study.stations.names[at] for at in (*change.sources, change.station) if at >= 0)
    stations = list(map(as_station, own))
    place = site_name(study, change.place) if change.place >= 0 else ""
    hours = shift_text(change.vehicle.on_duty) if change.vehicle else ""
    texts = {
        kinds.BUILD: tr("Build a station {at}"),
        kinds.MOVE: tr("Move {first} to a site {at}"),
        kinds.CLOSE: tr("Close {first}{withdrawn}"),
        kinds.MERGE: tr("Merge {first} and {last} in a new station {at}"),
        kinds.ADD_VEHICLE: tr("Add one {vehicle} at {last}"),
        kinds.MOVE_VEHICLE: tr("Move one {vehicle} from {first} to {last}"),
        kinds.PEAK_VEHICLE: tr("Add one {vehicle} at {last}, {days} from {start} to {end}"),
    }
    if change.place < 0:
        texts[kinds.MERGE] = tr("Merge {first} into {last}, with its vehicles")
    if len({entry.rpartition(" ")[2] for entry in hours.split(", ")}) > 1:  # it runs on from day to day
        texts[kinds.PEAK_VEHICLE] = tr("Add one {vehicle} at {last}, for the hours {hours}")
    if unjudged:
        texts[kinds.CLOSE] = tr("Close {first}{withdrawn}. No standard counts the loss of its {unjudged}")
    days, start, end = _shift_words(hours)
    first, last = (stations[0], stations[-1]) if stations else ("", "")
    words = {
        "first": first,
        "last": last,
        "at": at_place(place),
        "vehicle": _type_of(change),
        "hours": hours,
        "days": days,
        "start": start,
        "end": end,
    }
    if change.kind == kinds.CLOSE:
        words["withdrawn"] = withdrawing(study.problem.staffing.held(study.problem.today[change.sources[0]]))
    words["unjudged"] = listed([kind or tr("vehicle") for kind in unjudged])
    return Part(change.kind, stations, place, words["vehicle"], hours, texts[change.kind].format(**words))
