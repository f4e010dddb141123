"""What a function does to memory in brief, for a call that is too costly to follow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from passes.analysis.cfg import control_flow
from passes.analysis.effects import model_spans
from passes.analysis.graph import immediate_dominators, postorder, reachable
from passes.analysis.program import Program
from passes.ir.instructions import (
    Branch,
    Call,
    Compare,
    GetElementPointer,
    Instruction,
    Load,
    MemoryAccess,
    Predicate,
    Return,
)
from passes.ir.module import Block, Function
from passes.ir.values import Argument, GlobalVariable, Value, Zero

MAX_LOADS = 2
MAX_EFFECTS = 48


class Touch(Enum):
    USES = auto()
    """On every path that returns, unless a parameter is null."""
    FREES = auto()
    """Likewise."""
    MAY_WRITE = auto()


class Effect(NamedTuple):
    """At the root plus the first offset; for each further offset, at what is loaded from there plus that."""

    touch: Touch
    root: Value
    offsets: tuple[int, ...]
    size: int


class Summaries:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._effects: dict[Function, dict[Effect, Instruction]] = {}

    def effects(self, function: Function) -> dict[Effect, Instruction]:
        """Through its parameters and globals, each with the first instruction that has it."""
        if function not in self._effects:
            self._effects[function] = {}  # What a recursive call sees.
            found: dict[Effect, Instruction] = {}
            unavoidable = _unavoidable(function)
            for block in control_flow(function).order:
                certain = block in unavoidable
                for effect, instruction in self._in_block(block):
                    is_global = isinstance(effect.root, GlobalVariable) and len(effect.offsets) == 1
                    if effect.touch is Touch.MAY_WRITE or (certain and not is_global):
                        found.setdefault(effect, instruction)
            nearest = sorted(found, key=lambda effect: len(effect.offsets))[:MAX_EFFECTS]
            self._effects[function] = {effect: found[effect] for effect in found if effect in nearest}
        return self._effects[function]

    def _in_block(self, block: Block) -> Iterator[tuple[Effect, Instruction]]:
        for instruction in block.instructions:
            for effect, cause in self._of(instruction):
                if traced := _traced(effect):
                    yield traced, cause

    def _of(self, instruction: Instruction) -> Iterator[tuple[Effect, Instruction]]:
        if isinstance(instruction, MemoryAccess):
            for touch in (Touch.USES,) if isinstance(instruction, Load) else (Touch.USES, Touch.MAY_WRITE):
                yield Effect(touch, instruction.pointer, (0,), instruction.accessed.store_size), instruction
        if not isinstance(instruction, Call):
            return
        arguments = instruction.arguments
        if model := self._program.library.lookup(instruction):
            for pointer, length in model_spans(model, arguments, self._program.module):
                if length:
                    yield Effect(Touch.MAY_WRITE, pointer, (0,), length), instruction
            if model.frees is not None:
                yield Effect(Touch.FREES, arguments[model.frees], (0,), 0), instruction
        elif callee := self._program.body_called_by(instruction):
            for effect, cause in self.effects(callee).items():
                root = effect.root
                yield (
                    effect._replace(root=arguments[root.index] if isinstance(root, Argument) else root),
                    cause,
                )


def _unavoidable(function: Function) -> set[Block | None]:
    """The blocks on every path that returns, where no parameter is null. None stands for the return."""

    def successors(block: Block | None) -> Sequence[Block | None]:
        if block is None or isinstance(exit := block.terminator, Return):
            return [None] if block else []
        test = exit.operands[0] if isinstance(exit, Branch) else None
        if isinstance(test, Compare) and [type(each) for each in test.operands] == [Argument, Zero]:
            return [exit.targets[test.predicate is Predicate.EQ]]
        return exit.targets

    entry: list[Block | None] = [function.blocks[0]]
    order = postorder(entry, successors)[::-1]
    predecessors: dict[Block | None, list[Block | None]] = {block: [] for block in order}
    for block in order:
        for successor in successors(block):
            predecessors[successor].append(block)
    dominators = immediate_dominators(order, predecessors)
    end: list[Block | None] = [None]
    return set(reachable(end, lambda block: [dominators[block]] if block in dominators else []))


def _traced(effect: Effect) -> Effect | None:
    """The effect from a parameter or a global on, if it has such a path. Elements of arrays have none."""
    root, offsets = effect.root, effect.offsets
    while len(offsets) <= MAX_LOADS + 1:
        if isinstance(root, GetElementPointer) and not root.strides:
            offsets, root = (offsets[0] + root.offset, *offsets[1:]), root.base
        elif isinstance(root, Load):
            offsets, root = (0, *offsets), root.pointer
        elif isinstance(root, GlobalVariable) or (isinstance(root, Argument) and not root.by_value):
            return effect._replace(root=root, offsets=offsets)
        else:
            break
    return None
