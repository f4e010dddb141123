"""The lives of local variables that stay in memory."""

from __future__ import annotations

from passes.checks.heap.execution.ownership import end
from passes.checks.heap.execution.run import Run
from passes.checks.heap.shapes.data import Pointer, Uninitialised
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Alloca


def allocate(run: Run, state: State, local: Alloca) -> None:
    size = local.allocated.size * (run.numbers.known(state, run.value(state, local.count)) or 0)
    alive = _alive(state)
    pointer = run.add(state, Node(Storage.STACK, local, Uninitialised(), (), size))
    state.frame.registers[local] = pointer
    state.frame.locals = (*alive, pointer.node)


def end_block(run: Run, state: State, variables: list[Alloca]) -> None:
    for number in _alive(state):
        if state.nodes[number].site in variables:
            end(run, state, number)


def end_frame(run: Run, state: State) -> None:
    for number in _alive(state):
        end(run, state, number)
    state.frame.locals = ()


def renew(run: Run, state: State, variables: list[Alloca]) -> None:
    """When a loop comes back to a block, its variables are new ones."""
    for local in variables:
        old = state.frame.registers.get(local)
        if type(old) is Pointer and state.nodes[old.node].life is Life.ENDED:
            allocate(run, state, local)


def _alive(state: State) -> list[int]:
    return [n for n in state.frame.locals if n in state.nodes and state.nodes[n].life is Life.LIVE]
