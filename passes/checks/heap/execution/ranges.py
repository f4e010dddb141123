"""What a path has learned about linear forms: enough to prune it cheaply. Z3 judges the paths that matter."""

from __future__ import annotations

from collections.abc import Mapping

from passes.checks.heap.shapes.path import Range
from solver.formula import Literal, Relation
from solver.linear import Linear

Ranges = Mapping[Linear, Range]


def interval(ranges: Ranges, form: Linear) -> tuple[int, int]:
    low = high = form.constant
    for symbol, factor in form.terms.items():
        known = ranges.get(symbol.form) or symbol
        ends = factor * known.low, factor * known.high
        low, high = low + min(ends), high + max(ends)
    return low, high


def narrowed(ranges: Ranges, literal: Literal, time: int, frame: int) -> Ranges | None:
    """With the literal taken as true; None if it cannot be."""
    form = literal.form
    sign = 1 if form.terms[min(form.terms, key=lambda symbol: symbol.order)] > 0 else -1
    key, bound = Linear(form.terms, 0) * sign, -sign * form.constant
    low, high = interval(ranges, key)
    holes: frozenset[int] = frozenset()
    if known := ranges.get(key):
        low, high, holes = max(low, known.low), min(high, known.high), known.holes
    if literal.relation is Relation.DIFFERS:
        holes |= {bound}
    else:
        equal = literal.relation is Relation.EQUAL
        low = max(low, bound) if equal or sign > 0 else low
        high = min(high, bound) if equal or sign < 0 else high
    while low in holes:
        low += 1
    while high in holes:
        high -= 1
    if low > high:
        return None
    return {**ranges, key: Range(low, high, frozenset(h for h in holes if low < h < high), time, frame)}
