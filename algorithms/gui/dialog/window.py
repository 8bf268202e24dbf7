"""A dialog that runs an algorithm: its form, its log and its help.

Processing's own dialog classes are no stable API, and QGIS 4.2 replaced them. Of a custom dialog, Processing calls only
`setParameters`, `show`, `exec`, `results` and `close`.
"""

from __future__ import annotations

import html
import time
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from qgis import processing
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsSettings,
    QgsTask,
)
from qgis.gui import QgsGui, QgsMessageBar, QgsPanelWidgetStack
from qgis.PyQt.QtCore import QEventLoop, QSize, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QTextBrowser,
    QWidget,
)

from ....ant_siting.runtime import tr
from ..manual import show_help
from ..widgets import button, column, label, side_by_side
from . import processing_plugin
from .commands import CommandMenu, HistoryEntry
from .form import Form
from .log import DialogFeedback, Log
from .results import documents, load_layers

_SIZE = QSize(940, 800)
_ITERATE = QgsProcessingFeatureSourceDefinition.Flag.FlagCreateIndividualOutputPerInputFeature
_LOADING_SECONDS = 0.1  # after which the window may repaint and take clicks, before more layers load
# Widgets and tasks only point to their contexts, so Python must keep each window's until Qt has deleted the window.
_alive: set[AlgorithmWindow] = set()


class _Run(NamedTuple):
    context: QgsProcessingContext
    feedback: DialogFeedback
    history: HistoryEntry
    started: float


class AlgorithmWindow(QDialog):
    """Closed during a run, it stays hidden until the results are in the project."""

    algorithmFinished = pyqtSignal(bool, object)  # whether it succeeded, and its results

    def __init__(self, algorithm: QgsProcessingAlgorithm, parent: QWidget | None = None) -> None:
        super().__init__(parent, objectName="AntSitingDialog", windowTitle=algorithm.displayName())
        _alive.add(self)
        self.destroyed.connect(lambda: _alive.discard(self))
        self._algorithm = algorithm
        self._results: dict[str, Any] = {}
        self._run: _Run | None = None
        self._task: QgsTask | None = None
        self._is_awaited = False
        self._messages = QgsMessageBar()
        self._messages.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
        self.form = Form(algorithm, processing.createContext(), self._messages)
        self._log = Log()
        self._tabs = QTabWidget()
        self._step = label()
        self._progress = QProgressBar(value=0)
        self._cancel = button("cancel", tr("Cancel"), self._cancel_run)
        self._batch = button("batch", tr("Run as Batch Process…"), self._run_as_batch)
        standard = QDialogButtonBox.StandardButton
        self._buttons = QDialogButtonBox(standard.Ok | standard.Close | standard.Help)
        self._lay_out()
        self._show_running(False)
        self._buttons.accepted.connect(self.runAlgorithm)
        self._buttons.rejected.connect(self.reject)
        self._buttons.helpRequested.connect(self._show_help)
        self.finished.connect(self._delete_if_unused)
        QgsApplication.taskManager().taskTriggered.connect(self._show_for)

    def _lay_out(self) -> None:
        panels = QgsPanelWidgetStack()  # a table's editor opens in it
        panels.setMainPanel(self.form)
        self._tabs.addTab(panels, tr("Parameters"))
        self._tabs.addTab(self._log, tr("Log"))
        help_pane = QTextBrowser(objectName="textShortHelp", openExternalLinks=True)
        help_pane.setHtml(f"<h2>{html.escape(self._algorithm.displayName())}</h2>{self._algorithm.shortHelpString()}")
        splitter = QSplitter()
        splitter.addWidget(self._tabs)
        splitter.addWidget(help_pane)
        splitter.setCollapsible(0, False)
        splitter.setSizes([3 * _SIZE.width() // 4, _SIZE.width() // 4])
        advanced = QPushButton(tr("Advanced"), autoDefault=False)
        advanced.setMenu(CommandMenu(self, self.form, self.setParameters, self.warn))
        self._buttons.addButton(advanced, QDialogButtonBox.ButtonRole.ResetRole)
        self._buttons.addButton(self._batch, QDialogButtonBox.ButtonRole.ResetRole)
        self.runButton().setText(tr("Run"))
        progress = side_by_side(self._progress, self._cancel)
        column(self, self._messages, splitter, self._step, progress, self._buttons).setStretchFactor(splitter, 1)
        self.resize(_SIZE.boundedTo(QApplication.primaryScreen().availableGeometry().size() * 0.9))
        QgsGui.enableAutoGeometryRestore(self)

    # These have the names that scripts know from Processing's dialog.
    def algorithm(self) -> QgsProcessingAlgorithm:
        return self._algorithm

    def buttonBox(self) -> QDialogButtonBox:
        return self._buttons

    def runButton(self) -> QPushButton:
        return self._buttons.button(QDialogButtonBox.StandardButton.Ok)

    def cancelButton(self) -> QPushButton:
        return self._cancel

    def results(self) -> dict[str, Any]:
        return self._results

    def setParameters(self, parameters: Mapping[str, Any]) -> None:
        self.form.setParameters(parameters)

    def createProcessingParameters(self) -> dict[str, Any]:
        return self.form.parameters()

    def exec(self) -> int:
        """The map stays in reach, and the caller can still ask for the results."""
        self._is_awaited = True
        self.show()  # before the loop, which would make it modal
        code = super().exec()
        self._is_awaited = False
        self._delete_if_unused()
        return code

    exec_ = exec  # as QGIS 3.22 calls it

    def runAlgorithm(self) -> None:
        parameters = self.form.parameters()
        feedback = DialogFeedback()
        context = processing.createContext(feedback)
        self._messages.clearWidgets()
        if fault := self.form.fault(parameters, context):
            self.warn(fault)
            return
        feedback.said.connect(self._log.add)
        feedback.step_began.connect(self._step.setText)
        feedback.progressChanged.connect(self._show_progress)
        self._run = _Run(context, feedback, HistoryEntry(self._algorithm, parameters, context), time.monotonic())
        self._show_running(True)
        self._tabs.setCurrentWidget(self._log)
        feedback.pushVersionInfo(self._algorithm.provider())
        feedback.pushCommandInfo(self._algorithm.asPythonCommand(parameters, context))
        # A redraw that is due goes first. QGIS can crash if one starts just as a task looks up its layers.
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        self._start(parameters, self._run)

    def _start(self, parameters: dict[str, Any], run: _Run) -> None:
        for key, value in parameters.items():
            if isinstance(value, QgsProcessingFeatureSourceDefinition) and value.flags & _ITERATE:
                each = processing_plugin.run_for_each_feature
                self._finish(run, each(self._algorithm, parameters, key, run.context, run.feedback), {})
                return
        self._task = QgsProcessingAlgRunnerTask(self._algorithm, parameters, run.context, run.feedback)
        if self._task.isCanceled():  # it could not be prepared
            self._finish(run, False, {})
            return
        self._task.executed.connect(partial(self._load, run))
        QgsApplication.taskManager().addTask(self._task)

    def _load(self, run: _Run, succeeded: bool, results: dict[str, Any]) -> None:
        steps = load_layers(run.context, run.feedback) if succeeded else iter([False])
        loaded: list[bool] = []

        def go_on() -> None:
            began = time.monotonic()
            for one in steps:
                loaded.append(one)
                if time.monotonic() - began > _LOADING_SECONDS:
                    QTimer.singleShot(0, go_on)
                    return
            self._finish(run, all(loaded), results)

        go_on()

    def _finish(self, run: _Run, succeeded: bool, results: dict[str, Any]) -> None:
        self._run = None
        self._task = None
        self._results = results
        seconds = time.monotonic() - run.started
        for key, value in results.items():
            run.feedback.pushCommandInfo(f"{key}: {value}")
        if succeeded:
            run.feedback.pushInfo(tr("Finished in {seconds:.1f} s.").format(seconds=seconds))
        else:
            run.feedback.reportError(tr("Stopped after {seconds:.1f} s.").format(seconds=seconds))
        run.history.complete(results, run.feedback)
        self._show_running(False)
        self.algorithmFinished.emit(succeeded, results)
        for name, path in documents(self._algorithm, results).items():
            self._log.add_file(name, path)
            processing_plugin.list_in_results_viewer(self._algorithm, name, path)
        if not succeeded:
            if not run.feedback.isCanceled():
                self.show()  # the reason is in the log
        elif not QgsSettings().value("Processing/Configuration/KEEP_DIALOG_OPEN", True, bool):
            self.reject()
        self._delete_if_unused()

    def _show_running(self, running: bool) -> None:
        for widget in (self.runButton(), self._batch, self.form):
            widget.setEnabled(not running)
        self._cancel.setEnabled(running)
        self._step.setVisible(running)
        self._step.clear()
        self._progress.setValue(0)

    def _show_progress(self, percent: float) -> None:
        self._progress.setValue(round(percent))

    def _show_for(self, task: QgsTask) -> None:
        """A click on the run in QGIS's list of tasks."""
        if task is self._task:
            self.show()
            self.raise_()

    def _show_help(self) -> None:
        show_help(self._algorithm.helpUrl(), self)

    def _cancel_run(self) -> None:
        if self._run is not None:
            self._run.feedback.cancel()
        self._cancel.setEnabled(False)

    def _run_as_batch(self) -> None:
        self.reject()
        processing_plugin.run_as_batch(self._algorithm)

    def warn(self, text: str) -> None:
        self._messages.pushMessage(html.escape(text), Qgis.MessageLevel.Warning, 0)

    def _delete_if_unused(self) -> None:
        if not (self.isVisible() or self._is_awaited or self._run):
            self.deleteLater()
