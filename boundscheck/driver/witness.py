"""Hands the accesses that stayed undecided to the interpreter."""

from __future__ import annotations

from boundscheck.driver.answers import Answer
from boundscheck.driver.work import BoundsPass, Judgement
from passes.analysis.markers import Site
from passes.findings import Finding

FUEL = 150_000


class Witness(BoundsPass):
    name = "witness"

    def apply(self, work: Judgement) -> None:
        # With no rounds, nothing looks across calls.
        if work.options.rounds and (undecided := work.undecided_sites()):
            from passes.checks.witness.search import find_witnesses

            with work.runner.running(self.name), work.failures.isolating(None, self.name):
                add_findings(work, find_witnesses(work.program, undecided, FUEL * work.effort))


def add_findings(work: Judgement, findings: dict[Site, Finding]) -> None:
    """An overflow of a buffer that its function already has a finding on is the same mistake."""
    known = {_mistake(answer.finding) for answer in work.answers.values() if answer.finding}
    for site, finding in findings.items():
        if _mistake(finding) not in known:
            known.add(_mistake(finding))
            work.answers[site.number] = Answer(finding.level, finding=finding)


def _mistake(finding: Finding) -> tuple[str, str, str | None]:
    return (
        finding.location.file,
        finding.location.function,
        finding.overrun.buffer if finding.overrun else None,
    )
