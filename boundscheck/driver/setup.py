"""What the bounds check does once for the whole program, before its tasks run."""

from __future__ import annotations

from dataclasses import dataclass

from boundscheck.driver.budget import Budget
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.pipeline import Pipeline
from boundscheck.driver.prepare import Prepared
from boundscheck.driver.tasks import Answer, Worker
from passes.checks.bounds.triage import settle_by_extent
from passes.checks.invariants.infer import infer_invariants
from passes.findings import Reason, Verdict

MAX_FUNCTION = 50_000
"""Instructions. What takes a solver to settle in a larger function is out of budget."""


@dataclass
class Setup:
    answers: dict[int, Answer]
    open_sites: list[int]
    statistics: RoundStatistics
    budget: Budget
    worker: Worker


def set_up(prepared: Prepared, options: Options, pipeline: Pipeline, failures: Failures) -> Setup:
    statistics, program = RoundStatistics(), prepared.program
    with pipeline.running("check"):
        answers = _without_solver(prepared, failures, statistics)
    open_sites = [site for site in prepared.sites if site.number not in answers]
    budget = Budget(len(open_sites), options.effort)
    if pipeline.has("invariants"):
        with pipeline.running("invariants"), failures.isolating(None, "invariants"):
            program.invariants = infer_invariants(program, open_sites, budget.for_invariants())
    return Setup(
        answers, [site.number for site in open_sites], statistics, budget, Worker(prepared, options, budget)
    )


def _without_solver(prepared: Prepared, failures: Failures, statistics: RoundStatistics) -> dict[int, Answer]:
    answers: dict[int, Answer] = {}
    for site in prepared.sites:
        function = site.instruction.block.function
        if function.name in failures.functions:
            answers[site.number] = Answer(Verdict.UNDECIDED, Reason.FAILURE)
        elif site.check is None:
            answers[site.number] = Answer(Verdict.SAFE)
            statistics.settled_by["place"] += 1
        elif site.is_unchecked:
            answers[site.number] = Answer(Verdict.UNDECIDED, Reason.LENGTH_UNKNOWN)
        elif verdict := settle_by_extent(site, prepared.program):
            answers[site.number] = Answer(verdict)
            statistics.settled_by["extent"] += 1
        elif prepared.program.size_of(function) > MAX_FUNCTION:
            answers[site.number] = Answer(Verdict.UNDECIDED, Reason.BUDGET)
    return answers
