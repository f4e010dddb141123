"""Decides whether a failed proof is a report.

Z3 finds a counterexample to almost any goal, if it may pick values that we merely lost track of. So one counts only
if it picks input or counts a loop to its bound, or if a rule in `beliefs` backs it. It must then get past the
filters in `false_alarms`, and its loops must be able to reach it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.beliefs import BELIEFS
from passes.checks.bounds.beliefs.belief import Attempt, Belief
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.false_alarms import FILTERS
from passes.checks.bounds.false_alarms.filter import Alarm
from passes.checks.bounds.loop_feasibility import feasible_in_loops
from passes.checks.bounds.provenance import Provenance, tested_by
from passes.checks.bounds.question import Goal, Question
from passes.checks.bounds.short_runs import simple_runs
from passes.findings import Verdict
from passes.ir.instructions import Call
from passes.limits import MAX_CHOICE_DEPTH
from solver.arithmetic import closure
from solver.effort import meter
from solver.formula import FALSE, TRUE, Formula, all_of, any_of, is_zero, non_negative
from solver.linear import Linear
from solver.matcher import proves
from solver.symbols import Choice, Operation


@dataclass
class Evidence:
    question: Question
    goal: Goal
    example: Counterexample
    level: Verdict
    belief: Belief | None

    def repeats(self, earlier: Evidence) -> bool:
        """Whether the earlier access has already gone out of the same bounds whenever this one does."""
        mine, theirs = self.question, earlier.question
        same_side = mine.pointer.base is theirs.pointer.base and self.goal.bounds == earlier.goal.bounds
        if not same_side or not mine.evaluator.flow.dominates(theirs.check.block, mine.check.block):
            return False
        return (
            mine.evaluator.prover.solve(
                mine.path, [mine.given, self.goal.violated, non_negative(earlier.goal.form)]
            )
            is None
        )


def find_evidence(question: Question, goal: Goal, studied: bool) -> Evidence | None:
    """`studied` says that there was time to find the invariants of the loops that the goal depends on."""
    search, provenance = Search(question, goal), Provenance(question.evaluator)
    first = search.find()
    if first is None:
        return None
    could_always_fail = studied or proves(question.facts, -goal.form - 1)
    always = could_always_fail and question.only_case and search.always_fails()
    candidates = (
        _candidates(search, first, provenance, always)
        if studied or always
        else _believed(search, first, provenance, with_invariants=False)
    )
    for candidate, belief in candidates:
        plain = belief is not None and belief.is_plain_slip(search, candidate)
        if not (studied or always or plain):
            continue
        # Few get this far, and half a vetting would be worse than none.
        with meter.free_of_charge():
            example = _vetted(search, candidate, provenance, plain, always, walk_back=studied)
            if example is not None:
                certain = always or (belief is None and _reached_by_loop(question, example))
                level = Verdict.ERROR if certain else Verdict.WARNING
                return Evidence(question, goal, example, level, belief)
    return None


def _vetted(
    search: Search,
    candidate: Counterexample,
    provenance: Provenance,
    plain_slip: bool,
    always: bool,
    walk_back: bool,
) -> Counterexample | None:
    alarm = Alarm(search.question, search.goal, candidate.causes, provenance, plain_slip, always)
    if any(each.drops(alarm) for each in FILTERS):
        return None
    example = feasible_in_loops(search, candidate) if walk_back else candidate
    if example is None or not search.is_on_real_path(example):
        return None
    no_worse = all(each in candidate.causes.free or provenance.is_real(each) for each in example.causes.free)
    return example if no_worse else None


def _candidates(
    search: Search, first: Counterexample, provenance: Provenance, always: bool
) -> Iterator[tuple[Counterexample, Belief | None]]:
    if always:
        yield search.tidied(first), None
        return
    real_ways = _only_real(search.goal.form, provenance, 0)
    attempts = [] if real_ways is FALSE else [[real_ways]]
    if search.first_iteration is not TRUE:
        attempts.append([search.first_iteration])
    if first.causes.vague and real_ways is not FALSE:
        attempts.append([real_ways, _without_bit_mixing(search)])
    for restrictions in attempts:
        example = search.find(*restrictions)
        if example is not None and _is_real(example, provenance):
            tidy = search.tidied(example)
            yield tidy if _is_real(tidy, provenance) else example, None
    yield from ((each, None) for each in simple_runs(search, first, provenance) if _is_real(each, provenance))
    yield from _believed(search, first, provenance, with_invariants=True)


def _believed(
    search: Search, first: Counterexample, provenance: Provenance, with_invariants: bool
) -> Iterator[tuple[Counterexample, Belief]]:
    attempt = Attempt(search, provenance)
    for belief in BELIEFS:
        if (with_invariants or not belief.needs_invariants) and (example := belief.find(attempt, first)):
            yield example, belief


def _without_bit_mixing(search: Search) -> Formula:
    """With a zero on one side, the bounds that we know of `|` and `^` give their value."""
    mixing = (
        each for each in closure([search.goal.form]) if isinstance(each, Operation) and each.exact is None
    )
    return all_of(any_of(map(is_zero, each.operands)) for each in mixing)


def _is_real(example: Counterexample, provenance: Provenance) -> bool:
    return not example.causes.vague and all(map(provenance.is_real, example.causes.free))


def _only_real(form: Linear, provenance: Provenance, depth: int) -> Formula:
    """The ways on which the form is made of real values alone."""
    conditions: list[Formula] = []
    for symbol in form.terms:
        if isinstance(symbol, Choice) and depth < MAX_CHOICE_DEPTH:
            ways = [_only_real(value, provenance, depth + 1) for value in symbol.values]
            if not all(way is TRUE for way in ways):
                conditions.append(
                    any_of(all_of([symbol.selector.takes(n), way]) for n, way in enumerate(ways))
                )
        elif isinstance(symbol, Variable) and not provenance.is_real(symbol):
            conditions.append(non_negative(-symbol.evolution.counter.form))
        elif isinstance(symbol, Unknown):
            conditions.append(TRUE if symbol.definition() or provenance.is_real(symbol) else FALSE)
        elif not isinstance(symbol, Choice):
            conditions += [_only_real(part, provenance, depth) for part in symbol.parts()]
    return all_of(conditions)


def _reached_by_loop(question: Question, example: Counterexample) -> bool:
    """Whether every run of the loops around the access gets to the offending iteration, and does the access."""
    causes, evaluator, block = example.causes, question.evaluator, question.check.block
    if not question.only_case or not causes.loops or causes.decisions:
        return False
    if not all(isinstance(symbol, Variable) and symbol.determined for symbol in causes.free):
        return False
    for evolution in causes.loops:
        loop = evolution.loop
        if evolution.unexplained or block not in loop.blocks:
            return False
        if not all(evaluator.flow.dominates(block, latch) for latch in loop.latches):
            return False
        tested = tested_by([*evolution.explained, *evaluator.paths.guards_between(loop.header, block)])
        if not all(isinstance(symbol, Variable) and symbol.evolution in causes.loops for symbol in tested):
            return False
        calls = (each for body in loop.blocks for each in body.instructions if isinstance(each, Call))
        if not all(map(evaluator.calls.model, calls)):
            return False
    return True
