"""What all algorithms share."""

from __future__ import annotations

import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable, NamedTuple

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from ...ant_siting.runtime import Cancelled, SitingError, renaming, tr
from ...ant_siting.runtime.store import sweep
from ..files.same_source import check_basemap
from ..host import help_open
from ..host.addresses import without_addresses
from ..host.command_line import collecting_rarely
from ..host.labelling import labelling
from ..host.numba_setup.required import require_numba
from ..present.money import price_sentence, unpriced
from ..present.plan_view import of_plan
from ..render.outputs import Results, publish
from ..render.study_file import prepare_study
from ..spec import Spec
from ..spec.catalogue import OUTPUTS, is_empty
from ..spec.keys.declare import shown
from ..spec.parameters import accepts_number, add_parameters, misspelt_keys
from ..spec.resolve import resolve
from ..spec.tasks import TASKS
from .ahead import compiling_beside
from .help_links import help_link

ICON = Path(__file__).parents[2] / "resources" / "icon.svg"


def groups() -> dict[str, str]:
    """The toolbox's headings, by id. It sorts them by name, so they are numbered in the order of the work."""
    return {
        "today": tr("1. Measure the service"),
        "sites": tr("2. Choose sites"),
        "vehicles": tr("3. Plan vehicles"),
        "research": tr("Research"),
        "setup": tr("Set-up"),
    }


class FinishedRun(NamedTuple):
    """What the project keeps of a run."""

    values: dict[str, Any]
    study: str  # the path in STUDY, if any
    from_study: set[str]  # the keys that it filled
    results: dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives `TITLE`, `HELP` and `perform`. Its keys follow from its name, in spec/."""

    GROUP = "sites"  # of the toolbox
    TITLE = ""  # this and the help are translated when they are shown
    HELP = ""  # as HTML

    def perform(self, spec: Spec) -> dict[str, Any]:
        raise NotImplementedError

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return shown(self.TITLE)

    def shortHelpString(self) -> str:
        return shown(self.HELP)

    def helpUrl(self) -> str:
        return help_link(self.name())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return groups()[self.GROUP]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def tags(self) -> list[str]:
        return tr("fire station,facility,location,allocation,coverage,response time,ant colony").split(",")

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_parameters(self, TASKS[self.name()])

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        sweep()
        with renaming(labelling(self)), collecting_rarely():
            try:
                return self.perform(resolve(self, parameters, context, feedback))
            except SitingError as error:
                message = str(error)
            except Cancelled:
                # Without an exception qgis_process would exit 0, and a model would go on.
                message = tr("Cancelled. No result was written.")
            except MemoryError:
                message = tr(
                    "The computer ran out of memory. Use a larger SITE_CELL and DEMAND_CELL, or a smaller area."
                )
        # Raised out here, so that no traceback keeps the run's arrays alive.
        raise QgsProcessingException(message)


class SitingAlgorithm(Algorithm):
    """One that needs numba and takes a study. A subclass gives `execute` in place of `perform`."""

    # Set by the plugin, since nothing here may import a dialog.
    make_dialog: Callable[..., Any] | None = None
    after_task: Callable[..., None] | None = None

    _finished: FinishedRun | None = None

    def execute(self, spec: Spec) -> Results:
        """Read and solve. The outputs have been checked by now, and are written from what it returns."""
        raise NotImplementedError

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        make = SitingAlgorithm.make_dialog
        return None if make is None else make(self.create(), parent)

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        task = TASKS[self.name()]
        if message := misspelt_keys(task, parameters):  # it may be why a needed key seems to be missing
            return False, message
        # QGIS would refuse an empty choice, which clears a study's.
        filled = {key: value for key, value in parameters.items() if key in OUTPUTS or not is_empty(value)}
        for key, value in filled.items():
            try:
                help_open(key, value, context)
            except SitingError as error:
                return False, str(error)
            if not accepts_number(task, key, value):
                return False, tr("Incorrect parameter value for {key}").format(key=key)
        accepted, message = super().checkParameterValues(filled, context)
        return accepted, without_addresses(message, parameters.values())

    def perform(self, spec: Spec) -> dict[str, Any]:
        require_numba(spec.job)
        spec.job.check()
        spec.job.phase("reading")
        check_basemap(spec)
        prepare_study(spec)
        with spec.job.running(), compiling_beside(spec):
            results = publish(spec, lambda: _with_price(spec, self.execute(spec)))
        if not _on_main_thread():
            provenance = spec.provenance
            self._finished = FinishedRun(provenance.values, spec.study_file.path.path, provenance.from_study, results)
        return results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Only a run that was a task of its own begins on another thread and ends on the main one."""
        if self._finished is not None and _on_main_thread() and SitingAlgorithm.after_task is not None:
            SitingAlgorithm.after_task(self, self._finished, context, feedback)
        self._finished = None
        return {}  # which leaves the results as they are


def _with_price(spec: Spec, results: Results) -> Results:
    """The log closes with that of the leading plan."""
    view = results.view
    if view is None or view.study.costs is None:
        return results
    if warning := unpriced(view):
        spec.job.warn(warning)
    sentence = price_sentence(view.leader)
    return replace(results, said=[*results.said, of_plan(view.best, sentence)]) if sentence else results


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
