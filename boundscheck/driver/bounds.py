"""The bounds check of one prepared program, from its sites to their verdicts and findings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager

from boundscheck.driver.failures import Failures
from boundscheck.driver.mistakes import one_per_mistake
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.pipeline import Pipeline
from boundscheck.driver.prepare import Prepared
from boundscheck.driver.rounds import Rounds
from boundscheck.driver.setup import Setup, set_up
from boundscheck.driver.tasks import Request, Result
from boundscheck.driver.witness import witnessed
from boundscheck.driver.workers import Workers, forked
from passes.findings import Access

MIN_SITES_FOR_WORKERS = 12


def check(
    prepared: Prepared, options: Options, pipeline: Pipeline, failures: Failures, progress: Progress | None
) -> Outcome:
    setup = set_up(prepared, options, pipeline, failures)
    answers, open_sites, budget, worker = setup.answers, setup.open_sites, setup.budget, setup.worker
    with _workers(setup, prepared, options) as workers:

        def with_progress(tasks: list[list[Request]]) -> Iterator[Result]:
            for done, result in enumerate(workers.map(tasks), 1):
                if progress:
                    progress(f"round {len(rounds.statistics)}", done, len(tasks))
                yield result

        rounds = Rounds(prepared.program, worker, budget, with_progress)
        answers |= rounds.run(open_sites, options.rounds if pipeline.has("inline") else 0)
    if pipeline.has("witness") and options.rounds:  # With no rounds, nothing looks across calls.
        with pipeline.running("witness"), failures.isolating(None, "witness"):
            answers |= witnessed(prepared, answers, options.effort)
    rounds.statistics[0].add(setup.statistics)
    for result in rounds.results:
        pipeline.trace.add(result.trace)
        failures.messages += result.failures
    debug = prepared.program.module.debug
    accesses = [
        Access(debug.location(site.instruction), site.writes, site.indexed, answer.verdict, answer.reason)
        for site in prepared.sites
        for answer in [answers[site.number]]
    ]
    outcome = Outcome(one_per_mistake(answers, prepared.sites), accesses, rounds=rounds.statistics)
    if options.explain:
        from boundscheck.driver.explain import explanations, is_on

        for site, access in zip(prepared.sites, accesses, strict=True):
            if is_on(access.location, *options.explain):
                contexts, by_extent = rounds.contexts(Request(site.number)), site.number not in open_sites
                outcome.explanations += explanations(
                    access, contexts, by_extent, prepared.program, options, budget
                )
    return outcome


def _workers(
    setup: Setup, prepared: Prepared, options: Options
) -> AbstractContextManager[Workers[list[Request], Result]]:
    if options.scheduler:
        from boundscheck.driver.cluster import on_cluster

        return on_cluster(setup.worker, prepared, options)
    jobs = options.jobs if len(setup.open_sites) >= MIN_SITES_FOR_WORKERS else 1
    return forked(setup.worker.run, jobs, setup.worker.lost)
