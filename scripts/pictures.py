"""Take the pictures in docs/images: follow the tutorial in a real QGIS window, then render its report and paper."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path

from headless import Profile, chromium_command
from plugin_zip import ROOT

IMAGES = ROOT / "docs" / "images"


def photograph(page: Path, picture: Path, height: int) -> None:
    with tempfile.TemporaryDirectory() as data:
        options = ["--hide-scrollbars", f"--window-size=940,{height}", f"--screenshot={picture}"]
        command = [*chromium_command(Path(data)), *options, page.as_uri()]
        subprocess.run(command, check=True, capture_output=True)


def main() -> None:
    folder = ROOT / "build" / "pictures"
    shutil.rmtree(folder, ignore_errors=True)
    tutorial = Path(__file__).with_name("in_window") / "tutorial.py"
    seen = Profile(folder).install().window(tutorial, PICTURES=str(IMAGES))
    print(f"{len(seen['clicks'])} clicks: {seen}")
    for name in ("review", "report"):
        photograph(folder / f"{name}.html", IMAGES / f"{name}.png", 1200)
    first_page = ["pdftoppm", "-png", "-singlefile", "-scale-to", "1100", str(folder / "paper.pdf")]
    subprocess.run([*first_page, str(IMAGES / "paper")], check=True)


if __name__ == "__main__":
    main()
