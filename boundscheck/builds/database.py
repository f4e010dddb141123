"""Reads a compile_commands.json, or the records of `boundscheck-cc`, into units."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from boundscheck.builds import records
from boundscheck.builds.invocation import (
    CommandError,
    Input,
    Invocation,
    expand_response_files,
    parse_invocation,
    split_database_command,
)
from boundscheck.errors import InputError
from boundscheck.files import can_be_path, display_path, is_file, is_folder, read_json, real_path
from boundscheck.frontend.flags import meaningful
from boundscheck.frontend.unit import CXX_SUFFIXES, Unit

DATABASE = "compile_commands.json"
_OBJECT_SUFFIXES = (".o", ".obj")
_OTHER_SOURCE_SUFFIXES = CXX_SUFFIXES | {".s", ".S", ".sx", ".asm", ".m", ".cu", ".f", ".f90", ".rc"}
_CMAKE_TARGET = re.compile(r".*/CMakeFiles/[^/]+\.dir(?=/)")

# A link says so itself. A compile database has only the marks that libtool, CMake and Meson leave.
_SHARED_FLAG = re.compile(r"-shared|-dynamiclib|-bundle|-DPIC|-D\w+_EXPORTS")
_SHARED_FOLDER = re.compile(r".*\.(so[.\d]*|dylib|dll)\.p")


@dataclass
class Build:
    units: list[Unit] = field(default_factory=list)
    foreign: list[Path] = field(default_factory=list)
    """Sources in C++ and other languages."""
    unreadable: dict[Path, str] = field(default_factory=dict)
    """Sources whose command cannot be understood, and why."""
    links_unseen_objects: bool = False
    makes_shared_library: bool = False
    """Whose users are not only the programs of this build."""

    @property
    def sources(self) -> list[Path]:
        return [*(unit.path for unit in self.units), *self.unreadable, *self.foreign]


def find_build(root: Path) -> Path | None:
    """Where a project's build is described, if it is in one of the usual places."""
    here = Path.cwd()
    for folder in (root, root / "build", here, here / "build"):
        if is_file(folder / DATABASE) or records.record_files(folder / records.FOLDER):
            return folder
    # A recursive make leaves its records only in the folders where it compiles.
    return here if records.record_files(here) else None


def read_build(place: Path) -> Build:
    """`place` is a compile database, or a folder with one, or a folder with records in or below it."""
    reader = _Reader()
    if not is_folder(place):
        reader.database(place)
    elif is_file(place / DATABASE):
        reader.database(place / DATABASE)
    elif found := records.record_files(place):
        for path in found:
            reader.record(path)
    else:
        raise InputError(
            f"{display_path(place)}: no {DATABASE} here, and no records of a build; "
            "run 'boundscheck build -- make', or cmake with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON"
        )
    return reader.finish()


class _Reader:
    def __init__(self) -> None:
        self._build = Build()
        self._linked_into: defaultdict[Path, set[Path]] = defaultdict(set)

    def database(self, path: Path) -> None:
        entries = read_json(path)
        if not isinstance(entries, list):
            raise InputError(f"{display_path(path)}: not a compile database: expected a list of entries")
        for number, value in enumerate(entries, 1):
            entry = _Entry(value, f"{display_path(path)}: entry {number}")
            directory = real_path(real_path(path).parent / entry.text("directory"))
            file = Path(entry.text("file"))
            try:
                words = entry.words()
                invocation = parse_invocation(expand_response_files(words, directory) or words)
                if Path(words[0]).stem.lower() in ("cl", "clang-cl"):
                    raise CommandError("its flags are MSVC's, and only those of GCC and Clang are understood")
            except CommandError as error:
                self._build.unreadable[real_path(directory / file)] = str(error)
                continue
            self._note_kind(invocation)
            # Where a command has several sources, each has an entry of its own.
            source = real_path(directory / file)
            named = (each for each in invocation.inputs if real_path(directory / each.file) == source)
            self._add(next(named, Input(file, None)), invocation, directory)

    def record(self, path: Path) -> None:
        entry = _Entry(read_json(path), display_path(path))
        if entry.fields.get("version") != records.VERSION:
            raise InputError(f"{entry.origin}: made by another release; delete {records.FOLDER} and rebuild")
        directory = Path(entry.text("directory"))
        invocation = parse_invocation(entry.words())
        self._note_kind(invocation)
        for each in invocation.inputs:
            if each.file.suffix in _OBJECT_SUFFIXES and not each.language:
                self._linked_into[real_path(directory / each.file)].add(_product(invocation, directory))
            elif is_file(directory / each.file):  # A record may outlive its source.
                self._add(each, invocation, directory)

    def _note_kind(self, invocation: Invocation) -> None:
        folder = invocation.output.parent.name if invocation.output else ""
        if _SHARED_FOLDER.fullmatch(folder) or any(map(_SHARED_FLAG.fullmatch, invocation.flags)):
            self._build.makes_shared_library = True

    def _add(self, source: Input, invocation: Invocation, directory: Path) -> None:
        language, suffix = source.language, source.file.suffix
        if language and language.endswith("header"):
            return
        if language in ("c", "cpp-output") or (language is None and suffix in (".c", ".i")):
            output = real_path(directory / (invocation.output or f"{source.file.stem}.o"))
            targets = frozenset(_targets(invocation, directory, output))
            flags = meaningful(invocation.flags) + (() if suffix in (".c", ".i") else ("-xc",))
            self._build.units.append(
                Unit(source.file, flags, directory, output, targets, invocation.compiler)
            )
        elif language or suffix in _OTHER_SOURCE_SUFFIXES:
            self._build.foreign.append(real_path(directory / source.file))

    def finish(self) -> Build:
        """A file that is compiled twice in the same way counts once."""
        build = self._build
        build.links_unseen_objects = not self._linked_into.keys() <= {unit.output for unit in build.units}
        units: dict[tuple[Path, Path | None, tuple[str, ...]], Unit] = {}
        for unit in sorted(build.units, key=lambda unit: (unit.path, str(unit.output), unit.flags)):
            # A link that was seen says more than the name of an object's folder.
            targets = frozenset(self._linked_into.get(unit.output or Path(), unit.targets))
            key = unit.path, unit.directory, unit.flags
            first = units.setdefault(key, replace(unit, targets=targets))
            units[key] = replace(first, targets=first.targets | targets)
        build.units = list(units.values())
        build.foreign = sorted(set(build.foreign))
        return build


def _product(invocation: Invocation, directory: Path) -> Path:
    return real_path(directory / (invocation.output or "a.out"))


def _targets(invocation: Invocation, directory: Path, output: Path) -> Iterator[Path]:
    if invocation.links and len(invocation.inputs) > 1:
        yield _product(invocation, directory)
    elif target := _CMAKE_TARGET.match(output.as_posix()):
        yield Path(target[0])


class _Entry:
    def __init__(self, value: object, origin: str) -> None:
        if not isinstance(value, dict):
            raise InputError(f"{origin}: expected an object with 'directory', 'file' and a command")
        self.fields: dict[str, object] = value
        self.origin = origin

    def text(self, key: str) -> str:
        value = self.fields.get(key)
        if not (isinstance(value, str) and can_be_path(value)):
            raise InputError(
                f"{self.origin}: '{key}' {'must be text' if key in self.fields else 'is missing'}"
            )
        return value

    def words(self) -> list[str]:
        words = self.fields.get("arguments")
        if words is None:
            words = split_database_command(self.text("command"), self.origin)
        if not (isinstance(words, list) and all(isinstance(w, str) and can_be_path(w) for w in words)):
            raise InputError(f"{self.origin}: 'arguments' must be a list of strings")
        if not words:
            raise InputError(f"{self.origin}: the command is empty")
        return words
