"""One call of a library function on a path: its arguments, and its model's expressions in terms of them."""

from __future__ import annotations

from functools import cached_property

from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.values import Datum
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable
from passes.checks.paths.execution.integers import read_as
from passes.checks.paths.execution.printing import printed_length
from passes.checks.paths.execution.reading import Reader
from passes.checks.paths.execution.strings import length_of
from passes.ir.instructions import Call
from passes.ir.types import IntType
from passes.models.formats import Sizes
from passes.models.model import (
    RESULT,
    Expression,
    Kind,
    Model,
    Number,
    Operation,
    Operator,
    Parameter,
    Printed,
    SizeOf,
    StringLength,
)
from solver.formula import TRUE, Formula, all_of, any_of, is_zero, non_negative, non_zero
from solver.linear import ZERO, Linear, constant


class Invocation:
    """Working out an expression may split the path, so do it before changing anything."""

    def __init__(
        self, state: State, call: Call, model: Model, arguments: list[Datum], reader: Reader, sizes: Sizes
    ) -> None:
        self.state = state
        self.call = call
        self.model = model
        self.arguments = arguments
        self.reader = reader
        self.sizes = sizes
        self.result: Linear | None = None

    def integer(self, position: int) -> Linear:
        type, argument = self.call.arguments[position].type, self.arguments[position]
        if not isinstance(type, IntType):
            return argument.address
        return read_as(self.state, argument.form, type.bits, self.model.parameters[position] is Kind.SIGNED)

    def length(self, position: int) -> Linear:
        pointer = self.arguments[position]
        return length_of(self.state, pointer, self.reader.layout) if pointer.region else ZERO

    @cached_property
    def printed(self) -> Linear:
        return printed_length(self.state, self.call, self.model, self.arguments, self.reader, self.sizes)

    def amount(self, expression: Expression) -> Linear:
        match expression:
            case Number(value):
                return constant(value)
            case Parameter(position) if position != RESULT:
                return self.integer(position)
            case Parameter() if self.result is not None:
                return self.result
            case StringLength(position, False) if 0 <= position < len(self.arguments):
                return self.length(position)
            case SizeOf():
                return constant(expression.on(self.reader.layout))
            case Printed():
                return self.printed
            case Operation(operator, left, right):
                return self._combined(operator, self.amount(left), self.amount(right))
        return self._unknown([])

    def _combined(self, operator: Operator, left: Linear, right: Linear) -> Linear:
        if operator in (Operator.ADD, Operator.SUB):
            return left.plus(right, 1 if operator is Operator.ADD else -1)
        if operator is Operator.MUL and not (left.terms and right.terms):
            return left * right.constant if left.terms else right * left.constant
        if operator in (Operator.MIN, Operator.MAX):
            return (
                left if self.state.split(non_negative(right - left)) == (operator is Operator.MIN) else right
            )
        return self._unknown([left, right])

    def _unknown(self, sources: list[Linear]) -> Linear:
        return Variable(0, LONGEST, Origin.OPAQUE, self.call, sources).form

    def condition(self, expression: Expression) -> Formula:
        if not isinstance(expression, Operation):
            return TRUE
        operator, left, right = expression.operator, expression.left, expression.right
        if operator in (Operator.AND, Operator.OR):
            return (all_of if operator is Operator.AND else any_of)(map(self.condition, (left, right)))
        difference = self.amount(right) - self.amount(left)
        if operator in (Operator.EQ, Operator.NE):
            return is_zero(difference) if operator is Operator.EQ else non_zero(difference)
        return non_negative(difference - (operator is Operator.LT))

    def also(self, result: Datum) -> State:
        """Another path, on which the call has only given this result."""
        other = self.state.copy()
        other.frame.values[self.call] = result
        self.state.spawned.append(other)
        return other
