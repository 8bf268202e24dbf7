"""The report's command, pasted into a shell."""

import html
import re
import subprocess

import headless
import pytest

from helpers import SAMPLE


@pytest.mark.slow
def test_the_printed_command_gives_the_same_report(profile, tmp_path):
    town = tmp_path / "Zoë's town & 100%.gpkg"
    town.write_bytes((SAMPLE / "town.gpkg").read_bytes())
    layers = {"AREA": "boundary", "EXISTING": "stations", "DEMAND": "incidents|subset=fid < 138"}
    given = {key: f"{town}|layername={name}" for key, name in layers.items()}
    profile.run("antsiting:evaluatesites", TITLE='Plan "A", $HOME', REPORT=tmp_path / "first.html", **given)
    first = (tmp_path / "first.html").read_text(encoding="utf-8")
    command = html.unescape(re.search(r"(?s)<pre[^>]*>qgis_process(.*)</pre>", first)[1])
    shell = ["sh", "-c", f'"$0"{command}', headless.program()]
    subprocess.run(shell, cwd=tmp_path, env=profile.environment, check=True, capture_output=True)
    second = (tmp_path / "repeat_report.html").read_text(encoding="utf-8")
    assert "filtered, features used: 137" in second
    assert re.sub(r"Run on .*? with", "", second) == re.sub(r"Run on .*? with", "", first)
