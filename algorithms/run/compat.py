"""Every switch between versions of QGIS, Qt and GDAL."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone
from pathlib import PurePath
from typing import Any

from osgeo import gdal, ogr
from qgis.core import Qgis, QgsField, QgsLayerTree, QgsProcessingContext, QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt import QtCore

_QVARIANT = getattr(QtCore, "QVariant", ())
_FIELD_TYPES = {
    int: ("LongLong", "LongLong"),
    float: ("Double", "Double"),
    str: ("String", "QString"),
    bool: ("Bool", "Bool"),
}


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
    offset = 0 if value.timeSpec() == _LOCAL_TIME else value.offsetFromUtc()
    return moment.replace(tzinfo=timezone(timedelta(seconds=offset))) if offset else moment


_LOCAL_TIME = QtCore.Qt.TimeSpec.LocalTime
_MOMENTS = {QtCore.QDateTime: _date_time, QtCore.QTime: QtCore.QTime.toPyTime, QtCore.QDate: QtCore.QDate.toPyDate}


def text_of(data: bytes) -> str:
    """UTF-8, or what a byte order mark says."""
    kept = QtCore.QByteArray(data)  # the stream only points to it
    stream = QtCore.QTextStream(kept)
    if QtCore.QT_VERSION < 0x060000:  # it would take the system's encoding
        stream.setCodec("UTF-8")
    return stream.readAll()


def ogr_memory_driver() -> ogr.Driver:
    return ogr.GetDriverByName("MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory")


def save_default_style(layer: Any) -> None:
    """Keep a layer's style in its GeoPackage."""
    save = layer.saveStyleToDatabaseV2 if Qgis.QGIS_VERSION_INT >= 34400 else layer.saveStyleToDatabase
    save("Ant Siting", "", True, "")


def stack_at(details: Any, height: int) -> None:
    """Load an output above those of a lesser height. Before 3.32 it takes `restack` to do so."""
    if Qgis.QGIS_VERSION_INT >= 33200:
        details.layerSortKey = height


def restack(layer: Any, heights: dict[str, int]) -> None:
    """Move an output that was just loaded below those of a greater height, which are by layer id."""
    if Qgis.QGIS_VERSION_INT >= 33200 or layer.project() is None:
        return
    node = layer.project().layerTreeRoot().findLayer(layer)
    siblings = [] if node is None else node.parent().children()
    own = heights[layer.id()]
    higher = [
        at for at, each in enumerate(siblings) if QgsLayerTree.isLayer(each) and heights.get(each.layerId(), -1) > own
    ]
    if higher and siblings.index(node) < higher[-1]:
        group = node.parent()
        group.insertChildNode(higher[-1] + 1, node.clone())  # first, as a layer with no node leaves the project
        group.removeChildNode(node)


def open_zipped(source: Any, context: QgsProcessingContext) -> None:
    """Let Processing find a vector layer in a zip. Early versions open only paths that exist on disk."""
    zipped = isinstance(source, str) and source.startswith("/vsizip/")
    if zipped and QgsProcessingUtils.mapLayerFromString(source, context) is None:
        layer = QgsVectorLayer(source, PurePath(source).stem, "ogr")
        if layer.isValid():
            context.temporaryLayerStore().addMapLayer(layer)
