"""What a contract says, as plain data: who holds a pointer, and the span behind it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from passes.analysis.addresses import selected_member
from passes.ir.instructions import Instruction
from passes.ir.module import Function
from passes.ir.types import IntType, PointerType, StructType, Type
from passes.ir.values import Argument, GlobalVariable, Value


@dataclass(frozen=True)
class Member:
    """An integer or pointer member, of every struct of the type."""

    owner: StructType
    position: int

    @property
    def offset(self) -> int:
        return self.owner.offsets[self.position]

    @property
    def type(self) -> Type:
        return self.owner.fields[self.position]


@dataclass(frozen=True)
class Behind:
    """What a parameter points at, as `*cursor` in `next(const char **cursor, size_t *left)`."""

    parameter: Argument
    type: Type


Holder = Argument | Behind | Member | GlobalVariable
"""Something that holds a pointer or a count for longer than one expression."""


class Limit(Enum):
    COUNT = auto()
    END = auto()
    TERMINATOR = auto()


class Source(IntEnum):
    """Where a span was learnt, from the weakest to the strongest."""

    NEIGHBOUR = auto()
    """A length stands beside the pointer, and the code tests it."""
    CALLER = auto()
    """A pointer is handed in with its own limit."""
    USE = auto()
    """The pair is handed on to something whose contract is known."""
    TEST = auto()
    ALLOCATION = auto()
    DECLARATION = auto()
    MODEL = auto()


@dataclass(frozen=True)
class Span:
    """`unit * limit + slack` bytes, whole units up to `limit + slack`, or a string with its terminator."""

    kind: Limit
    limit: Holder | None
    """A parameter of the same function, a member of the same struct, or a global."""
    unit: int
    source: Source
    evidence: Instruction | None = None
    slack: int = 0
    exact: bool = True
    """False if the buffer may well go on, as it does past a length where there is also a capacity."""


def holder_at(address: Value, type: Type) -> Holder | None:
    """What a load or store of that type reaches."""
    if not isinstance(type, IntType | PointerType):
        return None
    if member := selected_member(address):
        owner, position = member
        return Member(owner, position) if owner.fields[position] is type and not owner.is_union else None
    if isinstance(address, GlobalVariable):
        return address if address.content_type is type else None
    return Behind(address, type) if isinstance(address, Argument) else None


def held_type(holder: Holder) -> Type:
    return holder.content_type if isinstance(holder, GlobalVariable) else holder.type


def is_pointer(holder: Holder) -> bool:
    return isinstance(held_type(holder), PointerType)


def home_of(holder: Holder) -> Function | StructType | None:
    """A pointer and its limit have the same. It is None for globals."""
    if isinstance(holder, Member):
        return holder.owner
    if isinstance(holder, GlobalVariable):
        return None
    return (holder.parameter if isinstance(holder, Behind) else holder).function


def position_of(holder: Holder) -> int | None:
    """Among the parameters, or the members."""
    if isinstance(holder, Member):
        return holder.position
    if isinstance(holder, GlobalVariable):
        return None
    return (holder.parameter if isinstance(holder, Behind) else holder).index
