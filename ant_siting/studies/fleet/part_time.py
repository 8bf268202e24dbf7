"""Adding vehicles whose shifts are to be chosen, one after the other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model import Siting
from ...model.fleet import Fleet
from ...runtime import Job, SitingError, tr
from ...simulation.service import Service
from ...simulation.shifts import Shift, best_shift
from ...simulation.trials import Trials
from .layouts import Layouts
from .request import FleetRequest, require_more

MOST_SHIFTS = 20
_SITES = 4  # the most promising beside today's vehicles, and as many beside those that have been added
_REVIEWED = 3  # added vehicles, up to which each but the last is chosen again beside the others


def added_shifts(
    service: Service, siting: Siting, today: Fleet, request: FleetRequest, shift: Shift, job: Job
) -> Fleet:
    """Those to add, with their sites and hours. They are of today's types."""
    own = today.take(~np.isin(today.site, siting.aid_sites))
    total = request.vehicles or len(own.site) + 1
    require_more(total, len(own.site))
    count = total - len(own.site)
    if count > MOST_SHIFTS:
        text = tr("`vehicles` adds {count:,} shifts, and the limit is {most}. Lower it, or give them in a table.")
        raise SitingError(text.format(count=count, most=MOST_SHIFTS))
    wanted = own.take(service.calls.counts(own.kind) | np.isin(own.kind, service.kinds))
    crews = dict(zip(wanted.kind[::-1], wanted.crew[::-1].tolist()))
    crews = crews or dict.fromkeys(service.kinds or ("",), siting.new_vehicles[0].crew)
    kinds = Fleet.of([0] * len(crews), list(crews), list(crews.values()))
    layouts = Layouts(service, siting, today, replace(request, fleet=kinds, vehicles=None), job)
    layouts.counts(total)  # refuses those that do not fit
    trials = Trials(service, today, job)
    added = kinds.take(np.arange(0))
    turns = count + (count - 1) * (count <= _REVIEWED)
    for turn in range(turns):
        added = added.take(np.arange(len(added.site)) >= (turn >= count))
        fleet = today.joined(added)
        offered = _offered(layouts, kinds, added)
        offered = offered.take(np.arange(len(offered.site)) < trials.affordable(fleet))
        row, on_duty = best_shift(trials, fleet, offered, shift)
        added = added.joined(offered.take(np.array([row]))._replace(on_duty=on_duty[None]))
        job.progress(0.2 + 0.6 * (turn + 1) / turns)
    return added


def _offered(layouts: Layouts, kinds: Fleet, added: Fleet) -> Fleet:
    """Vehicles of these `kinds`, which are the first groups, at the sites where one for all hours would gain most."""
    limits, ant, sites = layouts.limits, layouts.ant, layouts.posts.sites
    layout = limits.today.copy()
    for kind, site in zip(added.kind, added.site):
        layout[kinds.kind == kind, sites == site] += 1
    offers = []
    for before in (layout, limits.today):
        solved = ant.solve(before, gains=True)
        found = []
        for group in range(len(kinds.site)):
            allowed = limits.open_to(layout, group)
            for one in ant.additions(solved, group, _SITES, before):
                site = int((one.layout - before)[group].argmax())
                found += [(-one.share, group, site)] * bool(site in allowed)
        offers.append([one[1:] for one in sorted(found)[: _SITES * (1 if len(added.site) else 2)]])
    group, site = np.array(list(dict.fromkeys(offers[0] + offers[1]))).T
    return kinds.take(group)._replace(site=sites[site])
