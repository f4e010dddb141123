"""The bounds that the source declares, as plain data, from the front end's notes.

For parameters: `T p[static 8]`, `T p[8]`, `T p[n]` and `__attribute__((access))`. For members: `counted_by` and
`sized_by`. A declaration is its author's promise, so it supports `assumed` verdicts and reports, never a `safe`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from passes.analysis.source_types import element_of, is_signed, members_of, pointee_of
from passes.analysis.type_map import TypeMap
from passes.ir.debug import Node
from passes.ir.module import Function, Module
from passes.ir.notes import FieldNote, ParameterNote
from passes.ir.source import Location
from passes.ir.types import IntType, PointerType, StructType
from passes.models.spellings import source_name


class Counter(NamedTuple):
    """An integer parameter of the same function, or member of the same struct, by its place in the IR."""

    position: int
    signed: bool


@dataclass(frozen=True)
class ParameterBound:
    """The parameter points at no fewer than `count` elements, times the value of each counter.

    `T p[8]` has no counter, `T p[n]` has one and a count of 1, and `T p[rows][columns]` has two.
    """

    position: int
    name: str
    """As the declaration has it; it may have none."""
    element_size: int
    count: int
    counters: tuple[Counter, ...]
    writes: bool
    binding: bool
    """False for an array parameter without `static`, whose length C ignores."""


@dataclass(frozen=True)
class MemberBound:
    """The member, a flexible array or a pointer, has as many elements as the counter says."""

    owner: StructType
    position: int
    element_size: int
    """1 for `sized_by`."""
    counter: Counter
    counter_name: str
    location: Location


class Declared:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._parameters: dict[Function, tuple[ParameterBound, ...]] = {}

    def parameters(self, function: Function) -> tuple[ParameterBound, ...]:
        """Of a definition, by its own file; of a function without one, by any file that declares it."""
        if function not in self._parameters:
            own = self._module.debug.notes(function).parameters
            notes = (own if function.blocks else self._prototypes).get(source_name(function.name), ())
            self._parameters[function] = tuple(filter(None, (_bound(each, function) for each in notes)))
        return self._parameters[function]

    @cached_property
    def members(self) -> dict[tuple[StructType, int], MemberBound]:
        """By struct and position."""
        debug, types = self._module.debug, TypeMap(self._module)
        notes = {note for each in debug.all_notes for note in each.fields}
        sources = debug.tagged("structure_type") if notes else ()
        bounds = (each for source in sources for each in self._of_struct(source, notes, types))
        return {(each.owner, each.position): each for each in bounds}

    @cached_property
    def _prototypes(self) -> dict[str, list[ParameterNote]]:
        return {name: own for each in self._module.debug.all_notes for name, own in each.parameters.items()}

    def _of_struct(self, source: Node, notes: set[FieldNote], types: TypeMap) -> Iterator[MemberBound]:
        members = {each.text("name"): each for each in members_of(source)}
        for note in sorted(notes, key=lambda each: (each.first_line, each.name, each.counter)):
            member, counter = members.get(note.name), members.get(note.counter)
            if not (member and counter and note.first_line <= member.number("line") <= note.last_line):
                continue
            type = member.child("baseType")
            size = 1 if note.in_bytes else types.ir_type(element_of(type) or pointee_of(type)).size or 1
            signed, place = is_signed(counter.child("baseType")), self._module.debug.place(member)
            for owner in types.standing_for(source):
                position, counted = (_position(owner, each) for each in (member, counter))
                if isinstance(owner.fields[counted], IntType):
                    yield MemberBound(owner, position, size, Counter(counted, signed), note.counter, place)


def _position(owner: StructType, member: Node) -> int:
    fields = enumerate(zip(owner.offsets, owner.fields, strict=True))
    wanted = member.number("offset"), member.number("size")
    return next(n for n, (start, field) in fields if (8 * start, 8 * field.size) == wanted)


def _bound(note: ParameterNote, function: Function) -> ParameterBound | None:
    """None if the function is not the one that was declared."""
    parameters = function.arguments
    expected = [(note.position, PointerType), *((position, IntType) for position, _ in note.factors)]
    if not all(-len(parameters) <= at < 0 and isinstance(parameters[at].type, kind) for at, kind in expected):
        return None
    counters = tuple(Counter(len(parameters) + position, signed) for position, signed in note.factors)
    position = len(parameters) + note.position
    return ParameterBound(
        position, note.name, note.element_size, note.count, counters, note.writes, note.binding
    )
