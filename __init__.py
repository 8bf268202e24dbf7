"""Ant Siting, a QGIS Processing plugin for siting fire stations."""

import sys

# On unloading, QGIS misses packages that were imported only on the way to a module. They would hand out old code.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: object) -> object:
    from .algorithms.plugin import AntSitingPlugin

    return AntSitingPlugin(iface)
