"""The questions that can be put about a polynomial at a point: is it non-negative, and what is it at least?"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from passes.ranges.relations.algebra import Algebra, Least
from passes.ranges.relations.search import Search
from passes.ranges.relations.terms import Arm, Choice, Point, Term, newest, terms_of
from solver.linear import Linear

STEPS = 60
STEPS_WITH_CASES = 120
PLAIN_STEPS = 12
MAX_WAYS = 8
MAX_SPLITS = 3
MAX_BOUNDS = 5


class Prover:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra

    def proves(self, goal: Linear, point: Point, splits: int = MAX_SPLITS) -> bool:
        """Whether `goal >= 0`. Where the search fails, a choice in the goal is split into its ways."""
        low, high = point.interval(goal)
        if low >= 0 or high < 0:
            return low >= 0
        goal = goal.tightened()
        shape = goal - goal.constant
        failed, proved = point.tried.get(shape, (None, None))
        if proved is not None and proved <= goal.constant:
            return True
        if failed is not None and failed >= goal.constant:
            return False
        holds = self._prove(goal, point, splits, Search(self._algebra, STEPS_WITH_CASES))
        if holds or splits:
            point.tried[shape] = (failed, goal.constant) if holds else (goal.constant, proved)
        return holds

    def is_plain(self, goal: Linear, point: Point) -> bool:
        """Whether the guards alone show `goal >= 0`."""
        if goal.interval()[0] >= 0:
            return True
        return Search(self._algebra, PLAIN_STEPS, inferring=False).reaches_zero(goal, point, PLAIN_STEPS)

    def least(self, form: Linear, point: Point) -> int:
        if not form.terms:
            return form.constant
        shape = form - form.constant
        if shape not in point.least:
            best = point.interval(shape)[0]

            def visit(bound: Linear, scale: int) -> bool | None:
                nonlocal best
                low, high = point.interval(bound)
                best = max(best, -(-low // scale))
                return None if high > best * scale else False

            Search(self._algebra, STEPS).run(shape, point, visit, STEPS * 2 // 3)
            point.least[shape] = best
        return point.least[shape] + form.constant

    def lower_bounds(self, form: Linear, point: Point, is_kept: Callable[[Term], bool]) -> list[Linear]:
        """Some that are not constant and have only such terms."""
        if not form.terms:
            return []
        key = form - form.constant, is_kept
        if key not in point.bounds:
            point.bounds[key] = self._lower_bounds(key[0], point, is_kept)
        return [each + form.constant for each in point.bounds[key]]

    def _lower_bounds(self, form: Linear, point: Point, is_kept: Callable[[Term], bool]) -> list[Linear]:
        found: dict[Linear, Linear] = {}

        def visit(bound: Linear, scale: int) -> bool | None:
            if not bound.terms:
                return False
            if all(map(is_kept, terms_of(bound))) and bound.stride() % scale == 0:
                whole = (bound + (scale - 1)).floor_divided(scale)
                known = found.setdefault(whole - whole.constant, whole)
                found[whole - whole.constant] = max(known, whole, key=lambda each: each.constant)
            return len(found) == MAX_BOUNDS or None

        Search(self._algebra, STEPS).run(form, point, visit, STEPS * 2 // 3, is_kept)
        return list(found.values())

    def _prove(self, goal: Linear, point: Point, splits: int, search: Search) -> bool:
        if search.reaches_zero(goal, point, STEPS):
            return True
        choices = [each for each in _within(goal) if type(each) is Least or _is_join(each)]
        if not (splits and choices and search.steps > 0) or point.interval(goal)[1] < 0:
            return False
        ways = _ways(goal, point, newest(choices), choices)
        return ways is not None and all(self._prove(*way, splits - 1, search) for way in ways)


def _ways(
    goal: Linear, point: Point, last: Term, choices: list[Term]
) -> Iterator[tuple[Linear, Point]] | None:
    if not isinstance(last, Choice):
        first, second = last.parts()
        pairs = ((first, second), (second, first))
        return ((goal, point.assuming([other - one, last.form - one])) for one, other in pairs)
    together = [each for each in dict.fromkeys(choices) if isinstance(each, Choice) and each.goes_with(last)]
    ways = (
        _on_way(goal, point, [(each, each.arms[way]) for each in together]) for way in range(len(last.arms))
    )
    return ways if 0 < len(last.arms) <= MAX_WAYS else None


def _on_way(goal: Linear, point: Point, taken: list[tuple[Choice, Arm]]) -> tuple[Linear, Point]:
    equal: list[Linear] = []
    for choice, arm in taken:
        gap = choice.whole - arm.form
        equal += [gap, -gap]
        goal = (goal * choice.scale).plus(gap, -goal.terms.get(choice, 0)).tightened()
    return goal, point.beside(taken[0][1].point).assuming(equal)


def _within(form: Linear) -> Iterator[Term]:
    for term in terms_of(form):
        yield term
        for part in term.parts():
            yield from terms_of(part)


def _is_join(term: Term) -> bool:
    return isinstance(term, Choice) and not term.heads_loop
