"""Abstraction: heap objects that no variable points at, and that are not shared, become summary nodes.

A node stays itself if a variable points at it, if two links do, or if it leads to two nodes that stay. So the
summaries lie between those nodes, and each is told apart by the variables that reach it. The back links of
doubly linked lists and of trees with parents do not count as sharing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from passes.checks.heap.shapes.cells import read
from passes.checks.heap.shapes.data import LOST, Cell, Datum, Pointer
from passes.checks.heap.shapes.nodes import BACK, OUT, Kind, Link, Node, Role, Rule, Storage, Summary
from passes.checks.heap.shapes.state import State

_Edge = tuple[int, int]
"""A node, and the offset of one of its cells."""


@dataclass
class _Piece:
    """A subtree that can be one summary."""

    first: Kind
    rules: list[Rule]
    members: list[int]
    out: Pointer | None
    last: int
    back: Pointer | None


@dataclass
class Folding:
    backward: set[int] = field(default_factory=set)
    """The fields that point back, learned from the first pair of nodes that point at each other."""
    forward: set[int] = field(default_factory=set)
    one_way: bool = False
    """Some summary is pointed at from its end but cannot be walked back, so it may seem reachable wrongly."""

    def fold(self, state: State) -> None:
        roots = state.roots()
        order = list(state.reached(roots))
        if any(state.nodes[number].storage is Storage.HEAP for number in order):
            _Folder(state, self, roots, order).fold()

    def is_backward(self, field: int, opposite: int) -> bool:
        if field not in self.forward and opposite not in self.backward and field != opposite:
            self.backward.add(field)
            self.forward.add(opposite)
            return True
        return False


class _Folder:
    def __init__(self, state: State, folding: Folding, roots: list[int], order: list[int]) -> None:
        self._nodes = state.nodes
        self._folding = folding
        self._order = order
        self._back_edges = {edge: None for number in order for edge in self._edges_back_to(number)}
        links = [
            target
            for number in order
            for offset, target in _links(self._nodes[number])
            if (number, offset) not in self._back_edges
        ]
        pointed_at = Counter(target.node for target in links)
        self._foldable = {
            target.node
            for target in links
            if pointed_at[target.node] == 1 and not target.last and self._may_fold(target.node)
        }.difference(roots)

    def fold(self) -> None:
        for number in self._order:
            if number not in self._foldable:
                for piece in self._children(number).values():
                    self._commit(piece)

    def _edges_back_to(self, parent: int) -> Iterator[_Edge]:
        node = self._nodes[parent]
        for offset, down in _links(node):
            if down.last or down.node == parent or (node.summary and offset == BACK):
                continue
            child = self._nodes[down.node]
            for at, up in _links(child):
                if up.node != parent:
                    continue
                if node.summary or child.summary:
                    points_back = up.last == bool(node.summary) and (not child.summary or at == BACK)
                else:
                    # Counted from where the links point, so that a link inside a struct is the same field.
                    points_back = self._folding.is_backward(at - down.offset, offset - up.offset)
                if points_back:
                    yield down.node, at

    def _may_fold(self, number: int) -> bool:
        node = self._nodes[number]
        stale_back = (
            node.summary and node.summary.first.points_back and (number, BACK) not in self._back_edges
        )
        return node.storage is Storage.HEAP and not stale_back

    def _children(self, number: int) -> dict[int, _Piece]:
        """By the offset of the link."""
        pieces = (
            (offset, self._piece(target.node))
            for offset, target in _links(self._nodes[number])
            if target.node in self._foldable and (number, offset) not in self._back_edges
        )
        return {offset: piece for offset, piece in pieces if piece}

    def _piece(self, number: int) -> _Piece | None:
        node, children = self._nodes[number], self._children(number)
        back: Pointer | None = None
        ways_out = [(piece.out, piece.last) for piece in children.values() if piece.out]
        for offset, target in _links(node):
            if (number, offset) in self._back_edges:
                back = target
            elif offset not in children:
                ways_out.append((target, number))
        if len(ways_out) > 1:
            for piece in children.values():
                self._commit(piece)
            return None
        out, last = ways_out[0] if ways_out else (None, number)
        if node.summary:
            first, rules = _continued(node.summary, read(node.cells, OUT, 1), children.get(OUT))
        else:
            first = Kind(node.site, node.size, node.life, out is not None, back.offset if back else None)
            rules = [self._rule(number, first, children)]
        rules += [rule for piece in children.values() for rule in piece.rules]
        members = [number, *(member for piece in children.values() for member in piece.members)]
        return _Piece(first, rules, members, out, last, back)

    def _rule(self, number: int, kind: Kind, children: dict[int, _Piece]) -> Rule:
        node = self._nodes[number]
        plain: list[Cell] = []
        links: list[Link] = []
        for cell in node.cells:
            at, size, target = cell
            if type(target) is not Pointer or target.node < 0:
                plain.append(cell)
            elif at in children:
                links.append(Link(at, size, Role.CHILD, target.offset, target.spread, children[at].first))
            else:
                role = Role.BACK if (number, at) in self._back_edges else Role.OUT
                links.append(Link(at, size, role, target.offset, target.spread))
        return Rule(kind, node.blank, tuple(plain), tuple(links))

    def _commit(self, piece: _Piece) -> None:
        nodes, top = self._nodes, piece.members[0]
        for member in piece.members[1:]:
            del nodes[member]
        nodes[top] = summary_node(
            Summary(piece.first, tuple(dict.fromkeys(piece.rules))), piece.out, piece.back
        )
        if piece.out is None:
            return
        follower = nodes[piece.out.node]
        cells = tuple(
            Cell(at, size, value._replace(node=top, last=True))
            if type(value) is Pointer
            and value.node == piece.last
            and (piece.out.node, at) in self._back_edges
            else Cell(at, size, value)
            for at, size, value in follower.cells
        )
        if cells != follower.cells:
            nodes[piece.out.node] = follower._replace(cells=cells)
            spine = (link.child for rule in piece.rules for link in rule.links if link.child)
            self._folding.one_way |= any(kind.leads_out and not kind.points_back for kind in spine)


def summary_node(summary: Summary, out: Datum | None, back: Datum | None) -> Node:
    """An end is no pointer if its node has since turned out null, or has escaped."""
    cells = tuple(
        Cell(at, 1, Pointer(to.node, last=to.last) if type(to) is Pointer else to)
        for at, to in ((OUT, out), (BACK, back))
        if to is not None
    )
    return Node(Storage.HEAP, summary.first.site, LOST, cells, summary=summary)


def _links(node: Node) -> list[tuple[int, Pointer]]:
    return [(offset, value) for offset, _, value in node.cells if type(value) is Pointer and value.node > 0]


def _continued(summary: Summary, end: Datum | None, sequel: _Piece | None) -> tuple[Kind, list[Rule]]:
    """The summary's rules once they take in what its way out leads to, if that is a piece or no node at all."""
    if end is None or (type(end) is Pointer and sequel is None):
        return summary.first, list(summary.rules)

    def kind(old: Kind) -> Kind:
        return old if sequel and sequel.out else old._replace(leads_out=False)

    def rule(old: Rule) -> Rule:
        cells, links = list(old.cells), []
        for link in old.links:
            if link.role is not Role.OUT:
                links.append(link._replace(child=kind(link.child)) if link.child else link)
            elif sequel:
                links.append(link._replace(role=Role.CHILD, child=sequel.first))
            else:
                cells.append(Cell(link.at, link.size, end))
        return Rule(kind(old.kind), old.blank, tuple(sorted(cells, key=lambda c: c.offset)), tuple(links))

    return kind(summary.first), list(map(rule, summary.rules))
