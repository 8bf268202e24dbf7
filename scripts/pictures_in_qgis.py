"""The part of pictures.py that runs inside QGIS."""

import os
import sys
import traceback
from pathlib import Path

import processing
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QSplitter, QTabWidget
from qgis.utils import iface

IMAGES = Path(os.environ["PICTURES"])
SAMPLE = Path(QgsApplication.qgisSettingsDirPath()) / "python" / "plugins" / "ant_siting" / "resources" / "sample"


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def layer(name):
    return QgsProject.instance().mapLayersByName(name)[0]


def show(name, visible):
    QgsProject.instance().layerTreeRoot().findLayer(layer(name)).setItemVisibilityChecked(visible)


def shoot(name, east=0):
    """`east` is the metres to leave free on that side of the town."""
    extent = layer("boundary").extent().buffered(300)
    extent.setXMaximum(extent.xMaximum() + east)
    iface.messageBar().clearWidgets()
    iface.mapCanvas().setExtent(extent)
    iface.mapCanvas().refresh()
    pause(3)
    QgsApplication.primaryScreen().grabWindow(0).save(str(IMAGES / name))


def run(algorithm, **parameters):
    """Fill in the dialog and press Run."""
    dialog = processing.createAlgorithmDialog(algorithm, parameters)
    dialog.show()
    dialog.setGeometry(890, 102, 706, 724)
    dialog.findChild(QSplitter).setSizes([470, 230])
    dialog.runButton().click()
    pause(1)
    while not dialog.runButton().isEnabled():
        pause(0.5)
    if not dialog.results():
        raise RuntimeError(f"{algorithm} gave no result")
    dialog.findChild(QTabWidget).setCurrentIndex(0)
    return dialog


def follow_the_tutorial():
    iface.mainWindow().setGeometry(0, 0, 1600, 860)
    iface.addProject(str(SAMPLE / "town.qgz"))
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))
    toolbox = iface.mainWindow().findChild(QDockWidget, "ProcessingToolbox")
    toolbox.searchBox.setValue("Ant Siting")
    shoot("town.png")
    toolbox.hide()

    calibration = str(Path.cwd() / "town.json")
    stamps = {f"{name.upper()}_FIELD": name for name in ("dispatched", "enroute", "arrived", "station")}
    run(
        "antsiting:calibrateresponse",
        EXISTING=layer("stations"),
        EXISTING_ID_FIELD="name",
        INCIDENTS=layer("dispatch"),
        INCIDENT_ID_FIELD="incident",
        **stamps,
        NETWORK=layer("roads"),
        ROAD_PRESET="osm",
        STANDARD_MINUTES=6,
        OUTPUT_CALIBRATION=calibration,
    ).close()

    inputs = {"AREA": "boundary", "AREA_REMOVE": "lake", "EXISTING": "stations", "NETWORK": "roads"}
    inputs |= {"DEMAND": "incidents", "CANDIDATES": "parcels", "DISTRICTS": "districts"}
    settings = {"ROAD_PRESET": "osm", "CALIBRATION": calibration, "COUNT": 2}
    dialog = run(
        "antsiting:sitefacilities",
        **{key: layer(name) for key, name in inputs.items()},
        **settings,
        EXISTING_ID_FIELD="name",
        DISTRICT_FIELD="name",
        OUTPUT_TIME_AFTER="TEMPORARY_OUTPUT",
        REPORT=str(Path.cwd() / "report.html"),
    )
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    for name in ("incidents", "parcels", "stations", "districts"):
        show(name, False)
    shoot("dialog.png", east=18_700)
    dialog.close()
    shoot("result.png")


def main():
    status = 0
    try:
        follow_the_tutorial()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        status = 1
    os._exit(status)  # quitting would ask about the unsaved project


QTimer.singleShot(2000, main)
