"""The simulation's twin: a plain list of events, on travel that is worked out afresh for every question."""

import heapq
import itertools
import math
from dataclasses import dataclass

import networkx as nx
import numpy as np

from ant_siting.simulation.state import NONE_CAME
from ant_siting.simulation.work import CARRIES, FROM_DISPATCH, ON_SCENE

HOUR, DUE, ASK = range(3)  # the order of events at one moment


class Lines:
    """Straight lines. A spot is x and y."""

    def __init__(self, minutes_per_km):
        self.pace = minutes_per_km / 1000

    def spot(self, xy):
        return np.asarray(xy, float)

    def way(self, origin, goal):
        return self.pace * math.dist(origin, goal)

    def along(self, origin, goal, share):
        return origin + share * (goal - origin)


class Streets:
    """A spot is a segment, the share of it from its start, and the minutes off the road."""

    def __init__(self, roads, minutes_per_km):
        self.pace, self.starts, self.spans = minutes_per_km / 1000, roads.starts, roads.ends - roads.starts
        self.ends = [(tuple(start), tuple(end)) for start, end in zip(roads.starts, roads.ends)]
        with np.errstate(divide="ignore"):
            self.minutes = 0.06 * np.hypot(*self.spans.T)[:, None] / np.c_[roads.backward, roads.forward]
        graph = nx.DiGraph()
        for at, end in zip(*np.nonzero(self.minutes < np.inf)):
            graph.add_edge(self.ends[at][1 - end], self.ends[at][end], weight=self.minutes[at, end], at=at, end=end)
        self.graph, self.routes = graph, dict(nx.all_pairs_dijkstra(graph))

    def spot(self, xy):
        shares = (((xy - self.starts) * self.spans).sum(axis=1) / (self.spans**2).sum(axis=1)).clip(0, 1)
        metres = np.hypot(*(self.starts + shares[:, None] * self.spans - xy).T)
        return metres.argmin(), shares[metres.argmin()], self.pace * metres.min()

    def _minutes(self, at, start, stop):
        return abs(stop - start) * self.minutes[at, int(stop > start)] if abs(stop - start) > 1e-9 else 0.0

    def _route(self, origin, goal):
        """Its stretches, each as a segment and the shares at which it starts and stops."""
        routes = [[(origin[0], origin[1], goal[1])]] if origin[0] == goal[0] else []
        for leave, enter in itertools.product((0, 1), repeat=2):
            nodes = self.routes[self.ends[origin[0]][leave]][1][self.ends[goal[0]][enter]]
            arcs = [self.graph.edges[pair] for pair in zip(nodes, nodes[1:])]
            middle = [(arc["at"], 1 - arc["end"], arc["end"]) for arc in arcs]
            routes.append([(origin[0], origin[1], leave), *middle, (goal[0], enter, goal[1])])
        return min(routes, key=lambda route: sum(self._minutes(*each) for each in route))

    def way(self, origin, goal):
        return origin[2] + sum(self._minutes(*each) for each in self._route(origin, goal)) + goal[2]

    def along(self, origin, goal, share):
        left = share * self.way(origin, goal) - origin[2]
        if left <= 0:
            return *origin[:2], -left
        for at, start, stop in self._route(origin, goal):
            minutes = self._minutes(at, start, stop)
            if left < minutes:
                return at, start + (stop - start) * left / minutes, 0.0
            left -= minutes
        return *goal[:2], left


@dataclass(eq=False)
class Car:
    number: int
    home: int
    post: int
    doing: str = "stands"  # or "clear", "moves", "returns", "works"
    leg: tuple = ()  # from where, to where, and the minutes at which it sets off and arrives
    need: int = -1
    ticket: int = 0  # of its one event that still holds


class PlainEvents:
    """`came` has each need's vehicle, the minute at which it was sent, the minute it arrived, and whether it stood.

    The service is one of `helpers.ambulances`, with lognormal scatter of this `deviation`. It is given the hours in
    which each vehicle is `ready`, and the `cover` that vehicles move up by.
    """

    def __init__(self, service, stream, fleet, ready, cover, world, deviation):
        self.service, self.rules, self.stream, self.fleet = service, service.rules, stream, fleet
        self.ready, self.cover, self.world, self.deviation = ready, cover, world, deviation
        ground = service.ground
        self.posts, self.hospitals, self.places = (
            [world.spot(xy) for xy in each] for each in (ground.sites, ground.hospitals, ground.places)
        )
        self.start = ground.travel.fixed_minutes
        self.cars = [Car(at, post, post) for at, post in enumerate(cover.home)]
        self.came = [(NONE_CAME, np.inf, np.inf, False)] * len(stream.call)
        self.waiting, self.passed, self.fresh, self.diverted, self.moves = [], set(), [], 0, 0
        self.events = [(minute, ASK, need, 0) for need, minute in enumerate(stream.asked)]
        hours = range(int(stream.asked[0] // 60), int(stream.asked[-1] // 60) + 200)
        self.events += [(60.0 * hour, HOUR, 0, 0) for hour in hours]
        heapq.heapify(self.events)
        self.now, self.has_changed = self.events[0][0], True
        while self.events:
            self._next()

    def _next(self):
        before = self._posted()
        self.now, kind, whose, ticket = heapq.heappop(self.events)
        if kind == HOUR:
            self.fresh += [car for car in self.cars if self._is_ready(car) and not self._is_ready(car, -1)]
        elif kind == DUE and ticket == self.cars[whose].ticket:
            self._is_due(self.cars[whose])
        elif kind == ASK:
            self._ask(whose)
        if not self.events or self.events[0][:2] > (self.now, DUE):
            self._serve_queue()
        self.has_changed |= self._posted() != before
        if self.has_changed and self.events and self.now < min(self.events[0][0], self.stream.asked[-1]):
            self._move_up()
            self.has_changed = False

    def _posted(self):
        return [(car, car.post) for pool in range(len(self.cover.table)) for car in self._covering(pool)]

    def _is_ready(self, car, hours=0):
        return self.ready[(int(self.now // 60) + hours) % len(self.ready), car.number]

    def _class(self, need):
        classes = self.service.calls.call_class
        return classes.names[classes.code[self.stream.source[self.stream.call[need]]]]

    def _rank(self, need):
        order = self.rules.priority_order.split(", ")
        return order.index(self._class(need)) if self._class(need) in order else len(order)

    def _scene(self, need):
        return self.places[self.service.calls.row[self.stream.source[self.stream.call[need]]]]

    def _suits(self, car, need):
        kind, call = self.stream.kind[need], self.stream.call
        is_its_own = car.need >= 0 and call[car.need] == call[need]
        return (kind < 0 or self.service.kinds[kind] == self.fleet.kind[car.number]) and not is_its_own

    def _turnout(self, car):
        own = self.fleet.turnout[car.number]
        return own if own >= 0 else self.service.split.turnout

    def _where(self, car):
        if car.doing == "stands":
            return self.posts[car.post]
        origin, goal, sets_off, arrives = car.leg
        if self.now >= arrives or self.now <= sets_off:
            return goal if self.now >= arrives else origin
        return self.world.along(origin, goal, (self.now - sets_off) / (arrives - sets_off))

    def _response(self, car, need):
        """The minutes until it leaves, and those of driving."""
        factor = self.rules.routine_factor if self._class(need) in self.rules.routine_classes.split(", ") else 1
        drive = factor * (self.start + self.world.way(self._where(car), self._scene(need)))
        return self._turnout(car) if car.doing == "stands" else max(0, car.leg[2] - self.now), drive

    def _routine(self, origin, goal):
        if origin is goal:
            return 0.0
        return self.rules.routine_factor * (self.start + self.world.way(origin, goal)) * self._pace(self.now)

    def _pace(self, minute):
        return self.service.pace[int(minute // 60) % 24]

    def _plan(self, car, minute):
        car.ticket += 1
        heapq.heappush(self.events, (minute, DUE, car.number, car.ticket))

    def _ask(self, need):
        def may_go(car):
            if car.doing == "works":
                return self.rules.divert and self.now < car.leg[3] and self._rank(car.need) > self._rank(need)
            return car.doing in ("stands", "moves")

        suited = [car for car in self.cars if self._suits(car, need)]
        able = [car for car in suited if may_go(car) and self._is_ready(car)]
        if not able:
            self.came[need] = NONE_CAME, np.inf, np.inf, False
            self.waiting += [need] * bool(self.rules.queues and suited)
            # A vehicle passes over the call that it has just left for good, unless an older need comes back.
            self.passed = {pair for pair in self.passed if pair[1] < need or self._rank(pair[1]) != self._rank(need)}
            return
        car = min(able, key=lambda car: round(sum(self._response(car, need)), 9))
        left = car.need if car.doing == "works" else None
        self._send(car, need)
        if left is not None:
            self.diverted += 1
            self._ask(left)

    def _send(self, car, need):
        stream, handling, stood = self.stream, self.service.split.handling, car.doing == "stands"
        held, drive = self._response(car, need)
        sent, turnout = (self.now, held) if stood else (self.now + held, 0)
        trip = (handling + turnout + drive) * math.exp(self.deviation * stream.score[need]) * self._pace(sent)
        arrives = sent + max(0, trip - handling)
        self.came[need] = car.number, sent, sent + trip, stood
        car.leg = self._where(car), self._scene(need), min(sent + turnout, arrives), arrives
        car.doing, car.need, car.carries = "works", need, stream.form[need] == CARRIES
        self._plan(car, stream.work[need] + (sent if stream.form[need] == FROM_DISPATCH else arrives))

    def _is_due(self, car):
        here = self._where(car)
        if car.doing == "works" and car.carries:
            hospital = min(self.hospitals, key=lambda one: self.world.way(here, one))
            car.leg, car.carries = (hospital, hospital, 0, 0), False
            self._plan(car, self.now + self._routine(here, hospital) + self.stream.handover[car.need])
        elif car.doing == "works" and self.rules.from_anywhere:
            car.doing, car.leg = "clear", (here, here, 0, 0)
            self.fresh.append(car)
        elif car.doing == "works" and self.stream.form[car.need] >= ON_SCENE:
            self._head_for(car, self._post_for(car))
        else:
            car.doing, self.has_changed = "stands", True
            self.fresh.append(car)

    def _head_for(self, car, post, held=0.0):
        here = self._where(car)
        car.leg = here, self.posts[post], self.now + held, self.now + held + self._routine(here, self.posts[post])
        car.doing, car.post = "moves" if self.rules.from_anywhere else "returns", post
        self._plan(car, car.leg[3])

    def _serve_queue(self):
        for need in sorted(self.waiting, key=lambda need: (self._rank(need), need)):
            free = [car for car in self.fresh if car.doing in ("stands", "moves", "clear") and self._is_ready(car)]
            able = [car for car in free if self._suits(car, need) and (car, need) not in self.passed]
            if able:
                self.waiting.remove(need)
                self._send(min(able, key=lambda car: round(sum(self._response(car, need)), 9)), need)
            else:
                self.passed |= {(car, need) for car in free}
        for car in self.fresh:
            if car.doing == "clear":
                self._head_for(car, self._post_for(car))
        self.fresh = []

    def _covering(self, pool):
        cars = (car for car in self.cars if self.cover.pool[car.number] == pool and self._is_ready(car))
        return [car for car in cars if car.doing in ("stands", "moves", "returns")]

    def _spare(self, pool, more=0):
        """By post, the vehicles beyond the table's, if it is read for so many `more`."""
        posts = [car.post for car in self._covering(pool) if self.cover.roves[car.number]]
        wanted = self.cover.table[pool, : len(posts) + more].tolist()
        return [posts.count(post) - wanted.count(post) for post in range(len(self.posts))]

    def _added(self, pool, post, without=None):
        def misses(post):
            own, miss = slice(*self.cover.first[pool * len(self.posts) + post :][:2]), np.ones(len(self.cover.bare))
            miss[self.cover.cell[own]] = self.cover.miss[own]
            return miss

        others = [misses(car.post) for car in self._covering(pool) if car is not without]
        return np.prod([self.cover.bare, 1 - misses(post), *others], axis=0).sum()

    def _drive(self, car, post):
        return self._routine(self._where(car), self.posts[post])

    def _post_for(self, car):
        pool = self.cover.pool[car.number]
        if pool < 0 or not (self.cover.roves[car.number] and self._is_ready(car)):
            return car.home
        empty = [post for post, spare in enumerate(self._spare(pool, 1)) if spare < 0]
        left = {post: math.exp(-self._drive(car, post) / self.cover.spell[pool]) for post in empty}
        return max(empty, key=lambda post: (self._added(pool, post) + 1e-12) * left[post])

    def _move_up(self):
        for pool, interval in enumerate(self.cover.interval):
            spare = self._spare(pool)
            if min(spare) == 0:
                continue
            gap = max((post for post, count in enumerate(spare) if count < 0), key=lambda post: self._added(pool, post))
            gains, lasts = {}, 1.5 * interval * sum(-count for count in spare if count < 0)
            for car in self._covering(pool):
                if self.cover.roves[car.number] and spare[car.post] > 0 and car.doing != "returns":
                    there, here = (self._added(pool, post, car) for post in (gap, car.post))
                    drive = self._drive(car, gap)
                    lost = 0 if self.rules.from_anywhere else here * drive
                    gains[car] = ((there - here) * lasts * math.exp(-drive / lasts) - lost) / interval
            if max(gains.values(), default=0) > self.cover.least_gain:
                car = max(gains, key=lambda car: round(gains[car], 12))
                self._head_for(car, gap, self._turnout(car) if car.doing == "stands" else max(0, car.leg[2] - self.now))
                self.moves += 1
                self._move_up()
