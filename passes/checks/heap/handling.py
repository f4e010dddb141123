"""The pointers whose fate a stretch of code can decide, whichever way a run takes through it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.analysis.addresses import root_of
from passes.analysis.alias.state import pointer_offsets
from passes.analysis.allocations import arms_of
from passes.analysis.graph import reachable
from passes.checks.heap.summaries import Fate, Summaries
from passes.ir.instructions import (
    AtomicUpdate,
    Branch,
    Call,
    Cast,
    Compare,
    Instruction,
    Load,
    Phi,
    Store,
    Switch,
)
from passes.ir.module import Block
from passes.ir.types import PointerType
from passes.ir.values import ConstantInt, Value


class Handling:
    def __init__(self, blocks: Iterable[Block], phis: Iterable[Phi], summaries: Summaries) -> None:
        self.kept: set[Value] = set()
        """May be stored, here or by a callee."""
        self.moved: set[Value] = set()
        """May be freed, or be put in a variable or taken out of one."""
        self.holders: set[Value] = set()
        """Any of this may happen to what these point at in turn."""
        self.sets_flag = False
        """It leaves a constant that a later branch reads."""
        self._summaries = summaries
        for instruction in (*(each for block in blocks for each in block.instructions), *phis):
            if not instruction.for_check:
                self._note(instruction)

    def _note(self, instruction: Instruction) -> None:
        if isinstance(instruction, Store | AtomicUpdate) and pointer_offsets(instruction.accessed):
            self._add(self.holders, instruction.operands[:1])
            self._add(self.kept, instruction.operands[1:])
        elif type(instruction) is Call:
            self._note_call(instruction)
        elif isinstance(instruction.type, PointerType):
            if len({root_of(arm) for arm in arms_of(instruction)} - {instruction}) > 1:
                self._add(self.moved, [instruction])
        elif type(instruction) is Phi and any(type(arm) is ConstantInt for arm in instruction.operands):
            self.sets_flag = self.sets_flag or _is_flag(instruction)

    def _note_call(self, call: Call) -> None:
        model = self._summaries.model(call)
        is_shallow = model is not None and not (model.stores or model.callback)
        for position, argument in enumerate(call.arguments):
            if isinstance(argument.type, PointerType):
                fate = self._summaries.fate(call, position)
                if fate & (Fate.KEPT | Fate.FREED):
                    self._add(self.kept if Fate.KEPT in fate else self.moved, [argument])
                elif not is_shallow or (model and (model.copies or model.fills) and not model.strings):
                    self._add(self.holders, [argument])

    def _add(self, group: set[Value], pointers: Iterable[Value]) -> None:
        """With all that they are made from, since the way that was not taken has computed none of them."""
        same = reachable(pointers, _made_from)
        group.update(same)
        self.holders.update(reachable(same, _made_from_or_read_through))


def _made_from(value: Value) -> Iterator[Value]:
    yield from (root_of(value), *arms_of(value))
    if isinstance(value, Cast | Call):
        yield from (each for each in value.operands if isinstance(each.type, PointerType))


def _made_from_or_read_through(value: Value) -> Iterable[Value]:
    return [value.pointer] if type(value) is Load else _made_from(value)


def _is_flag(phi: Phi) -> bool:
    """A counter is none: some arm is computed from it."""

    def origins(value: Value) -> list[Value]:
        return value.operands if isinstance(value, Cast | Compare) else arms_of(value)

    if any(
        isinstance(arm, Instruction) and type(arm) is not Phi and phi in arm.operands for arm in phi.operands
    ):
        return False
    ends = (block.terminator for block in phi.block.function.blocks)
    return phi in reachable((each.operands[0] for each in ends if isinstance(each, Branch | Switch)), origins)
