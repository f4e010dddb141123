"""Decides the checks of one function: all quickly, then with the callees that supply them, then thoroughly."""

from __future__ import annotations

from dataclasses import dataclass, field

from boundscheck.driver.budget import Budget, cost_of_copy
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.running import Runner
from boundscheck.driver.slices import Context, Slices, context_of
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.checks.bounds.checker import Checker, Decision
from passes.checks.bounds.evidence import Evidence
from passes.checks.bounds.needs import Needs
from passes.checks.bounds.priority import Priority
from passes.findings import Reason, Verdict
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.limits import MOST_SUSPECTS
from solver.effort import meter
from solver.smt import Z3, Recall


@dataclass
class Case:
    """One check in the latest copy of its function."""

    checker: Checker
    decision: Decision
    needs: Needs = field(default_factory=Needs)
    evidence: Evidence | None = None
    searched: bool = False
    """For evidence, with the largest budget."""
    starved: bool = False
    """It was worth a thorough attempt, and the allowance for that ran out."""

    @property
    def is_open(self) -> bool:
        return self.decision.verdict is Verdict.UNDECIDED

    @property
    def reason(self) -> Reason | None:
        if self.starved or self.decision.reason is not Reason.BUDGET:
            return self.decision.reason
        return Reason.SIZE_UNKNOWN if self.decision.unsized else Reason.INDEX_UNBOUNDED


class Decider:
    def __init__(
        self,
        program: Program,
        options: Options,
        budget: Budget,
        runner: Runner,
        statistics: RoundStatistics,
        recall: Recall | None = None,
    ) -> None:
        self._program = program
        self._options = options
        self._budget = budget
        self._runner = runner
        self._statistics = statistics
        self._slices = Slices(program, options, runner)
        self.z3 = Z3(recall=recall)
        self.cases: dict[Context, Case] = {}

    def run(self, contexts: list[Context], sliced: bool = False) -> None:
        # Most checks are settled, or hopeless, as the function stands; those need no copy.
        as_it_stands = not any(context.calls for context in contexts) and not (
            sliced or self._options.print_after
        )
        body: Function | None = contexts[0].function if as_it_stands else self._slices.holding(contexts)
        self._statistics.functions = 1
        assert body is not None
        spent = meter.spent
        waiting = self._quickly(body, contexts)
        with meter.allowing(self._budget.for_suppliers(len(waiting))):
            for _ in range(2 * self._options.rounds if self._runner.has("inline") else 0):
                calls = {call: None for context in waiting for call in self.cases[context].needs.suppliers}
                again, spent = (meter.spent - spent) * len(waiting) // len(contexts), meter.spent
                if not calls or not meter.affords(
                    again + cost_of_copy(body.instruction_count(), len(waiting))
                ):
                    break
                contexts = waiting
                if not (body := self._slices.supplied(body, waiting, list(calls))):
                    break
                waiting = self._quickly(body, waiting)
        with self._runner.running("check"):
            for priority in (Priority.GLARING, Priority.SUSPECT, Priority.DOUBTFUL, Priority.PROVABLE):
                if self._budget.is_worth_solving(priority):
                    self._thoroughly(priority)
            self._look_again()

    def _quickly(self, body: Function, contexts: list[Context]) -> list[Context]:
        """Returns the checks that wait for a callee."""
        self._statistics.instructions += body.instruction_count()
        self._statistics.blocks += len(body.blocks)
        with self._runner.running("check"):
            checker = Checker(body, self._program, self.z3)
            checks = {context_of(each): each for each in body.instructions() if type(each) is Check}
            for context in contexts:
                decision = checker.decide(checks[context], False) if context in checks else Decision()
                case = Case(checker, decision)
                if (earlier := self.cases.get(context)) and case.is_open and not earlier.is_open:
                    earlier.needs.suppliers = {}
                    continue
                self.cases[context] = case
                if not case.is_open and not self._budget.is_ample:
                    decision.priority = Priority.HOPELESS
                    continue
                case.needs = checker.needs(decision)
                eager = self._budget.is_ample or decision.priority >= Priority.SUSPECT
                case.needs.suppliers = {
                    call: direct
                    for call, direct in case.needs.suppliers.items()
                    if (direct or eager) and self._can_supply(call, body, checker)
                }
        return [context for context in contexts if self.cases[context].needs.suppliers]

    def _can_supply(self, call: Call, body: Function, checker: Checker) -> bool:
        callee = checker.trusting.memory.resolve(call.callee)
        if isinstance(callee, Function) and callee is not call.callee and call.original is not None:
            call.operands[0] = callee
        return self._slices.can_supply(call, body)

    def _thoroughly(self, priority: Priority) -> None:
        cases = [case for case in self.cases.values() if case.decision.priority is priority]
        cases = [case for case in cases if not case.decision.thorough]
        with meter.allowing(self._budget.for_solving(priority, len(cases))):
            for number, case in enumerate(cases):
                case.starved = meter.exhausted
                if case.starved:
                    continue
                # A proof that goes nowhere must leave room to look for evidence, and for the other suspects.
                rivals = min(len(cases) - number, MOST_SUSPECTS) if priority >= Priority.SUSPECT else 1
                self._try(
                    case,
                    priority,
                    meter.left if priority is Priority.PROVABLE else meter.left * 2 // (1 + 2 * rivals),
                )
            for case in cases:
                if case.is_open and not meter.exhausted and priority is Priority.PROVABLE:
                    case.evidence = case.checker.evidence(case.decision)

    def _look_again(self) -> None:
        """What a failed proof has learned about the loops may show that a guard stops one element late."""
        cases = [case for case in self.cases.values() if case.is_open and not case.searched]
        cases = [case for case in cases if case.decision.priority is Priority.GLARING]
        with meter.allowing(self._budget.for_solving(Priority.SUSPECT, len(cases))):
            for case in cases:
                case.evidence = case.evidence or case.checker.evidence(case.decision)

    def _try(self, case: Case, priority: Priority, share: int) -> None:
        assert case.decision.check is not None
        with meter.allowing(share):
            decision = case.checker.decide(case.decision.check, True)
            case.starved = meter.exhausted
        # Running out of budget halfway takes back nothing that was proved.
        if decision.verdict.worse(case.decision.verdict) is case.decision.verdict:
            case.decision = decision
        if case.is_open and priority is not Priority.PROVABLE:
            case.searched = priority is Priority.GLARING
            case.evidence = case.checker.evidence(decision)
