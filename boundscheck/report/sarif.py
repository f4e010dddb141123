"""The report as SARIF 2.1.0, for code scanning services and editors.

Files are named from the project's root. Suppressed findings are left out, since not every reader hides them.
"""

from __future__ import annotations

import os
from json import dumps
from pathlib import Path
from urllib.parse import quote

from boundscheck.files import is_file, read_bytes
from boundscheck.project.fingerprints import fingerprints, project_name
from boundscheck.report.kinds import LOST_PROOF, RULES
from boundscheck.report.line_hashes import line_hash
from boundscheck.report.model import Changes, Report
from boundscheck.report.sources import Sources
from boundscheck.report.terminal import printable
from boundscheck.report.text import describe, remarks_on_changes
from boundscheck.version import __version__
from passes.findings import Access, Finding, Fix, Note, Verdict
from passes.ir.source import Location

SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_ROOT = "SRCROOT"
Json = dict[str, object]


def render(report: Report, everything: bool = False) -> str:
    """With `everything`, the undecided accesses are results of the kind "open"."""
    writer = _Writer(report.root)
    results = list(map(writer.result, report.findings, fingerprints(report.findings, report.root)))
    changes, remarks = report.changes or Changes(), remarks_on_changes(report)
    results += [writer.lost_proof(each, remarks[each]) for each in changes.lost_proofs]
    undecided = (
        (each for each in report.accesses if each.verdict is Verdict.UNDECIDED)
        if everything
        else changes.undecided
    )
    results += [writer.open_result(each) for each in undecided if each not in changes.lost_proofs]
    notices = ("error", report.unchecked), ("warning", report.failures), ("note", report.notes)
    run = {
        "tool": {"driver": {"name": "boundscheck", "version": __version__, "rules": list(map(_rule, RULES))}},
        "invocations": [
            {
                "executionSuccessful": not report.unchecked,
                "toolExecutionNotifications": [
                    {"level": level, "message": _message(text)} for level, texts in notices for text in texts
                ],
            }
        ],
        "originalUriBaseIds": {_ROOT: {"uri": report.root.as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return dumps({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(name: str) -> Json:
    kind = RULES[name]
    tags = ["security", f"external/cwe/cwe-{kind.weakness}"] if kind.weakness else []
    return {
        "id": name,
        "name": name.title().replace("-", ""),
        "shortDescription": _message(kind.description),
        "fullDescription": _message(kind.meaning),
        "help": {**_message(kind.remedy), "markdown": kind.remedy},
        "defaultConfiguration": {"level": "note" if name == LOST_PROOF else "warning"},
        "properties": {"tags": tags},
    }


def _message(text: str) -> Json:
    """`[text](target)` would be a link, as in `handlers[i](x)`; any other bracket reads better as it is.

    A brace would start a placeholder, and is doubled.
    """
    text = "\n".join(map(printable, text.split("\n"))).replace("{", "{{").replace("}", "}}")
    return {"text": text.replace("[", "\\[").replace("]", "\\]") if "](" in text else text}


def _line_hash(at: Location) -> Json:
    found = (
        line_hash(read_bytes(Path(at.file)), at.line)
        if is_file(at.file) and os.access(at.file, os.R_OK)
        else None
    )
    return {"primaryLocationLineHash": found} if found else {}


class _Writer:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._sources = Sources()

    def result(self, finding: Finding, fingerprint: str) -> Json:
        text = f"{finding.message}: {finding.label}" if finding.label else finding.message
        result: Json = {
            "ruleId": finding.kind,
            "level": finding.level,
            "message": _message(text),
            "locations": [self._location(finding.location)],
            "partialFingerprints": {"boundscheck/v1": fingerprint, **_line_hash(finding.location)},
        }
        if finding.fix:
            result["fixes"] = [self._fix(finding.fix)]
        if finding.trace:
            result["relatedLocations"] = [
                {"id": number, **self._step(note)} for number, note in enumerate(finding.trace)
            ]
            result["codeFlows"] = [{"threadFlows": self._flows(finding, text)}]
        return result

    def _flows(self, finding: Finding, text: str) -> list[Json]:
        if not finding.trace[0].thread:
            # A trace leads away from the access, and a flow leads up to it.
            steps = [*reversed(finding.trace), Note(finding.location, text)]
            return [{"locations": [{"location": self._step(note)} for note in steps]}]
        # An interleaving is in the order of the run already, and ends with the access.
        threads: dict[str, list[Json]] = {}
        for order, note in enumerate(finding.trace, 1):
            threads.setdefault(note.thread, []).append(
                {"executionOrder": order, "location": self._step(note)}
            )
        return [{"id": name, "message": _message(name), "locations": own} for name, own in threads.items()]

    def open_result(self, access: Access) -> Json:
        return {
            "ruleId": "bounds",
            "kind": "open",
            "level": "none",
            "message": _message(describe(access)),
            "locations": [self._location(access.location)],
            "partialFingerprints": _line_hash(access.location),
        }

    def lost_proof(self, access: Access, remark: str) -> Json:
        told = {
            "ruleId": LOST_PROOF,
            "kind": "fail",
            "level": "note",
            "message": _message(describe(access) + remark),
        }
        return self.open_result(access) | told

    def _fix(self, fix: Fix) -> Json:
        start = self._sources.characters_before(fix.location) + 1
        region = {"startLine": fix.location.line, "startColumn": start, "endColumn": start + len(fix.old)}
        replacement = {"deletedRegion": region, "insertedContent": {"text": fix.new}}
        return {
            "description": _message(f"Change '{fix.old}' to '{fix.new}'"),
            "artifactChanges": [
                {"artifactLocation": self._artifact(fix.location.file), "replacements": [replacement]}
            ],
        }

    def _step(self, note: Note) -> Json:
        return {**self._location(note.location), "message": _message(note.text)}

    def _location(self, at: Location) -> Json:
        physical: Json = {"artifactLocation": self._artifact(at.file or "unknown")}
        if at.line:
            physical["region"] = self._region(at)
        location: Json = {"physicalLocation": physical}
        if at.function:
            location["logicalLocations"] = [{"name": at.function, "kind": "function"}]
        return location

    def _artifact(self, file: str) -> Json:
        name = project_name(file, self._root)
        if Path(name).is_absolute():
            return {"uri": Path(name).as_uri()}
        return {"uri": quote(name, errors="surrogateescape"), "uriBaseId": _ROOT}

    def _region(self, at: Location) -> Json:
        if span := self._sources.span(at):
            return {"startLine": at.line, "startColumn": span.start + 1, "endColumn": max(span[1:]) + 1}
        return {"startLine": at.line, **({"startColumn": at.column} if at.column else {})}
