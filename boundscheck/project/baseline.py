"""The findings that a project has accepted for now, so that only new ones are reported."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from boundscheck.errors import InputError
from boundscheck.files import display_path, is_file, read_json, write_atomically
from boundscheck.project.fingerprints import fingerprints, project_name
from boundscheck.report.kinds import KINDS
from boundscheck.report.model import Report, Suppressed

VERSION = 1
DEFAULT_NAME = "boundscheck-baseline.json"


class Entry(NamedTuple):
    """Only the fingerprint is matched; the rest is for whoever reviews the file."""

    file: str
    function: str
    kind: str
    fingerprint: str
    message: str


def read_baseline(path: Path) -> list[Entry]:
    name = display_path(path)
    if not path.exists():
        raise InputError(f"{name}: there is no such baseline; make it with --write-baseline")
    document = read_json(path)
    if not (
        isinstance(document, dict) and "version" in document and isinstance(document.get("accepted"), list)
    ):
        raise InputError(f"{name}: not a baseline: it needs 'version' and a list 'accepted'")
    if document["version"] != VERSION:
        raise InputError(f"{name}: version {document['version']!r} is not supported, only {VERSION}")
    entries = []
    for number, item in enumerate(document["accepted"], 1):
        if not (isinstance(item, dict) and isinstance(item.get("fingerprint"), str)):
            raise InputError(f"{name}: entry {number} has no 'fingerprint'")
        entries.append(Entry(*(str(item.get(key, "")) for key in Entry._fields)))
    return entries


def apply_baseline(report: Report, entries: Iterable[Entry]) -> Report:
    accepted = {entry.fingerprint for entry in entries}
    named = list(zip(report.findings, fingerprints(report.findings, report.root), strict=True))
    known = [Suppressed(finding, "baseline") for finding, name in named if name in accepted]
    new = tuple(finding for finding, name in named if name not in accepted)
    return replace(report, findings=new, suppressed=(*report.suppressed, *known))


def updated_baseline(earlier: Iterable[Entry], report: Report, checks: Collection[str]) -> list[Entry]:
    """The report's findings, and the earlier entries for files and checks that this run did not look at."""
    root = report.root
    looked_at = {project_name(file, root) for file in report.files}

    def out_of_sight(entry: Entry) -> bool:
        other_check = entry.kind in KINDS and KINDS[entry.kind].check not in (*checks, None)
        return is_file(root / entry.file) and (other_check or entry.file not in looked_at)

    entries = {entry.fingerprint: entry for entry in earlier if out_of_sight(entry)}
    for finding, name in zip(report.findings, fingerprints(report.findings, root), strict=True):
        at = finding.location
        entries[name] = Entry(project_name(at.file, root), at.function, finding.kind, name, finding.message)
    return sorted(entries.values())


def write_baseline(path: Path, entries: Iterable[Entry]) -> None:
    document = {"version": VERSION, "accepted": [entry._asdict() for entry in entries]}
    write_atomically(path, json.dumps(document, indent=1) + "\n")
