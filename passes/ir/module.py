"""Blocks, functions and the module."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

from passes.ir.instructions import Instruction, Phi, Terminator
from passes.ir.types import Type
from passes.ir.values import Argument, Global, GlobalVariable, Value

if TYPE_CHECKING:
    from passes.ir.debug import DebugInfo
    from passes.ir.layout import DataLayout


class Block:
    """Phis first, one terminator last."""

    def __init__(self, function: Function, name: str) -> None:
        self.function = function
        self.name = name
        self.instructions: list[Instruction] = []

    @property
    def terminator(self) -> Terminator:
        return cast(Terminator, self.instructions[-1])

    def phis(self) -> Iterator[Phi]:
        for instruction in self.instructions:
            if not isinstance(instruction, Phi):
                return
            yield instruction

    def append(self, instruction: Instruction) -> None:
        instruction.block = self
        self.instructions.append(instruction)


class Function(Global):
    """A definition, or a declaration when it has no blocks. The first block is the entry."""

    return_type: Type
    variadic: bool = False
    never_returns: bool = False
    returns_twice: bool = False
    writes_memory: bool = True
    """False when declared `const` or `pure`."""
    subprogram: int = -1
    """Debug id of the source function."""

    def __init__(self, type: Type, name: str) -> None:
        super().__init__(type, name)
        self.arguments: list[Argument] = []
        self.blocks: list[Block] = []

    def instructions(self) -> Iterator[Instruction]:
        for block in self.blocks:
            yield from block.instructions

    def instruction_count(self) -> int:
        return sum(len(block.instructions) for block in self.blocks)

    def substitute(self, replacements: Mapping[Value, Value]) -> None:
        """Replace every use of each key, following chains, and delete the keys that are instructions."""
        if not replacements:
            return
        for block in self.blocks:
            block.instructions = [i for i in block.instructions if i not in replacements]
            for instruction in block.instructions:
                operands = instruction.operands
                for position, operand in enumerate(operands):
                    while operand in replacements:
                        operand = operands[position] = replacements[operand]


@dataclass(eq=False)
class Module:
    layout: DataLayout
    debug: DebugInfo
    source_name: str = ""
    triple: str = ""
    optimized: bool = False
    """Compiled with optimisation, which may have deleted out-of-bounds accesses."""
    whole_program: bool = False
    """No code outside the module uses its exported names, apart from calling `main`."""
    variables: dict[str, GlobalVariable] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)

    def definitions(self) -> list[Function]:
        return [function for function in self.functions.values() if function.blocks]
