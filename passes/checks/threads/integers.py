"""The IR's arithmetic on terms.

Every integer is held as signed. Constants wrap exactly; other sums and products are taken not to pass the
signed limits, which keeps the formulas linear and still lets an unsigned count go below zero.
"""

from __future__ import annotations

from passes.checks.threads.objects import UNKNOWN_NULL
from passes.ir.arithmetic import BITWISE
from passes.ir.instructions import EQUALITY, BinaryOp, CastOp, Predicate
from passes.ir.types import BOOL, IntType, PointerType, Type
from solver import terms
from solver.terms import ONE, ZERO, Op, Term, add, choice, equal, less, negation, number, subtract

MAX_MASK_RUNS = 4

_SUMS = {BinaryOp.ADD: add, BinaryOp.SUB: subtract, BinaryOp.MUL: terms.multiply}


def unsigned(term: Term, type: Type) -> Term:
    if term.low >= 0 or not isinstance(type, IntType):
        return term
    if 1 < term.cases <= terms.MAX_CASES:
        return choice(term.parts[0], unsigned(term.parts[1], type), unsigned(term.parts[2], type))
    return choice(less(term, ZERO), add(term, number(1 << type.bits)), term)


def wrapped(term: Term, bits: int) -> Term:
    half = 1 << bits - 1
    if -half <= term.low and term.high < half:
        return term
    return add(terms.modulo(add(term, number(half)), number(2 * half)), number(-half))


def is_null(pointer: Term) -> Term:
    return terms.at_most(pointer, UNKNOWN_NULL)


def compare(predicate: Predicate, left: Term, right: Term, type: Type) -> Term:
    if type is BOOL:
        left, right = choice(left, ONE, ZERO), choice(right, ONE, ZERO)
    # Every order is `<`, with its sides swapped or its result negated.
    negated = predicate is Predicate.NE if predicate in EQUALITY else not predicate.is_strict
    if predicate not in EQUALITY and predicate.is_greater != negated:
        left, right = right, left
    if predicate in EQUALITY:
        with_null = isinstance(type, PointerType) and (left is ZERO or right is ZERO)
        holds = is_null(right if left is ZERO else left) if with_null else equal(left, right)
    elif predicate.is_unsigned and isinstance(type, IntType):
        negative = less(left, ZERO)
        both = terms.all_of(less(right, ZERO), less(left, right))
        holds = terms.either(negative, both, terms.any_of(less(right, ZERO), less(left, right)))
    else:
        holds = less(left, right)
    return negation(holds) if negated else holds


def cast(op: CastOp, term: Term, source: Type, target: Type) -> Term:
    if source is BOOL and target is not BOOL:
        return choice(term, number(-1) if op is CastOp.SEXT else ONE, ZERO)
    if target is BOOL and source is not BOOL:
        # Only a `_Bool` in memory is truncated to one bit, and that is 0 or 1.
        return negation(equal(term, ZERO))
    if op is CastOp.ZEXT:
        return unsigned(term, source)
    narrows = isinstance(target, IntType) and target.size < source.size
    return wrapped(term, target.bits) if narrows and isinstance(target, IntType) else term


def binary(op: BinaryOp, left: Term, right: Term, type: IntType) -> Term | None:
    """None for what terms cannot express."""
    if type is BOOL:
        if op is BinaryOp.XOR:
            return terms.either(left, negation(right), right)
        return (
            {BinaryOp.AND: terms.all_of, BinaryOp.OR: terms.any_of}[op](left, right)
            if op in BITWISE
            else None
        )
    constant = left.op is Op.NUMBER and right.op is Op.NUMBER
    result = _operate(op, left, right, type)
    return wrapped(result, type.bits) if result and constant else result


def _operate(op: BinaryOp, left: Term, right: Term, type: IntType) -> Term | None:
    if op in _SUMS:
        linear = op is not BinaryOp.MUL or left.op is Op.NUMBER or right.op is Op.NUMBER
        return _SUMS[op](left, right) if linear else None
    if op in BITWISE:
        return _bitwise(op, *((left, right) if right.op is Op.NUMBER else (right, left)))
    if op is BinaryOp.UDIV or op is BinaryOp.UREM:
        operate = terms.divide if op is BinaryOp.UDIV else terms.modulo
        result = operate(unsigned(left, type), unsigned(right, type))
        return left if op is BinaryOp.UDIV and right is ONE else result
    if op is BinaryOp.SDIV or op is BinaryOp.SREM:
        operate = terms.divide if op is BinaryOp.SDIV else terms.modulo
        mirrored = subtract(ZERO, operate(subtract(ZERO, left), right))
        return choice(less(left, ZERO), mirrored, operate(left, right)) if right.high > 0 else None
    if right.op is not Op.NUMBER or not 0 <= right.low < type.bits:
        return None
    power = number(1 << right.low)
    if op is BinaryOp.SHL:
        return terms.multiply(left, power)
    return terms.divide(unsigned(left, type) if op is BinaryOp.LSHR else left, power)


def _bitwise(op: BinaryOp, term: Term, mask: Term) -> Term | None:
    common = _masked(term, mask.low) if mask.op is Op.NUMBER else None
    if common is None or op is BinaryOp.AND:
        return common
    return subtract(add(term, mask), terms.multiply(common, number(1 if op is BinaryOp.OR else 2)))


def _masked(term: Term, mask: int) -> Term | None:
    if term.op is Op.NUMBER:
        return number(term.low & mask)
    if mask < 0:
        cleared = _masked(term, ~mask)
        return cleared and subtract(term, cleared)
    result = ZERO
    for _ in range(MAX_MASK_RUNS):
        if mask:
            lowest = mask & -mask
            run = mask & ~(mask + lowest)
            bits = terms.modulo(terms.divide(term, number(lowest)), number(run // lowest + 1))
            result, mask = add(result, terms.multiply(bits, number(lowest))), mask - run
    return None if mask else result
