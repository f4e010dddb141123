"""Names for findings that stay the same when lines move, or are indented or commented anew."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from boundscheck.files import is_file, real_path
from boundscheck.project.comments import without_comments
from boundscheck.report.sources import Sources
from passes.findings import Finding


def fingerprints(findings: Iterable[Finding], root: Path) -> list[str]:
    """From the kind, the file, the function and the code of the line. Look-alikes are numbered."""
    sources = Sources()
    code: dict[str, list[str]] = {}
    seen: Counter[str] = Counter()
    result = []
    for finding in findings:
        at = finding.location
        if at.file not in code:
            code[at.file] = without_comments("\n".join(sources.lines(at.file))).split("\n")
        line = code[at.file][at.line - 1] if 0 < at.line <= len(code[at.file]) else ""
        text = "".join(line.split()) or re.sub(r"\d+", "", finding.message)
        identity = ascii((finding.kind, project_name(at.file, root), at.function, text))
        digest = hashlib.sha256(identity.encode()).hexdigest()[:20]
        seen[digest] += 1
        result.append(f"{digest}:{seen[digest]}")
    return result


def project_name(file: str, root: Path) -> str:
    """The file's name in every checkout of the project, wherever that lies."""
    if not is_file(file):
        return file
    path = real_path(Path(file))
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()
