"""The page: a summary, a card for each finding, then the sources."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from boundscheck.report.html import buffer, shape
from boundscheck.report.html.listing import line, listing
from boundscheck.report.html.markup import Markup, tag
from boundscheck.report.model import Report
from boundscheck.report.sources import Sources
from boundscheck.report.text import describe, position, summary_line
from passes.findings import Access, Finding, Note, Verdict
from passes.ir.source import Location

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
)
_MEANINGS = {
    Verdict.SAFE: "proved in bounds",
    Verdict.ASSUMED: "in bounds if unseen code behaves",
    Verdict.UNDECIDED: "no proof and no evidence",
    Verdict.WARNING: "out of bounds for the values shown",
    Verdict.ERROR: "out of bounds whenever it runs",
}
_LINES_BEFORE = 2
_LONGEST_OPEN = 2000
"""A longer file starts folded, even if it has findings."""


def render(report: Report, everything: bool = False) -> str:
    """With `everything`, the undecided accesses are listed too."""
    style = Markup(Path(__file__).with_name("style.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", f"boundscheck: {summary_line(report)}"), tag("style", style))
    return f"<!doctype html>\n{tag('html', head, tag('body', *_Page(report).parts(everything)), lang='en')}\n"


class _Page:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._sources = Sources()
        self._accesses: defaultdict[str, list[Access]] = defaultdict(list)
        for access in report.accesses:
            self._accesses[access.location.file].append(access)
        mentioned = {step.location.file for finding in report.findings for step in _steps(finding)}
        files = sorted(mentioned.union(self._accesses))
        self._anchors = {file: f"f{number}" for number, file in enumerate(files)}

    def parts(self, everything: bool) -> Iterator[Markup]:
        report = self._report
        yield tag("h1", "boundscheck")
        yield tag("p", summary_line(report), class_="summary")
        counts = Counter(access.verdict for access in report.accesses)
        if report.accesses or not report.counts:
            yield _bar(counts)
            legend = (
                tag("li", tag("mark", f"{counts[v]} {v}", class_=v), f" {_MEANINGS[v]}") for v in Verdict
            )
            yield tag("ul", *legend, class_="legend")
        for message in (*report.unchecked, *report.failures, *report.notes):
            yield tag("div", *(tag("div", text) for text in message.split("\n")), class_="notice")
        if report.findings:
            yield tag("h2", "Findings")
            yield from map(self._card, report.findings)
        hidden = [
            Note(each.finding.location, f"{each.finding.message} ({each.reason or 'by ' + each.by})")
            for each in report.suppressed
        ]
        yield from self._list("Suppressed", hidden)
        if everything:
            undecided = (each for each in report.accesses if each.verdict is Verdict.UNDECIDED)
            yield from self._list("Undecided", [Note(each.location, describe(each)) for each in undecided])
        if self._anchors:
            yield tag("h2", "Source")
            yield from map(self._file, self._anchors)

    def _card(self, finding: Finding) -> Markup:
        at = finding.location
        where = f" in {at.function}()" if at.function else ""
        return tag(
            "article",
            tag("h3", tag("mark", finding.level, class_=finding.level), " ", finding.message),
            tag("p", self._link(at), f"{where} [{finding.kind}]", class_="where"),
            *self._excerpt(at, finding.level, _LINES_BEFORE),
            *([tag("p", finding.label, class_="label")] if finding.label else []),
            *(tag("figure", drawing) for drawing in _drawings(finding)),
            tag("ol", *map(self._step, finding.trace)),
            class_=finding.level,
        )

    def _step(self, note: Note) -> Markup:
        return tag("li", self._link(note.location), " ", note.text, *self._excerpt(note.location, "step"))

    def _excerpt(self, at: Location, style: str, lines_before: int = 0) -> Iterator[Markup]:
        if span := self._sources.span(at):
            text, start, end = span
            numbers = range(max(1, at.line - lines_before), at.line)
            before = (line(number, [self._sources.line(at.file, number) or ""]) for number in numbers)
            marked = [text[:start], tag("mark", text[start:end], class_=style), text[end:]]
            yield tag("div", *before, line(at.line, marked), class_="code")

    def _link(self, at: Location) -> Markup:
        if at.file not in self._anchors or self._sources.line(at.file, at.line) is None:
            return tag("code", position(at))
        return tag("a", tag("code", position(at)), href=f"#{self._anchors[at.file]}-{at.line}")

    def _list(self, title: str, notes: list[Note]) -> Iterator[Markup]:
        if notes:
            yield tag("h2", title)
            yield tag("ul", *(tag("li", self._link(note.location), " ", note.text) for note in notes))

    def _file(self, file: str) -> Markup:
        accesses = self._accesses[file]
        counts = Counter(access.verdict for access in accesses)
        tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
        heading = tag("summary", tag("code", file or "<unknown>"), tag("span", tally), _bar(counts))
        length = len(self._sources.lines(file))
        if not length:
            return tag("details", heading, tag("p", "The source of this file was not found."))
        matters = len(self._anchors) == 1 or any(f.location.file == file for f in self._report.findings)
        shown = listing(file, self._anchors[file], accesses, self._sources)
        return tag("details", heading, shown, open="" if matters and length <= _LONGEST_OPEN else None)


def _steps(finding: Finding) -> tuple[Note, ...]:
    return (Note(finding.location, finding.message), *finding.trace)


def _drawings(finding: Finding) -> Iterator[Markup]:
    if finding.overrun:
        yield buffer.picture(finding.overrun)
    if finding.shape and finding.shape.nodes:
        yield shape.picture(finding.shape)


def _bar(counts: Mapping[Verdict, int]) -> Markup:
    shares = (tag("span", class_=v, style=f"flex:{counts[v]}") for v in Verdict if counts[v])
    return tag("span", *shares, class_="bar")
