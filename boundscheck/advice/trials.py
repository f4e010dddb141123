"""Tries candidate fixes by checking the changed program, and puts those that work into the report.

Each fix is tried on top of those that were kept before it, so that they also work together, as one patch.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from boundscheck.advice.candidates import Candidate, candidates
from boundscheck.advice.tokens import Tokens
from boundscheck.errors import InputError
from boundscheck.files import is_file, read_bytes, real_path
from boundscheck.project.config import Config
from boundscheck.rechecking import Rechecker
from boundscheck.report.fixes import fixed_files
from boundscheck.report.model import Report, severity
from boundscheck.report.text import plural
from boundscheck.request import Request
from passes.findings import AGAIN, Finding, Fix, Note, Verdict
from passes.ir.source import Location


class Allowance(NamedTuple):
    per_finding: int
    trials: float
    bitcode: float
    """Bytes that may be analysed again, over all trials. Unlike time, it gives the same report on any machine."""
    only_pointed_at: bool = False


ALLOWANCES = {
    "quick": Allowance(2, 4, 150_000, only_pointed_at=True),
    "thorough": Allowance(16, 200, 4_000_000),
    "all": Allowance(32, float("inf"), float("inf")),
}
_Line = tuple[str, int]


def advised(report: Report, rechecker: Rechecker, request: Request) -> Report:
    """With a fix for each finding that has one. Findings that another's fix mends too become notes on that one."""
    trials = _Trials(rechecker, ALLOWANCES[request.advice], request.options.effort, request.config)
    kept: list[Finding] = []
    pending = list(report.findings)
    while pending:
        finding = pending.pop(0)
        if _is_asked_about(finding, request) and (fix := trials.find_fix(finding)):
            mended = [each for each in (*kept, *pending) if not each.fix and trials.has_mended(each)]
            kept, pending = ([each for each in group if each not in mended] for group in (kept, pending))
            finding = _with_fix(finding, fix, mended)
        kept.append(finding)
    notes = report.notes
    if trials.cut_short and request.advice != "quick" and not request.options.explain:
        notes += (
            f"not every fix was tried for {plural(trials.cut_short, 'finding')}; --advice all tries them",
        )
    return replace(report, findings=tuple(kept), notes=notes)


def _is_asked_about(finding: Finding, request: Request) -> bool:
    explained = request.options.explain
    return finding.kind == "bounds" and (explained is None or explained[1] == finding.location.line)


class _Trials:
    def __init__(self, rechecker: Rechecker, allowance: Allowance, effort: int, config: Config) -> None:
        self._rechecker = rechecker
        self._allowance = allowance
        self._trials_left, self._bitcode_left = allowance.trials * effort, allowance.bitcode * effort
        self._config = config
        self._folders = {config.root, *(unit.path.parent for unit in rechecker.units)}
        self._tokens_of = cache(self._read)
        self._fixes: list[Fix] = []
        self._standing: _Standing | None = None
        self.cut_short = 0

    def find_fix(self, finding: Finding) -> Fix | None:
        """The first that proves the access. One that the finding points at need only end the report."""
        unproved: tuple[Fix, _Standing] | None = None
        for candidate in islice(self._untried(finding), self._allowance.per_finding):
            if not self._spend(candidate.fix):
                self.cut_short += 1
                break
            before = self._standing = self._standing or _Standing(self._rechecker.original())
            after = self._try(candidate.fix)
            if after is None or not after.is_no_worse_than(before) or after.still_reports(finding):
                continue
            if after.proves(_line(finding.location), before):
                return self._keep(candidate.fix, after)
            if candidate.pointed_at and not unproved:
                unproved = candidate.fix, after
        return self._keep(*unproved) if unproved else None

    def has_mended(self, finding: Finding) -> bool:
        return (
            finding.kind == "bounds"
            and self._standing is not None
            and not self._standing.still_reports(finding)
        )

    def _untried(self, finding: Finding) -> Iterator[Candidate]:
        changed = {_line(fix.location) for fix in self._fixes}
        for each in candidates(finding, self._tokens_of):
            if _line(each.fix.location) not in changed and (
                each.pointed_at or not self._allowance.only_pointed_at
            ):
                yield each

    def _read(self, file: str) -> Tokens | None:
        path = real_path(Path(file))
        ours = self._rechecker.units and not self._folders.isdisjoint(path.parents) and is_file(path)
        return Tokens(read_bytes(path)) if ours and not self._config.excludes(path) else None

    def _spend(self, fix: Fix) -> bool:
        size = self._rechecker.size(real_path(Path(fix.location.file)))
        if self._trials_left < 1 or self._bitcode_left < size:
            return False
        self._trials_left -= 1
        self._bitcode_left -= size
        return True

    def _try(self, fix: Fix) -> _Standing | None:
        """None if the guess does not compile."""
        contents = {real_path(Path(file)): data for file, data in fixed_files([*self._fixes, fix]).items()}
        try:
            return _Standing(self._rechecker.report(contents))
        except InputError:
            return None

    def _keep(self, fix: Fix, standing: _Standing) -> Fix:
        self._fixes.append(fix)
        self._standing = standing
        return fix


class _Standing:
    """A report by lines, since a fix moves columns but no line."""

    def __init__(self, report: Report) -> None:
        self._failures = len(report.failures)
        self._findings = Counter((_line(each.location), each.kind) for each in report.findings)
        self._at_least = Counter(
            (_line(access.location), verdict)
            for access in report.accesses
            for verdict in Verdict
            if 0 < severity(verdict) <= severity(access.verdict)
        )

    def is_no_worse_than(self, other: _Standing) -> bool:
        # A bounds finding may be new only because the one that stood for it has gone.
        new = [kind for _, kind in self._findings - other._findings if kind != "bounds"]
        return not new and self._at_least <= other._at_least and self._failures <= other._failures

    def still_reports(self, finding: Finding) -> bool:
        line = _line(finding.location)
        return bool(self._findings[line, finding.kind] or self._at_least[line, Verdict.WARNING])

    def proves(self, line: _Line, before: _Standing) -> bool:
        undecided = before._at_least[line, Verdict.UNDECIDED] - before._at_least[line, Verdict.WARNING]
        return self._at_least[line, Verdict.UNDECIDED] <= undecided


def _line(at: Location) -> _Line:
    return at.file, at.line


def _with_fix(finding: Finding, fix: Fix, mended: list[Finding]) -> Finding:
    """The advice goes on the note that is about the wrong code, or else first."""
    notes, at = list(finding.trace), fix.location
    for number, note in enumerate(notes):
        inside = _line(note.location) == _line(at) and 0 < note.location.column - at.column < len(fix.old)
        if inside and note.message.startswith("this check"):
            notes[number] = replace(note, message=f"{note.message}; it should be '{fix.new}'")
            break
    else:
        notes.insert(0, Note(at, f"'{fix.old}' should be '{fix.new}'"))
    notes += [Note(each.location, AGAIN) for each in mended]
    level = max((each.level for each in (finding, *mended)), key=severity)
    return replace(finding, level=level, trace=tuple(dict.fromkeys(notes)), fix=fix)
