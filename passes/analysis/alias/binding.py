"""Lays a callee's graph over the cells of one call. Each call gets its own copy of what is not shared."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from passes.analysis.addresses import root_of
from passes.analysis.alias.nodes import Cell, Node, copy_marks, resolve
from passes.analysis.alias.state import Binding, Component, State, pointer_offsets
from passes.analysis.graph import reachable
from passes.ir.instructions import Call
from passes.ir.module import Function

MAX_VISIBLE = 200
"""A larger graph is shared by all callers, which keeps the whole analysis linear."""


def interface(
    callee: Function, arguments: Sequence[Cell | None], result: Cell | None, state: State
) -> list[tuple[Cell, Cell]]:
    """Pairs of the callee's cell and the caller's. A pointer that passes as an integer or through `...` escapes."""
    pairs: list[tuple[Cell, Cell]] = []
    for parameter, given in zip_longest(callee.arguments, arguments):
        taken = None if parameter is None else state.cell(parameter)
        if taken and given:
            pairs.append((taken, given))
        elif given:
            state.graph.escape(given)
    returned = state.results.get(callee)
    if result and not pointer_offsets(callee.return_type):
        state.graph.escape(result)
    elif returned:
        pairs.append((returned, result or state.outside))
    return pairs


def close(component: Component, own_nodes: list[Node], state: State) -> None:
    """Note what callers can see of the finished graph."""
    for node in own_nodes:
        for member in node.members.values():
            component.containers.setdefault(resolve(member.start)[0], []).append(node)

    def private(cells: list[Cell]) -> list[Node]:
        return [node for node, _ in map(resolve, cells) if not node.shared]

    def neighbours(node: Node) -> list[Node]:
        containers = [(each, 0) for each in component.containers.get(node, ())]
        return private(
            [*node.links.values(), *(member.start for member in node.members.values()), *containers]
        )

    cells = [
        state.cells.get(parameter) for function in component.functions for parameter in function.arguments
    ]
    cells += map(state.results.get, component.functions)
    component.visible = reachable(private([cell for cell in cells if cell]), neighbours)
    if len(component.visible) > MAX_VISIBLE * len(component.functions):
        for node in component.visible:
            state.graph.share((node, 0))
        component.visible = {}


def bind(callee: Function, call: Call | None, pairs: list[tuple[Cell, Cell]], state: State) -> Binding:
    graph, component = state.graph, state.components[callee]
    binding = Binding(callee, call)
    component.bindings.append(binding)
    cells, visits = binding.cells, dict[Node, int]()
    pending = pairs[::-1]
    containers: list[Node] = []
    while pending or containers:
        if not pending:
            if (container := resolve((containers.pop(), 0))[0]) not in cells and not container.shared:
                pending.append(((container, 0), graph.fresh()))
            continue
        own, theirs = pending.pop()
        node, offset = resolve(own)
        start = theirs[0], theirs[1] - offset
        if node.shared or node in cells:
            visits[node] = 2
            graph.unify((node, 0) if node.shared else cells[node], start)
            continue
        cells[node] = start
        if node.stride:
            graph.spread(start, node.stride)
        copy, distance = resolve(start)
        copy_marks(node, copy, distance)
        # A callee's locals are gone when it returns.
        copy.sites |= node.sites & ~state.stack_sites
        for at, target in node.links.items():
            pending.append((target, graph.link((copy, distance + at))))
        for at, member in node.members.items():
            pending.append((member.start, graph.member((copy, distance + at), member.size, member.trailing)))
        containers += component.containers.get(node, ())
    if call is not None and call.callee is callee:
        for parameter, argument in zip(callee.arguments, call.arguments, strict=False):
            site = state.site_numbers.get(root_of(argument))
            if (
                site
                and parameter in state.cells
                and (node := resolve(state.cells[parameter])[0]) not in visits
            ):
                binding.only_sites[node] = site
    return binding


def catch_up(binding: Binding, state: State) -> None:
    """Repeat in the caller's copy what has been unified in the callee's graph since it was made."""
    for old, (theirs, start) in binding.cells.items():
        if old.merged_into is not None or old.shared:
            node, offset = resolve((old, 0))
            if twin := (node, 0) if node.shared else binding.cells.get(node):
                state.graph.unify((twin[0], twin[1] + offset), (theirs, start))
