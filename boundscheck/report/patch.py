"""The checked fixes as a unified diff, for `patch -p1` or `git apply`. Without fixes it is empty."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from difflib import diff_bytes, unified_diff
from io import BytesIO
from pathlib import Path

from boundscheck.files import read_bytes, real_path
from boundscheck.report.fixes import fixed_files
from boundscheck.report.model import Report
from boundscheck.report.terminal import printable
from boundscheck.report.text import position


def render(report: Report, everything: bool = False) -> str:
    fixed = fixed_files(finding.fix for finding in report.findings if finding.fix)
    head = [f"Mends {position(each.location)}: {each.message}" for each in report.findings if each.fix]
    return as_patch({real_path(Path(file)): fixed[file] for file in sorted(fixed)}, head)


def as_patch(contents: Mapping[Path, bytes], comments: Sequence[str]) -> str:
    """Files are named from the working directory, or from the nearest folder above it that holds them all."""
    top = Path(os.path.commonpath([Path.cwd(), *contents]))
    head = [*comments, *[f"Apply it in {os.path.relpath(top)}"] * (top != Path.cwd())]
    diffs = (
        line for path, new in contents.items() for line in _diff(path.relative_to(top), read_bytes(path), new)
    )
    return "".join(f"# {printable(line)}\n" for line in head) + b"".join(diffs).decode(
        errors="surrogateescape"
    )


def print_patch(patch: str) -> None:
    """In the source's own bytes, whatever the terminal's encoding."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(patch.encode(errors="surrogateescape"))
    else:
        sys.stdout.write(patch)


def _diff(name: Path, old: bytes, new: bytes) -> Iterator[bytes]:
    # A tab tells `patch` where a name with spaces ends.
    before, after = (os.fsencode(f"{side}/{name.as_posix()}" + "\t" * (" " in str(name))) for side in "ab")
    for line in diff_bytes(unified_diff, BytesIO(old).readlines(), BytesIO(new).readlines(), before, after):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
