"""Attributes as people type them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ..runtime import SitingError, named, tr
from .columns import Column, distinct, factored, letters_of

LONGEST = 200  # letters of a number, a stamp or a list's entry; matching far longer text could take hours
_EMPTY = {"", "null", "none", "nan", "na", "n/a", "#n/a", "-", "–", "—"}
_YES = {"1", "true", "t", "yes", "y", "x"}
_NO = {"0", "false", "f", "no", "n"}
_PARTS = re.compile(r"([+-]?)([\d.,]*\d[.,]?)(e[+-]?\d+)?\s*(.*)")
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
# By decimal mark. The other mark may only group thousands.
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}


class Field(NamedTuple):
    """A column of a user's table, with None where it is empty."""

    values: Sequence[Any]
    where: str  # as messages name it

    def refuse(self, wrong: np.ndarray, remedy: str) -> None:
        """Stop at the first of these numbers of the column, if there are any."""
        if len(wrong):
            raise SitingError(f"{tr('{field} holds {value:g}.').format(field=self.where, value=wrong[0])} {remedy}")


def as_text(value: Any) -> str:
    """An id or a name: 7.0 reads as 7, and NULL as nothing."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else str(value)
    return "" if value is None else str(value).strip()


def as_texts(values: Sequence[Any]) -> list[str]:
    """`as_text` of a whole column, which is quicker where it holds one kind of value."""
    kinds = set(map(type, values))
    return list(map(str.strip if kinds == {str} else str if kinds == {int} else as_text, values))


def coded(values: Sequence[Any]) -> tuple[list[str], np.ndarray]:
    """A column's distinct texts in the order that they come, and the position of each row's among them."""
    if not isinstance(values, Column):
        return factored(as_texts(values))
    cells, position = factored(values)
    texts, codes = coded(cells)
    return texts, position if len(texts) == len(cells) else codes[position]


def id_numbers(values: Sequence[Any]) -> np.ndarray:
    """A number from 0 for each row, which the rows with one id share; -1 where there is none."""
    if not isinstance(values, Column) or (values.is_text and (letters_of(values.cells) == ord(" ")).any()):
        texts, numbers = coded(values)
        return np.where(np.fromiter(map(is_empty, texts), bool, len(texts))[numbers], -1, numbers)
    leaders, numbers = distinct(values.first_alike())
    blank = values.missing[leaders]
    if values.is_text:  # only short texts can be marks for no value
        short = letters_of(values.cells[leaders])[:, max(map(len, _EMPTY))] == 0
        blank[short] = [is_empty(as_text(value)) for value in values[leaders[short]]]
    return np.where(blank[numbers], -1, numbers)


def is_empty(text: str) -> bool:
    """Whether this is one of the ways in which exports write no value."""
    return text.strip().lower() in _EMPTY


def as_numbers(values: Sequence[Any], where: str, units: Mapping[str, float] | None = None) -> np.ndarray:
    """A column as numbers, NaN where it is empty. `where` names it in messages; `units` are in lower case.

    Whether a comma is a decimal mark or groups thousands is judged from the whole column.
    """
    if isinstance(values, Column) and not values.is_text:
        numbers = np.where(values.missing, np.nan, values.cells)
    elif all(issubclass(kind, (int, float, type(None))) for kind in set(map(type, values))):
        numbers = np.array(values, np.float64)
    else:
        texts = as_texts(values)
        parsed = _parsed(list(dict.fromkeys(texts)), where, units or {})
        numbers = np.fromiter(map(parsed.get, texts, repeat(math.nan)), np.float64, len(texts))
    if np.isinf(numbers).any():
        raise _not_a_number(where, "inf")
    return numbers


def as_number(value: Any, where: str) -> float | None:
    """One setting or cell; None if it is empty."""
    number = math.nan if value is None or value == "" else as_numbers([value], where)[0]
    if math.isnan(number) and value not in (None, ""):
        raise _not_a_number(where, value)
    return None if math.isnan(number) else float(number)


def as_list(text: str) -> list[str]:
    """The entries between commas, semicolons and line ends."""
    return [entry.strip() for entry in re.split("[,;\n]", text) if entry.strip()]


def as_flags(values: Sequence[Any], where: str) -> np.ndarray:
    """A column of yes and no. Empty is no, and any number but 0 is yes."""
    texts = [as_text(value).lower() for value in values]
    numbers = {text: float(text.replace(",", ".")) for text in texts if re.fullmatch(r"-?\d+([.,]\d+)?", text)}
    for text in texts:
        if text not in _YES | _NO | _EMPTY and text not in numbers:
            message = tr("{where} holds '{value}', which is neither yes nor no. Use 1 and 0, or true and false.")
            raise SitingError(message.format(where=where, value=text))
    return np.array([text in _YES or bool(numbers.get(text)) for text in texts], bool)


def _parsed(texts: list[str], where: str, units: Mapping[str, float]) -> dict[str, float]:
    parts = {}
    for text in texts:
        if len(text) > LONGEST:
            raise _not_a_number(where, text[:LONGEST] + "…")
        if text.lower() not in _EMPTY:
            match = _PARTS.fullmatch(_GROUPING.sub("", text.lower().replace("−", "-").lstrip("'")))
            if match is None or (match[4] and match[4] not in units):
                raise _not_a_number(where, text)
            parts[text] = match
    marks = {text: [mark for mark, form in _FORMS.items() if form.fullmatch(part[2])] for text, part in parts.items()}
    shown = {possible[0] for possible in marks.values() if len(possible) == 1}
    numbers = {}
    for text, part in parts.items():
        possible = marks[text]
        digits = part[2]
        if not possible:
            raise _not_a_number(where, text)
        mark = possible[0]
        if len(possible) == 2 and not digits.isdigit():
            if len(shown) == 1:
                (mark,) = shown
            elif shown or "," in digits:
                raise in_doubt(where, text)
        digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
        numbers[text] = float(part[1] + digits + (part[3] or "")) * units.get(part[4], 1.0)
    return numbers


def in_doubt(where: str, value: str, unit_key: str = "") -> SitingError:
    """The refusal of a number such as 1.250. `unit_key` is the setting that would settle it, if there is one."""
    cause = tr("{where} holds '{value}', which could be a decimal or a number in thousands.")
    remedy = tr("Convert the field to numbers, or write it without separators of thousands.")
    if unit_key:
        remedy = tr("Set {key} to 'thousands' if the mark separates them, or to 'count' if it is the decimal mark.")
    return SitingError(f"{cause.format(where=where, value=value)} {remedy.format(key=named(unit_key))}")


def _not_a_number(where: str, value: str) -> SitingError:
    text = tr("{where} holds '{value}', which is not a number. Write it like 4 or 4.5, or leave it empty.")
    return SitingError(text.format(where=where, value=value))
