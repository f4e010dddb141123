"""The range of a machine integer, and what each operation and comparison makes of it."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from passes.ir.instructions import BinaryOp, CastOp, Predicate

Interval = tuple[int, int]


class Range(NamedTuple):
    """Never empty. Both readings are kept, since neither implies the other: a byte in 0..200 may be negative."""

    bits: int
    signed: Interval
    unsigned: Interval

    def read(self, signed: bool) -> Interval:
        return self.signed if signed else self.unsigned


@cache
def full(bits: int) -> Range:
    half = 1 << bits - 1
    return Range(bits, (-half, half - 1), (0, 2 * half - 1))


def wrapped(low: int, high: int, bits: int) -> Range:
    """What the unbounded integers from `low` to `high` come to in so many bits."""
    half = 1 << bits - 1
    if low >= 0 and high < half:
        return Range(bits, (low, high), (low, high))
    unsigned, width = low % (2 * half), high - low
    signed, whole = (low + half) % (2 * half) - half, full(bits)
    return Range(
        bits,
        (signed, signed + width) if signed + width < half else whole.signed,
        (unsigned, unsigned + width) if unsigned + width < 2 * half else whole.unsigned,
    )


def hull(first: Range, second: Range) -> Range:
    return Range(
        first.bits, _spanning(first.signed, second.signed), _spanning(first.unsigned, second.unsigned)
    )


def meet(first: Range, second: Range) -> Range | None:
    low, high = _common(first.signed, second.signed)
    least, most = _common(first.unsigned, second.unsigned)
    modulus = 1 << first.bits
    positive = max(low, least), min(high, most)
    negative = max(low, least - modulus), min(high, most - modulus)
    if negative[0] > negative[1]:
        return Range(first.bits, positive, positive) if positive[0] <= positive[1] else None
    if positive[0] > positive[1]:
        return wrapped(*negative, first.bits)
    return Range(first.bits, (negative[0], positive[1]), (positive[0], negative[1] + modulus))


def within(value: Range, low: int, high: int, signed: bool) -> Range | None:
    """The part of the range that lies between the two in that reading."""
    low, high = _common(value.read(signed), (low, high))
    return meet(value, wrapped(low, high, value.bits)) if low <= high else None


def _spanning(first: Interval, second: Interval) -> Interval:
    return min(first[0], second[0]), max(first[1], second[1])


def _common(first: Interval, second: Interval) -> Interval:
    return max(first[0], second[0]), min(first[1], second[1])


def product(first: Interval, second: Interval) -> Interval:
    corners = [one * other for one in first for other in second]
    return min(corners), max(corners)


def cast(op: CastOp, value: Range, bits: int) -> Range:
    if op is CastOp.TRUNC:
        return meet(wrapped(*value.signed, bits), wrapped(*value.unsigned, bits)) or full(bits)
    return _reduced(
        wrapped(*value.read(op is CastOp.SEXT), bits),
        (value.unsigned[0], (1 << bits) - 1) if op is CastOp.SEXT else full(bits).unsigned,
    )


def _reduced(value: Range, unsigned: Interval) -> Range:
    return within(value, *unsigned, False) or value


def before_extension(extended: Range, signed: bool, bits: int) -> Range | None:
    """The values of so many bits that `sext` or `zext` takes into the range."""
    possible = within(extended, *full(bits).read(signed), signed)
    return possible and wrapped(*possible.read(signed), bits)


def binary(op: BinaryOp, left: Range, right: Range, no_signed_wrap: bool = False) -> Range:
    bits = left.bits
    if op in _RING or op is BinaryOp.SHL:
        return _ring(op, left, right, no_signed_wrap)
    if op in _LOGIC:
        return _bitwise(op, left, right)
    signed = op in (BinaryOp.SDIV, BinaryOp.SREM, BinaryOp.ASHR)
    low, high = left.read(signed)
    if op in (BinaryOp.LSHR, BinaryOp.ASHR):
        shifted = [end >> count for end in (low, high) for count in _shift_counts(right)]
        return wrapped(min(shifted), max(shifted), bits)
    least, most = right.read(signed)
    largest = max(-least, most)
    if not largest:
        return full(bits)
    if op in (BinaryOp.UREM, BinaryOp.SREM):
        return wrapped(max(min(low, 0), 1 - largest), min(max(high, 0), largest - 1), bits)
    divisors = [each or 1 for each in (least, most, -1, 0, 1) if least <= each <= most]
    quotients = [_toward_zero(end, divisor) for end in (low, high) for divisor in divisors]
    return wrapped(min(quotients), max(quotients), bits)


def _toward_zero(top: int, bottom: int) -> int:
    return top // bottom if (top < 0) == (bottom < 0) else -(-top // bottom)


def _shift_counts(count: Range) -> Interval:
    """A count beyond the width is undefined. Machines then shift by its low bits, or shift everything out."""
    return count.unsigned if count.unsigned[1] < count.bits else (0, count.bits)


def _ring(op: BinaryOp, left: Range, right: Range, no_signed_wrap: bool) -> Range:
    def exactly(first: Interval, second: Interval) -> Interval:
        if op is BinaryOp.ADD:
            return first[0] + second[0], first[1] + second[1]
        if op is BinaryOp.SUB:
            return first[0] - second[1], first[1] - second[0]
        if op is BinaryOp.SHL:
            fewest, most = _shift_counts(right)
            second = 1 << fewest, 1 << most
        return product(first, second)

    bits, signed = left.bits, exactly(left.signed, right.signed)
    if no_signed_wrap:
        low, high = _common(signed, full(bits).signed)
        return wrapped(low, high, bits) if low <= high else full(bits)
    result = wrapped(*signed, bits)
    for first, second in ((left.unsigned, right.unsigned), (left.unsigned, right.signed)):
        if (first, second) != (left.signed, right.signed):
            result = meet(result, wrapped(*exactly(first, second), bits)) or result
    return result


def _bitwise(op: BinaryOp, left: Range, right: Range) -> Range:
    bits, (low, high), (least, most) = left.bits, left.unsigned, right.unsigned
    if op is BinaryOp.AND:
        result = wrapped(0, min(high, most), bits)
    else:
        ceiling = min((1 << max(high, most).bit_length()) - 1, high + most)
        result = wrapped(max(low, least) if op is BinaryOp.OR else 0, ceiling, bits)
    # No bitwise operation makes more significant bits than its operands have.
    width = max((~end if end < 0 else end).bit_length() for end in (*left.signed, *right.signed))
    return within(result, -(1 << width), (1 << width) - 1, True) or result


def satisfying(value: Range, predicate: Predicate, other: Range) -> Range | None:
    """The part of `value` for which the comparison with some value of `other` holds."""
    if predicate is Predicate.EQ:
        return meet(value, other)
    if predicate is Predicate.NE:
        return _without(value, other) if other.signed[0] == other.signed[1] else value
    signed, below, strictly = ORDERS[predicate]
    low, high = full(value.bits).read(signed)
    if below:
        return within(value, low, other.read(signed)[1] - strictly, signed)
    return within(value, other.read(signed)[0] + strictly, high, signed)


def _without(value: Range, single: Range) -> Range | None:
    for signed in (True, False):
        (low, high), excluded = value.read(signed), single.read(signed)[0]
        if excluded in (low, high):
            return within(value, low + (excluded == low), high - (excluded == high), signed)
    return value


class Order(NamedTuple):
    signed: bool
    below: bool
    """The left side is the smaller."""
    strictly: bool


ORDERS = {
    each: Order(each.value[0] == "s", each.value[1] == "l", each.value[2] == "t")
    for each in Predicate
    if len(each.value) == 3
}
_RING = (BinaryOp.ADD, BinaryOp.SUB, BinaryOp.MUL)
_LOGIC = (BinaryOp.AND, BinaryOp.OR, BinaryOp.XOR)
