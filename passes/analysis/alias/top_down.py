"""The top-down phase: what each node of a callee stands for in its callers.

Nothing is copied into a callee's graph. The bindings of its calls are a separate map, through which
allocation sites flow down and questions about aliasing go up.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from passes.analysis.alias.masks import ALL, moved, span_mask
from passes.analysis.alias.nodes import Cell, Node, resolve
from passes.analysis.alias.state import Binding, Component, State
from passes.analysis.graph import solve

MAX_ORIGINS = 100

Region = tuple[Node, int]
"""Some bytes of a node, as a mask."""


class Origins(NamedTuple):
    """Where a region lies in the outermost graphs that know its object."""

    own: dict[Node, int]
    around: dict[Node, int]
    """The same bytes, in the structs that those nodes are array members of."""


class TopDown:
    def __init__(self, state: State, flow_sensitive: bool = True) -> None:
        self._state = state
        self._flow_sensitive = flow_sensitive
        self._component: dict[Node, Component] = {}
        self._above: dict[Node, dict[Cell, None]] = {}
        self._bound: dict[Node, int] = {}
        self._containers: dict[Node, list[Region]] = {}
        self._ancestors: dict[Node, dict[Node, int]] = {}
        self._origins: dict[Region, Origins | None] = {}
        self._in_one_call: dict[tuple[Region, Region], bool] = {}
        for component in dict.fromkeys(state.components.values()):
            for binding in component.bindings:
                self._register(binding, component)
        for node in state.graph.nodes:
            for offset, member in node.members.items():
                inside = node, span_mask(offset, member.size, node.stride)
                self._containers.setdefault(resolve(member.start)[0], []).append(inside)

    def _register(self, binding: Binding, component: Component) -> None:
        cells: dict[Node, Cell] = {}
        for old, (theirs, start) in binding.cells.items():
            node, offset = resolve((old, 0))
            if node is not old:
                binding.only_sites.pop(node, None)
            if not node.shared:
                cells[node] = resolve((theirs, start - offset))
        binding.cells = cells
        for node, cell in cells.items():
            self._component[node] = component
            self._above.setdefault(node, {})[cell] = None
            self._bound[node] = self._bound.get(node, 0) + 1

    @cached_property
    def sites(self) -> dict[Node, int]:
        sites = {node: node.sites for node in self._state.graph.nodes if node.merged_into is None}
        below: dict[Node, dict[Node, None]] = {}
        for component in dict.fromkeys(self._state.components.values()):
            for binding in component.bindings:
                for node, (theirs, _) in binding.cells.items():
                    if self._flow_sensitive and node in binding.only_sites:
                        sites[node] |= 1 << binding.only_sites[node]
                    else:
                        below.setdefault(theirs, {})[node] = None
        for node, containers in self._containers.items():
            for container, _ in containers:
                below.setdefault(container, {})[node] = None

        def hand_down(node: Node) -> Iterator[Node]:
            for lower in below.get(node, ()):
                if sites[node] & ~sites[lower]:
                    sites[lower] |= sites[node]
                    yield lower

        solve(reversed(below), hand_down)
        return sites

    def ancestors(self, node: Node) -> dict[Node, int]:
        """The structs that an array member lies in, each with the bytes that it takes up there."""
        if node not in self._ancestors:
            found = self._ancestors[node] = {}
            pending = [node]
            while pending:
                for container, mask in self._containers.get(pending.pop(), ()):
                    pending += [] if container in found else [container]
                    found[container] = found.get(container, 0) | mask
        return self._ancestors[node]

    def origins(self, region: Region) -> Origins | None:
        """None when there are too many to list."""
        if region not in self._origins:
            self._origins[region] = self._find_origins(*region)
        return self._origins[region]

    def _find_origins(self, node: Node, mask: int) -> Origins | None:
        found = Origins({}, {})
        if node not in self._above or self._bound[node] < len(self._component[node].bindings):
            found = Origins({node: mask}, dict(self.ancestors(node)))
        for theirs, start in self._above.get(node, ()):
            higher = self.origins((theirs, moved(mask, start, theirs.stride)))
            if higher is None or len(found.own) > MAX_ORIGINS:
                return None
            for merged, part in zip(found, higher, strict=True):
                for origin, bytes_ in part.items():
                    merged[origin] = merged.get(origin, 0) | bytes_
        return found

    def may_overlap(self, first: Region, second: Region) -> bool:
        """At any two moments of a run."""
        if not self.sites[first[0]] & self.sites[second[0]]:
            return False
        one, other = self.origins(first), self.origins(second)
        if one is None or other is None:
            return True
        return _meet(one.own, other.own) or _meet(one.own, other.around) or _meet(one.around, other.own)

    def may_overlap_in_one_call(self, first: Region, second: Region) -> bool:
        """For regions of one function's graph."""
        (one, one_mask), (other, other_mask) = first, second
        if one is other and one_mask & other_mask:
            return True
        if (first, second) not in self._in_one_call:
            nested = (
                self.ancestors(one).get(other, 0) & other_mask or self.ancestors(other).get(one, 0) & one_mask
            )
            self._in_one_call[first, second] = self.may_overlap(first, second) and (
                bool(nested) or self._overlap_in_a_caller(first, second)
            )
        return self._in_one_call[first, second]

    def _overlap_in_a_caller(self, first: Region, second: Region) -> bool:
        component = self._component.get(first[0]) or self._component.get(second[0])
        for binding in component.bindings if component else ():
            one, other = at_call(first, binding), at_call(second, binding)
            if one and other and self.may_overlap_in_one_call(one, other):
                return True
        return False


def at_call(region: Region, binding: Binding) -> Region | None:
    """The region as the caller sees it, if it does."""
    if region[0].shared:
        return region
    cell = binding.cells.get(region[0])
    return cell and (cell[0], moved(region[1], cell[1], cell[0].stride))


def parts(region: Region) -> dict[Node, int]:
    """The region and the array members in it."""
    found = {region[0]: region[1]}
    pending = [region[0]]
    while pending:
        node = pending.pop()
        for offset, member in node.members.items():
            array = resolve(member.start)[0]
            if found[node] & span_mask(offset, member.size, node.stride) and found.get(array) != ALL:
                found[array] = ALL
                pending.append(array)
    return found


def _meet(first: dict[Node, int], second: dict[Node, int]) -> bool:
    smaller, larger = (first, second) if len(first) < len(second) else (second, first)
    return any(mask & larger.get(node, 0) for node, mask in smaller.items())
