"""Several plans in one table, and who gains and loses by each."""

from __future__ import annotations

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome.outcome import Cell
from ....ant_siting.runtime import MISSING, amount, listed, number, percent, some_of, tr
from .. import OutcomeView, PlanView
from ..document import Note, Section, TextTable, by_column, section
from ..outcome_view import Ranking
from .words import credited, subject, title, with_unit

_MOST_NAMED = 3  # districts


def side_by_side(view: OutcomeView) -> Section:
    """Empty for a lone plan without a name."""
    if not view.best:
        return section("")
    said = [[name, *both] for name in view.plans if (both := _who_gains(view, name))]
    who = by_column([tr("Plan"), tr("Who gains"), tr("Who loses")], said)
    return section(
        tr("The plans side by side"),
        _table(view),
        Note(_on_comparison(view.leader, view.whole(view.best)), "plans_note"),
        TextTable(who, text_columns=3, slot="gains_table") if said else None,
        slot="plans",
    )


def _table(view: OutcomeView) -> TextTable:
    """Today comes first."""
    best = view.leader
    plans = view.plans.values()
    columns = [(tr("Plan"), [tr("Today"), *view.plans]), (tr("Changes"), [MISSING, *map(changes, plans)])]
    if {best.vehicles(today=True) - len(view.study.problem.today)} != set(map(_spare_vehicles, plans)):
        columns.append((tr("Vehicles"), [str(best.vehicles(today=True)), *(str(one.vehicles()) for one in plans)]))
    for at, (objective, row) in enumerate(zip(view.study.problem.objectives, best.appraisal.score.objectives)):
        values = [row.before, *(one.appraisal.score.objectives[at].after for one in plans)]
        shown = [percent((value or 0.0) / row.total) if row.total else number(value) for value in values]
        columns.append((with_unit(title(objective), credited(objective).lower() if row.total else row.unit), shown))
    amounts = [_amounts(view.whole(name)) for name in view.plans]
    columns += [(heading, [MISSING, *(number(one[heading]) for one in amounts)]) for heading in amounts[0]]
    columns.append(("λ", [MISSING, *(f"{one.appraisal.score.value:.3f}" for one in plans)]))
    return TextTable(columns, 2, [1 + list(view.plans).index(view.best)], slot="plans_table")


def _spare_vehicles(view: PlanView) -> int:
    """Beyond one a station. Where no plan differs in that, the vehicles need no column."""
    return view.vehicles() - len(view.appraisal.layout)


def _amounts(gains: Cell | None) -> dict[str, float | None]:
    """By their headings."""
    if gains is None:
        return {}
    credit = {} if gains.gained is None else {tr("Gained"): gains.gained, tr("Lost"): gains.lost}
    return {**credit, tr("Reached sooner"): gains.sooner, tr("Reached later"): gains.slower}


def changes(view: PlanView) -> str:
    """What a plan does, in a few words."""
    appraisal = view.appraisal
    added = len(appraisal.plan.new) - len(appraisal.moved_from)
    parts = [tr("1 new site") if added == 1 else tr("{count} new sites").format(count=added)] if added else []
    for sites, text in (
        (list(appraisal.moved_from.values()), tr("moves {names}")),
        (appraisal.closed, tr("closes {names}")),
        (appraisal.restaffed, tr("other vehicles at {names}")),
    ):
        parts += [text.format(names=some_of(map(view.name, sites), 3))] if sites else []
    return "; ".join(parts + [tr("its own barriers")] * appraisal.has_own_travel) or tr("none")


def _on_comparison(view: PlanView, gains: Cell | None) -> str:
    parts = [tr("The marked plan ranks first. λ runs from 0, no gain on today, to 1.")]
    if view.main_objective is not None and gains is not None:
        text = tr("Reached sooner and later are amounts of {what}, against today.")
        if gains.gained is not None and _is_plain(view, view.main_objective):
            text = tr("Of {what}, gained is newly in time and lost is no longer in time. All is against today.")
        elif gains.gained is not None:
            text = tr(
                "Gained and lost are how much more and less of {what} can be expected to be served, summed over the "
                "places that do better and worse. All is against today."
            )
        parts.append(text.format(what=subject(view, view.main_objective)))
    return " ".join(parts)


def _is_plain(view: PlanView, main: DemandObjective) -> bool:
    """Whether demand is simply in time or not."""
    return view.study.problem.travel.scatter is None and not main.wording().credit


def on_gains(outcome: OutcomeView, name: str) -> list[str]:
    """Who gains and who loses, for where no headings stand over it."""
    return [
        text.format(said=said)
        for text, said in zip((tr("Who gains? {said}"), tr("Who loses? {said}")), _who_gains(outcome, name))
    ]


def _who_gains(outcome: OutcomeView, name: str) -> list[str]:
    """A paragraph on those who gain, and one on those who lose."""
    view = outcome.plans[name]
    main = view.main_objective
    gains = outcome.whole(name)
    if main is None or gains is None or not view.compares:
        return []
    demand = main.demand
    what = subject(view, main)
    unit = demand.unit if view.kind(main) != "demand" else ""

    def part(value: float) -> str:
        return f"{amount(value, unit)} ({percent(value / demand.total)})"

    def said(texts: tuple[str, ...], moved: float, credit: float | None, ranking: Ranking) -> str:
        nobody, some, plain, expected, where = texts
        sentences = [some.format(what=what, part=part(moved)) if moved else nobody.format(what=what)]
        if credit:
            sentences.append((plain if _is_plain(view, main) else expected).format(part=part(credit)))
        if ranking:
            most = [f"{name} ({amount(value, unit)})" for name, value in ranking[:_MOST_NAMED]]
            sentences.append(where.format(districts=listed(most)))
        return " ".join(sentences)

    up = (
        tr("None of {what} is reached sooner."),
        tr("{part} of {what} is reached sooner."),
        tr("{part} is newly in time."),
        tr("On the past calls the gain is {part}.") if view.plan.is_searched else tr("The expected gain is {part}."),
        tr("The gain is greatest in {districts}."),
    )
    down = (
        tr("None of {what} is reached later."),
        tr("{part} of {what} is reached later."),
        tr("{part} is no longer in time."),
        tr("The expected loss is {part}."),
        tr("The loss is greatest in {districts}."),
    )
    winners, losers = outcome.winners_and_losers(name)
    return [said(up, gains.sooner, gains.gained, winners), said(down, gains.slower, gains.lost, losers)]
