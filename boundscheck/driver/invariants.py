"""Finds the invariants of fields that the open checks need, for the rounds to use."""

from __future__ import annotations

from boundscheck.driver.work import BoundsPass, Judgement
from passes.checks.invariants.infer import infer_invariants


class Invariants(BoundsPass):
    name = "invariants"

    def apply(self, work: Judgement) -> None:
        with work.runner.running(self.name), work.failures.isolating(None, self.name):
            work.program.invariants = infer_invariants(
                work.program, work.open_sites(), lambda each: work.budget(each).for_invariants()
            )
