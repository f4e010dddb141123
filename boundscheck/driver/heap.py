"""The heap check of one prepared program."""

from __future__ import annotations

from collections import Counter

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.running import Runner
from boundscheck.driver.work import Prepared
from passes.checks.heap.checker import Cleanness, HeapChecker
from passes.checks.heap.world import World


def check(
    prepared: Prepared, options: Options, runner: Runner, failures: Failures, progress: Progress | None
) -> Outcome:
    with runner.running("heap"):
        broken = set(failures.functions)
        checker = HeapChecker(World(prepared.program, broken), options.unchecked_allocations)
        for done, function in enumerate(checker.functions, 1):
            if function.name not in broken:
                with failures.isolating(function, "heap"):
                    checker.check(function)
            if function.name in failures.functions:
                checker.give_up(function)
            if progress:
                progress("heap", done, len(checker.functions))
    tally = Counter(map(checker.cleanness, checker.functions))
    counts = {f"functions_{each.name.lower()}": tally[each] for each in Cleanness}
    return Outcome(list(checker.findings.values()), counts=counts)
