"""The pairs of a travel table, in either layout, with the capacities, loads and classes that come with them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....ant_siting.parsing import Field, as_list, as_text, coded, first_alike, taken
from ....ant_siting.parsing.amounts import checked_loads, once_each
from ....ant_siting.parsing.densities import SQUARE_METRES, names_a_density
from ....ant_siting.runtime import SitingError, some_of, tr
from ....ant_siting.travel.tables.costs import Reading
from ....ant_siting.travel.tables.pairs import Pairs, pairs_of
from ....ant_siting.travel.tables.routers import Columns, advice, check_shared_ids, columns_of
from ....ant_siting.travel.tables.wide import as_columns, check_size, wide_pairs
from ...gis import table_columns, whole_rows
from ...host import Layer, NoField, Text
from ...spec import Spec
from ..capacity import with_capacities
from ..sites.attributes import SiteAttributes
from ..study import Study


def read_pairs(spec: Spec, extras: Extras) -> tuple[Pairs, Columns]:
    """With the fields that held them. `extras` notes its own columns in the same pass."""
    layer = spec.matrix.table.require()
    read = _wide if spec.matrix.layout == "wide" else _long
    reading = Reading(str(layer), spec.job, as_list(spec.matrix.unreachable_values), _weight_unit(spec))
    return read(spec, layer, reading, extras)


def _weight_unit(spec: Spec) -> str:
    unit, field = spec.demand.unit, spec.matrix.weight_field
    if unit in SQUARE_METRES or (unit == "auto" and names_a_density(field)):
        text = tr(
            "WEIGHT_FIELD '{field}' seems to be a density, and a row of MATRIX has no area to turn it into a count. "
            "Choose a field of counts, or set DEMAND_UNIT to 'count' if it is one."
        )
        raise SitingError(text.format(field=field))
    return unit


def _long(spec: Spec, layer: Layer, reading: Reading, extras: Extras) -> tuple[Pairs, Columns]:
    headings = layer.source.fields().names()
    chosen = [spec.matrix.site_field, spec.matrix.demand_id_field, spec.matrix.cost_field]
    columns = columns_of(headings, chosen, str(layer), spec.job)
    names = [Text(name, one.key) for name, one in zip((columns.site, columns.demand, columns.cost), chosen)]
    if len({name.casefold() for name in names}) < 3:
        text = tr("SITE_FIELD, DEMAND_ID_FIELD and COST_FIELD repeat a field. Choose three different ones.")
        raise SitingError(f"{text} {advice(headings)}")
    names += filter(None, [spec.matrix.weight_field])
    try:
        table = table_columns(layer, spec.job, [*names, *extras.names], ids=2)
    except NoField as error:
        is_main = any(error.key == one.key for one in chosen)
        raise SitingError(f"{error} {advice(headings)}" if is_main else str(error)) from None
    extras.note(table[0], table[1], table[len(names) :])
    where = [layer.naming(name, name.key) for name in names]
    pairs = pairs_of(table[: len(names)], names, where, reading)
    if not reading.is_settled:
        check_shared_ids(columns, pairs)
    return pairs, columns


def _wide(spec: Spec, layer: Layer, reading: Reading, extras: Extras) -> tuple[Pairs, Columns]:
    headings = layer.source.fields().names()
    demand, weight = spec.matrix.demand_id_field, spec.matrix.weight_field
    if not demand or demand.casefold() == weight.casefold():
        text = tr(
            "DEMAND_ID_FIELD is empty, or the same as WEIGHT_FIELD. Choose what names the rows of {layer}: {names}."
        )
        raise SitingError(text.format(layer=layer, names=some_of(headings)))
    check_size(layer.source.featureCount(), len(headings), str(layer))
    names = [demand, weight] if weight else [demand]
    sheet = whole_rows(layer, spec.job, [*names, *extras.names])
    check_size(layer.source.featureCount(), len(sheet.headings), str(layer))
    own, others = sheet.named[: len(names)], sheet.named[len(names) :]
    table = sheet.columns() or as_columns(sheet.headings, sheet.rows, own[0], reading)
    extras.note(table[own[0]], table[own[0]], [table[at] for at in others])
    pairs = wide_pairs(sheet.headings, table, own, reading, others)
    return pairs, Columns("", demand, tr("cost"))


def _first_two(first: np.ndarray) -> np.ndarray:
    """From `first_alike`: whether each row is the first or the second of its kind."""
    is_early = first == np.arange(len(first))
    later = np.flatnonzero(~is_early)
    is_early[later[np.unique(first[later], return_index=True)[1]]] = True
    return is_early


class Extras:
    """The table's columns of loads, capacities and classes."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        capacity = spec.capacity
        sites = spec.sites.candidates.get()
        self._has_capacities = bool(capacity.field) and not (sites and sites.find(capacity.field) >= 0)
        fields = capacity.load_field, self._has_capacities and capacity.field, spec.records.class_field
        self.names = [name for name in fields if name]
        # By key, id and value, the first two ids at the trip's other end, to tell what only a row of totals holds.
        self._cells: dict[str, dict[tuple[Any, Any], list[Any]]] = {name.key: {} for name in self.names}
        if self._has_capacities and spec.matrix.layout == "wide":
            text = tr("CAPACITY_FIELD cannot be in a wide table, which has no row for a site. Put it in CANDIDATES.")
            raise SitingError(text)

    def note(self, site: Sequence[Any], demand: Sequence[Any], columns: Sequence[Sequence[Any]]) -> None:
        """`site` and `demand` are the columns of the ids, and `columns` those of `names`."""
        ends = {"LOAD_FIELD": (demand, site), "CAPACITY_FIELD": (site, demand), "CALL_CLASS_FIELD": (demand, site)}
        for (key, cells), values in zip(self._cells.items(), columns):
            self._spec.job.check()
            owners, others = ends[key]
            rows = _first_two(first_alike([coded(owners)[1], coded(values)[1]]))
            for owner, other, value in zip(*(taken(column, rows) for column in (owners, others, values))):
                cells.setdefault((owner, as_text(value) if isinstance(value, (list, dict)) else value), []).append(
                    other
                )

    def classes(self, pairs: Pairs) -> dict[str, np.ndarray]:
        """The demand's rows in each class. A class need be in only one of an id's rows."""
        cells = {(as_text(owner), as_text(name)) for owner, name in self._cells.get("CALL_CLASS_FIELD", ())}
        row_of = {name: at for at, name in enumerate(pairs.demand_ids)}
        rows: dict[str, list[int]] = {}
        for owner, name in sorted(cell for cell in cells if cell[0] in row_of and cell[1]):
            if row_of[owner] < 0:
                raise SitingError(tr("CALL_CLASS_FIELD gives '{id}' two classes. Give each id one.").format(id=owner))
            rows.setdefault(name, []).append(row_of[owner])
            row_of[owner] = -1
        return {name: np.array(own, np.int64) for name, own in rows.items()}

    def into(self, study: Study, pairs: Pairs, sites: SiteAttributes) -> Study:
        """The study with its capacities. `sites` are all of the table's."""
        capacity = self._spec.capacity
        load = None
        own = sites.amounts(capacity.field)
        if self._has_capacities:
            own, _ = self._column(capacity.field, pairs.site_ids, pairs.totals)
        if capacity.load_field:
            load, where = self._column(capacity.load_field, pairs.demand_ids, pairs.totals)
            load = checked_loads(load, pairs.demand_ids, where)
        return with_capacities(
            self._spec, study, own[study.problem.candidates], own[study.problem.existing.places], load
        )

    def _column(self, field: Text, ids: list[str], totals: list[str]) -> tuple[np.ndarray, str]:
        """A value for each id, and the field as messages name it."""
        where = self._spec.matrix.table.require().naming(field, field.key)
        known = set(ids)
        cells = [
            (name, value)
            for (owner, value), others in self._cells[field.key].items()
            if (name := as_text(owner)) in known and not (totals and all(as_text(one) in totals for one in others))
        ]
        return once_each(Field([value for _, value in cells], where), [name for name, _ in cells], ids), where
