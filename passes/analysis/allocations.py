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
    Instruction,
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
    pointed_to: Callable[[Call], list[Function]] = lambda _: [],
) -> int | None:
    """The least size, if the result is always null, `excused`, or the start of an allocation of constant size.

    `pointed_to` gives the functions that a call through a pointer is taken to reach.
    """

    def least(sizes: list[int | None]) -> int | None:
        return None if None in sizes else min((each for each in sizes if each is not None), default=None)

    def of_call(call: Call, known: Mapping[Value, int], depth: int) -> int | None:
        arguments = [_integer(argument, known, MAX_OPERATIONS) for argument in call.arguments]
        if (size := library.allocated_size(call)) is not None:
            return _amount(size, arguments)
        callees = [call.callee] if isinstance(call.callee, Function) else pointed_to(call)
        return least([of_callee(each, call, arguments, depth) for each in callees])

    def of_callee(callee: Function, call: Call, arguments: list[int | None], depth: int) -> int | None:
        if (model := library.for_function(callee, call)) and model.allocates is not None:
            return _amount(model.allocates, arguments)
        if callee.replaceable or depth == MAX_WRAPPERS:
            return None
        pairs = zip(callee.arguments, arguments, strict=False)
        passed: dict[Value, int] = {parameter: value for parameter, value in pairs if value is not None}
        sources = [each for each in returned_values(callee) if not excused(each)] if passed or depth else []
        return least([of_call(x, passed, depth + 1) if isinstance(x, Call) else None for x in sources])

    return of_call(call, {}, 0)


def is_allocator(function: Function, library: Library, depth: int = 0) -> bool:
    """Whether all that it returns is null, or fresh from the library and untouched."""
    if model := library.for_function(function):
        return model.allocates is not None and model.frees is None
    blocks = list(returned_values(function))
    callees = [each.callee if isinstance(each, Call) else None for each in blocks]

    def leaves_alone(user: Instruction) -> bool:
        uses = (each in blocks or type(each) is Phi for each in user.operands)
        return isinstance(user, Compare | Phi | Return) or not any(uses)

    return (
        bool(callees)
        and depth < MAX_WRAPPERS
        and all(map(leaves_alone, function.instructions()))
        and all(isinstance(each, Function) and is_allocator(each, library, depth + 1) for each in callees)
    )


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
