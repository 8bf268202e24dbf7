"""What QGIS loads and unloads."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from ..ant_siting.runtime.text import translate_with
from .examples import ExamplesProvider
from .provider import AntSitingProvider

CONTEXT = "AntSiting"
_TRANSLATIONS = Path(__file__).parents[1] / "resources" / "i18n"


class AntSitingPlugin:
    def __init__(self) -> None:
        self._providers: list[AntSitingProvider] = []
        self._translator = QTranslator()

    def initProcessing(self) -> None:
        if self._providers:
            return
        if self._translator.load(QLocale(QgsApplication.locale()), "ant_siting", "_", str(_TRANSLATIONS)):
            QCoreApplication.installTranslator(self._translator)
        translate_with(lambda text: QCoreApplication.translate(CONTEXT, text))
        self._providers = [AntSitingProvider(), ExamplesProvider()]
        for provider in self._providers:
            QgsApplication.processingRegistry().addProvider(provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        for provider in self._providers:
            # By id: at exit the registry may have deleted the provider already.
            QgsApplication.processingRegistry().removeProvider(provider.ID)
        self._providers = []  # only now: a provider whose Python object has gone can no longer tell its id
        QCoreApplication.removeTranslator(self._translator)
