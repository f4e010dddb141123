"""Values that are not instructions: constants, arguments and global variables.

Values compare and hash by identity. Results must not depend on memory addresses, so collect values in
dicts or lists, never in a set that is iterated.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from passes.ir.types import IntType, Type

if TYPE_CHECKING:
    from passes.ir.module import Function


class Value:
    type: Type
    name: str = ""
    """The name in the IR, for printing only."""
    variable: int = -1
    """Debug id of the source variable that this value is, or that is stored at it (allocas, globals)."""


class Constant(Value):
    def __init__(self, type: Type) -> None:
        self.type = type


class ConstantInt(Constant):
    type: IntType

    def __init__(self, type: IntType, value: int) -> None:
        self.type = type
        self.unsigned = value & ((1 << type.bits) - 1)
        self.signed = self.unsigned - (self.unsigned >> (type.bits - 1) << type.bits)


class Zero(Constant):
    """A null pointer or an all-zero aggregate or vector. An integer zero is a `ConstantInt`."""


class Undefined(Constant):
    """`undef`, `poison`, or what a variable holds before its first assignment."""


class Bytes(Constant):
    """An array of `i8`, such as a string literal."""

    def __init__(self, type: Type, data: bytes) -> None:
        self.type = type
        self.data = data


class Aggregate(Constant):
    """An array, vector or struct, element by element."""

    def __init__(self, type: Type, elements: list[Constant]) -> None:
        self.type = type
        self.elements = elements


class GlobalOffset(Constant):
    """An address inside a global. Only in initialisers: in code, constant expressions become instructions."""

    room: tuple[int, int] | None = None
    """The bytes before and after it, if it is held to an array member."""

    def __init__(self, type: Type, base: Global, offset: int) -> None:
        self.type = type
        self.base = base
        self.offset = offset


class OpaqueConstant(Constant):
    """A constant of unknown value: a float, a label's address, inline assembly, an odd expression."""

    def __init__(self, type: Type, text: str, mentions: tuple[Global, ...] = ()) -> None:
        self.type = type
        self.text = text
        self.mentions = mentions


class Global(Constant):
    """The address of a global variable or of a function."""

    exported: bool = True
    """Visible to code outside the module."""
    replaceable: bool = False
    """Weak or common: the linker may take another definition."""
    named_by_assembly: bool = False

    def __init__(self, type: Type, name: str) -> None:
        self.type = type
        self.name = name


class GlobalVariable(Global):
    content_type: Type
    initializer: Constant | None = None
    """None when the variable is only declared here."""
    constant: bool = False
    thread_local: bool = False


class Argument(Value):
    by_value: Type | None = None
    """The type of the private copy that this points at (`byval`)."""
    promised_bytes: int = 0
    """What the signature promises behind the pointer (`sret`, `T p[static N]`)."""

    def __init__(self, type: Type, function: Function, index: int) -> None:
        self.type = type
        self.function = function
        self.index = index
