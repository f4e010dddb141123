"""Slices, inlines and solves for the accesses that are still open, in worker processes where there are several."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager

from boundscheck.driver.answers import Answer
from boundscheck.driver.climbing import Climb
from boundscheck.driver.tasks import Request, Result, Worker
from boundscheck.driver.work import BoundsPass, Judgement
from boundscheck.driver.workers import Workers, forked
from passes.analysis.markers import Site
from passes.findings import Reason, Verdict
from passes.limits import MAX_FUNCTION

MIN_SITES_FOR_WORKERS = 12


class Rounds(BoundsPass):
    name = "check"
    steps = ("mark", "stub", "slice", "inline")
    required = True
    has_tasks = True

    def apply(self, work: Judgement) -> None:
        asked = work.open_sites()
        for site in asked:
            function = site.instruction.block.function
            if site.number in work.out_of_sight and not work.budget(function).is_ample:
                work.answers[site.number] = Answer(Verdict.UNDECIDED, Reason.SIZE_UNKNOWN)
            elif work.program.size_of(function) > MAX_FUNCTION:
                work.answers[site.number] = Answer(Verdict.UNDECIDED, Reason.INDEX_UNBOUNDED)
        sites = [site.number for site in work.open_sites()]
        assumed = [
            site.number
            for site in work.improvable
            if work.answers[site.number].verdict is Verdict.ASSUMED
            and work.budget(site.instruction.block.function).is_ample
        ]
        worker = Worker(work.prepared, work.options, work.budget)
        with _workers(worker, work, asked) as workers:

            def with_progress(tasks: list[list[Request]]) -> Iterator[Result]:
                for done, result in enumerate(workers.map(tasks), 1):
                    if work.progress:
                        work.progress(f"round {len(climb.statistics)}", done, len(tasks))
                    yield result

            climb = Climb(work.program, worker, work.budget, with_progress)
            answers = climb.run([*sites, *assumed], work.options.rounds if work.runner.has("inline") else 0)
        work.answers |= {
            site: each
            for site, each in answers.items()
            if site not in work.answers or each.verdict is Verdict.SAFE
        }
        worker.remember(climb.results)
        work.rounds += climb.statistics
        for result in climb.results:
            work.runner.trace.add(result.trace)
            work.failures.messages += result.failures
        if work.options.explain:
            work.contexts |= {site: climb.contexts(Request(site)) for site in sites}


def _workers(
    worker: Worker, work: Judgement, asked: list[Site]
) -> AbstractContextManager[Workers[list[Request], Result]]:
    if work.options.scheduler:
        from boundscheck.driver.cluster import on_cluster

        return on_cluster(worker, work, asked)
    return forked(worker.run, work.options.jobs if len(asked) >= MIN_SITES_FOR_WORKERS else 1, worker.lost)
