"""Machine integers as linear forms. A form wraps only when somebody reads it as signed or as unsigned."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from passes.analysis.markers import AnyIndex
from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.library_tables import library_result
from passes.analysis.symbolic.signedness import guess_signedness
from passes.analysis.symbolic.terms.unknowns import Number, Source, Unknown
from passes.ir.arithmetic import (
    BITWISE,
    DIVISIONS,
    REMAINDERS,
    RING_OPERATIONS,
    SIGNED_OPERATIONS,
    bits_of,
    type_range,
)
from passes.ir.instructions import Binary, BinaryOp, Call, Cast, CastOp, Compare, Instruction, Phi, Select
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, Undefined, Value
from solver.effort import meter
from solver.linear import Linear, constant


class Integers:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._arithmetic = evaluator.arithmetic
        self._numbers: dict[Value, Number] = {}

    @cached_property
    def _guesses(self) -> dict[Value, bool]:
        return guess_signedness(self._evaluator.function)

    def view(self, value: Value, signed: bool) -> Linear:
        """The value, read as signed or as unsigned."""
        if type(value) is ConstantInt:
            return constant(value.signed if signed else value.unsigned)
        form, reading = self.number(value, signed)
        return form if reading is signed else self._arithmetic.wrap(form, bits_of(value), signed)

    def raw(self, value: Value) -> Linear:
        """Some form that is congruent to the value."""
        return self.number(value).form

    def natural(self, value: Value) -> Linear:
        """The value as the source most likely reads it."""
        return self.view(value, self.is_signed(value))

    def is_signed(self, value: Value) -> bool:
        reading = self.number(value).signed
        return self._guesses.get(value, False) if reading is None else reading

    def number(self, value: Value, likely_signed: bool | None = None) -> Number:
        number = self._numbers.get(value)
        if number is None:
            evaluator = self._evaluator
            found = evaluator.memory.resolve(value)
            number = self._numbers.get(found)
            if number is None:
                guess = self._guesses.get(value, self._guesses.get(found, likely_signed))
                signed = bits_of(value) == 32 if guess is None else guess and bits_of(value) > 1
                evaluator.depth += 1
                meter.spent += 40
                number = self.lost(found, signed) if evaluator.too_deep else self._evaluate(found, signed)
                evaluator.depth -= 1
                # Each use of an undefined value may see another number.
                if isinstance(found, Undefined):
                    return number
                number = self._numbers.setdefault(found, number)
            self._numbers[value] = number
        return number

    def fix(self, parameter: Argument, value: ConstantInt) -> None:
        self._numbers[parameter] = Number(constant(value.signed), True)

    def unknown(self, value: Value, signed: bool, source: Source) -> Unknown:
        def operands() -> Sequence[Linear]:
            used = value.operands if isinstance(value, Instruction) and not isinstance(value, Phi) else ()
            return [self.raw(operand) for operand in used if isinstance(operand.type, IntType)]

        return Unknown(*type_range(bits_of(value), signed), value, source, operands)

    def lost(self, value: Value, signed: bool) -> Number:
        return Number(self.unknown(value, signed, Source.LOST).form, signed)

    def _evaluate(self, value: Value, signed: bool) -> Number:
        evaluator = self._evaluator
        if isinstance(value, ConstantInt):
            return Number(constant(value.signed), True)
        if isinstance(value, Compare) or (
            isinstance(value, Binary) and bits_of(value) == 1 and value.op in BITWISE
        ):
            return Number(self._arithmetic.flag(evaluator.conditions.holds(value, True)), False)
        if isinstance(value, Binary):
            return self._binary(value) or self.lost(value, signed)
        if isinstance(value, Cast):
            return self._cast(value) or self.lost(value, signed)
        if isinstance(value, Select):
            condition, *arms = value.operands
            then, otherwise = (self.view(arm, signed) for arm in arms)
            return Number(
                self._arithmetic.select(evaluator.conditions.holds(condition, True), then, otherwise), signed
            )
        if isinstance(value, Phi | MemoryPhi):
            return self._merged(value, signed)
        if isinstance(value, Contents):
            return evaluator.contents.integer(value, signed)
        if isinstance(value, Call):
            return evaluator.calls.integer(value, signed)
        if isinstance(value, Argument):
            return Number(
                evaluator.objects.parameter(value, signed).form, signed or evaluator.objects.is_argc(value)
            )
        return Number(
            self.unknown(value, signed, Source.INPUT if type(value) is AnyIndex else Source.LOST).form, signed
        )

    def _merged(self, phi: Phi | MemoryPhi, signed: bool) -> Number:
        evaluator = self._evaluator
        if not evaluator.paths.can_tell_ways(phi.block):
            return self.lost(phi, signed)
        if phi.block in evaluator.flow.loops:
            return evaluator.loops.integer(phi, signed)
        return Number(self.on_entry(phi, signed), signed)

    def on_entry(self, phi: Phi | MemoryPhi, signed: bool) -> Linear:
        """The phi's value when control comes from outside any loop that it heads."""
        evaluator = self._evaluator
        ways = evaluator.paths.ways_into(phi.block)
        forms = [self.view(evaluator.memory.incoming(phi, source), signed) for source in ways]
        return evaluator.paths.choose(phi.block, forms, type_range(bits_of(phi), signed))

    def _cast(self, cast: Cast) -> Number | None:
        operand = cast.operands[0]
        if cast.op is CastOp.PTR_TO_INT:
            pointers = self._evaluator.pointers
            return (
                Number(pointers.address(pointers.of(operand)), None)
                if bits_of(cast) <= bits_of(operand)
                else None
            )
        if not isinstance(operand.type, IntType):
            return None
        if cast.op in (CastOp.SEXT, CastOp.ZEXT):
            return Number(self.view(operand, cast.op is CastOp.SEXT), cast.op is CastOp.SEXT)
        return Number(self.raw(operand), None) if cast.op is CastOp.TRUNC else None

    def _binary(self, binary: Binary) -> Number | None:
        op, (left, right), arithmetic = binary.op, binary.operands, self._arithmetic
        if op is BinaryOp.SUB and (distance := self._pointer_distance(left, right)) is not None:
            objects = self._evaluator.objects
            fits = objects.largest == objects.half or max(map(abs, distance.interval())) <= objects.half
            return Number(distance, True if fits else None)
        if op in RING_OPERATIONS or (op is BinaryOp.OR and binary.exact):
            signed = True if binary.no_signed_wrap else False if binary.no_unsigned_wrap else None
            first, second = (self.raw(x) if signed is None else self.view(x, signed) for x in binary.operands)
            if op is BinaryOp.MUL:
                return Number(arithmetic.multiply(first, second), signed)
            return Number(first.plus(second, -1 if op is BinaryOp.SUB else 1), signed)
        if op in DIVISIONS:
            signed = op in SIGNED_OPERATIONS
            top, bottom = self.view(left, signed), self.view(right, signed)
            if binary.exact and not bottom.terms and bottom.constant > 0:
                return Number(arithmetic.floor_divide(top, bottom.constant), signed)
            return Number(arithmetic.divide(top, bottom, op in REMAINDERS), signed)
        return self._bitwise(op, left, right) if op in BITWISE else self._shift(op, left, right)

    def _pointer_distance(self, left: Value, right: Value) -> Linear | None:
        ends = [self._evaluator.memory.resolve(side) for side in (left, right)]
        casts = [end.operands[0] for end in ends if isinstance(end, Cast) and end.op is CastOp.PTR_TO_INT]
        if len(casts) < 2 or bits_of(left) != bits_of(casts[0]):
            return None
        pointers = self._evaluator.pointers
        return pointers.distance(pointers.of(casts[0]), pointers.of(casts[1]))

    def _shift(self, op: BinaryOp, left: Value, right: Value) -> Number | None:
        arithmetic, bits = self._arithmetic, bits_of(left)
        count = self.natural(right)
        if op is BinaryOp.SHL:
            return Number(arithmetic.multiply(self.raw(left), arithmetic.power_of_two(count, bits)), None)
        signed = op in SIGNED_OPERATIONS
        return Number(arithmetic.shift_right(self.view(left, signed), count, bits), signed)

    def _bitwise(self, op: BinaryOp, left: Value, right: Value) -> Number:
        arithmetic = self._arithmetic
        if not self.raw(left).terms:
            left, right = right, left
        mask = self.view(right, True)
        if not mask.terms and op is BinaryOp.AND:
            form, signed = self.number(left)
            if mask.constant >= 0:
                entry = form.only_symbol()
                # Bits that were masked out of an entry name it too, but no longer hold the other classes.
                if (
                    isinstance(entry, Unknown)
                    and entry.source is not Source.LIBRARY
                    and (bits := library_result(entry.value, mask.constant, self._evaluator))
                ):
                    return Number(bits.form, None)
                return Number(arithmetic.mask(form, mask.constant), None)
            if -mask.constant < 1 << bits_of(left) // 2:
                whole = self.view(left, bool(signed))
                return Number(arithmetic.clear(whole, ~mask.constant), bool(signed))
        if op is BinaryOp.XOR and mask == constant(-1):
            return Number(-self.raw(left) - 1, None)
        return Number(arithmetic.bitwise(BITWISE[op], self.view(left, False), self.view(right, False)), False)
