"""Which of the program's own pointers a load may read, from memory that unseen code can reach too.

`extents` takes a loaded pointer to come from unseen code only once it has counted all of these. So where the program
may have put one there in a way that is not followed, such as through a union, there is no answer.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import NamedTuple

from passes.analysis.addresses import element_type, steps_to
from passes.analysis.alias.oracle import AliasOracle, Span
from passes.analysis.constants import pointers_in
from passes.analysis.field_names import FieldNames, named_member
from passes.analysis.flow import Flow, Gathering, Inflow, Vertex
from passes.analysis.writers import Write, Writers
from passes.ir.instructions import AtomicUpdate, Call, Cast, CastOp, Load, Store
from passes.ir.module import Module
from passes.ir.types import PointerType, StructType
from passes.ir.values import Value
from passes.models.library import Library


class _Slot(NamedTuple):
    members: int
    """The members of structs that the address may lie in, one bit each."""
    roots: int
    named: bool
    """Its own text says which member."""

    def may_be(self, other: _Slot) -> bool:
        return bool(
            self.members & other.members or (self.roots & other.roots and not (self.named and other.named))
        )


class Holdings:
    def __init__(
        self,
        module: Module,
        oracle: AliasOracle,
        library: Library,
        names: FieldNames,
        flow: Flow,
        writers: Writers,
    ) -> None:
        self._module = module
        self._oracle = oracle
        self._library = library
        self._names = names
        self._flow = flow
        self._writers = writers
        self._numbers: dict[Hashable, int] = {}
        self._members = Gathering(
            self._member_bit, lambda each: () if _member_of(each) else flow.sources(each)
        ).of
        self._by_slot: dict[_Slot, tuple[Value, ...] | None] = {}

    def read_by(self, load: Load) -> Inflow:
        held = self._oracle.held(load)
        if held.is_complete:
            return Inflow([held.values])
        if field := self._names.at(load.pointer):
            return Inflow([field], True, bool(self._writers.of(field).strangers))
        values = (
            None if held.lost or self._flow.reads_variadic(load) else self._put_in(self._slot(load.pointer))
        )
        sources: list[Vertex] = [held.values, values or ()]
        return Inflow(sources, True, values is None)

    def _put_in(self, slot: _Slot) -> tuple[Value, ...] | None:
        if slot not in self._by_slot:
            found = [value for other, values in self._put.items() if slot.may_be(other) for value in values]
            known = tuple(dict.fromkeys(each for each in found if each is not None))
            self._by_slot[slot] = None if None in found else known
        return self._by_slot[slot]

    def _slot(self, pointer: Value) -> _Slot:
        return _Slot(self._members(pointer), self._flow.roots(pointer), _member_of(pointer) is not None)

    def _member_bit(self, vertex: Vertex) -> int:
        member = _member_of(vertex)
        return 0 if member is None else 1 << self._numbers.setdefault(member, len(self._numbers))

    @cached_property
    def _put(self) -> dict[_Slot, dict[Value | None, None]]:
        """None stands for a pointer that no value names."""
        put: dict[_Slot, dict[Value | None, None]] = {}
        for write in self._writers.unnamed:
            for value in self._pointers_written(write):
                put.setdefault(self._slot(write.span.pointer), {})[value] = None
        for field in self._names:
            for store in self._names.stores(field) if isinstance(field.type, PointerType) else ():
                if not field.exposed:
                    put.setdefault(self._slot(store.pointer), {})[store.value] = None
        for variable in self._module.variables.values():
            for _, part in pointers_in(variable.initializer) if variable.initializer else ():
                if isinstance(part.type, PointerType):
                    put.setdefault(self._slot(variable), {})[part] = None
        return put

    def _pointers_written(self, write: Write) -> Iterator[Value | None]:
        instruction, (pointer, length) = write.instruction, write.span
        if write.clears or not self._oracle.footprint(write.span).hidden:
            return
        if isinstance(instruction, Store | AtomicUpdate):
            value = instruction.operands[-1]
            if isinstance(value.type, PointerType):
                yield value
            elif _may_be_an_address(value, self._module.layout.pointer.size):
                yield None
        elif write.source is not None:
            behind = self._writers.pointees.certainly_behind
            alike = not behind(write.span).keys().isdisjoint(behind(Span(write.source, length)))
            if not alike and self._flow.roots(write.source) & ~self._flow.roots(pointer):
                yield None
        elif isinstance(instruction, Call) and (model := self._library.lookup(instruction)):
            ours = (each for each in model.stores if each.allocates or each.into is not None)
            yield from (None for each in ours if instruction.arguments[each.target] is pointer)


def _member_of(address: Vertex) -> Hashable | None:
    """The innermost member that the address names; but all the parts of a union are one."""
    member: Hashable | None = None
    for step in steps_to(address) if isinstance(address, Value) else ():
        if isinstance(part := element_type(step), StructType) and part.is_union:
            return part
        member = member or named_member(step)
    return member


def _may_be_an_address(value: Value, word: int) -> bool:
    if isinstance(value, Cast):
        return value.op is CastOp.PTR_TO_INT
    return isinstance(value.type, StructType) or (isinstance(value, Load) and value.type.size in (1, word))
