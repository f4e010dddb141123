"""Hands the accesses that stayed undecided to the interpreter."""

from __future__ import annotations

from boundscheck.driver.prepare import Prepared
from boundscheck.driver.tasks import Answer
from passes.findings import Finding, Reason, Verdict

FUEL = 150_000


def witnessed(prepared: Prepared, answers: dict[int, Answer], effort: int) -> dict[int, Answer]:
    """The new answers. An overflow of a buffer that its function already has a finding on is the same mistake."""
    undecided = [
        site
        for site in prepared.sites
        for answer in [answers[site.number]]
        if answer.verdict is Verdict.UNDECIDED and answer.reason is not Reason.FAILURE
    ]
    if not undecided:
        return {}
    from passes.checks.witness.search import find_witnesses

    known = {_mistake(answer.finding) for answer in answers.values() if answer.finding}
    new: dict[int, Answer] = {}
    for site, finding in find_witnesses(prepared.program, undecided, FUEL * effort).items():
        if _mistake(finding) not in known:
            known.add(_mistake(finding))
            new[site.number] = Answer(finding.level, finding=finding)
    return new


def _mistake(finding: Finding) -> tuple[str, str, str | None]:
    return (
        finding.location.file,
        finding.location.function,
        finding.overrun.buffer if finding.overrun else None,
    )
