"""Integer instructions on concrete values. What C leaves undefined gives an unknown value."""

from __future__ import annotations

from collections.abc import Callable

from passes.checks.witness.machine.data import NOTHING, UNKNOWN, Datum, Ending, Owner, Stop
from passes.ir.arithmetic import (
    ARITHMETIC,
    DIVISIONS,
    SHIFTS,
    SIGNED_OPERATIONS,
    bits_of,
    signed,
    tests_alignment,
)
from passes.ir.instructions import EQUALITY, Binary, BinaryOp, Cast, CastOp, Compare

Operation = Callable[[Datum, Datum], Datum]


def binary(instruction: Binary) -> Operation:
    op = instruction.op
    apply, divides, shifts = ARITHMETIC[op], op in DIVISIONS, op in SHIFTS
    bits = bits_of(instruction)
    mask, half = (1 << bits) - 1, 1 << bits - 1
    no_wrap = instruction.no_signed_wrap
    flip = half if op in SIGNED_OPERATIONS or no_wrap else 0

    def operation(left: Datum, right: Datum) -> Datum:
        taint = left.taint | right.taint
        if taint & UNKNOWN or (shifts and right.number >= bits):
            return NOTHING
        if divides and not right.number:
            raise Stop(Ending.LOST)
        number = apply((left.number ^ flip) - flip, (right.number ^ flip) - flip)
        if no_wrap and not -half <= number < half:
            return NOTHING
        if left.region or right.region:
            return _on_addresses(op, left, right, Datum(number & mask, taint))
        return Datum(number & mask, taint)

    return operation


def _on_addresses(op: BinaryOp, left: Datum, right: Datum, result: Datum) -> Datum:
    """Our addresses are made up, so only distances and alignment mean anything."""
    if left.region and right.region:
        return result if op is BinaryOp.SUB and left.region is right.region else NOTHING
    if not right.region and tests_alignment(op, right.number):
        return result
    if op not in (BinaryOp.ADD, BinaryOp.AND, BinaryOp.OR) and (op is not BinaryOp.SUB or right.region):
        return NOTHING
    result.region = left.region or right.region
    return result


def comparison(instruction: Compare) -> Operation:
    predicate = instruction.predicate
    holds, ordered = predicate.holds, predicate not in EQUALITY
    flip = 1 << bits_of(instruction.operands[0]) - 1 if predicate.is_signed else 0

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
    before, after = bits_of(instruction.operands[0]), bits_of(instruction)
    mask = (1 << after) - 1
    if instruction.op is CastOp.COPY:
        return lambda value: value
    if instruction.op is CastOp.SEXT:
        return lambda value: Datum(signed(value.number, before) & mask, value.taint)
    if after < before:
        return lambda value: NOTHING if value.region else Datum(value.number & mask, value.taint)
    return lambda value: Datum(value.number, value.taint, value.region) if value.member else value
