"""The study file's format. In memory its paths are absolute."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsPathResolver, QgsRasterLayer, QgsReadWriteContext, QgsVectorLayer

from ....ant_siting.runtime import SitingError, tr
from ...host import File

FORMAT = "Ant Siting study"
VERSION = 1
MOST_BYTES = 100_000_000
MOST_COPIED = 200_000  # features of a layer
ALIAS = "alias of "  # with a field's name, a member of its layer
IN_PROJECT = "in project"  # marks a layer of BASEMAP that cannot be opened from its address alone
_SURROGATE = re.compile(r"[\ud800-\udfff]")
# The members of each kind of value that is no number or text, by the one that tells the kind.
_KINDS: dict[str, dict[str, type]] = {
    "source": {"source": str, "provider": str, "name": str, "crs": str, "encoding": str},
    "features": {"features": list, "fields": list, "geometry": str, "name": str, "crs": str},
    "file": {"file": str},
    "text": {"text": str},
}


def to_text(entries: Mapping[str, Any], path: Path | None) -> str:
    """A line for each entry, so that two studies can be compared. Without a `path`, paths stay absolute."""
    lines = (
        f"  {json.dumps(name)}: {json.dumps(_moved(value, path, out=True), ensure_ascii=False)}"
        for name, value in entries.items()
    )
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "values": {{\n' + ",\n".join(lines) + "\n}}\n"


def read_entries(path: str) -> dict[str, Any]:
    """A study file's values by entry. Without a path there are none."""
    data = File("STUDY", path).read(MOST_BYTES)
    return {} if data is None else _from_bytes(data, Path(path))


def _from_bytes(data: bytes, path: Path) -> dict[str, Any]:
    try:
        members = json.loads(data, object_pairs_hook=_each_once)
    except (ValueError, RecursionError) as error:
        text = tr("STUDY: {path} is no study file, or is damaged ({reason}). Save one with OUTPUT_STUDY.")
        raise SitingError(text.format(path=path, reason=error)) from None
    version = members.get("version") if isinstance(members, dict) and members.get("format") == FORMAT else None
    if isinstance(version, (int, float)) and version > VERSION:
        text = tr("STUDY: {path} is of version {version}, from a later Ant Siting. Update the plugin.")
        raise SitingError(text.format(path=path, version=version))
    if version != VERSION or not isinstance(members.get("values"), dict):
        raise SitingError(tr("STUDY: {path} is no study file. Save one with OUTPUT_STUDY.").format(path=path))
    for name, value in members["values"].items():
        for one in value if isinstance(value, list) else [value]:
            _check_copied(name, one)
            if not (_is_plain(name) and _is_sound(one)):
                raise damaged(name)
    return {name: _moved(value, path, out=False) for name, value in members["values"].items() if value is not None}


def _each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A line that was added in an editor would silently beat the saved one, or lose to it."""
    for name in (name for name, count in Counter(name for name, _ in pairs).items() if count > 1):
        raise ValueError(tr("it has the entry {name} twice").format(name=_printable(name)))
    return dict(pairs)


def _printable(name: str) -> str:
    return "".join(filter(str.isprintable, name[:100]))


def damaged(name: str) -> SitingError:
    """The error for an entry that cannot be right."""
    text = tr("STUDY: its entry {name} is damaged. Save the study again.")
    return SitingError(text.format(name=_printable(name)))


def _check_copied(name: str, value: Any) -> None:
    rows = value.get("features") if isinstance(value, dict) else None
    if isinstance(rows, list) and len(rows) > MOST_COPIED:
        text = tr("STUDY: its entry {name} copies more than {most:,} features. Keep that layer in a file of its own.")
        raise SitingError(text.format(name=name[:100], most=MOST_COPIED))


def _is_plain(value: Any) -> bool:
    """Whether it is one value that QGIS can hold."""
    if isinstance(value, str):
        return value.isascii() or not _SURROGATE.search(value)
    if isinstance(value, float):
        return math.isfinite(value)
    return value is None or (isinstance(value, int) and -(2**63) <= value < 2**63)


def _is_sound(value: Any) -> bool:
    if not isinstance(value, dict):
        return _is_plain(value)
    members = next((members for kind, members in _KINDS.items() if kind in value), None)
    if members is None or not all(isinstance(value.get(name), kind) for name, kind in members.items()):
        return False
    if sum(kind in value for kind in _KINDS) > 1:
        return False
    lists = [value["fields"], *value["features"]] if "features" in value else []
    if "source" in value and "check" in value:  # releases that know no such list refuse the entry, as they must
        members = members | {"check": list}
        lists = [value["check"]]
        if not (isinstance(value["check"], list) and value["check"] and isinstance(value.get("rows", ""), str)):
            return False
    texts = [*value, *(one for name, one in value.items() if members.get(name) is not list)]
    return all(isinstance(row, list) and all(map(_is_plain, row)) for row in (texts, *lists))


def _moved(value: Any, path: Path | None, *, out: bool) -> Any:
    """With its paths relative to the study's, or absolute again, just as in a project."""
    if isinstance(value, list):
        return [_moved(one, path, out=out) for one in value]
    if path is None or not isinstance(value, dict):
        return value
    resolver = QgsPathResolver(str(path.resolve()))
    context = QgsReadWriteContext()
    context.setPathResolver(resolver)
    if "file" in value:
        return value | {"file": (resolver.writePath if out else resolver.readPath)(value["file"])}
    if "source" not in value:
        return value
    source = value["source"]
    provider = value["provider"]
    blank = (QgsRasterLayer if value.get("raster") else QgsVectorLayer)("", "", provider)  # knows its paths' places
    moved = blank.encodedSource(source, context) if out else blank.decodedSource(source, provider, context)
    return value | {"source": moved}
