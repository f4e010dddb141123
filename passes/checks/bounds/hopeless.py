"""Tells, without Z3, that a goal cannot be proved: it has a free value that no guard on the way speaks of.

In `int get(int i) { return table[i]; }` nothing bounds `i`. The answer only spares the prover its effort.
"""

from __future__ import annotations

from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.question import Point
from passes.limits import MAX_PUSHED
from solver.arithmetic import closure, unwrapped
from solver.linear import Linear, Symbol
from solver.symbols import Choice, Product, Quotient

WIDE = 1 << 15


def is_hopeless(point: Point, form: Linear) -> bool:
    """Whether a value that nothing on the way speaks of can make the form negative."""
    return _is_loose(point, form, {})


def _is_loose(point: Point, form: Linear, seen: dict[Symbol, bool]) -> bool:
    form = unwrapped(form)
    best = point.facts.interval(form)[1]
    for symbol, weight in form.terms.items():
        worst = min(weight * symbol.low, weight * symbol.high)
        if (abs(weight) * (symbol.high - symbol.low) > best or worst < -WIDE) and _is_unbound(
            point, symbol, seen
        ):
            others = [other.form for other in form.terms if other is not symbol]
            if not any(symbol in point.evaluator.prover.cone_of(other) for other in closure(others)):
                return True
    return False


def _is_unbound(point: Point, symbol: Symbol, seen: dict[Symbol, bool]) -> bool:
    if symbol not in seen:
        seen[symbol] = False
        if point.evaluator.prover.speaks_of(point.path, symbol) or len(seen) > MAX_PUSHED:
            return False
        if isinstance(symbol, Variable):
            counted = point.evaluator.prover.speaks_of(point.path, symbol.evolution.counter)
            sources = [] if counted and symbol.step is None else [symbol.start]
        elif isinstance(symbol, Unknown):
            seen[symbol] = symbol.constrain is None or not symbol.mentioned()
            return seen[symbol]
        else:
            sources = list(symbol.parts()) if isinstance(symbol, Choice | Quotient | Product) else []
        parts = (part for source in sources for part in unwrapped(source).terms)
        seen[symbol] = any(part.high - part.low > WIDE and _is_unbound(point, part, seen) for part in parts)
    return seen[symbol]
