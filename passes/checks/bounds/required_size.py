"""Estimates how many bytes an access needs behind a pointer parameter, in terms of the other parameters.

`for (i = 0; i < n; i++) p[i]` needs `n` elements. `callers` holds that against each call, to ask the likeliest first.
"""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.question import Question
from passes.ir.instructions import Call
from passes.ir.values import Argument, ConstantInt
from solver.arithmetic import unwrapped
from solver.linear import Linear, Symbol, constant

MAX_LAPS = 1 << 20


class RequiredSize(NamedTuple):
    """An estimate, in bytes. It only says which callers to ask first."""

    pointer: int
    fixed: int
    weights: tuple[tuple[int, int], ...]
    """The position of each integer parameter that it grows with, and by how much."""

    def at(self, call: Call) -> int | None:
        total = self.fixed
        for position, weight in self.weights:
            given = call.arguments[position]
            if not isinstance(given, ConstantInt):
                return None
            total += weight * given.signed
        return total


def required_size(question: Question) -> RequiredSize | None:
    parameter = question.pointer.base.value
    if not isinstance(parameter, Argument):
        return None
    end = unwrapped(question.pointer.offset + question.length)
    end = end.replaced(lambda symbol: _last_lap(symbol, question))
    weights = [(at, weight) for symbol, weight in end.terms.items() if (at := _position(symbol)) is not None]
    return (
        RequiredSize(parameter.index, end.constant, tuple(weights))
        if len(weights) == len(end.terms)
        else None
    )


def _last_lap(symbol: Symbol, question: Question) -> Linear:
    """The limit of a loop's variable, if that is a constant or comes from the parameters."""
    if not isinstance(symbol, Variable) or not symbol.determined:
        return symbol.form
    facts = question.facts
    if (most := facts.range_of(symbol)[1]) < MAX_LAPS:
        return constant(most)
    rules = (rule.conclusion for rule in facts.about.get(symbol, ()) if rule.premise is None)
    limits = (unwrapped(form + symbol.form) for form in rules if form.terms[symbol] == -1)
    return next((each for each in limits if None not in map(_position, each.terms)), symbol.form)


def _position(symbol: Symbol) -> int | None:
    value = symbol.value if isinstance(symbol, Unknown) and not symbol.is_length else None
    return value.index if isinstance(value, Argument) else None
