"""A call goes to a model, into the callee, or to code that is not in view."""

from __future__ import annotations

from passes.checks.heap.execution import allocation, guesses, memory
from passes.checks.heap.execution.access import access
from passes.checks.heap.execution.library import LibraryCall
from passes.checks.heap.execution.ownership import escape, run_unseen_code
from passes.checks.heap.execution.run import Run
from passes.checks.heap.execution.stops import Calling, Forked, Stop
from passes.checks.heap.faults import PathEnds, Use
from passes.checks.heap.shapes.data import LOST, Datum, Pointer
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.state import Frame, State
from passes.checks.heap.summaries import Fate
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import PointerType, VoidType
from passes.ir.values import Value


def call(run: Run, state: State, instruction: Call) -> list[Stop] | None:
    callee = run.value(state, instruction.callee)
    if type(callee) is not Function:
        access(run, state, instruction.callee, Use.CALL)
        run.log.assumes = True
        callee = run.world.callee_of(instruction) or LOST
    if type(callee) is not Function:
        _skip(run, state, instruction, None)
    elif callee.returns_twice:
        run.log.partial = True
        raise PathEnds
    elif model := run.world.program.library.for_function(callee, instruction):
        after = LibraryCall(run, state, instruction, model).states_after()
        return None if len(after) == 1 and after[0] is state else [Forked(each) for each in after]
    elif run.world.follows(instruction, callee, run.shallow):
        return [Calling(state, _frame(run, state, instruction, callee))]
    else:
        _skip(run, state, instruction, callee)
    return None


def _frame(run: Run, state: State, instruction: Call, callee: Function) -> Frame:
    given = instruction.arguments
    copied = {
        each: access(run, state, given[each.index], Use.READ) for each in callee.arguments if each.by_value
    }
    _check_passed(run, state, given[len(callee.arguments) :])
    _hand_over(run, state, instruction, len(callee.arguments))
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
    _check_passed(run, state, instruction.arguments)
    run.log.skipped[instruction] = None
    run.log.assumes = True
    run.log.partial |= run.world.may_free(instruction)
    if (callee and callee.never_returns) or run.world.summaries.never_returns(instruction):
        raise PathEnds
    writes = callee is None or callee.writes_memory
    if writes or isinstance(instruction.type, PointerType):
        _hand_over(run, state, instruction, 0)
    if writes:
        run_unseen_code(run, state, instruction)
    summary = run.world.summaries.of(instruction)
    if summary and run.symbolic:
        for position in sorted(summary.destroys):
            allocation.free(run, state, instruction.arguments[position])
    if summary and summary.is_fresh and run.symbolic:
        state.frame.registers[instruction] = allocation.allocate(
            run, state, instruction, 0, LOST, Life.UNCHECKED
        )
    elif not isinstance(instruction.type, VoidType):
        run.log.forgets |= bool(summary and summary.is_fresh)
        state.frame.registers[instruction] = run.unknown(state, LOST, instruction.type)


def _check_passed(run: Run, state: State, arguments: list[Value]) -> None:
    for argument in arguments:
        if isinstance(argument.type, PointerType):
            access(run, state, argument, Use.PASS, nullable=True)


def _hand_over(run: Run, state: State, instruction: Call, first: int) -> None:
    """The arguments from `first` on go to code that is not followed. The search goes on owning what is only lent."""
    given = [run.value(state, each) for each in instruction.arguments]
    state.path = state.path._replace(guesses=guesses.noticed(state.path.guesses, given[first:]))
    gone: list[Datum] = []
    for position, datum in enumerate(given[first:], first):
        if run.symbolic and type(datum) is Pointer and _is_lent(run, state, instruction, position, datum):
            node = state.nodes[datum.node]
            gone += [cell.value for cell in node.cells]
            state.nodes[datum.node] = node._replace(cells=(), blank=LOST, texts=(), answers=())
        else:
            gone.append(datum)
    escape(run, state, gone)


def _is_lent(run: Run, state: State, instruction: Call, position: int, pointer: Pointer) -> bool:
    """Not if it may still be null, since the callee may be what tests it."""
    node = run.node(state, pointer.node)
    is_own = node.storage in (Storage.HEAP, Storage.STACK) and node.life is Life.LIVE
    return is_own and run.world.summaries.fate(instruction, position) is Fate.BORROWED
