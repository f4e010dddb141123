import subprocess
import sys

from support.commands import REPOSITORY


def test_the_picture_shows_todays_report():
    drawn = subprocess.run(
        [sys.executable, "docs/picture.py"], cwd=REPOSITORY, capture_output=True, text=True, check=True
    )
    assert drawn.stdout == (REPOSITORY / "docs/report.svg").read_text()
