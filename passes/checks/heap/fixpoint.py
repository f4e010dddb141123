"""The shape analysis proper: the set of shape graphs at every join, grown until nothing changes.

A callee sees only the part of the heap that it can reach. What it makes of each such graph is computed once
and applied at every call that passes the same, which is also what makes recursion end.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from passes.analysis.graph import solve
from passes.checks.heap.execution.control import finish, keep_only
from passes.checks.heap.execution.machine import advance, start
from passes.checks.heap.execution.ownership import collect
from passes.checks.heap.execution.run import Run
from passes.checks.heap.execution.stops import Calling, Forked, Joined, Returning
from passes.checks.heap.shapes.data import Datum, Pointer, pointers_of
from passes.checks.heap.shapes.folding import Folding
from passes.checks.heap.shapes.skeleton import Skeleton, absorb, skeleton
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Return
from passes.ir.module import Function


class _Suspended(NamedTuple):
    """A caller, without the nodes that its callee has."""

    context: _Context
    state: State
    cut: tuple[Pointer, ...]
    """What it points at among those."""


@dataclass(eq=False)
class _Context:
    """One function, entered with one shape graph."""

    graphs: dict[Hashable, _Graph] = field(default_factory=dict)
    exits: list[State] = field(default_factory=list)
    callers: list[_Suspended] = field(default_factory=list)


@dataclass(eq=False)
class _Graph:
    context: _Context
    state: State
    skeleton: Skeleton
    is_exit: bool


class Fixpoint:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._folding = Folding()
        self._contexts: dict[Hashable, _Context] = {}
        self._outermost = _Context()

    def explore(self, function: Function) -> None:
        solve(self._note(self._outermost, start(self._run, function)), self._update)
        self._run.log.partial |= self._folding.one_way

    def _update(self, graph: _Graph) -> Iterator[_Graph]:
        context, run = graph.context, self._run
        if run.log.partial:
            return
        if graph.is_exit:
            for caller in context.callers.copy():
                yield from self._resume(caller, graph.state)
            return
        running = [graph.state.copy()]
        while running:
            for stop in advance(run, running.pop()):
                if type(stop) is Forked:
                    running.append(stop.state)
                elif type(stop) is Joined:
                    block = stop.state.frame.block
                    is_header = block in run.world.outline(block.function).headers
                    yield from self._note(context, stop.state, None if is_header else stop.numbers, is_header)
                elif type(stop) is Calling:
                    yield from self._call(context, stop)
                elif type(stop) is Returning:
                    yield from self._return(context, stop)

    def _note(
        self,
        context: _Context,
        state: State,
        numbers: dict[int, int] | None = None,
        fold: bool = False,
        is_exit: bool = False,
    ) -> list[_Graph]:
        """Adds the state to the set at its place. Returns its graph if that is new or has grown."""
        if fold:
            self._fold(state)
        shape = skeleton(state, numbers)
        self._run.log.spend(len(state.nodes))
        known = context.graphs.get(shape.key)
        if known:
            return [known] if absorb(known.state, known.skeleton, state, shape) else []
        context.graphs[shape.key] = _Graph(context, state, shape, is_exit)
        context.exits += [state] if is_exit else []
        return [context.graphs[shape.key]]

    def _fold(self, state: State) -> None:
        self._run.log.spend(2 * len(state.nodes))
        self._folding.fold(state)

    def _return(self, context: _Context, stop: Returning) -> list[_Graph]:
        if context is self._outermost:
            finish(self._run, stop)
            return []
        collect(self._run, stop.state)
        recursive = stop.state.frame.block.function in self._run.world.recursive
        return self._note(context, stop.state, fold=recursive, is_exit=True)

    def _call(self, context: _Context, stop: Calling) -> Iterator[_Graph]:
        entry, caller = self._split(context, stop)
        if stop.callee.block.function in self._run.world.recursive:
            self._fold(entry)
        shape = skeleton(entry)
        summaries = (entry.nodes[number].summary for number in shape.summaries)
        key = shape.key, tuple(frozenset(each.rules) for each in summaries if each)
        if key not in self._contexts:
            self._contexts[key] = _Context()
            yield from self._note(self._contexts[key], entry)
        self._contexts[key].callers.append(caller)
        for exit in self._contexts[key].exits.copy():
            yield from self._resume(caller, exit)

    def _split(self, context: _Context, stop: Calling) -> tuple[State, _Suspended]:
        state, frame = stop.state, stop.state.frame
        self._run.log.spend(2 * len(state.nodes) + 4)
        keep_only(state, self._run.world.outline(frame.block.function).live(frame.block, frame.position))
        entry = State(stop.callee, state.nodes, state.stale)
        passed = entry.reached(entry.roots())
        entry.nodes = {number: state.nodes.pop(number) for number in passed}
        held = [*state.variables(), *(cell.value for node in state.nodes.values() for cell in node.cells)]
        targets = {Pointer(to.node, last=to.last) for datum in held for to in pointers_of(datum)}
        targets.update(map(Pointer, frame.locals))
        cut = sorted(
            (to for to in targets if to.node > 0 and to.node in passed), key=lambda to: (passed[to.node], to)
        )
        entry.pinned = tuple(cut)
        return entry, _Suspended(context, state, tuple(cut))

    def _resume(self, caller: _Suspended, exit: State) -> list[_Graph]:
        run, state, exit = self._run, caller.state.copy(), exit.copy()
        run.log.spend(2 * len(exit.nodes) + len(state.nodes) + 4)
        renamed = {number: run.log.tick() for number in exit.nodes if number > 0}
        exit.redirect(renamed, lambda to: to._replace(node=renamed[to.node]))
        became = dict(zip(caller.cut, exit.pinned, strict=True))

        def moved(to: Pointer) -> Datum:
            new = became[Pointer(to.node, last=to.last)]
            return to._replace(node=new.node, last=new.last) if type(new) is Pointer else new

        state.redirect({to.node for to in caller.cut}, moved)
        state.nodes |= {renamed.get(number, number): node for number, node in exit.nodes.items()}
        state.stale = exit.stale
        frame = state.frame
        own = (became.get(Pointer(number), Pointer(number)) for number in frame.locals)
        frame.locals = tuple(each.node for each in own if type(each) is Pointer)
        if frame.instruction in frame.registers:
            assert type(exit.frame.instruction) is Return
            frame.registers[frame.instruction] = exit.frame.registers[exit.frame.instruction]
        return self._note(caller.context, state, collect(run, state))
