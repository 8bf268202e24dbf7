"""From a user's columns to capacities and loads. A gap is never filled by a guess."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ..runtime import SitingError, some_of, tr
from .counts import as_amounts
from .money import as_money, currency_in
from .values import Field


def amounts(field: Field) -> np.ndarray:
    """A column of capacities, loads or prices; NaN where it is empty."""
    is_money = currency_in(next((one for one in field.values if isinstance(one, str) and one.strip()), ""))
    values = as_money(*field)[0] if is_money else as_amounts(*field)
    field.refuse(values[values < 0], tr("Give a number of 0 or more."))
    return values


def once_each(field: Field, owners: Sequence[str], ids: Sequence[str]) -> np.ndarray:
    """The amount of each of `ids`, from a column that repeats it in each row of its owner."""
    position = {name: at for at, name in enumerate(ids)}
    owner = np.array([position.get(name, -1) for name in owners], np.int64)
    return one_for_each(amounts(field), owner, ids, field.where)


def one_for_each(values: np.ndarray, owner: np.ndarray, ids: Sequence[str], where: str) -> np.ndarray:
    """The value that each id's rows agree on; NaN if they have none. `owner` is each row's id, or -1."""
    known = (owner >= 0) & ~np.isnan(values)
    values, owner = values[known], owner[known]
    each = np.full(len(ids), np.nan)
    each[owner] = values
    for row in np.flatnonzero(~np.isclose(values, each[owner], rtol=1e-6, atol=0)):
        text = tr("{field} gives '{name}' both {one:g} and {other:g}. Give each id one value.")
        raise SitingError(text.format(field=where, name=ids[owner[row]], one=values[row], other=each[owner[row]]))
    return each


def filled(own: np.ndarray, general: float | None, names: Sequence[str], what: str) -> np.ndarray:
    """Each site's own capacity, or else the general one. `what` names the sites."""
    missing = np.isnan(own)
    if general is None and missing.any():
        text = tr("`capacity_field` gives no capacity for {what}. Fill it in, or give `capacity` for those without.")
        some = some_of(compress(names, missing), 5)
        raise SitingError(text.format(what=f"{what} ({some})" if some else what))
    return np.where(missing, general or 0.0, own)


def checked_loads(load: np.ndarray, names: Sequence[str], where: str) -> np.ndarray:
    """An empty load would let demand in for nothing."""
    if np.isnan(load).any():
        text = tr("{field} is empty for the demand {names}. Give each a load, and 0 if it takes no capacity.")
        raise SitingError(text.format(field=where, names=some_of(compress(names, np.isnan(load)), 5)))
    if not load.any():
        raise SitingError(tr("{field} is 0 throughout. Choose another field, or none.").format(field=where))
    return load
