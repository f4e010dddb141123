"""Turns the faults of one search into findings, where they have evidence."""

from __future__ import annotations

from dataclasses import dataclass, field

from passes.checks.heap.evidence import is_feasible, rests_on_guesses
from passes.checks.heap.faults import Fault, FaultKind, Identity, Use
from passes.checks.heap.wording import describe
from passes.checks.heap.world import World
from passes.findings import Finding
from solver.smt import Z3

MAX_QUESTIONS = 40


@dataclass
class Witnesses:
    """Gathers the faults of one search."""

    world: World
    findings: dict[Identity, Finding] = field(default_factory=dict)
    compared: set[Identity] = field(default_factory=set)
    has_doubtful: bool = False
    z3: Z3 = field(default_factory=Z3)

    def consider(self, fault: Fault) -> None:
        if fault.identity in self.findings:
            return
        if rests_on_guesses(fault, self.world) or self.z3.questions >= MAX_QUESTIONS:
            self.has_doubtful = True
        elif is_feasible(fault, self.z3):
            self.findings[fault.identity] = describe(fault, self.world)
            if fault.use is Use.COMPARE:
                self.compared.add(fault.identity)
        else:
            self.has_doubtful = True

    def reportable(self) -> dict[Identity, Finding]:
        """Comparing a pointer that has no value is left out where the same function goes on to use one."""
        used_in = {
            finding.location.function
            for identity, finding in self.findings.items()
            if identity[0] is FaultKind.UNINITIALISED and identity not in self.compared
        }
        return {
            identity: finding
            for identity, finding in self.findings.items()
            if identity not in self.compared or finding.location.function not in used_in
        }
