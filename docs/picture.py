"""Draws the README's picture from a real run, in the top folder: python docs/picture.py > docs/report.svg"""

import os
import sys
from html import escape

from rich.console import Console
from rich.style import Style
from rich.text import Text

import boundscheck
from boundscheck.report import text

SOURCE = "input__sensor_datagram.c"
COLOURS = {1: "#ff7b72", 2: "#7ee787", 3: "#e3b341", 4: "#79c0ff", 5: "#d2a8ff", 6: "#76e3ea"}
COLUMN, ROW = 7.9, 19


def picture() -> str:
    report = text.render(
        boundscheck.check(SOURCE), False, lambda words, style: Style.parse(style).render(words)
    )
    lines = Text.from_ansi(f"$ boundscheck {SOURCE}\n{report.rstrip()}").split()
    width, height = round(COLUMN * max(map(len, lines))) + 32, ROW * len(lines) + 24
    rows = []
    for number, line in enumerate(lines, 1):
        spans = "".join(_span(segment.text, segment.style or Style()) for segment in line.render(Console()))
        rows.append(f'<text x="16" y="{ROW * number + 6}" xml:space="preserve">{spans}</text>')
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
    style = 'font-family="monospace" font-size="13" fill="#e6edf3">'
    return "\n".join(
        [f"{head} {style}", '<rect width="100%" height="100%" rx="6" fill="#0d1117"/>', *rows, "</svg>\n"]
    )


def _span(words: str, style: Style) -> str:
    colour = f' fill="{COLOURS[style.color.number]}"' if style.color and style.color.number in COLOURS else ""
    weight = ' font-weight="bold"' if style.bold else ""
    return f"<tspan{colour}{weight}>{escape(words)}</tspan>"


if __name__ == "__main__":
    os.chdir("testdata/bounds")
    sys.stdout.write(picture())
