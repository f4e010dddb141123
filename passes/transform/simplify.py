"""`simplify`: constant propagation, value numbering, branch folding and dead code, to a fixed point.

Loads are forwarded on demand, by `passes.analysis.memory`, so that only those that a check needs cost time.
"""

from __future__ import annotations

from collections.abc import Hashable

from passes.analysis.cfg import control_flow
from passes.analysis.graph import reachable
from passes.ir.instructions import (
    Binary,
    Branch,
    Call,
    Cast,
    Compare,
    ExtractValue,
    GetElementPointer,
    InsertValue,
    Instruction,
    Jump,
    Phi,
    Select,
    Switch,
    Unreachable,
)
from passes.ir.module import Block, Function, Module
from passes.ir.values import ConstantInt, Value
from passes.transform.blocks import end_with, tidy_blocks
from passes.transform.fold import fold
from passes.transform.thread import thread_jumps

MAX_SWEEPS = 8
_PURE = frozenset({Binary, Cast, Compare, GetElementPointer, Select, Phi, ExtractValue, InsertValue})


def simplify(function: Function, module: Module) -> None:
    for _ in range(MAX_SWEEPS):
        _number_values(function, module)
        if not sum(map(_fold_exit, function.blocks)) and not _thread(function, module):
            break
        tidy_blocks(function)
    _delete_dead_values(function)


def _thread(function: Function, module: Module) -> bool:
    if not any(type(block.instructions[0]) is Phi for block in function.blocks):
        return False
    _delete_dead_values(function)
    return thread_jumps(function, module.layout)


def _number_values(function: Function, module: Module) -> None:
    flow, layout = control_flow(function), module.layout
    replaced: dict[Value, Value] = {}
    computed: dict[Hashable, Instruction] = {}
    for block in flow.order:
        for instruction in block.instructions:
            operands = instruction.operands
            for position, operand in enumerate(operands):
                if operand in replaced:
                    operands[position] = replaced[operand]
            value = fold(instruction, layout)
            if value is None and (key := _key(instruction)) is not None:
                twin = computed.get(key)
                if twin is not None and (twin.block is block or flow.dominates(twin.block, block)):
                    value = twin
                else:
                    computed[key] = instruction
            if value is not None:
                replaced[instruction] = value
    function.substitute(replaced)


def _key(instruction: Instruction) -> Hashable | None:
    """Equal for instructions that compute the same. The frames keep the oracle's answers about each apart."""
    if type(instruction) is GetElementPointer:
        rows = instruction.in_row, instruction.measures_row, instruction.tentative
        return (instruction.source, instruction.frames, instruction.offset, rows, *instruction.operands)
    if type(instruction) is Cast:
        return (instruction.op, instruction.type, instruction.frames, instruction.operands[0])
    if type(instruction) is Binary:
        flags = instruction.no_signed_wrap, instruction.no_unsigned_wrap, instruction.exact
        return (instruction.op, flags, *instruction.operands)
    return None


def _fold_exit(block: Block) -> bool:
    for position, call in enumerate(block.instructions):
        stops = (
            type(call) is Call and isinstance(callee := call.operands[0], Function) and callee.never_returns
        )
        if stops and type(block.instructions[position + 1]) is not Unreachable:
            del block.instructions[position + 2 :]
            end_with(block, Unreachable([], []))
            return True
    exit = block.terminator
    if not isinstance(exit, Branch | Switch) or not isinstance(value := exit.operands[0], ConstantInt):
        return False
    if isinstance(exit, Switch):
        taken = exit.cases.index(value.unsigned) + 1 if value.unsigned in exit.cases else 0
    else:
        taken = 0 if value.unsigned else 1
    end_with(block, Jump([], [exit.targets[taken]]))
    return True


def _delete_dead_values(function: Function) -> None:
    roots = [instruction for instruction in function.instructions() if type(instruction) not in _PURE]
    live = reachable(roots, lambda user: [used for used in user.operands if isinstance(used, Instruction)])
    for block in function.blocks:
        block.instructions = [instruction for instruction in block.instructions if instruction in live]
