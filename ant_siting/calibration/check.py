"""A model's predictions beside records that it did not see. They are rounded as the log rounds."""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..runtime import tr
from .distribution import as_logged
from .learning import Learnt, Sample

FEWEST_TO_CHECK = 100  # records, of which a quarter is held out
_GOOD, _POOR = 0.03, 0.05
_POOR_IN_AN_AREA = 0.15
_FEWEST_TO_TRUST = 500  # held-out records; with fewer, a large error in a part of them would pass for luck
_FEWEST_IN_A_PART = 20


class Shares(NamedTuple):
    """Of some groups of the held-out incidents, within the standard."""

    calls: np.ndarray
    recorded: np.ndarray
    predicted: np.ndarray

    @staticmethod
    def of(group: np.ndarray, recorded: np.ndarray, predicted: np.ndarray) -> Shares:
        """The means by `group` of whether each incident was in time, and of its predicted chance."""
        count = np.bincount(group)
        return Shares(count, *(np.bincount(group, each) / np.maximum(count, 1) for each in (recorded, predicted)))

    def worst(self, large: float) -> float:
        """The greatest error that is `large`, and beyond what luck gives to any group 99 times in 100; else 0."""
        calls, recorded, predicted = (each[self.calls >= _FEWEST_IN_A_PART] for each in self)
        deviations = NormalDist().inv_cdf(1 - 0.005 / max(1, len(calls)))
        luck = deviations * np.sqrt(4 / 3 * predicted * (1 - predicted) / calls) + 1 / calls
        error = np.abs(predicted - recorded)
        return float(error[error > np.maximum(large, luck)].max(initial=0.0))


class Check(NamedTuple):
    """The recorded and the predicted shares in time of the incidents that were held out."""

    calls: int
    latest: bool  # whether they are the latest records, or else drawn at random
    minutes: np.ndarray
    recorded: np.ndarray  # the share within each of the minutes
    predicted: np.ndarray
    sharp: np.ndarray  # what the typical times would claim with no scatter
    percentiles: tuple[float, float]  # the 90th: recorded and predicted
    by_station: Shares
    by_chance: Shares  # in tenths, by the predicted chance
    faults: dict[str, float]  # the large errors by distance, area or hour, under those words

    @property
    def error(self) -> float:
        """The greatest gap between the two shares, at any minute."""
        return float(np.abs(self.predicted - self.recorded).max())

    @property
    def luck(self) -> float:
        """The error that a perfect model stays within 19 times in 20 (Kolmogorov's bound, for both samples)."""
        return 1.36 * (4 / 3 / self.calls) ** 0.5

    @property
    def is_poor(self) -> bool:
        """Whether the error is too large to plan with, and more than luck would give."""
        return self.error > max(_POOR, self.luck)


def check(learnt: Learnt, runs: Sample, rounding: str, standard: float, latest: bool) -> Check:
    """Predict `runs` that the model did not learn from. `standard` is the minutes for the shares by group."""
    scatter = learnt.model.scatter()
    station, typical = learnt.first_due(runs)
    weight = np.full(len(typical), 1 / len(typical))
    longest = float(np.quantile(runs.minutes, 0.98))
    step = max(1, round(longest / 15))
    minutes = np.union1d(np.arange(step, longest + step, step, dtype=np.float64), [standard])

    def predicted(minutes: np.ndarray) -> np.ndarray:
        return np.mean([scatter.within(one, typical, weight) for one in as_logged(minutes, rounding)], axis=0)

    def share(times: np.ndarray) -> np.ndarray:
        return np.searchsorted(np.sort(times), minutes + 1e-9) / len(times)

    percentile = scatter.reaching(0.9, typical, weight) or np.inf
    if rounding:
        wholes = np.arange(1.0, percentile + 2)
        percentile = float(wholes[np.argmax(predicted(wholes) >= 0.9)])
    in_time = (runs.minutes <= standard + 1e-9).astype(np.float64)
    chance = np.mean([scatter.chance(one, typical) for one in as_logged(standard, rounding)], axis=0)
    tenth = np.argsort(np.argsort(chance, kind="stable")) * int(np.clip(len(chance) // 25, 1, 10)) // len(chance)
    return Check(
        calls=len(typical),
        latest=latest,
        minutes=minutes,
        recorded=share(runs.minutes),
        predicted=predicted(minutes),
        sharp=share(typical),
        percentiles=(float(np.sort(runs.minutes)[int(np.ceil(0.9 * len(typical))) - 1]), percentile),
        by_station=Shares.of(station, in_time, chance),
        by_chance=Shares.of(tenth, in_time, chance),
        faults=_faults(learnt, runs, rounding, standard),
    )


def _faults(learnt: Learnt, runs: Sample, rounding: str, standard: float) -> dict[str, float]:
    """At the standard, and at the median time too, since a standard that nearly all calls keep shows no error."""
    scatter, hours = learnt.model.scatter(), learnt.model.hours
    station, typical = learnt.first_due(runs)
    hour = np.nan_to_num(runs.hour).astype(np.int64)
    factor = 1.0 if hours is None else np.where(np.isnan(runs.hour), 1.0, np.exp(hours[0, hour]))
    band = np.searchsorted(np.quantile(runs.way[0], [0.1, 0.5, 0.9]), runs.way[0])
    parts = {
        tr("distance"): (band, _POOR),
        tr("area"): (station, _POOR_IN_AN_AREA),
        tr("hour"): (np.where(np.isnan(runs.hour), 4, hour // 6), _POOR),
    }
    faults = dict.fromkeys(parts, 0.0)
    for minutes in (standard, float(np.median(runs.minutes))):
        chance = np.mean([scatter.chance(one, typical * factor) for one in as_logged(minutes, rounding)], axis=0)
        in_time = 1.0 * (runs.minutes <= minutes + 1e-9)
        for name, (group, large) in parts.items():
            faults[name] = max(faults[name], Shares.of(group, in_time, chance).worst(large))
    return {name: error for name, error in faults.items() if error}


def has_failed(verdict: str) -> bool:
    """Whether a calibration's verdict is against using it."""
    return verdict.startswith(tr("Do not rely on this model"))


def verdict(check: Check | None, records: int) -> str:
    """How far to trust the model, and what that does not cover."""
    if check is None:
        text = tr("Treat this model as a guess: {count:,} incidents are too few to check it, which takes {fewest}.")
        return text.format(count=records, fewest=FEWEST_TO_CHECK)
    if check.is_poor:
        opening = tr("Do not rely on this model")
    elif check.error <= _GOOD and check.calls >= _FEWEST_TO_TRUST and not check.faults:
        opening = tr("This model can be trusted for the service as a whole")
    else:
        opening = tr("Treat this model as rough")
    text = tr(
        "{opening}: on {which}, which the fit did not see, the predicted share in time was at most {error:.1f} points "
        "from the recorded one at any minute, where luck alone can give {luck:.1f}."
    )
    which = tr("the latest {count:,} incidents") if check.latest else tr("{count:,} incidents drawn at random")
    which = which.format(count=check.calls)
    said = [text.format(opening=opening, which=which, error=100 * check.error, luck=100 * check.luck)]
    for name, error in check.faults.items():
        said.append(tr("By {what} it was up to {error:.0f} points out.").format(what=name, error=100 * error))
    if check.calls < _FEWEST_TO_TRUST:
        said.append(tr("To be trusted it needs {count:,} incidents.").format(count=4 * _FEWEST_TO_TRUST))
    return " ".join([*said, tr("The check does not cover other seasons, the weather, or any change in the service.")])
