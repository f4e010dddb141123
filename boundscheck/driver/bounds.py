"""The bounds check of one prepared program, from its sites to their verdicts and findings."""

from __future__ import annotations

from collections.abc import Collection
from itertools import takewhile

from boundscheck.driver.answers import Answer
from boundscheck.driver.budget import efforts_up_to
from boundscheck.driver.failures import Failures
from boundscheck.driver.mistakes import one_per_mistake
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome, Progress
from boundscheck.driver.pipeline import PIPELINE
from boundscheck.driver.running import Runner
from boundscheck.driver.work import BoundsPass, Judgement, Prepared
from passes.findings import Access, Verdict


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


def judge(work: Judgement) -> None:
    passes = _passes(work)
    for effort in efforts_up_to(work.options.effort):
        work.effort = effort
        for each in passes:
            each.apply(work)
        if effort < work.options.effort:
            passes = [each for each in passes if each.is_rationed]
            for site in work.undecided_sites():
                if not site.is_unchecked:
                    del work.answers[site.number]


def prepare_for_tasks(work: Judgement, effort: int, open_sites: Collection[int]) -> None:
    """On a cluster's worker: comes to the state in which another process hands out tasks for these sites."""
    before = list(takewhile(lambda each: not each.has_tasks, _passes(work)))
    for each in before:
        if not each.is_rationed:
            each.apply(work)
    work.effort = effort
    closed = (site.number for site in work.open_sites() if site.number not in open_sites)
    work.answers |= dict.fromkeys(closed, Answer(Verdict.UNDECIDED))
    for each in before:
        if each.is_rationed:
            each.apply(work)


def _passes(work: Judgement) -> list[BoundsPass]:
    return [each for each in PIPELINE if isinstance(each, BoundsPass) and each.is_wanted(work.runner)]
