"""Checks that a function is well-formed SSA. The tests run it after every pass."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.cfg import ControlFlow
from passes.ir.instructions import Binary, Branch, Compare, Instruction, MemoryAccess, Phi, Terminator
from passes.ir.module import Block, Function
from passes.ir.types import BOOL, PointerType
from passes.ir.values import Argument, Constant


class MalformedError(Exception):
    """A pass of ours has broken the IR."""


def verify(function: Function) -> None:
    problem = next(_structure(function), None) or next(_uses(function), None)
    if problem:
        raise MalformedError(f"{function.name}(): {problem}")


def _structure(function: Function) -> Iterator[str]:
    blocks = set(function.blocks)
    for block in function.blocks:
        instructions = block.instructions
        if [each for each in instructions if isinstance(each, Terminator)] != instructions[
            -1:
        ] or not instructions:
            yield f"block {block.name} does not end with its one terminator"
        elif not blocks.issuperset(block.terminator.targets):
            yield f"block {block.name} jumps out of the function"
        elif sum(isinstance(each, Phi) for each in instructions) != len(list(block.phis())):
            yield f"block {block.name} has a phi after another instruction"
        elif block.function is not function or any(each.block is not block for each in instructions):
            yield f"block {block.name} or one of its instructions names the wrong parent"
        elif not all(map(_is_well_typed, instructions)):
            yield f"block {block.name} has an operand of the wrong type"


def _is_well_typed(instruction: Instruction) -> bool:
    types = [operand.type for operand in instruction.operands]
    if isinstance(instruction, Binary | Phi):
        return all(type is instruction.type for type in types)
    if isinstance(instruction, Compare):
        return types[0] is types[1]
    if isinstance(instruction, MemoryAccess):
        return isinstance(types[0], PointerType)
    return not isinstance(instruction, Branch) or types == [BOOL]


def _uses(function: Function) -> Iterator[str]:
    flow = ControlFlow(function)
    places = {each: n for block in flow.order for n, each in enumerate(block.instructions)}
    for user, place in places.items():
        uses: list[tuple[Block, int]] = [(user.block, place)] * len(user.operands)
        if isinstance(user, Phi):
            arriving = [source for source in user.sources if source in flow.number]
            if sorted(arriving, key=flow.number.__getitem__) != flow.predecessors[user.block]:
                yield f"phi %{user.name} does not list each predecessor once"
            uses = [(source, len(source.instructions)) for source in user.sources]
        for operand, (block, position) in zip(user.operands, uses, strict=True):
            if block not in flow.number or isinstance(operand, Constant):
                continue
            if not isinstance(operand, Instruction):
                defined = isinstance(operand, Argument) and operand in function.arguments
            elif operand.block is block:
                defined = places.get(operand, position) < position
            else:
                defined = operand in places and flow.dominates(operand.block, block)
            if not defined:
                yield f"%{operand.name} is used in block {block.name}, where it is not defined"
