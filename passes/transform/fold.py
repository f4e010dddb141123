"""The value of one instruction, where its operands settle it."""

from __future__ import annotations

from passes.analysis.addresses import fixed_address
from passes.analysis.constants import constant_at
from passes.ir.arithmetic import compute
from passes.ir.instructions import (
    EQUALITY,
    Binary,
    BinaryOp,
    Cast,
    CastOp,
    Compare,
    ExtractValue,
    InsertValue,
    Instruction,
    Load,
    Phi,
    Predicate,
    Select,
)
from passes.ir.layout import DataLayout
from passes.ir.module import Function
from passes.ir.types import BOOL, IntType
from passes.ir.values import ConstantInt, Global, GlobalVariable, Value, Zero


def fold(instruction: Instruction, layout: DataLayout) -> Value | None:
    operands = instruction.operands
    if isinstance(instruction, Load):
        return _fold_load(instruction, layout)
    if isinstance(instruction, Cast):
        return _fold_cast(instruction, layout)
    if isinstance(instruction, Binary):
        return _fold_binary(instruction.op, operands[0], operands[1], layout)
    if isinstance(instruction, Compare):
        if instruction.predicate is Predicate.NE and (flag := _widened_flag(*operands)):
            return flag
        holds = _compare(instruction.predicate, operands[0], operands[1])
        return None if holds is None else layout.constant(BOOL, holds)
    if isinstance(instruction, Select):
        return operands[1 if operands[0].unsigned else 2] if isinstance(operands[0], ConstantInt) else None
    if isinstance(instruction, ExtractValue):
        return _inserted(operands[0], instruction.path)
    if isinstance(instruction, Phi):
        arms = [arm for arm in operands if arm is not instruction]
        return arms[0] if arms and all(arm is arms[0] for arm in arms) else None
    return None


def _widened_flag(left: Value, right: Value) -> Value | None:
    widened = isinstance(left, Cast) and left.op is CastOp.ZEXT and left.operands[0].type is BOOL
    is_zero = isinstance(right, ConstantInt) and not right.unsigned
    return left.operands[0] if widened and is_zero and isinstance(left, Cast) else None


def _inserted(aggregate: Value, path: tuple[int, ...]) -> Value | None:
    while isinstance(aggregate, InsertValue) and aggregate.path[0] != path[0]:
        aggregate = aggregate.operands[0]
    return aggregate.operands[1] if isinstance(aggregate, InsertValue) and aggregate.path == path else None


def _fold_binary(op: BinaryOp, left: Value, right: Value, layout: DataLayout) -> Value | None:
    if not isinstance(left, ConstantInt) or not isinstance(right, ConstantInt):
        return None
    result = compute(op, left.unsigned, right.unsigned, left.type.bits)
    return None if result is None else layout.constant(left.type, result)


def _fold_cast(cast: Cast, layout: DataLayout) -> Value | None:
    value = cast.operands[0]
    if cast.op is CastOp.COPY:
        return value if value.type is cast.type else None
    if isinstance(value, ConstantInt) and isinstance(cast.type, IntType):
        return layout.constant(cast.type, value.signed if cast.op is CastOp.SEXT else value.unsigned)
    if cast.op is CastOp.PTR_TO_INT and isinstance(value, Cast) and value.op is CastOp.INT_TO_PTR:
        return value.operands[0] if value.operands[0].type is cast.type is layout.address else None
    if cast.op is CastOp.TRUNC and isinstance(value, Cast) and value.op in (CastOp.ZEXT, CastOp.SEXT):
        return value.operands[0] if value.operands[0].type is cast.type else None
    return None


def _compare(predicate: Predicate, left: Value, right: Value) -> bool | None:
    holds = predicate.holds
    if isinstance(left, ConstantInt) and isinstance(right, ConstantInt):
        signed = predicate.is_signed
        return holds(left.signed, right.signed) if signed else holds(left.unsigned, right.unsigned)
    if predicate in EQUALITY and _has_fixed_address(left) and _has_fixed_address(right):
        return holds(left is right or (isinstance(left, Zero) and isinstance(right, Zero)), True)
    return None


def _has_fixed_address(value: Value) -> bool:
    """A declaration may be another name for a definition, or a weak symbol that stays null."""
    return isinstance(value, Zero) or (
        isinstance(value, Function) and bool(value.blocks) and not value.replaceable
    )


def _fold_load(load: Load, layout: DataLayout) -> Value | None:
    place = None if load.volatile else fixed_address(load.operands[0], 0)
    if place is None or not isinstance(root := place.root, GlobalVariable):
        return None
    found = (
        constant_at(root, place.offset, load.type, layout) if root.constant and not root.replaceable else None
    )
    return found if isinstance(found, ConstantInt | Global | Zero) else None
