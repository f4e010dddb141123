"""`// boundscheck: ignore[kind] reason` comments.

One that stands beside code covers that line. One on a line of its own covers the next statement.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from boundscheck.errors import UsageError
from boundscheck.files import real_path
from boundscheck.project.comments import comments, without_comments
from boundscheck.report.kinds import KINDS, UNUSED_IGNORE
from boundscheck.report.model import Report, Suppressed
from boundscheck.report.sources import Sources
from boundscheck.request import known_names
from passes.findings import Finding, Verdict
from passes.ir.source import Location

_MARK = re.compile(
    r"\bboundscheck[^\S\n]*:[^\S\n]*ignore\b[^\S\n]*(?:\[(?P<kinds>[^\]\n]*)\])?(?P<reason>[^\n]*)"
)
_STATEMENT_END = re.compile(r"[;{}]|^\s*#")


@dataclass(frozen=True)
class Ignore:
    """A comment that names several kinds makes one of these for each."""

    location: Location
    kind: str
    lines: range
    reason: str


def apply_ignores(
    report: Report, unused_of: Collection[str] = (), only_part: Collection[Path] | None = None
) -> Report:
    """Set aside the findings that a comment covers.

    A comment that covers nothing becomes a finding, if it is for one of the checks `unused_of`.
    `only_part` are the sources of a run that has not seen the whole project.
    """
    sources = Sources()
    notes: list[str] = []
    searched = {finding.location.file for finding in report.findings}.union(report.files if unused_of else ())
    ignores = {file: list(_read(file, sources, notes)) for file in sorted(searched)}
    kept, suppressed, used = [], [], set()
    for finding in report.findings:
        at = finding.location
        covering = [each for each in ignores[at.file] if each.kind == finding.kind and at.line in each.lines]
        used.update(covering)
        if covering:
            suppressed.append(Suppressed(finding, "comment", covering[0].reason))
        else:
            kept.append(finding)
    kept += [
        Finding(UNUSED_IGNORE, Verdict.WARNING, each.location, f"there is no '{each.kind}' finding to ignore")
        for in_file in ignores.values()
        for each in in_file
        if each not in used and KINDS[each.kind].check in unused_of
        if only_part is None or _is_needless_for_any_caller(each, report, only_part)
    ]
    return replace(
        report,
        findings=tuple(sorted(kept, key=lambda finding: finding.location)),
        suppressed=(*report.suppressed, *suppressed),
        notes=(*report.notes, *notes),
    )


def _is_needless_for_any_caller(ignore: Ignore, report: Report, sources: Collection[Path]) -> bool:
    """Files that were not read may call this code, or use this header, in ways that draw a finding."""
    file = ignore.location.file
    covered = (
        each for each in report.accesses if each.location.file == file and each.location.line in ignore.lines
    )
    proved = all(each.verdict is Verdict.SAFE for each in covered)
    return ignore.kind == "bounds" and real_path(Path(file)) in sources and proved


def _read(file: str, sources: Sources, notes: list[str]) -> Iterator[Ignore]:
    source = "\n".join(sources.lines(file))
    if not _MARK.search(source):
        return
    code = without_comments(source).split("\n")
    first, counted = 1, 0
    for comment in comments(source):
        first, counted = first + source.count("\n", counted, comment.start()), comment.start()
        for mark in _MARK.finditer(source, comment.start(), comment.end()):
            line = first + source.count("\n", comment.start(), mark.start())
            try:
                kinds = _kinds(mark["kinds"])
            except UsageError as error:
                notes.append(f"{file}:{line}: this comment ignores nothing: {error}")
                continue
            reason = mark["reason"].removesuffix("*/").strip(" \t\xa0:-")
            for kind in kinds:
                yield Ignore(Location(file, line, 0, ""), kind, _covered(code, first), reason)


def _kinds(listed: str | None) -> tuple[str, ...]:
    names = (listed or "").replace(",", " ").split()
    if not names:
        raise UsageError("name the kind, as in ignore[bounds]")
    return known_names(dict.fromkeys(names), [name for name, kind in KINDS.items() if kind.check], "kind")


def _covered(code: list[str], line: int) -> range:
    if code[line - 1].strip():
        return range(line, line + 1)
    ends = (number for number in range(line, len(code) + 1) if _STATEMENT_END.search(code[number - 1]))
    return range(line, next(ends, len(code)) + 1)
