"""Checks each function, in its callers' runs where those settle it, and else from its own start."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from passes.analysis.graph import reachable
from passes.checks.heap.execution.run import Run
from passes.checks.heap.faults import Fault, FaultKind, Identity, Log
from passes.checks.heap.fixpoint import Fixpoint
from passes.checks.heap.search import Search
from passes.checks.heap.witnesses import Witnesses
from passes.checks.heap.world import MAX_FOLLOWED_SHALLOWLY, World
from passes.findings import Finding
from passes.ir.instructions import Instruction
from passes.ir.module import Function

SHARED_BUDGET = 200_000
"""Divided among the functions that can be called from outside, so a small program is looked at deeply."""
BUDGET_PER_INSTRUCTION = 4
BUDGET_PER_INSTRUCTION_WITH_HEAP = 16
SHALLOW_BUDGET_PER_INSTRUCTION = 24
LEAST_BUDGET = 100
CALLEES_SHARE = 300
"""Instructions of its callees that count towards the budget of a function's search."""


class Cleanness(IntEnum):
    """From best to worst."""

    CLEAN = 0
    ASSUMED = 1
    UNDECIDED = 2
    FAULTY = 3


Mistake = tuple[FaultKind, str, int]
"""An `Identity` as plain data: its instruction is given by a function's name and a position."""


class Result(NamedTuple):
    """Of the runs from one function's start. Plain data, which no other function's result has a part in."""

    cleanness: Cleanness
    entered: list[str]
    guessed_in: list[str]
    skipped: list[str]
    """The targets of the calls that were not followed."""
    findings: dict[Mistake, Finding]


class HeapChecker:
    def __init__(self, world: World, unchecked_allocations: bool) -> None:
        self._world = world
        self._unchecked_allocations = unchecked_allocations
        oracle = world.program.oracle
        self.functions = [function for group in reversed(world.groups) for function in group]
        """In the order to check them: callers first."""
        self._uncovered = {function for function in self.functions if oracle.has_unseen_callers(function)}
        """Some call of these is not part of any run so far."""
        self._passed_over: set[Function] = set()
        self._guessing: set[Function] = set()
        self._share = SHARED_BUDGET // max(len(self._uncovered), 1)
        self._in_context: dict[Function, Cleanness] = {}
        self._alone: dict[Function, Cleanness] = {}
        self._faulty: set[str] = set()
        self._done: set[Function] = set()
        self.findings: dict[Mistake, Finding] = {}

    def needs_run(self, function: Function) -> bool:
        """Whether it has to run from its own start. Before its turn: whether that is certain already."""
        seen = self._in_context.get(function)
        if function in self._uncovered or function in self._guessing or seen is Cleanness.UNDECIDED:
            return True
        callers = self._world.program.calls.callers[function]
        return seen is None and all(call.block.function in self._done for call in callers)

    def begin(self, function: Function) -> bool:
        """Its turn has come. Says whether it needs a run, whose result then goes to `record`."""
        self._done.add(function)
        if function in self._in_context and not self.needs_run(function):
            self._passed_over.add(function)
        return function not in self._passed_over

    def record(self, function: Function, result: Result) -> None:
        named, cleanness = self._world.module.functions.__getitem__, result.cleanness
        is_open = (
            function not in self._in_context or function in self._uncovered or function in self._guessing
        )
        self._alone[function] = cleanness
        self._guessing.update(map(named, result.guessed_in))
        self._uncovered.update(map(named, result.skipped))
        for callee in map(named, result.entered):
            if callee is not function:
                self._in_context[callee] = max(self._in_context.get(callee, cleanness), cleanness)
        if cleanness is Cleanness.UNDECIDED:
            self.give_up(function)
        if is_open:
            self.findings = result.findings | self.findings
            self._faulty.update(finding.location.function for finding in result.findings.values())

    def cleanness(self, function: Function) -> Cleanness:
        declared = self._world.module.debug.declaration(function)
        if (declared.function if declared else function.name) in self._faulty:
            return Cleanness.FAULTY
        alone = self._alone.get(function, Cleanness.UNDECIDED)
        return alone if function in self._uncovered else min(alone, self._in_context.get(function, alone))

    def give_up(self, function: Function) -> None:
        """Its runs may have ended before some call, and another caller's runs must not vouch for that."""
        callees = self._world.program.calls.callees
        # Within a recursion, some have had their turn already, and will not pass this on themselves.
        for member in reachable(
            [function], lambda each: [c for c in callees[each] if c in self._passed_over]
        ):
            for callee in callees[member]:
                if callee in self._in_context:
                    self._in_context[callee] = Cleanness.UNDECIDED
                else:
                    self._uncovered.add(callee)

    def run_from(self, function: Function) -> Result:
        alarms: set[Identity] = set()
        proof = self._log(function, self._world.weight[function], lambda fault: alarms.add(fault.identity))
        # Its steps cost half as much as those of the search.
        proof.reserve *= 2
        with proof.until_spent():
            Fixpoint(Run(self._world, proof, False, self._unchecked_allocations)).explore(function)
        is_proved = not proof.partial and not alarms and not proof.frees_outside
        if is_proved and not (proof.assumes and proof.forgets):
            return self._result(_cleanness(proof), [proof], {})
        witnesses = Witnesses(self._world)
        # Large callees get a search of their own, so each caller need not pay for all of them again.
        own = self._world.program.size_of(function)
        weight = min(self._world.weight[function], own + CALLEES_SHARE)
        search = self._log(function, weight, witnesses.consider)

        def satisfied() -> bool:
            knows_all = not proof.partial and not proof.assumes and alarms <= witnesses.findings.keys()
            return knows_all or (
                bool(witnesses.findings) and search.spent > max(search.budget, search.reserve // 4)
            )

        with search.until_spent():
            Search(Run(self._world, search, True, self._unchecked_allocations)).explore(function, satisfied)
        if search.spent > search.budget:
            self._search_shallowly(function, search, witnesses)
        cleanness = Cleanness.UNDECIDED
        if not witnesses.findings and not witnesses.has_doubtful and (is_proved or not search.partial):
            cleanness = _cleanness(proof if search.partial else search)
        return self._result(cleanness, [proof, search], witnesses.reportable())

    def _search_shallowly(self, function: Function, spent: Log, witnesses: Witnesses) -> None:
        """Callees may have used up the budget. With summaries in their place, its own paths get their turn."""
        world = self._world
        if any(world.weight[each] > MAX_FOLLOWED_SHALLOWLY for each in spent.entered if each is not function):
            budget = LEAST_BUDGET + SHALLOW_BUDGET_PER_INSTRUCTION * world.program.size_of(function)
            log = Log(witnesses.consider, budget, 0)
            with log.until_spent():
                run = Run(world, log, True, self._unchecked_allocations, shallow=True)
                Search(run).explore(function, lambda: False)

    def _result(self, cleanness: Cleanness, logs: list[Log], findings: dict[Identity, Finding]) -> Result:
        targets = self._world.program.oracle.targets
        return Result(
            cleanness,
            [each.name for log in logs for each in log.entered],
            [each.name for log in logs for each in log.guessed_in],
            [each.name for log in logs for call in log.skipped for each in targets(call).functions],
            {_mistake(identity): finding for identity, finding in findings.items()},
        )

    def _log(self, function: Function, weight: int, on_fault: Callable[[Fault], None]) -> Log:
        world = self._world
        with_heap = function in world.allocates or function in world.frees
        rate = BUDGET_PER_INSTRUCTION_WITH_HEAP if with_heap else BUDGET_PER_INSTRUCTION
        reserve = self._share if world.program.oracle.has_unseen_callers(function) else 0
        return Log(on_fault, LEAST_BUDGET + rate * weight, reserve)


def _mistake(identity: Identity) -> Mistake:
    kind, at = identity
    assert isinstance(at, Instruction)
    function = at.block.function
    return kind, function.name, list(function.instructions()).index(at)


def _cleanness(log: Log) -> Cleanness:
    return Cleanness.ASSUMED if log.assumes else Cleanness.CLEAN
