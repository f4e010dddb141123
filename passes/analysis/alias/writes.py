"""What each call may write: regions of its caller's graph, and a set of writes to shared nodes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import NamedTuple

from passes.analysis.alias.masks import ALL
from passes.analysis.alias.nodes import Node, region, resolve
from passes.analysis.alias.state import Binding, Component, State
from passes.analysis.alias.top_down import Region, TopDown, at_call, parts
from passes.analysis.graph import components
from passes.ir.instructions import Call
from passes.ir.module import Function


class Effect(NamedTuple):
    private: list[Region]
    shared: int
    """One bit for each region of a shared node."""


class Writes:
    def __init__(self, state: State, top_down: TopDown, entered: Iterable[Function]) -> None:
        self._state = state
        self._top_down = top_down
        self._bits: dict[Node, dict[int, int]] = {}
        self._count = 0
        self._effects: dict[Call, Effect] = {}
        self._hits: dict[Region, int] = {}
        self._recursive: dict[Component, list[Region]] = {}
        # None stands for unseen code, which may call whatever it can name, and for other threads.
        own: dict[Function | None, int] = {None: self._shared([(state.graph.outside, ALL)])}
        started = [
            target for call in state.concurrent for target in state.calls[call].targets if target.blocks
        ]
        callees: dict[Function | None, dict[Function | None, None]] = {
            None: dict.fromkeys([*entered, *started])
        }
        for function, written in state.writes.items():
            own[function], callees[function] = self._shared(region(*each) for each in written), {}
        for call, facts in state.calls.items():
            caller = call.block.function
            own[caller] |= self._shared(each for binding in facts.bindings for each in _written_at(binding))
            callees[caller] |= dict.fromkeys(self._callees(call))
        for function in state.acquiring:
            callees[function][None] = None
        for call in state.concurrent:
            own[None] |= self._shared(
                each for binding in state.calls[call].bindings for each in _written_at(binding)
            )
        self._by_function: dict[Function | None, int] = {}
        for group in components(callees, callees.__getitem__):
            below = (self._by_function.get(callee, 0) for each in group for callee in callees[each])
            self._by_function |= dict.fromkeys(
                group, reduce(or_, below, reduce(or_, map(own.__getitem__, group)))
            )

    @property
    def by_others(self) -> int:
        """The writes of unseen code and of other threads."""
        return self._by_function[None]

    def _callees(self, call: Call) -> list[Function | None]:
        facts = self._state.calls[call]
        unseen = [None] if facts.unknown or facts.synchronizes else []
        return [*(target for target in facts.targets if target.blocks), *unseen]

    def _shared(self, regions: Iterable[Region]) -> int:
        bits = 0
        for node, mask in regions:
            if node.shared:
                known = self._bits.setdefault(node, {})
                if mask not in known:
                    known[mask], self._count = 1 << self._count, self._count + 1
                bits |= known[mask]
        return bits

    def of(self, call: Call) -> Effect:
        if call not in self._effects:
            facts = self._state.calls[call]
            regions = [region(*each) for each in facts.writes]
            regions += [each for binding in facts.bindings for each in _written_at(binding)]
            shared = reduce(
                or_, map(self._by_function.__getitem__, self._callees(call)), self._shared(regions)
            )
            private = [each for each in regions if not each[0].shared]
            if facts.recursive:
                private += self._visible_writes(self._state.components[call.block.function])
            self._effects[call] = Effect(private, shared)
        return self._effects[call]

    def _visible_writes(self, component: Component) -> list[Region]:
        if component not in self._recursive:
            nodes = dict.fromkeys(resolve((node, 0))[0] for node in component.visible)
            self._recursive[component] = [
                (node, node.written) for node in nodes if node.written and not node.shared
            ]
        return self._recursive[component]

    def shared_hitting(self, target: Region) -> int:
        """The writes to shared nodes that may touch the region."""
        if target not in self._hits:
            origins = self._top_down.origins(target)
            regions = [] if origins is None else [*origins.around.items()]
            regions += [
                part for own in (origins.own.items() if origins else ()) for part in parts(own).items()
            ]
            hits = (
                bit
                for node, mask in regions
                for written, bit in self._bits.get(node, {}).items()
                if written & mask
            )
            self._hits[target] = reduce(or_, hits, 0 if origins else ALL)
        return self._hits[target]


def _written_at(binding: Binding) -> list[Region]:
    return [
        each for node in binding.cells if node.written and (each := at_call((node, node.written), binding))
    ]
