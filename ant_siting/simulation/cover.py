"""Which posts to fill first: a table for each type of vehicle, which `move_up.py` then follows.

Each next post is the one that adds most expected cover (Daskin 1983) to those before it, where each vehicle is busy
for the share of its time that the calls ask for. So one more or one fewer free vehicle never takes more than one move.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled.state import allocated
from ..model.fleet import NO_HOME, Fleet
from .calls import even_sample
from .prepared import Prepared
from .service import Service, at_speed
from .state import Cover

_MOST_CALLS = 2000  # that cover is counted on
_STEPS = 8  # in which a trip's worth is told, so that like calls merge
_WORTH_A_MOVE = 0.005  # calls in time
_BUSY = 0.05, 0.9  # the least and the most that the share is taken to be


class PostOrder(NamedTuple):
    """With n of its vehicles free, the first n sites are to have one each. A site may come more than once."""

    kind: str  # the vehicles' type; "" for all that no call asks for by name
    sites: np.ndarray
    cover: np.ndarray  # the share of the calls that the first n reach in time, if the nearest of them goes
    busy: float  # the share of its time that a vehicle was taken to be busy


class _Pool(NamedTuple):
    order: PostOrder
    table: np.ndarray  # its sites as posts
    weight: np.ndarray  # by cell
    miss: np.ndarray  # posts by cells
    spell: float
    interval: float


class Posting(NamedTuple):
    """Where a fleet's vehicles start, and how they move up."""

    cover: Cover
    orders: tuple[PostOrder, ...]

    def afresh(self) -> Cover:
        """For one run, which changes these arrays."""
        changed = ("bare", "counted", "free", "spare")
        return self.cover._replace(**{name: getattr(self.cover, name).copy() for name in changed})


def posting(service: Service, prepared: Prepared, fleet: Fleet, posts: np.ndarray) -> Posting:
    """`posts` are the sites that it may use. Vehicles with no home start at the first to be filled.

    A crew that is called in never moves up, and nor does another service's.
    """
    home = np.searchsorted(prepared.sites, fleet.site).astype(np.int64)
    homeless = fleet.site == NO_HOME
    usual_turnout = service.split.standing(prepared.sites)[home] + service.lead
    stays = fleet.is_on_call | (fleet.turnout > usual_turnout + 1e-6) | np.isin(fleet.site, service.foreign)
    roves = homeless | (~stays & (service.rules.move_up == "cover"))
    usable = np.isin(prepared.sites, np.setdiff1d(posts, service.foreign))
    kind = service.kinds_of(fleet)
    pool = np.full(len(kind), -1, np.int64)
    pools: list[_Pool] = []
    for own in np.unique(kind[roves]).tolist():
        members = kind == own
        found = _pool(service, prepared, fleet, own, roves, usable)
        if found.weight.any():
            pool[members] = len(pools)
            pools.append(found)
        unfilled = found.table.tolist()
        for post in home[members & roves & ~homeless].tolist():
            unfilled.remove(post if post in unfilled else unfilled[-1])
        home[members & homeless] = unfilled
    table = np.zeros((len(pools), len(kind)), np.int64)
    sizes, cells, misses = [np.zeros(1, np.int64)], [np.empty(0, np.int64)], [np.empty(0)]
    for at, one in enumerate(pools):
        table[at, : len(one.table)] = one.table
        covers = one.miss < 1
        sizes.append(covers.sum(axis=1))
        cells.append(np.nonzero(covers)[1] + sum(len(other.weight) for other in pools[:at]))
        misses.append(one.miss[covers])
    cover = allocated(
        Cover,
        {"pools": len(pools), "posts": len(prepared.sites)},
        pool=pool,
        roves=roves.astype(np.uint8),
        home=home,
        table=table,
        first=np.cumsum(np.concatenate(sizes), dtype=np.int64),
        cell=np.concatenate(cells).astype(np.int32),
        miss=np.concatenate(misses),
        bare=np.concatenate([np.empty(0), *(one.weight for one in pools)]),
        spell=np.array([one.spell for one in pools], np.float64),
        interval=np.array([one.interval for one in pools], np.float64),
        least_gain=_WORTH_A_MOVE if service.rules.move_up == "cover" else np.inf,
        counted=np.full(len(kind), -1, np.int64),
    )
    return Posting(cover, tuple(one.order for one in pools))


def _pool(
    service: Service, prepared: Prepared, fleet: Fleet, kind: int, roves: np.ndarray, usable: np.ndarray
) -> _Pool:
    """For the vehicles of one of `Service.kinds_of`, at the posts that are `usable`."""
    members = service.kinds_of(fleet) == kind
    present = (fleet.on_duty * fleet.chances(service.rules.out_of_service)).mean(axis=1)
    weight, worth = _cells(service, prepared, kind, usable)
    load, job = _load(service, prepared, kind, present[members].sum() / (present.sum() or 1), usable)
    busy = float(np.clip(load / (present[members].sum() or 1), *_BUSY))
    miss = 1 - (1 - busy) * worth
    bare, best = weight.copy(), np.zeros(len(weight))
    for vehicle in np.flatnonzero(members & ~roves):
        post = np.searchsorted(prepared.sites, fleet.site[vehicle])
        bare *= 1 - present[vehicle] * (1 - miss[post])
        best = np.maximum(best, present[vehicle] * worth[post])
    table, cover = [], []
    for _ in range(np.count_nonzero(members & roves)):
        post = np.argmax(np.where(usable, worth @ bare, -1))
        bare, best = bare * miss[post], np.maximum(best, worth[post])
        table.append(post)
        cover.append(weight @ best)
    order = PostOrder((*service.kinds, "")[kind], prepared.sites[table], np.array(cover), busy)
    spell = job * (1 - busy) / busy / 2  # half the mean time for which a vehicle is free
    return _Pool(order, np.array(table, np.int64), weight, miss, spell, job / max(load, 1e-9))


def _cells(service: Service, prepared: Prepared, kind: int, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's share of the calls, and posts by cells of what a trip is worth. Every standard counts alike."""
    calls = service.calls
    kept, weight = np.flatnonzero(calls.weight), calls.weight[calls.weight > 0]
    if len(kept) > _MOST_CALLS:
        kept, weight = even_sample(calls.weight, _MOST_CALLS)
    need, call = calls.needs_of(kept)
    may_go = np.bincount(call, np.isin(calls.needs.kind[need], (-1, kind)), len(kept)) > 0
    name = (*service.kinds, "")[kind]
    weights, worths = [np.zeros(1)], [np.zeros((1, len(usable)))]
    for one in service.judged:
        awaited = one.standard.vehicle_type
        counts = ~np.isnan(one.targets[calls.row[kept]]) & (awaited == name if awaited else may_go)
        minutes = prepared.minutes[one.trips][prepared.place[kept[counts]]]
        slowness = service.slowness_in(one, kept[counts])[:, None]
        typical = at_speed(minutes, (one.split or service.split).standing(prepared.sites), slowness)
        pace = float(np.average(np.resize(one.pace, len(calls.rate)), weights=calls.rate))
        worths.append(one.worth(calls.row[kept[counts]], typical, pace))
        weights.append(weight[counts] / (weight[counts].sum() or 1))
    steps = np.rint(_STEPS * np.vstack(worths) * usable).astype(np.uint8)
    _, first, cell = np.unique(steps.view(f"V{len(usable)}").ravel(), return_index=True, return_inverse=True)
    merged = np.bincount(cell, np.concatenate(weights))
    return merged / (merged.sum() or 1), steps[first].T / _STEPS


def _load(service: Service, prepared: Prepared, kind: int, part: float, usable: np.ndarray) -> tuple[float, float]:
    """The erlangs on a pool that has this `part` of the fleet, and a job's minutes from the nearest post."""
    calls = service.calls
    kept, weight = even_sample(calls.weight, _MOST_CALLS)
    need, call = calls.needs_of(kept)
    nearest = prepared.minutes[service.trips][prepared.place[kept]][:, usable].min(axis=1)
    trip = np.nan_to_num(nearest + service.lead, posinf=0.0)[call].clip(0)
    back = service.work.is_scene[need] & service.rules.drives_back
    minutes = service.mean_work[need] + trip * service.work.drives[need] + trip * back
    share = weight[call] / weight.sum() * np.where(calls.needs.kind[need] < 0, part, calls.needs.kind[need] == kind)
    job = float(share @ minutes / share.sum()) if share.any() else float(minutes.mean())
    return float(service.rate.mean() / 60 * (share @ minutes)), max(job, 1e-6)
