"""The dock: it shows a `Session`, and passes the user's clicks on to it."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QDockWidget, QFrame, QLineEdit, QProgressBar, QScrollArea, QWidget

from ....ant_siting.runtime import tr
from ..widgets import as_tip, button, label, say, side_by_side, stack, tool
from .found_sites import is_of_sites, option_layers, result_layers, title_of
from .land import Times
from .map_tool import ScenarioTool
from .overlay import Overlay
from .project_spec import Edits
from .readout import Readout, legend_text
from .selection import Selection
from .session import Session
from .store import plans_in

_LOOK_MILLISECONDS = 300


class WhatIfPanel(QDockWidget):
    """It works only while it is open. Call `shut_down` before unloading the plugin."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(tr("What if"), iface.mainWindow())
        self.setObjectName("AntSitingWhatIf")
        self._iface = iface
        self._canvas = iface.mapCanvas()
        self.session = Session(QgsProject.instance())
        self.overlay = Overlay(self._canvas)
        self.overlay.hide()
        self.dialogs: list[QWidget] = []
        self._timer = QTimer(self, interval=_LOOK_MILLISECONDS)
        self._wants_tool = False
        self._is_shut = False
        self._drawn: tuple[Times | None, int] = (None, -1)
        self._offers: list[tuple[str, str]] = []  # for each entry of `open`, a layer's id and a scenario's name
        self._offered: object = None
        self._option_edits = Edits()
        self._build()
        self.tool = ScenarioTool(self._canvas, self.session, self.overlay, self.barrier)
        self._connect()
        self._refresh()

    def _build(self) -> None:
        session = self.session
        tip = tr("Edit the scenario on the map")
        self.edit = tool("whatifEdit", "/mActionMoveFeaturePoint.svg", tip, self._use_tool, tr("Edit"), checkable=True)
        tip = tr("The next click on the map sets a barrier, such as a closed bridge")
        self.barrier = tool("whatifBarrier", "/mIconWarning.svg", tip, self._block, tr("Barrier"), checkable=True)
        self.undo = tool("whatifUndo", "/mActionUndo.svg", tr("Undo"), session.undo)
        self.redo = tool("whatifRedo", "/mActionRedo.svg", tr("Redo"), session.redo)
        tip = tr("Start another scenario from today")
        self.anew = tool("whatifNew", "/mActionFileNew.svg", tip, session.start_anew, tr("New"))
        self.open = QComboBox(objectName="whatifOpen", minimumContentsLength=10)
        self.open.setMaxVisibleItems(30)
        self.open.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.take = button("whatifTake", tr("Take the search's sites"), self._take)
        tip = tr("The colony finds the best site to add to this scenario.")
        self.suggest = button("whatifSuggest", tr("Suggest the next site"), session.suggest, tip)
        self.selection = Selection(self.session)
        self.readout = Readout()
        self.map = QComboBox(objectName="whatifMap")
        self.map.addItems(
            [tr("Map: response time (minutes)"), tr("Map: change from today (minutes)"), tr("Map: stations only")]
        )
        self.legend = label("whatifLegend")
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.name = QLineEdit(objectName="whatifName", placeholderText=tr("The scenario's name"))
        tip = tr("Keep the scenario in the project's layer of scenarios.")
        self.save = button("whatifSave", tr("Save"), session.save, tip)
        tip = tr("Open 'Evaluate stations' with all saved scenarios.")
        self.compare = button("whatifCompare", "", self._compare, tip)
        self.status = label("whatifStatus")
        self.error = label("whatifError", "background: #f8d7da; color: #222222; padding: 4px")
        self.advice = label("whatifAdvice")
        self.progress = QProgressBar(maximum=0, textVisible=False, maximumWidth=60, maximumHeight=12)
        self.cancel = tool("whatifCancel", "/mTaskCancel.svg", tr("Stop working on this"), session.cancel, tr("Cancel"))
        self.retry = button("whatifRetry", tr("Try again"), session.retry)
        self.set_up = button("whatifStudy", tr("Set up the study…"), self._open_dialog)
        status = side_by_side(self.status, self.progress, self.cancel, wide=self.status)
        status.setMinimumHeight(self.cancel.sizeHint().height())  # so that nothing jumps under the mouse

        tools = side_by_side(self.edit, self.barrier, None, self.undo, self.redo, self.anew)
        self._top = stack(QWidget(), tools, side_by_side(self.take, self.suggest))
        saving = side_by_side(self.name, self.save)
        saved = side_by_side(self.open, self.compare)
        self._bottom = stack(QWidget(), self.selection, self.map, self.legend, saving, saved)
        scroll = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(stack(QWidget(), self.advice, self.error, side_by_side(self.retry, self.set_up), self.readout))
        body = stack(QWidget(), self._top, scroll, status, self._bottom)
        body.layout().setContentsMargins(6, 4, 6, 6)
        self.setWidget(body)

    def _connect(self) -> None:
        session = self.session
        self.open.activated.connect(self._open)
        self.readout.scorecard.chosen.connect(session.watch)
        self.map.currentIndexChanged.connect(self._refresh)
        self.name.textEdited.connect(session.rename)
        self.name.editingFinished.connect(self._refresh)
        self.name.returnPressed.connect(session.save)
        session.changed.connect(self._refresh)
        self._timer.timeout.connect(self._look)
        self._canvas.mapToolSet.connect(self._on_tool)
        self.visibilityChanged.connect(self._on_visibility)

    def shut_down(self) -> None:
        """Stop all work, and leave the map as it was."""
        if self._is_shut:
            return
        self._on_visibility(False)
        self._is_shut = True
        self._canvas.mapToolSet.disconnect(self._on_tool)
        self.session.shut_down()
        self._option_edits.follow([])
        for dialog in (one for one in self.dialogs if not sip.isdeleted(one)):
            dialog.close()
        self._canvas.scene().removeItem(self.overlay)
        self.tool.deleteLater()

    def _on_visibility(self, visible: bool) -> None:
        if self._is_shut:
            return
        self.overlay.setVisible(visible)
        self._wants_tool = visible
        if visible:
            self._timer.start()
            self._look()
            self._refresh()
        else:
            self._timer.stop()
            self._use_tool(False)

    def _look(self) -> None:
        self.session.look()
        self._offer()

    def _use_tool(self, wanted: bool) -> None:
        if wanted:
            self._canvas.setMapTool(self.tool)
        elif self._canvas.mapTool() is self.tool:
            self._canvas.unsetMapTool(self.tool)
            if (pan := getattr(self._iface, "actionPan", lambda: None)()) is not None:
                pan.trigger()
        self._on_tool()

    def _on_tool(self, *_: object) -> None:
        self.edit.setChecked(self._canvas.mapTool() is self.tool)
        self.barrier.setChecked(self.barrier.isChecked() and self.edit.isChecked())

    def _block(self, wanted: bool) -> None:
        if wanted:
            self._use_tool(True)

    def _offer(self) -> None:
        """The saved scenarios, the rankings' options and the searches' results."""
        project = self.session.project
        layers = result_layers(project)
        rankings = [layer for layer in option_layers(project) if layer is not self.session.store.layer()]
        self._option_edits.follow(rankings)
        titles = {layer.id(): title_of(layer, project) for layer in (*rankings, *layers)}
        offered = self.session.saved_names, titles, self._option_edits.count
        if offered == self._offered:
            return
        self._offered = offered
        entries = [(tr("Open…"), "", ""), *((name, "", name) for name in self.session.saved_names)]
        for layer in rankings:
            entries.append((titles[layer.id()], "", ""))
            entries += [(f"    {name}", layer.id(), name) for name in plans_in(layer)]
        entries += [(tr("Layer: {name}").format(name=titles[layer.id()]), layer.id(), "") for layer in layers]
        self._offers = [entry[1:] for entry in entries]
        self.open.clear()
        self.open.addItems([entry[0] for entry in entries])
        for at, offer in enumerate(self._offers[1:], 1):
            self.open.model().item(at).setEnabled(any(offer))  # the others are headings
        self.open.view().setMinimumWidth(min(self.open.view().sizeHintForColumn(0) + 24, 500))
        self.open.setEnabled(len(entries) > 1)
        newest = next(filter(is_of_sites, layers), None)
        self.take.setEnabled(newest is not None)
        tip = tr("Run 'Site new stations' first.")
        if newest is not None:
            tip = tr("Start a scenario from the layer '{name}'.").format(name=title_of(newest, project))
        self.take.setToolTip(as_tip(tip))

    def _open(self, index: int) -> None:
        self.open.setCurrentIndex(0)
        layer_id, name = self._offers[index]
        layer = self.session.project.mapLayer(layer_id)
        if layer is not None and name:
            self.session.take_option(layer, name)
        elif layer is not None:
            self.session.take(layer)
        elif name and not layer_id:
            self.session.load(name)

    def _take(self) -> None:
        if (layer := next(filter(is_of_sites, result_layers(self.session.project)), None)) is not None:
            self.session.take(layer)

    def _compare(self) -> None:
        if self.session.ready_to_compare():
            self._open_dialog()

    def _open_dialog(self) -> None:
        """It fills itself from the project's study."""
        import processing  # a plugin too, which may load after this one

        self.dialogs = [one for one in self.dialogs if not sip.isdeleted(one)]  # an open one needs its Python half
        self.dialogs.append(processing.createAlgorithmDialog("antsiting:evaluatesites"))
        self.dialogs[-1].show()

    def _refresh(self, *_: object) -> None:
        session = self.session
        ready = self.session.layout is not None
        self._top.setVisible(session.has_study)
        self._bottom.setVisible(session.has_study)
        self._top.setEnabled(ready)
        self._bottom.setEnabled(ready)
        self.undo.setEnabled(session.history.can_undo)
        self.redo.setEnabled(session.history.can_redo)
        self.anew.setEnabled(bool(session.draft))
        self.suggest.setEnabled(session.current and not session.busy)
        self.selection.refresh()
        self.readout.fill(session.answer, session.current, session.history.now.note)
        self._refresh_status()
        self._refresh_saving()
        self._refresh_map()
        self._offer()
        if ready and self._wants_tool:
            self._wants_tool = False
            self._use_tool(True)

    def _refresh_status(self) -> None:
        session = self.session
        how = tr(
            "This project has no study yet. Run 'Evaluate stations' or 'Site new stations' once, with today's stations "
            "and what they should reach. The panel then works on those."
        )
        say(self.advice, "" if session.has_study or session.error else how)
        self.status.setText(session.busy or session.notice)
        say(self.error, session.error)
        self.progress.setVisible(bool(session.busy))
        self.cancel.setVisible(bool(session.busy))
        stuck = bool(session.error) and not (session.busy or session.current)
        self.retry.setVisible(stuck)
        self.set_up.setVisible(stuck or not session.has_study)

    def _refresh_saving(self) -> None:
        session = self.session
        is_typing = self.name.hasFocus() and self.name.text() == session.history.now.name
        if not is_typing:
            self.name.setText(session.name)
            self.name.setCursorPosition(0)
        self.save.setText(tr("Saved") if session.is_saved else tr("Replace") if session.replaces else tr("Save"))
        self.save.setEnabled(session.can_save)
        self.compare.setText(tr("Compare scenarios ({count})").format(count=len(session.saved_names)))
        self.compare.setEnabled(bool(session.saved_names))

    def _refresh_map(self) -> None:
        session = self.session
        overlay = self.overlay
        mode = self.map.currentIndex()
        times = session.answer.times if session.answer else None
        if (times, mode) != self._drawn:
            self._drawn = times, mode
            pixels, legend = (times.response, times.change)[mode]() if times and mode < 2 else (None, [])
            overlay.set_image(pixels, times.mesh if times else None)
            say(self.legend, legend_text(legend))
        overlay.layout = session.layout
        overlay.selected = session.selected
        overlay.stale = not session.current
        overlay.update()
