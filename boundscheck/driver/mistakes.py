"""One finding for each mistake: an access that fails because of another's mistake becomes a note on that one."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from boundscheck.driver.answers import Answer
from passes.analysis.markers import Site
from passes.findings import AGAIN, Finding, Note

MAX_REPEATS = 3


def one_per_mistake(answers: dict[int, Answer], sites: list[Site]) -> list[Finding]:
    found = {number: answer.finding for number, answer in sorted(answers.items()) if answer.finding}
    kept: dict[int, Finding] = {}
    first_with: dict[Hashable, int] = {}
    lines: set[tuple[str, int]] = set()
    # A library call that reads out what was written too far comes last, wherever it stands.
    for number in sorted(found, key=lambda each: _reads_out(sites[each])):
        finding, answer = found[number], answers[number]
        line = finding.location.file, finding.location.line
        if line in lines and finding.location.line:
            continue
        lines.add(line)
        # A guard is one mistake for the function that it protects, and a broken invariant for all its readers.
        cause = (
            (answer.cause, isinstance(answer.cause, int) or finding.location.function)
            if answer.cause is not None
            else None
        )
        buffer = finding.overrun and (finding.location.file, finding.overrun.buffer, finding.overrun.size)
        rivals = (
            answer.repeats,
            first_with.get(cause),
            first_with.get(buffer) if _reads_out(sites[number]) else None,
        )
        earlier = next((each for each in rivals if each in kept), None)
        if earlier is not None:
            kept[earlier] = with_repeat(kept[earlier], finding)
            continue
        kept[number] = finding
        for key in filter(None, (cause, buffer if sites[number].writes else None)):
            first_with.setdefault(key, number)
    return list(kept.values())


def _reads_out(site: Site) -> bool:
    return site.model is not None and not site.writes


def with_repeat(first: Finding, later: Finding) -> Finding:
    lines = [note.location.line for note in first.trace if note.message == AGAIN]
    if len(lines) == MAX_REPEATS or later.location.line in (first.location.line, *lines):
        return first
    return replace(first, trace=(*first.trace, Note(later.location, AGAIN)))
