"""Comparisons, and the operators of library models, on linear forms: for every engine whose numbers are those."""

from __future__ import annotations

from passes.ir.instructions import EQUALITY, Predicate
from passes.models.evaluation import Operators
from passes.models.model import Operator
from solver.arithmetic import Arithmetic
from solver.formula import Formula, is_zero, non_negative, non_zero
from solver.linear import Linear


def compared(predicate: Predicate, difference: Linear) -> Formula:
    """Of two numbers that are already read as signed or unsigned, given the first less the second."""
    if predicate in EQUALITY:
        return is_zero(difference) if predicate is Predicate.EQ else non_zero(difference)
    return non_negative((difference if predicate.is_greater else -difference) - predicate.is_strict)


def operators_on_forms(arithmetic: Arithmetic) -> Operators[Linear]:
    return {
        Operator.ADD: lambda left, right: left.plus(right, 1),
        Operator.SUB: lambda left, right: left.plus(right, -1),
        Operator.MUL: arithmetic.multiply,
        Operator.MIN: arithmetic.minimum,
        Operator.MAX: arithmetic.maximum,
    }
