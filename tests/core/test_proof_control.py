"""A proof that is cancelled, runs out of time, is refused, or has no HiGHS to turn to."""

import sys
import tempfile
from dataclasses import replace

import naive_model as naive
import numpy as np
import pytest

from ant_siting import Cancelled, Capacitated, Capacity, Job, Settings, SitingError, solve
from ant_siting.search.proof import highs, narrowing, process
from ant_siting.studies.compare import compare_methods
from ant_siting.studies.tradeoffs import tradeoffs

PROBLEM = naive.random_problem(1, ["mean"], 14, 3)
POOR = Settings("genetic", iterations=1, population=2)
PROVING = replace(POOR, proof_seconds=60)
needs_scipy = pytest.mark.skipif(not highs.available(), reason="needs SciPy")


@pytest.fixture
def stand_in(monkeypatch, tmp_path):
    """Runs the given program in place of HiGHS's. Returns the processes that were started."""
    monkeypatch.setattr(narrowing.Narrowing, "probe", lambda *_: False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def use(program):
        script, started = tmp_path / "stand_in.py", []
        script.write_text(program)

        def start(_, arguments, log):
            started.append(process.Process(script, arguments, log))
            return started[-1]

        monkeypatch.setattr(highs, "Process", start)
        return started

    return use


def ended(started, folder):
    for each in started:
        with pytest.raises(OSError):
            each.require_running()
    return started and not list(folder.glob("ant-siting-*"))


@needs_scipy
def test_a_cancel_ends_a_solver_that_never_answers(stand_in, tmp_path):
    started, job = stand_in("while True: pass"), Job()
    job.cancelled = lambda: bool(started)
    with pytest.raises(Cancelled):
        solve(PROBLEM, PROVING, job)
    assert ended(started, tmp_path)


@needs_scipy
def test_so_does_the_time_limit_and_progress_shows_meanwhile(stand_in, tmp_path):
    started, job, shares = stand_in("import time; time.sleep(600)"), Job(), []
    job.progress = shares.append
    result = solve(PROBLEM, replace(POOR, proof_seconds=2), job)
    assert (result.optimal, result.unproven) == (False, "time")
    assert shares == sorted(shares)
    assert len({round(share, 2) for share in shares}) > 5
    assert not started or ended(started, tmp_path)


@needs_scipy
def test_a_solver_that_crashes_costs_only_the_proof(stand_in):
    stand_in("raise MemoryError('no room')")
    job, judge = Job(), naive.Judge(PROBLEM)
    result = solve(PROBLEM, PROVING, job)
    assert (result.plan, result.optimal, result.unproven) == (solve(PROBLEM, POOR).plan, False, "failure")
    assert result.upper_bound >= judge.combined(judge.best()) - 1e-7
    assert any("no room" in text for text in job.warnings)


@needs_scipy
def test_the_bound_that_highs_had_when_time_ran_out_counts(monkeypatch):
    problem, solved = naive.random_problem(5, ["backup"], 14, 4), highs.Highs.maximise

    def out_of_time(self, arrays, seconds, gap):
        return highs.Answer(None, solved(self, arrays, seconds, 0).bound + 1)

    monkeypatch.setattr(highs.Highs, "maximise", out_of_time)
    monkeypatch.setattr(narrowing.Narrowing, "tune", lambda *_: None)
    monkeypatch.setattr(narrowing.Narrowing, "probe", lambda *_: False)
    result, judge = solve(problem, PROVING), naive.Judge(problem)
    best = judge.combined(judge.best())
    assert not result.optimal
    assert best - 1e-7 <= result.upper_bound <= best + 1e-3 < solve(problem, POOR).upper_bound


def test_without_scipy_the_bound_stands(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    result, plain = solve(PROBLEM, PROVING), solve(PROBLEM, POOR)
    assert (result.plan, result.upper_bound, result.unproven) == (plain.plan, plain.upper_bound, "scipy")


@pytest.mark.parametrize(
    ("program", "prefix", "python"),
    [
        ("bin/qgis-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/bin/python3"),
        ("bin/qgis", "", "bin/python3"),
    ],
)
def test_python_is_found_where_qgis_stands_in_its_place(monkeypatch, tmp_path, program, prefix, python):
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    for name in ("exec_prefix", "base_exec_prefix"):
        monkeypatch.setattr(sys, name, str(tmp_path / prefix))
    with pytest.raises(FileNotFoundError):
        process.interpreter()
    for path in (tmp_path / program, tmp_path / python):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert process.interpreter() == tmp_path / python


def test_where_there_is_nothing_to_prove_it_is_refused():
    two, demand = naive.random_problem(1, ["coverage", "mean"]), PROBLEM.objectives[0]
    limited = replace(PROBLEM, objectives=[Capacitated(demand, Capacity(np.inf))])
    for attempt in (
        lambda: tradeoffs(two, 3, PROVING),
        lambda: compare_methods(two, 1, PROVING),
        lambda: solve(limited, Settings(proof_seconds=1)),
    ):
        with pytest.raises(SitingError, match="proof_seconds"):
            attempt()
