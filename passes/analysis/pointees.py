"""Which fields may lie behind a pointer that names none, by the structs that it and its sources are taken for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from passes.analysis.addresses import pointee_type, selected_member
from passes.analysis.alias.oracle import Span
from passes.analysis.field_names import Field, FieldNames
from passes.analysis.flow import Flow, Gathering, Vertex
from passes.analysis.source_types import pointee_of, stripped
from passes.ir.instructions import Alloca, GetElementPointer, Load
from passes.ir.module import Module
from passes.ir.types import ArrayType, StructType, Type
from passes.ir.values import Argument, GlobalVariable, Value


class Pointees:
    def __init__(self, module: Module, names: FieldNames, flow: Flow) -> None:
        self._module = module
        self._names = names
        self._flow = flow
        self._uses: dict[Value | Field, dict[Type, None]] = {}
        self._taken_for: dict[Value, list[Type]] = {}
        self._numbers: dict[Type, int] = {}
        self._fields: dict[int, dict[Field, None]] = {}
        self._reaching = Gathering(self._own, self._sources).of
        for function in module.definitions():
            for step in function.instructions():
                if type(step) is GetElementPointer and isinstance(step.source, StructType):
                    holder = names.at(step.base.pointer) if type(step.base) is Load else None
                    self._uses.setdefault(holder or step.base, {})[step.source] = None

    def behind(self, span: Span) -> dict[Field, None]:
        """The fields that the span may have a byte of."""
        pointer, length = span
        if length is None:
            return self._fields_of(self._reaching(pointer))
        found: dict[Field, None] = {}
        measured, offset = 0, 0
        while True:
            for taken in self.taken_for(pointer):
                found |= self._names.within(taken, offset, offset + length)
            measured |= self._own(pointer)
            member = selected_member(pointer)
            if member and 0 <= offset <= member[0].fields[member[1]].size - length:
                return found
            if not isinstance(pointer, GetElementPointer) or pointer.strides:
                break
            offset += pointer.offset
            pointer = pointer.base
        # Through arithmetic that is not followed, even a struct that was measured may be met anywhere.
        moved = isinstance(pointer, GetElementPointer) and pointer.source.size == 1
        return found | self._fields_of(self._reaching(pointer) & ~(0 if moved else measured))

    def certainly_behind(self, span: Span) -> dict[Field, None]:
        """Those that the code itself says are there."""
        found: dict[Field, None] = {}
        for taken in self.taken_for(span.pointer):
            found |= self._names.within(taken, 0, span.length)
        return found

    def taken_for(self, pointer: Value) -> list[Type]:
        """The structs, and arrays of them, that this very value is made, declared or used as a pointer to."""
        if pointer not in self._taken_for:
            holder = self._names.at(pointer.pointer) if type(pointer) is Load else None
            found = [
                pointee_type(pointer),
                *self._uses.get(holder or pointer, ()),
                *self._declared(pointer),
            ]
            self._taken_for[pointer] = [
                each for each in dict.fromkeys(found) if each is not None and self._names.within(each)
            ]
        return self._taken_for[pointer]

    def _declared(self, pointer: Value) -> Iterator[Type]:
        if isinstance(pointer, Argument) and pointer.by_value is not None:
            yield pointer.by_value
        variable = self._module.debug.variable(pointer) if pointer not in self._uses else None
        declared = variable and variable.child("type")
        if not isinstance(pointer, Alloca | GlobalVariable):
            declared = pointee_of(declared)
        elif isinstance(whole := pointee_type(pointer), StructType) and whole.name:
            return
        struct = stripped(declared)
        if declared and struct and struct.word("tag") == "DW_TAG_structure_type":
            alike = self._by_size.get(struct.number("size") // 8, [])
            names = {struct.text("name"), declared.text("name")}
            # The linker may have given the type the name of another that is laid out alike.
            yield from [each for each in alike if _tag(each) in names] or alike

    @cached_property
    def _by_size(self) -> dict[int, list[StructType]]:
        structs: dict[int, list[StructType]] = {}
        for struct in dict.fromkeys(each for uses in self._uses.values() for each in uses):
            if isinstance(struct, StructType):
                structs.setdefault(struct.size, []).append(struct)
        return structs

    def _own(self, vertex: Vertex) -> int:
        bits = 0
        for taken in self.taken_for(vertex) if isinstance(vertex, Value) else ():
            bits |= 1 << self._numbers.setdefault(taken, len(self._numbers))
        return bits

    def _sources(self, vertex: Vertex) -> Sequence[Vertex]:
        """A pointer to a member stays in it, and one that steps over wider elements than bytes keeps their type."""
        if isinstance(vertex, GetElementPointer):
            element = vertex.source.element if isinstance(vertex.source, ArrayType) else vertex.source
            if selected_member(vertex) or element.size > 1:
                return ()
        return self._flow.sources(vertex)

    def _fields_of(self, types: int) -> dict[Field, None]:
        if types not in self._fields:
            self._fields[types] = {
                field: None
                for taken, number in self._numbers.items()
                if types >> number & 1
                for field in self._names.within(taken)
            }
        return self._fields[types]


def _tag(struct: StructType) -> str:
    return (*(struct.name or "").split("."), "")[1]
