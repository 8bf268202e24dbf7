"""The result layers of a search or of a ranking, as scenarios."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from ....ant_siting.parsing import as_text
from ....ant_siting.parsing.plan_actions import ADD, CLOSE, MOVE
from ....ant_siting.runtime import SitingError, tr
from ...host import plain
from ...present.tables.scenarios import FIELDS, SIMULATED, Change, unused
from ...read.plans.rows import are_listings
from ...read.plans.searched import FIELD as SEARCHED
from .scenario_rows import Draft, in_crs
from .town import Town

_SITES, _STATIONS = {"site", "rank", "redundant"}, {"station", "status", "moved_to"}
_MOST_ROWS = 2000


def _point_layers(project: QgsProject) -> list[tuple[QgsVectorLayer, set[str]]]:
    """From the top of the legend down, with their fields."""
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    return [
        (layer, set(layer.fields().names()))
        for layer in layers
        if isinstance(layer, QgsVectorLayer) and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    ]


def option_layers(project: QgsProject) -> list[QgsVectorLayer]:
    """Those that hold whole scenarios by name, as the OUTPUT of a ranking does.

    An evaluation's new sites have the same fields, but lack the closures.
    """
    whole = (layer for layer, names in _point_layers(project) if names >= {*FIELDS} and not names >= _SITES)
    return [layer for layer in whole if layer.featureCount() <= _MOST_ROWS]


def on_simulated(layer: QgsVectorLayer, name: str) -> str:
    """What a ranking found for this option, if it took a simulation, whose figures the panel cannot repeat."""
    own = layer.getFeatures() if layer.fields().lookupField(SIMULATED) >= 0 else ()
    gain = next((as_text(plain(one[SIMULATED])) for one in own if as_text(plain(one["plan"])) == name), "")
    text = tr("Go by the ranking, which simulated busy vehicles for this option: {gain}. Here all are taken as free.")
    return gain and text.format(gain=gain)


def result_layers(project: QgsProject) -> list[QgsVectorLayer]:
    """Those that hold one plan: each OUTPUT, then each OUTPUT_STATIONS."""
    points = _point_layers(project)
    found = (layer for kind in (_SITES, _STATIONS) for layer, names in points if kind <= names and "plan" not in names)
    return [layer for layer in found if layer.featureCount()]


def title_of(layer: QgsVectorLayer, project: QgsProject) -> str:
    """With its group, since every run names its layers alike."""
    return " ▸ ".join(filter(None, (project.layerTreeRoot().findLayer(layer).parent().name(), layer.name())))


def is_of_sites(layer: QgsVectorLayer) -> bool:
    """Such a layer has a search's new sites and moves, but not its closures."""
    return _SITES <= set(layer.fields().names())


def as_draft(layer: QgsVectorLayer, town: Town, project: QgsProject) -> Draft:
    """From OUTPUT or OUTPUT_STATIONS. A move becomes a closure and a site of the same name."""
    if layer.featureCount() > _MOST_ROWS:
        text = tr("'{name}' has more than {most:,} rows. Give it to 'Evaluate stations' instead.")
        raise SitingError(text.format(name=layer.name(), most=_MOST_ROWS))
    names = layer.fields().names()
    changes = list[Change]()
    vacated = []
    features = [one for one in layer.getFeatures() if not one.geometry().isEmpty()]
    rows = [{name: as_text(plain(value)) for name, value in zip(names, one.attributes())} for one in features]
    labels: list[str] = []  # stations may share a name
    for row in rows:
        labels.append("" if is_of_sites(layer) else unused(row["station"], labels))
    origins = {row["moved_to"]: label for row, label in zip(rows, labels) if row.get("moved_to")}
    for row, label, feature in zip(rows, labels, features):
        point = feature.geometry().vertexAt(0)
        status = "new" if is_of_sites(layer) else row["status"]
        place = point.x(), point.y()
        searched = row.get(SEARCHED, "")
        if status in ("closed", "vacated"):
            changes.append(Change(place, CLOSE, label, searched=searched))
        elif status in ("new", "moved"):
            origin = row.get("moved_from", "") if is_of_sites(layer) else origins.get(row["station"], "")
            own = row["vehicles"] if are_listings([row.get("vehicles", "")]) else ""
            change = Change(place, MOVE, origin) if origin else Change(place, ADD, vehicles=own)
            changes.append(change._replace(searched=searched))
            vacated += [origin] if origin and is_of_sites(layer) else []
    if not changes:
        raise SitingError(tr("'{name}' changes no station. Choose another layer.").format(name=layer.name()))
    closures = [_closure(name, town, layer) for name in vacated]
    return (*closures, *in_crs(changes, layer.crs(), town.crs, project.transformContext()))


def _closure(name: str, town: Town, layer: QgsVectorLayer) -> Change:
    found = [station for station in town.stations if station.name == name]
    if len(found) != 1:
        text = tr(
            "'{layer}' moves the station '{name}', but the study has {count} of that name. "
            "Take the search's layer of all stations instead."
        )
        raise SitingError(text.format(layer=layer.name(), name=name, count=len(found)))
    return Change(found[0].place, CLOSE, name)
