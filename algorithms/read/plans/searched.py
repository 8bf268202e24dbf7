"""The field `searched` of a search's changes, by which they keep the correction of their gain in later runs.

For each set of calls it has their count and `Sketch`. After that each objective has a mark of its name, and its `Luck`.
It ends with the days of a simulated run, where the search shortened them.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache, partial
from typing import Callable
from zlib import crc32

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.model import Demand
from ....ant_siting.outcome.gains import Luck, SearchedSites
from ....ant_siting.outcome.sketch import BITS, Sketch
from ....ant_siting.runtime import tr
from ..study import Proposal, Study

FIELD = "searched"
_NUMBER = r"-?\d{1,9}(?:\.\d{1,12})?(?:e[-+]\d\d)?"
_OBJECTIVE = re.compile(rf" ([0-9a-f]{{4}}):({_NUMBER}):({_NUMBER})")
_CALLS = re.compile(rf"([1-9]\d{{0,9}})x([0-9a-f]{{{BITS // 4}}})((?: [0-9a-f]{{4}}:{_NUMBER}:{_NUMBER})+)")
_DAYS = re.compile(r"\bdays=([1-9]\d{0,2})$")
_CELL = 1e-4  # degrees
_OFF_ROUND = 0.382  # of a cell, so that no rounded coordinate lies on its edge


def searched_text(study: Study, luck: Mapping[str, Luck]) -> str:
    """For each row of a plan with this `Appraisal.luck`."""
    words: dict[Demand, list[str]] = {}
    # Those that owe nothing to luck are named too, or a later run would take them for objectives that are new.
    for one in sorted(study.problem.objectives, key=lambda one: one.name not in luck):
        if one.demand and (one.name in luck or (one.demand.whole or one.demand) in words):
            part, each = luck.get(one.name, Luck())
            words.setdefault(one.demand.whole or one.demand, []).append(f"{_mark(one.name)}:{part:g}:{each:g}")
    sketches = ((_sketch(study, demand), own) for demand, own in words.items())
    return " ".join(f"{sketch.count}x{sketch.bits:0{BITS // 4}x} {' '.join(own)}" for sketch, own in sketches)


def with_days(text: str, days: int) -> str:
    """For the rows of plans that were simulated for so many days, if any."""
    return f"{text} days={days}".strip() if days else text


def searched_days(study: Study) -> int:
    """Those of `with_days`, the most of any plan. 0 if none has any."""
    found = (_DAYS.search(text) for one in study.plans.values() for text in one.searched.values())
    return max((int(one[1]) for one in found if one), default=0)


def fitted_sites(study: Study, proposal: Proposal) -> list[SearchedSites]:
    """Those of the plan's changes that a search chose on some of this study's calls."""
    by_text: dict[str, list[int]] = {}
    for site, text in proposal.searched.items():
        if _CALLS.match(text):
            by_text.setdefault(text, []).append(site)
    sketch_of = cache(partial(_sketch, study))
    fitted = [SearchedSites(tuple(own), _luck(study, text, sketch_of)) for text, own in by_text.items()]
    if not all(one.luck for one in fitted):
        study.job.info(tr("Some changes were searched for on other calls, so their gain here needs no correction."))
    return [one for one in fitted if one.luck]


def _luck(study: Study, text: str, sketch_of: Callable[[Demand], Sketch]) -> dict[str, Luck]:
    """An objective that the search did not have takes that of the first one on the same calls."""
    luck = {}
    for objective in study.problem.objectives:
        if objective.demand and objective.demand.is_sample:
            sketch = sketch_of(objective.demand.whole or objective.demand)
            shares = [(sketch.share_among(int(count), int(bits, 16)), own) for count, bits, own in _CALLS.findall(text)]
            share, words = max(shares)
            if share:
                known = {name: Luck(float(part), float(each)) for name, part, each in _OBJECTIVE.findall(words)}
                luck[objective.name] = known.get(_mark(objective.name), next(iter(known.values()))).diluted(share)
    return luck


def _sketch(study: Study, demand: Demand) -> Sketch:
    """By degrees, since another run may have another frame."""
    places = demand.places / 1e5  # a local grid has no place on the globe
    if study.frame is not None:
        degrees = study.frame.points_out(demand.places, QgsCoordinateReferenceSystem("EPSG:4326"))
        places = np.where(np.isnan(degrees), places, degrees)
    return Sketch(np.floor(places / _CELL + _OFF_ROUND))


def _mark(name: str) -> str:
    return f"{crc32(name.encode()):08x}"[:4]
