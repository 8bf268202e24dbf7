"""Amounts of money as people write them: £1,200,000, 1.200.000 €, $1.2M or 950k a year."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..runtime import SitingError, tr
from .values import LONGEST, as_numbers, as_text, is_empty

_CODES = (
    r"usd|eur|euros?|gbp|chf|sfr|fr|cad|aud|nzd|sek|nok|dkk|isk|kr|pln|zł|czk|kč|huf|ft|ron|lei|rub|руб|uah|грн|inr|rs"
    r"|jpy|cny|rmb|sgd|hkd|zar|brl|mxn|aed|dollars?|pounds?"
)
_SCALES = {
    1e3: r"k|t|tsd|thousands?|(?<![\d.,])'?000s?|тыс",
    1e6: r"m|mm|mn|mio|mill?|mln|millions?|millionen|млн",
    1e9: r"bn|billions?|mrd",
}
_A_YEAR = r"(/|\bper |\bpro |\bpar |\ba ) ?(y|yr|year|annum|a|an|jahr)\b\.?|\bp\.? ?a\b\.?|\b(annual|yearly)(ly)?\b"
_WORD = r"(?<![^\W\d])({})(?![^\W\d])\.?"  # no letter on either side
_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def currency_in(text: str) -> str:
    """Its sign or code, as it is written; "" if it has none."""
    signs = "".join(re.escape(one) for one in text if unicodedata.category(one) == "Sc")
    pattern = rf"((?<![A-Z])(US|CA?|AU?|NZ|HK|R|S)(?=\$))?[{signs}]" if signs else "(?i)" + _WORD.format(_CODES)
    found = re.search(pattern, text)
    return found[0] if found else ""


def scale_in(heading: str) -> float:
    """What a heading such as "Capital (£000)" or "Yearly, $M" multiplies its amounts by."""
    words = re.sub(r"(usd|eur|gbp|chf|sek|nok|dkk)\b", " ", heading.lower().replace("_", " ").replace("’", "'"))
    return next((scale for scale, form in _SCALES.items() if re.search(_WORD.format(form), words)), 1.0)


def as_money(values: Sequence[Any], where: str, scale: float = 1.0) -> tuple[np.ndarray, set[str]]:
    """A column's amounts, NaN where it is empty, and the currencies that it shows. `scale` is its heading's."""
    amounts = np.full(len(values), np.nan)
    currencies = set()
    for at, value in enumerate(values):
        text = as_text(value)[:LONGEST]
        currencies.add(sign := currency_in(text))
        rest = re.sub(rf"{_A_YEAR}|[.,][-–]+ *$", "", text.replace(sign, "").lower()).strip()
        if is_empty(text) or is_empty(rest):  # an accountant's dash is a nil
            amounts[at] = 0.0 if rest in ("-", "–", "—") else np.nan
            continue
        number, unit = re.split(r"(?<=\d)(?=\D*$)", rest + " ", maxsplit=1) if re.search(r"\d", rest) else (rest, "?")
        own = next((size for size, form in _SCALES.items() if re.fullmatch(form, unit.strip(" ."))), None)
        if (unit.strip() and own is None) or not re.fullmatch(r"'?[\d.,][\d.,'’\s]*(e\+?\d+)?", number):
            message = tr("{where} holds '{value}'. Give one amount of 0 or more, such as 1200000 or $1.2M.")
            raise SitingError(message.format(where=where, value=text))
        if isinstance(value, str) and (own or scale) < 1e6 and _IN_THOUSANDS.fullmatch(number):
            number = re.sub(r"\D", "", number)  # no price has three decimals
        amounts[at] = as_numbers([number], where)[0] * (own or scale)
    return amounts, currencies - {""}
