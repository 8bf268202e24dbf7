"""A job stays in control while its threads work, while numba compiles, and while another process does."""

import threading

import pytest

from ant_siting import Cancelled, Job
from ant_siting.compiled import backend, cache, inner, kernel, precompile
from ant_siting.compiled.folder import is_cached
from ant_siting.compiled.waiting import coming
from ant_siting.runtime import Quiet

compiles = pytest.mark.skipif(backend().DISABLED, reason="nothing is compiled")


class Listener(Job):
    """Like qgis_process, it learns of a cancel only when its own thread asks."""

    attentive = True

    def __init__(self, threads):
        super().__init__(threads)
        self.thread, self.working, self.heard = threading.current_thread(), threading.Event(), threading.Event()

    def cancelled(self):
        if threading.current_thread() is self.thread and self.working.is_set():
            self.heard.set()
        return self.heard.is_set()


class Impatient(Job):
    def __init__(self, steps):
        super().__init__(2)
        self.steps = steps

    def compiling(self):
        self.steps -= 1

    def cancelled(self):
        return self.steps < 0


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """A kernel that has not been compiled, with an empty cache."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr("ant_siting.compiled.folder.cache_folder", lambda: tmp_path)
    return lambda: kernel(_quadrupled)


@inner
def _doubled(number):
    return max(2 * number, 0)


def _quadrupled(number):
    return _doubled(_doubled(number))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("wrap", [lambda job: job, Quiet])
def test_the_callers_thread_goes_on_asking_while_it_waits_in_map(threads, wrap):
    job, begun = Listener(threads), []

    def work(item):
        begun.append(item)
        job.working.set()
        assert job.heard.wait(60)

    with pytest.raises(Cancelled):
        wrap(job).map(work, range(10))
    assert len(begun) <= threads


def test_map_raises_the_error_of_the_earliest_item():
    second_failed = threading.Event()

    def work(item):
        if item == 0:
            second_failed.wait(60)
        second_failed.set()
        raise KeyError(item)

    with pytest.raises(KeyError, match="0"):
        Job(2).map(work, range(100))


@compiles
def test_compiling_can_be_cancelled_at_any_step_and_then_starts_afresh(fresh):
    function, cancels = fresh(), 0
    for steps in range(0, 1000, 3):
        job = Impatient(steps)
        try:
            with job.running():
                assert job.map(function, [1, 2]) == [4, 8]
            break
        except Cancelled:
            cancels += 1
    assert cancels > 5 and function(3) == 12


@compiles
def test_code_that_another_process_makes_is_awaited_and_loaded(fresh, tmp_path):
    fresh()(1)
    [path] = tmp_path.glob("*.nbc")
    hidden, function = path.rename(tmp_path / "hidden"), fresh()

    class Delivering(Job):
        def compiling(self):
            hidden.rename(path)

    with coming(_quadrupled, lambda: True), Delivering().running():
        precompile(function, "(int64,)")
        assert not is_cached(_quadrupled)
        assert function(1) == 4
    assert function.target.stats.cache_hits


@compiles
def test_the_wait_for_another_process_ends_with_a_cancel_or_with_that_process(fresh):
    function = fresh()
    with coming(_quadrupled, lambda: True), Impatient(2).running(), pytest.raises(Cancelled):
        function(1)
    with coming(_quadrupled, iter([True, True, False]).__next__):
        assert function(1) == 4
