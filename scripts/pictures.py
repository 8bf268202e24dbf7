"""Take the pictures in docs/images: follow the tutorial in a real QGIS window, then render its report and paper."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path

from headless import Profile, chromium_command
from plugin_zip import ROOT
from qgis.PyQt.QtGui import QImage, QPainter

IMAGES = ROOT / "docs" / "images"
_HEIGHT = 1200
_GAP = 20


def photograph(page: Path, picture: Path, height: int) -> None:
    with tempfile.TemporaryDirectory() as data:
        options = ["--hide-scrollbars", f"--window-size=940,{height}", f"--screenshot={picture}"]
        command = [*chromium_command(Path(data)), *options, page.as_uri()]
        subprocess.run(command, check=True, capture_output=True)


def page_with(paper: Path, words: str) -> int:
    pages = subprocess.check_output(["pdftotext", str(paper), "-"], encoding="utf-8").split("\f")
    return next(number for number, text in enumerate(pages, 1) if words in text)


def print_page(paper: Path, number: int, picture: Path) -> None:
    options = ["-png", "-singlefile", "-scale-to", str(_HEIGHT), "-f", str(number)]
    subprocess.run(["pdftoppm", *options, str(paper), str(picture.with_suffix(""))], check=True)


def side_by_side(pages: list[Path], picture: Path) -> None:
    images = [QImage(str(page)) for page in pages]
    sheet = QImage(sum(one.width() + _GAP for one in images) + _GAP, _HEIGHT + 2 * _GAP, QImage.Format.Format_RGB32)
    sheet.fill(0xD9DDE1)
    with QPainter(sheet) as painter:
        left = _GAP
        for image in images:
            painter.drawImage(left, _GAP, image)
            left += image.width() + _GAP
    sheet.save(str(picture))


def main() -> None:
    folder = ROOT / "build" / "pictures"
    shutil.rmtree(folder, ignore_errors=True)
    tutorial = Path(__file__).with_name("in_window") / "tutorial.py"
    seen = Profile(folder).install().window(tutorial, PICTURES=str(IMAGES))
    print(seen)
    for name in ("review", "report"):
        photograph(folder / f"{name}.html", IMAGES / f"{name}.png", _HEIGHT)
    paper = folder / "paper.pdf"
    print_page(paper, 1, IMAGES / "paper.png")
    print_page(paper, page_with(paper, "The options are ranked"), IMAGES / "options.png")
    side_by_side([IMAGES / f"{name}.png" for name in ("review", "options", "paper")], IMAGES / "overview.png")


if __name__ == "__main__":
    main()
