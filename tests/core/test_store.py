"""What one run keeps for the next is of the roads alone, and is used only for the very same roads."""

import os

import numpy as np
import pytest
from naive_travel import random_town

from ant_siting import Job
from ant_siting.runtime import store
from ant_siting.travel.friction import Friction
from ant_siting.travel.roads import network
from ant_siting.travel.roads.bans import Turns


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ANT_SITING_STORE", str(tmp_path))
    monkeypatch.setattr(network, "MANY_SEGMENTS", 0)
    return tmp_path


def answers(kind="roads", speed=1.0, shift=0.0, moved=0.0, demand=0.0, fixed=1.0, target=1.6, gate=False, **settings):
    rng = np.random.default_rng(1)
    roads, paces = random_town(rng), rng.uniform(1, 2, (30, 30))
    sites, places = rng.uniform(0, 1500, (80, 2)), rng.uniform(0, 1500, (12, 2))
    sites[7] += moved
    places[3] += demand
    paces[10:20] /= speed
    roads = roads._replace(forward=roads.forward * speed, starts=roads.starts + shift, ends=roads.ends + shift)
    gates = roads.ends[::3] if gate else ()
    model = (
        Friction(paces, shift, 1500, 50, fixed)
        if kind == "friction"
        else network.Network(roads, fixed, gates=gates, **settings)
    )
    trips, every, limits = model.trips(sites, places, Job()), np.arange(80), np.full(12, target)
    return [each.tolist() for each in (*trips.reach(every, limits), *trips.sooner(every, limits))]


def test_the_same_roads_are_not_joined_again(monkeypatch):
    first = answers(target=1.3)
    monkeypatch.delattr(network, "numbered")
    assert answers(target=1.3) == first


def test_nothing_that_is_kept_depends_on_the_demand_or_the_sites(folder):
    answers("friction")
    assert not any(folder.iterdir())
    answers()
    kept = {path: path.read_bytes() for path in folder.iterdir()}
    answers(demand=300, moved=500, target=1.7)
    assert len(kept) == 1
    assert {path: path.read_bytes() for path in folder.iterdir()} == kept


_CHANGES = [{"speed": 1.3}, {"shift": 40}, {"moved": 500}, {"demand": 300}, {"fixed": 0.9}, {"target": 1.7}]
_OF_ROADS = [{"turns": Turns(9)}, {"minutes_per_km": 3}, {"max_offroad": 20}, {"tolerance": 140}, {"gate": True}]


@pytest.mark.parametrize("change", _CHANGES + _OF_ROADS)
def test_a_changed_question_gets_its_own_answer(change, folder, monkeypatch):
    before, after = answers(), answers(**change)
    assert any(folder.iterdir())
    monkeypatch.setenv("ANT_SITING_STORE", "off")
    assert before != after == answers(**change)


@pytest.mark.parametrize("word", ["OFF", "Off", " off ", "0", "false", "No", "none", "disabled", ""])
def test_a_word_switches_the_store_off_and_never_names_a_folder(word, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("ANT_SITING_CACHE", str(folder / "cache"))
    monkeypatch.setenv("ANT_SITING_STORE", word)
    assert store.remembered(("question",), lambda: [np.arange(3)])[0].tolist() == [0, 1, 2]
    assert not any(folder.iterdir())


@pytest.mark.parametrize("chosen", ["OFF", "off", "{folder}/elsewhere"])
def test_what_earlier_releases_kept_is_deleted_wherever_they_put_it(chosen, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("ANT_SITING_CACHE", str(folder / "cache"))
    monkeypatch.setenv("ANT_SITING_STORE", chosen := chosen.format(folder=folder))
    for place in (folder / "cache" / "store", folder / chosen):
        place.mkdir(parents=True)
        (place / f"{'3f' * 32}.npz").touch()
        (place / "mine.npz").touch()
    store.sweep()
    assert [path.name for path in folder.rglob("*.npz")] == ["mine.npz"] * 2


def test_an_old_entry_expires_though_nothing_is_written(folder):
    store.Entry("question").write([np.arange(3)])
    store.sweep()
    (path,) = folder.iterdir()
    os.utime(path, (path.stat().st_mtime - 31 * 86_400,) * 2)
    store.sweep()
    assert not path.exists()


def test_a_damaged_entry_is_not_read(folder):
    entry, rng = store.Entry("question"), np.random.default_rng(1)
    arrays = [np.arange(50.0), np.ones((3, 2), np.int32)]
    entry.write(arrays)
    (path,) = folder.iterdir()
    whole = np.fromfile(path, np.uint8)
    for at in range(0, len(whole), 7):
        damaged = whole.copy()
        damaged[at] ^= rng.integers(1, 256)
        for content in (damaged, whole[:at]):
            content.tofile(path)
            found = entry.read()
            assert found is None or [each.tolist() for each in found] == [each.tolist() for each in arrays]


def test_a_folder_that_cannot_be_written_costs_nothing_but_time(folder, monkeypatch):
    (folder / "file").touch()
    monkeypatch.setenv("ANT_SITING_STORE", str(folder / "file" / "store"))
    assert store.remembered(("question",), lambda: [np.arange(3)])[0].tolist() == [0, 1, 2]


def test_the_entries_used_longest_ago_go_first_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", 40_000)
    (folder / "mine.npz").write_bytes(bytes(50_000))
    for number in range(6):
        store.Entry(number).write([np.zeros(1100)])
        store.sweep()
        assert store.Entry(0).read()
        for path in folder.iterdir():
            os.utime(path, (path.stat().st_mtime - 10,) * 2)
    assert [store.Entry(number).read() is not None for number in range(6)] == [True, False, False, True, True, True]
    assert (folder / "mine.npz").exists()
