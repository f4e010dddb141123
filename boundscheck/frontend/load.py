"""From input files to a module of our own IR."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from boundscheck import collector
from boundscheck.errors import InputError, UsageError
from boundscheck.files import is_file
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.linker import link
from boundscheck.frontend.unit import Program, Unit

if TYPE_CHECKING:
    from passes.ir.module import Module

MAX_PROGRAM_BYTES = 1 << 30

T = TypeVar("T")
Paths = Iterable[str | os.PathLike[str]]
Progress = Callable[[str, int, int], None]
"""Gets the stage, how much of it is done, and how much there is."""


def linked_text(inputs: Paths, flags: Sequence[str] = (), cc: str | None = None) -> str:
    """The inputs, compiled where they are C, linked and verified, as LLVM prints them."""
    return link(program_of(units_of(inputs, flags), Compiler(cc), all_cores()).parts)


def load_module(inputs: Paths, flags: Sequence[str] = (), cc: str | None = None) -> Module:
    """The inputs as one module. With a `main`, it is taken for the whole program."""
    return read_program(program_of(units_of(inputs, flags), Compiler(cc), all_cores()))


def units_of(inputs: Paths, flags: Sequence[str]) -> list[Unit]:
    """A file that is named twice counts once."""
    units: dict[Path, Unit] = {}
    for file in inputs:
        unit = Unit(Path(file), tuple(flags))
        units.setdefault(unit.path, unit)
    if not units:
        raise UsageError("no input files")
    return list(units.values())


def program_of(units: Sequence[Unit], compiler: Compiler, jobs: int, complete: bool = True) -> Program:
    if all(is_file(unit.path) and not unit.path.stat().st_size for unit in units):
        raise InputError(f"{units[0].name}: the file is empty")
    parts = []
    for result in for_each_unit(compiler.translate, units, jobs):
        if isinstance(result, InputError):
            raise result
        parts.append(result)
    return Program(tuple(parts), complete)


def for_each_unit(
    action: Callable[[Unit], T], units: Sequence[Unit], jobs: int, progress: Progress | None = None
) -> list[T | InputError]:
    """Run a compiler's action on several units at once. A bad unit gives its error, and spoils no other."""

    def attempt(unit: Unit) -> T | InputError:
        try:
            return action(unit)
        except InputError as error:
            return error

    if len(units) == 1:
        return [attempt(units[0])]
    from concurrent.futures import ThreadPoolExecutor

    results = []
    pool = ThreadPoolExecutor(jobs)
    try:
        for result in pool.map(attempt, units):
            results.append(result)
            if progress:
                progress("compile", len(results), len(units))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def read_program(program: Program, text: str | None = None) -> Module:
    """`text` is that of the linked parts, if the caller has it already."""
    text = text or link(program.parts)
    if len(text) > MAX_PROGRAM_BYTES:
        raise InputError(
            f"{program.parts[0].unit.name}: the program is {len(text) >> 20} MB of LLVM assembly, and the limit is "
            f"{MAX_PROGRAM_BYTES >> 20} MB; check it in parts, with --partial"
        )
    from boundscheck.driver.run import allow_recursion
    from passes.ir.reader import read_module

    allow_recursion()
    with collector.building():
        module = read_module(text)
    main = module.functions.get("main")
    module.whole_program = program.complete and main is not None and bool(main.blocks)
    return module


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
