"""Every switch between versions of QGIS, Qt and GDAL."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone
from importlib import import_module
from typing import Any, Callable

from osgeo import gdal, ogr
from qgis.core import (
    Qgis,
    QgsField,
    QgsMapLayer,
    QgsRenderContext,
    QgsUnitTypes,
)
from qgis.PyQt import QtCore

from ...ant_siting.parsing import as_text

HAS_COMMANDS = Qgis.QGIS_VERSION_INT >= 32400  # a registry for the history, and a run as a command line or as JSON
DROPS_OFFSETS = Qgis.QGIS_VERSION_INT < 33400  # of the date-times in a file
_QVARIANT = getattr(QtCore, "QVariant", ())
_FIELD_TYPES = {
    int: ("LongLong", "LongLong"),
    float: ("Double", "Double"),
    str: ("String", "QString"),
    bool: ("Bool", "Bool"),
}
Style = Callable[[QgsMapLayer], None]


def make_field(name: str, kind: type) -> QgsField:
    """A field for int, float, str or bool."""
    old, new = _FIELD_TYPES[kind]
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, new))
    return QgsField(name, getattr(QtCore.QVariant, old))


def plain(value: Any) -> Any:
    """NULL as None. Under Qt 5 it arrives as a QVariant."""
    if isinstance(value, _QVARIANT):
        return None if value.isNull() else value.value()
    return value


def matrix_cells(table: list[Any]) -> list[str]:
    """The cells of a table parameter in a row, as stripped text. It may come flat or as rows."""
    return [as_text(plain(cell)) for row in table for cell in (row if isinstance(row, list) else [row])]


def plain_or_moment(value: Any) -> Any:
    """As `plain`, with Qt's dates and times as Python's. A local time stays as its clock read."""
    convert = _MOMENTS.get(type(value))
    if convert is None:
        return plain(value)
    try:
        return None if value.isNull() else convert(value)
    except ValueError:  # a year that Python does not have
        return None


def _date_time(value: Any) -> datetime:
    moment = value.toPyDateTime()
    if value.timeSpec() == _LOCAL_TIME:
        return moment
    return moment.replace(tzinfo=timezone(timedelta(seconds=value.offsetFromUtc())))


_LOCAL_TIME = QtCore.Qt.TimeSpec.LocalTime
_MOMENTS = {QtCore.QDateTime: _date_time, QtCore.QTime: QtCore.QTime.toPyTime, QtCore.QDate: QtCore.QDate.toPyDate}


def text_of(data: bytes) -> str:
    """UTF-8, or what a byte order mark says."""
    kept = QtCore.QByteArray(data)  # the stream only points to it
    stream = QtCore.QTextStream(kept)
    if QtCore.QT_VERSION < 0x060000:  # it would take the system's encoding
        stream.setCodec("UTF-8")
    return stream.readAll()


def streams_columns() -> bool:
    """Whether GDAL can give a table as numpy's arrays: from 3.6, and if it was built for this numpy."""
    try:
        import_module("osgeo.gdal_array")
    except ImportError:
        return False
    return hasattr(ogr.Layer, "GetArrowStreamAsNumPy")


def ogr_memory_driver() -> ogr.Driver:
    """GDAL 3.11 renamed it."""
    return ogr.GetDriverByName("MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory")


def save_default_style(layer: Any) -> None:
    """Keep a layer's style in its GeoPackage."""
    save = layer.saveStyleToDatabaseV2 if Qgis.QGIS_VERSION_INT >= 34400 else layer.saveStyleToDatabase
    save("Ant Siting", "", True, "")


def asked_group(details: Any) -> str:
    """The group that a model asks an output to load in. Before 3.32 it cannot ask."""
    return details.groupName if Qgis.QGIS_VERSION_INT >= 33200 else ""


def standard_widgets() -> Any:
    """The kind of a parameter's widget that is for a dialog, and not for the modeler or a batch."""
    if hasattr(Qgis, "ProcessingMode"):
        return Qgis.ProcessingMode.Standard
    from qgis.gui import QgsProcessingGui  # only here, since a run needs no qgis.gui

    return QgsProcessingGui.WidgetType.Standard


def label_font(label: Any) -> Any:
    """Of a layout's label, with its size in points."""
    return label.textFormat().toQFont() if Qgis.QGIS_VERSION_INT >= 32400 else label.font()


def set_label_size(label: Any, points: float) -> None:
    """It also turns off markup, which later versions allow in a label that is no HTML."""
    if Qgis.QGIS_VERSION_INT >= 32400:
        look = label.textFormat()
        look.setSize(points)
        look.setSizeUnit(QgsUnitTypes.RenderUnit.RenderPoints)
        look.setAllowHtmlFormatting(False)
        label.setTextFormat(look)
    else:
        font = label.font()
        font.setPointSizeF(points)
        label.setFont(font)


def attribution(layer: Any) -> str:
    """QGIS 3.38 moved it among a layer's server properties."""
    properties = layer.serverProperties()
    return str((properties if hasattr(properties, "attribution") else layer).attribution())


def keep_text_as_text(settings: Any) -> None:
    """For a map's settings or a layout's render context: in a PDF, so that it can be searched and copied."""
    formats = Qgis.TextRenderFormat if hasattr(Qgis, "TextRenderFormat") else QgsRenderContext.TextRenderFormat
    settings.setTextRenderFormat(getattr(formats, "AlwaysText", None) or formats.TextFormatAlwaysText)
