"""Everything that decides what a run reports, whether it came from the command line or from Python."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from boundscheck.driver.options import Options
from boundscheck.errors import UsageError
from boundscheck.files import is_folder
from boundscheck.frontend.unit import LLVM_SUFFIXES
from boundscheck.project.config import Config
from passes.models.errors import unknown

ADVICE_LEVELS = ("none", "quick", "thorough", "all")


@dataclass(frozen=True)
class Request:
    inputs: tuple[Path, ...] = ()
    flags: tuple[str, ...] = ()
    cc: str | None = None
    partial: bool = False
    """The inputs are only a part of the program, even if one of them has `main`."""
    options: Options = field(default_factory=Options)
    project: bool = False
    """The inputs may make several programs."""
    database: Path | None = None
    changed: tuple[Path, ...] | None = None
    """Check what these files affect, and nothing else."""
    base: str | None = None
    """The commit against which they have changed."""
    advice: str = "none"
    """How hard to look for fixes: one of `ADVICE_LEVELS`."""
    baseline: Path | None = None
    unused_ignores: bool = False
    cache: bool = True
    config: Config = field(default_factory=Config)

    @property
    def is_one_program(self) -> bool:
        in_project = self.project or self.database or self.changed is not None
        return bool(self.inputs) and not (in_project or any(map(is_folder, self.inputs)))

    def under(self, config: Config) -> Request:
        """With the configuration's flags and models first, and its choices where none was made."""
        options = replace(
            self.options,
            checks=self.options.checks or config.checks or Options.checks,
            models=(*config.models, *self.options.models),
            unchecked_allocations=self.options.unchecked_allocations and config.unchecked_allocations,
            strict_aliasing=self.options.strict_aliasing or config.strict_aliasing,
        )
        compiled = any(file.suffix in LLVM_SUFFIXES for file in self.inputs)
        return replace(
            self,
            flags=(*config.flags, *self.flags),
            options=options,
            database=self.database or (None if compiled else config.database),
            baseline=self.baseline or config.baseline,
            config=config,
        )


def fatal_failures() -> bool:
    return os.environ.get("BOUNDSCHECK_FATAL_FAILURES", "") not in ("", "0")


def known_names(names: Iterable[str], valid: Collection[str], what: str) -> tuple[str, ...]:
    """The names, if all are valid. Otherwise the error offers the nearest valid one."""
    names = tuple(names)
    for name in names:
        if name not in valid:
            raise UsageError(str(unknown(what, name, valid)))
    return names
