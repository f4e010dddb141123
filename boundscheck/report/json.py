"""The report as JSON, one finding or access a line. Fields may be added without a new schema number."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from json import dumps

from boundscheck.report.model import Report
from passes.findings import Access, Finding, Note
from passes.ir.source import Location

SCHEMA = 1


def render(report: Report, everything: bool = False) -> str:
    """With `everything`, every access is listed with its verdict."""
    members = {"schema": str(SCHEMA), "findings": _array(dumps(_finding(each)) for each in report.findings)}
    if everything:
        members["accesses"] = _array(map(_AccessWriter(), report.accesses))
    if report.changes:
        members["changed_undecided"] = _array(map(_AccessWriter(), report.changes.undecided))
        members["lost_proofs"] = _array(map(_AccessWriter(), report.changes.lost_proofs))
    members["suppressed"] = _array(
        dumps({**_finding(each.finding), "by": each.by, "reason": each.reason}) for each in report.suppressed
    )
    members["failures"] = dumps(report.failures)
    members["unchecked"] = dumps(report.unchecked)
    members["unmodelled"] = dumps(report.unmodelled)
    members["notes"] = dumps(report.notes)
    members["summary"] = dumps({**asdict(report.summary), **report.counts})
    return "{" + ",\n ".join(f'"{name}": {value}' for name, value in members.items()) + "}\n"


def _array(items: Iterable[str]) -> str:
    body = ",\n  ".join(items)
    return f"[\n  {body}]" if body else "[]"


def _finding(finding: Finding) -> dict[str, object]:
    fields: dict[str, object] = {
        "kind": finding.kind,
        "level": finding.level,
        **_location(finding.location),
        "message": finding.message,
        "label": finding.label,
        "trace": list(map(_note, finding.trace)),
    }
    if finding.overrun:
        fields["overrun"] = asdict(finding.overrun)
    if finding.fix:
        fields["fix"] = {**_location(finding.fix.location), "old": finding.fix.old, "new": finding.fix.new}
    if finding.shape:
        fields["shape"] = asdict(finding.shape)
    return fields


def _note(note: Note) -> dict[str, object]:
    thread = {"thread": note.thread} if note.thread else {}
    return {**_location(note.location), "message": note.message, **thread}


def _location(at: Location) -> dict[str, object]:
    return {"file": at.file, "line": at.line, "column": at.column, "function": at.function}


class _AccessWriter(dict[str, str]):
    """There are tens of thousands of accesses and few names, so each name is quoted once."""

    def __missing__(self, name: str) -> str:
        self[name] = dumps(name)
        return self[name]

    def __call__(self, access: Access) -> str:
        at = access.location
        reason = f', "reason": {self[access.reason]}' if access.reason else ""
        return (
            f'{{"file": {self[at.file]}, "line": {at.line}, "column": {at.column}, '
            f'"function": {self[at.function]}, "writes": {"true" if access.writes else "false"}, '
            f'"indexed": {"true" if access.indexed else "false"}, "verdict": {self[access.verdict]}{reason}}}'
        )
