"""The way from a module to its outcome."""

from __future__ import annotations

import sys

from boundscheck.driver.bounds import Progress, check_bounds
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome
from boundscheck.driver.pipeline import Pipeline
from boundscheck.driver.prepare import prepare
from passes.ir.module import Module

STACK_FRAMES = 10_000
"""The evaluator limits its own depth; each of its levels takes several frames."""


def analyse(module: Module, options: Options, progress: Progress | None = None) -> Outcome:
    """Changes the module, so each can be analysed once."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), STACK_FRAMES))
    pipeline, failures = Pipeline(options), Failures(options.fatal_failures)
    prepared = prepare(module, options, pipeline, failures)
    outcome = Outcome()
    if "bounds" in options.checks:
        outcome = check_bounds(prepared, options, pipeline, failures, progress)
    outcome.failures = failures.messages
    outcome.pass_seconds, outcome.printed = pipeline.trace.seconds, pipeline.trace.printed
    return outcome
