"""Checks each function, in its callers' runs where those settle it, and else from its own start."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

from passes.checks.heap.evidence import is_feasible, rests_on_guesses
from passes.checks.heap.execution.run import Run
from passes.checks.heap.faults import Fault, FaultKind, Identity, Log, OverBudget, Use
from passes.checks.heap.fixpoint import Fixpoint
from passes.checks.heap.search import Search
from passes.checks.heap.wording import describe
from passes.checks.heap.world import World
from passes.findings import Finding
from passes.ir.module import Function
from solver.smt import Z3

SHARED_BUDGET = 250_000
"""Divided among the functions that can be called from outside, so a small program is looked at deeply."""
BUDGET_PER_INSTRUCTION = 4
BUDGET_PER_INSTRUCTION_WITH_HEAP = 16
MAX_QUESTIONS = 40
"""To Z3, in one search."""


class Cleanness(IntEnum):
    """From best to worst."""

    CLEAN = 0
    ASSUMED = 1
    UNDECIDED = 2
    FAULTY = 3


@dataclass
class _Witnesses:
    """Gathers the faults of one search."""

    world: World
    findings: dict[Identity, Finding] = field(default_factory=dict)
    compared: set[Identity] = field(default_factory=set)
    has_doubtful: bool = False
    z3: Z3 = field(default_factory=Z3)

    def consider(self, fault: Fault) -> None:
        if fault.identity in self.findings:
            return
        if rests_on_guesses(fault) or self.z3.questions >= MAX_QUESTIONS:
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


class HeapChecker:
    def __init__(self, world: World, unchecked_allocations: bool) -> None:
        self._world = world
        self._unchecked_allocations = unchecked_allocations
        oracle = world.program.oracle
        self.functions = [function for group in reversed(world.groups) for function in group]
        """In the order to check them: callers first."""
        self._uncovered = {function for function in self.functions if oracle.has_unseen_callers(function)}
        """Some call of these is not part of any run so far."""
        self._guessing: set[Function] = set()
        self._share = SHARED_BUDGET // max(len(self._uncovered), 1)
        self._in_context: dict[Function, Cleanness] = {}
        self._alone: dict[Function, Cleanness] = {}
        self._faulty: set[str] = set()
        self.findings: dict[Identity, Finding] = {}

    def check(self, function: Function) -> None:
        seen = self._in_context.get(function)
        is_open = seen is None or function in self._uncovered or function in self._guessing
        if not is_open and seen is not Cleanness.UNDECIDED:
            return
        cleanness, logs, findings = self._run_from(function)
        self._alone[function] = cleanness
        for log in logs:
            self._guessing.update(log.guessed_in)
            for callee in log.entered:
                if callee is not function:
                    self._in_context[callee] = max(self._in_context.get(callee, cleanness), cleanness)
            for call in log.skipped:
                self._uncovered.update(self._world.program.oracle.targets(call).functions)
        if cleanness is Cleanness.UNDECIDED:
            self._give_up_on_callees(function)
        if is_open:
            self.findings = findings | self.findings
            self._faulty.update(finding.location.function for finding in findings.values())

    def cleanness(self, function: Function) -> Cleanness:
        declared = self._world.module.debug.declaration(function)
        if (declared.function if declared else function.name) in self._faulty:
            return Cleanness.FAULTY
        alone = self._alone.get(function, Cleanness.UNDECIDED)
        return alone if function in self._uncovered else min(alone, self._in_context.get(function, alone))

    def _give_up_on_callees(self, function: Function) -> None:
        """The runs may have ended before some call, and another caller's runs must not vouch for it."""
        for callee in self._world.program.calls.callees[function]:
            if callee in self._in_context:
                self._in_context[callee] = Cleanness.UNDECIDED
            else:
                self._uncovered.add(callee)

    def _run_from(self, function: Function) -> tuple[Cleanness, list[Log], dict[Identity, Finding]]:
        alarms: set[Identity] = set()
        budget = self._budget(function)
        proof = self._attempt(
            False,
            budget,
            lambda fault: alarms.add(fault.identity),
            lambda run: Fixpoint(run).explore(function),
        )
        covers_all = not proof.partial and not self._skips_a_free(proof)
        if covers_all and not alarms and not proof.assumes:
            return Cleanness.CLEAN, [proof], {}
        witnesses = _Witnesses(self._world)

        def explore(run: Run) -> None:
            def satisfied() -> bool:
                if witnesses.findings and run.log.budget < run.log.reserve * 3 // 4:
                    return True
                return covers_all and not proof.assumes and alarms <= witnesses.findings.keys()

            Search(run).explore(function, satisfied)

        search = self._attempt(True, budget, witnesses.consider, explore)
        cleanness = Cleanness.UNDECIDED
        if not witnesses.findings and not witnesses.has_doubtful:
            if not search.partial and not self._skips_a_free(search):
                cleanness = Cleanness.ASSUMED if search.assumes else Cleanness.CLEAN
            elif covers_all and not alarms and not proof.frees_outside:
                cleanness = Cleanness.ASSUMED
        return cleanness, [proof, search], witnesses.reportable()

    def _attempt(
        self,
        exact: bool,
        budget: tuple[int, int],
        on_fault: Callable[[Fault], None],
        explore: Callable[[Run], None],
    ) -> Log:
        log = Log(on_fault, sum(budget), budget[1])
        try:
            explore(Run(self._world, log, exact, self._unchecked_allocations))
        except OverBudget:
            log.partial = True
        return log

    def _skips_a_free(self, log: Log) -> bool:
        targets = self._world.program.oracle.targets
        return any(callee in self._world.frees for call in log.skipped for callee in targets(call).functions)

    def _budget(self, function: Function) -> tuple[int, int]:
        """Its own, and its part of what is shared."""
        world = self._world
        with_heap = function in world.allocates or function in world.frees
        own = world.weight[function] * (
            BUDGET_PER_INSTRUCTION_WITH_HEAP if with_heap else BUDGET_PER_INSTRUCTION
        )
        is_entry = world.program.oracle.has_unseen_callers(function)
        return own + 100, self._share if is_entry else 0
