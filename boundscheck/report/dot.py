"""The shape graphs of the heap findings, as one Graphviz graph with a cluster for each."""

from __future__ import annotations

from collections.abc import Iterator

from boundscheck.report.model import Report
from boundscheck.report.terminal import printable
from boundscheck.report.text import position, summary_line
from passes.findings import Shape, ShapeNode, ShapeState

_GONE = (ShapeState.FREED, ShapeState.RETURNED)


def render(report: Report, everything: bool = False) -> str:
    """A finding that has no shape graph is a note, so that none goes missing."""
    lines = [
        "digraph boundscheck {",
        f"  graph [rankdir=LR, fontname=monospace, labeljust=l, label={_quoted(summary_line(report))}];",
        "  node [fontname=monospace];",
        "  edge [fontname=monospace];",
    ]
    for number, finding in enumerate(report.findings):
        title = _quoted(position(finding.location), f"{finding.message} [{finding.kind}]")
        if finding.shape and finding.shape.nodes:
            body = [f"label={title};", *_statements(finding.shape, f"f{number}")]
            lines += [f"  subgraph cluster_{number} {{", *(f"    {each}" for each in body), "  }"]
        else:
            lines.append(f"  f{number} [shape=note, label={title}];")
    return "\n".join([*lines, "}", ""])


def _statements(shape: Shape, prefix: str) -> Iterator[str]:
    names = {node.name: f"{prefix}n{index}" for index, node in enumerate(shape.nodes)}
    for node in shape.nodes:
        yield f"{names[node.name]} [{_look(node)}];"
    for index, edge in enumerate(shape.edges):
        if edge.source is None:
            yield f"{prefix}v{index} [shape=plaintext, label={_quoted(edge.label)}];"
            yield f"{prefix}v{index} -> {names[edge.target]};"
        else:
            yield f"{names[edge.source]} -> {names[edge.target]} [label={_quoted(edge.label)}];"


def _look(node: ShapeNode) -> str:
    label = _quoted(node.name, node.description) if node.is_object else _quoted(node.name)
    parts = [f"label={label}", f"shape={'box' if node.is_object else 'ellipse'}"]
    parts += ["style=dashed"] if node.state in _GONE else []
    return ", ".join(parts + (["color=red", "penwidth=2"] if node.at_fault else []))


def _quoted(*lines: str) -> str:
    escaped = (
        printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped) + '"'
