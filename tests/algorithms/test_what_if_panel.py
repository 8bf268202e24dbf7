"""The what-if panel under the mouse."""

import pytest
from qgis.core import QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent, QTextDocument
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLabel, QWidget
from test_plan_actions import EAST, MIDDLE, WEST, street

from helpers.dialogs import close_dialogs, dialog_of
from helpers.layers import boxes, points, rows
from helpers.running import run
from helpers.what_if import Window, keep_study, part, settle

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
ODD = "<b>A&B</b> \"x\" 'y' [% 1 + 1 %] {z}"


class User:
    def __init__(self):
        self.window = Window()
        self.canvas = self.window.mapCanvas()
        self.panel = part("gui.whatif.panel").WhatIfPanel(self.window)
        self.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.window.show()

    def open(self, **study):
        keep_study(**study)
        settle(self.panel.session)
        QApplication.processEvents()
        self.canvas.setDestinationCrs(study["EXISTING"].crs())
        self.canvas.setExtent(QgsRectangle(-1000, -1000, 8000, 1000))

    def __getitem__(self, name):
        return self.panel.findChild(QWidget, f"whatif{name}")

    def click(self, name):
        assert self[name].isVisible(), name
        QTest.mouseClick(self[name], LEFT)
        return self.headline()

    def mouse(self, start, end=None, button=LEFT):
        steps = [(QEvent.Type.MouseButtonPress, start), *([(QEvent.Type.MouseMove, end)] if end else [])]
        for kind, place in (*steps, (QEvent.Type.MouseButtonRelease, end or start)):
            at = QPointF(*self.canvas.getCoordinateTransform().transform(*map(float, place)))
            event = QMouseEvent(kind, at, at, button, button, Qt.KeyboardModifier.NoModifier)
            QApplication.sendEvent(self.canvas.viewport(), event)
        return self.headline()

    def headline(self):
        settle(self.panel.session)
        return self["Headline"].text()


def at_the_panel(tmp_path):
    QgsProject.instance().setFileName(str(tmp_path / "town.qgs"))
    made = User()
    yield made
    made.panel.shut_down()
    made.window.close()


user = pytest.fixture(at_the_panel, name="user")


def test_three_scenarios_in_nine_clicks(user, monkeypatch):
    assert "no study yet" in user["Advice"].text()
    study = street(CANDIDATES=points([MIDDLE, (0, 900)]))
    QgsProject.instance().addMapLayer(run("sitefacilities", **study, COUNT=1)["OUTPUT"])
    user.open(**study)
    assert user.headline() == "87.1%"  # 27 of 31
    assert user.click("Take") == "87.1% → 100%"
    user.click("Save")
    user.click("New")
    assert user.mouse(EAST, (4500, 0)) == "87.1% → 48.4%"
    user.click("Save")
    user.click("New")
    assert user.mouse(WEST, button=RIGHT) == "87.1% → 77.4%"
    user.click("Save")
    monkeypatch.setattr("processing.createAlgorithmDialog", lambda name: dialog_of(name.partition(":")[2]))
    user.click("Compare")
    values = user.panel.dialogs[0].form.values()
    close_dialogs()
    found = run("evaluatesites", **{key: value for key, value in values.items() if value is not None})
    summary = {one["plan"]: one["after"] for one in rows(found["SUMMARY"])}
    assert summary == {"Add a station": 31, "Move East": 15, "Close West": 24}


def test_selecting_staffing_blocking_and_undoing(user):
    user.open(**street(DEMAND_GOAL="backup"))
    user.mouse(EAST)
    assert (user["Selected"].text(), user.panel.session.draft) == ("East", ())
    user["Units"].stepUp()
    assert user.headline() == "0% → 77.4%"
    user.click("Barrier")
    assert user.mouse((5500, 0)) == "0% → 51.6%"
    assert user.mouse((1000, 0)) == "0% → 61.3%"  # a station again, and no second barrier
    assert user.click("Close") == "0% → 51.6%"
    assert [user.click(name) for name in ("Undo", "Undo", "Undo", "Redo")] == [
        f"0% → {share}%" for share in (61.3, 51.6, 77.4, 51.6)
    ]
    rows_before, west = user.panel.session.draft, user.canvas.extent().xMinimum()
    user.mouse((2000, 800), (3000, 800))
    assert (user.panel.session.draft, user.canvas.extent().xMinimum()) == (
        rows_before,
        pytest.approx(west - 1000, abs=30),
    )


def test_names_stay_text(user):
    districts = {"DISTRICTS": boxes([(-10, -10, 8000, 10)], called=[ODD]), "DISTRICT_FIELD": "called"}
    user.open(**street(EXISTING=points([WEST, EAST], name=ODD, title=[ODD, "East"], engines=[1, None]), **districts))
    user.mouse(WEST)
    user.click("Close")
    user.click("Save")
    assert (user["Selected"].text(), user["Name"].text(), user["Open"].itemText(1)) == (
        ODD,
        f"Close {ODD}",
        f"Close {ODD}",
    )
    holding = [one for one in user.panel.findChildren(QLabel) if ODD in one.text()]
    assert {one.objectName() for one in holding} == {"whatifSelected", "whatifStatus", "whatifStudyWarnings"}
    assert {one.textFormat() for one in holding} == {Qt.TextFormat.PlainText}
    tip, cell = QTextDocument(), user["Districts"].item(0, 0)
    tip.setHtml(cell.toolTip())
    assert cell.text() == tip.toPlainText() == ODD
    layer = user.panel.session.store.layer()
    labels = layer.labeling().settings()
    assert (rows(layer)[0][labels.fieldName], labels.isExpression, labels.format().allowHtmlFormatting()) == (
        f"Close {ODD}",
        False,
        False,
    )


def test_closing_the_panel_gives_the_map_back(user):
    plain = user.canvas.scene().items()
    user.open(**street())
    assert user.canvas.mapTool() is user.panel.tool
    user.panel.close()
    assert (user.canvas.mapTool(), user.panel.overlay.isVisible()) == (None, False)
    user.panel.show()
    user.panel.session.edit(lambda layout: layout.added(MIDDLE))
    user.panel.shut_down()
    assert (user.canvas.mapTool(), len(user.canvas.scene().items())) == (None, len(plain) - 1)
