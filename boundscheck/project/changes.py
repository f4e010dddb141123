"""What a change has left unproved: holds a run's verdicts against those of the same files in an earlier commit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from boundscheck.errors import InputError
from boundscheck.files import display_path, is_file, read_bytes, real_path
from boundscheck.project import git
from boundscheck.project.selection import INCLUDED_SUFFIXES
from boundscheck.rechecking import Rechecker
from boundscheck.report.model import Changes, Report
from boundscheck.report.sources import Sources
from passes.findings import Access, Verdict

_PROVED = (Verdict.SAFE, Verdict.ASSUMED)


class _Stretch(NamedTuple):
    """One line that has stayed, or a run of lines that has changed."""

    first_line: int
    """As the file is now."""
    changed: bool


class _Version:
    """One side of the comparison. A file that is not listed is the same on both."""

    def __init__(self, contents: dict[str, bytes]) -> None:
        self.stretches: dict[tuple[str, int], _Stretch] = {}
        self._sources = Sources(contents)

    def stretch(self, access: Access) -> _Stretch:
        at = access.location
        return self.stretches.get((at.file, at.line), _Stretch(at.line, False))

    def grouped(self, accesses: Iterable[Access]) -> dict[object, list[Access]]:
        groups: dict[object, list[Access]] = defaultdict(list)
        for each in accesses:
            groups[each.location.file, self.stretch(each), each.location.function, each.writes].append(each)
        return groups

    def spelling(self, access: Access) -> str:
        span = self._sources.span(access.location)
        return "".join(span.text[span.start : span.end].split()) if span else ""


def with_changes(report: Report, rechecker: Rechecker, base: str) -> Report:
    """`base` is a commit, or git's empty tree."""
    undecided = [each for each in report.accesses if each.verdict is Verdict.UNDECIDED]
    if not undecided:
        return replace(report, changes=Changes())
    sources = {unit.path for unit in rechecker.units}
    changed = (each for each in git.changed_from(base) if each in sources or each.suffix in INCLUDED_SUFFIXES)
    earlier = {file: git.content_in(base, file) for file in changed if is_file(file)}
    old, new = _versions({file: data or b"" for file, data in earlier.items()})
    kept = {file: data for file, data in earlier.items() if data is not None}
    lost: list[Access] = []
    try:
        if kept:
            before = rechecker.report(kept, without=earlier.keys() - kept.keys())
            lost = _lost_proofs(old.grouped(before.accesses), new.grouped(report.accesses), old, new)
    except InputError as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        report = replace(
            report, notes=(*report.notes, f"cannot tell which proofs were lost: before the change, {cause}")
        )
    others = (each for each in undecided if new.stretch(each).changed and each not in lost)
    return replace(report, changes=Changes(tuple(dict.fromkeys(others)), tuple(dict.fromkeys(lost))))


def _versions(earlier: dict[Path, bytes]) -> tuple[_Version, _Version]:
    named = {display_path(real_path(file)): data for file, data in earlier.items()}
    old, new = _Version(named), _Version({})
    for file, data in named.items():
        # Indenting a line, or saving it with other line ends, is no change.
        before, now = (
            [b"".join(line.split()) for line in each.splitlines()] for each in (data, read_bytes(Path(file)))
        )
        for kind, *ends in SequenceMatcher(None, before, now, autojunk=False).get_opcodes():
            for version, lines in (old, range(*ends[:2])), (new, range(*ends[2:])):
                for step, line in enumerate(lines):
                    stayed = kind == "equal"
                    version.stretches[file, line + 1] = _Stretch(ends[2] + 1 + step * stayed, not stayed)
    return old, new


def _lost_proofs(
    before: dict[object, list[Access]], now: dict[object, list[Access]], old: _Version, new: _Version
) -> list[Access]:
    """Within a stretch, an undecided access has lost its proof if one proof fewer is there than was."""
    lost: list[Access] = []
    for key, accesses in now.items():
        earlier = before.get(key, [])
        gone = sum(each.verdict in _PROVED for each in earlier) - sum(
            each.verdict in _PROVED for each in accesses
        )
        unproved = Counter(old.spelling(each) for each in earlier if each.verdict not in _PROVED)
        proved = Counter(old.spelling(each) for each in earlier if each.verdict in _PROVED)
        proved -= Counter(new.spelling(each) for each in accesses if each.verdict in _PROVED)
        rewritten = []
        for access in (each for each in accesses if each.verdict is Verdict.UNDECIDED):
            spelling = new.spelling(access)
            if unproved[spelling]:
                unproved[spelling] -= 1
            elif proved[spelling]:
                proved[spelling] -= 1
                gone -= 1
                lost.append(access)
            else:
                rewritten.append(access)
        lost += rewritten[unproved.total() :][: max(gone, 0)]
    return sorted(lost, key=lambda each: each.location)
