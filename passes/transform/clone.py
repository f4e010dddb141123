"""Copies of functions. The module stays as the alias oracle saw it; passes change only copies."""

from __future__ import annotations

from collections.abc import Callable

from passes.analysis.markers import Check
from passes.ir.instructions import Call, Instruction, Phi, Terminator
from passes.ir.module import Block, Function
from passes.ir.values import Value
from solver.effort import meter

COPY_EFFORT = 25
"""For each instruction, with what it costs to simplify and slice the copy."""


def clone(
    function: Function, keeps: Callable[[Check], bool], copies: dict[Value, Value] | None = None
) -> Function:
    """A copy with the checks that `keeps` picks. It shares the original's arguments.

    `copies` is filled with the copy of each instruction.
    """
    twin = Function(function.type, function.name)
    twin.return_type, twin.subprogram, twin.arguments = (
        function.return_type,
        function.subprogram,
        function.arguments,
    )
    copy_blocks(function, twin, {} if copies is None else copies, (), keeps)
    return twin


def copy_blocks(
    source: Function,
    target: Function,
    values: dict[Value, Value],
    frames: tuple[Call, ...],
    keeps: Callable[[Check], bool],
) -> list[Block]:
    """Append copies of the source's blocks to the target, and return them, entry first. `values` replace operands."""
    suffix = f".{len(target.blocks)}" if frames else ""
    blocks = {block: Block(target, block.name + suffix) for block in source.blocks}
    copies: list[Instruction] = []
    for block, new_block in blocks.items():
        for instruction in block.instructions:
            if type(instruction) is not Check or keeps(instruction):
                twin = values[instruction] = instruction.copy()
                new_block.append(twin)
                copies.append(twin)
    for twin in copies:
        twin.operands = [values.get(operand, operand) for operand in twin.operands]
        if frames:
            twin.frames = frames + twin.frames
        if isinstance(twin, Terminator):
            twin.targets = [blocks[block] for block in twin.targets]
        elif isinstance(twin, Phi):
            twin.sources = [blocks[block] for block in twin.sources]
    meter.spent += COPY_EFFORT * len(copies)
    target.blocks += blocks.values()
    return list(blocks.values())
