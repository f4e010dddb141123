"""What `boundscheck explain --verbose` prints: for each access on a line, the question asked and what settled it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from boundscheck.report.model import Report
from boundscheck.report.terminal import Paint, plain, printable
from boundscheck.report.text import STYLES, TextWriter, describe, position
from passes.findings import Access, Explanation, Verdict
from passes.ir.source import Location

_MOST_CONTEXTS = 8


def render(report: Report, file: str, line: int, paint: Paint = plain) -> str:
    writer = TextWriter(paint)
    blocks: list[Iterator[str]] = []
    for access in dict.fromkeys(report.accesses):
        at = access.location
        if (at.file, at.line) == (file, line):
            reasons = [
                e for e in report.explanations if (e.access.location, e.access.writes) == (at, access.writes)
            ]
            blocks.append(_access(access, reasons, writer))
    findings = [*report.findings, *(each.finding for each in report.suppressed)]
    blocks += [writer.finding(each) for each in findings if each.location[:2] == (file, line)]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _access(access: Access, reasons: Sequence[Explanation], writer: TextWriter) -> Iterator[str]:
    at, style = access.location, STYLES[access.verdict]
    yield heading(access, writer)
    if span := writer.sources.span(at):
        yield from writer.excerpt(at.line, span, "", style)
    for reason in reasons[:_MOST_CONTEXTS]:
        yield from _reasoning(reason, writer)
    if len(reasons) > _MOST_CONTEXTS:
        yield f"  and {len(reasons) - _MOST_CONTEXTS} more calling contexts"


def heading(access: Access, writer: TextWriter) -> str:
    text = describe(access)
    if access.verdict in (Verdict.WARNING, Verdict.ERROR):
        text = f"{'write' if access.writes else 'read'} is out of bounds ({access.verdict})"
    return f"{writer.paint(position(access.location) + ':', 'bold')} {writer.paint(text, STYLES[access.verdict])}"


def row(name: str, values: Sequence[str], writer: TextWriter) -> Iterator[str]:
    for number, value in enumerate(filter(None, values)):
        yield f"    {writer.paint(f'{name * (number == 0):<8}', 'cyan')} {printable(value)}"


def _reasoning(reason: Explanation, writer: TextWriter) -> Iterator[str]:
    access = reason.access
    calls = "".join(f", from {call.function}() at {position(call)}" for call in reversed(reason.context))
    yield writer.paint(f"  in {access.location.function}(){calls or ', for any caller'}", "bold")
    outcome = f"{access.verdict}: {access.reason}" if access.reason else access.verdict
    rows: dict[str, Sequence[str]] = {
        "verdict": [f"{outcome}, by {reason.settled_by}" if reason.settled_by else outcome],
        "size": [reason.size],
        "offset": [reason.offset],
        "length": [reason.length],
        "given": reason.predicates,
    }
    for name, values in rows.items():
        yield from row(name, values, writer)
    yield from _slice(reason.slice, writer)


def _slice(locations: Sequence[Location], writer: TextWriter) -> Iterator[str]:
    lines = sorted({(at.file, at.line) for at in locations if at.line})
    for file, in_file in groupby(lines, key=lambda each: each[0]):
        yield f"    {writer.paint('slice   ', 'cyan')} {printable(file)}"
        for _, number in in_file:
            text = printable(writer.sources.line(file, number) or "").expandtabs()
            yield f"    {writer.gutter(number)}{text}".rstrip()
