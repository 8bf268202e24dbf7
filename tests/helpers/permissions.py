"""Folders that a child process cannot write, even under root."""

import contextlib
import os
import shutil
import subprocess

import pytest


@contextlib.contextmanager
def read_only(folder):
    """Yields the words to put before a command, so that it heeds the permissions."""
    if os.name == "nt":
        pytest.skip("on Windows a folder's mode does not keep files out")
    prefix = []
    if os.geteuid() == 0 and shutil.which("setpriv"):
        prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    modes = {path: path.stat().st_mode for path in (folder, *folder.rglob("*"))}
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~0o222)
        probe = subprocess.run([*prefix, "test", "!", "-w", folder], capture_output=True)
        if probe.returncode:
            pytest.skip("this user can write to read-only folders")
        yield prefix
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
