"""How many bytes are valid around each pointer, in every allocation that reaches it.

Extents follow the flow of values: through calls and returns, and from the stores that the alias oracle
names to their loads. So two objects that the oracle merely unified do not limit each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from passes.analysis.addresses import (
    bounded_arrays,
    is_absolute,
    is_by_byte_distance,
    is_trailing,
    offset_before,
    selected_member,
    typed_size,
)
from passes.analysis.allocations import arms_of, constant_size, tests_for_room
from passes.analysis.calls import CallGraph
from passes.analysis.field_names import Field, FieldNames
from passes.analysis.flow import Flow, Inflow, Pool, Vertex
from passes.analysis.graph import components, solve
from passes.analysis.holdings import Holdings
from passes.ir.instructions import Alloca, Call, GetElementPointer, Load, Phi, Select
from passes.ir.types import ArrayType, PointerType, StructType, Type
from passes.ir.values import Argument, ConstantInt, GlobalOffset, GlobalVariable, Undefined, Value, Zero
from passes.models.library import Library
from passes.models.model import RESULT

ENDLESS = 1 << 80
MAX_REVISIONS = 6


class Extent(NamedTuple):
    before: int
    after: int
    outside: bool = False
    """The pointer may also come from code that we cannot see, of which the numbers say nothing."""
    known: bool = True

    def meet(self, other: Extent) -> Extent:
        before, after = min(self.before, other.before), min(self.after, other.after)
        return Extent(before, after, self.outside or other.outside) if self.known and other.known else UNKNOWN


NOTHING = Extent(ENDLESS, ENDLESS)
FROM_OUTSIDE = Extent(ENDLESS, ENDLESS, outside=True)
TEXT_FROM_OUTSIDE = Extent(0, 1, outside=True)
"""An argument or an environment variable: sure to have a terminator, and no more."""
UNKNOWN = Extent(0, 0, outside=True, known=False)


class Extents:
    def __init__(
        self,
        library: Library,
        calls: CallGraph,
        names: FieldNames,
        flow: Flow,
        holdings: Holdings,
    ) -> None:
        self._library = library
        self._calls = calls
        self._names = names
        self._flow = flow
        self._holdings = holdings
        self._extents: dict[Vertex, Extent] = {}
        self._rules: dict[Vertex, tuple[Extent, Sequence[Vertex]]] = {}

    def of(self, pointer: Vertex) -> Extent:
        if pointer not in self._extents:
            start: list[Vertex] = [pointer]
            for group in components(start, self._unsolved_sources):
                self._solve(group)
        return self._extents[pointer]

    def sources(self, vertex: Vertex) -> Sequence[Vertex]:
        if vertex not in self._rules:
            self._rules[vertex] = self._rule(vertex)
        return self._rules[vertex][1]

    def own(self, vertex: Vertex) -> Extent:
        """What the vertex adds to its sources."""
        self.sources(vertex)
        return self._rules[vertex][0]

    def _unsolved_sources(self, vertex: Vertex) -> list[Vertex]:
        return [source for source in self.sources(vertex) if source not in self._extents]

    def _solve(self, group: list[Vertex]) -> None:
        extents, revisions = self._extents, dict.fromkeys(group, 0)
        users: dict[Vertex, list[Vertex]] = {vertex: [] for vertex in group}
        for vertex in group:
            extents[vertex] = NOTHING
            for source in self.sources(vertex):
                users.get(source, []).append(vertex)

        def revise(vertex: Vertex) -> list[Vertex]:
            extent, sources = self._rules[vertex]
            for source in sources:
                extent = extent.meet(extents[source])
            if isinstance(vertex, GetElementPointer):
                extent = _after_step(extent, vertex)
            elif isinstance(vertex, GlobalOffset):
                extent = _moved(extent, vertex.offset).meet(Extent(*vertex.room) if vertex.room else NOTHING)
            if (extent := extent.meet(extents[vertex])) == extents[vertex]:
                return []
            # Only a step can shrink an extent for ever, as a pointer that walks through a buffer does.
            revisions[vertex] += isinstance(vertex, GetElementPointer)
            extents[vertex] = extent if revisions[vertex] <= MAX_REVISIONS else UNKNOWN
            return users[vertex]

        solve(group, revise)

    def _rule(self, vertex: Vertex) -> tuple[Extent, Sequence[Vertex]]:
        """What the vertex adds itself, and where else its value comes from."""
        if isinstance(vertex, tuple):
            return NOTHING, vertex
        if isinstance(vertex, Field):
            return _rule_for(self._flow.put_in(vertex))
        if isinstance(vertex, Pool) or not isinstance(vertex.type, PointerType):
            return UNKNOWN, ()
        match vertex:
            case GetElementPointer():
                return (UNKNOWN, ()) if vertex.strides else (NOTHING, [vertex.base])
            case GlobalOffset():
                return NOTHING, [vertex.base]
            case Phi() | Select():
                return NOTHING, arms_of(vertex)
            case Load():
                own, sources = _rule_for(self._holdings.read_by(vertex))
                is_text = own is FROM_OUTSIDE and self._flow.reads_an_argument(vertex)
                return TEXT_FROM_OUTSIDE if is_text else own, sources
            case Argument(by_value=Type(size=size)):
                return Extent(0, size), ()
            case Argument():
                return _rule_for(self._flow.given(vertex))
            case Call():
                return self._result(vertex)
        return _allocated(vertex), ()

    def _result(self, call: Call) -> tuple[Extent, Sequence[Vertex]]:
        if (size := constant_size(call, self._library)) is not None:
            return Extent(0, size), ()
        if (
            size := constant_size(call, self._library, self.is_carved_from_outside, self._flow.callees)
        ) is not None:
            return Extent(0, size, outside=True), ()
        if model := self._library.lookup(call):
            if model.returns_argument is not None:
                return NOTHING, [call.arguments[model.returns_argument]]
            if not model.returns_static or model.extent is not None:
                return UNKNOWN, ()
            return TEXT_FROM_OUTSIDE if RESULT in model.inputs else FROM_OUTSIDE, ()
        return (UNKNOWN, ()) if call.allocation_size else _rule_for(self._flow.returned(call))

    def is_carved_from_outside(self, block: Value) -> bool:
        """An allocator that has room in an arena of its user's is taken to give what it would ask `malloc` for."""
        if not isinstance(block, GetElementPointer) or not is_by_byte_distance(block):
            return False
        field = self._names.at(block.base.pointer) if isinstance(block.base, Load) else None
        if field is None or not tests_for_room(block.block.function):
            return False
        given = [store.value for store in self._names.stores(field)]
        return not self._names.initialised(field.owner) and all(map(self._is_only_from_outside, given))

    def _is_only_from_outside(self, value: Vertex) -> bool:
        return isinstance(value, Zero) or (
            isinstance(value, Argument) and not self._calls.callers[value.function]
        )


def _rule_for(inflow: Inflow) -> tuple[Extent, Sequence[Vertex]]:
    return (UNKNOWN, ()) if inflow.lost else (FROM_OUTSIDE if inflow.outside else NOTHING, inflow.sources)


def _allocated(value: Value) -> Extent:
    if isinstance(value, Zero | Undefined):
        return NOTHING
    if is_absolute(value):
        return FROM_OUTSIDE
    if isinstance(value, Alloca) and isinstance(value.count, ConstantInt):
        return Extent(0, value.allocated.size * value.count.unsigned)
    if isinstance(value, GlobalVariable):
        open_ended = value.initializer is None and not isinstance(value.content_type, StructType)
        return UNKNOWN if open_ended and not value.content_type.size else Extent(0, value.content_type.size)
    return UNKNOWN


def _moved(extent: Extent, distance: int) -> Extent:
    if not extent.known or extent.after == ENDLESS:
        return extent
    return extent._replace(before=extent.before + distance, after=extent.after - distance)


def _may_grow(struct: StructType, position: int) -> bool:
    return isinstance(struct.fields[position], ArrayType | StructType) and is_trailing(struct, position)


def _after_step(extent: Extent, step: GetElementPointer) -> Extent:
    if extent.outside and step.offset and not typed_size(step):
        # Nobody promised what lies beside the one object that an outside pointer points at.
        return UNKNOWN
    extent = _moved(extent, step.offset)
    if extent.outside and (member := selected_member(step)) and not _may_grow(*member):
        # Whatever the member is then taken for, only its own struct was promised.
        inside = member[0].offsets[member[1]]
        extent = extent.meet(Extent(inside, member[0].size - inside) if inside else NOTHING)
    for position, array in bounded_arrays(step):
        inside = step.offset - offset_before(step, position)
        extent = extent.meet(Extent(inside, array.size - inside))
    return extent
