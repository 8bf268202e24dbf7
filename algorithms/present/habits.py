"""The reader's habits: minutes and seconds, the locale's distances and paper, and changes that add up as printed.

They are for what people read. The fields of output layers keep their minutes and kilometres.
"""

from __future__ import annotations

import math
import re

from qgis.PyQt.QtCore import QLocale

from ...ant_siting.runtime import MISSING, number, tr

KM_IN_MILE = 1.609344
_METRIC = re.compile(r"(?<!\w)'[^']*'|(\d[\d,]*(?:\.\d+)?) (km/h|km|minutes per km)\b")
_A4 = 210.0, 297.0
_LETTER = 215.9, 279.4
# Qt does not know a locale's paper. These are the countries that the Unicode CLDR lists for US Letter.
_ON_LETTER = ("BZ", "CA", "CL", "CO", "CR", "GT", "MX", "NI", "PA", "PH", "PR", "SV", "US", "VE")


def uses_miles() -> bool:
    """As in the United States and the United Kingdom."""
    return QLocale().measurementSystem() != QLocale.MeasurementSystem.MetricSystem


def paper_size() -> tuple[float, float]:
    """Width and height in millimetres."""
    return _LETTER if QLocale().name().rpartition("_")[2] in _ON_LETTER else _A4


def distance_unit() -> str:
    """For the heading over `distance_figure`s."""
    return tr("miles") if uses_miles() else tr("km")


def distance_figure(km: float | None) -> str:
    """In the reader's unit, without its name."""
    return number(km and km / (KM_IN_MILE if uses_miles() else 1.0), 1)


def distance(km: float) -> str:
    """Such as "1.2 km" or "0.7 miles"."""
    return f"{distance_figure(km)} {distance_unit()}"


def in_readers_units(text: str, *, speeds: bool = False) -> str:
    """A sentence of the log, for a document. A warning's speeds are settings, so they stay. So do quoted names."""

    def converted(found: re.Match[str]) -> str:
        figure, unit = found.groups()
        if not figure or not (speeds or unit == "km"):
            return found[0]
        value = float(figure.replace(",", ""))
        if unit == "minutes per km":
            return tr("{pace:.2f} minutes per mile").format(pace=value * KM_IN_MILE)
        miles = number(value / KM_IN_MILE, int(value < 16))
        return f"{miles} {distance_unit() if unit == 'km' else tr('mph')}"

    return _METRIC.sub(converted, text) if uses_miles() else text


def clock_time(minutes: float | None, *, signed: bool = False) -> str:
    """As minutes and seconds, such as 4:25. With `signed`, such as +0:12."""
    if minutes is None or not math.isfinite(minutes):
        return MISSING
    seconds = round(60 * minutes)
    sign = "\N{MINUS SIGN}" if seconds < 0 else "+" if signed and seconds else ""
    return "{}{}:{:02}".format(sign, *divmod(abs(seconds), 60))


def rounded_change(before: float, after: float, decimals: int) -> float:
    """The difference of the two as they are printed, so that a reader's own subtraction gives the same."""
    return round(round(float(after), decimals) - round(float(before), decimals), decimals)


def points_between(before: float, after: float) -> str:
    """Of two shares that `percent` prints, such as +1.2."""
    return number(rounded_change(100 * before, 100 * after, 1), 1, signed=True)


def time_between(before: float, after: float) -> str:
    """Of two times that `clock_time` prints, such as +0:12."""
    return clock_time(rounded_change(60 * before, 60 * after, 0) / 60, signed=True)
