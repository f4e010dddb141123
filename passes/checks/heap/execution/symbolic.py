"""Integers as the search sees them: linear forms over symbols, each either input or lost."""

from __future__ import annotations

from collections.abc import Hashable

from passes.analysis.forms import compared
from passes.checks.heap.execution.numbers import Numbers
from passes.checks.heap.execution.ranges import interval
from passes.checks.heap.shapes.data import INPUT, LOST, Condition, Datum, Unknown
from passes.checks.heap.shapes.state import State
from passes.ir.arithmetic import BITWISE, REMAINDERS, RING_OPERATIONS, SHIFTS, SIGNED_OPERATIONS
from passes.ir.instructions import EQUALITY, Binary, BinaryOp, Cast, CastOp, Instruction, Opaque, Predicate
from passes.ir.layout import DataLayout
from passes.ir.types import IntType, Type
from passes.ir.values import OpaqueConstant
from solver.arithmetic import Arithmetic
from solver.formula import FALSE, TRUE, Formula, negation
from solver.linear import Linear, Symbol, constant
from solver.symbols import Choice

MAX_TERMS = 4
MAX_ROOTS = 6


class Input(Symbol):
    """Can really take any value in its range."""


class Symbolic(Numbers):
    def __init__(self, layout: DataLayout) -> None:
        super().__init__(layout)
        self._arithmetic = Arithmetic()
        self._roots: dict[Symbol, frozenset[Symbol]] = {}
        self._form_roots: dict[Linear, frozenset[Symbol]] = {}
        self._results: dict[Hashable, Datum] = {}
        self._compared_by: dict[Datum, Instruction] = {}

    def fresh(self, origin: Unknown, type: Type, limits: tuple[int, int] | None = None) -> Linear:
        bits = type.bits if isinstance(type, IntType) else 64
        half = 1 << bits - 1
        return (Input if origin is INPUT else Symbol)(
            *limits or ((-half, half - 1) if bits > 1 else (0, 1))
        ).form

    def remembered(self, question: Hashable, answer: Datum) -> Datum:
        """The first answer that was given to the question."""
        return self._results.setdefault(question, answer)

    def roots(self, form: Linear) -> frozenset[Symbol]:
        """The plain symbols that it follows from."""
        found = self._form_roots.get(form)
        if found is not None:
            return found
        found = frozenset()
        for symbol in form.terms:
            if symbol not in self._roots:
                plain = type(symbol) in (Symbol, Input)
                parts = [*symbol.parts(), *_condition_forms(symbol)]
                self._roots[symbol] = (
                    frozenset([symbol]) if plain else frozenset().union(*map(self.roots, parts))
                )
            found |= self._roots[symbol]
        self._form_roots[form] = found
        return found

    def origin(self, *values: Datum) -> Unknown:
        forms = [form for value in values for form in forms_of(value)]
        lost = any(type(symbol) is not Input for form in forms for symbol in self.roots(form))
        return (
            LOST
            if lost or any(type(v) not in (int, Linear, Condition) and v is not INPUT for v in values)
            else INPUT
        )

    def known(self, state: State, value: Datum) -> int | None:
        if type(value) is not Linear:
            return super().known(state, value)
        low, high = interval(state.path.ranges, value)
        return low if low == high else None

    def binary(self, state: State, instruction: Binary, left: Datum, right: Datum) -> Datum:
        if type(left) is int and type(right) is int:
            return self._folded_binary(instruction, left, right)
        op, of = instruction.op, instruction.type
        if op is BinaryOp.XOR and type(left) is Condition and right == 1:
            return Condition(negation(left.formula))
        assert isinstance(of, IntType)
        signed = op in SIGNED_OPERATIONS or op in RING_OPERATIONS
        result = self._computed(op, self._view(state, left, of, signed), self._view(state, right, of, signed))
        if result is None or len(result.terms) > MAX_TERMS or len(self.roots(result)) > MAX_ROOTS:
            # What it says about its operands is gone, so no choice of it is known to be real.
            return self.remembered((op, of, left, right), self.fresh(LOST, of))
        return result if result.terms else result.constant % (1 << of.bits)

    def cast(self, state: State, instruction: Cast, value: Datum) -> Datum:
        source = instruction.operands[0].type
        if type(value) is int or not isinstance(source, IntType):
            return super().cast(state, instruction, value)
        if type(value) is Condition and (instruction.op is not CastOp.SEXT or source.bits > 1):
            return value
        if instruction.op is CastOp.TRUNC and type(value) is Linear:
            return value
        return self._view(state, value, source, instruction.op is CastOp.SEXT)

    def compare(self, state: State, predicate: Predicate, of: Type, left: Datum, right: Datum) -> Datum:
        if (type(left) is int and type(right) is int) or not isinstance(of, IntType):
            return super().compare(state, predicate, of, left, right)
        if predicate is Predicate.UGT and right == 0:
            predicate = Predicate.NE
        if predicate in EQUALITY:
            if type(left) is Condition and right in (0, 1):
                return (
                    left if (predicate is Predicate.EQ) == (right == 1) else Condition(negation(left.formula))
                )
            signed = of.bits > 1 and not any(
                self._fits(state, v, of, False) for v in (left, right) if type(v) is not int
            )
        else:
            signed = predicate.is_signed
        difference = self._view(state, left, of, signed) - self._view(state, right, of, signed)
        return condition(compared(predicate, difference))

    def opaque(self, instruction: Opaque, operands: list[Datum]) -> Datum:
        """Floating point. How two comparisons of one value relate is not known, so only the first is free."""
        given = [
            v
            for v, o in zip(operands, instruction.operands, strict=True)
            if not isinstance(o, OpaqueConstant)
        ]
        free = instruction.opcode != "fcmp" or all(
            self._compared_by.setdefault(value, instruction) is instruction for value in given
        )
        origin = self.origin(*given) if free and any(map(forms_of, given)) else LOST
        return self.remembered((instruction, *operands), self.fresh(origin, instruction.type))

    def _fits(self, state: State, value: Datum, of: IntType, signed: bool) -> bool:
        if type(value) is not Linear:
            return False
        low, high = interval(state.path.ranges, value)
        least = -(1 << of.bits - 1) if signed else 0
        return least <= low and high < least + (1 << of.bits)

    def _view(self, state: State, value: Datum, of: IntType, signed: bool) -> Linear:
        if type(value) is Linear:
            return (
                value
                if self._fits(state, value, of, signed)
                else self._arithmetic.wrap(value, of.bits, signed)
            )
        if type(value) is int:
            form = constant(value)
        else:
            form = self._arithmetic.flag(value.formula) if type(value) is Condition else self.fresh(LOST, of)
        return self._arithmetic.wrap(form, of.bits, signed)

    def _computed(self, op: BinaryOp, left: Linear, right: Linear) -> Linear | None:
        """None for what is not linear, or is too costly to be worth it."""
        if op in (BinaryOp.ADD, BinaryOp.SUB):
            return left.plus(right, 1 if op is BinaryOp.ADD else -1)
        if op in (BinaryOp.MUL, *BITWISE) and not left.terms:
            left, right = right, left
        by = right.constant
        if right.terms or (op is not BinaryOp.MUL and by <= 0):
            return None
        if op is BinaryOp.MUL:
            return left * by
        if op in BITWISE:
            return self._arithmetic.mask(left, by) if op is BinaryOp.AND else None
        if op in SHIFTS:
            power = 1 << min(by, 128)
            return left * power if op is BinaryOp.SHL else self._arithmetic.floor_divide(left, power)
        return self._arithmetic.divide(left, right, op in REMAINDERS)


def condition(formula: Formula) -> Datum:
    return 1 if formula is TRUE else 0 if formula is FALSE else Condition(formula)


def forms_of(value: Datum) -> list[Linear]:
    return [value] if type(value) is Linear else value.formula.forms() if type(value) is Condition else []


def _condition_forms(symbol: Symbol) -> list[Linear]:
    return symbol.selector.guard(0).forms() if isinstance(symbol, Choice) else []
