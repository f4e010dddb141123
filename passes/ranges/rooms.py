"""How many bytes are valid around a pointer that comes from elsewhere, over all the places that it comes from.

This goes on where `Extents` gives up, since it knows the ranges of offsets and sizes: `f(&rows[i])`, `malloc(n + 8)`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Self

from passes.analysis.extents import ENDLESS
from passes.analysis.flow import Vertex
from passes.analysis.graph import solve
from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.ir.instructions import Call, Instruction, Load, Phi, Select
from passes.ir.types import PointerType
from passes.ir.values import Argument, Value
from passes.ranges.dependencies import Equation, solve_from, users_within
from passes.ranges.relations.addresses import Address, Base, Window
from passes.ranges.relations.scope import Scope, Scopes
from passes.ranges.relations.terms import Point
from solver.linear import ZERO

MAX_REVISIONS = 8
LOST = -(1 << 24)


class Room(NamedTuple):
    before: int
    after: int
    bare: bool = False
    """The pointer may also come straight from unseen code, and then has only what its type promises."""

    def meet(self, other: Room) -> Room:
        return _room(min(self.before, other.before), min(self.after, other.after), self.bare or other.bare)


ANY = Room(ENDLESS, ENDLESS)
NONE = Room(-ENDLESS, -ENDLESS)


def _room(before: int, after: int, bare: bool = False) -> Room:
    return Room(before, after, bare) if before > LOST and after > 0 else NONE


class _Node(Equation[Room]):
    """The least of `own` and its sources, which `move` may take somewhere else first."""

    def __init__(
        self,
        own: Room,
        find_sources: Callable[[], Iterable[_Node]] | None = None,
        move: Callable[[Room], Room] | None = None,
    ) -> None:
        super().__init__(own, None if own == NONE else find_sources)
        self.move = move

    def is_settled_by(self, source: Self) -> bool:
        return source.value == NONE

    def evaluate(self) -> Room:
        room = self.value
        for source in self.sources:
            moved = self.move(source.value) if self.move and source.value not in (ANY, NONE) else source.value
            room = room.meet(moved)
        return room


def _solve(group: list[_Node]) -> None:
    users, revisions = users_within(group), Counter[_Node]()

    def revise(node: _Node) -> list[_Node]:
        if (room := node.evaluate()) == node.value:
            return []
        revisions[node] += node.move is not None
        node.value = room if revisions[node] <= MAX_REVISIONS else NONE
        return users[node]

    solve(group, revise)


class Rooms:
    def __init__(self, scopes: Scopes) -> None:
        self._scopes = scopes
        self._program = scopes.network.program
        self._trusting = scopes.network.trusting
        self._nodes: dict[Base | Vertex, _Node] = {}
        self._loads: dict[Scope, dict[Value, Load]] = {}

    def of(self, base: Base) -> Room:
        node = self._base(base)
        solve_from(node, _solve)
        return node.value

    def _base(self, base: Base) -> _Node:
        if base not in self._nodes:
            scope, value = self._scopes.of(base.home.block.function), base.value
            if isinstance(value, Phi | MemoryPhi | Select):
                self._nodes[base] = _Node(
                    ANY, lambda: (self._at(*way, scope) for way in scope.ways_into(value))
                )
            else:
                self._nodes[base] = self._vertex(self._reader(value, scope) or value)
        return self._nodes[base]

    def _reader(self, value: Value, scope: Scope) -> Load | None:
        """A load from the very cell. One from a copy of it would lead back here, and vouch for itself."""
        if not isinstance(value, Contents) or not value.cell.exact:
            return None
        if scope not in self._loads:
            loads = (each for each in scope.function.instructions() if type(each) is Load)
            self._loads[scope] = {each.pointer: each for each in loads if isinstance(each.type, PointerType)}
        return self._loads[scope].get(value.cell.pointer)

    def _vertex(self, vertex: Vertex) -> _Node:
        """Of something that comes from elsewhere: a parameter, a result, a load, a field."""
        if vertex not in self._nodes:
            extents = self._program.extents
            extent = own = extents.own(vertex) if not isinstance(vertex, Contents) else None
            if own is not None and (whole := extents.of(vertex)).known and not whole.outside:
                extent = whole
            if extent is None or not extent.known or (extent.outside and not self._trusting):
                self._nodes[vertex] = _Node(NONE)
            else:
                # What is carved out of a user's arena has its numbers on trust.
                room = _room(extent.before, extent.after, extent.outside and extent.after == ENDLESS)
                self._nodes[vertex] = _Node(room, (lambda: self._sources(vertex)) if extent is own else None)
        return self._nodes[vertex]

    def _sources(self, vertex: Vertex) -> Iterator[_Node]:
        calls = (
            self._scopes.network.calling.callers(vertex.function) if isinstance(vertex, Argument) else None
        )
        if isinstance(vertex, Argument) and calls is not None and vertex.by_value is None:
            for call in calls:
                scope = self._scopes.of(call.block.function)
                yield self._at(call.arguments[vertex.index], scope.points.at(call.block), scope)
        else:
            yield from map(self._defined, self._program.extents.sources(vertex))

    def _defined(self, vertex: Vertex) -> _Node:
        if not isinstance(vertex, Instruction) or not isinstance(vertex.type, PointerType):
            return self._vertex(vertex)
        scope = self._scopes.of(vertex.block.function)
        return self._at(vertex, scope.points.at(vertex.block), scope)

    def _at(self, pointer: Value, point: Point, scope: Scope) -> _Node:
        base = scope.addresses.base_of(pointer)
        if base.is_null:
            return _Node(ANY)
        if base.sizes:
            return self._placed(scope.addresses.of(pointer), point, scope)

        def sources() -> Iterator[_Node]:
            # The offset is worked out only if the base turns out to have any room.
            yield _Node(ANY, lambda: [self._base(base)], lambda _: ANY)
            yield self._placed(scope.addresses.of(pointer), point, scope)

        return _Node(ANY, sources)

    def _placed(self, address: Address, point: Point, scope: Scope) -> _Node:
        offset, least = address.offset, scope.prover.least

        def around(windows: Iterable[Window]) -> Room:
            room = ANY
            for low, high in windows:
                if room != NONE and (before := least(offset - low, point)) > LOST:
                    room = room.meet(_room(before, least(high - offset, point)))
                else:
                    return NONE
            return room

        own = around(address.windows)
        if sizes := address.base.sizes:
            made = max(around([Window(ZERO, size)]) for size in sizes)
            if made != NONE or not isinstance(address.base.value, Call):
                return _Node(own.meet(made))
        if offset == ZERO and not address.typed:
            return _Node(own, lambda: [self._base(address.base)])

        def moved(room: Room) -> Room:
            if room.bare:
                room = _room(min(room.before, 0), min(room.after, address.typed))
            if room == NONE or (lowest := least(offset, point)) <= LOST:
                return NONE
            return _room(room.before + lowest, room.after + least(-offset, point))

        return _Node(own, lambda: [self._base(address.base)], moved)
