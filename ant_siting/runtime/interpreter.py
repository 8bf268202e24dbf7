"""The program for a second process of this same Python."""

from __future__ import annotations

import sys
from pathlib import Path

from .text import tr


def interpreter() -> Path:
    """This Python as a program. Inside desktop QGIS, `sys.executable` may be QGIS itself."""
    own, prefixes = Path(sys.executable or "."), (Path(sys.exec_prefix), Path(sys.base_exec_prefix))
    if own.name.lower().startswith("python") and own.is_file():
        return own
    names = "python{}.{}".format(*sys.version_info), "python.exe", "python3.exe", "python3", "python"
    for folder in (*prefixes, *(prefix / "bin" for prefix in prefixes), own.parent / "bin", own.parent):
        for name in names:
            if (folder / name).is_file():
                return folder / name
    raise FileNotFoundError(tr("No Python program was found in {folder}.").format(folder=sys.exec_prefix))
