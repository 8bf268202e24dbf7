"""One call declares a key: its name, label and help, then what is particular to its type.

`tasks` are the tools in which it would mean something, if those are not its subject's. The table of what works
together takes away those that refuse it. No input is mandatory, since STUDY may supply it. Processing then also chooses
no layer unasked.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, NamedTuple, Union

from qgis import core
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....ant_siting.runtime import tr
from ..tasks import Task
from .kinds import TABLE

_BELOW_RANGE = 1e6
_WHICH_BAND = "Which band to read. Needed if the raster has several."

Words = Union[str, Callable[[], str]]  # a function gives words that are put together, and translates them itself


def shown(words: Words) -> str:
    """In the user's language. Declarations are made at import, before there is a translator."""
    return words() if callable(words) else tr(words)


@dataclass(frozen=True, eq=False)
class Key:
    """A declaration. `details` are keywords of the Processing class `kind`."""

    kind: Any
    name: str
    label: Words
    help: Words
    details: Mapping[str, Any]
    tasks: Task | None = None
    parents: Sequence[str] = ()  # the layers that it may be a field or a band of
    choices: Callable[[], Mapping[str, str]] = dict  # what a dialog calls each code
    listed_default: float | None = None  # what Processing lists for a number whose blank is not the same as that

    @property
    def default(self) -> Any:
        return self.details.get("defaultValue")

    @property
    def is_number(self) -> bool:
        return self.kind is core.QgsProcessingParameterNumber

    def parameter(self, parent: str = "", *, starts_blank: bool = True) -> Parameter:
        """A number that `starts_blank` does so in Processing's own forms, so that a typed default can beat a study."""
        details = {"optional": True, **self.details, **({"parentLayerParameterName": parent} if parent else {})}
        if starts_blank and self.listed_default is not None:
            details["defaultValue"] = self.listed_default
        if "headers" in details:
            details["headers"] = list(map(shown, details["headers"]))
        if "fileFilter" in details:
            details["fileFilter"] = ";;".join(map(shown, details["fileFilter"]))
        parameter = self.kind(self.name, shown(self.label), **details)
        parameter.setHelp(shown(self.help))
        if self.is_number:
            parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
            if details["defaultValue"] is not None and starts_blank:  # a spin box reads "Not set" below its range
                parameter.setGuiDefaultValueOverride(parameter.minimum() - _BELOW_RANGE)
            elif self.default is not None:
                parameter.setFlags(parameter.flags() & ~Parameter.Flag.FlagOptional)
        return parameter


class Returned(NamedTuple):
    """A value that a run returns."""

    name: str
    label: str
    kind: Any
    tasks: Task


def either(*keys: Key) -> Any:
    """One key that reads differently in different tools. Each takes the first that is for it."""
    return keys


def source(key: str, label: Words, help_text: Words, types: Sequence[Any], tasks: Task | None = None) -> Any:
    """A vector layer of these geometry `types`, or a selection from one."""
    return Key(core.QgsProcessingParameterFeatureSource, key, label, help_text, {"types": list(types)}, tasks)


def raster(key: str, label: Words, help_text: Words, tasks: Task | None = None) -> Any:
    """A raster layer."""
    return Key(core.QgsProcessingParameterRasterLayer, key, label, help_text, {}, tasks)


def layers(key: str, label: Words, help_text: Words, tasks: Task | None = None) -> Any:
    """A list of vector and raster layers."""
    details = {"layerType": core.QgsProcessing.SourceType.TypeMapLayer}
    return Key(core.QgsProcessingParameterMultipleLayers, key, label, help_text, details, tasks)


def file(key: str, label: Words, help_text: Words, file_filter: str, tasks: Task | None = None) -> Any:
    """Of any name: Processing would turn down CAL.JSON without saying why."""
    details = {"fileFilter": [file_filter, lambda: tr("All files (*.*)")]}
    return Key(core.QgsProcessingParameterFile, key, label, help_text, details, tasks)


def folder(key: str, label: Words, help_text: Words) -> Any:
    """A folder to read."""
    kind = core.QgsProcessingParameterFile
    return Key(kind, key, label, help_text, {"behavior": kind.Behavior.Folder})


def band(key: str, label: Words, parent: str) -> Any:
    """A band of the raster whose key is `parent`."""
    return Key(core.QgsProcessingParameterBand, key, label, _WHICH_BAND, {}, parents=[parent])


def field(key: str, label: Words, help_text: Words, of: str, tasks: Task | None = None) -> Any:
    """Of any type, since numbers often come as text. `of` lists layers, and it is a field of whichever is given."""
    return Key(core.QgsProcessingParameterField, key, label, help_text, {}, tasks, of.split())


def number(
    key: str,
    label: Words,
    help_text: Words,
    default: float | None,
    *,
    least: float = 0,
    most: float | None = None,
    whole: bool = False,
    tasks: Task | None = None,
) -> Any:
    """It may be left blank, which means the default."""
    kind = core.QgsProcessingParameterNumber
    details = {"type": kind.Type.Integer if whole else kind.Type.Double, "defaultValue": default, "minValue": least}
    return Key(kind, key, label, help_text, details if most is None else details | {"maxValue": most}, tasks)


def flag(key: str, label: Words, help_text: Words, tasks: Task | None = None) -> Any:
    """A tick, which is off unless set."""
    details = {"defaultValue": False, "optional": False}
    return Key(core.QgsProcessingParameterBoolean, key, label, help_text, details, tasks)


def text(key: str, label: Words, help_text: Words, tasks: Task | None = None) -> Any:
    """One line of text."""
    return Key(core.QgsProcessingParameterString, key, label, help_text, {}, tasks)


def choice(key: str, label: Words, help_text: Words, options: Any, tasks: Task | None = None) -> Any:
    """`options` has the words for each code, or is a function that gives them. The first is the default."""
    choices = options if callable(options) else lambda: {code: shown(words) for code, words in options.items()}
    codes = list(choices())
    details = {"options": codes, "defaultValue": codes[0], "optional": False, "usesStaticStrings": True}
    return Key(core.QgsProcessingParameterEnum, key, label, help_text, details, tasks, choices=choices)


def table(key: str, label: Words, help_text: Words, columns: Sequence[str], tasks: Task | None = None) -> Any:
    """Rows that are typed in, with these `columns`."""
    details = {"numberRows": 1, "headers": list(columns)}
    return Key(core.QgsProcessingParameterMatrix, key, label, help_text, details, tasks)


def sink(
    key: str, label: str, help_text: str, kind: Any = TABLE, *, tasks: Task, optional: bool = True, create: bool = False
) -> Key:
    """`create`: whether the dialog makes it unasked."""
    details = {"type": kind, "optional": optional, "createByDefault": create or not optional}
    return Key(core.QgsProcessingParameterFeatureSink, key, label, help_text, details, tasks)


def raster_output(key: str, label: str, help_text: str, *, tasks: Task) -> Key:
    """A raster that is made only when asked for."""
    return Key(core.QgsProcessingParameterRasterDestination, key, label, help_text, {"createByDefault": False}, tasks)


def file_output(key: str, label: str, help_text: str, file_filter: str, *, tasks: Task, create: bool = False) -> Key:
    """`create`: whether the dialog makes it unasked."""
    details = {"fileFilter": [file_filter], "createByDefault": create}
    return Key(core.QgsProcessingParameterFileDestination, key, label, help_text, details, tasks)


integer = partial(number, whole=True)
