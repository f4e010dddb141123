"""Instructions. Every value that one uses is in `operands`; there are no use lists."""

from __future__ import annotations

import operator
from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, Self

from passes.ir.types import BOOL, VOID, Type
from passes.ir.values import Value

if TYPE_CHECKING:
    from passes.ir.module import Block


class Instruction(Value):
    operands: list[Value]
    block: Block
    location: int = -1
    """Debug id of the source position; see `DebugInfo.location`."""
    original: Instruction | None = None
    """The instruction of the module that this one was copied from, through any number of copies."""
    stands_for: Value | None = None
    """For an instruction that inlining made up: the parameter or call of the module whose value it has."""
    frames: tuple[Call, ...] = ()
    """The module's calls through which this copy was inlined, outermost first."""
    for_check: bool = False
    """It is no part of the program: a check, or what fetches an operand for one."""

    def __init__(self, type: Type, operands: list[Value]) -> None:
        self.type = type
        self.operands = operands

    def copy(self) -> Self:
        """A twin that shares its lists and block with this one, until the caller replaces them."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin.original = self.original or self
        return twin


class Alloca(Instruction):
    def __init__(self, type: Type, allocated: Type, count: Value) -> None:
        self.type = type
        self.operands = [count]
        self.allocated = allocated

    @property
    def count(self) -> Value:
        return self.operands[0]


class MemoryAccess(Instruction):
    """An instruction that touches one value of type `accessed` at `pointer`."""

    accessed: Type
    volatile: bool = False
    atomic: bool = False

    @property
    def pointer(self) -> Value:
        return self.operands[0]


class Load(MemoryAccess):
    def __init__(self, type: Type, pointer: Value) -> None:
        self.type = self.accessed = type
        self.operands = [pointer]


class Store(MemoryAccess):
    type = VOID

    def __init__(self, pointer: Value, value: Value) -> None:
        self.accessed = value.type
        self.operands = [pointer, value]

    @property
    def value(self) -> Value:
        return self.operands[1]


class AtomicUpdate(MemoryAccess):
    """`atomicrmw` or `cmpxchg`: reads the old value, and may write one made from the other operands."""

    atomic = True

    def __init__(self, type: Type, pointer: Value, values: list[Value], operation: str) -> None:
        self.type = type
        self.operation = operation
        """`cmpxchg`, or the operation of an `atomicrmw`: `add`, `xchg` and so on."""
        self.accessed = values[0].type
        self.operands = [pointer, *values]


class GetElementPointer(Instruction):
    """`base + offset + sum(operands[position] * stride for position, stride in strides)`, in bytes.

    Indices are signed. `source` and the indices also say which members and elements the source named.
    """

    in_row: bool = False
    """It indexes a row with bounds of its own, although its base does not show that: `(*row)[x]`."""
    tentative: bool = False
    """The source may mean its array, or all that follows from there on. Leaving it is neither safe nor evidence."""
    measures_row: bool = False
    """It does not move: its base is a row of a variable-length array, of `operands[1]` elements."""

    def __init__(
        self,
        type: Type,
        source: Type,
        operands: list[Value],
        offset: int,
        strides: tuple[tuple[int, int], ...],
    ) -> None:
        self.type = type
        self.source = source
        self.operands = operands
        self.offset = offset
        self.strides = strides

    @property
    def base(self) -> Value:
        return self.operands[0]


class BinaryOp(Enum):
    ADD = "add"
    SUB = "sub"
    MUL = "mul"
    UDIV = "udiv"
    SDIV = "sdiv"
    UREM = "urem"
    SREM = "srem"
    SHL = "shl"
    LSHR = "lshr"
    ASHR = "ashr"
    AND = "and"
    OR = "or"
    XOR = "xor"


class Binary(Instruction):
    """Arithmetic on scalar integers. On floats and vectors it is `Opaque`."""

    no_signed_wrap: bool = False
    no_unsigned_wrap: bool = False
    exact: bool = False
    """A division or shift that leaves no remainder, or an `or` of disjoint bits."""

    def __init__(self, op: BinaryOp, left: Value, right: Value) -> None:
        self.type = left.type
        self.op = op
        self.operands = [left, right]


class Predicate(Enum):
    EQ = "eq"
    NE = "ne"
    ULT = "ult"
    ULE = "ule"
    UGT = "ugt"
    UGE = "uge"
    SLT = "slt"
    SLE = "sle"
    SGT = "sgt"
    SGE = "sge"

    def __init__(self, text: str) -> None:
        self.is_signed, self.is_unsigned = text[0] == "s", text[0] == "u"
        self.is_greater, self.is_strict = text[-2] == "g", text[-1] == "t"
        self.holds: Callable[[int, int], bool] = getattr(operator, text[-2:])
        """Of operands that are already read as signed or unsigned."""

    def spelled(self, holds: bool = True) -> str:
        """The C operator that says so, or that it fails."""
        return _SPELLINGS[self.value[-2:]][not holds]


EQUALITY = (Predicate.EQ, Predicate.NE)
_SPELLINGS = {
    "eq": ("==", "!="),
    "ne": ("!=", "=="),
    "lt": ("<", ">="),
    "le": ("<=", ">"),
    "gt": (">", "<="),
    "ge": (">=", "<"),
}


class Compare(Instruction):
    """A comparison of scalar integers or pointers."""

    type = BOOL

    def __init__(self, predicate: Predicate, left: Value, right: Value) -> None:
        self.predicate = predicate
        self.operands = [left, right]


class CastOp(Enum):
    TRUNC = "trunc"
    ZEXT = "zext"
    SEXT = "sext"
    PTR_TO_INT = "ptrtoint"
    INT_TO_PTR = "inttoptr"
    COPY = "copy"
    """The same value: `addrspacecast`, `llvm.expect`, `llvm.threadlocal.address`."""


class Cast(Instruction):
    def __init__(self, op: CastOp, value: Value, type: Type) -> None:
        self.type = type
        self.op = op
        self.operands = [value]


class Select(Instruction):
    """Operands: a scalar condition, the value if it holds, the value if not."""


class Phi(Instruction):
    """`operands[i]` arrives from `sources[i]`. Each predecessor is listed once."""

    def __init__(self, type: Type, operands: list[Value], sources: list[Block]) -> None:
        self.type = type
        self.operands = operands
        self.sources = sources

    def incoming(self, source: Block) -> Value:
        return self.operands[self.sources.index(source)]


class ExtractValue(Instruction):
    def __init__(self, type: Type, aggregate: Value, path: tuple[int, ...]) -> None:
        self.type = type
        self.operands = [aggregate]
        self.path = path


class InsertValue(Instruction):
    def __init__(self, aggregate: Value, element: Value, path: tuple[int, ...]) -> None:
        self.type = aggregate.type
        self.operands = [aggregate, element]
        self.path = path


class Call(Instruction):
    """A call. The callee is a `Function`, a computed pointer, or an `OpaqueConstant` for inline assembly."""

    by_value: tuple[tuple[int, Type], ...] = ()
    """Arguments whose pointee the call copies (`byval`): position and type."""
    memory_operands: tuple[tuple[int, Type], ...] = ()
    """Arguments whose pointee inline assembly names (`"m"`): position and type."""
    allocation_size: tuple[int, ...] = ()
    """Arguments whose product is the size of the result (`allocsize`, here or on the callee)."""

    @property
    def callee(self) -> Value:
        return self.operands[0]

    @property
    def arguments(self) -> list[Value]:
        return self.operands[1:]


class Opaque(Instruction):
    """Anything not modelled. Its value is unknown, and may be made from any operand."""

    def __init__(self, type: Type, opcode: str, operands: list[Value], touches_memory: bool) -> None:
        self.type = type
        self.opcode = opcode
        self.operands = operands
        self.touches_memory = touches_memory


class Terminator(Instruction):
    type = VOID

    def __init__(self, operands: list[Value], targets: list[Block]) -> None:
        self.operands = operands
        self.targets = targets


class Jump(Terminator):
    """Goes to its one target."""


class Branch(Terminator):
    """Goes to `targets[0]` if `operands[0]` holds, else to `targets[1]`."""


class Switch(Terminator):
    """Goes to `targets[i + 1]` if `operands[0]`, read unsigned, is `cases[i]`, else to `targets[0]`."""

    def __init__(self, value: Value, cases: tuple[int, ...], targets: list[Block]) -> None:
        self.operands = [value]
        self.cases = cases
        self.targets = targets


class AnyJump(Terminator):
    """May go to any target: a computed goto, or the edges of `asm goto` and `invoke`."""


class Return(Terminator):
    """Returns its operand, if it has one."""


class Unreachable(Terminator):
    """Control never gets here."""


def without_casts(value: Value) -> Value:
    while isinstance(value, Cast):
        value = value.operands[0]
    return value
