"""Floating point as far as indexes need it: a number's form is its value times `UNIT`, and nothing is NaN.

if (level >= 0 && level <= 1) bins[(int)(level * 10)]++;
"""

from __future__ import annotations

import struct
from fractions import Fraction
from math import isfinite

from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, Variable, terms_of
from passes.checks.paths.execution.integers import divided, ordered, read_as, truth
from passes.ir.instructions import Opaque, Predicate
from passes.ir.types import IntType, OpaqueType, Type
from solver.formula import non_negative
from solver.linear import Linear, constant

UNIT = 1 << 24
FINEST = 1 << 16
"""The largest denominator of a constant factor."""
_RELATIONS = {"eq": "eq", "ne": "ne", "lt": "slt", "le": "sle", "gt": "sgt", "ge": "sge"}


def is_float(type: Type) -> bool:
    return isinstance(type, OpaqueType) and str(type) in ("float", "double")


def literal(text: str) -> Linear | None:
    """LLVM writes a `float` or a `double` in decimal, or as the bits of a double."""
    try:
        value = struct.unpack(">d", bytes.fromhex(text[2:]))[0] if text.startswith("0x") else float(text)
    except (ValueError, struct.error):
        return None
    is_plain = isfinite(value) and abs(value) < 1 << 36
    # What is too small to show is still not zero.
    return constant(round(value * UNIT) or (value > 0) - (value < 0)) if is_plain else None


def operation(state: State, instruction: Opaque, operands: list[Linear]) -> Linear | None:
    source = instruction.operands[0].type
    if not all(is_float(each) or isinstance(each, IntType) for each in (source, instruction.type)):
        return None
    match instruction.opcode.split(), operands:
        case ["fpext" | "fptrunc"], [value]:
            return value
        case ["fneg"], [value]:
            return -value
        case ["fadd" | "fsub" as name], [left, right]:
            return left.plus(right, 1 if name == "fadd" else -1)
        case ["fmul"], [left, right]:
            return _product(state, left, right) or _product(state, right, left)
        case ["fdiv"], [left, right] if not right.terms and right.constant:
            return _scaled(state, left, Fraction(UNIT, right.constant))
        case ["sitofp" | "uitofp" as name], [value] if isinstance(source, IntType):
            return read_as(state, value, source.bits, name == "sitofp") * UNIT
        case ["fptosi" | "fptoui"], [value] if state.known.can(non_negative(value)):
            state.require_at_least(value)
            return divided(state, value, UNIT)[0]
        case ["fcmp", relation], [left, right] if relation[1:] in _RELATIONS:
            return truth(ordered(Predicate(_RELATIONS[relation[1:]]), left - right), instruction)
    return None


def _scaled(state: State, value: Linear, factor: Fraction) -> Linear | None:
    near = factor.limit_denominator(FINEST)
    is_close = abs(near - factor) * FINEST <= abs(factor)
    return divided(state, value * near.numerator, near.denominator)[0] if is_close else None


def _product(state: State, share: Linear, whole: Linear) -> Linear | None:
    """By a constant, or of a share that a guard lets come up to one."""
    if not whole.terms:
        return _scaled(state, share, Fraction(whole.constant, UNIT))
    variable = share.only_symbol()
    limit = state.known.stated.get((variable, True)) if isinstance(variable, Variable) else None
    if limit is None or state.known.upper(share) != UNIT or not state.known.can(non_negative(whole)):
        return None
    part = Variable(0, 1 << 62, Origin.OPAQUE, state.instruction, [share])
    state.require(non_negative(whole - part.form), limit.guard)
    return part.form


def call(state: State, name: str, arguments: list[Linear]) -> Linear | None:
    """Of the C library, or the intrinsic that stands for it."""
    match name.removesuffix("f"), arguments:
        case "fabs", [value]:
            return value if state.split(non_negative(value)) else -value
        case "floor", [value] if terms_of(value):
            return value - Variable(0, UNIT - 1, Origin.OPAQUE, state.instruction).form
        case "fmin" | "minnum", [left, right]:
            return left if state.split(non_negative(right - left), state.instruction) else right
        case "fmax" | "maxnum", [left, right]:
            return left if state.split(non_negative(left - right), state.instruction) else right
    return None
