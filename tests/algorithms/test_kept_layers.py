"""A large layer is read once, and again whenever it may have changed."""

import importlib
import math
import os

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

from helpers.files import write_points
from helpers.layers import points, rows
from helpers.running import run

kept = importlib.import_module("ant_siting_plugin.algorithms.gis.kept")
features = importlib.import_module("ant_siting_plugin.algorithms.gis.features")
_HOME = np.array([500_000.0, 4_400_000.0])


@pytest.fixture(params=["gpkg", "shp"])
def demand(request, tmp_path, monkeypatch):
    """1, 2 and 4 people beside the station, and 8 far off; or ten times as many."""
    monkeypatch.setattr(kept, "FEWEST_FEATURES", 0)
    monkeypatch.setattr(kept, "SETTLED_BY", math.inf)
    people, places = np.array([1, 2, 4, 8]), _HOME + np.array([(0, 0), (100, 0), (200, 0), (20_000, 0)])
    source = write_points(tmp_path / "source.gpkg", places, 32631, people=people, tenfold=10 * people)
    gdal.VectorTranslate(str(tmp_path / f"demand.{request.param}"), str(source)).FlushCache()
    return str(tmp_path / f"demand.{request.param}")


def reached(demand, field="people"):
    outputs = run("evaluatesites", EXISTING=points([_HOME], "EPSG:32631"), DEMAND=demand, DEMAND_FIELD=field)
    return rows(outputs["SUMMARY"])[0]["after"]


def layers_read(monkeypatch):
    keys, read = [], features._read
    monkeypatch.setattr(features, "_read", lambda layer, *rest: keys.append(layer.key) or read(layer, *rest))
    return keys


def test_an_unchanged_file_is_not_read_again(demand, monkeypatch):
    assert reached(demand) == 7
    keys = layers_read(monkeypatch)
    assert reached(demand) == 7
    assert set(keys) == {"EXISTING"}
    assert reached(demand, "tenfold") == 70


def test_a_file_that_changed_under_a_running_qgis_is_always_read(demand, monkeypatch):
    monkeypatch.setattr(kept, "SETTLED_BY", os.stat(demand).st_mtime - 1)
    reached(demand)
    keys = layers_read(monkeypatch)
    reached(demand)
    assert "DEMAND" in keys


def test_a_changed_value_counts(demand):
    assert reached(demand) == 7
    dataset = ogr.Open(demand, 1)
    feature = dataset.GetLayer(0).GetNextFeature()
    feature["people"] = 3
    dataset.GetLayer(0).SetFeature(feature)
    del feature, dataset
    assert reached(demand) == 9


def test_edits_selections_filters_and_virtual_fields_count(demand):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(demand))
    assert reached(layer) == 7
    layer.selectByExpression("people > 1")
    assert reached(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == 6
    layer.startEditing()
    layer.changeAttributeValue(min(layer.allFeatureIds()), layer.fields().lookupField("people"), 3)
    assert reached(layer) == 9
    layer.rollBack()
    layer.setSubsetString("people <> 2")
    assert reached(layer) == 5
    layer.setSubsetString("")
    at = layer.addExpressionField(
        "people * 2", importlib.import_module("ant_siting_plugin.algorithms.run").make_field("more", int)
    )
    assert reached(layer, "more") == 14
    layer.updateExpressionField(at, "people * 3")
    assert reached(layer, "more") == 21
