"""What a call gives, in the caller's terms: by the library's model, or by what the callee returns for its arguments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from passes.analysis.effects import constant_string
from passes.ir.instructions import Call, Instruction
from passes.ir.types import IntType, PointerType
from passes.ir.values import Argument, Constant, ConstantInt, Value, Zero
from passes.models import model as spec
from passes.models.model import RESULT, Expression, Kind, Model, Operation, Operator, Parameter
from passes.ranges.branches import Test
from passes.ranges.intervals.results import LARGEST_OBJECT
from passes.ranges.relations.addresses import Address
from passes.ranges.relations.algebra import Derived
from passes.ranges.relations.numbers import Number, Unknown
from passes.ranges.relations.terms import FAR, Point, Term, terms_of
from solver.linear import Linear, Rule, constant

if TYPE_CHECKING:
    from passes.ranges.relations.scope import Scope

_NULL_RESULT = Operation(Operator.EQ, Parameter(RESULT), spec.Number(0))


def is_given(term: Term) -> bool:
    """Whether it follows from the function's arguments alone, so that a caller can say what it is."""
    if isinstance(term, Derived):
        return all(is_given(each) for part in term.parts() for each in terms_of(part))
    return isinstance(term.value, Argument) and term.value.by_value is None


class Calls:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._library = scope.program.library

    def translate(self, form: Linear, call: Call, point: Point) -> Linear:
        """A form of the callee, all of whose terms are given, as the caller sees it."""
        scope, total = self._scope, constant(form.constant)
        for term, weight in terms_of(form).items():
            if isinstance(term, Derived):
                own = term.remake(
                    scope.algebra, *(self.translate(each, call, point) for each in term.parts())
                )
            else:
                assert isinstance(term.value, Argument)
                argument = call.arguments[term.value.index]
                if isinstance(term, Unknown):
                    own = scope.numbers.view(argument, term.signed, point)
                else:
                    own = scope.addresses.as_number(argument, point)
            total = total.plus(own, weight)
        return total

    def number(self, call: Call, signed: bool) -> Number | None:
        scope, model = self._scope, self._library.lookup(call)
        if model is not None:
            signed = model.result is Kind.SIGNED
            result = Unknown(call, signed, scope, lambda _: self._ensured(call, model, result.form))
            return Number(result.form, signed)
        callee = scope.program.body_called_by(call)
        if callee is None or callee.return_type is not call.type:
            return None

        def rules(from_below: bool) -> Iterator[Rule]:
            point = scope.points.at(call.block)
            for bound in scope.of(callee).result_bounds(signed, from_below):
                yield Rule(result.form * (1 if from_below else -1) - self.translate(bound, call, point))

        result = Unknown(call, signed, scope, rules)
        return Number(result.form, signed)

    def implied_by(self, test: Test) -> Iterator[Linear]:
        """Forms of a call's arguments that are not negative, if this is a test of its result."""
        scope, call, other = self._scope, self._scope.memory.resolve(test.left), test.right
        if not isinstance(call, Call) or not isinstance(other, ConstantInt | Zero):
            return
        callee = scope.program.body_called_by(call)
        varying = (each for each in call.arguments if not isinstance(each, Constant))
        if callee and callee.return_type is call.type and any(isinstance(x.type, IntType) for x in varying):
            for form in scope.of(callee).outcomes.implied_by(test.predicate, other):
                yield self.translate(form, call, scope.points.at(call.block))

    def points_into(self, call: Call) -> Value | None:
        model = self._library.lookup(call)
        if model is None:
            return None
        position = model.returns_into if model.returns_argument is None else model.returns_argument
        return None if position is None else call.arguments[position]

    def address(self, call: Call) -> Address | None:
        model, given = self._library.lookup(call), self.points_into(call)
        if model is None or given is None:
            return None
        start = self._scope.addresses.of(given)
        if model.returns_argument is not None:
            return start

        def rules() -> Iterator[Rule]:
            return self._ensured(call, model, self._scope.addresses.as_number(given, point) + distance.form)

        point = self._scope.points.at(call.block)
        distance = Term((-FAR, FAR), self._scope.home_of(call), rules)
        distance.unless_null = call
        return replace(start, offset=start.offset + distance.form, unless_null=call)

    def sizes(self, call: Call) -> Sequence[Linear]:
        """What its result has at least, if that is null or the start of an object."""
        scope = self._scope
        if (size := self._library.allocated_size(call)) is not None:
            return [self.amount(size, call, call.arguments, self._library.lookup(call))]
        callee = scope.program.body_called_by(call)
        if callee is None or callee.return_type is not call.type:
            return []
        point = scope.points.at(call.block)
        return list(
            dict.fromkeys(self.translate(each, call, point) for each in scope.of(callee).result_sizes)
        )

    def amount(
        self,
        expression: Expression,
        at: Instruction,
        arguments: Sequence[Value],
        model: Model | None,
        result: Linear | None = None,
    ) -> Linear:
        scope, algebra = self._scope, self._scope.algebra
        point = scope.points.at(at.block)
        match expression:
            case spec.Number(value):
                return constant(value)
            case spec.SizeOf():
                return constant(expression.on(scope.program.module.layout))
            case Parameter(position) if position == RESULT:
                if result is not None:
                    return result
            case Parameter(position) if isinstance(arguments[position].type, PointerType):
                return scope.addresses.as_number(arguments[position], point)
            case Parameter(position) if isinstance(arguments[position].type, IntType):
                signed = model is not None and model.parameters[position] is Kind.SIGNED
                return scope.numbers.view(arguments[position], signed, point)
            case spec.StringLength(position, wide):
                return self._string_length(arguments[position], wide, at)
            case Operation(operator, left, right):
                first, second = (self.amount(each, at, arguments, model, result) for each in (left, right))
                if operator in (Operator.ADD, Operator.SUB):
                    return first.plus(second, 1 if operator is Operator.ADD else -1)
                if operator is Operator.MUL:
                    return algebra.product(first, second)
                return (
                    algebra.least(first, second)
                    if operator is Operator.MIN
                    else -algebra.least(-first, -second)
                )
        return Term((-FAR * FAR, FAR * FAR), scope.home_of(at)).form

    def _string_length(self, pointer: Value, wide: bool, at: Instruction) -> Linear:
        scope = self._scope
        if (text := constant_string(scope.memory.resolve(pointer), wide, scope.program.module)) is not None:
            return constant(len(text))
        address = scope.addresses.of(pointer)
        end = None if wide else scope.addresses.terminator(address.base.value)
        if end is None or address.unless_null is not None:
            return Term((0, LARGEST_OBJECT), scope.home_of(at)).form
        left = end - address.offset
        length: Term = Term((0, LARGEST_OBJECT), scope.home_of(at), lambda: [Rule(left - length.form, left)])
        return length.form

    def _ensured(self, call: Call, model: Model, result: Linear) -> Iterator[Rule]:
        """A pointer is taken not to be null. Any other `or` gives nothing."""
        pending = list(model.ensures)
        for condition in pending:
            assert isinstance(condition, Operation)
            operator, left, right = condition.operator, condition.left, condition.right
            if operator is Operator.AND:
                pending += [left, right]
            elif operator is Operator.OR and left == _NULL_RESULT and model.result is Kind.POINTER:
                pending.append(right)
            elif operator in (Operator.LT, Operator.LE, Operator.EQ):
                first, second = (
                    self.amount(each, call, call.arguments, model, result) for each in (left, right)
                )
                yield Rule(second - first - (operator is Operator.LT))
                yield from [Rule(first - second)] if operator is Operator.EQ else []
