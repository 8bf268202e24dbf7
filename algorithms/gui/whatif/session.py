"""All that the panel knows and does, without its window. Only for the main thread."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....ant_siting.runtime import SitingError, folded, renaming, tr
from ...host import file_of
from ...host.labelling import labelling
from ...host.project_study import kept_values
from ...present.tables.scenarios import Change
from ..worker import Work, Worker
from .editing import Layout, Marker
from .engine import Answer, Engine
from .found_sites import as_draft, is_of_sites, on_simulated
from .project_spec import Edits, StudyWatch, evaluating, project_spec
from .scenario_rows import Draft, History, Step, in_crs
from .store import ScenarioStore, plan_of
from .town import Town


class Session(QObject):
    """`answer` is the last that came. It is `current` while neither scenario nor study has changed since."""

    changed = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.project = project
        self.store = ScenarioStore(project)
        self._watch = StudyWatch(project)
        self._store_edits = Edits()
        self._worker = Worker(self._fail)
        self._rename = labelling(evaluating())
        self._forget()
        project.cleared.connect(self._on_cleared)

    def shut_down(self) -> None:
        self.project.cleared.disconnect(self._on_cleared)
        self._worker.shut_down()
        self._watch.shut_down()
        self._store_edits.follow([])
        self._forget()

    def _forget(self) -> None:
        self.history = History()
        self.saved_names = list[str]()
        self.has_study = False
        self._standard = ""  # the one that the user has chosen to watch
        self.busy = self.error = self.notice = ""
        self.layout: Layout | None = None
        self.answer: Answer | None = None
        self._selected: tuple[int | None, int | None] | None = None
        self._engine: Engine | None = None
        self._town: Town | None = None  # the last that was read, in whose CRS the history is
        self._study_state: object = None
        self._store_state: object = None
        self._stored: tuple[str, Draft] | None = None  # what was last saved, unless the layer has changed since

    def _on_cleared(self) -> None:
        self._worker.cancel()
        self._forget()
        self.changed.emit()

    @property
    def draft(self) -> Draft:
        return self.history.now.draft

    @property
    def current(self) -> bool:
        return self.answer is not None and self.answer.draft == self.draft

    @property
    def selected(self) -> Marker | None:
        return self.layout.find(self._selected) if self.layout else None

    @property
    def name(self) -> str:
        """The user's, or else one that says what the scenario does and replaces no other."""
        typed = self.history.now.name.strip()
        return self.layout.name(self.saved_names) if self.layout and self.draft and not typed else typed

    @property
    def replaces(self) -> bool:
        return folded(self.name) in map(folded, self.saved_names)

    @property
    def is_saved(self) -> bool:
        return self._stored == (self.name, self.draft)

    @property
    def can_save(self) -> bool:
        return bool(self.layout and self.draft and (self.current or self.busy)) and not self.is_saved

    def look(self) -> None:
        """Catch up with any change to the study or to the saved scenarios."""
        if self._store_changed():
            self.saved_names = self.store.names()
            self._stored = None
            self.changed.emit()
        before, self._study_state = self._study_state, self._watch.state()
        if before != self._study_state:
            self.read_again()

    def _store_changed(self) -> bool:
        layer = self.store.layer()
        self._store_edits.follow([] if layer is None else [layer])
        before, self._store_state = self._store_state, (layer is None, self._store_edits.count)
        return before != self._store_state

    def read_again(self) -> None:
        self._worker.cancel()
        self._engine = self.layout = self.answer = None
        self.has_study = False
        self.busy = ""
        with self._telling():
            self.has_study = bool(self._watch.values().keys() & {"AREA", "EXISTING", "DEMAND", "CANDIDATES", "MATRIX"})
            if self.has_study:
                engine = Engine(project_spec(self.project), self._rename)
                self._start(tr("Reading the study…"), engine.read, partial(self._on_read, engine))

    def _on_read(self, engine: Engine, town: Town) -> None:
        self.busy = ""
        with self._telling():
            if self._town is not None and self._town.crs != town.crs:
                context = self.project.transformContext()
                self.history.convert(partial(in_crs, source=self._town.crs, target=town.crs, context=context))
            self._engine = engine
            self._town = town
            self._selected = None
            self._score(tr("Preparing… The first time takes longer."))

    def retry(self) -> None:
        """After an error or a cancel."""
        if self.layout is None:
            self.read_again()
        else:
            with self._telling():
                self._score()

    def cancel(self) -> None:
        self._worker.cancel()
        self._fail("" if self.current else tr("Cancelled."))

    @contextmanager
    def _telling(self) -> Iterator[None]:
        """Show a refusal as text, and whatever has changed."""
        self.error = self.notice = ""
        try:
            with renaming(self._rename):
                yield
        except SitingError as error:
            self.error = str(error)
        self.changed.emit()

    def _start(self, doing: str, work: Work, done: Callable) -> None:
        self.busy = doing
        self._worker.start(work, done)

    def _fail(self, message: str) -> None:
        self.busy = ""
        self.error = message
        self.answer = self.answer if self.current else None
        self._lay_out()  # so that a faulty scenario can be put right
        self.changed.emit()

    def _lay_out(self) -> None:
        if self._engine and self._town:
            self.layout = Layout(self._town, self.draft, self.answer.streets if self.answer else {})

    def _score(self, doing: str = "") -> None:
        if self.layout:  # none until the first answer, or each gesture would cancel the compiling for it
            self._lay_out()
        if self._engine:
            work = partial(self._engine.answer, self.draft, self._standard)
            self._start(doing or tr("Scoring…"), work, self._on_answer)

    def _on_answer(self, answer: Answer) -> None:
        self.answer = answer
        self.busy = ""
        self._lay_out()
        self.changed.emit()

    def edit(self, gesture: Callable[[Layout], Draft], selects: bool = False) -> None:
        """With `selects`, the row that it adds becomes the selected one."""
        if self.layout is None:
            return
        with self._telling():
            draft = gesture(self.layout)
            if draft == self.draft:
                return
            if not all(self.layout.town.is_near(one.place) for one in draft if one not in self.draft):
                raise SitingError(tr("That place is far from the study area. Choose one in it or near it."))
            if selects:
                self._selected = None, len(draft) - 1
            elif len(draft) != len(self.draft) and self._selected and self._selected[0] is None:
                self._selected = None  # the rows are numbered anew
            if any(
                old.searched and new == old._replace(place=new.place, searched="")
                for old, new in zip(self.draft, draft)
            ):
                self.notice = tr("Far from where the search put it, the site is your own: its gain is not corrected.")
            self.history.push(self.history.now.followed_by(draft))
            self._score()

    def select(self, marker: Marker | None) -> None:
        self._selected = marker.key if marker else None
        self.changed.emit()

    def watch(self, standard: str) -> None:
        """Have the headline, the districts and the map go by this standard, until another scenario is opened."""
        self._standard = standard
        with self._telling():
            self._score()

    def rename(self, name: str) -> None:
        self.history.rename(name)
        self.changed.emit()

    def _go(self, move: Callable[[], None]) -> None:
        if self.layout is not None:
            with self._telling():
                move()
                self._selected = self._selected if self._selected and self._selected[0] is not None else None
                self._score()

    def undo(self) -> None:
        self._go(self.history.undo)

    def redo(self) -> None:
        self._go(self.history.redo)

    def _open(self, step: Callable[[Town], Step]) -> None:
        if layout := self.layout:
            self._standard = ""
            self._go(lambda: self.history.push(step(layout.town)))

    def start_anew(self) -> None:
        self._open(lambda town: Step())

    def load(self, name: str) -> None:
        self._open(lambda town: Step(self.store.load(name, town.crs), name))

    def take_option(self, layer: QgsVectorLayer, name: str) -> None:
        """Start from a scenario of another layer."""
        self._open(
            lambda town: Step(plan_of(layer, name, town.crs, self.project), name, True, on_simulated(layer, name))
        )

    def take(self, layer: QgsVectorLayer) -> None:
        """Start from a search's result."""
        if self.layout:
            self._open(lambda town: Step(as_draft(layer, town, self.project)))
            if not self.error and is_of_sites(layer) and kept_values(self.project).get("CLOSE"):
                self.notice = tr("The search also closes stations. To have those too, open its layer of all stations.")
                self.changed.emit()

    def suggest(self) -> None:
        if self._engine and self.layout:
            with self._telling():
                work = partial(self._engine.suggest, self.draft)
                self._start(tr("The colony is searching…"), work, self._on_suggestion)

    def _on_suggestion(self, change: Change) -> None:
        self.busy = ""
        self.edit(lambda layout: (*layout.draft, change), selects=True)

    def save(self) -> None:
        if not (self.can_save and self.layout):
            return
        with self._telling():
            name = self.name
            is_first = self.store.layer() is None
            layer = self.store.save(name, self.draft, self.layout.town.crs)
            self._store_changed()
            self.saved_names = self.store.names()
            self._stored = (name, self.draft)
            self.history.saved_as(name)
            self.notice = tr("Saved as '{name}'.").format(name=name)
            if layer.isEditable():
                self.notice += " " + tr("The layer is being edited: save its edits to keep the scenario.")
            elif is_first:
                text = tr("The layer '{layer}' is in {path}.")
                self.notice += " " + text.format(layer=layer.name(), path=file_of(layer))

    def ready_to_compare(self) -> bool:
        with self._telling():
            self.store.propose()
        return not self.error
