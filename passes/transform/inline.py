"""`inline`: puts a callee's slice into its caller, in one of two ways.

A callee that *supplies* a value replaces its call. A callee that only *holds checks* goes on a side branch
that never comes back, while the call stays as it was: its slice then needs nothing but the ways to its checks.
"""

from __future__ import annotations

from typing import cast

from passes.analysis.markers import AnyIndex, Elapse, Fork, PrivateCopy, SideEffect
from passes.analysis.program import Program, fits
from passes.ir.instructions import (
    Binary,
    BinaryOp,
    Branch,
    Call,
    Compare,
    GetElementPointer,
    Instruction,
    Jump,
    Phi,
    Predicate,
    Return,
    Unreachable,
)
from passes.ir.module import Block, Function
from passes.ir.types import PointerType
from passes.ir.values import Undefined, Value
from passes.models.model import Parameter
from passes.transform.blocks import end_with, split_block
from passes.transform.clone import copy_blocks


def can_inline_checks(call: Call, callee: Function, program: Program) -> bool:
    """Whether the call says what the callee's parameters are."""
    model = program.library.lookup(call)
    if model is None:
        direct = isinstance(call.callee, Function)
        reaches = call.callee is callee if direct else callee in program.oracle.targets(call).functions
        return reaches and fits(call, callee)
    callback = model.callback
    return (
        callback is not None
        and (
            callback.array is None or all(isinstance(x, Parameter) for x in (callback.count, callback.stride))
        )
        and len(callback.arguments) == len(callee.arguments)
        and None not in callback.arguments
        and all(isinstance(parameter.type, PointerType) for parameter in callee.arguments)
    )


def inline_checks(call: Call, callee: Function, body: Function, program: Program) -> None:
    """Branch off to `body`, an aggressive slice of `callee`, just before the call."""
    block = call.block
    rest = split_block(block, block.instructions.index(call))
    side = _new_block(block, "side")
    _add(block, Fork([], [rest, side]), call)
    model = program.library.lookup(call)
    target = call.arguments[model.callback.function] if model and model.callback else call.callee
    if target is not callee:
        side = _only_if(side, Compare(Predicate.EQ, target, callee), call)
    arguments = call.arguments
    if model:
        side, arguments = _callback_arguments(side, call, callee, program)
    _enter(side, call, body, arguments, program)


def inline_supplier(call: Call, body: Function, program: Program) -> None:
    """Replace the call by `body`, a slice of its callee that keeps its result and its effects."""
    block = call.block
    rest = split_block(block, block.instructions.index(call))
    exits = [
        each for each in _enter(block, call, body, call.arguments, program) if type(each.terminator) is Return
    ]
    returned = [next(iter(each.terminator.operands), None) for each in exits]
    results = [value if value and value.type is call.type else Undefined(call.type) for value in returned]
    for exit in exits:
        end_with(exit, Jump([], [rest]))
    result = Phi(call.type, results, exits)
    result.stands_for, result.variable = call.original or call, call.variable
    result.block, result.location, result.frames = rest, call.location, call.frames
    rest.instructions.insert(0, result)
    block.function.substitute({call: result})


def _enter(block: Block, call: Call, body: Function, arguments: list[Value], program: Program) -> list[Block]:
    frames = (*call.frames, cast(Call, call.original or call))
    layout = program.module.layout
    passed: dict[Value, Value] = {}
    for parameter, argument in zip(body.arguments, arguments, strict=False):
        passed[parameter] = argument
        if parameter.by_value is not None:
            private = PrivateCopy(parameter.type, parameter.by_value, layout.constant(layout.address, 1))
            private.operands.append(argument)
            passed[parameter] = _add(block, private, call)
            private.stands_for, private.frames = parameter, frames
    blocks = copy_blocks(body, block.function, passed, frames, lambda _: True)
    _add(block, Jump([], [blocks[0]]), call)
    return blocks


def _callback_arguments(
    block: Block, call: Call, callee: Function, program: Program
) -> tuple[Block, list[Value]]:
    """Any element of the array for each parameter that points into it, at any moment of the call."""
    model = program.library.lookup(call)
    assert model and model.callback
    callback, given = model.callback, call.arguments
    _add(block, Elapse(Elapse.type, []) if callback.deferred else SideEffect((call.original or call,)), call)
    arguments: list[Value] = []
    for parameter, position in zip(callee.arguments, callback.arguments, strict=True):
        assert position is not None
        pointer = given[position]
        if position == callback.array:
            assert isinstance(callback.count, Parameter) and isinstance(callback.stride, Parameter)
            count, stride = given[callback.count.position], given[callback.stride.position]
            index = _add(block, AnyIndex(count.type, []), call)
            block = _only_if(block, Compare(Predicate.ULT, index, count), call)
            offset = Binary(BinaryOp.MUL, index, stride)
            offset.no_unsigned_wrap = True
            byte = program.module.layout.integer(8)
            pointer = GetElementPointer(
                pointer.type, byte, [pointer, _add(block, offset, call)], 0, ((1, 1),)
            )
            _add(block, pointer, call)
            pointer.stands_for, pointer.frames = parameter, (*call.frames, cast(Call, call.original or call))
        arguments.append(pointer)
    return block, arguments


def _only_if(block: Block, condition: Compare, call: Call) -> Block:
    taken, skipped = _new_block(block, "then"), _new_block(block, "else")
    _add(block, Branch([_add(block, condition, call)], [taken, skipped]), call)
    _add(skipped, Unreachable([], []), call)
    return taken


def _new_block(beside: Block, name: str) -> Block:
    function = beside.function
    function.blocks.append(Block(function, f"{name}.{len(function.blocks)}"))
    return function.blocks[-1]


def _add(block: Block, instruction: Instruction, call: Call) -> Instruction:
    instruction.location, instruction.frames = call.location, call.frames
    block.append(instruction)
    return instruction
