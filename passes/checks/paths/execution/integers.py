"""Integer arithmetic and comparisons on linear forms. What is not linear is tabulated, derived, or opaque."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable
from functools import lru_cache

from passes.checks.paths.domain.state import DeadEnd, State
from passes.checks.paths.domain.tables import Table, table_of
from passes.checks.paths.domain.variables import Origin, Variable, any_integer, flag, tabulated, terms_of
from passes.ir.arithmetic import ARITHMETIC, DIVISIONS, SHIFTS, SIGNED_OPERATIONS
from passes.ir.instructions import EQUALITY, BinaryOp, Instruction, Predicate
from passes.ir.types import IntType, Type
from solver.effort import meter
from solver.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    is_zero,
    negation,
    non_negative,
    non_zero,
    within,
)
from solver.linear import ONE, ZERO, Linear, constant

Column = tuple[int, tuple[tuple[Table | None, int], ...]]
"""A form over one root: its constant, and each term's table and weight."""


def limits(bits: int, signed: bool) -> tuple[int, int]:
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


def read_as(state: State, form: Linear, bits: int, signed: bool) -> Linear:
    """The value of an integer, read one way. Where input can make it wrap, that is another path."""
    low, high = limits(bits, signed)
    if not form.terms:
        return form if low <= form.constant <= high else constant(_wrapped(form.constant, low, bits))
    known = state.known
    least, most = known.interval(form)
    if low <= least and most <= high:
        return form
    for variable in terms_of(form):
        if variable.unsettled_bits and _width(known.range_of(variable)) >> variable.unsettled_bits:
            state.require(within(variable.form, *limits(variable.unsettled_bits, signed)))
            return read_as(state, form, bits, signed)
    if (table := tabulate(state, _wrapped, (low, bits), form)) is not None:
        return table
    if (known.proves(form - low) and known.proves(-form + high)) or _width((least, most)) >> bits + 16:
        return _first_that_fits(state, form, low, high, 0)
    if all(map(state.is_free, terms_of(form))):
        for beyond in (form - high - 1, -form + low - 1):
            _fork_wrapping(state, beyond, 1 << bits)
    return _first_that_fits(state, form, low, high, (max(least, min(most, 0)) - low) >> bits)


def _first_that_fits(state: State, form: Linear, low: int, high: int, turns: int) -> Linear:
    for shift in (turns, turns + 1, turns - 1):
        shifted = form - shift * (high - low + 1)
        if state.known.can(inside := within(shifted, low, high)):
            state.require(inside)
            return shifted
    raise DeadEnd


def _fork_wrapping(state: State, beyond: Linear, modulus: int) -> None:
    """Only once on a path, and only where it need not wrap."""
    known = state.known
    if state.wrap is None and not state.leaps and known.upper(beyond, -1) >= 0 and not known.proves(beyond):
        other = state.copy()
        other.wrap = state.instruction, beyond
        other.frame.index -= 1
        if other.known.assume(within(beyond, 0, modulus - 1)):
            state.spawned.append(other)


def _wrapped(value: int, low: int, bits: int) -> int:
    return (value - low) % (1 << bits) + low


def _width(interval: tuple[int, int]) -> int:
    return interval[1] - interval[0]


def tabulate(
    state: State, function: Callable[..., int], given: tuple[Hashable, ...], *forms: Linear
) -> Linear | None:
    """`function(*values of the forms, *given)`, if the forms depend on one variable with few values."""
    root = None
    for form in forms:
        for variable in terms_of(form):
            if root is None and variable.root.has_few_values:
                root = variable.root
            elif variable.root is not root:
                return None
    if root is None:
        return None
    meter.spent += 10
    columns = tuple(
        (f.constant, tuple((v.table, weight) for v, weight in terms_of(f).items())) for f in forms
    )
    table = _table(function, given, root.low, root.high, columns)
    low, high = table.range_over(state.known.allowed.get(root, -1))
    if low == high:
        return constant(low)
    if (root, table) not in state.known.computed:
        state.known.computed[root, table] = tabulated(root, table).form
    return state.known.computed[root, table]


@lru_cache(maxsize=8192)
def _table(
    function: Callable[..., int],
    given: tuple[Hashable, ...],
    low: int,
    high: int,
    columns: tuple[Column, ...],
) -> Table:
    arguments = []
    for start, terms in columns:
        values = [start] * (high - low + 1)
        for table, weight in terms:
            entries = table.values if table else range(low, high + 1)
            values = [value + weight * entry for value, entry in zip(values, entries, strict=True)]
        arguments.append(values)
    return table_of(tuple(function(*row, *given) for row in zip(*arguments, strict=True)))


def _exactly(left: int, right: int, op: BinaryOp, bits: int) -> int:
    """What C leaves undefined gives 0."""
    low = limits(bits, op in SIGNED_OPERATIONS)[0]
    left, right = _wrapped(left, low, bits), _wrapped(right, low, bits)
    if (op in DIVISIONS and not right) or (op in SHIFTS and not 0 <= right < bits):
        return 0
    return _wrapped(ARITHMETIC[op](left, right), limits(bits, bits >= 32)[0], bits)


def binary(state: State, op: BinaryOp, left: Linear, right: Linear, bits: int) -> Linear:
    if op is BinaryOp.ADD:
        return left.plus(right, 1)
    if op is BinaryOp.SUB:
        return left.plus(right, -1)
    if not left.terms and not right.terms:
        return constant(_exactly(left.constant, right.constant, op, bits))
    if not left.terms and op in (BinaryOp.MUL, BinaryOp.AND, BinaryOp.OR, BinaryOp.XOR):
        left, right = right, left
    if op is BinaryOp.MUL and not right.terms:
        return left * right.constant
    if op is BinaryOp.SHL and not right.terms and 0 <= right.constant < bits:
        kept = 1 << bits - right.constant
        loses_bits = state.known.interval(left)[1] >= kept and all(map(state.is_free, terms_of(left)))
        is_a_byte_move = loses_bits and not right.constant % 8
        return (divided(state, left, kept)[1] if is_a_byte_move else left) * (1 << right.constant)
    key = op, left, right, bits
    if key not in state.known.computed:
        found = _logical(op, left, right) or _linear(state, op, left, right, bits)
        found = found or tabulate(state, _exactly, (op, bits), left, right)
        found = found or _by_constant(state, op, left, right, bits)
        state.known.computed[key] = found or _opaque(state, op, left, right, bits)
    return state.known.computed[key]


def test_of(form: Linear) -> Formula | None:
    variable = form.only_symbol()
    return variable.test if isinstance(variable, Variable) else None


def truth(formula: Formula, test: Instruction | None = None) -> Linear:
    return ONE if formula is TRUE else ZERO if formula is FALSE else flag(formula, test).form


def _logical(op: BinaryOp, left: Linear, right: Linear) -> Linear | None:
    first, second = test_of(left), test_of(right)
    if first is not None and not right.terms and right.constant in (1, -1):
        return truth(negation(first)) if op is BinaryOp.XOR else left if op is BinaryOp.AND else None
    if first is None or second is None or op not in (BinaryOp.AND, BinaryOp.OR):
        return None
    return truth((all_of if op is BinaryOp.AND else any_of)([first, second]))


def _linear(state: State, op: BinaryOp, left: Linear, right: Linear, bits: int) -> Linear | None:
    """Bits that do not meet are added, and a mask that covers a value leaves it alone."""
    if op not in (BinaryOp.OR, BinaryOp.XOR, BinaryOp.AND):
        return None
    if op is BinaryOp.AND:
        (low, high), mask = state.known.interval(left), right.constant % (1 << bits)
        covers = not right.terms and low >= 0 and not ~mask & (1 << high.bit_length()) - 1
        return left if covers else None
    first, second = _possible_bits(state, left), _possible_bits(state, right)
    return left + right if not first & second else None


def _possible_bits(state: State, form: Linear) -> int:
    found = form.constant
    for variable, weight in terms_of(form).items():
        low, high = state.known.range_of(variable)
        own = (1 << (weight * high).bit_length()) - (weight & -weight) if high else 0
        if low < 0 or weight < 0 or own & found:
            low, high = state.known.interval(form)
            step = form.stride() | form.constant
            return (1 << high.bit_length() if low >= 0 else 0) - (step & -step)
        found |= own
    return found


def _by_constant(state: State, op: BinaryOp, left: Linear, right: Linear, bits: int) -> Linear | None:
    if right.terms:
        return None
    if op is BinaryOp.AND:
        return _masked(state, left, right.constant % (1 << bits), bits)
    divisor = 1 << right.constant % bits if op in SHIFTS else right.constant
    if divisor <= 0 or op in (BinaryOp.OR, BinaryOp.XOR, BinaryOp.SHL):
        return None
    left = read_as(state, left, bits, op in SIGNED_OPERATIONS)
    exact = not left.stride() % divisor and not left.constant % divisor
    if op in (BinaryOp.SDIV, BinaryOp.SREM) and not exact:
        state.require_at_least(left)
    quotient, remainder = divided(state, left, divisor)
    return remainder if op in (BinaryOp.UREM, BinaryOp.SREM) else quotient


def _masked(state: State, value: Linear, mask: int, bits: int) -> Linear | None:
    step = mask & -mask
    top = mask + step
    if not mask or top & top - 1:
        return None if mask else ZERO
    if top >> bits:
        return value - divided(state, value, step)[1]
    return divided(state, divided(state, value, step)[0], top // step)[1] * step


def divided(state: State, dividend: Linear, divisor: int) -> tuple[Linear, Linear]:
    """The quotient, rounded down, and the remainder."""
    whole = Linear({v: w // divisor for v, w in dividend.terms.items() if not w % divisor}, 0)
    rest = dividend.plus(whole, -divisor)
    low, high = state.known.interval(rest)
    if low // divisor == high // divisor:
        return whole + low // divisor, rest - low // divisor * divisor
    computed = state.known.computed
    if (rest, divisor) not in computed:
        quotient = Variable(low // divisor, high // divisor, Origin.DERIVED, None, [rest])
        remainder = Variable(0, divisor - 1, Origin.DERIVED, None, [rest])
        left = rest.plus(quotient.form, -divisor)
        quotient.ties, quotient.quotient_of = (left, -left + (divisor - 1)), (rest, divisor)
        remainder.ties = left - remainder.form, remainder.form - left
        computed[rest, divisor], computed[divisor, rest] = quotient.form, remainder.form
    return whole + computed[rest, divisor], computed[divisor, rest]


def swapped(state: State, value: Linear, type: Type) -> Linear | None:
    """With its bytes in the other order. That is worth its cost only for input."""
    if not isinstance(type, IntType) or not all(map(state.is_free, terms_of(value))):
        return None
    value, total = read_as(state, value, type.bits, False), ZERO
    for _ in range(type.size):
        value, byte = divided(state, value, 256)
        total = total * 256 + byte
    return total


def _opaque(state: State, op: BinaryOp, left: Linear, right: Linear, bits: int) -> Linear:
    (low, high), (least, most) = state.known.interval(left), state.known.interval(right)
    bound = None
    if least >= 0 and op in (BinaryOp.AND, BinaryOp.UREM):
        bound = most
    elif low >= 0 and least >= 0 and op is not BinaryOp.SHL:
        is_bitwise = op in (BinaryOp.OR, BinaryOp.XOR)
        bound = (
            high * most
            if op is BinaryOp.MUL
            else (1 << max(high, most).bit_length()) - 1
            if is_bitwise
            else high
        )
    if bound is None or bound >> bits:
        return any_integer(bits, Origin.OPAQUE, state.instruction, [left, right]).form
    result = Variable(0, bound, Origin.OPAQUE, state.instruction, [left, right])
    if op in (BinaryOp.UREM, BinaryOp.SREM):
        result.ties = (right - result.form - 1,)
    return result.form


def comparison(state: State, predicate: Predicate, left: Linear, right: Linear, bits: int) -> Formula:
    if predicate in EQUALITY:
        if (test := test_of(left)) is not None and not right.terms and right.constant in (0, 1):
            return test if (predicate is Predicate.EQ) == right.constant else negation(test)
        low, high = state.known.interval(left - right)
        if max(-low, high) >> bits:
            signed = bool(right.terms) or right.constant < 0
            left, right = read_as(state, left, bits, signed), read_as(state, right, bits, signed)
    else:
        signed = predicate.value[0] == "s"
        left, right = read_as(state, left, bits, signed), read_as(state, right, bits, signed)
    return ordered(predicate, left - right)


def ordered(predicate: Predicate, difference: Linear) -> Formula:
    """The comparison of two mathematical integers, given the first less the second."""
    relation = predicate.value[-2:]
    if not difference.terms:
        return TRUE if getattr(operator, relation)(difference.constant, 0) else FALSE
    if predicate in EQUALITY:
        return is_zero(difference) if predicate is Predicate.EQ else non_zero(difference)
    return non_negative((difference if relation[0] == "g" else -difference) - (relation[1] == "t"))
