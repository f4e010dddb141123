"""Gives each check of one function its verdict, and says what could improve it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from passes.analysis.invariants import Breach
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.prover import cone
from passes.analysis.symbolic.terms.pointers import Bounds, Kind
from passes.analysis.symbolic.terms.unknowns import HUGE, Unknown
from passes.checks.bounds.evidence import Evidence, find_evidence
from passes.checks.bounds.hopeless import is_hopeless
from passes.checks.bounds.needs import Needs, needs_of_goal, needs_of_size
from passes.checks.bounds.priority import Priority, priority_of
from passes.checks.bounds.promises import is_only_promised, promise_for
from passes.checks.bounds.proof import Means, prove_quickly, prove_thoroughly
from passes.checks.bounds.provenance import Provenance
from passes.checks.bounds.question import MAX_INPUT, Goal, Question, questions
from passes.checks.bounds.triage import whole_size
from passes.findings import Reason, Verdict
from passes.ir.module import Function
from passes.ir.values import Argument
from solver.effort import meter
from solver.formula import within
from solver.linear import ZERO, constant
from solver.smt import Z3, Model, Undetermined


@dataclass
class OpenGoal:
    question: Question
    goal: Goal
    priority: Priority
    answer: Model | Undetermined | None = None
    """Of a thorough attempt."""


@dataclass
class Decision:
    check: Check | None = None
    thorough: bool = False
    verdict: Verdict = Verdict.SAFE
    means: Means = Means.RANGES
    reason: Reason | None = None
    for_unseen_callers: Verdict = Verdict.SAFE
    """The verdict if only code that we cannot see called the function."""
    open_goals: list[OpenGoal] = field(default_factory=list)
    unsized: list[Question] = field(default_factory=list)
    """About the objects whose size is not known, or not known to be enough."""
    without_trust: Decision | None = None
    """The failed attempt that would have made it safe."""
    priority: Priority = Priority.HOPELESS
    """What a thorough attempt may bring."""

    @property
    def is_about_a_fixed_size(self) -> bool:
        """Such goals are the ones that loop invariants most often settle."""
        return not any((each.goal.bounds.high - each.goal.bounds.low).terms for each in self.open_goals)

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
        self._guesses = Provenance(self.trusting)

    @cached_property
    def _strict(self) -> Evaluator:
        return Evaluator(self._function, self._program, self._z3, trusting=False)

    def decide(self, check: Check, thorough: bool) -> Decision:
        decision = self._decide(check, self.trusting, thorough)
        if decision.verdict is Verdict.SAFE and self.trusting.relied:
            strict = self._decide(check, self._strict, thorough)
            if strict.verdict is Verdict.SAFE:
                return strict
            decision.lower(Verdict.ASSUMED)
            decision.without_trust, decision.priority = strict, strict.priority
        return decision

    def needs(self, decision: Decision) -> Needs:
        needs, decision = Needs(), decision.without_trust or decision
        for each in decision.open_goals:
            needs.add(needs_of_goal(each.question, each.goal.form))
        for question in decision.unsized:
            needs.add(needs_of_size(question))
        return needs

    def evidence(self, decision: Decision) -> Evidence | None:
        found = (
            find_evidence(each.question, each.goal, isinstance(each.answer, Model))
            for each in decision.open_goals
            if isinstance(each.answer, Model) or each.priority >= Priority.SUSPECT
        )
        return next(filter(None, found), None)

    def breach_relied_on(self, check: Check) -> Breach | None:
        """The broken invariant without which the check, though undecided, would have been settled."""
        fields, function = self._program.fields, check.site.instruction.block.function
        breaches = self._program.invariants.breaches
        breach = next(
            (each for each in breaches if fields.is_loaded(each.invariant.fields[0], function)), None
        )
        if breach is None or not check.site.indexed:
            return None
        decision = self._decide(check, self._believing, True)
        sized = all(question.pointer.base.hopeful for question in decision.unsized)
        return breach if sized and not any(map(_fails_in_earnest, decision.open_goals)) else None

    @cached_property
    def _believing(self) -> Evaluator:
        believed = self._program.invariants.believed or self._program.invariants
        return Evaluator(self._function, replace(self._program, invariants=believed), self._z3, trusting=True)

    def _decide(self, check: Check, evaluator: Evaluator, thorough: bool) -> Decision:
        decision = Decision(check, thorough)
        for question in questions(check, evaluator):
            for member in reversed(question.pointer.members):
                if not member.step.tentative:
                    self._require(question, question.goals(member.bounds, member), decision)
                elif not self._fits(question, member.bounds, decision):
                    decision.lower(Verdict.UNDECIDED)
                    decision.reason = decision.reason or Reason.INDEX_UNBOUNDED
            if question.pointer.base.kind is Kind.OPAQUE:
                self._within_opaque(question, decision)
            else:
                self._require(question, question.goals(question.pointer.base.bounds), decision)
        priorities = [each.priority for each in decision.open_goals]
        if priorities and max(priorities) > Priority.PROVABLE:
            decision.priority = max(priorities)
        elif priorities and decision.reason is not Reason.SIZE_UNKNOWN:
            decision.priority = min(priorities)
        return decision

    def _require(self, question: Question, goals: tuple[Goal, Goal], decision: Decision) -> None:
        trusting = question.evaluator.trusting
        for goal in goals:
            if decision.verdict is Verdict.UNDECIDED and not trusting:
                return
            answer: Means | Model | Undetermined | None = prove_quickly(question, goal.form)
            if answer is None:
                prospect = (
                    priority_of(question, goal, self._guesses)
                    if question.evaluator is self.trusting
                    else _hope(question, goal)
                )
                if decision.thorough and prospect is not Priority.HOPELESS:
                    answer = prove_thoroughly(question, goal.form)
            if isinstance(answer, Means):
                decision.means = max(decision.means, answer)
                continue
            decision.lower(Verdict.UNDECIDED)
            settled = prospect is Priority.HOPELESS or isinstance(answer, Model)
            decision.reason = decision.reason or (Reason.INDEX_UNBOUNDED if settled else Reason.BUDGET)
            decision.open_goals.append(OpenGoal(question, goal, prospect, answer))

    def _within_opaque(self, question: Question, decision: Decision) -> None:
        """The object is not in sight, so go by what the whole program, or else the pointer's type, promises."""
        evaluator, pointer = question.evaluator, question.pointer
        base = pointer.base
        before, after = evaluator.objects.certain_room(base.witness)
        if after > -HUGE and self._fits(question, Bounds(constant(-before), constant(after)), decision):
            return
        attempt = Decision(thorough=decision.thorough)
        if base.hopeful:
            self._require(question, question.goals(base.bounds), attempt)
            if attempt.verdict is Verdict.SAFE:
                decision.means = max(decision.means, attempt.means)
                return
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
        calls = evaluator.program.calls
        promised = (
            whole and isinstance(base.value, Argument) and not calls.possible_callers(base.value.function)
        )
        if evaluator.trusting and self._keeps_promise(question, attempt, decision):
            if is_only_promised(question):
                decision.lower(Verdict.ASSUMED)
                return
            promised = True
        decision.lower(Verdict.UNDECIDED, Verdict.ASSUMED if promised else None)
        decision.open_goals += attempt.open_goals
        decision.unsized.append(question)
        if attempt.reason or (typed and extent and not whole and decision.open_goals):
            decision.reason = decision.reason or attempt.reason
        else:
            decision.reason = Reason.SIZE_UNKNOWN

    def _keeps_promise(self, question: Question, failed: Decision, decision: Decision) -> bool:
        """Whether the access stays in the bounds that the source declares. Where it may not is added to `failed`."""
        promise = promise_for(question)
        if promise is None or not promise.is_exact:
            return promise is not None and self._fits(question, promise.bounds, decision)
        attempt = Decision(thorough=decision.thorough)
        self._require(question, question.goals(promise.bounds), attempt)
        decision.means = max(decision.means, attempt.means)
        failed.open_goals += attempt.open_goals
        failed.reason = failed.reason or attempt.reason
        return attempt.verdict is Verdict.SAFE

    def _fits(self, question: Question, bounds: Bounds, decision: Decision) -> bool:
        for goal in question.goals(bounds):
            if goal.form.interval()[1] < 0:
                return False
            answer: object = prove_quickly(question, goal.form)
            if answer is None and not meter.exhausted and _hope(question, goal) is Priority.PROVABLE:
                decision.priority = Priority.PROVABLE
                answer = prove_thoroughly(question, goal.form) if decision.thorough else None
            if not isinstance(answer, Means):
                return False
            decision.means = max(decision.means, answer)
        return True


def _fails_in_earnest(open_goal: OpenGoal) -> bool:
    """Without values so large that no memory would hold as many elements."""
    question, goal = open_goal.question, open_goal.goal
    counts = [each for each in cone(goal.form.terms) if isinstance(each, Unknown) and each.high > HUGE]
    modest = [within(each.form, 0, MAX_INPUT) for each in counts]
    return (
        question.evaluator.prover.solve(question.path, [question.given, goal.violated, *modest]) is not None
    )


def _hope(question: Question, goal: Goal) -> Priority:
    return Priority.HOPELESS if is_hopeless(question, goal.form) else Priority.PROVABLE
