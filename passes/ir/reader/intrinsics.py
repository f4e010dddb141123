"""Rewrites intrinsics that are plain arithmetic as the instructions that they stand for."""

from __future__ import annotations

from collections.abc import Callable

from passes.ir.instructions import (
    Binary,
    BinaryOp,
    Cast,
    CastOp,
    Compare,
    InsertValue,
    Instruction,
    Opaque,
    Predicate,
    Select,
)
from passes.ir.layout import DataLayout
from passes.ir.types import IntType, Type
from passes.ir.values import ConstantInt, Undefined, Value

_IGNORED = (
    "lifetime",
    "dbg",
    "assume",
    "experimental.noalias",
    "prefetch",
    "stackrestore",
    "va_end",
    "donothing",
)
_IDENTITIES = (
    "expect",
    "threadlocal.address",
    "ssa.copy",
    "annotation",
    "ptr.annotation",
    "launder",
    "strip",
)
_EXTREMES = {"smax": Predicate.SGT, "smin": Predicate.SLT, "umax": Predicate.UGT, "umin": Predicate.ULT}

Emit = Callable[[Instruction], Instruction]


def is_ignored(name: str) -> bool:
    return name.removeprefix("llvm.").startswith(_IGNORED)


def lower(
    name: str, type: Type, arguments: list[Value], layout: DataLayout, emit: Emit
) -> Instruction | None:
    """The last instruction, which is yet to be emitted, or None to keep the call."""
    name = name.removeprefix("llvm.")
    if name.startswith(_IDENTITIES):
        return Cast(CastOp.COPY, arguments[0], type)
    if name.startswith("is.constant") and isinstance(type, IntType):
        return Cast(CastOp.COPY, layout.constant(type, isinstance(arguments[0], ConstantInt)), type)
    if name.startswith("stacksave"):
        return Opaque(type, "stacksave", [], touches_memory=False)
    if not arguments or not isinstance(integer := arguments[0].type, IntType):
        return None
    operation, left, right = name.split(".")[0], arguments[0], arguments[-1]
    zero = layout.constant(integer, 0)
    if operation in _EXTREMES:
        return Select(type, [emit(Compare(_EXTREMES[operation], left, right)), left, right])
    if operation == "abs":
        negated = emit(Binary(BinaryOp.SUB, zero, left))
        return Select(type, [emit(Compare(Predicate.SLT, left, zero)), negated, left])
    if name.startswith("usub.sat"):
        difference = emit(Binary(BinaryOp.SUB, left, right))
        return Select(type, [emit(Compare(Predicate.UGT, left, right)), difference, zero])
    if ".with.overflow" in name:
        op, widen = BinaryOp(operation[1:]), CastOp.SEXT if operation[0] == "s" else CastOp.ZEXT
        result = emit(Binary(op, left, right))
        wide = [emit(Cast(widen, each, layout.integer(2 * integer.bits))) for each in (left, right, result)]
        overflows = emit(Compare(Predicate.NE, emit(Binary(op, wide[0], wide[1])), wide[2]))
        return InsertValue(emit(InsertValue(Undefined(type), result, (0,))), overflows, (1,))
    return None
