"""Slices, inlines and solves for the accesses that are still open, in worker processes where there are several."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager

from boundscheck.driver.answers import Answer
from boundscheck.driver.climbing import Climb
from boundscheck.driver.tasks import Request, Result, Worker
from boundscheck.driver.work import BoundsPass, Judgement
from boundscheck.driver.workers import Workers, forked
from passes.findings import Reason, Verdict

MIN_SITES_FOR_WORKERS = 12
MAX_FUNCTION = 50_000
"""Instructions. What takes a solver to settle in a larger function is out of budget."""


class Rounds(BoundsPass):
    name = "check"
    steps = ("mark", "stub", "slice", "inline")
    required = True
    has_tasks = True

    def apply(self, work: Judgement) -> None:
        for site in work.open_sites():
            if work.program.size_of(site.instruction.block.function) > MAX_FUNCTION:
                work.answers[site.number] = Answer(Verdict.UNDECIDED, Reason.BUDGET)
        sites = [site.number for site in work.open_sites()]
        worker = Worker(work.prepared, work.options, work.budget)
        with _workers(worker, work, len(sites)) as workers:

            def with_progress(tasks: list[list[Request]]) -> Iterator[Result]:
                for done, result in enumerate(workers.map(tasks), 1):
                    if work.progress:
                        work.progress(f"round {len(climb.statistics)}", done, len(tasks))
                    yield result

            climb = Climb(work.program, worker, work.budget, with_progress)
            work.answers |= climb.run(sites, work.options.rounds if work.runner.has("inline") else 0)
        work.rounds += climb.statistics
        for result in climb.results:
            work.runner.trace.add(result.trace)
            work.failures.messages += result.failures
        if work.options.explain:
            work.contexts |= {site: climb.contexts(Request(site)) for site in sites}


def _workers(
    worker: Worker, work: Judgement, sites: int
) -> AbstractContextManager[Workers[list[Request], Result]]:
    if work.options.scheduler:
        from boundscheck.driver.cluster import on_cluster

        return on_cluster(worker, work.prepared, work.options)
    return forked(worker.run, work.options.jobs if sites >= MIN_SITES_FOR_WORKERS else 1, worker.lost)
