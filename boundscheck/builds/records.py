"""What `boundscheck-cc` leaves behind: one small file for each result of the compiler.

A record is an entry of a compile database with a version. Writers never share a file, so a parallel
build needs no lock, and a rebuild replaces the records of just what it rebuilt.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from boundscheck.builds.invocation import end_of_options, expand_response_files, parse_invocation
from boundscheck.files import is_file, make_scratch_folder, write_atomically

VERSION = 1
FOLDER = ".boundscheck"
FOLDER_VARIABLE = "BOUNDSCHECK_RECORD_DIR"
_RECORDS = "commands"
_INCLUDE_VARIABLES = {"CPATH": "-I", "C_INCLUDE_PATH": "-isystem"}
# The trial programs of configure, CMake and Meson.
_PROBE = re.compile(
    r"/conftest\.\w+$|/CMakeFiles/(CMakeTmp|CMakeScratch|\d[^/]*/CompilerId\w*)/|/meson-private/"
)


def record(words: Sequence[str], directory: Path, folder: Path) -> None:
    """Note a compiler's command line in `folder`, if it compiles or links files of the project."""
    words = expand_response_files(words, directory)
    invocation = parse_invocation(words)
    files = [directory / each.file for each in invocation.inputs if is_file(directory / each.file)]
    results = [directory / invocation.output] if invocation.output else files
    if not (files and invocation.makes_code) or results[0] == Path(os.devnull):
        return
    if any(_PROBE.search(path.as_posix()) for path in (*files, *results)):
        return
    for variable, flag in _INCLUDE_VARIABLES.items():
        for path in filter(None, os.environ.get(variable, "").split(os.pathsep)):
            end = end_of_options(words)
            words[end:end] = flag, path
    name = hashlib.sha256(os.fsencode("\0".join(map(str, (directory, *results))))).hexdigest()[:24]
    entry = {"version": VERSION, "directory": str(directory), "arguments": words}
    make_scratch_folder(folder)
    (folder / _RECORDS).mkdir(exist_ok=True)
    write_atomically(folder / _RECORDS / f"{name}.json", json.dumps(entry) + "\n")


def record_files(top: Path) -> list[Path]:
    """The records in or below a folder. Of two for the same result, the later build's counts."""
    found = list(top.glob(f"{_RECORDS}/*.json")) if top.name == FOLDER else []
    for folder, subfolders, _ in os.walk(top):
        if FOLDER in subfolders:
            found += Path(folder, FOLDER, _RECORDS).glob("*.json")
        subfolders[:] = [name for name in subfolders if name not in (FOLDER, ".git")]
    latest = {path.name: path for path in sorted(found, key=lambda path: (path.stat().st_mtime_ns, path))}
    return [latest[name] for name in sorted(latest)]
