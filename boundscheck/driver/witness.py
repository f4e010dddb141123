"""Hands the accesses that stayed undecided to the interpreter."""

from __future__ import annotations

from boundscheck.driver.answers import Answer
from boundscheck.driver.work import BoundsPass, Judgement
from passes.analysis.graph import reachable
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.findings import Finding
from passes.ir.module import Function
from passes.limits import FUEL_PER_INSTRUCTION, LEAST_FUEL, MOST_FUEL


class Witness(BoundsPass):
    name = "witness"

    def apply(self, work: Judgement) -> None:
        # With no rounds, nothing looks across calls.
        if work.options.rounds and (undecided := work.undecided_sites()):
            from passes.checks.witness.search import find_witnesses

            with work.runner.running(self.name), work.failures.isolating(None, self.name):
                for size, sites in _by_part(work.program, undecided):
                    fuel = min(LEAST_FUEL + FUEL_PER_INSTRUCTION * size, MOST_FUEL) * work.effort
                    add_findings(work, find_witnesses(work.program, sites, fuel))


def _by_part(program: Program, sites: list[Site]) -> list[tuple[int, list[Site]]]:
    """Grouped by the parts of the program that no call connects, each with its size. They share no fuel."""
    calls = program.calls
    parts: dict[Function, tuple[int, list[Site]]] = {}
    found: list[tuple[int, list[Site]]] = []
    for site in sites:
        if (function := site.instruction.block.function) not in parts:
            members = reachable(
                [function], lambda x: [*calls.callees[x], *(c.block.function for c in calls.callers[x])]
            )
            found.append((sum(map(program.size_of, members)), []))
            parts |= dict.fromkeys(members, found[-1])
        parts[function][1].append(site)
    return found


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
