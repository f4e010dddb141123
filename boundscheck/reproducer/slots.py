"""What a caller has to supply, from debug info and the contracts: the parameters and the members of structs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from boundscheck.reproducer.c_text import is_const
from passes.analysis.contracts.labels import Label, Role
from passes.analysis.contracts.spans import Behind, Holder, Limit, Member, Source, Span, position_of
from passes.analysis.linkage import entry_points
from passes.analysis.program import Program
from passes.analysis.source_types import element_of, is_signed, members_of, pointee_of, stripped
from passes.analysis.type_map import TypeMap
from passes.checks.witness.chooser import integers
from passes.ir.debug import Node
from passes.ir.module import Function

MAX_MEMBERS = 48


@dataclass(frozen=True)
class Slot:
    name: str
    type: Node | None
    offset: int = 0
    """Of a member."""
    span: Span | None = None
    limit: int | None = None
    """Which of the slots beside it holds the span's count or end."""
    is_boxed: bool = False
    """The parameter points at this, as `left` does in `next(const char **cursor, size_t *left)`."""

    @cached_property
    def label(self) -> Label:
        return Label(self.name, self.type)

    @cached_property
    def pointee(self) -> Node | None:
        return pointee_of(self.type)

    @cached_property
    def is_pointer(self) -> bool:
        return tag_of(self.type) == "DW_TAG_pointer_type"

    @cached_property
    def is_double(self) -> bool:
        base = stripped(self.type)
        return base is not None and base.text("name") == "double"

    @cached_property
    def is_stream(self) -> bool:
        target = self.pointee
        while target and target.text("name") != "FILE" and target is not stripped(target):
            target = target.child("baseType")
        return target is not None and target.text("name") == "FILE"

    @cached_property
    def struct(self) -> Node | None:
        """The one that it points at."""
        is_struct = tag_of(self.pointee) == "DW_TAG_structure_type" and not self.is_stream
        return stripped(self.pointee) if is_struct else None

    @cached_property
    def ends_in_array(self) -> bool:
        """Its struct ends in one of several elements, which no caller is expected to allocate more for."""
        last = [each.child("baseType") for each in members_of(self.struct)[-1:]]
        return any(0 < size_of(element_of(each)) < size_of(each) for each in last)

    @cached_property
    def prototype(self) -> list[Node | None] | None:
        """The result and the parameters of the function that it points at."""
        target = stripped(self.pointee)
        return target.children("types") if target and target.kind == "DISubroutineType" else None

    @cached_property
    def numbers(self) -> Sequence[int]:
        """The values of an integer or an enumeration. Other types have none."""
        base = stripped(self.type)
        if base is None or not base.number("size"):
            return ()
        if base.word("tag") == "DW_TAG_enumeration_type":
            return [int(each.word("value")) for each in base.children("elements") if each]
        if base.word("encoding") == "DW_ATE_boolean":
            return range(2)
        return integers(base.number("size"), is_signed(base)) if "signed" in base.word("encoding") else ()


def tag_of(type: Node | None) -> str:
    base = stripped(type)
    return base.word("tag") if base else ""


def size_of(type: Node | None) -> int:
    base = stripped(type)
    return base.number("size") // 8 if base else 0


class Slots:
    def __init__(self, program: Program) -> None:
        self._module = module = program.module
        self._spans = {key: span for key, span in (program.contracts.spans | program.stated).items() if span}
        types = TypeMap(module)
        self._member_spans = {
            (_identity(struct), holder.offset): span
            for holder, span in self._spans.items()
            if isinstance(holder, Member) and (struct := types.namesake(holder.owner))
        }
        self._parameters: dict[Function, list[Slot] | None] = {}
        self._members: dict[Node, list[Slot]] = {}

    def result(self, function: Function) -> Slot:
        return Slot("result", next(iter(self._prototype(function)), None))

    def parameters(self, function: Function) -> list[Slot] | None:
        """None if a driver cannot call it: it takes a struct by value, or has no debug info."""
        if function not in self._parameters:
            self._parameters[function] = self._parameters_of(function)
        return self._parameters[function]

    def members(self, struct: Node) -> list[Slot]:
        if struct not in self._members:
            members = [each for each in members_of(struct) if each.text("name")][:MAX_MEMBERS]
            offsets = [each.number("offset") // 8 for each in members]
            slots = []
            for member, offset in zip(members, offsets, strict=True):
                span = self._member_spans.get((_identity(struct), offset))
                place = span.limit.offset if span and isinstance(span.limit, Member) else None
                limit = offsets.index(place) if place in offsets else None
                slots.append(Slot(member.text("name"), member.child("baseType"), offset, span, limit))
            self._members[struct] = slots
        return self._members[struct]

    @cached_property
    def managed(self) -> set[Node]:
        """The structs that the program's own interface makes or changes."""
        entries = entry_points(self._module)
        taken = (slot for each in entries for slot in self.parameters(each) or ())
        slots = (*taken, *map(self.result, entries))
        return {slot.struct for slot in slots if slot.struct and not is_const(slot.pointee)}

    def _prototype(self, function: Function) -> list[Node | None]:
        source = self._module.debug.node(function.subprogram)
        type = source and source.child("type")
        return type.children("types") if type else []

    def _parameters_of(self, function: Function) -> list[Slot] | None:
        prototype = self._prototype(function)
        returns_in_memory = len(function.arguments) == len(prototype) and bool(
            members_of(self.result(function).type)
        )
        arguments, types = function.arguments[returns_in_memory:], prototype[1:]
        if not prototype or len(arguments) != len(types) or any(map(members_of, types)):
            return None
        limits = {span.limit for span in self._spans.values()}
        behind = {each.parameter: each for each in (*self._spans, *limits) if isinstance(each, Behind)}
        slots = []
        for argument, type in zip(arguments, types, strict=True):
            holder: Holder = behind.get(argument, argument)
            variable, span = self._module.debug.variable(argument), self._spans.get(holder)
            place = position_of(span.limit) if span and span.limit else None
            name = (variable and variable.text("name")) or f"argument{argument.index + 1}"
            boxed = holder is not argument
            limit = None if place is None else place - returns_in_memory
            slots.append(Slot(name, pointee_of(type) if boxed else type, 0, span, limit, boxed))
        return [_with_neighbour(slots, position) for position in range(len(slots))]


def _with_neighbour(slots: list[Slot], position: int) -> Slot:
    """A pointer without a contract gets at least the room that a length after it speaks of."""
    slot, *later = slots[position:]
    if slot.span or not slot.is_pointer or slot.struct or slot.is_stream or slot.prototype or not later:
        return slot
    is_length = later[0].numbers and later[0].label.role in (Role.LENGTH, Role.CAPACITY)
    if not is_length or slot.label.is_text or any(each.limit == position + 1 for each in slots):
        return slot
    span = Span(Limit.COUNT, None, slot.label.element_size or 1, Source.NEIGHBOUR, exact=False)
    return replace(slot, span=span, limit=position + 1)


def _identity(struct: Node) -> tuple[str, int, int]:
    """Each file that includes a header has a node of its own for the struct."""
    return struct.text("name"), struct.number("line"), struct.number("size")
