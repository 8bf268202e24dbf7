"""A travel table with a row for each demand and a column for each site."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..runtime import Job, SitingError, some_of, tr
from .costs import is_word
from .ids import looks_rounded, on_rounding
from .pairs import Cells, Pairs, numbered
from .values import as_text

MOST_CELLS = 10_000_000
_ROW_NUMBERS = {"fid", "ogc_fid", "objectid"}
_SUMS = r"(grand )?totals?|sum|mean|average"
_NO_SITES = _SUMS + r"|min|max|id|[xy]|lat(itude)?|lon(g|gitude)?|pop(ulation)?|people|residents|calls|weight|demand"


def check_size(rows: int, columns: int, layer: str) -> None:
    if rows * columns > MOST_CELLS:
        text = tr(
            "{layer} has more than {most:,} cells, the limit for a wide table. Use fewer sites or coarser demand, or "
            "a long table without the pairs that are far apart."
        )
        raise SitingError(text.format(layer=layer, most=MOST_CELLS))


def wide_pairs(
    headings: Sequence[str],
    rows: Iterable[Sequence[Any]],
    own: Sequence[int],
    layer: str,
    job: Job,
    unreachable: Sequence[str] = (),
    others: Sequence[int] = (),
) -> Pairs:
    """`own` are the columns of the demand's id and perhaps of its weight, and `others` any more that are no site.

    An empty heading is a missing one.
    """
    body = _body(headings, rows, own[0], layer, job)
    ids = [as_text(row[own[0]]) for row in body]
    for name in _repeated(ids, layer):
        text = tr(
            "{layer} has more than one row for the demand '{name}'. Keep one, or check `demand_id_field`. "
            "If the table has a row for each pair, set `matrix_layout` to long."
        )
        raise SitingError(text.format(layer=layer, name=name))
    if sums := [name for name in ids if re.fullmatch(_SUMS, name.casefold())]:
        text = tr("{layer}: the row '{name}' seems to sum up the others. Delete it, or rename it if it is a place.")
        raise SitingError(text.format(layer=layer, name=sums[0]))
    rest = (at for at in range(len(headings)) if at not in own and at not in others)
    columns = [at for at in rest if _is_site(headings, body, at, layer, unreachable)]
    sites = [headings[at] for at in columns]
    _check_sites(sites, layer, job)
    cells = Cells(
        sites,
        ids,
        np.tile(np.arange(len(sites), dtype=np.int64), len(ids)),
        np.repeat(np.arange(len(ids), dtype=np.int64), len(sites)),
        [row[at] for row in job.each(body) for at in columns],
        [row[own[1]] if len(own) > 1 else 1 for row in body],
        np.arange(len(ids), dtype=np.int64),
    )
    cost, weight = tr("A site's column of {layer}"), tr("`weight_field` of {layer}")
    return numbered(cells, cost.format(layer=layer), weight.format(layer=layer), layer, job, unreachable)


def _body(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], id_at: int, layer: str, job: Job
) -> list[Sequence[Any]]:
    """The rows of the demand, each as long as the headings."""
    body: list[Sequence[Any]] = []
    nameless, bare = 0, []
    for row in rows:
        name = as_text(row[id_at]) if id_at < len(row) else ""
        if not name:
            nameless += any(map(as_text, row))
        elif name != headings[id_at]:  # joined files repeat headings
            if any(map(as_text, row[len(headings) :])):
                text = tr("{layer}: the row '{name}' has more cells than there are headings. Check its separators.")
                raise SitingError(text.format(layer=layer, name=name))
            bare += [name] * (len(row) < len(headings))
            body.append([*row, *[None] * (len(headings) - len(row))])
            check_size(len(body), len(headings), layer)
    if not body:
        raise SitingError(tr("{layer} has no row with a demand id. Check its fields and filter.").format(layer=layer))
    if nameless:
        job.warn(
            tr("{layer}: {count:,} row(s) lack a demand id, and are left out.").format(layer=layer, count=nameless)
        )
    if bare:
        text = tr("{layer}: these rows end early, so the last sites do not reach them: {names}.")
        job.warn(text.format(layer=layer, names=some_of(bare, 5)))
    return body


def _is_site(
    headings: Sequence[str], body: list[Sequence[Any]], at: int, layer: str, unreachable: Sequence[str]
) -> bool:
    first = next((row[at] for row in body if as_text(row[at])), None)
    if headings[at].casefold() in _ROW_NUMBERS or (first is None and not headings[at]):
        return False
    if not headings[at]:
        text = tr(
            "{layer}: column {number} holds '{value}', but has no heading. Put the sites' ids in the first row, "
            "and remove columns that are no site."
        )
        raise SitingError(text.format(layer=layer, number=at + 1, value=as_text(first)))
    if is_word(first, unreachable):
        text = tr(
            "{layer}: the column '{name}' holds '{value}', which is no cost. Every column but `demand_id_field` and "
            "`weight_field` is a site, so remove it. If the word means no route, add it to `unreachable_values`."
        )
        raise SitingError(text.format(layer=layer, name=headings[at], value=as_text(first)))
    return True


def _check_sites(sites: list[str], layer: str, job: Job) -> None:
    if not sites:
        text = tr("{layer} has no column for a site. Check its separator, or set `matrix_layout` to long.")
        raise SitingError(text.format(layer=layer))
    for name in _repeated(sites, layer):
        text = tr("{layer} has more than one column '{name}'. Give each site its own heading.")
        raise SitingError(text.format(layer=layer, name=name))
    job.info(tr("{layer} has a column for each of these sites: {names}.").format(layer=layer, names=some_of(sites)))
    if odd := [name for name in sites if re.fullmatch(_NO_SITES, name.casefold())]:
        text = tr(
            "{layer}: these columns count as sites: {names}. If one is a weight, choose it as `weight_field`. "
            "Remove any other that is no site."
        )
        job.warn(text.format(layer=layer, names=some_of(odd)))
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
