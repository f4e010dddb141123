"""Proves one goal, cheapest means first: ranges, the matcher, loop invariants, Z3."""

from __future__ import annotations

from enum import IntEnum

from passes.analysis.symbolic.prover import cone, symbols_in
from passes.analysis.symbolic.terms.loops import Variable
from passes.checks.bounds.hopeless import is_hopeless
from passes.checks.bounds.question import Point
from passes.limits import QUICK_STEPS
from solver.effort import meter
from solver.formula import non_negative
from solver.linear import Linear
from solver.matcher import proves
from solver.smt import Model, Undetermined


class Means(IntEnum):
    RANGES = 0
    MATCHER = 1
    Z3 = 2


def prove_quickly(point: Point, form: Linear) -> Means | None:
    """What proved `form >= 0`, if it takes next to no effort."""
    if form.interval()[0] >= 0 or point.facts.interval(form)[0] >= 0:
        return Means.RANGES
    return Means.MATCHER if proves(point.facts, form, QUICK_STEPS) else None


def prove(point: Point, form: Linear) -> bool:
    """By any means that seems worth trying."""
    if prove_quickly(point, form) is not None:
        return True
    return not is_hopeless(point, form) and isinstance(prove_thoroughly(point, form), Means)


def prove_thoroughly(point: Point, form: Linear) -> Means | Model | Undetermined:
    """What proved `form >= 0`, or else a counterexample, which need not be a real one."""
    if meter.exhausted:
        return Undetermined.BUDGET
    evaluator = point.evaluator
    induction = evaluator.induction
    known = induction.learned
    if proves(point.facts, form):
        return Means.MATCHER
    induction.survey(form.terms)
    if induction.learned > known and proves(point.facts, form):
        return Means.MATCHER
    answer = evaluator.prover.solve(point.path, [point.given, non_negative(-form - 1)], [form])
    if answer is None:
        return Means.Z3
    known = induction.learned
    related = evaluator.prover.related(point.path, form.terms)
    induction.survey([*form.terms, *symbols_in(guard.formula for guard in related)])
    induction.pursue(form)
    if meter.exhausted or any(
        isinstance(each, Variable) and each.evolution.hurried for each in cone(form.terms)
    ):
        # With loops studied only in part, the counterexample would look more real than it is.
        return Undetermined.BUDGET
    if induction.learned == known:
        return answer
    if proves(point.facts, form):
        return Means.MATCHER
    return evaluator.prover.solve(point.path, [point.given, non_negative(-form - 1)], [form]) or Means.Z3
