"""Draws a buffer and the access that leaves it.

The drawing is cut at the ends of both. Each piece between two cuts is a few cells, with a gap that stands
for the rest of a long one, so that an overrun by one byte of a megabyte can be seen.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from boundscheck.report.html.markup import Markup, tag
from boundscheck.report.text import plural
from passes.findings import Overrun

_MOST_CELLS = 8
_SHOWN_AT_ENDS = 2
_TOP, _HEIGHT, _MARGIN, _DIGIT = 30, 30, 8, 7.5


class Cell(NamedTuple):
    """Bytes from `start` to `end`: one element, a part of one, or many."""

    start: int
    end: int
    label: str


def picture(overrun: Overrun) -> Markup:
    size, first, last = overrun.size, overrun.offset, overrun.offset + overrun.length
    cells = list(cells_of(overrun))
    step = max(34.0, _DIGIT * max((len(cell.label) for cell in cells), default=0) + 10)
    edge = {cell.start: _MARGIN + step * number for number, cell in enumerate(cells)}
    right = edge[max(size, last, 0)] = _MARGIN + step * len(cells)
    shapes = []
    for cell in cells:
        place = "inside" if 0 <= cell.start < size else "outside"
        touched = " touched" if first <= cell.start < last else ""
        x = edge[cell.start]
        shapes.append(tag("rect", x=x, y=_TOP, width=step, height=_HEIGHT, class_=place + touched))
        shapes.append(tag("text", cell.label, x=x + step / 2, y=_TOP + 19, class_="index"))
    count, partial = divmod(size, max(overrun.element_size, 1))
    held = f"{plural(count, 'element')}, " if overrun.element_size > 1 and not partial else ""
    above = f"{overrun.buffer or 'the buffer'}: {held}{plural(size, 'byte')}"
    below = f"access: {plural(overrun.length, 'byte')} at offset {overrun.offset}"
    shapes += _brace(edge[0], edge[size], _TOP - 4, -1, above, "buffer")
    shapes += _brace(edge[first], edge[last], _TOP + _HEIGHT + 4, 1, below, "access")
    width = max(right, edge[0] + _DIGIT * len(above), edge[first] + _DIGIT * len(below)) + _MARGIN
    height = 2 * _TOP + _HEIGHT + 2
    box = f"0 0 {width:g} {height}"
    return tag("svg", *shapes, width=width, viewBox=box, role="img", aria_label=f"{above}; {below}")


def cells_of(overrun: Overrun) -> Iterator[Cell]:
    unit = max(overrun.element_size, 1)
    for start, end in pairwise(sorted({0, overrun.size, overrun.offset, overrun.offset + overrun.length})):
        low, high = start // unit, (end - 1) // unit

        def cell(index: int, start: int = start, end: int = end) -> Cell:
            return Cell(max(start, index * unit), min(end, (index + 1) * unit), str(index))

        if high - low < _MOST_CELLS:
            yield from map(cell, range(low, high + 1))
        else:
            yield from map(cell, range(low, low + _SHOWN_AT_ENDS))
            yield Cell((low + _SHOWN_AT_ENDS) * unit, (high + 1 - _SHOWN_AT_ENDS) * unit, "…")
            yield from map(cell, range(high + 1 - _SHOWN_AT_ENDS, high + 1))


def _brace(left: float, right: float, y: int, away: int, text: str, style: str) -> list[Markup]:
    return [
        tag("path", d=f"M{left:g} {y}v{5 * away}H{right:g}v{-5 * away}", class_=style),
        tag("text", text, x=left, y=y + 15 * away + 5, class_=style),
    ]
