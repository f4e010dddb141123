"""Edits of the control-flow graph that keep phis right."""

from __future__ import annotations

from passes.analysis.cfg import control_flow, invalidate_control_flow
from passes.ir.instructions import Jump, Terminator
from passes.ir.module import Block, Function
from passes.ir.values import Value


def end_with(block: Block, terminator: Terminator) -> None:
    """Replace the block's terminator. `tidy_blocks` then drops what that cut off."""
    old = block.instructions.pop()
    terminator.location, terminator.frames = old.location, old.frames
    block.append(terminator)


def split_block(block: Block, position: int) -> Block:
    """Move the instructions from `position` on to a new block, leaving the old one without a terminator."""
    rest = Block(block.function, f"{block.name}.{len(block.function.blocks)}")
    for instruction in block.instructions[position:]:
        rest.append(instruction)
    del block.instructions[position:]
    _rename_source(rest, block)
    block.function.blocks.append(rest)
    return rest


def tidy_blocks(function: Function) -> None:
    """Drop unreachable blocks and the phi operands of lost edges, and merge straight lines."""
    invalidate_control_flow(function)
    flow = control_flow(function)
    replaced: dict[Value, Value] = {}
    for block in flow.order:
        sources = flow.predecessors[block]
        for phi in block.phis():
            if len(phi.sources) != len(sources) or not set(sources).issuperset(phi.sources):
                phi.operands, phi.sources = [phi.incoming(source) for source in sources], list(sources)
            if len(sources) == 1:
                replaced[phi] = phi.operands[0]
    merged: set[Block] = set()
    for block in flow.order:
        while block not in merged and type(block.terminator) is Jump:
            following = block.terminator.targets[0]
            if len(flow.predecessors[following]) > 1:
                break
            block.instructions.pop()
            for instruction in following.instructions:
                block.append(instruction)
            _rename_source(block, following)
            merged.add(following)
    function.blocks = [block for block in flow.order if block not in merged]
    function.substitute(replaced)
    if merged:
        invalidate_control_flow(function)


def _rename_source(block: Block, former: Block) -> None:
    for target in dict.fromkeys(block.terminator.targets):
        for phi in target.phis():
            phi.sources = [block if source is former else source for source in phi.sources]
