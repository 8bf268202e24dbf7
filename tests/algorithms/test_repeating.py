"""The report's command repeats the run, in a POSIX shell and in cmd.exe."""

import html
import random
import re
import shlex

import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from strip_town import strip

from ant_siting_plugin.algorithms.spec.shells import windows_command
from helpers.layers import points
from helpers.on_disk import saved
from helpers.running import run


@pytest.fixture
def filed(tmp_path, monkeypatch):
    """The strip, in files whose folder a shell would stumble over. The working folder is an empty one."""
    folder = tmp_path / "Zoë's 100% & more"
    for one in (folder, tmp_path / "empty"):
        one.mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    demand = points([(250 * at + 100, 1000) for at in range(40)], people=[at + 1 for at in range(40)])
    given = strip(DEMAND=demand, REPORT=str(folder / "r.html"), DEMAND_CELL=200)
    layers = {key: value for key, value in given.items() if isinstance(value, QgsVectorLayer)}
    return given | {key: saved(layer, folder / f"{key}.gpkg") for key, layer in layers.items()}


def repeated(found):
    """The report's text, and the parameters of its command."""
    with open(found["REPORT"], encoding="utf-8") as file:
        page = html.unescape(file.read())
    program, _, _, _, *words = shlex.split(re.search(r"(?s)<pre[^>]*>(.*)</pre>", page)[1])
    assert program == "qgis_process"
    return page, dict(word.split("=", 1) for word in words)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize(("part", "total"), [("limit", 28), ("selection", 94), ("filter", 79)])
def test_a_part_of_a_layer_is_repeated(part, total, suffix, filed, tmp_path):
    layer = QgsVectorLayer(saved(QgsVectorLayer(filed["DEMAND"]), tmp_path / f"calls.{suffix}"))
    QgsProject.instance().addMapLayer(layer).selectByExpression("people in (3, 11, 12, 13, 14, 15, 26)")
    demand = QgsProcessingFeatureSourceDefinition(layer.id(), part == "selection", 7 if part == "limit" else -1)
    if part == "filter":
        if not hasattr(demand, "filterExpression"):
            pytest.skip("this QGIS has no feature filter")
        demand.filterExpression = '"people" > 38'
    found = run("evaluatesites", **filed | {"DEMAND": demand})
    page, again = repeated(found)
    assert "features used" in page and "Export" not in page
    assert found.summary["demand"]["total"] == total
    assert run("evaluatesites", **again).summary == found.summary


def test_it_says_what_to_export_where_no_command_would_do(filed):
    layer = QgsProject.instance().addMapLayer(points([(1000, 1000), (2000, 1000)], name="calls", people=[1, 2]))
    found = run("evaluatesites", **filed | {"DEMAND": QgsProcessingFeatureSourceDefinition(layer.id(), False, 1)})
    page, again = repeated(found)
    assert "Export the features of 'calls' that this run used (only the first 1) to demand.gpkg" in page
    assert again["DEMAND"] == "demand.gpkg"


@pytest.mark.parametrize("beside", [{"ROUTES": ""}, {"READY_MINUTES": 1}, {"DEMAND_MINUTES": 5}])
def test_a_study_with_copies_is_repeated_with_what_was_given_beside_it(beside, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = tmp_path / "study.json"
    plain = run("evaluatesites", OUTPUT_STUDY=study, **strip(READY_MINUTES=2, DEMAND_CELL=200))
    found = run("evaluatesites", STUDY=study, REPORT=tmp_path / "r.html", **beside)
    assert run("evaluatesites", **repeated(found)[1]).summary == found.summary != plain.summary


def test_a_search_under_a_standard_is_repeated(filed):
    changes = {"PROPOSED": None, "DEMAND_MINUTES": None, "STANDARD": "nfpa_career", "COUNT": 1}
    found = run("sitefacilities", **{key: value for key, value in (filed | changes).items() if value is not None})
    again = repeated(found)[1]
    assert again["OUTPUT"] == "repeat_output.gpkg"
    assert run("sitefacilities", **again).summary == found.summary


def through_cmd(line, expanding):
    """One reading by cmd.exe: variables, then carets and quotes. What %* brings into a batch file is not expanded."""
    line = re.sub(r"(?i)%path(:[^%]*)?%", "C:", line) if expanding else line
    kept, quoted, characters = "", False, iter(line)
    for one in characters:
        assert quoted or one not in "&|<>", f"cmd.exe would split {line}"
        quoted ^= one == '"'
        kept += next(characters) if one == "^" and not quoted else one
    return kept


def as_arguments(line):
    """By the rules that the C runtime and CommandLineToArgvW share. They differ over two quotes within quotes."""
    words, quoted = [""], False
    for found in re.finditer(r'(\\*)"|.', line):
        if found[1] is not None:
            words[-1] += "\\" * (len(found[1]) // 2) + '"' * (len(found[1]) % 2)
            if len(found[1]) % 2 == 0:
                assert not (quoted and line[found.end() :].startswith('"'))
                quoted = not quoted
        elif found[0] == " " and not quoted:
            words.append("")
        else:
            words[-1] += found[0]
    return words


@pytest.mark.parametrize(
    ("prefix", "program"),
    [
        ("C:/PROGRA~1/QGIS 3.40/apps/qgis-ltr", "qgis_process-qgis-ltr.bat"),
        ("C:\\OSGeo4W\\apps\\qgis", "qgis_process-qgis.bat"),
        ("C:/conda/Library", "qgis_process"),
    ],
)
def test_cmd_hands_every_argument_over_unchanged(prefix, program):
    bits, chance = [*"\"%^&|<>\\ '=,;(é", "%PATH%", "%path:a=b%", "a"], random.Random(16)
    for _ in range(500):
        words = ["KEY=" + "".join(chance.choices(bits, k=chance.randrange(8))) for _ in range(3)]
        line = through_cmd(windows_command(words, prefix)[1], expanding=True)
        assert as_arguments(through_cmd(line, expanding=False) if ".bat" in program else line) == [program, *words]
    assert windows_command(["AREA=a.gpkg|layername=b", "N=1"], prefix)[1] == f'{program} "AREA=a.gpkg|layername=b" N=1'


def test_a_layer_with_an_encoding_of_its_own_is_to_be_exported(filed, tmp_path):
    (tmp_path / "fleet.csv").write_text("station,type\nWest,Löschzug\n", encoding="cp1252")
    fleet = QgsVectorLayer(str(tmp_path / "fleet.csv"), "fleet")
    fleet.setProviderEncoding("windows-1252")
    page, again = repeated(run("evaluatesites", **filed, FLEET=fleet))
    assert "Export 'fleet' to fleet.gpkg" in page and again["FLEET"] == "fleet.gpkg"
