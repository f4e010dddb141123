"""`mark`: finds what may carry a pointer, its size or its index to a check, and the branches that lead there.

Marks cross functions as a `Demand`: the fields and other memory that the marked loads read. A caller hands
its demand to the callees that it inlines, and the whole-program field summaries say which calls can meet it.
A missing mark costs precision only, since what is not marked becomes a stub that keeps its effect.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from passes.analysis.addresses import root_of
from passes.analysis.alias.oracle import Span
from passes.analysis.cfg import control_flow
from passes.analysis.effects import written_spans
from passes.analysis.markers import Check, PrivateCopy, Stub, module_value
from passes.analysis.program import Program
from passes.ir.instructions import Call, Instruction, Load, MemoryAccess, Phi, Return
from passes.ir.module import Block, Function
from passes.ir.types import IntType, PointerType
from passes.ir.values import Value

MAX_READS = 40
"""Beyond so many marked reads outside fields, every such write is marked without asking the oracle."""


class Demand(NamedTuple):
    fields: int
    other_memory: bool


@dataclass
class Marks:
    instructions: set[Instruction] = field(default_factory=set)
    blocks: set[Block] = field(default_factory=set)
    """Those for which it matters whether they run."""
    fields: int = 0
    reads: dict[Value, Span] = field(default_factory=dict)
    """Marked reads that name no field, by root."""

    @property
    def demand(self) -> Demand:
        return Demand(self.fields, bool(self.reads))


def mark(function: Function, program: Program, demand: Demand | None = None) -> Marks:
    """From the checks and, for a callee that is to meet a demand, from its returns."""
    return _Marker(function, program, demand).run()


class _Marker:
    def __init__(self, function: Function, program: Program, demand: Demand | None) -> None:
        self._function = function
        self._program = program
        self._demand = demand
        self._controllers = control_flow(function).controllers
        self._marks = Marks(fields=demand.fields if demand else 0)

    def run(self) -> Marks:
        marks = self._marks
        seeds = Check if self._demand is None else Return
        pending: list[Instruction] = [each for each in self._function.instructions() if type(each) is seeds]
        waiting = [each for each in self._function.instructions() if self._has_effect(each)]
        while pending:
            self._spread(pending)
            waiting = [each for each in waiting if each not in marks.instructions]
            pending = [each for each in waiting if self._matters(each)]
        return marks

    def _has_effect(self, instruction: Instruction) -> bool:
        if isinstance(instruction, Stub):
            return False
        program = self._program
        return type(instruction) is Call or written_spans(instruction, program.module, program.library) != []

    def _spread(self, pending: list[Instruction]) -> None:
        marks = self._marks
        while pending:
            instruction = pending.pop()
            if instruction in marks.instructions:
                continue
            marks.instructions.add(instruction)
            pending += [operand for operand in instruction.operands if isinstance(operand, Instruction)]
            if isinstance(instruction, Phi):
                pending += [source.terminator for source in instruction.sources]
            if instruction.block not in marks.blocks:
                marks.blocks.add(instruction.block)
                pending += [block.terminator for block in self._controllers[instruction.block]]
            self._note_reads(instruction)

    def _note_reads(self, instruction: Instruction) -> None:
        marks, fields = self._marks, self._program.fields
        pointers: list[Value] = []
        if type(instruction) is Load:
            if instruction.for_check and type(root_of(instruction.pointer)) is Load:
                marks.fields = -1  # It reads a field of some struct, but does not say which.
            if named := fields.at(instruction.pointer):
                marks.fields |= named.bit | self._program.invariants.related(named)
            elif isinstance(instruction.type, IntType | PointerType) or instruction.type.size > 8:
                pointers = [instruction.pointer]
        elif isinstance(instruction, Check):
            pointers = instruction.operands[1:] if not isinstance(instruction.site.length, int) else []
        elif isinstance(instruction, Call | PrivateCopy):
            pointers = instruction.operands[1:]
            if isinstance(callee := instruction.operands[0], Function):
                marks.fields |= fields.reads.get(callee, 0)
        for pointer in pointers:
            if isinstance(pointer.type, PointerType):
                marks.reads.setdefault(root_of(pointer), Span(module_value(root_of(pointer)), None))

    def _matters(self, instruction: Instruction) -> bool:
        program, marks = self._program, self._marks
        spans = written_spans(instruction, program.module, program.library)
        if isinstance(instruction, Call) and not program.library.lookup(instruction):
            return self._call_matters(instruction)
        if isinstance(instruction, MemoryAccess) and (named := program.fields.at(instruction.pointer)):
            return bool(named.bit & marks.fields) or root_of(instruction.pointer) in marks.reads
        for span in spans or ():
            if (
                not isinstance(instruction, MemoryAccess)
                and program.fields.overwritten_by(span) & marks.fields
            ):
                return True
            if self._wants_any_memory() or root_of(span.pointer) in marks.reads:
                return True
            written = Span(module_value(span.pointer), span.length)
            if any(program.oracle.may_alias(written, read) for read in marks.reads.values()):
                return True
        return False

    def _wants_any_memory(self) -> bool:
        return len(self._marks.reads) > MAX_READS or bool(self._demand and self._demand.other_memory)

    def _call_matters(self, call: Call) -> bool:
        program, marks = self._program, self._marks
        original = call.original or call
        assert isinstance(original, Call)
        callees = [callee for callee in program.oracle.targets(original).functions if callee.blocks]
        if any(program.fields.writes[callee] & marks.fields for callee in callees):
            return True
        if any(program.may_stop(callee) for callee in callees):
            return True
        if not callees:
            return False
        return self._wants_any_memory() or any(
            program.oracle.may_write(original, read) for read in marks.reads.values()
        )
