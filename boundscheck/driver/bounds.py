"""The bounds check of one prepared program, from its sites to their verdicts and findings."""

from __future__ import annotations

from boundscheck.driver.failures import Failures
from boundscheck.driver.mistakes import one_per_mistake
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.pipeline import PIPELINE
from boundscheck.driver.running import Runner
from boundscheck.driver.work import BoundsPass, Judgement, Prepared
from passes.findings import Access


def check(
    prepared: Prepared, options: Options, runner: Runner, failures: Failures, progress: Progress | None
) -> Outcome:
    work = Judgement(prepared, options, runner, failures, progress)
    judge(work)
    work.rounds[0].settled_by.update(work.settled_by.values())
    debug = prepared.program.module.debug
    accesses = [
        Access(debug.location(site.instruction), site.writes, site.indexed, answer.verdict, answer.reason)
        for site in prepared.sites
        for answer in [work.answers[site.number]]
    ]
    outcome = Outcome(one_per_mistake(work.answers, prepared.sites), accesses, rounds=work.rounds)
    if options.explain:
        from boundscheck.driver.explain import explanations, is_on

        for site, access in zip(prepared.sites, accesses, strict=True):
            if is_on(access.location, *options.explain):
                outcome.explanations += explanations(access, site, work)
    return outcome


def judge(work: Judgement, up_to_tasks: bool = False) -> None:
    work.effort = work.options.effort
    for each in PIPELINE:
        if isinstance(each, BoundsPass) and each.is_wanted(work.runner):
            if up_to_tasks and each.has_tasks:
                return
            each.apply(work)
