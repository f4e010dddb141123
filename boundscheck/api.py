"""The Python entry point."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from boundscheck.checking import Run
from boundscheck.driver.options import Options
from boundscheck.frontend.load import Paths
from boundscheck.project.config import CHECKS, find_config, read_config
from boundscheck.report.model import Report
from boundscheck.request import ADVICE_LEVELS, Request, fatal_failures, known_names

File = str | os.PathLike[str]


def check(
    paths: Paths | File = (),
    *,
    flags: Sequence[str] = (),
    checks: Sequence[str] = (),
    models: Paths = (),
    database: File | None = None,
    config: File | None = None,
    baseline: File | None = None,
    cc: str | None = None,
    partial: bool = False,
    jobs: int = 1,
    effort: int = 1,
    cache: bool = True,
    advice: str = "quick",
) -> Report:
    """Check `.c`, `.bc` and `.ll` files as one program, or a folder, or a build's `database`.

    The keywords are the command line's options, and the project's boundscheck.toml applies as it does there.
    Raises a `BoundscheckError` for bad input.
    """
    inputs = [paths] if isinstance(paths, str | os.PathLike) else paths
    options = Options(
        checks=known_names(checks, CHECKS, "check"),
        models=tuple(map(Path, models)),
        jobs=jobs,
        effort=effort,
        fatal_failures=fatal_failures(),
    )
    request = Request(
        tuple(map(Path, inputs)),
        tuple(flags),
        cc,
        partial,
        options,
        database=None if database is None else Path(database),
        cache=cache,
        advice=known_names([advice], ADVICE_LEVELS, "level of advice")[0],
        baseline=None if baseline is None else Path(baseline),
    )
    return Run(request.under(find_config() if config is None else read_config(Path(config)))).report()
