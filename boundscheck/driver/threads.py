"""The check for memory bugs between threads, from each entry point that starts one to its findings."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.running import Runner
from boundscheck.driver.work import Prepared
from boundscheck.driver.workers import in_parallel
from passes.analysis.program import Program
from passes.findings import Finding
from passes.ir.module import Function
from passes.models.model import Action

if TYPE_CHECKING:
    from passes.checks.threads.graph import Graph
    from passes.checks.threads.search import Result

LEAST_BUDGET = 80_000_000
"""For all the searches from one entry point, in Z3's units: a few seconds."""
BUDGET_PER_INSTRUCTION = 3000
LEAST_SHARE = 1_000_000
MIN_GROUPS_FOR_WORKERS = 6


def check(
    prepared: Prepared, options: Options, runner: Runner, failures: Failures, progress: Progress | None
) -> Outcome:
    program = prepared.program
    if not _may_start_threads(program):
        return Outcome(counts={"threads": 0})
    # Imported late, so that a program without threads does not pay for it.
    from passes.checks.threads.graph import GraphBuilder

    builder = GraphBuilder(program)
    findings: dict[tuple[str, str, int], Finding] = {}
    counts = Counter(threads=0)
    for entry in builder.entries():
        with failures.isolating(entry, "threads"):
            with runner.running("threads: graph"):
                graph = builder.build(entry)
            if graph is None or graph.world.cut_short:
                counts["entry_points_cut_short"] += 1
            if graph is None:
                continue
            counts["threads"] += len(graph.world.threads) - 1
            with runner.running("threads: search"):
                results = _search(graph, entry, options, failures, progress)
            if left_open := sum(result.is_open for result in results):
                counts["thread_suspects_left_open"] += left_open
            for finding in (finding for result in results for finding in result.findings):
                findings.setdefault((finding.kind, finding.location.file, finding.location.line), finding)
    return Outcome(list(findings.values()), counts=dict(counts))


def _may_start_threads(program: Program) -> bool:
    models = map(program.library.for_function, program.module.functions.values())
    return any(model and model.sync and model.sync.action is Action.START for model in models)


def _search(
    graph: Graph, entry: Function, options: Options, failures: Failures, progress: Progress | None
) -> list[Result]:
    from passes.checks.threads.search import Result, Search
    from passes.checks.threads.suspects import find_suspects

    program, groups = graph.world.program, find_suspects(graph)
    instructions = sum(map(program.size_of, program.module.definitions()))
    budget = max(LEAST_BUDGET, BUDGET_PER_INSTRUCTION * instructions)

    def work(task: tuple[int, int]) -> tuple[Result, list[str]]:
        number, share = task
        own, result = Failures(options.fatal_failures), Result([], True)
        with own.isolating(entry, "threads"):
            result = Search(graph, share).run(groups[number])
        return result, own.messages

    def died(_: tuple[int, int]) -> tuple[Result, list[str]]:
        return Result([], True), [f"threads failed on {entry.name}(): a worker process died"]

    results = [Result([], True) for _ in groups]
    pending, share = list(range(len(groups))), 0
    # What the easy searches leave of the budget goes to the others, while that is worth starting again for.
    while pending and budget // max(len(pending), 2) > 2 * share:
        share = max(budget // max(len(pending), 2), LEAST_SHARE)
        tasks = [(number, share) for number in pending[: budget // share]]
        jobs = options.jobs if len(tasks) >= MIN_GROUPS_FOR_WORKERS else 1
        for done, (result, messages) in enumerate(in_parallel(work, tasks, jobs, died)):
            results[pending[done]] = result
            budget -= result.spent
            failures.messages += messages
            if progress:
                progress("threads", done + 1, len(tasks))
        pending = [number for number in pending if results[number].is_open]
    return results
