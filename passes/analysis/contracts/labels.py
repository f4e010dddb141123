"""The source's name and type for each holder, from debug info, and the role that the name hints at.

A name only ever picks among, or objects to, what the code itself suggests.
"""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from passes.analysis.contracts.spans import Behind, Holder, Member
from passes.analysis.source_types import member_at, pointee_of, stripped
from passes.ir.debug import Node
from passes.ir.module import Module
from passes.ir.types import StructType
from passes.ir.values import Value


class Role(Enum):
    CAPACITY = auto()
    LENGTH = auto()
    POSITION = auto()
    END = auto()
    START = auto()
    NONE = auto()


_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_ROLES = {
    Role.POSITION: "pos|position|off|offs|offset|ofs|idx|index|cur|curr|current|cursor|i|j|at|head|tail|id|type|flags?",
    Role.START: "start|begin|beg|base|first",
    Role.CAPACITY: r"\w*cap|capacity|\w*alloc\w*|max\w*|\w*max|room|reserved|space",
    Role.LENGTH: r"\w*(len|length|size|sz|count|cnt)|(num|remain|avail)\w*|siz|n|l|nb|nr|n?bytes|left|rem",
    Role.END: r"\w*end|end\w*|limit|lim|stop|eo[fbs]|e|ep|pe|after|fence",
}


@cache
def role_of(name: str) -> Role:
    words = [word.lower() for word in _WORD.findall(name)]
    fits = (role for role, known in _ROLES.items() if any(re.fullmatch(known, word) for word in words))
    return next(fits, Role.NONE)


class Label(NamedTuple):
    name: str
    type: Node | None

    @property
    def role(self) -> Role:
        return role_of(self.name)

    @property
    def is_remainder(self) -> bool:
        return bool(re.search("remain|left|avail", self.name, re.IGNORECASE))

    @property
    def counts_items(self) -> bool:
        """As `pixel_count` does, whose pixels may have several bytes."""
        return bool(
            re.fullmatch(r"(?!byte|char).+(count|cnt)|num_?(?!byte|char).+", self.name, re.IGNORECASE)
        )

    @property
    def is_stride(self) -> bool:
        return bool(re.search("stride|pitch|line_?size|row_?bytes", self.name, re.IGNORECASE))

    @property
    def element_size(self) -> int:
        """Of what a pointer points at: 1 for `void`, and 0 if there is no telling."""
        pointer = stripped(self.type)
        if pointer is None or pointer.word("tag") != "DW_TAG_pointer_type":
            return 0
        element = stripped(pointer.child("baseType"))
        return element.number("size") // 8 if element else 1

    @property
    def is_read_only(self) -> bool:
        element = pointee_of(self.type)
        while element and element.word("tag") in ("DW_TAG_typedef", "DW_TAG_volatile_type"):
            element = element.child("baseType")
        return element is not None and element.word("tag") == "DW_TAG_const_type"

    @property
    def is_last_index(self) -> bool:
        return bool(re.fullmatch(r"last(_?(index|idx))?", self.name, re.IGNORECASE))

    @property
    def is_void(self) -> bool:
        return self.element_size == 1 and stripped(pointee_of(self.type)) is None

    @property
    def is_record(self) -> bool:
        element = stripped(pointee_of(self.type))
        return element is not None and element.word("tag") == "DW_TAG_structure_type"

    @property
    def is_text(self) -> bool:
        element = stripped(pointee_of(self.type))
        return element is not None and element.text("name") == "char"


class Labels:
    def __init__(self, module: Module) -> None:
        self._debug = module.debug
        self._labels: dict[Holder, Label] = {}
        self._definition = cache(self._definition_of)

    def of(self, holder: Holder) -> Label:
        if holder not in self._labels:
            self._labels[holder] = self._looked_up(holder)
        return self._labels[holder]

    def _looked_up(self, holder: Holder) -> Label:
        if isinstance(holder, Behind):
            outer = self.of(holder.parameter)
            return Label(outer.name and f"*{outer.name}", pointee_of(outer.type))
        if isinstance(holder, Member):
            member = member_at(self._definition(holder.owner), holder.offset)
            return Label(member.text("name"), member.child("baseType")) if member else Label("", None)
        return self.of_local(holder)

    def of_local(self, value: Value) -> Label:
        variable = self._debug.variable(value)
        return Label(variable.text("name"), variable.child("type")) if variable else Label("", None)

    def _definition_of(self, struct: StructType) -> Node | None:
        name = struct_name(struct)
        candidates = map(stripped, self._debug.structs_named("" if name == "anon" else name))
        sized = [each for each in candidates if each and each.number("size") == 8 * struct.size]
        return max(sized, key=lambda each: _offsets(each) == struct.offsets, default=None)


def _offsets(struct: Node) -> tuple[int, ...]:
    return tuple(member.number("offset") // 8 for member in struct.children("elements") if member)


def struct_name(struct: StructType) -> str:
    return re.sub(r"\.\d+$", "", struct.name or "").partition(".")[2]
