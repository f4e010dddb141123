"""Library calls that allocate and free."""

from __future__ import annotations

from itertools import takewhile

from passes.checks.heap.execution.access import access
from passes.checks.heap.execution.ownership import end
from passes.checks.heap.execution.run import Run
from passes.checks.heap.faults import Use
from passes.checks.heap.shapes.data import LOST, NULL, Datum, Null, Pointer, Uninitialised
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.path import Happening
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call
from passes.ir.values import Value

FAILURE_COST = 2
"""In choices, so that the search tries the paths on which allocations succeed first."""


def allocate(run: Run, state: State, call: Call, size: int, blank: Datum, life: Life) -> Pointer:
    pointer = run.add(state, Node(Storage.HEAP, call, blank, (), size, life))
    run.record(state, Happening.ALLOCATED, pointer.node)
    return pointer


def free(run: Run, state: State, operand: Value) -> None:
    target = access(run, state, operand, Use.FREE, nullable=True)
    if target is None:
        return
    storage = run.node(state, target.node).storage if type(target) is Pointer else Storage.OUTSIDE
    if storage is Storage.OUTSIDE:
        run.log.assumes = run.log.frees_outside = True
    elif storage is not Storage.HEAP:
        run.log.partial = True
        return
    if type(target) is Pointer:
        end(run, state, target.node)


def reallocate(run: Run, state: State, call: Call, operand: Value, size: int) -> list[State]:
    """It moves the block, or fails and leaves it alone."""
    old = access(run, state, operand, Use.FREE, nullable=True)
    if old is None:
        state.frame.registers[call] = allocate(run, state, call, size, Uninitialised(), Life.UNCHECKED)
        return [state]
    failed = state.copy()
    failed.frame.registers[call] = _failure(run, failed, call, 0)._replace(untested=call)
    before = run.node(state, old.node) if type(old) is Pointer else None
    free(run, state, operand)
    blank = before.blank if before and before.blank != 0 else LOST
    moved = state.frame.registers[call] = allocate(run, state, call, size, blank, Life.LIVE)
    if before and type(old) is Pointer:
        state.nodes[moved.node] = state.nodes[moved.node]._replace(cells=before.cells)
        state.nodes[old.node] = run.node(state, old.node)._replace(cells=())
    return [state, failed]


def decide(run: Run, state: State, number: int) -> list[State]:
    """The states in which an allocation that is being tested has succeeded and failed."""
    node, failed = state.nodes[number], state.copy()
    state.nodes[number] = node._replace(life=Life.LIVE)
    assert isinstance(node.site, Call)
    null = _failure(run, failed, node.site, number)
    del failed.nodes[number]
    failed.redirect({number}, lambda _: null)
    return [state, failed]


def passed_up(run: Run, state: State, result: Datum) -> Datum:
    """A function that returns a new block, or null because an allocation has failed, is an allocation to its caller.

    Otherwise all mistakes with the results of one wrapper would be one report, inside the wrapper.
    """
    call = state.callers[-1].instruction
    assert type(call) is Call
    summary = run.world.summaries.of(call)
    if type(result) is Pointer and summary and summary.is_fresh and result.node > 0:
        node = state.nodes[result.node]
        if node.storage is Storage.HEAP:
            state.nodes[result.node] = node._replace(site=call)
    if type(result) is not Null:
        return result
    own = takewhile(lambda event: event.time > state.frame.entered, state.path.events())
    failure = next((event for event in own if event.what is Happening.FAILED), None)
    return Null(call, failure.time, call) if failure else result


def _failure(run: Run, state: State, call: Call, number: int) -> Null:
    if not run.symbolic:
        return NULL
    run.record(state, Happening.FAILED, number)
    path = state.path
    state.path = path._replace(choices={**path.choices, call: path.choices.get(call, 0) + FAILURE_COST})
    return Null(call, run.log.tick())
