"""The constant size of what a call returns, through any wrappers around the allocator."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from passes.analysis.graph import reachable
from passes.ir.instructions import (
    EQUALITY,
    Binary,
    BinaryOp,
    Call,
    Cast,
    CastOp,
    Compare,
    Phi,
    Return,
    Select,
)
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, Undefined, Value, Zero
from passes.models.library import Library
from passes.models.model import Expression, Number, Operation, Operator, Parameter

MAX_WRAPPERS = 4
MAX_OPERATIONS = 6


def constant_size(
    call: Call,
    library: Library,
    excused: Callable[[Value], bool] = lambda _: False,
    known: Mapping[Value, int] = {},
    depth: int = 0,
) -> int | None:
    """The least size, if the result is always null, `excused`, or the start of an allocation of constant size."""
    arguments = [_integer(argument, known, MAX_OPERATIONS) for argument in call.arguments]
    if (size := library.allocated_size(call)) is not None:
        return _amount(size, arguments)
    callee = call.callee
    if not isinstance(callee, Function) or callee.replaceable or depth == MAX_WRAPPERS:
        return None
    passed: dict[Value, int] = {
        parameter: value
        for parameter, value in zip(callee.arguments, arguments, strict=False)
        if value is not None
    }
    sizes = []
    for source in returned_values(callee) if passed or depth else ():
        if excused(source):
            continue
        inner = (
            constant_size(source, library, excused, passed, depth + 1) if isinstance(source, Call) else None
        )
        if inner is None:
            return None
        sizes.append(inner)
    return min(sizes, default=None)


def returned_values(function: Function) -> Iterator[Value]:
    """With phis looked through, and without null."""
    exits = [block.terminator for block in function.blocks]
    returned = [each.operands[0] for each in exits if type(each) is Return and each.operands]
    for value in reachable(returned, arms_of):
        if not isinstance(value, Phi | Select | Zero | Undefined):
            yield value


def arms_of(value: Value) -> list[Value]:
    return (
        value.operands if isinstance(value, Phi) else value.operands[1:] if isinstance(value, Select) else []
    )


def tests_for_room(function: Function) -> bool:
    """Whether it compares a sum that involves an integer parameter with something other than a constant."""
    tests = [
        each for each in function.instructions() if type(each) is Compare and each.predicate not in EQUALITY
    ]
    sides = [side for test in tests if ConstantInt not in map(type, test.operands) for side in test.operands]
    parts = reachable(sides, lambda each: each.operands if isinstance(each, Binary | Cast) else ())
    return any(isinstance(each, Argument) and isinstance(each.type, IntType) for each in parts)


def _integer(value: Value, known: Mapping[Value, int], depth: int) -> int | None:
    """Only values that are the same signed and unsigned, and that no step wraps."""
    found = value.signed if isinstance(value, ConstantInt) else known.get(value)
    if depth and isinstance(value, Cast) and value.op in (CastOp.ZEXT, CastOp.SEXT, CastOp.TRUNC):
        found = _integer(value.operands[0], known, depth - 1)
    elif depth and isinstance(value, Binary) and value.op in (BinaryOp.ADD, BinaryOp.MUL):
        left, right = (_integer(operand, known, depth - 1) for operand in value.operands)
        if left is not None and right is not None:
            found = left + right if value.op is BinaryOp.ADD else left * right
    elif depth and isinstance(value, Binary) and value.op is BinaryOp.AND:
        left, mask = _integer(value.operands[0], known, depth - 1), value.operands[1]
        found = left & mask.signed if left is not None and isinstance(mask, ConstantInt) else None
    fits = found is not None and isinstance(value.type, IntType) and 0 <= found < 1 << value.type.bits - 1
    return found if fits else None


def _amount(size: Expression, arguments: list[int | None]) -> int | None:
    if isinstance(size, Number):
        return size.value
    if isinstance(size, Parameter):
        return arguments[size.position] if size.position >= 0 else None
    if isinstance(size, Operation) and size.operator in (Operator.ADD, Operator.MUL):
        left, right = _amount(size.left, arguments), _amount(size.right, arguments)
        if left is not None and right is not None:
            return left + right if size.operator is Operator.ADD else left * right
    return None
