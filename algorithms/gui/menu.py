"""The plugin's menu."""

from __future__ import annotations

import html
import shutil
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu, QWidget

from ...ant_siting.runtime import tr
from ..spec.tasks import USUAL_WAY
from ..tools.base import ICON, groups
from .manual import Manual
from .setup import Setup
from .whatif.panel import WhatIfPanel
from .widgets import button

_SAMPLE = ICON.with_name("sample")
_SAMPLE_COPY = "sample-2"  # a sample that differs takes a new folder, since a copy is never written over
_STEPS = (*USUAL_WAY, "rankoptions", "evaluatesites")


class Menu:
    """The entries under Plugins, and the windows that they open. `remove` undoes it all."""

    def __init__(self, iface: Any, setup: Setup) -> None:
        self._setup = setup
        self._warning: Any = None
        setup.changed.connect(self._follow_setup)
        self._iface = iface
        self._windows = list[QWidget]()
        self.panel: WhatIfPanel | None = None
        self.menu = iface.pluginMenu().addMenu(QIcon(str(ICON)), "Ant Siting")
        self.menu.setObjectName("antSitingMenu")
        provider = QgsApplication.processingRegistry().providerById("antsiting")
        algorithms = {one.name(): one for one in provider.algorithms()}
        for name in _STEPS:
            self._add_algorithm(self.menu, algorithms.pop(name))
        self._add(self.menu, "whatIf", tr("What if…"), self.show_panel)
        more = self.menu.addMenu(tr("More tools"))
        for group in groups():
            more.addSeparator()
            for algorithm in (one for one in algorithms.values() if one.groupId() == group):
                self._add_algorithm(more, algorithm)
        self.menu.addSeparator()
        self._add(self.menu, "sample", tr("Open the sample town"), self.open_sample)
        self._add(self.menu, "setUp", tr("Set up numba…"), self._show_setup)
        self._add(self.menu, "manual", tr("Manual"), lambda: self._show(Manual(iface.mainWindow())))

    def _add(self, menu: QMenu, name: str, text: str, act: Callable[[], None]) -> None:
        menu.addAction(text, act).setObjectName(name)

    def _add_algorithm(self, menu: QMenu, algorithm: Any) -> None:
        self._add(menu, algorithm.name(), f"{algorithm.displayName()}…", partial(self._open, algorithm.id()))

    def _open(self, algorithm: str) -> None:
        import processing  # a plugin too, which may load after this one

        self._show(processing.createAlgorithmDialog(algorithm))

    def _show(self, window: QWidget) -> None:
        self._windows.append(window)  # or its Python half would go while it is open
        window.destroyed.connect(partial(self._windows.remove, window))
        window.show()

    def _show_setup(self) -> None:
        self._setup.show_window(self._iface.mainWindow())

    def _follow_setup(self) -> None:
        self._drop_warning()
        if (fault := self._setup.fault) is not None:
            self._warning = self._iface.messageBar().createMessage(html.escape(str(fault)))
            self._warning.layout().addWidget(button("setUpNumba", tr("Install…"), self._show_setup))
            self._iface.messageBar().pushWidget(self._warning, Qgis.MessageLevel.Warning, 0)

    def _drop_warning(self) -> None:
        if self._warning is not None and not sip.isdeleted(self._warning):
            self._iface.messageBar().popWidget(self._warning)
        self._warning = None

    def show_panel(self) -> None:
        if self.panel is None:
            self.panel = WhatIfPanel(self._iface)
            self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, raiseTab=True)
        self.panel.show()
        self.panel.raise_()

    def open_sample(self) -> None:
        """A copy in the profile, since an upgrade replaces the plugin's folder. The user's changes to it stay."""
        folder = Path(QgsApplication.qgisSettingsDirPath(), "ant_siting", _SAMPLE_COPY)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for path in _SAMPLE.iterdir():
                if not (folder / path.name).exists():
                    shutil.copyfile(path, folder / path.name)
        except OSError as error:
            text = tr("The sample cannot be copied to {folder} ({reason}).")
            self._iface.messageBar().pushWarning("Ant Siting", text.format(folder=folder, reason=error.strerror))
            return
        if self._iface.newProject(True):  # asks about unsaved work
            self._iface.addProject(str(folder / "town.qgz"))

    def remove(self) -> None:
        self._drop_warning()
        if self.panel is not None:
            self.panel.shut_down()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        for window in list(self._windows):
            window.close()
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()
