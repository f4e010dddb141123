"""What the user's files would hold with fixes applied. Nothing here writes them."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from boundscheck.errors import InputError
from boundscheck.files import read_bytes
from passes.findings import Fix


def fixed_files(fixes: Iterable[Fix]) -> dict[str, bytes]:
    """At most one fix is on each line."""
    files: dict[str, list[bytes]] = {}
    for fix in fixes:
        at = fix.location
        if at.file not in files:
            files[at.file] = read_bytes(Path(at.file)).splitlines(keepends=True)
        line = b"".join(files[at.file][at.line - 1 : at.line])
        before, rest = line[: at.column - 1], line[at.column - 1 :]
        if not rest.startswith(fix.old.encode()):
            raise InputError(f"{at.file}: the file has changed while it was being checked")
        files[at.file][at.line - 1] = before + fix.new.encode() + rest[len(fix.old) :]
    return {file: b"".join(lines) for file, lines in files.items()}
