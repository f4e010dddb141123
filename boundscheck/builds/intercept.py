"""Runs a build so that it says how it compiles.

Stand-ins for the compilers come first in PATH, which also catches a Makefile that sets `CC = gcc`.
CMake calls its compiler by an absolute path, so it is asked for its compile database instead.
"""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from boundscheck.builds import wrapper
from boundscheck.builds.database import DATABASE
from boundscheck.builds.invocation import COMPILER_NAME, LAUNCHERS, WRAPPER
from boundscheck.builds.records import FOLDER, FOLDER_VARIABLE, record_files
from boundscheck.errors import BoundscheckError, UsageError
from boundscheck.files import is_file, make_scratch_folder, write_atomically

_EXPORT = "CMAKE_EXPORT_COMPILE_COMMANDS"


def run_build(command: Sequence[str]) -> Path:
    """Run it, and give the place that describes what it compiled."""
    folder = Path.cwd() / FOLDER
    environment = {**os.environ, _EXPORT: "ON"}
    # CMake would keep a stand-in's path in its cache for good.
    if Path(command[0]).name != "cmake" and _cmake_tree(command) is None:
        environment |= _intercepting(folder)
    _run(command, environment)
    if tree := _cmake_tree(command):
        if not is_file(tree / DATABASE):
            _run(["cmake", f"-D{_EXPORT}=ON", str(tree)], environment)
        return tree
    if not record_files(folder):
        raise BoundscheckError(
            "the build compiled nothing that could be seen; clean it first, and if it names its compiler "
            f"by a path, build with CC='{WRAPPER} /path/to/compiler'"
        )
    return folder


def _run(command: Sequence[str], environment: dict[str, str]) -> None:
    """Standard output is kept for the report. Open files are passed on, for the jobs of a calling make."""
    try:
        status = subprocess.call(command, env=environment, stdout=2, close_fds=False)
    except OSError as error:
        raise UsageError(f"cannot run {command[0]}: {error.strerror}") from None
    if status:
        raise BoundscheckError(f"the build failed: '{shlex.join(command)}' ended with status {status}")


def _cmake_tree(command: Sequence[str]) -> Path | None:
    """The CMake build folder that the command names, or else runs in."""
    named = [word.removeprefix("-B").removeprefix("-C").removeprefix("--directory=") for word in command[1:]]
    return next((Path(name) for name in (*named, ".") if is_file(Path(name, "CMakeCache.txt"))), None)


def _intercepting(folder: Path) -> dict[str, str]:
    """Write the stand-ins, and give the environment that leads to them."""
    shims = folder / wrapper.SHIMS
    make_scratch_folder(folder)
    make_scratch_folder(shims)
    compilers = _compilers_on_path(shims)
    run_wrapper = f"{shlex.quote(sys.executable)} -P -m {wrapper.__name__}"
    for name in {*compilers, WRAPPER}:
        real = shlex.quote(compilers[name]) if name in compilers else ""
        script = f'#!/bin/sh\n{FOLDER_VARIABLE}={shlex.quote(str(folder))} exec {run_wrapper} {real} "$@"\n'
        write_atomically(shims / name, script)
        (shims / name).chmod(0o755)
    changes = {"PATH": os.pathsep.join([str(shims), *os.get_exec_path()]), FOLDER_VARIABLE: str(folder)}
    chosen = os.environ.get("CC", "")
    if os.sep in chosen.partition(" ")[0] and WRAPPER not in chosen:
        changes |= {"CC": WRAPPER, wrapper.COMPILER_VARIABLE: chosen}
    return changes


def _compilers_on_path(shims: Path) -> dict[str, str]:
    folders = [folder for folder in os.get_exec_path() if Path(folder) != shims]
    names = set(LAUNCHERS)
    for folder in folders:
        with suppress(OSError):  # PATH may well name folders that are not there.
            names.update(
                entry.name for entry in Path(folder).iterdir() if COMPILER_NAME.fullmatch(entry.name)
            )
    found = {name: shutil.which(name, path=os.pathsep.join(folders)) for name in names - {WRAPPER}}
    return {name: str(Path(path).absolute()) for name, path in found.items() if path}
