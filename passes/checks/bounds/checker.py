"""Gives each check of one function its verdict, and says what could improve it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from passes.analysis.invariants import Breach
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.objects import Bounds, Kind
from passes.analysis.symbolic.unknowns import HUGE
from passes.checks.bounds.evidence import Evidence, find_evidence
from passes.checks.bounds.needs import Needs, needs_of_goal, needs_of_size
from passes.checks.bounds.proof import Means, prove
from passes.checks.bounds.question import Goal, Question, questions
from passes.checks.bounds.triage import whole_size
from passes.findings import Reason, Verdict
from passes.ir.module import Function
from passes.ir.values import Argument
from solver.linear import ZERO, constant
from solver.smt import Z3, Model, Undetermined


@dataclass
class Decision:
    check: Check | None = None
    verdict: Verdict = Verdict.SAFE
    means: Means = Means.RANGES
    reason: Reason | None = None
    for_unseen_callers: Verdict = Verdict.SAFE
    """The verdict if only code that we cannot see called the function."""
    failed: list[tuple[Question, Goal]] = field(default_factory=list)
    """The goals that have a counterexample."""
    needs: Needs = field(default_factory=Needs)

    def lower(self, verdict: Verdict, for_unseen_callers: Verdict | None = None) -> None:
        self.verdict = self.verdict.worse(verdict)
        self.for_unseen_callers = self.for_unseen_callers.worse(for_unseen_callers or verdict)


class Checker:
    """Asks first on trust, since what fails even then fails anyway, and again without if trust mattered."""

    def __init__(self, function: Function, program: Program, z3: Z3) -> None:
        self._function = function
        self._program = program
        self._z3 = z3
        self.trusting = Evaluator(function, program, z3, trusting=True)

    @cached_property
    def _strict(self) -> Evaluator:
        return Evaluator(self._function, self._program, self._z3, trusting=False)

    def decide(self, check: Check) -> Decision:
        decision = self._decide(check, self.trusting)
        if decision.verdict is Verdict.SAFE and self.trusting.relied:
            strict = self._decide(check, self._strict)
            if strict.verdict is Verdict.SAFE:
                return strict
            decision.lower(Verdict.ASSUMED)
        return decision

    def evidence(self, decision: Decision) -> Evidence | None:
        return next(filter(None, (find_evidence(question, goal) for question, goal in decision.failed)), None)

    def breach_relied_on(self, check: Check) -> Breach | None:
        """The broken invariant without which the check, though undecided, would have been settled."""
        invariants, reads = (
            self._program.invariants,
            self._program.fields.loaded[check.site.instruction.block.function],
        )
        breach = next((each for each in invariants.breaches if each.invariant.fields[0].bit & reads), None)
        if breach is None or not check.site.indexed:
            return None
        return breach if self._decide(check, self._believing).verdict is not Verdict.UNDECIDED else None

    @cached_property
    def _believing(self) -> Evaluator:
        believed = self._program.invariants.believed or self._program.invariants
        return Evaluator(self._function, replace(self._program, invariants=believed), self._z3, trusting=True)

    def _decide(self, check: Check, evaluator: Evaluator) -> Decision:
        decision = Decision(check)
        for question in questions(check, evaluator):
            for member in reversed(question.pointer.members):
                self._require(question, question.goals(member.bounds, member), decision)
            if question.pointer.base.kind is Kind.OPAQUE:
                self._within_opaque(question, decision)
            else:
                self._require(question, question.goals(question.pointer.base.bounds), decision)
        return decision

    def _require(self, question: Question, goals: tuple[Goal, Goal], decision: Decision) -> None:
        for goal in goals:
            if decision.verdict is Verdict.UNDECIDED and not question.evaluator.trusting:
                return
            answer = prove(question, goal.form)
            if isinstance(answer, Means):
                decision.means = max(decision.means, answer)
                continue
            decision.lower(Verdict.UNDECIDED)
            decision.reason = decision.reason or (
                Reason.BUDGET if isinstance(answer, Undetermined) else Reason.INDEX_UNBOUNDED
            )
            if question.evaluator.trusting:
                decision.needs.add(needs_of_goal(question, goal.form))
                decision.failed += [(question, goal)] if isinstance(answer, Model) else []

    def _within_opaque(self, question: Question, decision: Decision) -> None:
        """The object is not in sight, so go by what the whole program, or else the pointer's type, promises."""
        evaluator, pointer = question.evaluator, question.pointer
        base = pointer.base
        before, after = evaluator.objects.certain_room(base.witness)
        if after > -HUGE and self._fits(question, Bounds(constant(-before), constant(after)), decision):
            return
        if base.hopeful:
            attempt = Decision()
            self._require(question, question.goals(base.bounds), attempt)
            if attempt.verdict is Verdict.SAFE:
                decision.means = max(decision.means, attempt.means)
                return
            decision.failed += attempt.failed
        typed = max(pointer.typed, whole_size(question.check.site) if pointer.offset == ZERO else 0)
        extent = None if base.witness is None else evaluator.program.extent(base.witness)
        whole = (
            evaluator.trusting and typed > 0 and self._fits(question, Bounds(ZERO, constant(typed)), decision)
        )
        if (
            whole
            and extent
            and self._fits(question, Bounds(ZERO, constant(min(typed, extent.after))), decision)
        ):
            decision.lower(Verdict.ASSUMED)
            return
        promised = whole and isinstance(base.value, Argument)
        decision.lower(Verdict.UNDECIDED, Verdict.ASSUMED if promised else None)
        decision.reason = decision.reason or Reason.SIZE_UNKNOWN
        if evaluator.trusting:
            decision.needs.add(needs_of_size(base, evaluator))

    def _fits(self, question: Question, bounds: Bounds, decision: Decision) -> bool:
        for goal in question.goals(bounds):
            hopeless = goal.form.interval()[1] < 0
            answer = None if hopeless else prove(question, goal.form)
            if not isinstance(answer, Means):
                return False
            decision.means = max(decision.means, answer)
        return True
