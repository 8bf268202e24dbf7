"""Drive the real qgis_process and the real window in a private profile, for the demo, the tests and the benchmarks."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import plugin_zip

_SCREEN = "xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x900x24"
_START = """
import os, sys
sys.path.append(os.path.dirname(os.environ["DRIVER"]))
import driving
driving.start()
"""


def has_screen() -> bool:
    return shutil.which(_SCREEN[0]) is not None


def program() -> str:
    found = shutil.which("qgis_process") or shutil.which("qgis_process.bin")
    if found is None:
        raise FileNotFoundError("qgis_process is not on the PATH. Add QGIS's bin folder to it.")
    # Debian 12's wrapper passes an option that the program rejects.
    return shutil.which(f"{found}.bin") or found


def chromium_command(profile: Path) -> list[str]:
    """Without a window, and without its own traffic. As root it does not start in its sandbox."""
    options = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-sync"]
    options += ["--disable-component-update", "--disable-quic", f"--user-data-dir={profile}"]
    return ["chromium", *options, *(["--no-sandbox"] if os.geteuid() == 0 else [])]


def arguments(parameters: dict[str, Any]) -> list[str]:
    """KEY=value for each parameter. A list repeats its key."""
    return [
        f"{key}={str(value).lower() if isinstance(value, bool) else value}"
        for key, values in parameters.items()
        for value in (values if isinstance(values, list) else [values])
    ]


class Profile:
    """A QGIS profile under `folder`, with the plugin switched on. The user's own profile is never touched."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.path = self.folder / "profiles" / "default"
        self.plugin = self.path / "python" / "plugins" / plugin_zip.FOLDER
        (self.path / "QGIS").mkdir(parents=True, exist_ok=True)
        for name in ("QGIS3.ini", "QGIS4.ini"):
            (self.path / "QGIS" / name).write_text(
                f"[PythonPlugins]\n{plugin_zip.FOLDER}=true\nprocessing=true\n[fonts]\ndownloadMissingFonts=false\n"
            )
        runtime = self.folder / "runtime"
        runtime.mkdir(mode=0o700, exist_ok=True)
        self.environment = {
            "XDG_RUNTIME_DIR": str(runtime),
            **os.environ,
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
        }

    def install(self) -> Profile:
        plugin_zip.install(self.path)
        return self

    def start(self, *words: str, **options: Any) -> subprocess.Popen[str]:
        # Away from the checkout, whose ant_siting/ would shadow the plugin where "" is on QGIS's Python path.
        return subprocess.Popen([program(), *words], **{"cwd": self.folder, "env": self.environment} | options)

    def call(self, *words: str, **options: Any) -> subprocess.CompletedProcess[str]:
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        with self.start(*words, **pipes | options) as process:
            printed, errors = process.communicate()
        return subprocess.CompletedProcess(process.args, process.returncode, printed, errors)

    def run(self, algorithm: str, **parameters: Any) -> dict[str, Any]:
        """The outputs of an algorithm, given by its id, or of a model file."""
        return outputs(self.call("run", "--json", algorithm, "--", *arguments(parameters)))

    def window(self, script: Path, **variables: str) -> Any:
        """Run a script in desktop QGIS, and give what its `main` returns. Without xvfb-run it draws off screen."""
        answer, driver = self.folder / "answer.json", Path(__file__).with_name("in_window") / "driving.py"
        answer.unlink(missing_ok=True)
        # QGIS marks every layer under TMPDIR as temporary.
        variables = {"TMPDIR": str(self.folder / "runtime"), "DRIVER": str(driver), "SCRIPT": str(script), **variables}
        variables["DISPLAY"] = "none"  # QGIS insists on one, though it draws off screen
        # xvfb-run cannot have a space in its own TMPDIR.
        screen = (*_SCREEN, "env", f"TMPDIR={variables.pop('TMPDIR')}") if has_screen() else ()
        variables["QT_QPA_PLATFORM"] = "xcb" if screen else "offscreen"
        command = [*screen, "qgis", "--nologo", "--noversioncheck", "--profiles-path", str(self.folder)]
        with tempfile.TemporaryDirectory() as plain:  # QGIS 3.22 cannot start a script with a quote in its path
            start = Path(plain, "start.py")
            start.write_text(_START)
            done = subprocess.run(
                [*command, "--code", str(start)],
                cwd=self.folder,
                env=self.environment | variables,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=1200,
            )
        if done.returncode or not answer.exists():
            raise RuntimeError(f"QGIS exited with {done.returncode}:\n{done.stdout}\n{done.stderr}")
        return json.loads(answer.read_text(encoding="utf-8"))


def outputs(done: subprocess.CompletedProcess[str]) -> dict[str, Any]:
    if done.returncode:
        raise RuntimeError(f"{' '.join(done.args)}\nexited with {done.returncode}:\n{done.stdout}\n{done.stderr}")
    printed = f"\n{done.stdout}"  # warnings may come before the JSON
    return json.loads(printed[printed.rindex("\n{") :])["results"]
