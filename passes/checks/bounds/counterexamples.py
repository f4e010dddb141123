"""Asks Z3 for values that violate one goal, under restrictions, and makes them small enough to show."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from passes.analysis.addresses import indices_of
from passes.analysis.symbolic.prover import cone, symbols_in
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.causes import Causes
from passes.checks.bounds.question import Goal, Question, element_size
from passes.ir.instructions import Compare
from passes.limits import FOR_VETTING
from solver.effort import meter
from solver.formula import FALSE, TRUE, Formula, all_of, non_negative, within
from solver.linear import Linear
from solver.smt import Model

SMALL = (16, 1024, 1 << 20)


@dataclass
class Counterexample:
    model: Model
    causes: Causes
    restrictions: tuple[Formula, ...]
    test: Compare | None = None
    """One that was meant to rule it out."""


class Search:
    def __init__(self, question: Question, goal: Goal) -> None:
        self.question = question
        self.goal = goal
        evaluator = question.evaluator
        self._z3 = evaluator.prover.z3
        self.shown = [question.pointer.offset, question.length, *goal.bounds, goal.form]
        self.shown += [evaluator.integers.natural(index) for index in indices_of(question.check.pointer)]
        self.guards = evaluator.prover.related(
            question.path, [*goal.form.terms, *symbols_in([question.given])]
        )
        self.cone = cone([*goal.form.terms, *symbols_in(guard.formula for guard in self.guards)])
        usual = [symbol.usual for symbol in self.cone if isinstance(symbol, Unknown)]
        self._setting = [question.given, *usual, *(guard.formula for guard in self.guards)]

    @cached_property
    def first_iteration(self) -> Formula:
        counters = {s.evolution.counter: None for s in cone(self.goal.form.terms) if isinstance(s, Variable)}
        return all_of(non_negative(-counter.form) for counter in counters)

    @cached_property
    def element_size(self) -> int:
        return element_size(self.question, self.goal)

    def find(
        self, *restrictions: Formula, settled: Collection[Variable] = (), as_started: bool = False
    ) -> Counterexample | None:
        """The restrictions give the `settled` variables values that are real, or as real as their starts."""
        model = self._z3.solve([*self._setting, self.goal.violated, *restrictions], self.shown)
        if not isinstance(model, Model):
            return None
        return Counterexample(
            model, Causes(model, self.guards, -self.goal.form, settled, as_started), restrictions
        )

    def is_impossible(self, *formulas: Formula) -> bool:
        return self._z3.solve([*self._setting, *formulas]) is None

    def always_fails(self) -> bool:
        evaluator, question = self.question.evaluator, self.question
        touches = question.length.interval()[0] > 0
        return (
            touches
            and evaluator.prover.solve(question.path, [question.given, non_negative(self.goal.form)]) is None
        )

    def misses_by_at_most(self, slack: int) -> bool:
        return self.is_impossible(non_negative(-self.goal.form - slack - 1))

    def is_on_real_path(self, example: Counterexample) -> bool:
        """Whether the guards that seemed unrelated allow it too, as far as Z3 can tell."""
        guards = [guard.formula for guard in self.question.path if guard not in self.guards]
        return not guards or not self.is_impossible(self.goal.violated, *example.restrictions, *guards)

    def tidied(self, example: Counterexample) -> Counterexample:
        """One that misses by little, with small values, on the same ways."""
        causes = example.causes
        same_ways = all_of(selector.takes(way) for selector, way in causes.decisions.items())
        narrowly = non_negative(self.goal.form + self.element_size)
        roomy = non_negative(self.goal.bounds.high - self.goal.bounds.low - 2 * self.element_size)
        for wish in (all_of([narrowly, roomy]), narrowly)[roomy in (TRUE, FALSE) :]:
            if better := self.find(*example.restrictions, same_ways, wish):
                example = better
                break
        free = [symbol for symbol in causes.free if symbol.source is not Source.GARBAGE]
        for limit in SMALL:
            if not meter.affords(FOR_VETTING):
                break
            if all(abs(example.model.values.get(symbol, 0)) <= limit for symbol in free):
                break
            small = all_of(within(symbol.form, -limit, limit) for symbol in free)
            if smaller := self.find(*example.restrictions, same_ways, small):
                return smaller
        return example


def value_of(form: Linear, model: Model) -> int | None:
    return model.evaluate(form) if model.covers(form) else None
