"""Slow, obvious twins of the routed travel models, and small cases for them."""

import cmath
import heapq
import itertools
import math

import numpy as np

from ant_siting.travel.roads.segments import Roads


def roads_of(*paths, forward=60.0, backward=60.0, frontage=True):
    """Roads from lists of vertices. A speed or frontage is one for all paths, or one for each."""
    counts = [len(path) - 1 for path in paths]
    starts, ends = (
        np.array([at for path in paths for at in path[part]], float) for part in (slice(-1), slice(1, None))
    )
    columns = (np.repeat(np.broadcast_to(value, len(paths)), counts) for value in (forward, backward, frontage))
    return Roads(starts, ends, *columns)


def random_town(random, size=6):
    """A crooked grid of 300 m blocks in which every road can be reached. Some inner streets are one-way."""
    corner = np.stack(np.mgrid[:size, :size], axis=-1) * 300.0 + random.uniform(-60, 60, (size, size, 2))
    paths, forward, backward = [], [], []
    for at, street in itertools.chain(enumerate(corner), enumerate(corner.transpose(1, 0, 2))):
        bends = (street[1:] + street[:-1]) / 2 + random.uniform(-30, 30, (size - 1, 2))
        paths.append([*itertools.chain(*zip(street, bends)), street[-1]])
        way = random.integers(3) if 0 < at < size - 1 else 0
        forward.append(random.uniform(20, 70) * (way != 1))
        backward.append(random.uniform(20, 70) * (way != 2))
    return roads_of(*paths, forward=forward, backward=backward)


def _dijkstra(arcs, queue):
    time = {}
    while queue:
        now, node = heapq.heappop(queue)
        if node not in time:
            time[node] = now
            for other, minutes in arcs(node):
                heapq.heappush(queue, (now + minutes, other))
    return time


def road_times(roads, sites, places, fixed, minutes_per_km):
    """Cut the roads at every point's nearest spot, then route over all vertices."""
    stops = [[(0.0, tuple(start)), (1.0, tuple(end))] for start, end in zip(roads.starts, roads.ends)]
    ties = []
    for point in [*sites, *places]:
        options = []
        for at, (start, end) in enumerate(zip(roads.starts, roads.ends)):
            share = min(1, max(0, (point - start) @ (end - start) / math.dist(start, end) ** 2))
            spot = tuple((1 - share) * start + share * end)
            options.append((math.dist(point, spot), at, share, spot))
        metres, at, share, spot = min(options)
        stops[at].append((share, spot))
        ties.append((spot, metres / 1000 * minutes_per_km))
    arcs = {}
    for along, forward, backward in zip(map(sorted, stops), roads.forward, roads.backward):
        for (_, one), (_, other) in zip(along, along[1:]):
            for source, target, speed in ((one, other, forward), (other, one, backward)):
                if speed:
                    arcs.setdefault(source, []).append((target, math.dist(one, other) / 1000 / speed * 60))
    rows = []
    for origin, first_leg in ties[: len(sites)]:
        time = _dijkstra(lambda node: arcs.get(node, []), [(0.0, origin)])
        rows.append([fixed + first_leg + time.get(spot, math.inf) + leg for spot, leg in ties[len(sites) :]])
    return np.array(rows)


def surface_times(minutes_per_km, cell, origin):
    """From one cell's centre to all others, sampling the pace along each of the 16 steps."""

    def pace(row, column):
        inside = 0 <= row < minutes_per_km.shape[0] and 0 <= column < minutes_per_km.shape[1]
        return minutes_per_km[row, column] if inside and minutes_per_km[row, column] > 0 else math.inf

    def arcs(node):
        row, column = node
        for down, across in itertools.product(range(-2, 3), repeat=2):
            squeezed = (
                abs(down) == abs(across) and min(pace(row + down, column), pace(row, column + across)) == math.inf
            )
            if math.gcd(down, across) == 1 and not squeezed:
                mean = np.mean(
                    [pace(round(row + down * t), round(column + across * t)) for t in np.arange(1, 16, 2) / 16]
                )
                if mean < math.inf:
                    yield (row + down, column + across), mean * math.hypot(down, across) * cell / 1000

    times = np.full(minutes_per_km.shape, np.inf)
    for node, minutes in _dijkstra(arcs, [(0.0, origin)]).items():
        times[node] = minutes
    return times


def turning_times(arcs, origin, turn_minutes=0.0, banned=()):
    """From a vertex to all others, by a search whose state is the last few vertices.

    `arcs` gives each vertex's next ones with their minutes, and `banned` are sequences of vertices.
    """
    around, memory = {}, max([2, *(len(each) - 1 for each in banned)])
    for one, others in arcs.items():
        for other in others:
            around.setdefault(one, set()).add(other), around.setdefault(other, set()).add(one)

    def onward(came):
        here = came[-1]
        for to, minutes in arcs.get(here, {}).items():
            route, delay = (*came, to), 0.0
            if len(came) > 1:
                if (to == came[-2] and len(arcs[here]) > 1) or any(route[at:] in banned for at in range(len(came))):
                    continue
                if len(around[here]) > 2 or to == came[-2]:
                    into, out = (complex(*b) - complex(*a) for a, b in ((came[-2], here), (here, to)))
                    delay = turn_minutes * abs(cmath.phase(out / into)) / (math.pi / 2)
            yield route[-memory:], minutes + delay

    times = {}
    for route, minutes in _dijkstra(onward, [(0.0, (origin,))]).items():
        times.setdefault(route[-1], minutes)
    return times


def arcs_of(roads):
    arcs = {}
    for start, end, *speeds in zip(map(tuple, roads.starts), map(tuple, roads.ends), roads.forward, roads.backward):
        for source, target, speed in ((start, end, speeds[0]), (end, start, speeds[1])):
            if speed:
                arcs.setdefault(source, {})[target] = 0.06 * math.dist(start, end) / speed
    return arcs
