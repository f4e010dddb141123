"""The points-to graph: nodes that stand for objects, and their unification on a union-find with offsets."""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from passes.analysis.alias.masks import ALL, moved, span_mask

Cell = tuple["Node", int]
"""A byte offset in a node: what a pointer points at."""


class Member(NamedTuple):
    """An array inside a struct. It is a node of its own, so that indexing it blurs no other field."""

    size: int
    start: Cell
    trailing: bool


class Node:
    __slots__ = (
        "distance links members merged_into raw shared sites spoilt steps_back stride widest written".split()
    )

    def __init__(self, sites: int = 0) -> None:
        self.merged_into: Node | None = None
        self.distance = 0
        self.stride = 0
        """Offsets that differ by a multiple of it are one cell; 0 keeps all apart."""
        self.links: dict[int, Cell] = {}
        """What the pointer at each offset points at."""
        self.members: dict[int, Member] = {}
        self.sites = sites
        self.raw = 0
        """Bytes that are accessed as something other than a pointer."""
        self.spoilt = 0
        """Bytes that are set to a constant. That carries no pointer away, but ruins one that lay there."""
        self.written = 0
        self.widest = 0
        """The size of the largest struct that it is taken for."""
        self.steps_back = False
        self.shared = False
        """The same in all calling contexts, as a global is and all that it leads to."""


def resolve(cell: Cell) -> Cell:
    node, offset = cell
    if node.merged_into is not None:
        root, distance = node, 0
        while root.merged_into is not None:
            distance += root.distance
            root = root.merged_into
        node.merged_into, node.distance = root, distance
        node, offset = root, offset + distance
    return node, offset % node.stride if node.stride else offset


def region(cell: Cell, length: int | None) -> tuple[Node, int]:
    node, offset = resolve(cell)
    return node, span_mask(offset, length, node.stride)


class Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.changes = 0
        self._pending: list[tuple[Cell, Cell]] = []
        self.outside = self.fresh()[0]
        """All that unseen code has made or can reach."""
        self.outside.stride, self.outside.shared, self.outside.raw = 1, True, ALL
        self.outside.links[0] = self.outside, 0

    def fresh(self, sites: int = 0) -> Cell:
        self.nodes.append(Node(sites))
        return self.nodes[-1], 0

    def link(self, cell: Cell) -> Cell:
        """What the pointer in the cell points at."""
        node, offset = resolve(cell)
        target = node.links.get(offset)
        if target is None:
            target = node.links[offset] = self.fresh()
            target[0].shared = node.shared
        return target

    def member(self, cell: Cell, size: int, trailing: bool) -> Cell:
        node, offset = resolve(cell)
        if node.stride and size >= node.stride:
            return node, offset
        known = node.members.get(offset)
        if known is None:
            start = self.fresh()
            start[0].shared = node.shared
            known = Member(size, start, trailing)
        node.members[offset] = Member(max(size, known.size), known.start, trailing or known.trailing)
        return known.start

    def share(self, cell: Cell) -> None:
        pending = [cell]
        while pending:
            node = resolve(pending.pop())[0]
            if not node.shared:
                node.shared = True
                pending += node.links.values()
                pending += [member.start for member in node.members.values()]

    def escape(self, cell: Cell) -> None:
        self.unify((self.outside, 0), cell)

    def spread(self, cell: Cell, stride: int) -> None:
        """The pointer may also lie any multiple of `stride` away."""
        self.unify(cell, (cell[0], cell[1] + stride))

    def unify(self, first: Cell, second: Cell) -> None:
        pending = self._pending
        pending.append((first, second))
        while pending:
            first, second = pending.pop()
            (kept, at), (other, other_at) = resolve(first), resolve(second)
            if kept is other:
                if at != other_at:
                    self._set_stride(kept, gcd(kept.stride, at - other_at))
            elif other is self.outside or (kept is not self.outside and len(other.links) > len(kept.links)):
                self._merge(other, kept, other_at - at)
            else:
                self._merge(kept, other, at - other_at)

    def _merge(self, kept: Node, other: Node, distance: int) -> None:
        self.changes += 1
        if kept.shared is not other.shared:
            self.share((other if kept.shared else kept, 0))
        other.merged_into, other.distance = kept, distance
        if (stride := gcd(kept.stride, other.stride)) != kept.stride:
            self._set_stride(kept, stride)
        copy_marks(other, kept, distance)
        kept.sites |= other.sites
        self._move_contents(other, kept, distance)

    def _set_stride(self, node: Node, stride: int) -> None:
        self.changes += 1
        node.stride = stride
        node.raw, node.written = moved(node.raw, 0, stride), moved(node.written, 0, stride)
        node.spoilt = moved(node.spoilt, 0, stride)
        self._move_contents(node, node, 0)

    def _move_contents(self, source: Node, target: Node, distance: int) -> None:
        links, members, stride = source.links, source.members, target.stride
        source.links, source.members = {}, {}
        for offset, cell in links.items():
            offset = (offset + distance) % stride if stride else offset + distance
            if (known := target.links.setdefault(offset, cell)) is not cell:
                self._pending.append((known, cell))
        for offset, member in members.items():
            offset = (offset + distance) % stride if stride else offset + distance
            if stride and member.size >= stride:
                self._pending.append(((target, offset), member.start))
            elif (twin := target.members.setdefault(offset, member)) is not member:
                size, trailing = max(twin.size, member.size), twin.trailing or member.trailing
                target.members[offset] = Member(size, twin.start, trailing)
                self._pending.append((twin.start, member.start))


def copy_marks(source: Node, target: Node, distance: int) -> None:
    if source.raw:
        target.raw |= moved(source.raw, distance, target.stride)
    if source.spoilt:
        target.spoilt |= moved(source.spoilt, distance, target.stride)
    if source.written:
        target.written |= moved(source.written, distance, target.stride)
    target.widest = max(target.widest, source.widest)
    target.steps_back |= source.steps_back
