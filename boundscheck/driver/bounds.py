"""The bounds check of one prepared program, from its sites to their verdicts and findings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from boundscheck.driver.budget import Budget
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress, RoundStatistics
from boundscheck.driver.pipeline import Pipeline
from boundscheck.driver.prepare import Prepared
from boundscheck.driver.rounds import Rounds
from boundscheck.driver.tasks import Answer, Request, Result, Worker
from boundscheck.driver.workers import forked
from passes.checks.bounds.triage import settle_by_extent
from passes.checks.invariants.infer import infer_invariants
from passes.findings import Access, Finding, Note, Reason, Verdict

MIN_SITES_FOR_WORKERS = 100


def check(
    prepared: Prepared, options: Options, pipeline: Pipeline, failures: Failures, progress: Progress | None
) -> Outcome:
    first = RoundStatistics()
    with pipeline.running("check"):
        answers = _without_solver(prepared, pipeline, failures, first)
    open_sites = [site.number for site in prepared.sites if site.number not in answers]
    budget = Budget.of(len(open_sites), options.effort)
    if pipeline.has("invariants"):
        with pipeline.running("invariants"), failures.isolating(None, "invariants"):
            prepared.program.invariants = infer_invariants(
                prepared.program,
                [prepared.sites[n] for n in open_sites],
                budget.for_invariants(len(open_sites)),
            )
    worker = Worker(prepared, options, budget)
    jobs = options.jobs if len(open_sites) >= MIN_SITES_FOR_WORKERS else 1
    with forked(worker.run, jobs, worker.lost) as workers:

        def with_progress(tasks: list[list[Request]]) -> Iterator[Result]:
            for done, result in enumerate(workers.map(tasks), 1):
                if progress:
                    progress(f"round {len(rounds.statistics)}", done, len(tasks))
                yield result

        rounds = Rounds(prepared.program, worker, budget, with_progress)
        answers |= rounds.run(open_sites, options.rounds if pipeline.has("inline") else 0)
    rounds.statistics[0].add(first)
    for result in rounds.results:
        pipeline.trace.add(result.trace)
        failures.messages += result.failures
    debug = prepared.program.module.debug
    accesses = [
        Access(debug.location(site.instruction), site.writes, site.indexed, answer.verdict, answer.reason)
        for site in prepared.sites
        for answer in [answers[site.number]]
    ]
    outcome = Outcome(_findings(answers), accesses, rounds=rounds.statistics)
    if options.explain:
        from boundscheck.driver.explain import explanations, is_on

        for site, access in zip(prepared.sites, accesses, strict=True):
            if is_on(access.location, *options.explain):
                contexts, by_extent = rounds.contexts(Request(site.number)), site.number not in open_sites
                outcome.explanations += explanations(
                    access, contexts, by_extent, prepared.program, options, budget
                )
    return outcome


def _without_solver(
    prepared: Prepared, pipeline: Pipeline, failures: Failures, statistics: RoundStatistics
) -> dict[int, Answer]:
    answers: dict[int, Answer] = {}
    for site in prepared.sites:
        if site.instruction.block.function.name in failures.functions:
            answers[site.number] = Answer(Verdict.UNDECIDED, Reason.FAILURE)
        elif site.check is None:
            answers[site.number] = Answer(Verdict.SAFE)
            statistics.settled_by["place"] += 1
        elif verdict := settle_by_extent(site, prepared.program):
            answers[site.number] = Answer(verdict)
            statistics.settled_by["extent"] += 1
    return answers


def _findings(answers: dict[int, Answer]) -> list[Finding]:
    """One for each mistake: a later access that fails for the same values becomes a note on the first."""
    findings: dict[int, Finding] = {}
    lines: set[tuple[str, int]] = set()
    breaches: dict[int, int] = {}
    for number, answer in sorted(answers.items()):
        if (finding := answer.finding) is None:
            continue
        line = finding.location.file, finding.location.line
        if line in lines and finding.location.line:
            continue
        lines.add(line)
        earlier = answer.repeats if answer.breach is None else breaches.setdefault(answer.breach, number)
        if earlier is not None and (first := findings.get(earlier)):
            findings[earlier] = replace(first, trace=(*first.trace, Note(finding.location, "and again here")))
        else:
            findings[number] = finding
    return list(findings.values())
