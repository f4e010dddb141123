"""Asks a project's cross compiler for its header folders and its macros, so that clang reads C as it does.

A compile database may name any program, with any flags. So a compiler is run only if it is named and laid out as
an installed GCC is and lies outside the project, in an empty folder, and with no flag that could name a file.
"""

from __future__ import annotations

import os
import platform
import re
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec

from boundscheck.cache import Cache, digest, file_stamp, product_digest
from boundscheck.files import is_file, is_folder, real_path
from boundscheck.frontend.unit import Unit

SECONDS_TO_ANSWER = 30
_GCC_NAME = re.compile(r"(?P<target>\w[\w.-]*)-(?:g?cc|g\+\+)(?:-[\d.]+)?(?:\.exe)?")
_HARMLESS = re.compile(
    r"""-m[\w=.+-]+ | -std=\w+ | -ansi | -nostdinc | --?specs=(nano|picolibc)\.specs
    | -f(no-)?(freestanding|hosted|short-enums|short-wchar|(un)?signed-char)""",
    re.VERBOSE,
)
_OWN_HEADERS = ("--sysroot", "-isysroot", "-nostdlibinc")
_PROJECT_MARKS = (".git", "boundscheck.toml")
_SEARCH_LIST = re.compile(
    r"^#include <\.\.\.> search starts here:\n(.*?)^End of search list", re.MULTILINE | re.DOTALL
)
_MACRO = re.compile(r"^#define (\w+)(\([^)]*\))? ?(.*)$", re.MULTILINE)
_VERSION_MACROS = ("__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__")
# These describe the compiler and not the target, or promise types and built-in functions that clang lacks.
_CLANG_DECIDES = re.compile(
    r"""__(GNUC|GXX|GCC|VERSION|STDC|STRICT_ANSI|has_|BUILTIN_|OPTIMIZE|NO_INLINE|ATOMIC|PRAGMA|USING_|HAVE_|SSP
        |SIZEOF|WCHAR|CHAR\d*_|ORDER_|BYTE_ORDER|BIGGEST|FINITE|FP_FAST|B?FLT|L?DBL|DEC|BITINT|(?i:pic|pie)|MEMX|FLASH\d)
    | __(U?(S|L|LL)?(FRACT|ACCUM)|U?[QHSDT][QA])_ | _FORTIFY | _STDC_PREDEF""",
    re.VERBOSE,
)


class Answer(msgspec.Struct):
    folders: list[str]
    macros: list[tuple[str, str, str]]
    """Name, parameters and value."""


class Advice(NamedTuple):
    flags: tuple[str, ...] = ()
    """For clang, to go before the unit's own."""
    headers: tuple[str, ...] = ()
    """To go after them. Empty if clang is to find the C library's headers as it would by itself."""
    trouble: str = ""
    """Why the compiler was not asked, and the remedy."""


class Toolchains:
    """Safe to share between threads."""

    def __init__(self, cache: Cache | None = None) -> None:
        self._cache = cache
        self._lock = threading.Lock()
        self._answers: dict[tuple[str, ...], Answer | None] = {}
        self._found: dict[tuple[str, Path | None, Path], Path | None] = {}

    def advice(self, unit: Unit) -> Advice:
        name = Path(unit.compiler[0]).name if unit.compiler else ""
        named = _GCC_NAME.fullmatch(name)
        if named is None or f"--target={named['target']}" not in unit.flags or _is_host(named["target"]):
            return Advice()
        with self._lock:
            place = unit.compiler[0], unit.directory, unit.path.parent
            if place not in self._found:
                self._found[place] = _installed(unit)
            program = self._found[place]
            flags = list(filter(_HARMLESS.fullmatch, (*unit.compiler[1:], *unit.flags)))
            # It may know a chip only through a device pack, which it is not shown.
            answer = program and (self._answer(program, flags) or self._answer(program, []))
        if answer:
            return _advice(answer, unit, bare_metal="linux" not in named["target"])
        cause = "gave no answer" if program else "is not installed outside the project"
        return Advice(
            trouble=f"{name} {cause}, so its headers and types are not known; install it and put it on PATH, "
            "or name its header folders after '--', with -isystem"
        )

    def _answer(self, program: Path, flags: Sequence[str]) -> Answer | None:
        question = (str(program), *flags)
        if question not in self._answers:
            key = digest("toolchain", product_digest(), file_stamp(str(program)), *question)
            kept = self._cache and self._cache.get(key)
            answer = msgspec.msgpack.decode(kept, type=Answer) if kept else _ask(question)
            # Without its C library it lists fewer folders, and that may be installed at any time.
            if (
                self._cache
                and answer
                and not kept
                and any(is_file(Path(each, "stdio.h")) for each in answer.folders)
            ):
                self._cache.put(key, msgspec.msgpack.encode(answer))
            self._answers[question] = answer
        return self._answers[question]


def _is_host(target: str) -> bool:
    return "linux" in target and target.partition("-")[0] == platform.machine()


def _installed(unit: Unit) -> Path | None:
    """The compiler at the path that the build gives, or else its namesake on PATH."""
    given = Path(unit.compiler[0])
    project = list(_project_folders(unit))
    for candidate in (given, *(Path(folder, given.name) for folder in os.get_exec_path())):
        if not candidate.is_absolute() or not is_file(candidate):
            continue
        program = real_path(candidate)
        inside = any(
            path.is_relative_to(folder)
            for path in (program, real_path(candidate.parent))
            for folder in project
        )
        laid_out = any(
            is_folder(program.parent.parent / each) for each in ("lib/gcc", "lib/gcc-cross", "libexec/gcc")
        )
        if _GCC_NAME.fullmatch(program.name) and laid_out and not inside and os.access(program, os.X_OK):
            return program
    return None


def _project_folders(unit: Unit) -> Iterator[Path]:
    """Each that may hold files of the project. The top of the disk and the home folder hold everything."""
    directory = real_path(unit.directory or Path())
    shared = [each for each in directory.parents if unit.path.is_relative_to(each)][:1]
    for start in (real_path(Path()), directory, unit.path.parent):
        marked = [
            each for each in start.parents if any(os.path.lexists(each / mark) for mark in _PROJECT_MARKS)
        ]
        for folder in (start, *marked, *(() if unit.path.is_relative_to(directory) else shared)):
            if folder.parent != folder and folder != real_path(Path(os.path.expanduser("~"))):  # noqa: PTH111
                yield folder


def _ask(command: Sequence[str]) -> Answer | None:
    environment = {"LC_ALL": "C"} | {name: os.environ[name] for name in ("SYSTEMROOT",) if name in os.environ}
    with tempfile.TemporaryDirectory() as empty:
        try:
            done = subprocess.run(
                [*command, "-x", "c", "-E", "-dM", "-v", "-"],
                cwd=empty,
                env={**environment, "PATH": os.defpath},
                input="",
                capture_output=True,
                text=True,
                errors="replace",
                timeout=SECONDS_TO_ANSWER,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired):
            return None
    listed = _SEARCH_LIST.search(done.stderr)
    if done.returncode or listed is None:
        return None
    return Answer(
        [str(real_path(Path(line.strip()))) for line in listed[1].splitlines()], _MACRO.findall(done.stdout)
    )


def _advice(answer: Answer, unit: Unit, bare_metal: bool) -> Advice:
    flags: list[str] = []
    for name, parameters, value in answer.macros:
        if not _CLANG_DECIDES.match(name):
            flags += [f"-U{name}", f"-D{name}{parameters}={value}"]
    values = {name: value for name, _, value in answer.macros}
    # Glibc would take a newer GCC to have types that clang lacks.
    if bare_metal and all(name in values for name in _VERSION_MACROS):
        flags.append(f"-fgnuc-version={'.'.join(values[name] for name in _VERSION_MACROS)}")
    if any(flag.startswith(_OWN_HEADERS) for flag in unit.flags) or not answer.folders:
        return Advice(tuple(flags))
    headers = ["-nostdlibinc", *(word for folder in answer.folders for word in ("-idirafter", folder))]
    if stdint := next(filter(is_file, (Path(folder, "stdint.h") for folder in answer.folders)), None):
        headers += [
            "-isystem",
            str(Path(__file__).parent / "include"),
            f'-D__BOUNDSCHECK_STDINT_H="{stdint}"',
        ]
    return Advice(tuple(flags), tuple(headers))
