"""Finds lower bounds of a polynomial at a point, by cancelling its newest term against one inequality after another.

A term that is a factor of products is cancelled by dividing the whole by the inequality. If the quotient is not
negative, what is left is the remainder. The bound with the fewest terms is always followed first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from math import gcd

from passes.ranges.relations.algebra import Algebra, Monomial, factors_of
from passes.ranges.relations.terms import NEAR, Point, Term, newest, terms_of
from solver.linear import Linear, Rule

PREMISE_STEPS = 12
DIVISION_STEPS = 2
MAX_NESTING = 2

Visit = Callable[[Linear, int], bool | None]
"""Gets a lower bound, as a form and its denominator. True ends the search, and False leaves that bound alone."""
_Option = tuple[Linear, int]
"""What is left of a form, and the factor by which that is too large."""


class Search:
    """One question, with the premises and cases that come up on the way. They all share its steps."""

    def __init__(self, algebra: Algebra, steps: int, inferring: bool = True) -> None:
        """Unless it is `inferring`, it asks nothing about any phi or call, and takes no product apart."""
        self.steps = steps
        self._algebra = algebra
        self._inferring = inferring
        self._nesting = 0

    def reaches_zero(self, goal: Linear, point: Point, steps: int) -> bool:
        def visit(bound: Linear, scale: int) -> bool | None:
            low, high = point.interval(bound)
            return True if low > -scale else None if high > -scale else False

        return self.run(goal, point, visit, steps)

    def run(
        self,
        form: Linear,
        point: Point,
        visit: Visit,
        steps: int,
        is_kept: Callable[[Term], bool] | None = None,
    ) -> bool:
        """The terms that are kept are cancelled last."""
        if (outcome := visit(form, 1)) is not None:
            return outcome
        seen, queue, floor = {(form, 1)}, [(0, 0, form, 1)], max(self.steps - steps, 0)
        while queue and self.steps > floor:
            _, _, form, scale = heappop(queue)
            for rest, times in self._options(form, point, is_kept) if form.terms else ():
                self.steps -= 1
                times *= scale
                if times > 1 and (common := gcd(rest.stride(), times)) > 1:
                    rest, times = (rest + (common - 1)).floor_divided(common), times // common
                if (rest, times) not in seen:
                    seen.add((rest, times))
                    if outcome := visit(rest, times):
                        return True
                    if outcome is None:
                        heappush(queue, (len(rest.terms), len(seen), rest, times))
        return False

    def _holds(self, premise: Linear | None, point: Point) -> bool:
        if premise is None:
            return True
        low, high = point.interval(premise)
        if low >= 0 or high < 0 or self._nesting == MAX_NESTING:
            return low >= 0
        key = premise, self._inferring
        if key not in point.premises:
            point.premises[key] = False
            # It is asked once for each point, so it has steps of its own.
            inner = Search(self._algebra, PREMISE_STEPS, self._inferring)
            inner._nesting = self._nesting + 1
            point.premises[key] = inner.reaches_zero(premise, point, PREMISE_STEPS)
            self.steps -= 1
        return point.premises[key]

    def _options(
        self, form: Linear, point: Point, is_kept: Callable[[Term], bool] | None
    ) -> Iterator[_Option]:
        terms = terms_of(form)
        has_products = Monomial in map(type, terms)
        factors = [factor for term in terms for factor in factors_of(term)] if has_products else terms
        pivot = newest([each for each in factors if not is_kept(each)] or factors if is_kept else factors)
        if has_products and (holders := [term for term in terms if pivot in factors_of(term)]) != [pivot]:
            if self._inferring:
                yield from self._by_division(form, pivot, point)
            pivot = newest(holders)
        weight = terms[pivot]
        for conclusion, premise in self._rules(pivot, weight > 0, form, point):
            if premise is None or self._holds(premise, point):
                own = abs(conclusion.terms[pivot])
                yield (form * own).plus(conclusion, -abs(weight)), own

    def _rules(self, term: Term, from_below: bool, form: Linear, point: Point) -> Sequence[Rule]:
        """The useful ones from that side: the guards', the inferred ones, and last its limit."""
        inferred: list[Rule] = []
        for other, weight in terms_of(form).items() if self._inferring else ():
            if other.home is term.home:
                inferred += other.inferred(from_below if other is term else weight > 0)
        rules = point.bounding(term, from_below)
        if inferred:
            rules = point.useful([*rules, *inferred], term, from_below)
        limit = point.limits(term)[not from_below]
        # A limit that only the type sets helps only a goal of that size, such as that nothing wraps.
        if abs(limit) < NEAR or abs(limit) < form.constant:
            return [*rules, Rule(Linear({term: 1}, -limit) if from_below else Linear({term: -1}, limit))]
        return rules

    def _by_division(self, form: Linear, pivot: Term, point: Point) -> Iterator[_Option]:
        algebra = self._algebra
        slope = algebra.slope(form, pivot)
        for from_below in (True, False):
            if slope is not None and not self._holds(slope if from_below else -slope, point):
                continue
            for rule in self._rules(pivot, from_below, pivot.form, point):
                if _holds_alone(rule, pivot) and self._holds(rule.premise, point):
                    self.steps -= DIVISION_STEPS
                    times, quotient, remainder = algebra.divided(form, rule.conclusion, pivot)
                    if slope is not None or self._holds(algebra.form(quotient), point):
                        yield remainder, times


def _holds_alone(rule: Rule, term: Term) -> bool:
    return not any(type(each) is Monomial and term in each.factors for each in rule.conclusion.terms)
