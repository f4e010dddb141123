"""Everything that decides what a run reports, whether it came from the command line or from Python."""

from __future__ import annotations

import difflib
import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from boundscheck.driver.options import Options
from boundscheck.errors import UsageError

CHECKS = ("bounds", "heap", "threads")


@dataclass(frozen=True)
class Request:
    inputs: tuple[Path, ...] = ()
    flags: tuple[str, ...] = ()
    cc: str | None = None
    partial: bool = False
    """The inputs are only a part of the program, even if one of them has `main`."""
    options: Options = field(default_factory=Options)


def fatal_failures() -> bool:
    return os.environ.get("BOUNDSCHECK_FATAL_FAILURES", "") not in ("", "0")


def known_names(names: Iterable[str], valid: Collection[str], what: str) -> tuple[str, ...]:
    """The names, if all are valid. Otherwise the error offers the nearest valid one."""
    names = tuple(names)
    for name in names:
        if name not in valid:
            nearest = difflib.get_close_matches(name.lower(), valid, n=1, cutoff=0.5)
            hint = f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(valid)}"
            raise UsageError(f"unknown {what} '{name}'; {hint}")
    return names
