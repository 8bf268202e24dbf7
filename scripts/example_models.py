"""Write resources/models. Run it on the oldest QGIS supported: later ones read its models and keep their keys."""

from __future__ import annotations

from typing import Any

from in_process import registry
from plugin_zip import ROOT
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

_WIDE, _HIGH = 240, 130
_RESULTS = {"OUTPUT": "Sites", "SUMMARY": "Summary", "REPORT": "Report"}  # these also name the loaded layers


class Model:
    def __init__(self, name: str, description: str) -> None:
        self.algorithm = QgsProcessingModelAlgorithm(name)
        self._help = {"ALG_DESC": description, "ALG_CREATOR": "Ant Siting contributors"}

    def ask(self, definition: Any, help_text: str = "") -> Source:
        key, asked = definition.name(), list(self.algorithm.parameterComponents())
        component = QgsProcessingModelParameter(key)
        component.setPosition(QPointF(120, 50 + 70 * len(asked)))
        definition.setGuiDefaultValueOverride(None)  # a step's numbers start blank
        self._help[key] = help_text or definition.help()
        definition.setHelp(self._help[key])
        self.algorithm.addModelParameter(definition, component)
        self.algorithm.setParameterOrder([one.name() for one in self.algorithm.parameterDefinitions()])
        return Source.fromModelParameter(key)

    def borrow(self, algorithm_id: str, *keys: str) -> dict[str, Source]:
        """Ask for parameters just as one of the steps does."""
        step = QgsProcessingModelChildAlgorithm(algorithm_id)
        return {key: self.ask(step.algorithm().parameterDefinition(key).clone()) for key in keys}

    def step(
        self, name: str, algorithm_id: str, at: tuple[float, float], outputs: tuple[str, ...] = (), **given: Any
    ) -> QgsProcessingModelChildAlgorithm:
        child = QgsProcessingModelChildAlgorithm(algorithm_id)
        child.setChildId(name)
        child.setDescription(child.algorithm().displayName())
        x, y = 200 + _WIDE * at[0], 50 + _HIGH * at[1]
        child.setPosition(QPointF(x, y))
        for definition in child.algorithm().parameterDefinitions():
            if not definition.isDestination():  # QGIS 3.22's modeler shows a step in red unless all are set
                value = given.pop(definition.name(), definition.defaultValue())
                source = value if isinstance(value, Source) else Source.fromStaticValue(value)
                child.addParameterSources(definition.name(), [source])
        if given:
            raise KeyError(f"{algorithm_id} has no {list(given)}")
        finals = {}
        for row, output in enumerate(outputs):
            key = _RESULTS[output]
            finals[key] = QgsProcessingModelOutput(key, key)
            finals[key].setChildId(name)
            finals[key].setChildOutputName(output)
            finals[key].setPosition(QPointF(x + _WIDE, y + 50 * row))
        child.setModelOutputs(finals)
        self.algorithm.addChildAlgorithm(child)
        return self.algorithm.childAlgorithm(name)

    def save(self, name: str) -> None:
        self.algorithm.setHelpContent(self._help)
        self.algorithm.updateDestinationParameters()
        (ROOT / "resources" / "models").mkdir(exist_ok=True)
        self.algorithm.toFile(str(ROOT / "resources" / "models" / f"{name}.model3"))


def case_study() -> None:
    model = Model(
        "Thesis case study",
        "The case study of Liu Nan's thesis, on your own layers. It calibrates the minutes per km from the standard "
        "that today's stations meet on the routes, sites new stations for routes within 5 minutes, land within 6 "
        "minutes and spacing, and evaluates the plan.",
    )
    layers = model.borrow("antsiting:sitefacilities", "AREA", "EXISTING", "ROUTES")
    for key in layers:
        definition = model.algorithm.parameterDefinition(key)
        definition.setFlags(definition.flags() & ~definition.Flag.FlagOptional)
    count = model.borrow("antsiting:sitefacilities", "COUNT")
    standard = model.borrow("antsiting:calibrateresponse", "STANDARD_MINUTES")
    today = {key: layers[key] for key in ("EXISTING", "ROUTES")}
    model.step("calibrate", "antsiting:calibrateresponse", (1.2, 0), **today, **standard)
    shared = {key: Source.fromChildOutput("calibrate", key) for key in ("READY_MINUTES", "MINUTES_PER_KM")}
    shared |= {**layers, "SPACING": True, "SITE_CELL": 200, "DEMAND_CELL": 25}
    model.step("site", "antsiting:sitefacilities", (1.6, 1.2), ("OUTPUT",), **shared, **count)
    sites = Source.fromChildOutput("site", "OUTPUT")
    model.step("evaluate", "antsiting:evaluatesites", (2, 2.4), ("SUMMARY", "REPORT"), **shared, PROPOSED=sites)
    model.save("case_study")


def screen_land() -> None:
    model = Model(
        "Screen land, then site",
        "Bars steep land, and land near features such as water or reserves, and sites new stations on what is left.",
    )
    problem = model.borrow("antsiting:sitefacilities", "AREA", "EXISTING", "DEMAND", "DEMAND_FIELD", "COUNT")
    decimal = QgsProcessingParameterNumber.Type.Double
    elevation = model.ask(
        QgsProcessingParameterRasterLayer("ELEVATION", "Elevation (m)"),
        "Heights in metres, in a local CRS in metres. Land that it does not cover is not screened for slope.",
    )
    model.ask(
        QgsProcessingParameterNumber("MAX_SLOPE", "Steepest slope (degrees)", decimal, 5, False, 0, 90),
        "No site goes on steeper land.",
    )
    avoid = model.ask(
        QgsProcessingParameterFeatureSource("AVOID", "Features to keep away from", [-1]),
        "Water, reserves, schools and the like.",
    )
    distance = model.ask(
        QgsProcessingParameterNumber("AVOID_METRES", "Distance to keep (m)", decimal, 200, False, 1),
        "No site goes nearer to those features.",
    )
    model.step(
        "check",
        "native:raiseexception",
        (1.2, 0),
        MESSAGE="ELEVATION is not in a CRS in metres, so slopes and distances would be wrong. Reproject it first.",
        # QGIS 3.22 knows the units only of a layer in the project; else the extent gives degrees away.
        CONDITION="coalesce(layer_property(@ELEVATION, 'distance_units') != 'meters', "
        "@ELEVATION_maxx - @ELEVATION_minx <= 360)",
    )
    slope = model.step("slope", "native:slope", (1.2, 1), INPUT=elevation)
    slope.setDependencies([QgsProcessingModelChildDependency("check")])
    model.step(
        "steep",
        "native:reclassifybytable",
        (1.2, 2),
        INPUT_RASTER=Source.fromChildOutput("slope", "OUTPUT"),
        TABLE=Source.fromExpression("array(-1, @MAX_SLOPE, 0, @MAX_SLOPE, 90, 1)"),
    )
    model.step("reproject", "native:reprojectlayer", (1.2, 3), INPUT=avoid, TARGET_CRS=elevation)
    reprojected = Source.fromChildOutput("reproject", "OUTPUT")
    model.step("buffer", "native:buffer", (1.2, 4), INPUT=reprojected, DISTANCE=distance, SEGMENTS=16)
    model.step(
        "site",
        "antsiting:sitefacilities",
        (2.6, 2.5),
        ("OUTPUT", "REPORT"),
        **problem,
        EXCLUDE=Source.fromChildOutput("buffer", "OUTPUT"),
        EXCLUDE_RASTER=Source.fromChildOutput("steep", "OUTPUT"),
    )
    model.save("screen_land")


if __name__ == "__main__":
    with registry():
        case_study()
        screen_land()
