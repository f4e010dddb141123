"""Draws a shape graph from left to right: variables, then the objects by their distance from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from boundscheck.report.html.markup import Markup, tag
from passes.findings import Shape, ShapeEdge, ShapeNode, ShapeState

_LETTER, _LINE, _PADDING, _ACROSS, _DOWN, _MARGIN = 7.6, 20, 8, 46, 22, 14
_GONE = (ShapeState.FREED, ShapeState.RETURNED)


class Box(NamedTuple):
    """A variable or an object. Each row is a line of text, and the object that an arrow goes to from it."""

    name: str
    rows: list[tuple[str, str | None]]
    style: str
    column: int
    x: float = 0
    y: float = 0
    width: float = 0

    @property
    def height(self) -> float:
        return _LINE * len(self.rows)


def picture(shape: Shape) -> Markup:
    boxes = boxes_of(shape)
    by_name = {box.name: box for box in boxes}
    parts = [part for box in boxes for part in _drawn(box, by_name)]
    width = max(box.x + box.width for box in boxes) + _ACROSS
    height = max(box.y + box.height for box in boxes) + _DOWN
    label = "; ".join(
        f"{f'{e.source} ' if e.source else ''}{e.label} points at {e.target}" for e in shape.edges
    )
    box = f"0 0 {width:g} {height:g}"
    return tag(
        "svg",
        *parts,
        width=round(width),
        viewBox=box,
        role="img",
        aria_label=label or "memory",
        class_="shape",
    )


def boxes_of(shape: Shape) -> list[Box]:
    nodes = {node.name: node for node in shape.nodes}
    columns = _columns(shape)

    def row(edge: ShapeEdge) -> tuple[str, str | None]:
        return (
            (edge.label, edge.target)
            if nodes[edge.target].is_object
            else (f"{edge.label} = {edge.target}", None)
        )

    boxes = [
        Box(edge.label, [row(edge)], "variable" + " fault" * _is_bad_value(nodes[edge.target]), 0)
        for edge in shape.edges
        if edge.source is None
    ]
    for node in shape.nodes:
        if node.is_object:
            rows = [
                (f"{node.name} {node.description}", None),
                *(row(e) for e in shape.edges if e.source == node.name),
            ]
            style = "object" + " gone" * (node.state in _GONE) + " fault" * node.at_fault
            boxes.append(Box(node.name, rows, style, columns[node.name]))
    return list(_placed(boxes))


def _is_bad_value(node: ShapeNode) -> bool:
    return node.at_fault and not node.is_object


def _columns(shape: Shape) -> dict[str, int]:
    """Each object stands to the right of the first one that points at it."""
    columns: dict[str, int] = {}
    pointed_at = {edge.target for edge in shape.edges if edge.source}
    for node in sorted(shape.nodes, key=lambda each: each.name in pointed_at):
        if node.name not in columns:
            columns[node.name], order = 1, [node.name]
            for name in order:
                for edge in shape.edges:
                    if edge.source == name and edge.target not in columns:
                        columns[edge.target] = columns[name] + 1
                        order.append(edge.target)
    return columns


def _placed(boxes: list[Box]) -> Iterator[Box]:
    x, filled = float(_MARGIN), Counter[int]()
    for column in sorted({box.column for box in boxes}):
        own = [box for box in boxes if box.column == column]
        width = _LETTER * max(len(text) for box in own for text, _ in box.rows) + 2 * _PADDING
        for box in own:
            yield box._replace(x=x, y=_MARGIN + filled[column], width=width)
            filled[column] += int(box.height) + _DOWN
        x += width + _ACROSS


def _drawn(box: Box, boxes: dict[str, Box]) -> Iterator[Markup]:
    yield tag("rect", x=f"{box.x:g}", y=box.y, width=f"{box.width:g}", height=box.height, class_=box.style)
    for index, (text, target) in enumerate(box.rows):
        middle = box.y + _LINE * (index + 0.5)
        yield tag("text", text, x=f"{box.x + _PADDING:g}", y=middle + 4)
        if target:
            yield tag("path", d=_arrow(box, middle, boxes[target]))


def _arrow(source: Box, y: float, target: Box) -> str:
    """To the next column it is a curve. Any other runs in the gaps, along the top of its target's row."""
    x, tip = source.x + source.width, target.y + _LINE / 2
    if target.column == source.column + 1:
        bend = (x + target.x) / 2
        return f"M{x:g} {y:g}C{bend:g} {y:g} {bend:g} {tip:g} {target.x:g} {tip:g}m-7 -4l7 4l-7 4"
    is_back = target.column <= source.column
    lane, entry = target.y - (12 if is_back else 8), target.x + (target.width - 14 if is_back else 14)
    return f"M{x:g} {y:g}h{10 if is_back else 16}V{lane:g}H{entry:g}V{target.y:g}m-4 -6l4 6l4 -6"
