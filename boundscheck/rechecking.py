"""Checks a run's programs once more as if some files had other contents, for advice and for `--changed`.

The user's files are never touched: clang is told to read a temporary file in place of each.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from boundscheck.driver.outcome import Outcome
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.unit import Program, Unit
from boundscheck.report.assemble import assemble
from boundscheck.report.model import Report

Contents = Mapping[Path, bytes]
"""By real path."""


class _RemappingCompiler(Compiler):
    def __init__(self, cc: str | None, stand_ins: Mapping[Path, Path]) -> None:
        super().__init__(cc)
        self._stand_ins = stand_ins

    def command(self, unit: Unit) -> list[str]:
        pairs = (f"{file};{stand_in}" for file, stand_in in self._stand_ins.items())
        return [
            *super().command(unit),
            *(w for pair in pairs for w in ("-Xclang", "-remap-file", "-Xclang", pair)),
        ]


@contextmanager
def compiler_reading(contents: Contents, cc: str | None) -> Iterator[Compiler]:
    with tempfile.TemporaryDirectory() as folder:
        stand_ins = {file: Path(folder, str(number)) for number, file in enumerate(contents)}
        for file, stand_in in stand_ins.items():
            stand_in.write_bytes(contents[file])
        yield _RemappingCompiler(cc, stand_ins)


class Rechecker:
    def __init__(
        self,
        outcomes: Mapping[Program, Outcome],
        analyse: Callable[[Program], Outcome],
        compiler: Compiler,
        cc: str | None,
    ) -> None:
        self._outcomes = outcomes
        self._analyse = analyse
        self._compiler = compiler
        self._cc = cc
        self.units = list(
            dict.fromkeys(part.unit for each in outcomes for part in each.parts if part.unit.is_c)
        )
        self._included: dict[Unit, set[Path]] = {}

    def original(self) -> Report:
        return assemble(list(self._outcomes.values()))

    def size(self, file: Path) -> int:
        """Bytes of bitcode that a change to the file has analysed again. For a header, at most."""
        own = [each for each in self._outcomes if any(part.unit.path == file for part in each.parts)]
        return sum(len(part.data) for each in own or self._outcomes for part in each.parts)

    def report(self, contents: Contents, without: Collection[Path] = ()) -> Report:
        """`without` are sources to leave out. Raises `BoundscheckError` if the result does not compile or link."""
        with compiler_reading(contents, self._cc) as compiler:
            compiler.rejected_flags = set(self._compiler.rejected_flags)
            affected = [
                unit for unit in self.units if unit.path not in without and self._reads(unit, contents)
            ]
            codes = {unit: compiler.translate(unit) for unit in affected}
        outcomes = []
        for program, outcome in self._outcomes.items():
            parts = tuple(
                codes.get(part.unit, part) for part in program.parts if part.unit.path not in without
            )
            if parts:
                outcomes.append(
                    outcome if parts == program.parts else self._analyse(replace(program, parts=parts))
                )
        return assemble(outcomes)

    def _reads(self, unit: Unit, files: Collection[Path]) -> bool:
        if unit.path in files:
            return True
        if {each.path for each in self.units}.issuperset(files):
            return False
        if unit not in self._included:
            self._included[unit] = set(self._compiler.included_files(unit))
        return not self._included[unit].isdisjoint(files)
