"""`stub`: replaces each unmarked call or store by dummies that keep its effect on memory and nothing else."""

from __future__ import annotations

from passes.analysis.addresses import root_of
from passes.analysis.effects import written_spans
from passes.analysis.markers import DummyRead, DummyWrite, SideEffect, Stub
from passes.analysis.program import Program
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Argument, Global, Undefined, Value
from passes.transform.mark import Marks


def stub(function: Function, marks: Marks, program: Program) -> None:
    replaced: dict[Value, Value] = {}
    for block in function.blocks:
        instructions: list[Instruction] = []
        for instruction in block.instructions:
            unmarked = instruction not in marks.instructions and not isinstance(instruction, Stub)
            writes = unmarked and written_spans(instruction, program.module, program.library) != []
            if not writes and not (unmarked and type(instruction) is Call):
                instructions.append(instruction)
                continue
            dummies: list[Stub] = [SideEffect((instruction.original or instruction,))] if writes else []
            if isinstance(instruction, Call) and not program.library.lookup(instruction):
                dummies += _dummies_for_arguments(instruction, marks, writes)
            for dummy in dummies:
                dummy.block, dummy.location, dummy.frames = block, instruction.location, instruction.frames
                instructions.append(dummy)
            replaced[instruction] = Undefined(instruction.type)
        block.instructions = instructions
    function.substitute(replaced)


def _dummies_for_arguments(call: Call, marks: Marks, writes: bool) -> list[Stub]:
    kind = DummyWrite if writes else DummyRead
    marked: dict[Value, None] = {}
    for argument in call.arguments:
        if isinstance(argument.type, PointerType):
            pointer = argument if argument in marks.instructions else root_of(argument)
            if pointer in marks.instructions or isinstance(pointer, Argument) or pointer in marks.reads:
                marked[pointer] = None
    return [
        kind(Stub.type, [pointer]) for pointer in marked if not (isinstance(pointer, Global) and not writes)
    ]
