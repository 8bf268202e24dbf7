"""Build HTML, SVG and OpenDocument XML in which plain strings stay text: only `Html` passes unescaped."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from html import escape
from typing import Union

_VOID = ("meta", "img")


class Html(str):
    """Markup that is safe as it stands."""


Nested = Union[str, None, Iterable["Nested"]]


def join(*contents: Nested) -> Html:
    """Nested contents in order, without the Nones."""
    parts = []
    for content in contents:
        if isinstance(content, str):
            parts.append(content if isinstance(content, Html) else escape(content))
        elif content is not None:
            parts.append(join(*content))
    return Html("".join(parts))


def tag(element: str, *contents: Nested, **attributes: str | float | None) -> Html:
    """Write `class_` for class and `fo__font_size` for fo:font-size. An attribute that is None is left out."""
    written = "".join(
        f' {_name(key)}="{escape(value) if isinstance(value, str) else f"{value:.6g}"}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{element}{written}>" + ("" if element in _VOID else f"{join(*contents)}</{element}>"))


@cache
def _name(key: str) -> str:
    return key.rstrip("_").replace("__", ":").replace("_", "-")
