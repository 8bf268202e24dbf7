"""The tutorial without the classes that QGIS 4.2 removed or means to. QGIS's own tools have loaded them by now."""

import sys

import tutorial
from qgis import gui
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.utils import reloadPlugin


def main():
    for name in ("AlgorithmDialog", "AlgorithmDialogBase", "ParametersPanel", "wrappers", "Postprocessing"):
        sys.modules[f"processing.gui.{name}"] = None
    del gui.QgsProcessingAlgorithmDialogBase, gui.QgsProcessingParametersWidget
    reloadPlugin("ant_siting")  # so that all its imports are made without them
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # its first menu
    return tutorial.main()
