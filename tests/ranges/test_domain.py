"""Each operation on ranges, against all the values that narrow integers in those ranges can have."""

import random

import pytest

from passes.ir.instructions import BinaryOp, CastOp, Predicate
from passes.ir.layout import DataLayout
from passes.ranges.intervals import domain
from passes.transform.fold import _compare, _fold_binary

BITS = 5
LAYOUT = DataLayout()


def number(value, bits=BITS):
    return LAYOUT.constant(LAYOUT.integer(bits), value)


def holds(range_, value):
    return (
        range_ is not None
        and range_.signed[0] <= value.signed <= range_.signed[1]
        and range_.unsigned[0] <= value.unsigned <= range_.unsigned[1]
    )


def members(range_):
    return [each for each in (number(x, range_.bits) for x in range(1 << range_.bits)) if holds(range_, each)]


def ranges(seed, bits=BITS):
    """Pairs of them."""
    chance = random.Random(seed)

    def one():
        starts = [chance.randrange(1 << bits) for _ in range(chance.randint(1, 2))]
        parts = [domain.wrapped(each, each + chance.choice([0, 0, 1, 3, 9]), bits) for each in starts]
        return domain.hull(parts[0], parts[-1])

    return [(one(), one()) for _ in range(150)]


@pytest.mark.parametrize("op", BinaryOp, ids=lambda op: op.value)
def test_arithmetic(op):
    for left, right in ranges(op.value):
        result = domain.binary(op, left, right)
        for one in members(left):
            for value in filter(None, (_fold_binary(op, one, other, LAYOUT) for other in members(right))):
                assert holds(result, value), (left, right, one.signed, value.signed)


@pytest.mark.parametrize("predicate", Predicate, ids=lambda each: each.value)
def test_comparisons(predicate):
    for left, right in ranges(predicate.value):
        kept = domain.satisfying(left, predicate, right)
        for one in members(left):
            if any(_compare(predicate, one, other) for other in members(right)):
                assert holds(kept, one), (left, right, one.signed)


@pytest.mark.parametrize(("op", "bits"), [(CastOp.SEXT, 7), (CastOp.ZEXT, 7), (CastOp.TRUNC, 3)])
def test_casts(op, bits):
    for before, _ in ranges(op.value):
        for one in members(before):
            assert holds(
                domain.cast(op, before, bits), number(one.signed if op is CastOp.SEXT else one.unsigned, bits)
            )


@pytest.mark.parametrize("signed", [True, False])
def test_an_extension_is_undone(signed):
    for after, _ in ranges(signed, 7):
        for one in members(domain.full(BITS)):
            if holds(after, number(one.signed if signed else one.unsigned, 7)):
                assert holds(domain.before_extension(after, signed, BITS), one)


def test_a_mask_and_a_shift_are_exact():
    anything = domain.full(32)
    assert domain.binary(BinaryOp.AND, anything, domain.wrapped(63, 63, 32)).signed == (0, 63)
    assert domain.binary(BinaryOp.LSHR, anything, domain.wrapped(28, 28, 32)).signed == (0, 15)
