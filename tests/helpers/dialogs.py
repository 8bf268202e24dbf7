"""The algorithms' dialogs, without a window."""

import time

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QWidget

_OPEN = []


def dialog_of(name, **parameters):
    """As the toolbox opens it."""
    dialog = QgsApplication.processingRegistry().algorithmById(f"antsiting:{name}").createCustomParametersWidget()
    dialog.setParameters(parameters)
    dialog.show()
    _OPEN.append(dialog)
    return dialog


def close_dialogs():
    while _OPEN:
        if not sip.isdeleted(dialog := _OPEN.pop()):
            dialog.close()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # as a running QGIS does


def shown(dialog):
    """The keys whose widgets can be seen."""
    return {key for key, wrapper in dialog.form.wrappers.items() if wrapper.wrappedWidget().isVisible()}


def said(dialog, notice):
    found = dialog.findChild(QWidget, notice)
    return found.findChild(QLabel).text() if found.isVisible() else ""


def press(dialog, button):
    dialog.findChild(QPushButton, button).click()


def press_run(dialog):
    """Its results, or None if the run failed."""
    finished = []
    dialog.algorithmFinished.connect(lambda succeeded, results: finished.append(results if succeeded else None))
    dialog.runButton().click()
    wait_for(lambda: finished or dialog.runButton().isEnabled())
    return finished[0] if finished else None


def wait_for(ready):
    deadline = time.monotonic() + 300
    while not ready():
        assert time.monotonic() < deadline
        QCoreApplication.processEvents()
        time.sleep(0.01)
