"""Hands the accesses that stayed undecided to the interpreter."""

from __future__ import annotations

from typing import NamedTuple

from boundscheck.driver.answers import Answer
from boundscheck.driver.failures import Failures
from boundscheck.driver.work import BoundsPass, Judgement
from boundscheck.driver.workers import in_parallel
from passes.analysis.graph import reachable
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.findings import Finding
from passes.ir.module import Function
from passes.limits import FUEL_PER_INSTRUCTION, LEAST_FUEL, MOST_FUEL

MIN_PARTS_FOR_WORKERS = 4


class _Result(NamedTuple):
    findings: dict[int, Finding]
    """By the number of the site."""
    failures: list[str]


class Witness(BoundsPass):
    name = "witness"

    def apply(self, work: Judgement) -> None:
        # With no rounds, nothing looks across calls.
        if work.options.rounds and (undecided := work.undecided_sites()):
            with work.runner.running(self.name), work.failures.isolating(None, self.name):
                _search(work, _by_part(work.program, undecided))


def _search(work: Judgement, parts: list[tuple[int, list[Site]]]) -> None:
    from passes.checks.witness.search import find_witnesses
    from passes.checks.witness.starts import Starts

    starts = Starts(work.program)

    def run(part: int) -> _Result:
        size, sites = parts[part]
        fuel = min(LEAST_FUEL + FUEL_PER_INSTRUCTION * size, MOST_FUEL) * work.effort
        failures, found = Failures(work.options.fatal_failures), {}
        with failures.isolating(None, Witness.name):
            found = find_witnesses(work.program, sites, fuel, starts)
        return _Result({site.number: finding for site, finding in found.items()}, failures.messages)

    def lost(part: int) -> _Result:
        function = parts[part][1][0].instruction.block.function
        return _Result({}, [f"a worker died while it looked for a run through {function.name}()"])

    jobs = work.options.jobs if len(parts) >= MIN_PARTS_FOR_WORKERS else 1
    for result in in_parallel(run, range(len(parts)), jobs, lost):
        work.failures.messages += result.failures
        if result.findings:
            _add_findings(work, result.findings)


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


def _add_findings(work: Judgement, findings: dict[int, Finding]) -> None:
    """An overflow of a buffer that its function already has a finding on is the same mistake."""
    known = {_mistake(answer.finding) for answer in work.answers.values() if answer.finding}
    for site, finding in findings.items():
        if _mistake(finding) not in known:
            known.add(_mistake(finding))
            work.answers[site] = Answer(finding.level, finding=finding)


def _mistake(finding: Finding) -> tuple[str, str, str | None]:
    return (
        finding.location.file,
        finding.location.function,
        finding.overrun.buffer if finding.overrun else None,
    )
