"""The way from a module to its outcome."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from typing import cast

from boundscheck import collector
from boundscheck.cache import Cache
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.prepare import prepare
from boundscheck.driver.running import Runner
from boundscheck.driver.work import Prepared
from passes.analysis.unmodelled import unmodelled_functions
from passes.ir.module import Module

STACK_FRAMES = 10_000
"""The evaluator limits its own depth; each of its levels takes several frames."""

Check = Callable[[Prepared, Options, Runner, Failures, Progress | None], Outcome]
"""`check` in the module of this package that is named as in `--checks`. It leaves the module unchanged."""


def allow_recursion() -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), STACK_FRAMES))


def analyse(
    module: Module,
    options: Options,
    progress: Progress | None = None,
    text: str = "",
    cache: Cache | None = None,
) -> Outcome:
    """Changes the module, so each can be analysed once."""
    allow_recursion()
    runner, failures = Runner(options), Failures(options.fatal_failures)
    with collector.building():
        prepared = prepare(module, options, runner, failures)
    prepared.text, prepared.cache = text, cache
    outcome = Outcome(optimized=module.optimized, unmodelled=unmodelled_functions(prepared.program))
    for name in options.checks:
        check = cast(Check, import_module(f"boundscheck.driver.{name}").check)
        outcome.add(check(prepared, options, runner, failures, progress))
    outcome.failures = failures.messages
    outcome.pass_seconds, outcome.printed = runner.trace.seconds, runner.trace.printed
    return outcome
