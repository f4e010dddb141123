"""Guesses, without Z3, whether an open goal may yet be proved and whether it may turn out to be a bug.

The guesses only decide where effort goes. Nine in ten of the questions that they spare have a counterexample
that merely picks a value about which nothing is known.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

from passes.analysis.symbolic.contents import TableEntry
from passes.analysis.symbolic.loops import Variable
from passes.analysis.symbolic.objects import Kind
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.checks.bounds.question import Goal, Point, Question
from solver.arithmetic import closure, unwrapped
from solver.linear import Linear, Symbol
from solver.matcher import proves
from solver.symbols import Choice, Modulo, Product, Quotient

NEAR_STEPS = 16
MAX_PUSHED = 40
WIDE = 1 << 15
BYTE_VALUES = 256


class Outlook(IntEnum):
    HOPELESS = 0
    PROVABLE = 1
    SUSPECT = 2


def outlook(question: Question, goal: Goal) -> Outlook:
    if _is_suspect(question, goal):
        return Outlook.SUSPECT
    return Outlook.HOPELESS if is_hopeless(question, goal.form) else Outlook.PROVABLE


def is_hopeless(point: Point, form: Linear) -> bool:
    """Whether a value that nothing on the way speaks of can make the form negative."""
    return _is_loose(point, form, {})


def _is_loose(point: Point, form: Linear, seen: dict[Symbol, bool]) -> bool:
    form = unwrapped(form)
    best = point.facts.interval(form)[1]
    for symbol, weight in form.terms.items():
        harm = abs(weight) * (symbol.high - symbol.low)
        if (harm > best or symbol.high - symbol.low > WIDE) and _is_unbound(point, symbol, seen):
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
            sources = [symbol.start]
        elif isinstance(symbol, Unknown):
            seen[symbol] = symbol.constrain is None or not symbol.mentioned()
            return seen[symbol]
        else:
            sources = list(symbol.parts()) if isinstance(symbol, Choice | Quotient | Product) else []
        parts = (part for source in sources for part in unwrapped(source).terms)
        seen[symbol] = any(part.high - part.low > WIDE and _is_unbound(point, part, seen) for part in parts)
    return seen[symbol]


def element_size(question: Question) -> int:
    length = question.length
    return max(question.pointer.offset.stride(), 1 if length.terms else length.constant, length.stride())


def _is_suspect(question: Question, goal: Goal) -> bool:
    """A cheap sign of each kind of evidence: see `evidence` and `beliefs`."""
    facts, size = question.facts, goal.bounds.high - goal.bounds.low
    if facts.interval(goal.form)[1] < 0 or not goal.form.terms:
        return True
    foreign = list(_foreign(question, -goal.form, {}))
    if not foreign:
        return True
    if question.pointer.base.kind is Kind.ALLOCATED and size.terms:
        sizing = closure([size])
        if goal.upper and all(symbol in sizing for symbol in foreign):
            return True
    if proves(facts, goal.form + element_size(question), NEAR_STEPS):
        return goal.form.interval()[0] < -element_size(question) or any(map(_is_mask, goal.form.terms))
    if all(symbol.source is Source.PARAMETER for symbol in foreign) and not size.terms:
        one_sided = not goal.upper and proves(facts, question.goals(goal.bounds)[0].form, NEAR_STEPS)
        return one_sided or facts.interval(goal.form)[0] >= -8 * size.constant - BYTE_VALUES
    by_character = facts.interval(goal.form)[0] == -128 * goal.form.stride()
    return by_character or (goal.upper and not unwrapped(goal.form).terms)


def _is_mask(symbol: Symbol) -> bool:
    return not isinstance(symbol, Unknown) and not (isinstance(symbol, Modulo) and symbol.wraps)


def _foreign(point: Point, form: Linear, seen: dict[tuple[Symbol, bool], None]) -> Iterator[Unknown]:
    """Values that we cannot vouch for, and that must be picked for the form to get large."""
    for symbol, weight in form.terms.items():
        if (symbol, weight > 0) in seen or len(seen) > MAX_PUSHED:
            continue
        seen[symbol, weight > 0] = None
        for rule in point.facts.about.get(symbol, ()):
            if rule.premise is None and rule.conclusion.terms[symbol] * weight < 0:
                yield from _foreign(
                    point, rule.conclusion.plus(symbol.form, -rule.conclusion.terms[symbol]), seen
                )
        if isinstance(symbol, Choice):
            ways = [list(_foreign(point, value * weight, dict(seen))) for value in symbol.values[:4]]
            yield from min(ways, key=len)
        elif isinstance(symbol, Variable):
            yield from _foreign(point, symbol.start * weight, seen)
        elif isinstance(symbol, TableEntry) and symbol.determined:
            yield from _foreign(point, symbol.offset, seen)
        elif isinstance(symbol, Unknown):
            if symbol.source in (Source.PARAMETER, Source.STATE, Source.LOST):
                yield symbol
        else:
            for part in symbol.parts():
                yield from _foreign(point, part * weight, seen)
