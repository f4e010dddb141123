"""What one writer must show: that an invariant holds again wherever other code can next look at the fields."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from passes.analysis.graph import reachable
from passes.analysis.invariants import Invariant, Quantity
from passes.analysis.markers import module_value
from passes.analysis.memory.cells import Cell, Contents, address_varies
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.terms.pointers import Kind
from passes.checks.bounds.question import Point
from passes.ir.instructions import Call, Instruction, Return, Store
from passes.ir.module import Block
from passes.ir.types import StructType
from passes.ir.values import Value
from solver.arithmetic import unwrapped
from solver.effort import meter
from solver.formula import FALSE, TRUE, all_of, negation, non_negative
from solver.linear import Linear, constant
from solver.symbols import Operation

BLOCK_EFFORT = 10


@dataclass(eq=False)
class Obligation:
    point: Point
    goal: Linear
    write: Instruction


def obligations(invariant: Invariant, evaluator: Evaluator) -> Iterator[Obligation]:
    by_struct: dict[Cell, list[Instruction]] = {}
    for write, cell in _writes(invariant, evaluator):
        if cell.field is None:
            # The place was first reached without its name, so there is no telling where its siblings are.
            yield Obligation(Point(evaluator, write, TRUE), constant(-1), write)
            continue
        by_struct.setdefault(evaluator.contents.sibling(cell, invariant.terms[0][0]), []).append(write)
    for cell, writes in by_struct.items():
        if len(invariant.terms) == 1:
            points = {
                write.block.instructions[write.block.instructions.index(write) + 1]: write for write in writes
            }
        else:
            boundaries = _Boundaries(writes, cell, invariant, evaluator)
            points = {point: write for write in writes for point in boundaries.after(write)}
        for point, write in points.items():
            yield from _at(point, invariant, cell, write, evaluator)


def _at(
    point: Instruction, invariant: Invariant, cell: Cell, write: Instruction, evaluator: Evaluator
) -> Iterator[Obligation]:
    memory = evaluator.memory

    def read(quantity: Quantity) -> Value:
        if len(invariant.terms) == 1 and isinstance(write, Store):
            # Read back, the value of an atomic store would be one that the invariant itself vouches for.
            return memory.resolve(write.value)
        return memory.read(evaluator.contents.sibling(cell, quantity), point)

    values = [read(quantity) for quantity, _ in invariant.terms]
    if any(_is_unset(each, invariant, evaluator) for each in values):
        return  # A field that is not yet initialised promises nothing.
    goal, excuses = evaluator.contents.measure(invariant, read)
    given = [negation(excuse) for excuse in excuses]
    goals = [goal]
    if evaluator.trusting:
        remainders = (
            each for each in unwrapped(goal).terms if isinstance(each, Operation) and each.operator == "%"
        )
        given += [non_negative(each.operands[1] - 1) for each in remainders]
    if invariant.is_size:
        pointer = evaluator.pointers.of(values[0])
        given.append(
            non_negative(-pointer.base.bounds.high + evaluator.objects.largest)
            if pointer.base.kind is Kind.ALLOCATED
            else TRUE
        )
        goals.append(pointer.offset - pointer.base.bounds.low)
    if (formula := all_of(given)) is not FALSE:
        there = Point(evaluator, point, formula)
        yield from (
            Obligation(there, each, write) for each in goals if each is goal or each.interval()[0] < 0
        )


def _is_unset(value: Value, invariant: Invariant, evaluator: Evaluator) -> bool:
    """As it was when its struct came to be, unless that was in a constructor which sets the fields."""
    if not isinstance(value, Contents) or value.state is not value.cell.place.root:
        return False
    maker, program = module_value(value.cell.place.root), evaluator.program
    callees = program.calls.run_by(maker) if isinstance(maker, Call) else ()
    return not any(program.fields.writes[each] & invariant.bits for each in callees)


def _writes(invariant: Invariant, evaluator: Evaluator) -> Iterator[tuple[Instruction, Cell]]:
    fields, writers, memory = evaluator.program.fields, evaluator.program.writers, evaluator.memory
    first = invariant.fields[0]
    for instruction in evaluator.function.instructions():
        if isinstance(instruction, Store) and fields.at(instruction.pointer) in invariant.fields:
            yield instruction, memory.cell_at(instruction.pointer, instruction.accessed)
        elif first in writers.hit_by(instruction):
            # Any other block clears or copies whole structs, and so keeps what holds of each.
            for span in memory.clobbers.spans(instruction) or ():
                taken = writers.pointees.taken_for(module_value(span.pointer))
                if (
                    isinstance(first.owner, StructType)
                    and first.owner in taken
                    and span.length == first.owner.size
                ):
                    place = memory.place(span.pointer).moved(first.offset)
                    yield instruction, memory.cell(place, first.type, span.pointer, False, first)


class _Boundaries:
    """Returns, calls that use the fields or may jump away, and the points where the struct's address changes."""

    def __init__(
        self, writes: list[Instruction], cell: Cell, invariant: Invariant, evaluator: Evaluator
    ) -> None:
        self._program, self._flow = evaluator.program, evaluator.flow
        self._place, self._bits = cell.place, invariant.bits
        parts = [cell.place.root, *(index for index, _ in cell.place.indices)]
        self._homes = [each.block for each in parts if isinstance(each, Instruction)]
        self._writing = {each.block for each in writes}
        self._first_look = cache(lambda block: next(filter(self._looks, block.instructions), None))
        self._onward = cache(
            lambda block: [to for to in self._flow.successors[block] if not self._ends(block, to)]
        )

    def after(self, write: Instruction) -> Iterator[Instruction]:
        """A callee that finds the invariant true leaves it so, so nothing after it is this write's concern."""
        rest = write.block.instructions[write.block.instructions.index(write) + 1 :]
        near = next(filter(self._looks, rest), None)
        start = [] if near else self._onward(write.block)
        later = reachable(start, lambda block: () if self._first_look(block) else self._onward(block))
        meter.spent += BLOCK_EFFORT * len(later)
        for block, look in [(write.block, near), *((block, self._first_look(block)) for block in later)]:
            if look:
                yield look
            elif len(self._onward(block)) < len(self._flow.successors[block]):
                yield block.terminator

    def _ends(self, source: Block, target: Block) -> bool:
        if not all(self._flow.dominates(home, target) for home in self._homes):
            return True
        loop = self._flow.loops.get(target)
        if loop is None:
            return False
        only_calls = self._writing.isdisjoint(loop.blocks) and any(map(self._first_look, loop.blocks))
        return only_calls or (source in loop.blocks and address_varies(self._place, loop.blocks))

    def _looks(self, instruction: Instruction) -> bool:
        call, fields = instruction.original or instruction, self._program.fields
        if not isinstance(call, Call):
            return isinstance(instruction, Return)
        calls = self._program.calls
        callees = calls.run_by(call)
        if any(each in calls.jumping for each in (call.callee, *callees)):
            return True
        return any((fields.reads[callee] | fields.writes[callee]) & self._bits for callee in callees)
