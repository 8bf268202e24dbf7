"""Every tool with every goal, travel model, option and output, beside the plainest search, and at ten times the size.

    make bench CASES=timing ROWS="^planphases" SEED=7 SIZES=1

ROWS is a regular expression for the rows' names. SEED repeats an earlier run's cities. SIZES=1 leaves out the larger.
"""

import os
import re
import secrets
import sys
import traceback
from functools import cache
from typing import NamedTuple

from generated_city import City
from harness import Figure, case

_MOST_RATIO, _MOST_GROWTH, _LONGEST_PAUSE = 5, 12, 0.5
_LEAST_MEGABYTES = 10  # below this, a peak says more of the allocator than of the run


class Line(NamedTuple):
    """A row's runs, the smaller first, and their ratios to the plainest search on the same data."""

    name: str
    taken: list
    ratios: list
    jobs: list

    @property
    def growth(self):
        """In time and in memory."""
        small, large = self.taken[0], self.taken[-1]
        return large.seconds / small.seconds, large.megabytes / max(small.megabytes, _LEAST_MEGABYTES)

    @property
    def is_slow(self):
        return any(ratio > _MOST_RATIO * jobs for ratio, jobs in zip(self.ratios, self.jobs))

    @property
    def pause(self):
        return max(one.pause for one in self.taken)

    def __str__(self):
        cells = [
            f"{ratio:.1f} | {one.seconds:.2f} | {one.megabytes:.0f}" for one, ratio in zip(self.taken, self.ratios)
        ]
        cells += ["{:.1f} | {:.1f}".format(*self.growth)] if len(cells) > 1 else [" | | ", " | "]
        cells += [f"{self.pause:.2f}" if self.pause else ""]
        return f"| {self.name}{' SLOW' * self.is_slow} | {' | '.join(cells)} |"


def _lines(bench, seed, chosen, sizes):
    """None for a row that fails."""
    import timing_ways as ways
    from timing_rows import PLAINEST, keys_for

    @cache
    def city(size):
        return City(bench.folder / "-".join(map(str, size)), seed, size, ways.run)

    def take(run, way, size):
        tool = run.split()[0]
        outputs = {
            one.name(): str(bench.folder / "out" / f"{one.name()}.{one.defaultFileExtension()}")
            for one in ways.algorithm(tool).destinationParameterDefinitions()
        }
        return ways.take(way, tool, keys_for(run, city(size), outputs), city(size), bench)

    @cache
    def plainest(way, size):
        return sorted(take(PLAINEST, way, size) for _ in range(3))[1]

    def line(row):
        taken, ratios = [], []
        own_sizes = (row.size, row.size.tenfold(row.grown))[:sizes]
        for size in own_sizes:
            same_data = size._replace(plans=row.size.plans, phases=3, built=3, calls=row.size.calls)
            same_data = same_data._replace(demand=size.calls) if "RECEIVED_FIELD" in row.run else same_data
            one, base = take(row.run, row.way, size), plainest("python" if row.way == "python" else "script", same_data)
            if row.way == "qgis_process":  # its start-up is what the plainest search takes more that way, in the town
                whole, warm = (plainest(way, row.size) for way in (row.way, "script"))
                one = ways.Taken(*(max(0.01, own - more + less) for own, more, less in zip(one[:2], whole, warm)))
            taken.append(one)
            ratios.append(one.seconds / base.seconds)
        return Line(row.name, taken, ratios, list(map(row.jobs, own_sizes)))

    with ways.qgis(bench.folder):
        for row in chosen:
            try:
                print(found := line(row), file=sys.stderr, flush=True)
            except Exception:  # the other rows still run
                print(f"{row.name} failed: {traceback.format_exc(-1)}", file=sys.stderr, flush=True)
                found = None
            yield found


@case("timing", needs_data=False)
def timing(bench):
    from timing_rows import FAIR_PAIR, rows

    seed = int(os.environ.get("SEED") or secrets.randbelow(10**6))
    chosen = [row for row in rows() if re.search(os.environ.get("ROWS", ""), row.name)]
    print(f"\n{len(chosen)} rows, with SEED={seed}. Seconds are the processor's, without start-up.\n", flush=True)
    every = list(_lines(bench, seed, chosen, int(os.environ.get("SIZES", "2"))))
    lines = sorted(filter(None, every), key=lambda line: -max(line.ratios))
    print("| run | ratio | s | MB | tenfold: ratio | s | MB | growth: time | memory | pause, s |\n" + "|---" * 10 + "|")
    print(*lines, "", sep="\n")
    yield Figure(f"rows that failed, of {len(every)}", len(every) - len(lines), at_most=0)
    slow = sum(one.is_slow for one in lines)
    yield Figure(f"SLOW: over {_MOST_RATIO} times for each search or output", slow, at_most=0)
    if grown := [one.growth for one in lines if len(one.taken) > 1]:
        for name, growths in zip(("time", "memory"), zip(*grown)):
            yield Figure(f"greatest growth in {name}", max(growths), "times", at_most=_MOST_GROWTH)
    if pauses := [one.pause for one in lines if one.pause]:
        yield Figure("the window's longest pause", max(pauses), "s", at_most=_LONGEST_PAUSE)
    pair = [one.taken for run in FAIR_PAIR for one in lines if one.name.partition(",")[0] == run]
    if len(pair) == 2:
        yield Figure(
            "survival with fairness, over coverage", max(b.seconds / a.seconds for a, b in zip(*pair)), at_most=2
        )
