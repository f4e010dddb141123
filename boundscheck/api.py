"""The Python entry point."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from boundscheck.checking import Run
from boundscheck.driver.options import Options
from boundscheck.frontend.load import Paths
from boundscheck.report.model import Report
from boundscheck.request import CHECKS, Request, fatal_failures, known_names


def check(
    paths: Paths | str | os.PathLike[str],
    *,
    flags: Sequence[str] = (),
    checks: Sequence[str] = ("bounds",),
    models: Paths = (),
    cc: str | None = None,
    partial: bool = False,
    jobs: int = 1,
) -> Report:
    """Check `.c`, `.bc` and `.ll` files as one program. The keywords are the command line's options.

    Raises a `BoundscheckError` for bad input.
    """
    inputs = [paths] if isinstance(paths, str | os.PathLike) else paths
    options = Options(
        checks=known_names(checks, CHECKS, "check"),
        models=tuple(map(Path, models)),
        jobs=jobs,
        fatal_failures=fatal_failures(),
    )
    return Run(Request(tuple(map(Path, inputs)), tuple(flags), cc, partial, options)).report()
