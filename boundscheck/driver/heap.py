"""The heap check of one prepared program."""

from __future__ import annotations

from collections import Counter

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.running import Runner
from boundscheck.driver.work import Prepared
from boundscheck.driver.workers import forked
from passes.checks.heap.checker import Cleanness, HeapChecker, Result
from passes.checks.heap.world import World

MIN_FUNCTIONS_FOR_WORKERS = 12
LOOKAHEAD = 400
"""In functions, for each further worker."""

_Answer = tuple[Result | None, list[str]]
"""No result if the run has failed; then the messages say why."""


def check(
    prepared: Prepared, options: Options, runner: Runner, failures: Failures, progress: Progress | None
) -> Outcome:
    with runner.running("heap"):
        checker = HeapChecker(World(prepared.program, set(failures.functions)), options.unchecked_allocations)
        _check_all(checker, options, failures, progress)
    tally = Counter(map(checker.cleanness, checker.functions))
    counts = {f"functions_{each.name.lower()}": tally[each] for each in Cleanness}
    return Outcome(list(checker.findings.values()), counts=counts)


def _check_all(checker: HeapChecker, options: Options, failures: Failures, progress: Progress | None) -> None:
    """Workers run ahead on what is sure to be needed. Results count in one order, so any `-j` gives one report."""
    functions, broken = checker.functions, set(failures.functions)
    jobs = options.jobs if len(functions) >= MIN_FUNCTIONS_FOR_WORKERS else 1

    def work(number: int) -> _Answer:
        own, result = Failures(options.fatal_failures), None
        with own.isolating(functions[number], "heap"):
            result = checker.run_from(functions[number])
        return result, own.messages

    def died(number: int) -> _Answer:
        return None, [f"heap failed on {functions[number].name}(): a worker process died"]

    def is_due(number: int) -> bool:
        function = functions[number]
        return number not in ready and function.name not in broken and checker.needs_run(function)

    ready: dict[int, _Answer] = {}
    with forked(work, jobs, died) as workers:
        for number, function in enumerate(functions):
            if checker.begin(function) and function.name not in broken:
                if number not in ready:
                    later = range(number + 1, min(number + LOOKAHEAD * (jobs - 1), len(functions)))
                    batch = [number, *filter(is_due, later)]
                    ready.update(zip(batch, workers.map(batch), strict=True))
                result, messages = ready.pop(number)
                failures.messages += messages
                if result is None:
                    failures.functions.add(function.name)
                else:
                    checker.record(function, result)
            if function.name in failures.functions:
                checker.give_up(function)
            if progress:
                progress("heap", number + 1, len(functions))
