"""Every pair of features that the table allows runs, and every other is refused with its cause."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
import translations
import works_together_page
from qgis import processing
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from works_together_page import FEATURES

from ant_siting_plugin.algorithms.spec.applying import conditions, keys_of
from ant_siting_plugin.algorithms.spec.catalogue import ALL_KEYS, BY_NAME
from ant_siting_plugin.algorithms.spec.spec import SUBJECTS
from ant_siting_plugin.algorithms.spec.works_together import RULES
from helpers.layers import boxes, lines, points, raster, rows, table
from helpers.running import TEMPORARY, Log, Results, keyed

TABLE = works_together_page.Table("ant_siting_plugin")
RANDOM = np.random.default_rng(4)
HOMES = RANDOM.uniform(100, 7900, (40, 2))
PEOPLE = RANDOM.integers(1, 100, len(HOMES))
CLASSES = ["urgent", "routine"] * (len(HOMES) // 2)
STATIONS = {"a": (500, 500), "b": (300, 4500), "c": (4000, 300)}
PLOTS = {
    "p": (6500, 6500),
    "q": (6000, 1500),
    "r": (2000, 6500),
    "s": (4000, 4000),
    "t": (7000, 4000),
    "u": (4500, 7000),
}
QUESTIONS = {
    "stationcount": {"CURVE_COUNT": 2, "TARGET_SHARE": 0.5},
    "tradeoffs": {"COUNT": 2, "PLANS": 2},
    "planphases": {"PHASE_COUNTS": "1,1"},
    "comparemethods": {"COUNT": 2, "RUNS": 1, "POPULATION": 4, "JUMPS": 2},
    "simulateresponse": {},
    "placevehicles": {"COUNT": 1, "VEHICLES": 4},
    "evaluatesites": {},
    "rankoptions": {},
}
RECORDED = ("reviewperformance", "calibrateresponse")
OF_REVIEW = ("OUTPUT_STATIONS", "OUTPUT_FLEET")
QUICK = {"ITERATIONS": 2, "THREADS": 1, "CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30, "DAYS": 3, "RUNS": 2}
# These steer a search, which may come to the same plan without them.
STEERING = {"Thesis's methods", "Proof", "Scale alone"}
# A calibration brings its own share of busy vehicles, and these records show none. The standard has that very goal.
IMPLIED = {("Expected cover", "Calibration"), ("Goal of several vehicles", "Standard of several vehicles")}
IMPLIED |= {("Closures", "Fleet"), ("Closures", "Classes of call")}  # these leave a station that serves no one


def town(tool, features):
    """What a tool needs before any feature: from layers, or with one of the two tables in their place."""
    plots = points(PLOTS.values(), site=list(PLOTS), price=[9, 2, 3, 8, 5, 1])
    values = {"CANDIDATES": plots, "CANDIDATE_ID_FIELD": "site", **QUICK, **QUESTIONS.get(tool, {"COUNT": 2})}
    if tool == "sitefrommatrix" or ("Travel table" in features and tool not in RECORDED):
        values |= travel_table() | ({"SITE_VALUE_FIELD": "price"} if tool == "tradeoffs" else {})
    else:
        values |= {"AREA": boxes([(0, 0, 8000, 8000)]), "DEMAND_CELL": 1000, "EXISTING_ID_FIELD": "label"}
        values["EXISTING"] = points(STATIONS.values(), label=list(STATIONS))
        if tool == "sitecustom" or "Table of objectives" in features:
            values |= objectives()
        else:
            values |= {"DEMAND": homes(), "DEMAND_FIELD": "people"}
            values |= {"ROUTES": lines([[(0, 7500), (8000, 7500)]])} if tool == "tradeoffs" else {}
    if tool in RECORDED:
        values |= records() if tool == "calibrateresponse" else runs()
    if {"Published standard", "Standard of several vehicles"}.intersection(features):
        values.pop("TARGET_SHARE", None)
    goals = () if "Table of standards" in features else ("Expected cover", "Survival", "Mean time")
    if tool == "rankoptions" and {"Travel table", *goals}.intersection(features):
        values = {key: value for key, value in values.items() if key not in QUICK}  # these are not simulated
    return {key: value for key, value in values.items() if key in keys_of(TABLE.tools[tool])}


def homes():
    return points(HOMES, people=PEOPLE, priority=CLASSES)


def objectives():
    cells = [1, "coverage", 5, "people", 1, "name=people", 1, "coverage", 7, "", 1, "name=homes"]
    return {"LAYERS": [homes()], "OBJECTIVES": cells}


def travel_table():
    pairs = list(product((STATIONS | PLOTS).items(), range(len(HOMES))))
    costs = table(
        site=[name for (name, _), _ in pairs],
        home=[f"h{home}" for _, home in pairs],
        minutes=[1 + np.abs(HOMES[home] - place).sum() / 700 for (_, place), home in pairs],
        people=[PEOPLE[home] for _, home in pairs],
        priority=[CLASSES[home] for _, home in pairs],
    )
    fields = {"SITE_FIELD": "site", "DEMAND_ID_FIELD": "home", "COST_FIELD": "minutes", "WEIGHT_FIELD": "people"}
    return {"MATRIX": costs, **fields, "CUTOFF": 6, "COST_UNIT": "min", "EXISTING_IDS": ",".join(STATIONS)}


def records():
    random = np.random.default_rng(5)
    places = random.uniform(100, 7900, (400, 2))
    km = np.array([np.hypot(*(places - one).T) for one in STATIONS.values()]) / 1000
    turnout = random.uniform(0.8, 1.2, len(places))
    minutes = turnout + (0.5 + 1.1 * km.min(axis=0)) * random.lognormal(0, 0.2, len(places))
    sent = np.array(list(STATIONS))[km.argmin(axis=0)]
    incidents = points(places, minutes=minutes, turnout=turnout, sent=sent, priority=CLASSES * 10)
    return {"INCIDENTS": incidents, "TIME_FIELD": "minutes", "READY_FIELD": "turnout", "STATION_FIELD": "sent"}


def runs():
    """Two vehicles at each call."""
    places = np.random.default_rng(5).uniform(100, 7900, (200, 2)).repeat(2, axis=0)
    sent = [min(STATIONS, key=lambda name: math.dist(STATIONS[name], place)) for place in places]
    row = np.arange(len(places))
    cells = {"call": row // 2, "sent": sent, "sign": [f"{'EL'[at % 2]}{name}" for at, name in enumerate(sent)]}
    cells |= {"minutes": 3 + row % 2 + row / 80, "turnout": 1 + row / 900, "priority": np.repeat(CLASSES * 5, 2)}
    fields = {"INCIDENT_ID_FIELD": "call", "STATION_FIELD": "sent", "CALL_SIGN_FIELD": "sign"}
    return {"INCIDENTS": points(places, **cells), "TIME_FIELD": "minutes", "READY_FIELD": "turnout", **fields}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """Runs a tool with some features on. Equal runs are made once."""
    folder = tmp_path_factory.mktemp("features")
    surface = raster(folder / "friction.tif", np.linspace(1, 2, 400).reshape(20, 20), -1000, 9000, 500)
    streets = [[(a, b)[::turn] for a in range(0, 8001, 500)] for b in range(0, 8001, 500) for turn in (1, -1)]
    travels = {
        "Roads": lambda: {"NETWORK": lines(streets), "DEFAULT_SPEED": 45},
        "Friction surface": lambda: {"FRICTION": surface},
        "Barriers and slow zones": lambda: {
            "SLOW_ZONES": boxes([(0, 1700, 8000, 5000)], slow=[1.6]),
            "SLOW_FIELD": "slow",
        },
    }

    @cache
    def calibration(*travel):
        values = town("calibrateresponse", ()) | {key: one for name in travel for key, one in travels[name]().items()}
        path = str(folder / f"{len(list(folder.iterdir()))}.json")
        return processing.run("antsiting:calibrateresponse", values | {"OUTPUT_CALIBRATION": path}, feedback=Log())[
            "OUTPUT_CALIBRATION"
        ]

    def values_of(feature, features, has_table):
        own_plan = table(site_id=["s"]) if has_table else points([(4000, 4000)])
        rules = table(name="standards", minutes=[5, 8], share=[0.5, 0.6], clock=["travel", "travel"], arrival=[1, 1])
        made = travels | {
            "Travel table": dict,
            "Table of objectives": objectives,
            "Calibration": lambda: {"CALIBRATION": calibration(*(one for one in travels if one in features))},
            "Scatter": lambda: {"SCATTER": 0.4},
            "Fleet": lambda: {"FLEET": table(station=["a", "a", "b"], crew=[4, 4, 4])},
            "Table of standards": lambda: {"STANDARDS_TABLE": rules},
            "Classes of call": lambda: {"CALL_CLASS_FIELD": "priority", "CALL_CLASSES": "urgent"},
            "Survival": lambda: {"DEMAND_GOAL": "survival", "HANDLING_MINUTES": 1},
            "Land": lambda: {"AREA_MINUTES": 4},
            "Site value": lambda: {"SITE_VALUE_FIELD": "price"},
            "Fairness": lambda: {
                "FAIR_DISTRICTS": True,
                "DISTRICTS": boxes([(0, 0, 4000, 8000), (4000, 0, 8000, 8000)]),
            },
            "Capacity": lambda: {"CAPACITY": 0.4 * PEOPLE.sum()},
            "Own plans": lambda: {"PROPOSED": own_plan},
        }
        return made[feature]() if feature in made else dict([TABLE.switch(feature)])

    @cache
    def run_with(tool, *features):
        values = town(tool, features)
        has_table = "MATRIX" in values or "Travel table" in features
        for feature in features:
            values |= travel_table() if feature == "Travel table" else values_of(feature, features, has_table)
        outputs = {"OUTPUT", "SUMMARY", "OUTPUT_SCORECARD"}.intersection(keys_of(TABLE.tools[tool]))
        if tool == "reviewperformance":
            outputs |= set(OF_REVIEW)
            values |= {"FLEET": table(station=["a"], call_sign=["Ea"], crew=[6])} if "FLEET" in values else {}
        log = Log()
        return Results(
            processing.run(f"antsiting:{tool}", values | dict.fromkeys(outputs, TEMPORARY), feedback=log), log
        )

    return run_with


def figures(results):
    """All that a run found, but for its time."""
    numbers = {key: one for key, one in results.items() if isinstance(one, (int, float)) and key != "SEARCH_SECONDS"}
    numbers["closed"] = results.get("CLOSED_STATIONS")
    return repr(
        [
            numbers,
            *(rows(results[key]) for key in ("OUTPUT", "SUMMARY", "OUTPUT_SCORECARD", *OF_REVIEW) if key in results),
        ]
    )


def assert_sound(results):
    for key in ("LAMBDA", "SHARE"):
        assert results.get(key) is None or results[key] <= results.get("UPPER_BOUND", 1) + 1e-9
    for row in rows(results["SUMMARY"]) if "SUMMARY" in results else [results]:
        numbers = [one for one in row.values() if isinstance(one, float)]
        assert numbers and all(map(math.isfinite, numbers)), row
    for row in rows(results["OUTPUT_SCORECARD"]) if "OUTPUT_SCORECARD" in results else []:
        assert row["total"] > 0 and 0 <= row["share"] <= 1, row


def assert_as_the_table_says(running, tool, *features):
    verdict = TABLE.verdict(tool, *features)
    if verdict.kind == "refused":
        with pytest.raises(QgsProcessingException) as caught:
            running(tool, *features)
        is_fixed = "leaves no choice" in verdict.cause
        assert ("leaves no choice" if is_fixed else verdict.cause) in keyed(str(caught.value)) and verdict.cause
        return
    results = running(tool, *features)
    assert_sound(results)
    without = {one: figures(running(tool, *(other for other in features if other != one))) for one in features}
    same = {one for one in features if without[one] == figures(results)}
    if verdict.kind == "works":
        assert same <= may_change_nothing(tool, features)
    else:
        assert same and ("count for nothing" if verdict.kind == "no part" else "no effect") in results.warnings


def may_change_nothing(tool, features):
    """The features that the run would have had all the same, or that leave a choice to the search."""
    found = STEERING | {one for one in features if TABLE.switch(one)[0] in town(tool, set(features) - {one})}
    if tool == "calibrateresponse":  # these name no class or type, so they ask for the one model that it makes anyway
        found |= {"Published standard", "Standard of several vehicles", "Table of standards"}
    for one, other in permutations(features, 2):
        if one == "Moves" or (one, other) in IMPLIED:  # beside another feature, no move may be worth making
            found.add(one)
    return found


@pytest.mark.parametrize(("tool", "feature"), product(TABLE.tools, FEATURES))
def test_each_feature_in_each_tool(running, tool, feature):
    assert_as_the_table_says(running, tool, feature)


def pairs_with_tools():
    """Each pair in one tool for each verdict that it has. The tools take turns."""
    for turn, pair in enumerate(TABLE.pairs()):
        by_verdict = {}
        for tool in TABLE.tools:
            if all(TABLE.verdict(tool, one).kind == "works" for one in pair):
                by_verdict.setdefault(TABLE.verdict(tool, *pair), []).append(tool)
        yield from ((tools[turn % len(tools)], *pair) for tools in by_verdict.values())


@pytest.mark.parametrize(("tool", "one", "other"), pairs_with_tools())
def test_each_pair_of_features(running, tool, one, other):
    assert_as_the_table_says(running, tool, one, other)


def test_a_saved_model_is_refused_a_key_that_its_tool_lacks(tmp_path):
    step, model = QgsProcessingModelChildAlgorithm("antsiting:planphases"), QgsProcessingModelAlgorithm("phases")
    for key, value in {"PHASE_COUNTS": "1", "PROOF_SECONDS": 5}.items():
        step.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    model.addChildAlgorithm(step)
    assert model.toFile(str(tmp_path / "a.model3"))
    model.setSourceFilePath(str(tmp_path / "a.model3"))
    log = Log()
    with pytest.raises(QgsProcessingException) as caught:
        processing.run(model, {}, feedback=log)
    assert "PROOF_SECONDS does not apply here" in " ".join([str(caught.value), *log.warnings])


def test_no_parameter_is_hidden(provider):
    every = [one for algorithm in provider.algorithms() for one in algorithm.parameterDefinitions()]
    assert [one.name() for one in every if one.flags() & one.Flag.FlagHidden] == []


def test_the_rules_name_real_keys_and_choices():
    for one in (one for rule in RULES for side in (rule.keys, rule.others, rule.when) for one in conditions(side)):
        choices = BY_NAME[one.key].choices()
        assert not (choices and one.sign) or set(one.choices) <= choices.keys(), one


def test_every_declared_text_reaches_the_translators(provider):
    texts = [text for key in ALL_KEYS for text in (key.label, key.help) if isinstance(text, str)]
    texts += [rule.cause for rule in RULES if rule.cause] + [subject.HEADING for subject in SUBJECTS.values()]
    texts += [getattr(one, part) for one in provider.algorithms() for part in ("TITLE", "HELP")]
    assert set(texts) - set(translations.texts()) == set()


def test_the_page_is_current():
    assert TABLE.page() == works_together_page.PAGE.read_text(encoding="utf-8"), "run `make reference`"
