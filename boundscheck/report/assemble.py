"""Makes one report of the outcomes of several programs, which may share source files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from boundscheck.driver.outcome import Outcome
from boundscheck.files import display_path, is_file, real_path
from boundscheck.report.model import Report, severity
from passes.findings import AGAIN, Access, Explanation, Finding, Note
from passes.ir.source import Location


class Relocator:
    """Renames files, which the compiler names from its own directory, as seen from ours."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], str] = {}

    def location(self, at: Location) -> Location:
        key = at.directory, at.file
        if key not in self._names:
            path = Path(at.directory, at.file)
            # A name from a #line directive or from another machine leads nowhere; it stays as it is.
            self._names[key] = display_path(real_path(path)) if is_file(path) else at.file
        return Location(self._names[key], at.line, at.column, at.function)

    def notes(self, notes: Iterable[Note]) -> tuple[Note, ...]:
        return tuple(replace(note, location=self.location(note.location)) for note in notes)

    def finding(self, finding: Finding) -> Finding:
        return replace(finding, location=self.location(finding.location), trace=self.notes(finding.trace))

    def access(self, access: Access) -> Access:
        return replace(access, location=self.location(access.location))

    def explanation(self, explanation: Explanation) -> Explanation:
        gist = explanation.gist
        return replace(
            explanation,
            gist=replace(gist, place=self.location(gist.place)) if gist and gist.place else gist,
            access=self.access(explanation.access),
            context=tuple(map(self.location, explanation.context)),
            slice=tuple(map(self.location, explanation.slice)),
        )


def assemble(outcomes: Sequence[Outcome]) -> Report:
    """Where programs disagree about an access, the worst verdict stands."""
    relocate = Relocator()
    findings: dict[tuple[Location, str, int], Finding] = {}
    accesses: dict[tuple[Location, bool, int], Access] = {}
    counts: Counter[str] = Counter()
    for outcome in outcomes:
        # A macro puts several accesses at one place; within one program they stay apart.
        seen: Counter[tuple[Location, str | bool]] = Counter()
        for finding in map(relocate.finding, outcome.findings):
            kind = finding.location, finding.kind
            seen[kind] += 1
            rival = findings.get((*kind, seen[kind]))
            if rival is None or severity(finding.level) > severity(rival.level):
                findings[*kind, seen[kind]] = finding
        for access in map(relocate.access, outcome.accesses):
            place = access.location, access.writes
            seen[place] += 1
            other = accesses.get((*place, seen[place]))
            if other is None or severity(access.verdict) > severity(other.verdict):
                accesses[*place, seen[place]] = access
        counts.update(outcome.counts)
    # One program may report by itself what another has as a repetition of an earlier mistake.
    repeated = {note.location for each in findings.values() for note in each.trace if note.message == AGAIN}
    findings = {
        key: each for key, each in findings.items() if each.location not in repeated or each.kind != "bounds"
    }
    explanations = (relocate.explanation(each) for outcome in outcomes for each in outcome.explanations)
    return Report(
        findings=tuple(findings[key] for key in sorted(findings)),
        accesses=tuple(accesses[key] for key in sorted(accesses)),
        failures=tuple(dict.fromkeys(failure for outcome in outcomes for failure in outcome.failures)),
        counts=dict(counts),
        unmodelled=tuple(sorted({name for outcome in outcomes for name in outcome.unmodelled})),
        explanations=tuple(dict.fromkeys(explanations)),
    )
