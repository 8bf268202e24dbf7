"""Say how to get numba where it is missing or broken. The plugin never installs anything."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from ...ant_siting.compiled import backend
from ...ant_siting.runtime import Job, SitingError, tr
from ...ant_siting.runtime.interpreter import interpreter


def require_numba(job: Job) -> None:
    try:
        import_module("numba").njit  # noqa: B018 - a half-removed numba imports as an empty package
    except Exception as error:  # a mismatch with numpy raises SystemError and others
        if isinstance(error, ModuleNotFoundError) and error.name == "numba":
            cause = tr("Ant Siting needs the Python package numba, which this QGIS does not have.")
        else:
            cause = tr("The Python package numba is installed but does not load ({error}).").format(
                error=f"{type(error).__name__}: {error}"
            )
        raise SitingError(f"{cause} {how_to_install()} " + tr("Then restart QGIS.")) from None
    if backend().DISABLED:
        job.warn(tr("NUMBA_DISABLE_JIT is set, so nothing is compiled and a run takes hundreds of times as long."))


def how_to_install() -> str:
    # Pinning numpy makes pip choose a numba that fits, and leaves the numpy that other plugins rely on.
    packages = f'numba "numpy=={np.__version__}"'
    if (Path(sys.prefix) / "conda-meta").is_dir():
        return tr("Install it, keeping QGIS's numpy, with: {command}.").format(
            command=f'conda install -p "{sys.prefix}" -c conda-forge {packages}'
        )
    if sys.platform == "win32":
        return tr(
            "In OSGeo4W Setup choose Advanced Install and add python3-numba, or run this in the OSGeo4W Shell, "
            "which keeps QGIS's numpy: {command}."
        ).format(command=f"python -m pip install --user {packages}")
    if "FLATPAK_ID" in os.environ:
        command = f"flatpak run --command=pip3 org.qgis.qgis install --user {packages}"
    elif sys.platform == "darwin":
        command = f"python3 -m pip install --user {packages}"
        with suppress(FileNotFoundError):
            command = f'"{interpreter()}" -m pip install --user {packages}'
    elif Path("/etc/debian_version").exists() and "dist-packages" in np.__file__:
        command = "sudo apt install python3-numba"
    else:
        command = f"python3 -m pip install --user {packages}"
    return tr("Install it, keeping QGIS's numpy, with: {command}.").format(command=command)
