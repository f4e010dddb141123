"""The checked fixes as a unified diff, for `patch -p1` or `git apply`. Without fixes it is empty."""

from __future__ import annotations

import os
from collections.abc import Iterator
from difflib import diff_bytes, unified_diff
from io import BytesIO
from pathlib import Path

from boundscheck.files import read_bytes, real_path
from boundscheck.report.fixes import fixed_files
from boundscheck.report.model import Report
from boundscheck.report.terminal import printable
from boundscheck.report.text import position


def render(report: Report, everything: bool = False) -> str:
    """Files are named from the working directory, or from the nearest folder above it that holds them all."""
    fixed = fixed_files(finding.fix for finding in report.findings if finding.fix)
    paths = {file: real_path(Path(file)) for file in sorted(fixed)}
    top = Path(os.path.commonpath([Path.cwd(), *paths.values()]))
    head = [f"Mends {position(each.location)}: {each.message}" for each in report.findings if each.fix]
    head += [f"Apply it in {os.path.relpath(top)}"] if top != Path.cwd() else []
    diffs = (
        line
        for file, path in paths.items()
        for line in _diff(path.relative_to(top), read_bytes(path), fixed[file])
    )
    return "".join(f"# {printable(line)}\n" for line in head) + b"".join(diffs).decode(
        errors="surrogateescape"
    )


def _diff(name: Path, old: bytes, new: bytes) -> Iterator[bytes]:
    # A tab tells `patch` where a name with spaces ends.
    before, after = (os.fsencode(f"{side}/{name.as_posix()}" + "\t" * (" " in str(name))) for side in "ab")
    for line in diff_bytes(unified_diff, BytesIO(old).readlines(), BytesIO(new).readlines(), before, after):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
