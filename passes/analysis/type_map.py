"""Matches the C types of debug info with the IR's, for passes that need what only one of the two says.

Names do not settle it: many structs have none, and the linker merges those that are laid out alike.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from passes.analysis.source_types import element_of, members_of, stripped
from passes.ir.debug import Node
from passes.ir.module import Module
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.models.spellings import source_name

_FLOATS = {16: "half", 32: "float", 64: "double"}


class TypeMap:
    def __init__(self, module: Module) -> None:
        self._layout = module.layout
        self._debug = module.debug
        self._types: dict[Node, Type] = {}

    def ir_type(self, type: Node | None, likely: Collection[Type] = ()) -> Type:
        """The IR's type for it, made up if the code uses none. Of structs that are alike, one in `likely` wins."""
        plain, layout = stripped(type), self._layout
        if plain is None or type is None:
            return layout.array(layout.integer(8), 0)
        tag, bits = plain.word("tag"), plain.number("size")
        if tag == "DW_TAG_pointer_type":
            return layout.pointer
        if tag == "DW_TAG_array_type":
            inner = self.ir_type(plain.child("baseType"), likely)
            for dimension in reversed(plain.children("elements")):
                inner = layout.array(inner, dimension.number("count") if dimension else 0)
            return inner
        if tag in ("DW_TAG_structure_type", "DW_TAG_union_type"):
            if plain not in self._types:
                self._types[plain] = self._made_up(plain, "")  # Damaged input may make a struct of itself.
                self._types[plain] = self._struct(plain, plain.text("name") or type.text("name"), likely)
            return self._types[plain]
        if plain.word("encoding") == "DW_ATE_float" and bits in _FLOATS:
            return layout.opaque(_FLOATS[bits])
        return layout.integer(bits) if 0 < bits <= 64 else layout.array(layout.integer(8), bits // 8)

    def namesake(self, struct: StructType) -> Node | None:
        """The struct or union of the source that has its name and its layout."""
        named = filter(None, map(stripped, self._debug.structs_named(_tag_of(struct))))
        return next((each for each in named if struct in self.twins(each)), None)

    def twins(self, source: Node) -> list[StructType]:
        """The IR's structs that are laid out as this one is."""
        return [each for each in self._by_size[source.number("size") // 8] if self._fits(source, each)]

    def standing_for(self, source: Node) -> list[StructType]:
        """The IR's structs that stand for this one and for no other, as far as names and layouts tell."""
        twins = self.twins(source)
        named = [
            each for each in twins if source is self.namesake(each) or _tag_of(each) == source.text("name")
        ]
        alike = (
            each for each in self._defined[source.number("size") // 8] if set(self.twins(each)) & set(twins)
        )
        rivals = {(each.text("name"), each.number("line")) for each in alike}
        return twins if len(rivals) == 1 == len(twins) else named if len(rivals) <= len(twins) else []

    def ends_in_padding(self, struct: StructType) -> bool:
        """Clang spells the padding after a struct's last array as it would a further array of `char`."""
        if len(struct.fields) < 2 or not isinstance(struct.fields[-2], ArrayType):
            return False
        last = struct.fields[-1]
        if (last.element if isinstance(last, ArrayType) else last) is not self._layout.integer(8):
            return False
        starts = [_last_start(each) for each in self._defined[struct.size] if self._fits(each, struct)]
        return struct.offsets[-2] in starts and max(starts) < struct.offsets[-1]

    def _struct(self, source: Node, name: str, likely: Collection[Type]) -> StructType:
        twins = self.twins(source)
        if twins:
            return max(twins, key=lambda each: (each in likely, _tag_of(each) == name))
        made = self._made_up(source, name)
        if not made.is_union:
            members = members_of(source)
            made.fields = tuple(self.ir_type(each.child("baseType"), likely) for each in members)
            made.offsets = tuple(each.number("offset") // 8 for each in members)
        return made

    @staticmethod
    def _made_up(source: Node, name: str) -> StructType:
        kind = "union" if source.word("tag") == "DW_TAG_union_type" else "struct"
        return StructType(source.number("size") // 8, 1, f"{kind}.{name or 'anon'}", (), ())

    def _fits(self, source: Node, struct: StructType) -> bool:
        if struct.is_union != (source.word("tag") == "DW_TAG_union_type"):
            return False
        fields = list(zip(struct.offsets, struct.fields, strict=True))
        return struct.is_union or all(
            any(8 * start == member.number("offset") and _is_like(member, field) for start, field in fields)
            for member in members_of(source)
            if member.number("size") or element_of(member.child("baseType"))
        )

    @cached_property
    def _by_size(self) -> dict[int, list[StructType]]:
        structs = defaultdict(list)
        for struct in self._layout.named_structs():
            structs[struct.size].append(struct)
        return structs

    @cached_property
    def _defined(self) -> dict[int, list[Node]]:
        structs = defaultdict(list)
        for source in (*self._debug.tagged("structure_type"), *self._debug.tagged("union_type")):
            if source.word("elements"):
                structs[source.number("size") // 8].append(source)
        return structs


def _is_like(member: Node, field: Type) -> bool:
    type = stripped(member.child("baseType"))
    tag = type.word("tag") if type else ""
    if member.number("size") != 8 * field.size:
        return False
    if isinstance(field, ArrayType):
        first = type.children("elements")[:1] if type and tag == "DW_TAG_array_type" else []
        return any(each and each.number("count") == field.count for each in first)
    if isinstance(field, IntType):
        return tag in ("", "DW_TAG_enumeration_type")
    return isinstance(field, PointerType) == (tag == "DW_TAG_pointer_type")


def _last_start(source: Node) -> int:
    return max((each.number("offset") // 8 for each in source.children("elements") if each), default=0)


def _tag_of(struct: StructType) -> str:
    return source_name(struct.name or "").partition(".")[2]
