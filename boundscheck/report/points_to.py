"""Points-to graphs as text, JSON and Graphviz."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict

from boundscheck.report.terminal import printable
from passes.analysis.alias.picture import Arrow, Box, Picture

SCHEMA = 1
MAX_SITES = 8


def as_text(pictures: Sequence[Picture]) -> str:
    return "".join(f"{printable(line)}\n" for each in pictures for line in _lines(each))


def as_json(pictures: Sequence[Picture]) -> str:
    return json.dumps({"schema": SCHEMA, "functions": [asdict(each) for each in pictures]}, indent=1) + "\n"


def as_dot(pictures: Sequence[Picture]) -> str:
    lines = ["digraph points_to {", "  rankdir=LR;"]
    for number, each in enumerate(pictures):
        lines += [f"  subgraph cluster_{number} {{", f"    label={_quoted(each.function)};"]
        lines += [f"    {line};" for line in _statements(each, f"f{number}")]
        lines.append("  }")
    return "\n".join([*lines, "}\n"])


FORMATS: dict[str, Callable[[Sequence[Picture]], str]] = {"text": as_text, "json": as_json, "dot": as_dot}


def _lines(picture: Picture) -> Iterator[str]:
    yield f"{picture.function}():"
    yield from (f"  {arrow.label} -> {_target(arrow)}" for arrow in picture.values)
    for box in picture.nodes:
        yield f"  n{box.number}: {'; '.join(_facts(box))}"
        yield from (f"    [{arrow.label}] -> {_target(arrow)}" for arrow in box.pointers)
        yield from (f"    [{arrow.label}] is the array n{arrow.node}" for arrow in box.arrays)
    for line, targets in picture.calls:
        yield f"  the call on line {line} reaches {', '.join(targets) or 'nothing'}"


def _target(arrow: Arrow) -> str:
    return f"n{arrow.node}{arrow.offset:+}" if arrow.offset else f"n{arrow.node}"


def _facts(box: Box) -> list[str]:
    more = len(box.sites) - MAX_SITES
    facts = [*box.sites[:MAX_SITES], *[f"{more} more"] * (more > 0), *["unseen code's memory"] * box.outside]
    marks = [*[f"array of {box.stride}-byte elements"] * bool(box.stride), *["written"] * box.written]
    return (facts or ["nothing"]) + ([f"({', '.join(marks)})"] if marks else [])


def _statements(picture: Picture, prefix: str) -> Iterator[str]:
    for box in picture.nodes:
        yield f"{prefix}n{box.number} [shape=box, label={_quoted(*_facts(box))}]"
        for style, arrows in ("solid", box.pointers), ("dashed", box.arrays):
            for arrow in arrows:
                yield f"{prefix}n{box.number} -> {prefix}n{arrow.node} [style={style}, label={_quoted(arrow.label)}]"
    for number, arrow in enumerate(picture.values):
        yield f"{prefix}v{number} [shape=plaintext, label={_quoted(arrow.label)}]"
        yield f"{prefix}v{number} -> {prefix}n{arrow.node} [label={_quoted(str(arrow.offset or ''))}]"


def _quoted(*lines: str) -> str:
    escaped = (printable(line).replace("\\", "\\\\").replace('"', '\\"') for line in lines)
    return '"' + "\\n".join(escaped) + '"'
