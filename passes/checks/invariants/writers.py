"""Proves candidate invariants on one function that writes their fields, with its small callees inlined."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

from passes.analysis.invariants import Invariant
from passes.analysis.program import Program
from passes.analysis.symbolic.evaluator import Evaluator
from passes.checks.bounds.needs import Needs, needs_of_goal
from passes.checks.bounds.proof import prove
from passes.checks.invariants.obligations import Obligation, obligations
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.limits import MAX_OBLIGATIONS, MAX_WRITER_BODY, MAX_WRITER_CALLEE, MAX_WRITER_ROUNDS
from passes.transform.blocks import tidy_blocks
from passes.transform.clone import clone
from passes.transform.inline import inline_supplier
from passes.transform.simplify import simplify
from solver.effort import meter
from solver.smt import Z3


@dataclass
class Trial:
    evaluator: Evaluator
    failed: dict[Invariant, Obligation | None] = field(default_factory=dict)
    """None where there was too much to prove."""


class Writer:
    def __init__(self, function: Function, z3: Z3) -> None:
        self.function = function
        self._body = function
        self._z3 = z3
        self._rounds = 0

    def try_on(self, invariants: Collection[Invariant], program: Program, trusting: bool) -> Trial:
        while True:
            evaluator = Evaluator(self._body, program, self._z3, trusting)
            trial, needs = Trial(evaluator), Needs()
            for invariant in invariants:
                self._try(invariant, evaluator, trial, needs)
            if meter.exhausted or not self._inline(list(needs.suppliers), program):
                return trial

    def absorb(self, callee: Function, program: Program) -> bool:
        """Make a callee that leaves the invariants broken part of this writer, which may mend them."""
        calls = [
            each for each in self._body.instructions() if isinstance(each, Call) and each.callee is callee
        ]
        if not calls:
            return self._body is not self.function
        self._rounds = 0
        return all(self._can_inline(call, program) for call in calls) and self._inline(calls, program)

    def _try(self, invariant: Invariant, evaluator: Evaluator, trial: Trial, needs: Needs) -> None:
        if meter.exhausted and self._body.instruction_count() > MAX_WRITER_CALLEE:
            trial.failed[invariant] = None
            return
        for count, obligation in enumerate(obligations(invariant, evaluator)):
            if count == MAX_OBLIGATIONS:
                trial.failed[invariant] = None
                return
            if not prove(obligation.point, obligation.goal):
                trial.failed[invariant] = obligation
                needs.add(needs_of_goal(obligation.point, obligation.goal))
                return

    def _can_inline(self, call: Call, program: Program) -> bool:
        callee = program.body_called_by(call)
        small = callee is not None and program.size_of(callee) <= MAX_WRITER_CALLEE and not callee.variadic
        return (
            small and callee is not self.function and all(frame.callee is not callee for frame in call.frames)
        )

    def _inline(self, calls: list[Call], program: Program) -> bool:
        calls = [call for call in calls if self._can_inline(call, program)]
        if not calls or self._rounds == MAX_WRITER_ROUNDS or self._body.instruction_count() > MAX_WRITER_BODY:
            return False
        self._rounds += 1
        if self._body is self.function:
            self._body = clone(self.function, lambda _: False)
            copies = {each.original: each for each in self._body.instructions() if isinstance(each, Call)}
            calls = [copies[call] for call in calls]
        for call in calls:
            assert isinstance(call.callee, Function)
            inline_supplier(call, clone(call.callee, lambda _: False), program)
        tidy_blocks(self._body)
        simplify(self._body, program.module)
        return True
