"""Spots an index whose row and column have changed places: `m[x * w + y]`, with `x < w`, `y < h` and `w * h` cells."""

from __future__ import annotations

from itertools import permutations

from passes.checks.bounds.question import Goal, Question
from passes.limits import TRANSPOSED_STEPS
from solver.arithmetic import closure, unwrapped
from solver.linear import Symbol
from solver.matcher import proves
from solver.symbols import Product


def is_transposed(question: Question, goal: Goal) -> bool:
    """Such an index stays inside a square, so it takes unequal sides to show the mistake."""

    def is_below(index: Symbol, side: Symbol) -> bool:
        return proves(question.facts, side.form - index.form - 1, TRANSPOSED_STEPS)

    offset = unwrapped(question.pointer.offset).terms
    rows = [each.factors for each in offset if isinstance(each, Product) and len(each.factors) == 2]
    if not goal.upper or not rows:
        return False
    areas = (each for each in closure([goal.bounds.high - goal.bounds.low]) if isinstance(each, Product))
    return any(
        stride is width and is_below(row, width) and not is_below(row, height) and is_below(column, height)
        for area in areas
        for width, height in permutations(area.factors, 2)
        for factors in rows
        for row, stride in permutations(factors)
        for column in offset
        if not isinstance(column, Product)
    )
