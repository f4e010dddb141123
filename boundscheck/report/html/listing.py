"""Source lines, with each access coloured by its verdict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from boundscheck.report.html.markup import Markup, tag
from boundscheck.report.model import severity
from boundscheck.report.sources import Sources, Span
from boundscheck.report.text import describe
from passes.findings import Access

Mark = tuple[Span, Access]


def listing(file: str, anchor: str, accesses: Iterable[Access], sources: Sources) -> Markup:
    """The whole file. Line N can be linked to as `anchor-N`."""
    marks: defaultdict[int, list[Mark]] = defaultdict(list)
    for access in accesses:
        if span := sources.span(access.location):
            marks[access.location.line].append((span, access))
    lines = []
    for number, text in enumerate(sources.lines(file), 1):
        worst = max((access.verdict for _, access in marks[number]), key=severity, default=None)
        lines.append(line(number, _coloured(text, marks[number]), id=f"{anchor}-{number}", class_=worst))
    return tag("div", *lines, class_="code")


def line(number: int, content: Iterable[str], **attributes: str | None) -> Markup:
    return tag("div", tag("i", str(number)), *content, **attributes)


def _coloured(text: str, marks: Sequence[Mark]) -> list[str]:
    """Where accesses overlap, as in `p->a[i]`, the worst verdict shows."""
    cuts = sorted({0, len(text), *(end for span, _ in marks for end in (span.start, span.end))})
    pieces: list[str] = []
    for start, end in pairwise(cuts):
        if covering := [access for span, access in marks if span.start <= start < span.end]:
            worst = max(covering, key=lambda access: severity(access.verdict))
            pieces.append(tag("mark", text[start:end], class_=worst.verdict, title=describe(worst)))
        else:
            pieces.append(text[start:end])
    return pieces
