"""The districts of any document: their table, and a page for each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.objectives.fairness.slivers import on_slivers
from ....ant_siting.outcome.outcome import Cell, worst_first
from ....ant_siting.runtime import percent, tr
from .. import OutcomeView, PlanView
from ..document import Bar, Lead, Note, Paragraph, Section, TextTable, section
from ..judging import shares_as_logged
from ..maps import MapMaker
from ..published import published_districts
from . import words
from .shared import figures_table, notes
from .words import with_unit

_FIRST_ROWS = 20
_MOST_CHANGED = 12  # in the body
_WORST = 8
_WORST_BESIDE_CHANGES = 3
_FEWEST_CALLS = 30  # for a district to be called the worst served
_LEAST_PART = 0.1  # the same for a census, as a part of the mean district
_LEAST_POINTS = 0.005  # of a change in the share
_LEAST_OF_MEAN = 0.02  # of a change in the mean time
_CLOSE_UP_CELLS = 600


def districts(view: OutcomeView) -> Section:
    """Those that the best plan changes most, and the worst served that are large enough to say so."""
    plan = view.leader
    main = plan.told_objective
    changed, worst, rest = _sorted_out(view)
    if main is None or not (changed or worst):
        return section("")
    shown = [*changed[:_MOST_CHANGED], *(one for one in worst if one not in changed[:_MOST_CHANGED])]
    said = []
    reading = ""
    if plan.compares:
        text = tr("{changed} of the {count} districts change.") if changed else tr("No district changes by much.")
        said.append(text.format(changed=len(changed), count=len({*changed, *worst, *rest})))
        text = tr("An arrow leads from today to {plan}, and the tick on a bar is today's share.")
        reading = text.format(plan=tr("plan '{name}'").format(name=view.best) if view.best else tr("the plan"))
    if worst:
        said.append(_on_worst(plan, main, worst[0]))
    if worst and any(one.after.standing < worst[0].after.standing for one in (*changed, *rest)):
        said.append(tr("Some that do worse are too small to judge by."))
    dividers = {min(len(changed), _MOST_CHANGED): tr("Worst served")} if changed and shown[-1] not in changed else {}
    return section(
        tr("The districts that change, and the worst served") if changed else tr("The worst-served districts"),
        Paragraph(" ".join(said), "districts_note"),
        _table(plan, main, shown, dividers, "districts_table"),
        Note(reading, "districts_note"),
        slot="districts",
    )


def other_districts(view: OutcomeView) -> Section:
    """For the notes: the further ones that change, or where nothing does all the rest."""
    plan = view.leader
    changed, worst, rest = _sorted_out(view)
    cells = [one for one in changed[_MOST_CHANGED:] if one not in worst] if plan.compares else rest
    table = _table(plan, plan.told_objective, cells, {}) if cells and plan.told_objective else None
    every = view.named_districts(view.best, plan.told_objective) if plan.told_objective else []
    return notes(tr("Further districts"), table, Note(on_slivers([one.name for one in every if one.is_sliver])))


def _sorted_out(view: OutcomeView) -> tuple[list[Cell], list[Cell], list[Cell]]:
    """Those that change, most first; the worst served that are large enough; and the rest, worst served first."""
    plan = view.leader
    main = plan.told_objective
    cells = view.named_districts(view.best, main) if main else []
    ranked = [cells[at] for at in worst_first(cells)]
    if main is None or not ranked:
        return [], [], []
    least = _LEAST_PART * sum(one.after.total for one in ranked) / len(ranked)
    if main.demand.is_sample or words.is_simulated(plan):
        least = _FEWEST_CALLS
    worst = [one for one in ranked if one.after.total >= least][: _WORST_BESIDE_CHANGES if plan.compares else _WORST]
    worst[1:] = [one for one in worst[1:] if (one.after.share or 0.0) < 1 - 1e-9 or not plan.compares]
    changed = sorted(filter(_changes, ranked), key=_amount_changed, reverse=True) if plan.compares else []
    return changed, worst, [one for one in ranked if one not in changed and one not in worst]


def _changes(cell: Cell) -> bool:
    """By enough for a reader to care, and in a simulation by more than its luck."""
    before, after = cell.before, cell.after
    if cell.gain.low <= 0 <= cell.gain.high:
        return False
    if before.mean is None or after.mean is None:
        return before.mean != after.mean
    return abs(cell.gain.value) >= _LEAST_POINTS or abs(after.mean - before.mean) > _LEAST_OF_MEAN * before.mean


def _amount_changed(cell: Cell) -> tuple[float, float]:
    minutes = abs((cell.after.mean or 0.0) - (cell.before.mean or 0.0))
    return abs((cell.after.covered or 0.0) - (cell.before.covered or 0.0)), minutes * cell.after.total


def _table(
    plan: PlanView, main: DemandObjective, cells: Sequence[Cell], dividers: Mapping[int, str], slot: str = ""
) -> TextTable:
    """`dividers` are headings, by the position of the district that they stand over."""
    compares = plan.compares
    count = words.counted(plan, main)
    unit = words.time_unit(plan)

    def column(figure: str) -> list[str | Bar]:
        pairs = ((getattr(one.before, figure), getattr(one.after, figure)) for one in cells)
        show = percent if figure == "share" else partial(words.time_figure, plan)
        shown = (map(show, pair) for pair in pairs)
        return [f"{old} → {new}" if compares and old != new else new for old, new in shown]

    columns: list[tuple[str, list[str | Bar]]] = [
        (tr("District"), [one.name for one in cells]),
        (words.capital(count.noun), [count.figure(one.after.total) for one in cells]),
    ]
    if cells[0].after.share is not None:
        columns.append((words.share_heading(main), column("share")))
        columns.append(("", [Bar(one.after.share or 0.0, one.before.share if compares else None) for one in cells]))
    if words.is_simulated(plan):
        columns.append((tr("Likely range"), [words.interval(one.after.estimate("share")) for one in cells]))
    if logged := shares_as_logged(plan.study, main, [one.after for one in cells]):
        columns.append((tr("In whole minutes"), list(map(percent, logged))))
    if cells[0].recorded.is_known:
        columns.append((tr("Recorded"), [percent(one.recorded.share) for one in cells]))
    columns.append((with_unit(tr("Mean"), unit), column("mean")))
    columns.append((with_unit(tr("9 in 10 within"), unit), column("percentile_90")))
    if any(one.slower > 0 for one in cells):
        columns.append((tr("Reached later"), [count.figure(one.slower) for one in cells]))
    for at, heading in dividers.items():
        for position, (_, own) in enumerate(columns):
            own.insert(at, "" if position else heading)
    return TextTable(columns, first_rows=_FIRST_ROWS, slot=slot, dividers=list(dividers))


def _on_worst(plan: PlanView, main: DemandObjective, worst: Cell) -> str:
    if worst.after.share is None:
        text = tr("The worst-served district is {name}, with a mean of {mean}.")
    elif main.wording().credit:
        text = tr("The worst-served district is {name}, at {share}.")
    elif worst.after.share < 1 - 1e-9:
        text = tr("The worst-served district is {name}: help comes {within} to {share} of {what} there.")
    else:
        text = tr(
            "In every district help comes {within} to all of {what}. The slowest is {name}, with a mean of {mean}."
        )
    if words.asks_more(plan, main):
        text += " " + tr("Mean and percentile are those of the first vehicle.")
    return text.format(
        name=words.as_district(worst.name),
        share=percent(worst.after.share),
        what=words.subject(plan, main),
        within="" if main.minutes is None else words.within(plan, main),
        mean=words.duration(plan, worst.after.mean),
    )


def district_pages(view: OutcomeView) -> list[Section]:
    """By name. A district that must go unnamed has none, since its map would show it."""
    plan = view.leader
    main = view.leader.main_objective
    cells = view.districts(plan)
    if main is None or not cells:
        return []
    shown = published_districts(view.study, view.study.districts, cells)
    ranked = worst_first(cells)
    ranks = {at: rank for rank, at in enumerate(ranked, 1) if shown[at].name == cells[at].name}
    maps = MapMaker(view, _CLOSE_UP_CELLS)
    pages = []
    figure = words.figure_of(plan, main) if main.is_share else tr("the share in time")
    share = tr("Here {figure} is {after}.")
    if view.leader.compares:
        share = tr("Here {figure} is {before} today, and {after} with the plan.")
    for at in view.study.job.each(sorted(ranks, key=lambda at: cells[at].name.casefold())):
        cell = cells[at]
        said = tr("Of {count} districts, it ranks {rank}, where 1 is the worst served.")
        said = said.format(count=len(ranked), rank=ranks[at])
        if cell.after.share is not None:
            own = share.format(figure=figure, before=percent(cell.before.share), after=percent(cell.after.share))
            said = f"{own} {said}"
        table = figures_table(plan, main, cell, "district_table")
        pages.append(section(cell.name, Lead(said, "district_headline"), maps.district(at), table, slot="district"))
    return pages
