"""Build the plugin's zip from an allow-list, or install it in a QGIS profile. Needs only the standard library."""

from __future__ import annotations

import argparse
import configparser
import os
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = "ant_siting"
_FILES = ("metadata.txt", "__init__.py", "LICENSE", "README.md", "CHANGELOG.md")
_SUFFIXES = {
    "ant_siting": {".py"},
    "algorithms": {".py"},
    "resources": {".svg", ".qml", ".qpt", ".js", ".css", ".md", ".model3", ".gpkg", ".qgz", ".csv", ".tif", ".qm"},
    "docs": {".md", ".png"},
}


def shipped_files() -> list[Path]:
    found = [ROOT / name for name in _FILES]
    for folder, suffixes in _SUFFIXES.items():
        found += sorted(path for path in (ROOT / folder).rglob("*") if path.suffix in suffixes)
    return found


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def build(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{FOLDER}-{version()}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in shipped_files():
            # A fixed date and mode: the same sources give the same zip.
            entry = zipfile.ZipInfo(f"{FOLDER}/{path.relative_to(ROOT).as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


def install(profile: Path) -> Path:
    """Unpack a new zip in a profile's plugins folder, in place of any earlier version."""
    target = profile / "python" / "plugins" / FOLDER
    if target.is_symlink() or (target / ".git").exists():
        sys.exit(f"{target} is a link or a git clone, so it was left alone. Update it with git, or remove it first.")
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(build(Path(folder))) as archive:
        if target.exists():
            shutil.rmtree(target)
        archive.extractall(target.parent)
    for path in shipped_files():  # numba compiles a file again when its date changes
        os.utime(target / path.relative_to(ROOT), ns=(path.stat().st_mtime_ns,) * 2)
    return target


def default_profile() -> Path:
    if sys.platform == "win32":
        base = Path(os.environ["APPDATA"])
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    series = "QGIS4" if (base / "QGIS" / "QGIS4").is_dir() else "QGIS3"
    return base / "QGIS" / series / "profiles" / "default"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--install", nargs="?", const=default_profile(), type=Path, metavar="PROFILE_FOLDER")
    profile = parser.parse_args().install
    if profile is None:
        print(f"Built {build(ROOT / 'dist')}")
    else:
        print(f"Installed in {install(profile)}")
        print("Restart QGIS and tick Ant Siting under Plugins > Manage and Install Plugins > Installed.")


if __name__ == "__main__":
    main()
