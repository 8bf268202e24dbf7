"""An .odt as its parts, and as LibreOffice reads it."""

import os
import subprocess
import zipfile
from xml.etree import ElementTree


class Odt:
    """`files` are its parts. `content` and `styles` are trees whose tags and attributes have lost their namespaces."""

    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.content, self.styles = (_tree(self.files[name]) for name in ("content.xml", "styles.xml"))
        self.text = " ".join(self.content.itertext())

    def headings(self):
        return [(int(one.get("outline-level")), "".join(one.itertext())) for one in self.content.iter("h")]

    def pictures(self):
        """Each one's PNG, its width in points and its description."""
        return [
            (self.files[one.find("image").get("href")], float(one.get("width")[:-2]), one.findtext("desc"))
            for one in self.content.iter("frame")
        ]


def _tree(xml):
    root = ElementTree.fromstring(xml)
    for one in root.iter():
        one.tag = one.tag.rpartition("}")[2]
        one.attrib = {key.rpartition("}")[2]: value for key, value in one.attrib.items()}
    return root


def converted(paths, suffix, folder):
    """What LibreOffice saves them as, in `folder`, where its profile is too."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", folder, *paths]
    # Conda's QGIS sets paths that are not for the system's programs.
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "LANG": "C.UTF-8"}
    subprocess.run(command, check=True, capture_output=True, timeout=300, env=environment)
    return [folder / f"{path.stem}.{suffix}" for path in paths]
