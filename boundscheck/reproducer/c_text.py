"""Spells values and the types of debug info as C."""

from __future__ import annotations

import re

from passes.analysis.source_types import stripped
from passes.ir.debug import Node

LITERAL_WIDTH = 72
_KEYWORDS = {
    "DW_TAG_structure_type": "struct",
    "DW_TAG_union_type": "union",
    "DW_TAG_enumeration_type": "enum",
}
_ESCAPES = {10: r"\n", 9: r"\t", 13: r"\r", 34: r"\"", 92: r"\\", 63: r"\?"}


def string_literal(data: bytes) -> str:
    """A long one takes several lines. Octal escapes have three digits, so that no digit after them joins in."""
    lines = [""]
    for byte in data:
        if len(lines[-1]) >= LITERAL_WIDTH:
            lines.append("")
        lines[-1] += _ESCAPES.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}")
    return "\n    ".join(f'"{line}"' for line in lines)


def integer_literal(number: int) -> str:
    if number == -(1 << 63):
        return f"({number + 1} - 1)"
    return f"{number}u" if number >> 63 > 0 else str(number)


def comment(text: str) -> str:
    return "/* " + text.replace("*/", "* /").replace("\n", "\n   ") + " */"


def identifier(text: str) -> str:
    name = re.sub(r"\W+", "_", text, flags=re.ASCII).strip("_")
    return name if name[:1].isalpha() else f"object_{name}"


def type_name(type: Node | None) -> str | None:
    """Without qualifiers, so that the driver can fill such an object. None if no simple name says it."""
    while type:
        tag, name = type.word("tag"), type.text("name")
        if tag == "DW_TAG_pointer_type":
            target = type.child("baseType")
            return f"{type_name(target) or 'void'}{' const' * is_const(target)} *".replace("* *", "**")
        if tag in _KEYWORDS:
            return f"{_KEYWORDS[tag]} {name}" if name else None
        if type.kind == "DIBasicType" or (tag == "DW_TAG_typedef" and not is_const(type)):
            return name
        if type is stripped(type):
            return None
        type = type.child("baseType")
    return None


def is_const(type: Node | None) -> bool:
    while type and type is not stripped(type):
        if type.word("tag") == "DW_TAG_const_type":
            return True
        type = type.child("baseType")
    return False


def indented(text: str) -> str:
    return "\n".join(f"    {line}" for line in text.splitlines())
