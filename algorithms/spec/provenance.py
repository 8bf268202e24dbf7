"""Where a run's values came from: for its documents to say, and for its outputs to spare."""

from __future__ import annotations

import configparser
import os
import platform
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsProcessingContext, QgsProperty

from ...ant_siting.compiled import backend
from ...ant_siting.runtime import tr
from ..host import is_temporary, name_of, plain
from ..host.labelling import short_label
from ..host.layer import rights_of
from .applying import fixed_values
from .catalogue import is_empty
from .given_layers import given_layer
from .inputs import LAYER_TYPES, Inputs
from .shells import shell_command

_ALWAYS_LISTED = ("COUNT", "METHOD", "SEED")


class RunRecord(NamedTuple):
    """All that someone needs to repeat a run."""

    versions: str  # a sentence, with the date
    settings: list[tuple[str, str, str]]  # label, key and value of what is not at its default
    defaults: list[str]  # as KEY=value
    steps: list[str]  # sentences on what to do before the command
    command: str


class Provenance:
    """The values as the caller passed them. No figure depends on it."""

    def __init__(self, inputs: Inputs, study: dict[str, Any]) -> None:
        self._inputs = inputs
        self.study = study  # the entries that OUTPUT_STUDY is to hold, which its writer completes
        self.values = inputs.parameters  # as a study keeps them, before a standard fills its keys
        self.from_study = inputs.from_study  # the keys that STUDY gave

    def record(self) -> RunRecord:
        """Every input and setting, the versions, and a command that repeats the run."""
        inputs = self._inputs
        record = RunRecord(_versions(), [], [], [], "")
        fixed = fixed_values(inputs.task, inputs.value("STANDARD"))
        arguments = []
        for definition in inputs.algorithm.parameterDefinitions():
            key = definition.name()
            if definition.isDestination():
                if key == "REPORT" or not definition.flags() & definition.Flag.FlagOptional:
                    arguments.append(f"{key}=repeat_{key.lower()}.{definition.defaultFileExtension()}")
                continue
            value = definition.defaultValue() if plain(inputs.parameters.get(key)) is None else inputs.parameters[key]
            if is_empty(value):
                arguments += [f"{key}="] * (key in inputs.beside_study and key not in fixed)
                continue
            shown, given = _recorded(inputs, definition, value, record.steps)
            at_default = key not in _ALWAYS_LISTED and shown == _plain(definition.defaultValue(), inputs.context)
            if at_default:
                record.defaults.append(f"{key}={shown}")
            else:
                record.settings.append((definition.description(), key, shown))
            if key not in fixed and (key in inputs.beside_study or not at_default):
                arguments += [f"{key}={one}" for one in given]
        shell, command = shell_command(["run", inputs.algorithm.id(), "--", *arguments])
        opening = tr("Open {name} and go to an empty folder, which will take the results.").format(name=shell)
        return record._replace(steps=[opening, *record.steps], command=command)

    def sources(self) -> list[tuple[str, str, str]]:
        """Each input layer's part in the run, its name, and any rights that its metadata give."""
        inputs = self._inputs
        found = []
        for key in self._given("file", *LAYER_TYPES):
            definition = inputs.algorithm.parameterDefinition(key)
            if key == "CALIBRATION":
                found.append((short_label(definition), Path(inputs.text(key)).name, ""))
            elif definition.type() != "file":
                read = {"multilayer": inputs.map_layers, "raster": lambda key: [inputs.raster(key)]}
                layers = read.get(definition.type(), lambda key: [inputs.whole_layer(key)])(key)
                found += [(short_label(definition), name_of(one), rights_of(one)) for one in layers if one is not None]
        return found

    def files(self) -> list[tuple[str, Path]]:
        """The inputs that are plain files, each with its key."""
        return [(key, Path(self._inputs.text(key))) for key in self._given("file")]

    def layers(self) -> Iterator[tuple[str, Any]]:
        """The input layers, each with its key: as a layer, or as a value for `address_in`."""
        for key in self._given(*LAYER_TYPES):
            value = self._inputs.parameters[key]
            yield from ((key, one) for one in (value if isinstance(value, (list, tuple)) else [value]))

    def study_entries(self) -> dict[str, Any]:
        """All that STUDY holds, also what this run passes over."""
        return self._inputs.study_entries()

    def _given(self, *types: str) -> list[str]:
        definitions = self._inputs.algorithm.parameterDefinitions()
        return [one.name() for one in definitions if one.type() in types and self._inputs.given(one.name())]


def _recorded(inputs: Inputs, definition: Any, value: Any, steps: list[str]) -> tuple[str, list[str]]:
    """A value in words, and as arguments. What the user must do first joins `steps`."""
    key = definition.name()
    kind = definition.type()
    values = value if isinstance(value, (list, tuple)) else [value]
    if kind in LAYER_TYPES:
        stems = [f"{key}_{at}" for at in range(1, len(values) + 1)] if len(values) > 1 else [key]
        layers = [given_layer(inputs, key, one, stem.lower()) for one, stem in zip(values, stems)]
        steps += [one.step for one in layers if one.step]
        if kind == "source" and inputs.skips_invalid(key) and not layers[0].from_study:
            steps.append(tr("Leave any invalid geometry out of {key}, as this run did.").format(key=key))
        return "; ".join(one.description for one in layers), [one.source for one in layers if not one.from_study]
    if kind == "file":
        path = Path(os.path.abspath(inputs.text(key)))
        if not is_temporary(path):
            return str(path), [str(path)]
        if key in inputs.from_study:
            return tr("a copy in the study"), []
        steps.append(tr("Before closing QGIS, copy the temporary file {path} to that folder.").format(path=path))
        return str(path), [path.name]
    cells = [_plain(cell, inputs.context) for row in values for cell in (row if isinstance(row, list) else [row])]
    # Repeating the key gives a list, in which a comma parts nothing.
    return ", ".join(cells), cells if any("," in cell for cell in cells) else [",".join(cells)]


def _plain(value: Any, context: QgsProcessingContext) -> str:
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, bool):
        return str(value).lower()
    return "" if is_empty(value) else str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _versions() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(Path(__file__).resolve().parents[2] / "metadata.txt", encoding="utf-8")
    versions = {
        "Ant Siting": metadata.get("general", "version", fallback=""),
        "QGIS": Qgis.version(),
        "GDAL": gdal.__version__,
        "Python": platform.python_version(),
        "numpy": np.__version__,
        "numba": backend().numba.__version__,
    }
    return tr("Run on {date} with {versions}.").format(
        date=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        versions=", ".join(f"{name} {version}" for name, version in versions.items()),
    )
