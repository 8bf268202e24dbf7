"""What HiGHS says is checked, and its programme stays off the disk."""

import tempfile
from contextlib import closing

import numpy as np
import pytest

from ant_siting.objectives.program import Program, Sum
from ant_siting.search.proof import highs

if not highs.available():
    pytest.skip("needs SciPy", allow_module_level=True)

# Runs the real script on a SciPy that changes the answer of one of the two runs.
FAULTY = """
import os, runpy, scipy.optimize
milp = scipy.optimize.milp
def faulty(costs, **given):
    found = milp(costs, **given)
    if given["options"]["presolve"] == {presolve}:
        {fault}
    return found
scipy.optimize.milp = faulty
runpy.run_path({script!r}, run_name="__main__")
"""
INFEASIBLE = "found.update(status=2, x=None, message='The problem is infeasible.')"
SECOND_BEST = "found.update(x=found.x[[0, 2, 1, 3, 4]], fun=-6.0, mip_dual_bound=-6.0)"


@pytest.fixture
def solver():
    with closing(highs.Highs(lambda: None)) as made:
        yield made


def two_of(gains):
    count = len(gains)
    program = Program(np.arange(count), np.zeros(count, bool))
    program.between(Sum.of(np.arange(count)), 2, 2)
    return program.arrays(Sum.of(np.arange(count), gains))


@pytest.mark.parametrize(
    ("presolve", "fault", "bound"),
    [
        (True, INFEASIBLE, 7),
        (True, SECOND_BEST, 7),
        (True, "os._exit(3)", 7),
        (False, INFEASIBLE, np.inf),
        (False, SECOND_BEST, np.inf),
        (False, "os.write(1, b'a line of its own, unfinished')", 7),
    ],
)
def test_a_fault_in_either_run_proves_nothing_false(solver, monkeypatch, tmp_path, presolve, fault, bound):
    script = tmp_path / "faulty.py"
    script.write_text(FAULTY.format(presolve=presolve, fault=fault, script=str(highs._SCRIPT)), encoding="utf-8")
    monkeypatch.setattr(highs, "_SCRIPT", script)
    monkeypatch.setattr(highs, "_CHECK_SECONDS", 100)
    answer = solver.maximise(two_of([1, 2, 3, 4]), 200, 0)
    assert answer.values[:4] == pytest.approx([0, 0, 1, 1])
    assert answer.bound == pytest.approx(bound)


@pytest.mark.parametrize(
    ("gains", "whole", "rules", "best"),
    [
        # With presolve, the HiGHS of SciPy 1.10 calls this infeasible. (1, 2/3) gives 9.
        ([7, 3], [1, 0], [([5, 6], 0, 9), ([-1, 2], -1, 9), ([8, 6], 9, 12)], 9),
        # Without presolve, it gives -1 as the optimum. The first, fifth and sixth at 1 give 0.
        (
            [0, 9, 1, -7, 9, -9, -7, -3],
            [1, 1, 1, 1, 0, 1, 1, 1],
            [([-2, 0, 0, -7, 3, -9, 3, 0], -np.inf, -7), ([-7, 5, 7, 0, 4, 0, -8, 0], -5.5, -3)],
            0,
        ),
    ],
)
def test_programmes_that_a_real_highs_gets_wrong(solver, monkeypatch, gains, whole, rules, best):
    monkeypatch.setattr(highs, "_CHECK_SECONDS", 100)
    program = Program(np.arange(0), np.zeros(0, bool))
    columns = [program.variables(1, whole=one)[0] for one in whole]
    for factors, least, most in rules:
        program.between(Sum.of(columns, factors), least, most)
    assert solver.maximise(program.arrays(Sum.of(columns, gains)), 200, 0).bound >= best - 1e-6


def test_what_has_no_solution_is_still_found_to_have_none(solver):
    assert solver.maximise(two_of([1]), 200, 0) == (None, -np.inf)


def test_each_of_many_questions_gets_its_own_answer_and_none_touches_the_disk(solver, monkeypatch, tmp_path):
    for name in ("TMPDIR", "TEMP", "TMP"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    for gains in np.random.default_rng(0).uniform(1, 2, (200, 4)):
        assert solver.maximise(two_of(gains), 200, 0).bound == pytest.approx(np.sort(gains)[2:].sum())
        assert not any(tmp_path.iterdir())
