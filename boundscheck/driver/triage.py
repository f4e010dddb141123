"""Answers for the accesses that need no thought: those at a constant offset, and those that cannot be judged."""

from __future__ import annotations

from boundscheck.driver.answers import Answer
from boundscheck.driver.work import BoundsPass, Judgement
from passes.checks.bounds.triage import settle_by_extent
from passes.findings import Reason, Verdict


class Triage(BoundsPass):
    name = "check"
    required = True
    is_rationed = False

    def apply(self, work: Judgement) -> None:
        with work.runner.running(self.name):
            for site in work.open_sites():
                if site.instruction.block.function.name in work.failures.functions:
                    work.answers[site.number] = Answer(Verdict.UNDECIDED, Reason.FAILURE)
                elif site.check is None:
                    work.settle(site, Verdict.SAFE, "place")
                elif site.is_unchecked:
                    work.answers[site.number] = Answer(Verdict.UNDECIDED, Reason.LENGTH_UNKNOWN)
                elif verdict := settle_by_extent(site, work.program):
                    work.settle(site, verdict, "extent")
