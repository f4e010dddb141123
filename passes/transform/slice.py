"""`slice`: keeps what is marked, and the branches that decide whether it runs.

The stubs of a region that disappears are hoisted to where the region began, which also deletes empty loops.
"""

from __future__ import annotations

from passes.analysis.cfg import ControlFlow, control_flow
from passes.analysis.graph import reachable
from passes.analysis.markers import Check, SideEffect, Stub
from passes.ir.instructions import Instruction, Jump, Terminator, Unreachable
from passes.ir.module import Block, Function
from passes.transform.blocks import end_with, tidy_blocks
from passes.transform.mark import Marks


def cut_after_checks(function: Function) -> None:
    """The aggressive part: end every path once it can reach no check. What is left cannot stand in for a call."""
    tidy_blocks(function)
    flow = control_flow(function)
    last_check = {
        block: position
        for block in flow.order
        for position, instruction in enumerate(block.instructions)
        if type(instruction) is Check
    }
    leading = reachable(last_check, flow.predecessors.__getitem__)
    for block in flow.order:
        if not any(successor in leading for successor in flow.successors[block]):
            del block.instructions[last_check.get(block, -1) + 1 : -1]
            end_with(block, Unreachable([], []))
    tidy_blocks(function)


def slice_function(function: Function, marks: Marks) -> None:
    """To be run after `stub`, with the same marks."""
    flow = control_flow(function)
    skipped = {
        block: _skipped_by(block, flow)
        for block in flow.order
        if len(flow.successors[block]) > 1 and block.terminator not in marks.instructions
    }
    hoisted = {block: _hoisted(block, region, flow) for block, region in skipped.items()}
    for block in flow.order:
        *body, exit = block.instructions
        kept = [each for each in body if each in marks.instructions or _is_usable_stub(each, marks)]
        kept += [each for each in hoisted.get(block, ()) if _is_usable_stub(each, marks)]
        block.instructions = []
        for instruction in (*_merged(kept), exit):
            block.append(instruction)
        if exit not in marks.instructions and (block in skipped or exit.operands):
            end_with(block, _jump_to(flow.post_dominator[block]))
    tidy_blocks(function)


def _jump_to(block: Block | None) -> Terminator:
    return Unreachable([], []) if block is None else Jump([], [block])


def _skipped_by(branch: Block, flow: ControlFlow) -> list[Block]:
    end = flow.post_dominator[branch]
    if end is None:
        return []
    region = reachable(flow.successors[branch], lambda block: () if block is end else flow.successors[block])
    return [block for block in region if block is not end]


def _hoisted(branch: Block, region: list[Block], flow: ControlFlow) -> list[Instruction]:
    return [
        stub.copy()
        for block in region
        for stub in block.instructions
        if isinstance(stub, Stub)
        and all(
            not isinstance(used, Instruction) or flow.dominates(used.block, branch) for used in stub.operands
        )
    ]


def _is_usable_stub(instruction: Instruction, marks: Marks) -> bool:
    return isinstance(instruction, Stub) and all(
        not isinstance(operand, Instruction) or operand in marks.instructions
        for operand in instruction.operands
    )


def _merged(instructions: list[Instruction]) -> list[Instruction]:
    """With one `dummy.sideeffect` for each run of stubs."""
    merged: list[Instruction] = []
    run: SideEffect | None = None
    for instruction in instructions:
        if isinstance(instruction, SideEffect) and run is not None:
            run.effects = tuple(dict.fromkeys(run.effects + instruction.effects))
            continue
        if isinstance(instruction, SideEffect):
            run = instruction
        elif not isinstance(instruction, Stub):
            run = None
        merged.append(instruction)
    return merged
