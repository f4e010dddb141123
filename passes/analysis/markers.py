"""Instructions that the passes add to the IR: checks, stubs, and what inlining needs."""

from __future__ import annotations

from dataclasses import dataclass

from passes.ir.instructions import Alloca, AnyJump, Instruction
from passes.ir.module import Function
from passes.ir.types import VOID
from passes.ir.values import Value
from passes.models.model import Expression, Held, Model


@dataclass(eq=False)
class Site:
    """One access in the module."""

    instruction: Instruction
    writes: bool
    length: int | Expression | None
    """Bytes: a number, an expression over the call's arguments, or None for as many as the input holds."""
    model: Model | None = None
    at_most: bool = False
    """The length is reached only if the data lets it (`sscanf` with `%s`)."""
    held: tuple[Held, ...] = ()
    """The parts of the length that lie in memory. Their loads are the last operands of the check."""
    indexed: bool = False
    number: int = -1
    check: Check | None = None
    """None once its place alone, or its being unreachable, has shown it safe."""
    pinned: Value | None = None
    """The address as `pin` found it, with a check or without. Later passes may have replaced that value."""
    whole: bool = False
    """A library call takes the pointer to point at one object of this length, as its C type says."""
    declared: bool = False
    """The source promises that there is so much, whether or not it is touched."""
    callee: Function | None = None
    """For a call through a pointer: the library function that makes this access if it is the one called."""
    needs_target: bool = False
    """The call is so unlike `callee` that it counts only if the pointer is seen to lead there."""

    @classmethod
    def unchecked(cls, instruction: Instruction, writes: bool, model: Model | None = None) -> Site:
        return cls(instruction, writes, None, model, at_most=True)

    @property
    def is_unchecked(self) -> bool:
        """Nothing says how much it touches, so it is counted and no more."""
        return self.length is None and self.at_most


class Check(Instruction):
    """Asks whether the access that follows stays in bounds. Operands: the pointer, then a call's arguments."""

    type = VOID
    mnemonic = "check"
    for_check = True

    def __init__(self, site: Site, operands: list[Value]) -> None:
        self.site = site
        self.operands = operands

    @property
    def pointer(self) -> Value:
        return self.operands[0]

    def holding(self, held: Held) -> Value:
        return self.operands[self.site.held.index(held) - len(self.site.held)]


class Stub(Instruction):
    """Stands where a call or a store was."""

    type = VOID


class SideEffect(Stub):
    """Does to memory what the module's instructions in `effects` may do."""

    mnemonic = "dummy.sideeffect"

    def __init__(self, effects: tuple[Instruction, ...]) -> None:
        self.operands = []
        self.effects = effects


class DummyRead(Stub):
    """The call was handed this pointer, so it may have inspected what is behind it."""

    mnemonic = "dummy.read"


class DummyWrite(Stub):
    """The call was handed this pointer, and may write behind it."""

    mnemonic = "dummy.write"


class Elapse(Stub):
    """Time passes before a thread or a handler starts. On trust, what it is handed stays as it was."""

    mnemonic = "elapse"


class Fork(AnyJump):
    """Goes on to `targets[0]`, or into a callee's slice at `targets[1]`, from which nothing returns."""

    mnemonic = "fork"


class PrivateCopy(Alloca):
    """An inlined `byval` parameter: a local that starts as a copy of what `operands[1]` points at."""

    mnemonic = "private.copy"


class AnyIndex(Instruction):
    """An integer that takes every value in turn, such as the element that `qsort` hands to its callback."""

    mnemonic = "any.index"


def module_value(value: Value) -> Value:
    """The value of the module that this one is, or is a copy of."""
    return (value.stands_for or value.original or value) if isinstance(value, Instruction) else value
