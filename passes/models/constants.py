"""Decides a model's conditions from a call's constant arguments alone, for the choice between its cases."""

from __future__ import annotations

import operator
from collections.abc import Sequence

from passes.ir.values import ConstantInt, Value, Zero
from passes.models.evaluation import evaluate
from passes.models.model import ARITHMETIC, Expression, Kind, Operation, Operator, Parameter

_COMPARISONS = {
    Operator.LT: operator.lt,
    Operator.LE: operator.le,
    Operator.EQ: operator.eq,
    Operator.NE: operator.ne,
}


def certainly_holds(condition: Expression, kinds: Sequence[Kind], arguments: Sequence[Value]) -> bool:
    assert isinstance(condition, Operation)
    sides = condition.left, condition.right
    if condition.operator in (Operator.AND, Operator.OR):
        combine = all if condition.operator is Operator.AND else any
        return combine(certainly_holds(side, kinds, arguments) for side in sides)
    left, right = (_value(side, kinds, arguments) for side in sides)
    return left is not None and right is not None and _COMPARISONS[condition.operator](left, right)


def _value(expression: Expression, kinds: Sequence[Kind], arguments: Sequence[Value]) -> int | None:
    def given(part: Expression) -> int | None:
        match part:
            case Parameter(position) if isinstance(argument := arguments[position], ConstantInt):
                return argument.signed if kinds[position] is Kind.SIGNED else argument.unsigned
            case Parameter(position) if isinstance(arguments[position], Zero):
                return 0
        return None

    return evaluate(expression, int, given, ARITHMETIC)
