"""Walks the C types that debug info describes."""

from __future__ import annotations

from passes.ir.debug import Node

_TRANSPARENT = {
    f"DW_TAG_{each}" for each in ("typedef", "const_type", "volatile_type", "restrict_type", "atomic_type")
}
MAX_ALIASES = 50


def stripped(type: Node | None) -> Node | None:
    """Without typedefs and qualifiers."""
    for _ in range(MAX_ALIASES):
        if type is None or type.word("tag") not in _TRANSPARENT:
            break
        type = type.child("baseType")
    return type


def pointee_of(type: Node | None) -> Node | None:
    return _base_of(type, "DW_TAG_pointer_type")


def element_of(type: Node | None) -> Node | None:
    return _base_of(type, "DW_TAG_array_type")


def innermost(type: Node | None) -> Node | None:
    """What an array of any number of dimensions is made of; any other type itself."""
    for _ in range(MAX_ALIASES):
        if (element := element_of(type)) is None:
            break
        type = element
    return type


def is_signed(type: Node | None) -> bool:
    """Of an integer or an enumeration."""
    type = stripped(type)
    underlying = stripped(type.child("baseType")) if type else None
    integer = underlying or type
    return integer is not None and integer.word("encoding") in ("DW_ATE_signed", "DW_ATE_signed_char")


def members_of(type: Node | None) -> list[Node]:
    """Of a struct or union, but for its bit-fields."""
    whole = stripped(type)
    members = filter(None, whole.children("elements") if whole else [])
    return [each for each in members if each.word("tag") == "DW_TAG_member" and not each.word("extraData")]


def member_at(type: Node | None, offset: int) -> Node | None:
    """The last member of a struct that starts at or before the byte."""
    struct = stripped(type)
    members = struct.children("elements") if struct and struct.word("tag") == "DW_TAG_structure_type" else []
    return next((each for each in reversed(members) if each and each.number("offset") <= 8 * offset), None)


def _base_of(type: Node | None, tag: str) -> Node | None:
    type = stripped(type)
    return type.child("baseType") if type and type.word("tag") == tag else None
