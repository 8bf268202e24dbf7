"""The document of ranked options."""

from __future__ import annotations

from ..document import Document
from ..options_view import OptionsView
from .plan import plan_document


def options_document(view: OptionsView) -> Document:
    """The options side by side."""
    return plan_document(view.outcome)
