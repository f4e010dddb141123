"""Which fields a pointer may lead to although it names none, going by the structs that its sources are taken for.

After `int *p = &s->count;` a store through `p` changes `count`. `writers` asks where the alias oracle cannot tell.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property

from passes.analysis.addresses import pointee_type
from passes.analysis.alias.oracle import Span
from passes.analysis.field_names import Field, FieldNames, named_member
from passes.analysis.flow import Flow, Gathering, Vertex
from passes.analysis.graph import reachable
from passes.analysis.naming import Names
from passes.analysis.source_types import element_of, pointee_of, stripped
from passes.ir.debug import Node
from passes.ir.instructions import Alloca, Call, GetElementPointer, Load, Phi, Select
from passes.ir.module import Module
from passes.ir.types import ArrayType, StructType, Type
from passes.ir.values import Argument, GlobalVariable, Value


class Pointees:
    def __init__(self, module: Module, names: FieldNames, flow: Flow) -> None:
        self._module = module
        self._names = names
        self._flow = flow
        self._source = Names(module)
        self._uses: dict[Hashable, dict[Type, None]] = {}
        self._later: dict[Hashable, dict[Type, None]] = {}
        self._taken_for: dict[Value, list[Type]] = {}
        self._declared_as: dict[Node, list[Type]] = {}
        self._numbers: dict[Type, int] = {}
        self._fields: dict[int, dict[Field, None]] = {}
        self._reaching = Gathering(self._own, self._sources).of
        bases: dict[Type, dict[Vertex, None]] = {}
        for function in module.definitions():
            for step in function.instructions():
                if type(step) is GetElementPointer and isinstance(step.source, StructType):
                    self._uses.setdefault(self._key(step.base), {})[step.source] = None
                    bases.setdefault(step.source, {})[step.base] = None
        for struct, used in bases.items():
            for origin in reachable(used, self._passed_from):
                if isinstance(origin, Value):
                    self._later.setdefault(self._key(origin), {})[struct] = None

    def _key(self, pointer: Value) -> Hashable:
        """What one pointer is used as holds for all that are loaded from its field, or that name its member."""
        if type(pointer) is Load:
            return self._names.at(pointer.pointer) or pointer
        while isinstance(pointer, GetElementPointer) and isinstance(pointer.source, ArrayType):
            if pointer.source.element.size > 1:
                break
            pointer = pointer.base
        return named_member(pointer) or pointer

    def _passed_from(self, vertex: Vertex) -> Sequence[Vertex]:
        return (
            self._flow.sources(vertex) if isinstance(vertex, Argument | Call | Phi | Select | tuple) else ()
        )

    def behind(self, span: Span) -> dict[Field, None]:
        """The fields that the span may have a byte of."""
        pointer, length = span
        if length is None:
            return self._fields_of(
                self._reaching(pointer) | self._bits(self._later.get(self._key(pointer), ()))
            )
        found: dict[Field, None] = {}
        measured, offset = 0, 0
        while True:
            for taken in (*self.taken_for(pointer), *self._later.get(self._key(pointer), ())):
                found |= self._names.within(taken, offset, offset + length)
            measured |= self._own(pointer)
            member = named_member(pointer)
            if member and 0 <= offset <= member[0].fields[member[1]].size - length:
                return found
            if not isinstance(pointer, GetElementPointer) or pointer.strides:
                break
            offset += pointer.offset
            pointer = pointer.base
        if not offset and not self.taken_for(pointer) and self._flow.is_unseen_result(pointer):
            # Nothing records the type of what an unseen function returns, so the length must tell.
            for struct in self._by_size.get(length, ()):
                found |= self._names.within(struct)
        # Through arithmetic that is not followed, even a struct that was measured may be met anywhere.
        moved = isinstance(pointer, GetElementPointer) and pointer.source.size == 1
        return found | self._fields_of(self._reaching(pointer) & ~(0 if moved else measured))

    def used_as(self, pointer: Value) -> dict[Field, None]:
        """The fields of the structs that the pointer is taken for, here or where it is handed on."""
        return self._fields_of(self._bits(self._later.get(self._key(pointer), ())))

    def overlaid(self, member: Span) -> dict[Field, None]:
        """The fields in the bytes of a member, of all the structs that the address of its own is taken for."""
        step, found = member.pointer, dict[Field, None]()
        if isinstance(step, GetElementPointer) and not step.strides and member.length:
            for taken in self.taken_for(step.base):
                found |= self._names.within(taken, step.offset, step.offset + member.length)
        return found

    def certainly_behind(self, span: Span) -> dict[Field, None]:
        """Those that the code itself says are there."""
        found: dict[Field, None] = {}
        for taken in self.taken_for(span.pointer):
            found |= self._names.within(taken, 0, span.length)
        return found

    def taken_for(self, pointer: Value) -> list[Type]:
        """The structs, and arrays of them, that this very value is made, declared or used as a pointer to."""
        if pointer not in self._taken_for:
            found = [
                pointee_type(pointer),
                *self._uses.get(self._key(pointer), ()),
                *self._declared(pointer),
            ]
            self._taken_for[pointer] = [
                each for each in dict.fromkeys(found) if each is not None and self._names.within(each)
            ]
        return self._taken_for[pointer]

    def _declared(self, pointer: Value) -> Iterator[Type]:
        if isinstance(pointer, Argument) and pointer.by_value is not None:
            yield pointer.by_value
        variable = self._module.debug.variable(pointer)
        declared = variable and variable.child("type")
        if declared is None and type(pointer) is Load and not self._uses.get(self._key(pointer)):
            declared = self._source.declared_type(pointer)
        if not isinstance(pointer, Alloca | GlobalVariable):
            declared = pointee_of(declared)
        elif isinstance(whole := pointee_type(pointer), StructType) and whole.name and not whole.is_union:
            return
        yield from self._structs(declared)

    def _structs(self, declared: Node | None) -> list[Type]:
        """The IR's types for a declared one. For a union, or a struct of which no member is named, those in it."""
        struct = stripped(declared)
        if declared is None or struct is None:
            return []
        if declared not in self._declared_as:
            found: list[Type] = self._declared_as.setdefault(declared, [])
            tag, names = struct.word("tag"), {struct.text("name"), declared.text("name")}
            alike = (
                self._by_size.get(struct.number("size") // 8, []) if tag == "DW_TAG_structure_type" else []
            )
            found += [each for each in alike if _tag(each) in names]
            if not found and tag in ("DW_TAG_structure_type", "DW_TAG_union_type"):
                # The linker may have given the type the name of another that is laid out alike.
                found += alike
                for member in filter(None, struct.children("elements")):
                    found += self._structs(member.child("baseType"))
            found += self._structs(element_of(struct))
        return self._declared_as[declared]

    @cached_property
    def _by_size(self) -> dict[int, list[StructType]]:
        structs: dict[int, list[StructType]] = {}
        for struct in dict.fromkeys(each for uses in self._uses.values() for each in uses):
            if isinstance(struct, StructType):
                structs.setdefault(struct.size, []).append(struct)
        return structs

    def _own(self, vertex: Vertex) -> int:
        return self._bits(self.taken_for(vertex)) if isinstance(vertex, Value) else 0

    def _bits(self, types: Iterable[Type]) -> int:
        bits = 0
        for taken in types:
            bits |= 1 << self._numbers.setdefault(taken, len(self._numbers))
        return bits

    def _sources(self, vertex: Vertex) -> Sequence[Vertex]:
        """A pointer to a member stays in it, and one that steps over wider elements than bytes keeps their type."""
        if isinstance(vertex, GetElementPointer):
            element = vertex.source.element if isinstance(vertex.source, ArrayType) else vertex.source
            is_view = isinstance(element, StructType) and not element.name
            if named_member(vertex) or (element.size > 1 and not is_view):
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
