"""The members and elements of a global variable, each with the way that leads to it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from passes.analysis.addresses import is_trailing
from passes.analysis.source_types import innermost, members_of
from passes.analysis.type_map import TypeMap
from passes.ir.debug import Node
from passes.ir.notes import ELEMENT, Mention
from passes.ir.types import ArrayType, StructType, Type

ANY_MEMBER = "?"
MAX_PARTS = 200
"""That start at one address. Only unions make more than a few."""


@dataclass(eq=False)
class Part:
    variable: str
    """As the source names it."""
    type: Type
    source: Node | None
    """The C type, short of any dimensions."""
    selectors: tuple[str, ...] = ()
    outer: Part | None = None
    index: int | None = None
    """Its place in `outer`. None in a union, to whose members no step leads."""

    def inner(self, index: int, types: TypeMap) -> Part:
        if isinstance(self.type, ArrayType):
            return Part(
                self.variable, self.type.element, self.source, (*self.selectors, ELEMENT), self, index
            )
        assert isinstance(self.type, StructType)
        field, start = self.type.fields[index], self.type.offsets[index]
        members = (each for each in self._members(types) if each.number("offset") == 8 * start)
        member = next((each for each in members if each.number("size") == 8 * field.size), None)
        return self._member(member, field, index)

    def at(self, offset: int, types: TypeMap) -> Part | None:
        """The largest part that starts so many bytes in."""
        part = self
        while offset:
            type = part.type
            if isinstance(type, ArrayType) and 0 < offset < type.size:
                index, offset = divmod(offset, type.element.size)
            elif isinstance(type, StructType) and not type.is_union and 0 < offset < type.size:
                index = max((n for n, start in enumerate(type.offsets) if start <= offset), default=-1)
                if index < 0:
                    return None
                offset -= type.offsets[index]
            else:
                return None
            part = part.inner(index, types)
        return part

    def with_same_address(self, types: TypeMap) -> list[Part]:
        """Itself, and the parts of it that start where it does, outermost first."""
        parts = [self]
        for part in parts:
            parts += part._first(types) if len(parts) < MAX_PARTS else ()
        return parts

    def way_from(self, start: Part) -> list[Part]:
        """The parts inside `start` that lead to this one, outermost first."""
        way, part = [], self
        while part is not start and part.outer:
            way.append(part)
            part = part.outer
        return way[::-1]

    def room(self, decays: bool) -> tuple[int, int] | None:
        """The bytes before and after its address in the array member that holds it, or that it is and decays."""
        outer, index = self.outer, self.index
        if outer is None or index is None:
            return None
        if isinstance(outer.type, ArrayType):
            whole = None if isinstance(self.type, ArrayType) else outer.room(decays=True)
            return whole and (index * self.type.size, whole[1] - index * self.type.size)
        bounded = isinstance(outer.type, StructType) and not is_trailing(outer.type, index)
        return (0, self.type.size) if decays and bounded and isinstance(self.type, ArrayType) else None

    def is_named_by(self, mention: Mention) -> bool:
        return len(mention.selectors) == len(self.selectors) and all(
            own == given or (own == ANY_MEMBER and given != ELEMENT)
            for own, given in zip(self.selectors, mention.selectors, strict=True)
        )

    def _first(self, types: TypeMap) -> Iterator[Part]:
        type = self.type
        if isinstance(type, StructType) and type.is_union:
            for member in self._members(types):
                yield self._member(member, types.ir_type(member.child("baseType")), None)
        elif isinstance(type, StructType):
            yield from (
                self.inner(n, types)
                for n, start in enumerate(type.offsets)
                if not start and type.fields[n].size
            )
        elif isinstance(type, ArrayType):
            yield self.inner(0, types)

    def _members(self, types: TypeMap) -> list[Node]:
        if self.source is None and isinstance(self.type, StructType):
            self.source = types.namesake(self.type)
        return members_of(self.source)

    def _member(self, member: Node | None, type: Type, index: int | None) -> Part:
        name = member.text("name") if member else ANY_MEMBER
        selectors = (*self.selectors, name) if name else self.selectors
        return Part(
            self.variable, type, innermost(member and member.child("baseType")), selectors, self, index
        )
