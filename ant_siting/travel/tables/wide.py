"""A travel table with a row for each demand and a column for each site."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ...parsing import as_text, as_texts, is_total, looks_rounded, on_rounding, row_by_row, taken, words_of
from ...runtime import Job, SitingError, some_of, tr
from .costs import Reading, as_costs
from .pairs import Cells, Pairs, numbered

Row = Sequence[Any]
Columns = Sequence[Sequence[Any]]

MOST_CELLS = 10_000_000
# Headings, as `words_of` gives them, of what a layer of demand brings along.
_ATTRIBUTES = re.compile(
    r"(ogc )?fid|object ?id|(geo ?)?id|index|unnamed \d+|zip|area( km2| ha)?|shape (area|leng(th)?)"
    r"|lat(itude)?|lon(g|gitude)?|lng|easting|northing|[xy] ?coord\w*|(point|centroid|coord) [xy]|rechtswert|hochwert"
)
_COUNTS = re.compile(
    r"((total|tot) )?(pop(ulation)?|people|persons|residents|inhabitants|households|calls|incidents|weight|demand"
    r"|einwohner|bevolkerung|habitants|habitantes|poblacion|abitanti|popolazione|inwoners)( ?(19|20)\d\d)?"
)


def check_size(rows: int, columns: int, layer: str) -> None:
    """Refuse a wide table that has too many cells."""
    if rows * columns > MOST_CELLS:
        text = tr(
            "{layer} has more than {most:,} cells, the limit for a wide table. Use fewer sites or coarser demand, or "
            "a long table without the pairs that are far apart."
        )
        raise SitingError(text.format(layer=layer, most=MOST_CELLS))


def wide_pairs(
    headings: Sequence[str], table: Columns, own: Sequence[int], reading: Reading, others: Sequence[int] = ()
) -> Pairs:
    """`own` are the columns of the demand's id and perhaps of its weight, and `others` any more that are no site.

    An empty heading is a missing one.
    """
    layer, job = reading.layer, reading.job
    ids = as_texts(table[own[0]])
    subtotals = {name for name, count in Counter(ids).items() if count > 1 and is_total(name)}
    kept = [_is_demand(name, headings[own[0]], (column[at] for column in table)) for at, name in enumerate(ids)]
    if not any(compress(ids, kept)):
        raise SitingError(tr("{layer} has no row with a demand id. Check its fields and filter.").format(layer=layer))
    rows = np.flatnonzero([is_kept and name not in subtotals for name, is_kept in zip(ids, kept)])
    body = table if len(rows) == len(ids) else [taken(column, rows) for column in job.each(table)]
    ids = as_texts(body[own[0]])
    for name in _repeated(list(filter(None, ids)), layer):
        text = tr(
            "{layer} has more than one row for the demand '{name}'. Keep one, or check `demand_id_field`. "
            "If the table has a row for each pair, set `matrix_layout` to long."
        )
        raise SitingError(text.format(layer=layer, name=name))
    rest = (at for at in range(len(headings)) if at not in own and at not in others)
    columns = [at for at in rest if _is_site(headings, body[at], at, reading)]
    columns = _without_counts(headings, columns, layer, weighed=len(own) > 1)
    columns = _without_coordinates(headings, body, columns, reading)
    sites = [headings[at] for at in columns]
    _check_sites(sites, layer, job)
    cells = Cells(
        sites,
        ids,
        np.tile(np.arange(len(sites), dtype=np.int64), len(ids)),
        np.repeat(np.arange(len(ids), dtype=np.int64), len(sites)),
        row_by_row([body[at] for at in columns]),
        body[own[1]] if len(own) > 1 else (),
        slice(None, None, len(sites)),
    )
    cost, weight = tr("A site's column of {layer}"), tr("`weight_field` of {layer}")
    pairs = numbered(cells, cost.format(layer=layer), weight.format(layer=layer), reading)
    text = tr("{layer} has a column for each of these sites: {names}.")
    job.info(text.format(layer=layer, names=some_of(pairs.site_ids)))
    return pairs


def as_columns(headings: Sequence[str], rows: Iterable[Row], id_at: int, reading: Reading) -> Columns:
    """A column for each heading, from rows that may be of any length."""
    layer, job = reading.layer, reading.job
    body: list[Row] = []
    bare = []
    for row in rows:
        name = as_text(row[id_at]) if id_at < len(row) else ""
        if _is_demand(name, headings[id_at], row):
            if any(map(as_text, row[len(headings) :])):
                text = tr("{layer}: the row '{name}' has more cells than there are headings. Check its separators.")
                raise SitingError(text.format(layer=layer, name=name))
            bare += [name] * (len(row) < len(headings))
            body.append([*row, *[None] * (len(headings) - len(row))])
            check_size(len(body), len(headings), layer)
    if bare:
        text = tr("{layer}: these rows end early, so the last sites do not reach them: {names}.")
        job.warn_of_records(lambda shown: text.format(layer=layer, names=shown), some_of(bare, 5))
    return list(job.each(zip(*body)))[: len(headings)] or [()] * len(headings)


def _is_demand(name: str, heading: str, cells: Iterable[Any]) -> bool:
    """Whether a row is neither a note nor the headings again, as in joined files."""
    return name != heading if name else any(as_text(cell)[:1].isdigit() for cell in cells)


def _is_site(headings: Sequence[str], cells: Sequence[Any], at: int, reading: Reading) -> bool:
    first = next(filter(as_text, cells), None)
    if _ATTRIBUTES.fullmatch(words_of(headings[at])) or (first is None and not headings[at]):
        return False
    if not headings[at] and not reading.is_word(first):
        text = tr(
            "{layer}: column {number} holds '{value}', but has no heading. Put the sites' ids in the first row, "
            "and remove columns that are no site."
        )
        raise SitingError(text.format(layer=reading.layer, number=at + 1, value=as_text(first)))
    if reading.is_word(first):
        if not any(as_text(cell)[:1].isdigit() for cell in cells):  # names or remarks
            return False
        text = tr(
            "{layer}: the column '{name}' holds '{value}', which is no cost. Remove the column if it is no site. "
            "If the word means no route, add it to `unreachable_values`."
        )
        raise SitingError(text.format(layer=reading.layer, name=headings[at], value=as_text(first)))
    return True


def _without_counts(headings: Sequence[str], columns: list[int], layer: str, *, weighed: bool) -> list[int]:
    counts = [at for at in columns if _COUNTS.fullmatch(words_of(headings[at]))]
    if counts and not weighed:
        text = tr(
            "{layer}: the column '{name}' seems to be no site. Choose it as `weight_field`, or remove it so that each "
            "demand counts 1. If it is a site, rename it."
        )
        raise SitingError(text.format(layer=layer, name=headings[counts[0]]))
    return [at for at in columns if at not in counts]


def _without_coordinates(headings: Sequence[str], body: Columns, columns: list[int], reading: Reading) -> list[int]:
    """X and Y may also be sites, among others that are named by a letter."""
    axes = [at for at in columns if headings[at].casefold() in ("x", "y")]
    rest = [at for at in columns if at not in axes]
    if len(axes) != 2 or not rest:
        return columns
    values = (as_costs(body[at], reading.layer, reading) for at in axes)
    sizes = [np.abs(one[np.isfinite(one)]) for one in values]
    # Seen from the origin of a CRS, a town's places are all about as far.
    if all(len(one) > 1 and 0 < np.ptp(one) < one.min() / 10 for one in sizes):
        return rest
    if all(len(headings[at]) == 1 and headings[at].isupper() == headings[axes[0]].isupper() for at in rest):
        return columns
    text = tr(
        "{layer}: the columns x and y may be coordinates or sites. Remove them, or rename them if they are sites."
    )
    raise SitingError(text.format(layer=reading.layer))


def _check_sites(sites: list[str], layer: str, job: Job) -> None:
    if not sites:
        text = tr("{layer} has no column for a site. Check its separator, or set `matrix_layout` to long.")
        raise SitingError(text.format(layer=layer))
    for name in _repeated(sites, layer):
        text = tr("{layer} has more than one column '{name}'. Give each site its own heading.")
        raise SitingError(text.format(layer=layer, name=name))
    known = set(sites)
    if copies := [name for name in sites if (stem := re.fullmatch(r"(.+)_\d+", name)) and stem[1] in known]:
        text = tr(
            "{layer}: {names} may be a repeated heading that QGIS has numbered. Each counts as a site of its own."
        )
        job.warn(text.format(layer=layer, names=some_of(copies, 5)))


def _repeated(names: list[str], layer: str) -> list[str]:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    for name in filter(looks_rounded, repeated):
        raise SitingError(on_rounding(name, layer))
    return repeated
