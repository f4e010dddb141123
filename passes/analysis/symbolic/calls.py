"""Evaluates calls: a result's range or object, and a library model's lengths and conditions at one call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from passes.analysis.forms import operators_on_forms
from passes.analysis.markers import Check
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.printing import printed_length
from passes.analysis.symbolic.summaries.results import result_range
from passes.analysis.symbolic.terms.pointers import Pointer, is_live, is_null
from passes.analysis.symbolic.terms.unknowns import HUGE, Number, Source, Unknown
from passes.ir.arithmetic import bits_of, type_range
from passes.ir.instructions import Alloca, Call, Instruction
from passes.ir.module import Function
from passes.ir.types import IntType, PointerType
from passes.ir.values import Value
from passes.models import model as spec
from passes.models.evaluation import evaluate
from passes.models.model import RESULT, Expression, Model, Operation, Operator, Parameter, PointerStore
from solver.facts import Facts
from solver.formula import FALSE, Formula, all_of, any_of, implies, is_zero, negation, non_negative
from solver.linear import ONE, ZERO, Linear, constant


@dataclass(frozen=True)
class _Scope:
    point: Instruction
    """The call, or a check just before it."""
    arguments: Sequence[Value]
    model: Model | None
    result: Linear | Pointer | None = None
    only_argument: Linear | None = None
    """Where there is no call, and so no value."""


class Calls:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._arithmetic = evaluator.arithmetic
        self._operators = operators_on_forms(evaluator.arithmetic)
        self._printed: dict[Instruction, Linear] = {}
        self.model = evaluator.program.library.lookup

    @cached_property
    def that_may_stop(self) -> list[Call]:
        evaluator = self._evaluator
        calls = [each for each in evaluator.function.instructions() if isinstance(each, Call)]
        return [
            call
            for call in calls
            if isinstance(call.callee, Function) and evaluator.program.may_stop(call.callee)
        ]

    def amount(
        self, expression: Expression, point: Instruction, arguments: Sequence[Value], model: Model | None
    ) -> Linear:
        return self._amount(expression, _Scope(point, arguments, model))

    def condition(self, expression: Expression, call: Call) -> Formula:
        return self._condition(expression, _Scope(call, call.arguments, self.model(call)))

    def describe_result(self, result: Unknown, model: Model, argument: Linear) -> None:
        """Of a function from one integer to another."""
        scope = _Scope(self._evaluator.function.blocks[0].terminator, (), model, result.form, argument)
        result.constrain = lambda: self._ensured(scope)
        result.usual = self._usual(model, scope)

    def integer(self, call: Call, signed: bool) -> Number:
        evaluator, model = self._evaluator, self.model(call)
        if model is None:
            limits = result_range(call, signed, evaluator) or type_range(bits_of(call), signed)
            known = evaluator.program.ranges.of(call, signed) or limits
            limits = (max(limits[0], known[0]), min(limits[1], known[1]))
            limits = limits if limits[0] <= limits[1] else known
            lost = Unknown(*limits, call, Source.LOST, lambda: self.inspected(call))
            lost.supplier = evaluator.contents.supplier_of(call)
            return Number(lost.form, signed)
        signed = model.result is spec.Kind.SIGNED
        scope = _Scope(call, call.arguments, model)
        match model.ensures:
            case (Operation(Operator.EQ, Parameter(position), value),) if position == RESULT:
                return Number(self._amount(value, scope), signed)
        source = Source.INPUT if RESULT in model.inputs else Source.LIBRARY
        result = Unknown(*type_range(bits_of(call), signed), call, source, lambda: self.inspected(call))
        ensured = self._ensured(replace(scope, result=result.form))
        facts = Facts().assuming(ensured)
        result.constrain = lambda: ensured
        if not facts.impossible:
            result.low, result.high = facts.range_of(result)
        result.usual = self._usual(model, replace(scope, result=result.form))
        if model.format and model.format.style is spec.FormatStyle.PRINT:
            result.usual, result.is_count = non_negative(result.form), True
        return Number(result.form, signed)

    def derived_pointer(self, call: Call) -> Pointer | None:
        """The result, if the model places it in an argument's object."""
        model = self.model(call)
        if model is None:
            return None
        pointers = self._evaluator.pointers
        if model.returns_argument is not None:
            return pointers.of(call.arguments[model.returns_argument])
        if model.returns_into is None:
            return None
        start = pointers.of(call.arguments[model.returns_into])
        distance = Unknown(-HUGE, HUGE, call, Source.LIBRARY, lambda: self.inspected(call))
        live = Unknown(0, 1, call, Source.LIBRARY, lambda: self.inspected(call))
        found = replace(start, offset=start.offset + distance.form, live=live.form)
        scope = _Scope(call, call.arguments, model)

        def ensured() -> Formula:
            inside = self._ensured(replace(scope, result=replace(found, live=ONE)))
            missed = self._ensured(replace(scope, result=replace(found, live=ZERO)))
            # Passing a null pointer is no bounds matter, and must not make the model contradict itself.
            excused = is_null(start) if missed is FALSE else FALSE
            return all_of([implies(is_live(found), inside), any_of([is_live(found), missed, excused])])

        distance.constrain = live.constrain = ensured
        return found

    def stopped_in(self, call: Call, position: int, stored: Value) -> Pointer | None:
        """The pointer that a call such as `strtol` stores, to where it stopped reading a string."""
        model, evaluator, string = self.model(call), self._evaluator, call.arguments[position]
        reads = [each.length for each in model.reads if each.position == position] if model else []
        if reads != [Operation(Operator.ADD, spec.StringLength(position, False), spec.Number(1))]:
            return None
        start = evaluator.pointers.of(string)
        distance = Unknown(0, HUGE, stored, Source.LIBRARY, lambda: self.inspected(call))
        distance.constrain = lambda: non_negative(
            evaluator.strings.length(string, call, False) - distance.form
        )
        return replace(start, offset=start.offset + distance.form)

    def unless_it_fails(self, call: Call, store: PointerStore, stored: Pointer, held: Contents) -> Pointer:
        """What `held` is after the call: the pointer that it stored, or else the old one or null."""
        if store.when is None:
            return stored
        evaluator, cell = self._evaluator, held.cell
        before = evaluator.memory.read(cell, call)
        # An uninitialised pointer is no bounds matter.
        if (
            isinstance(before, Contents)
            and before.state is cell.place.root
            and isinstance(before.state, Alloca)
        ):
            return stored
        old = evaluator.pointers.of(before)
        left = replace(old, live=self._arithmetic.minimum(old.live, Unknown(0, 1, held, Source.LIBRARY).form))
        selector = self._arithmetic.selector(self.condition(store.when, call))
        return evaluator.pointers.merge(held, None, selector, [stored, left])

    def _usual(self, model: Model, scope: _Scope) -> Formula:
        return all_of(self._condition(each, scope) for each in model.usually)

    def _ensured(self, scope: _Scope) -> Formula:
        return (
            all_of(self._condition(each, scope) for each in scope.model.ensures)
            if scope.model
            else all_of([])
        )

    def inspected(self, call: Call) -> Sequence[Linear]:
        """The integers that the call gets, and for each pointer its offset and the string behind it."""
        evaluator = self._evaluator
        forms: list[Linear] = []
        for argument in call.arguments:
            if isinstance(argument.type, IntType):
                forms.append(evaluator.integers.raw(argument))
            elif isinstance(argument.type, PointerType):
                forms += [
                    evaluator.pointers.of(argument).offset,
                    evaluator.strings.length(argument, call, False),
                ]
        return forms

    def _amount(self, expression: Expression, scope: _Scope) -> Linear:
        layout = self._evaluator.layout
        amount = evaluate(
            expression, constant, lambda part: self._given(part, scope), self._operators, layout
        )
        assert amount is not None
        return amount

    def _given(self, expression: Expression, scope: _Scope) -> Linear | None:
        evaluator = self._evaluator
        match expression:
            case Parameter(position):
                return self._parameter(position, scope)
            case spec.StringLength(position, wide):
                return evaluator.strings.length(scope.arguments[position], scope.point, wide)
            case spec.Held():
                if isinstance(scope.point, Check):
                    return evaluator.integers.view(scope.point.holding(expression), False)
                return Unknown(0, HUGE, scope.point, Source.LOST).form
            case spec.Printed():
                if scope.point not in self._printed:
                    self._printed[scope.point] = printed_length(
                        evaluator, scope.point, scope.arguments, scope.model
                    )
                return self._printed[scope.point]
            case Operation(_, left, right):
                first, second = self._pointer(left, scope), self._pointer(right, scope)
                return evaluator.pointers.distance(first, second) if first and second else None
        return None

    def _parameter(self, position: int, scope: _Scope) -> Linear:
        if scope.only_argument is not None and position != RESULT:
            return scope.only_argument
        if pointer := self._pointer(Parameter(position), scope):
            return self._evaluator.pointers.address(pointer)
        if position == RESULT and isinstance(scope.result, Linear):
            return scope.result
        kind = scope.model and scope.model.kind_of(position)
        value = scope.point if position == RESULT else scope.arguments[position]
        return self._evaluator.integers.view(value, kind is spec.Kind.SIGNED)

    def _pointer(self, expression: Expression, scope: _Scope) -> Pointer | None:
        if not isinstance(expression, Parameter) or scope.only_argument is not None:
            return None
        if expression.position == RESULT and scope.result is not None:
            return scope.result if isinstance(scope.result, Pointer) else None
        value = scope.point if expression.position == RESULT else scope.arguments[expression.position]
        return self._evaluator.pointers.of(value) if isinstance(value.type, PointerType) else None

    def _condition(self, expression: Expression, scope: _Scope) -> Formula:
        assert isinstance(expression, Operation)
        operator, left, right = expression.operator, expression.left, expression.right
        if operator in (Operator.AND, Operator.OR):
            combine = all_of if operator is Operator.AND else any_of
            return combine([self._condition(left, scope), self._condition(right, scope)])
        if operator in (Operator.EQ, Operator.NE):
            first, second = self._pointer(left, scope), self._pointer(right, scope)
            if first and second:
                equal = all_of([is_live(first), is_zero(self._evaluator.pointers.distance(first, second))])
            elif first and right == spec.Number(0):
                equal = is_null(first)
            else:
                equal = is_zero(self._amount(left, scope) - self._amount(right, scope))
            return equal if operator is Operator.EQ else negation(equal)
        return non_negative(
            self._amount(right, scope) - self._amount(left, scope) - (operator is Operator.LT)
        )
