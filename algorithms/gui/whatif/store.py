"""The project's layer of scenarios. It is a GeoPackage, so that it outlasts the session. Only for the main thread."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProject,
    QgsRendererCategory,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from ....ant_siting.parsing import as_text
from ....ant_siting.parsing.plan_actions import ADD, BARRIER, CLOSE, MOVE, STAFF, as_action
from ....ant_siting.runtime import SitingError, folded, some_of, tr
from ...host import make_field, plain
from ...host.project_study import keep_values
from ...present.palette import BLUE, GREEN, INK, VERMILION
from ...present.tables.scenarios import FIELDS, Change
from ...present.tables.table import Table, columns_of
from ...read.plans.searched import FIELD as SEARCHED
from ...render.symbols import marker
from .scenario_rows import KEYS, Draft, in_crs

_MARK = "antsiting/scenarios"
_PLUGIN = Path(__file__).parents[3]


class ScenarioStore:
    """The layer is made when the first scenario is saved, and known by a mark on it."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project

    def layer(self) -> QgsVectorLayer | None:
        """The first, if the user has made copies."""
        marked = [one for one in self._project.mapLayers().values() if one.customProperty(_MARK) == one.id()]
        return next(iter(marked), None)

    def _usable(self) -> QgsVectorLayer | None:
        layer = self.layer()
        if layer is None:
            return None
        if not layer.isValid():
            text = tr("The layer '{name}' cannot be opened. Repair its data source, or remove it to start another.")
        elif any(layer.fields().lookupField(name) < 0 for name in FIELDS):
            text = tr("The layer '{name}' needs the fields {fields}. Add them, or remove it to start another.")
        elif layer.subsetString():
            text = tr("The layer '{name}' has a filter, which may hide rows of a scenario. Clear the filter.")
        else:
            return layer
        raise SitingError(text.format(name=layer.name(), fields=some_of(FIELDS)))

    def names(self) -> list[str]:
        layer = self.layer()
        return [] if layer is None else plans_in(layer)

    def load(self, name: str, crs: QgsCoordinateReferenceSystem) -> Draft:
        layer = self._usable()
        if layer is None:
            return ()
        return plan_of(layer, name, crs, self._project)

    def save(self, name: str, draft: Draft, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
        """In place of any scenario of this name. Its rows that stay keep whatever the user has added to them."""
        layer = self._usable()
        layer = self._made(crs) if layer is None else layer
        if any(change.searched for change in draft) and layer.fields().lookupField(SEARCHED) < 0:
            _add_field(layer, SEARCHED)
        wanted = Counter(in_crs(draft, crs, layer.crs(), self._project.transformContext()))
        gone = []
        for feature, change in _rows(layer, name).items():
            if wanted[change]:
                wanted[change] -= 1
            else:
                gone.append(feature)
        _edit(layer, gone, _as_features(name, wanted.elements(), layer.fields()))
        self.propose()
        return layer

    def propose(self) -> None:
        """Have the dialogs open ready to compare the scenarios."""
        if (layer := self._usable()) is not None:
            keep_values(self._project, {"PROPOSED": layer.id(), **KEYS})

    def _free_path(self) -> Path:
        """Beside the project, or else in the user's profile. An upgrade would wipe the plugin's own folder."""
        folder, stem = Path(self._project.absolutePath()), self._project.baseName()
        if not (stem and os.access(folder, os.W_OK)) or _PLUGIN.resolve() in folder.resolve().parents:
            folder = Path(QgsApplication.qgisSettingsDirPath()) / "ant_siting"
        stem = f"{stem} scenarios".strip().replace("|", " ")
        paths = (folder / (f"{stem}.gpkg" if number == 1 else f"{stem} {number}.gpkg") for number in count(1))
        return next(path for path in paths if not path.exists())

    def _made(self, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
        path = self._free_path()
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.layerName = "scenarios"
        text = tr("{path} cannot be written ({reason}). Save the project in a folder that you may write to.")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise SitingError(text.format(path=path, reason=error.strerror)) from None
        context = self._project.transformContext()
        fields = Table(columns_of([], **FIELDS)).fields()
        writer = QgsVectorFileWriter.create(str(path), fields, QgsWkbTypes.Type.Point, crs, context, options)
        reason = writer.errorMessage()
        del writer  # which closes the file
        layer = QgsVectorLayer(f"{path}|layername=scenarios", tr("Scenarios"), "ogr")
        if not layer.isValid():
            raise SitingError(text.format(path=path, reason=reason))
        layer.setCrs(crs)
        layer.setCustomProperty(_MARK, layer.id())
        _dress(layer)
        self._project.addMapLayer(layer, False)
        # Unticked, or the sites of other scenarios would pass for stations of the one on the map.
        node = self._project.layerTreeRoot().insertLayer(0, layer)
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)
        return layer


def plans_in(layer: QgsVectorLayer) -> list[str]:
    """The names of a layer's scenarios."""
    names = dict[str, str]()
    if layer.isValid() and layer.fields().lookupField("plan") >= 0:
        for name in filter(None, (as_text(plain(feature["plan"])) for feature in layer.getFeatures())):
            names.setdefault(folded(name), name)
    return list(names.values())


def plan_of(layer: QgsVectorLayer, name: str, crs: QgsCoordinateReferenceSystem, project: QgsProject) -> Draft:
    """The scenario of this name, in this CRS."""
    return in_crs(_rows(layer, name).values(), layer.crs(), crs, project.transformContext())


def _rows(layer: QgsVectorLayer, name: str) -> dict[int, Change]:
    """By feature id."""
    rows = {}
    for feature in layer.getFeatures():
        plan, action, label, units, vehicles, radius = (plain(feature[field]) for field in FIELDS)
        if folded(plan) != folded(name):
            continue
        if feature.geometry().isEmpty():
            text = tr("Feature {id} of the layer '{name}' has no place. Give it one, or delete it.")
            raise SitingError(text.format(id=feature.id(), name=layer.name()))
        point = feature.geometry().vertexAt(0)
        rows[feature.id()] = Change(
            (point.x(), point.y()), as_action(action), as_text(label), units, as_text(vehicles), radius
        )
        if layer.fields().lookupField(SEARCHED) >= 0:
            rows[feature.id()] = rows[feature.id()]._replace(searched=as_text(plain(feature[SEARCHED])))
    return rows


def _add_field(layer: QgsVectorLayer, name: str) -> None:
    field = make_field(name, str)
    if not (layer.addAttribute(field) if layer.isEditable() else layer.dataProvider().addAttributes([field])):
        raise _unwritten(layer)
    layer.updateFields()


def _unwritten(layer: QgsVectorLayer) -> SitingError:
    text = tr("The layer '{name}' could not be written. Check that its file is not read-only, or in use elsewhere.")
    return SitingError(text.format(name=layer.name()))


def _edit(layer: QgsVectorLayer, gone: list[int], new: list[QgsFeature]) -> None:
    """It joins any unsaved edits of the user. New rows come first, so that a fault loses none."""
    if layer.isEditable():
        layer.beginEditCommand(tr("Save a scenario"))
        done = all(map(layer.addFeature, new)) and all(map(layer.deleteFeature, gone))
        (layer.endEditCommand if done else layer.destroyEditCommand)()
    else:
        provider = layer.dataProvider()
        done = (not new or provider.addFeatures(new)[0]) and (not gone or provider.deleteFeatures(gone))
        layer.updateExtents()
    layer.triggerRepaint()
    if not done:
        raise _unwritten(layer)


def _dress(layer: QgsVectorLayer) -> None:
    looks = {
        ADD: (tr("Add a station"), "star", VERMILION),
        MOVE: (tr("Move a station here"), "diamond", VERMILION),
        CLOSE: (tr("Close the station"), "cross2", INK),
        STAFF: (tr("Change its vehicles"), "square", BLUE),
        BARRIER: (tr("Barrier"), "circle", GREEN),
    }
    aliases = tr("Scenario"), tr("Action"), tr("Station"), tr("Vehicles"), tr("Types of vehicle"), tr("Radius (m)")
    at = layer.fields().lookupField
    for name, alias in zip(FIELDS, aliases):
        layer.setFieldAlias(at(name), alias)
    choices: dict[str, Any] = {"map": [{label: action} for action, (label, *_) in looks.items()]}
    layer.setEditorWidgetSetup(at("action"), QgsEditorWidgetSetup("ValueMap", choices))
    layer.setEditorWidgetSetup(at("plan"), QgsEditorWidgetSetup("UniqueValues", {"Editable": True}))
    layer.setDefaultValueDefinition(at("action"), QgsDefaultValue(f"'{ADD}'"))
    symbols = {action: marker(shape, colour, 4, width=0.4) for action, (_, shape, colour) in looks.items()}
    categories = [QgsRendererCategory(action, symbols[action], label) for action, (label, *_) in looks.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer("action", categories))
    labels = QgsPalLayerSettings()
    labels.fieldName = "plan"
    labels.dist = 2.5
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _as_features(name: str, draft: Iterable[Change], fields: QgsFields) -> list[QgsFeature]:
    features = []
    for change in draft:
        feature = QgsFeature(fields)
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*change.place)))
        for field, value in zip((*FIELDS, SEARCHED), (name, *change[1:])):
            if value not in (None, ""):
                feature[field] = value
        features.append(feature)
    return features
