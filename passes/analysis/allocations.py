"""Sees through wrappers around allocators: which library call makes the block that a call returns, and how large.

    void *xmalloc(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }

`allocations_behind` is the one walk through such functions. `extents` takes a constant size from it, the symbolic
evaluator a formula, and `flow` the fact that the block is fresh.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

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
from passes.limits import MAX_SIZE_OPERATIONS, MAX_WRAPPERS
from passes.models.evaluation import evaluate
from passes.models.library import Library
from passes.models.model import ARITHMETIC, Expression, Model, Operator, Parameter

_GROWING = {each: ARITHMETIC[each] for each in (Operator.ADD, Operator.MUL)}


class Allocation(NamedTuple):
    calls: tuple[Call, ...]
    """Outermost first. Each lies in the wrapper that the one before it runs, and the last is the library's."""
    size: Expression
    """In terms of the last call's arguments."""
    model: Model | None

    @property
    def wrappers(self) -> list[Function]:
        return [call.block.function for call in self.calls[1:]]


def allocations_behind(
    call: Call,
    library: Library,
    excused: Callable[[Value], bool] = lambda _: False,
    pointed_to: Callable[[Call], list[Function]] = lambda _: [],
    levels: int = MAX_WRAPPERS,
) -> list[Allocation]:
    """All that the result may be the start of. Empty unless it is always one of them, null or `excused`.

    `pointed_to` gives the functions that a call through a pointer is taken to reach.
    """
    if (size := library.allocated_size(call)) is not None:
        return [Allocation((call,), size, library.lookup(call))]
    found: list[Allocation] = []
    for callee in [call.callee] if isinstance(call.callee, Function) else pointed_to(call):
        if (model := library.for_function(callee, call)) and model.allocates is not None:
            found.append(Allocation((call,), model.allocates, model))
            continue
        blocks = [each for each in returned_values(callee) if not excused(each)] if levels else []
        if not blocks:
            return []
        for block in blocks:
            if not isinstance(block, Call):
                return []
            if not (inner := allocations_behind(block, library, excused, pointed_to, levels - 1)):
                return []
            found += [each._replace(calls=(call, *each.calls)) for each in inner]
    return found


def constant_size(
    call: Call,
    library: Library,
    excused: Callable[[Value], bool] = lambda _: False,
    pointed_to: Callable[[Call], list[Function]] = lambda _: [],
) -> int | None:
    """The least size of the allocations behind the call, if each has a constant one."""
    # A function that is given no constant returns the same sizes to all, and the flow of values finds those.
    is_told = any(_integer(each, {}, MAX_SIZE_OPERATIONS) is not None for each in call.arguments)
    allocations = allocations_behind(call, library, excused, pointed_to, MAX_WRAPPERS if is_told else 0)
    sizes = [size for each in allocations if (size := _size_of(each)) is not None]
    return min(sizes) if sizes and len(sizes) == len(allocations) else None


def _size_of(allocation: Allocation) -> int | None:
    given = [_integer(each, {}, MAX_SIZE_OPERATIONS) for each in allocation.calls[0].arguments]
    for wrapper, call in zip(allocation.wrappers, allocation.calls[1:], strict=True):
        if wrapper.replaceable:
            return None
        pairs = zip(wrapper.arguments, given, strict=False)
        known: dict[Value, int] = {parameter: value for parameter, value in pairs if value is not None}
        given = [_integer(each, known, MAX_SIZE_OPERATIONS) for each in call.arguments]

    def argument(part: Expression) -> int | None:
        return given[part.position] if isinstance(part, Parameter) and part.position >= 0 else None

    return evaluate(allocation.size, int, argument, _GROWING)


def gives_fresh_block(call: Call, library: Library) -> bool:
    """Whether all that it returns is null, or fresh from the library and untouched."""
    allocations = allocations_behind(call, library)
    return (
        bool(allocations)
        and all(model and model.allocates is not None and model.frees is None for _, _, model in allocations)
        and all(_leaves_alone(wrapper) for each in allocations for wrapper in each.wrappers)
    )


def _leaves_alone(wrapper: Function) -> bool:
    """Whether it only tests the block that it returns."""
    blocks = list(returned_values(wrapper))
    users = (each for each in wrapper.instructions() if not isinstance(each, Compare | Phi | Return))
    return not any(each in blocks or type(each) is Phi for user in users for each in user.operands)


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
