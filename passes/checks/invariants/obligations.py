"""What one writer must show: that an invariant holds again wherever other code can next look at the fields."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from passes.analysis.graph import reachable
from passes.analysis.invariants import Invariant, Quantity
from passes.analysis.memory.cells import Cell, Contents, address_varies
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.objects import Kind
from passes.checks.bounds.question import Point
from passes.ir.instructions import AtomicUpdate, Call, Instruction, Return, Store
from passes.ir.module import Block
from passes.ir.values import Value
from solver.arithmetic import unwrapped
from solver.formula import FALSE, TRUE, all_of, negation, non_negative
from solver.linear import Linear
from solver.symbols import Operation


@dataclass(eq=False)
class Obligation:
    point: Point
    goal: Linear
    write: Instruction


def obligations(invariant: Invariant, evaluator: Evaluator) -> Iterator[Obligation]:
    by_struct: dict[Cell, list[Instruction]] = {}
    for write, cell in _writes(invariant, evaluator):
        by_struct.setdefault(evaluator.contents.sibling(cell, invariant.terms[0][0]), []).append(write)
    for cell, writes in by_struct.items():
        if len(invariant.terms) == 1:
            points = {
                write.block.instructions[write.block.instructions.index(write) + 1]: write for write in writes
            }
        else:
            points = {
                point: write
                for write in writes
                for point in _boundaries(write, writes, cell, invariant, evaluator)
            }
        for point, write in points.items():
            yield from _at(point, invariant, cell, write, evaluator)


def _at(
    point: Instruction, invariant: Invariant, cell: Cell, write: Instruction, evaluator: Evaluator
) -> Iterator[Obligation]:
    memory = evaluator.memory

    def read(quantity: Quantity) -> Value:
        return memory.read(evaluator.contents.sibling(cell, quantity), point)

    values = [read(quantity) for quantity, _ in invariant.terms]
    if any(isinstance(value, Contents) and value.state is value.cell.place.root for value in values):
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


def _writes(invariant: Invariant, evaluator: Evaluator) -> Iterator[tuple[Instruction, Cell]]:
    fields, memory = evaluator.program.fields, evaluator.memory
    first = invariant.fields[0]
    for instruction in evaluator.function.instructions():
        if (
            isinstance(instruction, Store | AtomicUpdate)
            and fields.at(instruction.pointer) in invariant.fields
        ):
            yield instruction, memory.cell_at(instruction.pointer, instruction.accessed)
        elif isinstance(instruction, Call):
            for span in memory.clobbers.spans(instruction) or ():
                if fields.overwritten_by(span) & first.bit:
                    place = memory.place(span.pointer).moved(first.offset)
                    yield instruction, memory.cell(place, first.type, span.pointer, False, first)


def _boundaries(
    write: Instruction, writes: list[Instruction], cell: Cell, invariant: Invariant, evaluator: Evaluator
) -> Iterator[Instruction]:
    """Returns, calls that use the fields, and the points from which the struct's address is no longer the same."""
    flow = evaluator.flow
    looks = _looks_at(invariant, evaluator)
    parts = [cell.place.root, *(index for index, _ in cell.place.indices)]
    homes = [each.block for each in parts if isinstance(each, Instruction)]

    def goes_stale(source: Block, target: Block) -> bool:
        loop = flow.loops.get(target)
        if (
            loop is not None
            and not any(each.block in loop.blocks for each in writes)
            and any(looks(each) for block in loop.blocks for each in block.instructions)
        ):
            return True
        return not all(flow.dominates(home, target) for home in homes) or (
            loop is not None and source in loop.blocks and address_varies(cell.place, loop.blocks)
        )

    def onward(block: Block) -> list[Block]:
        return [target for target in flow.successors[block] if not goes_stale(block, target)]

    def first_look(instructions: list[Instruction]) -> Instruction | None:
        return next(filter(looks, instructions), None)

    # A callee that finds the invariant true leaves it so, so nothing after it is this write's concern.
    rest = write.block.instructions[write.block.instructions.index(write) + 1 :]
    start = [] if first_look(rest) else onward(write.block)
    later = reachable(start, lambda block: () if first_look(block.instructions) else onward(block))
    for block, instructions in [(write.block, rest), *((block, block.instructions) for block in later)]:
        if look := first_look(instructions):
            yield look
        elif len(onward(block)) < len(flow.successors[block]):
            yield block.terminator


def _looks_at(invariant: Invariant, evaluator: Evaluator) -> Callable[[Instruction], bool]:
    program = evaluator.program
    bits = invariant.bits

    def looks(instruction: Instruction) -> bool:
        call = instruction.original or instruction
        if not isinstance(call, Call):
            return isinstance(instruction, Return)
        callees = [
            callee
            for callee in program.oracle.targets(call).functions
            if callee.blocks and not callee.never_returns
        ]
        return any(
            (program.fields.reads[callee] | program.fields.writes[callee]) & bits for callee in callees
        )

    return looks
