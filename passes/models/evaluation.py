"""The value of a model's expression, such as `strlen(source) + 1`, in any engine's kind of number.

An engine says what it knows of the call's arguments and strings, and how its numbers are added and compared.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

from passes.ir.layout import DataLayout
from passes.models.model import Expression, Number, Operation, Operator, SizeOf

T = TypeVar("T")
Operators = Mapping[Operator, Callable[[T, T], T]]


def evaluate(
    expression: Expression,
    number: Callable[[int], T],
    known: Callable[[Expression], T | None],
    operators: Operators[T],
    layout: DataLayout | None = None,
) -> T | None:
    """`known` gives the value of a part that depends on the call. None if a part or an operator is lacking."""
    if isinstance(expression, Number):
        return number(expression.value)
    if isinstance(expression, SizeOf):
        return None if layout is None else number(expression.on(layout))
    if (value := known(expression)) is not None or not isinstance(expression, Operation):
        return value
    if expression.operator not in operators:
        return None
    left = evaluate(expression.left, number, known, operators, layout)
    right = evaluate(expression.right, number, known, operators, layout)
    return None if left is None or right is None else operators[expression.operator](left, right)
