"""docs/tutorial.md, click by click. A test runs it, and so does `make pictures`."""

from pathlib import Path

from driving import (
    choose,
    click,
    clicks,
    close,
    go_on,
    layer,
    name_file,
    named,
    pause,
    photograph,
    pick,
    press_run,
    shown_dialog,
    tick,
    type_in,
    use_layers,
    wait_for,
)
from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDockWidget
from qgis.utils import iface

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
TO_EAST_CLIFF = (2700, 2100)  # metres east and north of Harbour


def whole_town():
    iface.messageBar().clearWidgets()
    pause(0.3)
    iface.mapCanvas().setExtent(layer("boundary").extent().buffered(300))
    iface.mapCanvas().refresh()


def station(name, east=0, north=0):
    """Its pixel."""
    place = next(one for one in layer("stations").getFeatures() if one["name"] == name).geometry().asPoint()
    pixel = iface.mapCanvas().getCoordinateTransform().transform(QgsPointXY(place.x() + east, place.y() + north))
    return QPoint(round(pixel.x()), round(pixel.y()))


def on_map(button, start, end=None):
    """A click, or a drag."""
    clicks.append("map")
    kinds = QEvent.Type
    steps = [(kinds.MouseButtonPress, start), *([(kinds.MouseMove, end)] if end else [])]
    for kind, at in [*steps, (kinds.MouseButtonRelease, end or start)]:
        held = Qt.MouseButton.NoButton if kind == kinds.MouseButtonRelease else button
        event = QMouseEvent(kind, QPointF(at), button, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(iface.mapCanvas().viewport(), event)


def save(panel):
    """The scenario's name and its headline."""
    wait_for(lambda: panel.session.current and not panel.session.busy)
    seen = named("whatifName").text(), named("whatifHeadline").text()
    click(named("whatifSave"))
    return seen


def rank():
    """The recommended plan, and the title of each."""
    dialog = choose("rankoptions")
    tables = named("COST_TABLE", dialog).findChild(QComboBox)
    clicks.extend(["COST_TABLE", "costs"])  # one opens the list
    tables.setCurrentIndex(tables.findText("costs"))
    type_in(named("YEARLY_BUDGET", dialog), "2000000")
    name_file(dialog, "OUTPUT_PDF", "paper.pdf")
    results = press_run(dialog)
    close(dialog)
    options = QgsProject.instance().mapLayer(results["OUTPUT_PLANS"])
    return results["RECOMMENDED"], {one["plan"]: one["title"] for one in options.getFeatures()}


def main():
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    choose("sample")
    whole_town()
    photograph("town.png")

    dialog = choose("reviewperformance")
    chosen = use_layers(dialog)
    tick(dialog, "CALL_CLASSES", "Emergency")
    tick(dialog, "VEHICLE_TYPE", "Engine")
    pick(named("STANDARD", dialog), "nfpa_fire")
    dialog.move(650, 70)
    photograph("dialog.png")
    results = press_run(dialog)
    Path("review.html").write_bytes(Path(results["REPORT"]).read_bytes())
    scorecard = QgsProject.instance().mapLayer(results["OUTPUT_SCORECARD"])
    reviewed = {one["standard"]: one["share"] for one in scorecard.getFeatures()}

    dialog = go_on(dialog)
    error = press_run(dialog)["HELD_OUT_ERROR"]

    dialog = go_on(dialog)
    chosen += use_layers(dialog)
    type_in(named("COUNT", dialog), "2")
    report = press_run(dialog)["REPORT"]
    Path("report.html").write_bytes(Path(report).read_bytes())
    close(dialog)

    clicks.append("untick the review's layers")
    QgsProject.instance().layerTreeRoot().findGroup("Review performance").setItemVisibilityChecked(False)
    choose("whatIf")
    panel = named("AntSitingWhatIf")
    wait_for(lambda: named("whatifTake") and named("whatifTake").isEnabled())
    whole_town()
    click(named("whatifTake"))
    scenarios = [save(panel)]
    on_map(RIGHT, station("Harbour"))
    scenarios.append(save(panel))
    photograph("panel.png")
    click(named("whatifNew"))
    on_map(LEFT, station("Harbour"), station("Harbour", *TO_EAST_CLIFF))
    scenarios.append(save(panel))

    click(named("whatifCompare"))
    dialog = shown_dialog()
    type_in(named("TITLE", dialog), "Fire cover in the sample town")
    name_file(dialog, "OUTPUT_PDF", "scenarios.pdf")
    results = press_run(dialog)
    close(dialog)

    plans = QgsProject.instance().mapLayer(results["OUTPUT_PLANS"])
    top = QgsProject.instance().layerTreeRoot().children()[0].name()
    clicks_to_compare = len(clicks)
    return {
        "ranking": rank(),
        "clicks": clicks[:clicks_to_compare],
        "clicks to rank": clicks[clicks_to_compare:],
        "chosen": chosen,
        "reviewed": reviewed,
        "error": error,
        "scenarios": scenarios,
        "plans": {one["plan"]: [one["old_share"], one["share"]] for one in plans.getFeatures()},
        "top": top,
    }
