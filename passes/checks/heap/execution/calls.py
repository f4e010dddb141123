"""A call goes to a model, into the callee, or to code that is not in view."""

from __future__ import annotations

from passes.checks.heap.execution import memory
from passes.checks.heap.execution.access import access
from passes.checks.heap.execution.library import LibraryCall
from passes.checks.heap.execution.ownership import escape, run_unseen_code
from passes.checks.heap.execution.run import Run
from passes.checks.heap.execution.stops import Calling, Forked, Stop
from passes.checks.heap.faults import PathEnds, Use
from passes.checks.heap.shapes.data import LOST, Datum, Pointer
from passes.checks.heap.shapes.nodes import Node, Storage
from passes.checks.heap.shapes.state import Frame, State
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import PointerType, VoidType
from passes.ir.values import Value


def call(run: Run, state: State, instruction: Call) -> list[Stop] | None:
    callee = run.value(state, instruction.callee)
    if type(callee) is not Function:
        access(run, state, instruction.callee, Use.CALL)
        _skip(run, state, instruction, None)
    elif callee.returns_twice:
        run.log.partial = True
        raise PathEnds
    elif model := run.world.program.library.for_function(callee, instruction):
        after = LibraryCall(run, state, instruction, model).states_after()
        return None if len(after) == 1 and after[0] is state else [Forked(each) for each in after]
    elif run.world.follows(instruction, callee):
        return [Calling(state, _frame(run, state, instruction, callee))]
    else:
        _skip(run, state, instruction, callee)
    return None


def _frame(run: Run, state: State, instruction: Call, callee: Function) -> Frame:
    given = instruction.arguments
    copied = {
        each: access(run, state, given[each.index], Use.READ) for each in callee.arguments if each.by_value
    }
    escape(run, state, [run.value(state, each) for each in given[len(callee.arguments) :]])
    registers: dict[Value, Datum] = {}
    own: list[int] = []
    for argument in callee.arguments:
        registers[argument] = run.value(state, given[argument.index])
        if argument.by_value:
            source = registers[argument] if copied[argument] else LOST
            size = argument.by_value.size
            cells = memory.contents(run, state, source if type(source) is Pointer else LOST, size)
            registers[argument] = copy = run.add(state, Node(Storage.STACK, argument, LOST, cells, size))
            own.append(copy.node)
    run.log.entered[callee] = None
    return Frame(callee.blocks[0], registers, 0, tuple(own), run.log.tick())


def _skip(run: Run, state: State, instruction: Call, callee: Function | None) -> None:
    for argument in instruction.arguments:
        if isinstance(argument.type, PointerType):
            access(run, state, argument, Use.PASS, nullable=True)
    run.log.skipped[instruction] = None
    run.log.assumes = True
    run.log.partial |= run.world.may_free(instruction)
    if callee and callee.never_returns:
        raise PathEnds
    writes = callee is None or callee.writes_memory
    if writes or isinstance(instruction.type, PointerType):
        escape(run, state, [run.value(state, each) for each in instruction.arguments])
    if writes:
        run_unseen_code(run, state, instruction)
    if not isinstance(instruction.type, VoidType):
        state.frame.registers[instruction] = run.unknown(state, LOST, instruction.type)
