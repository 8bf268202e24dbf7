"""The mouse on the map: drag to move, click to add or select, right-click to close."""

from __future__ import annotations

from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QToolButton

from .editing import CLOSED, Marker
from .overlay import Overlay
from .session import Session

BARRIER_METRES = 100.0


class ScenarioTool(QgsMapTool):
    """Turns gestures into edits of a session. Dragging the bare map pans it."""

    def __init__(self, canvas: QgsMapCanvas, session: Session, overlay: Overlay, barrier: QToolButton) -> None:
        super().__init__(canvas)
        self._session, self._overlay = session, overlay
        self._barrier = barrier  # while it is down, the next click sets a barrier
        self._pressed: QPoint | None = None
        self._held: Marker | None = None
        self._drags = False
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.pixelPoint()
            self._drags = False
            self._held = self._overlay.marker_at(QPointF(self._pressed))

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        pixel = event.pixelPoint()
        if self._pressed is None:
            over = self._overlay.marker_at(QPointF(pixel))
            hand = Qt.CursorShape.PointingHandCursor if over and over.is_fixed else Qt.CursorShape.OpenHandCursor
            self.canvas().setCursor(hand if over else Qt.CursorShape.CrossCursor)
            return
        self._drags = self._drags or (pixel - self._pressed).manhattanLength() >= QApplication.startDragDistance()
        if self._drags and self._held is None:
            self.canvas().panAction(event)
        elif self._drags and self._held and self._held.kind != CLOSED and not self._held.is_fixed:
            self._overlay.dragged = self._held, QPointF(pixel)
            self._overlay.update()

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        session = self._session
        place = self._overlay.place_of(event.mapPoint())
        pressed, held, drags = self._pressed, self._held, self._drags
        if drags and held is None:
            self.canvas().panActionEnd(event.pixelPoint())
        self._let_go()
        if event.button() == Qt.MouseButton.RightButton:
            if pressed is None and (marker := self._overlay.marker_at(QPointF(event.pixelPoint()))):
                session.edit(lambda layout: layout.toggled(marker))
        elif pressed is None or session.layout is None or (held and held not in session.layout.markers):
            return
        elif held and drags:
            session.select(held)
            session.edit(lambda layout: layout.moved(held, place), selects=held.row is None)
        elif held:
            session.select(held)
        elif not drags and self._barrier.isChecked():
            session.edit(lambda layout: layout.blocked(place, BARRIER_METRES), selects=True)
            self._barrier.setChecked(False)
        elif not drags:
            session.edit(lambda layout: layout.added(place), selects=True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._held:
            self._let_go()
        elif event.matches(QKeySequence.StandardKey.Undo):
            self._session.undo()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self._session.redo()

    def deactivate(self) -> None:
        self._let_go()
        super().deactivate()

    def _let_go(self) -> None:
        self._pressed = self._held = self._overlay.dragged = None
        self._drags = False
        self._overlay.update()
