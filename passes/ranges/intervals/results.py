"""The range of a library call's result, from the conditions that its model ensures."""

from __future__ import annotations

from collections.abc import Mapping

from passes.ir.layout import DataLayout
from passes.models.model import (
    RESULT,
    Expression,
    Kind,
    Model,
    Number,
    Operation,
    Operator,
    Parameter,
    SizeOf,
    StringLength,
)
from passes.ranges.intervals.domain import Interval, Range, full, product, wrapped

_ANY = (-(1 << 200), 1 << 200)
LARGEST_OBJECT = 1 << 56


def ensured(model: Model, bits: int, arguments: Mapping[int, Range], layout: DataLayout) -> Range:
    def amount(expression: Expression) -> Interval:
        match expression:
            case Number(value):
                return value, value
            case SizeOf():
                return expression.on(layout), expression.on(layout)
            case StringLength():
                return 0, min(LARGEST_OBJECT, full(layout.address.bits).unsigned[1]) - 1
            case Parameter(position) if position in arguments:
                return arguments[position].read(model.parameters[position] is Kind.SIGNED)
            case Operation(operator, left, right):
                return _combined(operator, amount(left), amount(right))
        return _ANY

    def narrowed(result: Interval, condition: Expression) -> Interval:
        """Empty, with its ends the wrong way round, if the condition cannot hold."""
        assert isinstance(condition, Operation)
        operator, left, right = condition.operator, condition.left, condition.right
        if operator is Operator.AND:
            return narrowed(narrowed(result, left), right)
        if operator is Operator.OR:
            ways = [way for way in (narrowed(result, left), narrowed(result, right)) if way[0] <= way[1]]
            return (min(way[0] for way in ways), max(way[1] for way in ways)) if ways else (1, 0)
        if operator is Operator.NE:
            return result
        (low, high), gap, equal = result, operator is Operator.LT, operator is Operator.EQ
        if left == Parameter(RESULT):
            least, most = amount(right)
            return max(low, least) if equal else low, min(high, most - gap)
        if right == Parameter(RESULT):
            least, most = amount(left)
            return max(low, least + gap), min(high, most) if equal else high
        (least, most), (lowest, highest) = amount(left), amount(right)
        return (1, 0) if least + gap > highest or (equal and lowest > most) else result

    result = full(bits).read(model.result is Kind.SIGNED)
    for condition in model.ensures:
        result = narrowed(result, condition)
    return wrapped(*result, bits) if result[0] <= result[1] else full(bits)


def _combined(operator: Operator, left: Interval, right: Interval) -> Interval:
    match operator:
        case Operator.ADD:
            return left[0] + right[0], left[1] + right[1]
        case Operator.SUB:
            return left[0] - right[1], left[1] - right[0]
        case Operator.MUL:
            return product(left, right)
    pick = min if operator is Operator.MIN else max
    return pick(left[0], right[0]), pick(left[1], right[1])
