"""Integer instructions on concrete values. What C leaves undefined gives an unknown value."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import NamedTuple

from passes.checks.witness.machine.data import NOTHING, UNKNOWN, Datum, Ending, Owner, Stop, signed
from passes.ir.instructions import Binary, BinaryOp, Cast, CastOp, Compare
from passes.ir.types import IntType, Type

MAX_ALIGNMENT = 4096


def _divide(left: int, right: int) -> int:
    if not right:
        raise Stop(Ending.LOST)
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _remainder(left: int, right: int) -> int:
    return left - right * _divide(left, right)


class _Rule(NamedTuple):
    apply: Callable[[int, int], int]
    is_signed: bool = False
    shifts: bool = False


_RULES = {
    BinaryOp.ADD: _Rule(operator.add),
    BinaryOp.SUB: _Rule(operator.sub),
    BinaryOp.MUL: _Rule(operator.mul),
    BinaryOp.UDIV: _Rule(_divide),
    BinaryOp.SDIV: _Rule(_divide, is_signed=True),
    BinaryOp.UREM: _Rule(_remainder),
    BinaryOp.SREM: _Rule(_remainder, is_signed=True),
    BinaryOp.SHL: _Rule(operator.lshift, shifts=True),
    BinaryOp.LSHR: _Rule(operator.rshift, shifts=True),
    BinaryOp.ASHR: _Rule(operator.rshift, is_signed=True, shifts=True),
    BinaryOp.AND: _Rule(operator.and_),
    BinaryOp.OR: _Rule(operator.or_),
    BinaryOp.XOR: _Rule(operator.xor),
}

Operation = Callable[[Datum, Datum], Datum]


def bits_of(type: Type) -> int:
    return type.bits if isinstance(type, IntType) else 8 * type.size


def binary(instruction: Binary) -> Operation:
    apply, is_signed, shifts = _RULES[instruction.op]
    bits = bits_of(instruction.type)
    mask, half = (1 << bits) - 1, 1 << bits - 1
    no_wrap = instruction.no_signed_wrap
    flip = half if is_signed or no_wrap else 0

    def operation(left: Datum, right: Datum) -> Datum:
        taint = left.taint | right.taint
        if taint & UNKNOWN or (shifts and right.number >= bits):
            return NOTHING
        number = apply((left.number ^ flip) - flip, (right.number ^ flip) - flip)
        if no_wrap and not -half <= number < half:
            return NOTHING
        if left.region or right.region:
            return _on_addresses(instruction.op, left, right, Datum(number & mask, taint))
        return Datum(number & mask, taint)

    return operation


def _on_addresses(op: BinaryOp, left: Datum, right: Datum, result: Datum) -> Datum:
    """Our addresses are made up, so only distances and alignment mean anything."""
    if left.region and right.region:
        return result if op is BinaryOp.SUB and left.region is right.region else NOTHING
    if op in (BinaryOp.AND, BinaryOp.UREM) and not right.region and right.number <= MAX_ALIGNMENT:
        return result
    if op not in (BinaryOp.ADD, BinaryOp.AND, BinaryOp.OR) and (op is not BinaryOp.SUB or right.region):
        return NOTHING
    result.region = left.region or right.region
    return result


def comparison(instruction: Compare) -> Operation:
    name = instruction.predicate.value
    holds: Callable[[int, int], bool] = getattr(operator, name[-2:])
    flip = 1 << bits_of(instruction.operands[0].type) - 1 if name[0] == "s" else 0
    ordered = len(name) > 2

    def operation(left: Datum, right: Datum) -> Datum:
        first, second = left.region, right.region
        # Two pointers of a caller may well be the two ends of one array.
        if first is not second and (
            ordered or (first and second and Owner.CALLER in (first.owner, second.owner))
        ):
            return NOTHING
        return Datum(holds(left.number ^ flip, right.number ^ flip), left.taint | right.taint)

    return operation


def conversion(instruction: Cast) -> Callable[[Datum], Datum]:
    before, after = bits_of(instruction.operands[0].type), bits_of(instruction.type)
    mask = (1 << after) - 1
    if instruction.op is CastOp.COPY:
        return lambda value: value
    if instruction.op is CastOp.SEXT:
        return lambda value: Datum(signed(value.number, before) & mask, value.taint)
    if after < before:
        return lambda value: NOTHING if value.region else Datum(value.number & mask, value.taint)
    return lambda value: Datum(value.number, value.taint, value.region) if value.member else value
