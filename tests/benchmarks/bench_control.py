"""How soon qgis_process answers Ctrl-C, at moments spread over a run, and how long it stays silent."""

import os
import signal
import subprocess
import tempfile
import time

import headless
import numpy as np
from bench_singapore import CASE_STUDY, CITY
from harness import DATA, Figure, case

MOMENTS = 8
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


class Runs:
    """Of one problem: compiled already or, if `cold`, not at all."""

    def __init__(self, bench, parameters, cold):
        self.folder, self.cold = bench.folder, cold
        self.profile, self.output = headless.Profile(bench.folder / "profile").install(), bench.folder / "sites.gpkg"
        self.words = ["antsiting:sitefacilities", "--", *headless.arguments(parameters | {"OUTPUT": self.output})]

    def start(self, *options):
        self.output.unlink(missing_ok=True)
        cache = tempfile.mkdtemp(dir=self.folder) if self.cold else str(self.folder / "compiled")
        environment = self.profile.environment | {"ANT_SITING_CACHE": cache, "ANT_SITING_STORE": "off"}
        return self.profile.start("run", *options, *self.words, env=environment, **PIPES)

    def heard(self):
        """The seconds at which a whole run printed something, from the algorithm's first words on."""
        started, printed, times = time.perf_counter(), b"", []
        with self.start() as process:
            while chunk := os.read(process.stdout.fileno(), 2**16):
                printed += chunk
                if b"Reading the layers" in printed:
                    times.append(time.perf_counter() - started)
        if process.returncode:
            raise RuntimeError(printed.decode())
        return times

    def delay(self, moment, *options):
        """From Ctrl-C to the end of the process, which leaves either a whole result or none."""
        with self.start(*options) as process:
            time.sleep(moment)
            process.send_signal(signal.SIGINT)
            sent = time.perf_counter()
            printed = process.communicate()[0]
        # QGIS listens for the signal only once it has loaded its plugins, and until then it just dies.
        if process.returncode not in (0, 1, -signal.SIGINT) or self.output.exists() == bool(process.returncode):
            raise RuntimeError(f"Ctrl-C after {moment:.1f} s gave status {process.returncode}:\n{printed.decode()}")
        return time.perf_counter() - sent


def _control(bench, parameters, cold=False):
    runs = Runs(bench, parameters, cold)
    if not cold:
        runs.heard()
    times = runs.heard()
    yield Figure("whole process", times[-1], "s")
    yield Figure("silence, longest", np.diff(times).max(), "s", at_most=5)
    moments = np.linspace(times[0], times[-1], MOMENTS + 2)[1:-1]
    for label, own, options in (("Ctrl-C", moments[::2], ()), ("Ctrl-C with --json", moments[1::2], ("--json",))):
        delay, moment = max((runs.delay(moment, *options), moment) for moment in own)
        yield Figure(f"{label}, longest wait (sent at {moment:.0f} s)", delay, "s", at_most=2)


@case("control-first-run")
def while_compiling(bench):
    yield from _control(bench, CASE_STUDY, cold=True)


@case("control-one-thread")
def while_compiling_on_one_thread(bench):
    yield from _control(bench, CASE_STUDY | {"THREADS": 1}, cold=True)


@case("control-mean-on-roads")
def mean_on_roads(bench):
    layers = {"AREA": "land", "EXISTING": "fire_stations", "NETWORK": "roads", "DEMAND": "subzones"}
    given = {key: f"{CITY}|layername={name}" for key, name in layers.items()}
    yield from _control(bench, given | {"DEMAND_FIELD": "population", "DEMAND_GOAL": "mean", "COUNT": 5})


@case("control-large-roads")
def large_roads(bench):
    layers = {"EXISTING": "stations", "NETWORK": "roads", "CANDIDATES": "candidates", "DEMAND": "demand"}
    given = {key: f"{DATA / 'large_roads.gpkg'}|layername={name}" for key, name in layers.items()}
    yield from _control(bench, given | {"DEMAND_FIELD": "weight", "DEFAULT_SPEED": 35, "COUNT": 20})
