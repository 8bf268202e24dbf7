"""The manual in a window of its own, since most machines have no program for Markdown."""

from __future__ import annotations

import re
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QWidget

from ...ant_siting.runtime import tr
from ..tools.base import ICON
from .widgets import button, column, side_by_side

_ROOT = ICON.parents[1]
_PICTURE_WIDTH = 840


def _anchor(heading: str) -> str:
    """As GitHub makes it, so that one link serves in both."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


class _Pages(QTextBrowser):
    def go_to(self, url: QUrl) -> None:
        """Qt gives Markdown's headings no anchors, so a link's section is found by its text."""
        self.setSource(url)
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == url.fragment():
                self.moveCursor(QTextCursor.MoveOperation.End)  # coming from below leaves the heading at the top
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def loadResource(self, kind: int, url: QUrl) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, url)
        picture = QImage(self.source().resolved(url).toLocalFile())
        width = min(picture.width(), _PICTURE_WIDTH)
        return picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)


class Manual(QDialog):
    """A browser for the shipped pages, which follows no link to the web."""

    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent, windowTitle=tr("Ant Siting manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pages = _Pages(openLinks=False)
        self.pages.anchorClicked.connect(self._follow)
        back = button("back", tr("Back"), self.pages.backward)
        tutorial = button("tutorial", tr("Tutorial"), lambda: self.open_page("docs/tutorial.md"))
        contents = button("contents", tr("Contents"), lambda: self.open_page("README.md"))
        column(self, side_by_side(back, tutorial, contents, None), self.pages)
        self.resize(920, 760)
        self.open_page("docs/tutorial.md")

    def open_page(self, name: str) -> None:
        self.pages.setSource(QUrl.fromLocalFile(str(_ROOT / name)))

    def _follow(self, link: QUrl) -> None:
        page = self.pages.source().resolved(link)
        if page.isLocalFile():
            self.pages.go_to(page)


def show_help(link: str, parent: QWidget) -> None:
    manual = Manual(parent)
    manual.show()  # first, since its width decides where the section lies
    manual.pages.go_to(QUrl(link))
