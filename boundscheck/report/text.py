"""The report in the compiler's manner: `file:line:column: level: message`, the source line, then notes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from boundscheck.report.model import Changes, Report, Summary
from boundscheck.report.sources import Sources, Span
from boundscheck.report.terminal import Paint, plain, printable, width
from passes.findings import Access, Finding, Note, Shape, Verdict
from passes.ir.source import Location

STYLES = {
    Verdict.SAFE: "bold green",
    Verdict.ASSUMED: "green",
    Verdict.UNDECIDED: "bold yellow",
    Verdict.WARNING: "bold magenta",
    Verdict.ERROR: "bold red",
}
_SUPPRESSED = {"comment": "ignored", "baseline": "in the baseline"}
_CLEANNESS = {"clean": "proved clean", "assumed": "assumed", "undecided": "undecided", "faulty": "faulty"}
_NAMES_SHOWN = 8
_CONTEXT = 80
"""Characters shown on each side of the access in a very long line."""


def render(report: Report, everything: bool = False, paint: Paint = plain) -> str:
    """With `everything`, the undecided accesses are listed before the findings."""
    writer = TextWriter(paint)
    lines: list[str] = []
    remarks = remarks_on_changes(report)
    undecided = (each for each in report.accesses if each.verdict is Verdict.UNDECIDED)
    listed = undecided if everything else sorted(remarks, key=lambda each: each.location)
    lines += [writer.undecided(each, remarks.get(each, "")) for each in listed]
    for finding in report.findings:
        lines += [""] if lines else []
        lines += writer.finding(finding)
    lines += [""] if lines else []
    lines += [_unmodelled(report.unmodelled, everything)] if report.unmodelled else []
    return "\n".join([*lines, paint(summary_line(report), "bold"), ""])


def _unmodelled(names: Sequence[str], everything: bool) -> str:
    shown = names if everything else names[:_NAMES_SHOWN]
    more = f" and {len(names) - len(shown)} more" if len(shown) < len(names) else ""
    return printable(f"handed a buffer, but with neither a body nor a model: {', '.join(shown)}{more}")


def remarks_on_changes(report: Report) -> dict[Access, str]:
    """What follows the description of an undecided access that a change has to do with."""
    changes = report.changes or Changes()
    lost = dict.fromkeys(changes.lost_proofs, "; it was proved before this change")
    return dict.fromkeys(changes.undecided, "; it is on a changed line") | lost


def summary_line(report: Report) -> str:
    levels = Counter(finding.level for finding in report.findings)
    found = [plural(levels[level], level) for level in (Verdict.ERROR, Verdict.WARNING) if levels[level]]
    parts = [", ".join(found) or "no findings"]
    others = dict(report.counts)
    functions = {
        name: others.pop(f"functions_{name}") for name in _CLEANNESS if f"functions_{name}" in others
    }
    if report.accesses or not report.counts:
        parts.append(_accesses(report.summary))
    if functions:
        shares = ", ".join(f"{count} {_CLEANNESS[name]}" for name, count in functions.items())
        parts.append(f"{plural(sum(functions.values()), 'function')}: {shares}")
    parts += [f"{name.replace('_', ' ')}: {count}" for name, count in others.items()]
    if report.changes and report.changes.lost_proofs:
        parts.append(f"{plural(len(report.changes.lost_proofs), 'proof')} lost")
    hidden: Counter[str] = Counter(each.by for each in report.suppressed)
    parts += [f"{hidden[by]} {how}" for by, how in _SUPPRESSED.items() if hidden[by]]
    parts += [f"{plural(len(report.unchecked), 'file')} not checked"] if report.unchecked else []
    return "; ".join(parts)


def _accesses(summary: Summary) -> str:
    reported = summary.warning + summary.error
    return (
        f"{plural(summary.accesses, 'access')}: {summary.safe} safe, {summary.assumed} assumed, "
        f"{summary.undecided} undecided" + (f", {reported} out of bounds" if reported else "")
    )


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def position(at: Location) -> str:
    """As much of `file:line:column` as is known."""
    numbers = (at.line, at.column) if at.line else ()
    return ":".join([at.file or "<unknown>", *(str(number) for number in numbers if number)])


def describe(access: Access) -> str:
    reason = f": {access.reason}" if access.reason else ""
    return f"{'write' if access.writes else 'read'} is {access.verdict}{reason}"


class TextWriter:
    def __init__(self, paint: Paint) -> None:
        self.paint = paint
        self.sources = Sources()

    def finding(self, finding: Finding) -> Iterator[str]:
        at, style = finding.location, STYLES[finding.level]
        span = self.sources.span(at)
        where = f" in {at.function}()" if span is None and at.function else ""
        message = self.paint(finding.message + where, "bold")
        yield f"{self.heading(at, finding.level, style)} {message} [{finding.kind}]"
        if span:
            yield from self.excerpt(at.line, span, finding.label, style)
        elif finding.label:
            yield self.note(Note(at, finding.label))
        yield from map(self.note, finding.trace)
        if finding.shape:
            yield from self.shape(finding.shape, style)

    def shape(self, shape: Shape, style: str) -> Iterator[str]:
        """A line for the variables, then one for each object."""

        def edges(source: str | None) -> str:
            return ", ".join(
                f"{edge.label} -> {edge.target}" for edge in shape.edges if edge.source == source
            )

        lines = [printable(edges(None))] if edges(None) else []
        for node in shape.nodes:
            if node.is_object:
                name = printable(f"{node.name} ({node.description})")
                fields = printable(f": {edges(node.name)}") if edges(node.name) else ""
                lines.append((self.paint(name, style) if node.at_fault else name) + fields)
        for index, line in enumerate(lines):
            yield self.gutter("" if index else "shape") + line

    def undecided(self, access: Access, remark: str) -> str:
        at = access.location
        return self.note(Note(at, f"in {at.function}(), {describe(access)}{remark}"))

    def note(self, note: Note) -> str:
        return f"{self.heading(note.location, 'note', 'bold cyan')} {printable(note.text)}"

    def heading(self, at: Location, level: str, style: str) -> str:
        return f"{self.paint(position(at) + ':', 'bold')} {self.paint(level + ':', style)}"

    def excerpt(self, number: int, span: Span, label: str, style: str) -> Iterator[str]:
        """The line, and under it the marked expression with its label."""
        text, start, end = span.text, span.start, min(span.end, span.start + 2 * _CONTEXT)
        before = text[:start] if start <= _CONTEXT else "..." + text[start - _CONTEXT : start]
        after = text[end:] if len(text) - end <= _CONTEXT else text[end : end + _CONTEXT] + "..."
        before = printable(before).expandtabs()
        marked = (before + printable(text[start:end])).expandtabs()[len(before) :]
        after = (before + marked + printable(after)).expandtabs()[len(before + marked) :].rstrip()
        gutter = self.gutter(number)
        yield gutter + before + self.paint(marked, style) + after
        underline = f"{'~' * max(width(marked), 1)} {label}".rstrip()
        yield self.gutter(" " * len(str(number))) + " " * width(before) + self.paint(underline, style)

    def gutter(self, number: int | str) -> str:
        return self.paint(f"{number:>5} | ", "dim")
