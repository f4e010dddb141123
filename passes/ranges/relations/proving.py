"""Bounds a polynomial from below at a point, by cancelling its newest term against one inequality after another.

A term that is a factor of products is cancelled by dividing the whole by the inequality. If the quotient is not
negative, what is left is the remainder. Where that fails, a choice in the goal is split into its ways.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import gcd

from passes.ranges.relations.algebra import Algebra, Least, Monomial, factors_of, polynomial
from passes.ranges.relations.terms import NEAR, Arm, Choice, Point, Term, newest, terms_of
from solver.linear import Linear, Rule
from solver.polynomials import divide

STEPS = 80
"""For a question. A premise on the way gets a quarter of what its question has."""
FEWEST_STEPS = 5
MAX_DEPTH = 14
MAX_USES = 2
MAX_WAYS = 8
MAX_SPLITS = 3
MAX_BOUNDS = 5

Visit = Callable[[Linear, int], bool | None]
"""Gets a lower bound, as a form and its denominator. True ends the search, and False leaves that bound alone."""


class Prover:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra

    def proves(self, goal: Linear, point: Point, splits: int = MAX_SPLITS) -> bool:
        """Whether `goal >= 0`."""
        low, high = point.interval(goal)
        if low >= 0 or high < 0:
            return low >= 0
        if goal not in point.proved:
            point.proved[goal] = self._reaches_zero(goal, point, STEPS, True) or (
                splits > 0 and self._by_cases(goal, point, splits)
            )
        return point.proved[goal]

    def is_plain(self, goal: Linear, point: Point) -> bool:
        """Whether the guards alone show `goal >= 0`. This asks nothing about any phi."""
        return self._reaches_zero(goal, point, STEPS // 4, False)

    def least(self, form: Linear, point: Point) -> int:
        best = point.interval(form)[0]

        def visit(bound: Linear, scale: int) -> bool | None:
            nonlocal best
            low, high = point.interval(bound)
            best = max(best, -(-low // scale))
            return None if high > best * scale else False

        _Search(self, point, visit, STEPS // 2, True).run(form)
        return best

    def lower_bounds(self, form: Linear, point: Point, is_kept: Callable[[Term], bool]) -> list[Linear]:
        """Some that are not constant and have only such terms."""
        found: dict[Linear, Linear] = {}

        def visit(bound: Linear, scale: int) -> bool | None:
            if not bound.terms:
                return False
            if all(map(is_kept, terms_of(bound))) and bound.stride() % scale == 0:
                whole = (bound + (scale - 1)).floor_divided(scale)
                known = found.setdefault(whole - whole.constant, whole)
                found[whole - whole.constant] = max(known, whole, key=lambda each: each.constant)
            return len(found) == MAX_BOUNDS or None

        _Search(self, point, visit, STEPS // 2, True, is_kept).run(form)
        return list(found.values())

    def _reaches_zero(self, goal: Linear, point: Point, steps: int, inferring: bool) -> bool:
        def visit(bound: Linear, scale: int) -> bool | None:
            low, high = point.interval(bound)
            return True if low > -scale else None if high > -scale else False

        return _Search(self, point, visit, steps, inferring).run(goal)

    def _by_cases(self, goal: Linear, point: Point, splits: int) -> bool:
        choices = [each for each in _within(goal) if type(each) is Least or _is_join(each)]
        if not choices:
            return False
        last = newest(choices)
        if not isinstance(last, Choice):
            first, second = last.parts()
            ways = [[other - one, last.form - one] for one, other in ((first, second), (second, first))]
            return all(self.proves(goal, point.assuming(way), splits - 1) for way in ways)
        together = [each for each in choices if isinstance(each, Choice) and _go_together(each, last)]
        return 0 < len(last.arms) <= MAX_WAYS and all(
            self._on_way(goal, point, [(each, each.arms[way]) for each in together], splits)
            for way in range(len(last.arms))
        )

    def _on_way(self, goal: Linear, point: Point, taken: list[tuple[Choice, Arm]], splits: int) -> bool:
        equal: list[Linear] = []
        for choice, arm in taken:
            gap = choice.whole - arm.form
            equal += [gap, -gap]
            goal = (goal * choice.scale).plus(gap, -goal.terms.get(choice, 0)).tightened()
        return self.proves(goal, point.beside(taken[0][1].point).assuming(equal), splits - 1)


def _within(form: Linear) -> Iterator[Term]:
    for term in terms_of(form):
        yield term
        for part in term.parts():
            yield from terms_of(part)


def _is_join(term: Term) -> bool:
    return isinstance(term, Choice) and not term.heads_loop


def _go_together(first: Choice, second: Choice) -> bool:
    return first.home is second.home and [x.point for x in first.arms] == [x.point for x in second.arms]


class _Search:
    def __init__(
        self,
        prover: Prover,
        point: Point,
        visit: Visit,
        steps: int,
        inferring: bool,
        is_kept: Callable[[Term], bool] | None = None,
    ) -> None:
        self._prover = prover
        self._point = point
        self._visit = visit
        self._steps = self._allowed = steps
        self._inferring = inferring
        self._is_kept = is_kept
        self._seen: set[tuple[Linear, int]] = set()
        self._premises: dict[Linear, bool] = {}

    def run(self, form: Linear) -> bool:
        outcome = self._visit(form, 1)
        return self._descend(form, 1, ()) if outcome is None else outcome

    def _descend(self, form: Linear, scale: int, used: tuple[Rule, ...]) -> bool:
        if not form.terms or len(used) == MAX_DEPTH or self._steps <= 0:
            return False
        self._steps -= 1
        open_options: list[tuple[Linear, int, Rule]] = []
        for rest, times, rule in self._options(form, used):
            common = gcd(rest.stride(), scale * times)
            rest, times = (rest + (common - 1)).floor_divided(common), scale * times // common
            if (rest, times) in self._seen or (rule.premise is not None and not self._holds(rule.premise)):
                continue
            self._seen.add((rest, times))
            if outcome := self._visit(rest, times):
                return True
            if outcome is None:
                open_options.append((rest, times, rule))
        open_options.sort(key=lambda option: len(option[0].terms))
        return any(self._descend(rest, times, (*used, rule)) for rest, times, rule in open_options)

    def _holds(self, premise: Linear) -> bool:
        low, high = self._point.interval(premise)
        if low >= 0 or high < 0 or self._allowed // 4 < FEWEST_STEPS:
            return low >= 0
        if premise not in self._premises:
            self._premises[premise] = (self._inferring and self._point.proved.get(premise, False)) or (
                self._prover._reaches_zero(premise, self._point, self._allowed // 4, self._inferring)
            )
        return self._premises[premise]

    def _options(self, form: Linear, used: tuple[Rule, ...]) -> Iterator[tuple[Linear, int, Rule]]:
        """Each is what is left of the form, the factor by which that is too large, and the rule that was used."""
        terms = terms_of(form)
        factors = [factor for term in terms for factor in factors_of(term)]
        pivot = newest([each for each in factors if not (self._is_kept and self._is_kept(each))] or factors)
        holders = [term for term in terms if pivot in factors_of(term)]
        if holders != [pivot]:
            yield from self._by_division(form, pivot, used)
        pivot = newest(holders)
        weight = terms[pivot]
        for rule in self._rules(pivot, weight > 0, terms):
            own = rule.conclusion.terms.get(pivot, 0)
            if own * weight > 0 and used.count(rule) < MAX_USES:
                yield (form * abs(own)).plus(rule.conclusion, -abs(weight)), abs(own), rule

    def _rules(self, term: Term, from_below: bool, beside: dict[Term, int]) -> Iterator[Rule]:
        yield from self._point.about(term)
        yield from term.rules()
        if self._inferring:
            yield from term.inferred(from_below)
        for other, weight in beside.items():
            if other is not term and other.home is term.home:
                yield from other.inferred(weight > 0) if self._inferring else ()
        low, high = self._point.limits(term)
        if self._is_kept is None or abs(low if from_below else high) < NEAR:
            yield Rule(term.form - low if from_below else -term.form + high)

    def _by_division(
        self, form: Linear, pivot: Term, used: tuple[Rule, ...]
    ) -> Iterator[tuple[Linear, int, Rule]]:
        algebra, whole = self._prover._algebra, polynomial(form)
        is_linear = all(factors.count(pivot) <= 1 for factors in whole)
        slope = algebra.form(
            {
                tuple(x for x in factors if x is not pivot): c
                for factors, c in whole.items()
                if pivot in factors
            }
            if is_linear
            else {}
        )
        for from_below in (True, False):
            if is_linear and not self._holds(slope if from_below else -slope):
                continue
            for rule in self._rules(pivot, from_below, {}):
                own = rule.conclusion.terms.get(pivot, 0)
                if (
                    own
                    and (own > 0) == from_below
                    and used.count(rule) < MAX_USES
                    and _holds_alone(rule, pivot)
                ):
                    times, quotient, remainder = divide(whole, polynomial(rule.conclusion), pivot)
                    if is_linear or self._holds(algebra.form(quotient)):
                        yield algebra.form(remainder), times, rule


def _holds_alone(rule: Rule, term: Term) -> bool:
    return not any(type(each) is Monomial and term in each.factors for each in rule.conclusion.terms)
