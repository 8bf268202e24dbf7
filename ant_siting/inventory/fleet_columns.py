"""What the columns of a fleet's table hold, where no setting says."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..parsing import as_list, as_numbers, as_texts, is_empty, named_like, words_of
from ..runtime import SitingError, some_of, tr
from .on_call import on_call_columns
from .vehicle_lists import as_shift

MOST_ALIKE = 100  # vehicles in one row
CALL_SIGN = r"call(sign|name)s?|(unit|apparatus)(id|name)|funkrufname|indicatif|roepnummer"  # a `bare` heading
_MOST_OF_A_TYPE = 12  # at one station
_KINDS = r"engine|pump|pumper|ladder|truck|aerial|ambulance|medic|tanker|tender|rescue|quint"
_OF_KIND = re.compile(rf"((n|num|no|nr|number)( of)? )?(type \d )?(?P<kind>{_KINDS})(s| count|s count)?")
_COUNT = re.compile(
    r"((vehicle|unit|apparatus|appliance)s? )?(count|cnt|qty|quantity)|how many|amount|total|vehicles|units|appliances"
    r"|(n|num|no|nr|number)( of)? ?(vehicles?|units?|appliances?|apparatus)|anzahl( \w+)?|antal+|aantal|cantidad"
    r"|quantit[ae]|qte|qtde?|kpl|stuck|stk|fahrzeuge"
    r"|(nb|nombre)( de| d)? (engins|vehicules)|fleet size|quantidade|liczba|ilosc|pocet|lukumaara|количество|台数|数量"
)
_OTHERS = re.compile(
    r"\b(\w*id|x|y|code|year|age|battalion|bn|district|division|zone|area|group|bays?|axles|seats|doors|priority|rank"
    r"|order|worth|class|level|turnout|hours)\b"
)
_NUMBER = re.compile(r"n|no|nr|nb|num|number|nombre|numero|")  # a count, or else a vehicle's own number
# Each in the order of trust.
_HEADINGS = {
    "type": (r"typ|\btipo\b|\bkind\b|\bart\b|\bsoort\b", r"class|categor", r"apparatus|appliance"),
    "crew": (
        r"crew|staff|person|people|riders|firefighters|\bff\b|manning|besatzung|starke|equipage|effectif|dotacion|bemanning",
    ),
    "shift": (r"shift|hours|duty|schicht|horaires?|horario",),
}

Columns = Mapping[str, Sequence[Any]]  # by heading


def column_for(role: str, columns: Columns, layer: str, key: str) -> str | None:
    """The heading of the one column that holds the type, the crew or the shift. `key` is the setting that names it."""
    for pattern in _HEADINGS[role]:
        alike = [name for name in columns if re.search(pattern, words_of(name)) and _holds(role, columns[name])]
        if len(alike) > 1:
            text = tr("{layer} has no field '{name}', and any of {alike} could hold it. Choose one as {key}.")
            raise SitingError(text.format(layer=layer, name=role, alike=some_of(alike), key=key))
        if alike:
            return alike[0]
    return None


def columns_of_types(columns: Columns, has_type: bool) -> dict[str, tuple[str, list[Any]]]:
    """For a table with a column for each type, such as 'engines' and 'ladders': by heading, its type and its counts.

    `has_type`: there is a column 'type' too, which may be the station's own, as in 'volunteer'.
    """
    found = {name: _OF_KIND.fullmatch(words_of(name)) for name in columns}
    kinds = {name: match["kind"] for name, match in found.items() if match}
    counted = {name: kind for name, kind in kinds.items() if _whole(columns[name]) is not None}
    if has_type:
        return {name: (kind, list(columns[name])) for name, kind in counted.items() if words_of(name) != kind}
    # Types have many names, but only a count of vehicles is small in every row and 0 or empty in some.
    small = [name for name in columns if name not in kinds and _may_count(name, columns[name], _MOST_OF_A_TYPE)]
    has_gaps = any({"", "0"} & set(as_texts(columns[name])) for name in (*counted, *small))
    if len(counted) + len(small) > 1 and has_gaps:
        counted |= {name: words_of(name).removesuffix("s") if name[-1:].islower() else name for name in small}
    elif all(words_of(name) == kind and not _counts(columns[name], ()) for name, kind in counted.items()):
        counted = {}  # 'engine' may hold each engine's own number
    counts = {name: (kind, list(columns[name])) for name, kind in counted.items()}
    for name in kinds.keys() - counted.keys() if len(kinds) > 1 else ():  # a tick, or the vehicle's call sign
        counts[name] = kinds[name], [_ticks(text) for text in as_texts(columns[name])]
    return dict(sorted(counts.items()))


def _ticks(text: str) -> int:
    return 0 if is_empty(text) or text.lower() in ("0", "no", "n", "false") else len(as_list(text))


def _may_count(heading: str, values: Sequence[Any], most: int) -> bool:
    """Whether a column of an unknown name could hold numbers of vehicles."""
    numbers = _whole(values)
    words = words_of(heading)
    known = _OTHERS.search(words) or _COUNT.fullmatch(words) or _NUMBER.fullmatch(words)
    return numbers is not None and numbers.max() <= most and not known and not re.search(_HEADINGS["crew"][0], words)


def count_column(columns: Columns, stations: Sequence[str], kinds: Sequence[str], layer: str, key: str) -> str | None:
    """The heading of the column that says how many vehicles each row stands for."""
    plain = [name for name in columns if _COUNT.fullmatch(words_of(name)) and _counted(columns[name])]
    vague = [name for name in columns if name and _NUMBER.fullmatch(words_of(name)) and _counted(columns[name])]
    if len(plain) == 1:
        return plain[0]
    unknown = [name for name in columns if _may_count(name, columns[name], _MOST_OF_A_TYPE) and name not in vague]
    vague = [name for name in vague + unknown if set(as_texts(columns[name])) - {"1", ""}]
    if not plain:
        # With a row for each vehicle, numbers run along the rows or repeat the station's, and a station's type recurs.
        own = ([str(row + 1) for row in range(len(stations))], list(stations))
        vague = [name for name in vague if as_texts(columns[name]) not in own]
        is_known = len(vague) == 1 and vague[0] not in unknown
        if is_known and _counts(columns[vague[0]], kinds) and len(set(zip(stations, kinds))) == len(stations):
            return vague[0]
        if len(set(zip(stations, kinds))) < len(stations):
            return None
    if plain or vague:
        text = tr(
            "{layer}: {alike} could say how many vehicles a row stands for. If so, choose the field as {key}. "
            "If it holds the crew or the like, choose it as that. If it is not needed, remove it or call it 'id'."
        )
        raise SitingError(text.format(layer=layer, alike=some_of(f"'{name}'" for name in plain or vague), key=key))
    return None


def describes_vehicles(heading: str, values: Sequence[Any]) -> bool:
    """Whether this column may be read without being chosen."""
    words = words_of(heading)
    if named_like(CALL_SIGN, [heading]) or _OF_KIND.fullmatch(words) or _may_count(heading, values, _MOST_OF_A_TYPE):
        return True
    if (_COUNT.fullmatch(words) or _NUMBER.fullmatch(words)) and _counted(values):
        return True
    if on_call_columns({heading: values}):
        return True
    return any(re.search("|".join(forms), words) and _holds(role, values) for role, forms in _HEADINGS.items())


def _holds(role: str, values: Sequence[Any]) -> bool:
    return {"type": _has_words, "crew": _counted, "shift": _has_shifts}[role](values)


def _whole(values: Sequence[Any]) -> np.ndarray | None:
    """The numbers of a column, if it has some and all are whole and small."""
    try:
        numbers = as_numbers(values, "")
    except SitingError:
        return None
    numbers = numbers[~np.isnan(numbers)]
    return numbers if len(numbers) and ((numbers % 1 == 0) & (numbers >= 0) & (numbers <= MOST_ALIKE)).all() else None


def _counted(values: Sequence[Any]) -> bool:
    """Whether most of a column is small numbers. A slip in one cell is for its reader to refuse."""
    texts = [text for text in as_texts(values) if not is_empty(text)]
    return 2 * sum(bool(re.fullmatch(r"-?\d\d?([.,]\d+)?", text)) for text in texts) > len(texts)


def _counts(values: Sequence[Any], kinds: Sequence[str]) -> bool:
    """Two vehicles of one type never have the same number, nor the number 0."""
    pairs = [pair for pair in zip(as_texts(values), kinds or [""] * len(values)) if pair[0]]
    return len(set(pairs)) < len(pairs) or "0" in dict(pairs)


def _has_words(values: Sequence[Any]) -> bool:
    return any(re.search(r"[^\W\d]", text) for text in as_texts(values) if not is_empty(text))


def _has_shifts(values: Sequence[Any]) -> bool:
    """A bare number under 'hours' is a length of time, and a letter under 'duty' is a watch."""
    for text in set(as_texts(values)):
        try:
            if not text.isdigit() and not as_shift(text, "").all():
                return True
        except SitingError:
            if re.search(r"\d *(-|–|to) *\d", text):
                return True  # for its reader to refuse
    return False
