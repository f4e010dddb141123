"""Decides which files of a project a run compiles, and with which flags."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from boundscheck.builds.database import Build, find_build, read_build
from boundscheck.errors import InputError, UsageError
from boundscheck.files import display_path, is_file, is_folder, read_text, real_path, shared_folders
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.flags import anchored
from boundscheck.frontend.load import for_each_unit
from boundscheck.frontend.unit import CXX_SUFFIXES, LLVM_SUFFIXES, Unit
from boundscheck.project import git
from boundscheck.request import Request

INCLUDED_SUFFIXES = (".h", ".c", ".inc", ".inl", ".def", ".tbl")
_MOST_NAMED = 3


class Selection:
    def __init__(self, request: Request, compiler: Compiler) -> None:
        self.units: list[Unit] = []
        self.complete = not request.partial and request.changed is None
        """The project has no code but these units."""
        self.notes: list[str] = []
        self.unchecked: list[str] = []
        self._request = request
        self._compiler = compiler
        self._flags = anchored(request.flags, Path.cwd())
        self._place = request.database or (None if request.inputs else find_build(request.config.root))
        self._build = read_build(self._place) if self._place else Build()
        self._listed: dict[Path, list[Unit]] = {}
        for unit in self._build.units:
            self._listed.setdefault(unit.path, []).append(replace(unit, flags=(*unit.flags, *self._flags)))
        self._take(dict.fromkeys(self._wanted()))

    def _wanted(self) -> list[Path]:
        request = self._request
        if request.changed is not None:
            return self._affected_by([real_path(file) for file in request.changed])
        if request.inputs:
            for path in request.inputs:
                if not os.path.lexists(path):
                    raise InputError(f"{path}: No such file or directory")
            return [
                file
                for path in map(real_path, request.inputs)
                for file in (self._files_below(path) if is_folder(path) else [path])
            ]
        if self._place is None:
            raise UsageError("no input files; name C files or a folder, or a build with -p")
        return self._not_excluded(self._build.sources)

    def _take(self, files: Collection[Path]) -> None:
        build = self._build
        foreign = {*build.foreign, *(file for file in files if file.suffix in CXX_SUFFIXES)} - {*self._listed}
        for file in files:
            if file in build.unreadable:
                self.unchecked.append(f"{display_path(file)}: {build.unreadable[file]}")
            elif file not in foreign:
                self.units += self._units_of(file)
        if skipped := [file for file in files if file in foreign]:
            self.notes.append(f"skipped {_languages(skipped)} sources: {_some(skipped)}")
        if not (self.units or self.unchecked or self._request.changed is not None):
            where = ", ".join(map(display_path, self._request.inputs or [self._place or Path()]))
            why = f": there are only {_languages(skipped)} sources ({_some(skipped)}), and only C can be checked"
            raise InputError(f"{where}: no C files to check{why if skipped else ''}")
        reaches_outside = build.links_unseen_objects or build.makes_shared_library
        if foreign or self.unchecked or reaches_outside or not {*build.sources} <= {*files}:
            self.complete = False

    def _units_of(self, file: Path) -> list[Unit]:
        """A file that the build does not know is compiled like its nearest neighbour."""
        if file in self._listed:
            return self._listed[file]
        if not self._listed or file.suffix in LLVM_SUFFIXES:
            return [Unit(Path(display_path(file)), self._flags, Path.cwd())]
        nearest = max(self._listed, key=lambda other: shared_folders(file, other))
        model = self._listed[nearest][0]
        return [Unit(file, model.flags, model.directory, compiler=model.compiler)]

    def _files_below(self, folder: Path) -> list[Path]:
        files = self._build.sources if self._place else git.c_files(folder)
        return self._not_excluded(file for file in files if file.is_relative_to(folder))

    def _not_excluded(self, files: Iterable[Path]) -> list[Path]:
        kept = []
        for file in files:
            if self._request.config.excludes(file):
                self.complete = False
            else:
                kept.append(file)
        return kept

    def _affected_by(self, changed: Sequence[Path]) -> list[Path]:
        """The changed sources, and the sources that include any other changed file."""
        changed = [file for file in changed if is_file(file)]
        known = set(self._build.sources)
        sources = [file for file in changed if file in known or file.suffix in (".c", *CXX_SUFFIXES)]
        # A C file that the build does not compile may be there to be included.
        headers = {file for file in changed if file.suffix in INCLUDED_SUFFIXES and file not in known}
        if not self._place:
            headers.difference_update(sources)
        includers, included = self._includers(headers) if headers else ([], set())
        if unused := sorted(headers.difference(included, sources)):
            self.notes.append(f"no C file includes {_some(unused)}")
        return self._not_excluded(sorted({*includers, *(file for file in sources if file not in included)}))

    def _includers(self, headers: set[Path]) -> tuple[list[Path], set[Path]]:
        """The files that include any of the headers, and which of the headers they include."""
        files = self._listed if self._place else git.c_files(self._request.config.root)
        units = [unit for file in self._not_excluded(files) for unit in self._units_of(file)]
        results = for_each_unit(self._compiler.included_files, units, self._request.options.jobs)
        includers, included, doubtful = [], set(), []
        for unit, result in zip(units, results, strict=True):
            if isinstance(result, InputError):
                text = read_text(unit.path) if is_file(unit.path) else ""
                found = {header for header in headers if header.name in text}
                doubtful += [] if found else [unit.path]
            else:
                found = headers.intersection(result)
            includers += [unit.path] if found else []
            included |= found
        if doubtful:
            self.notes.append(f"left out, because the preprocessor fails on them: {_some(doubtful)}")
        return includers, included


def _languages(files: Sequence[Path]) -> str:
    is_cxx = {file.suffix in CXX_SUFFIXES for file in files}
    return "C++ and other" if len(is_cxx) > 1 else "C++" if True in is_cxx else "assembly or other"


def _some(files: Sequence[Path]) -> str:
    more = f" and {len(files) - _MOST_NAMED} more" if len(files) > _MOST_NAMED else ""
    return ", ".join(map(display_path, files[:_MOST_NAMED])) + more
