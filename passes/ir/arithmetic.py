"""What the integer instructions compute, for every engine that evaluates them.

An engine brings its own kind of number. Which operands are read as signed, when a result is undefined, and what
it is for known operands, are said here.
"""

from __future__ import annotations

import operator
from collections.abc import Callable

from passes.ir.instructions import BinaryOp
from passes.ir.types import IntType
from passes.ir.values import Value

RING_OPERATIONS = (BinaryOp.ADD, BinaryOp.SUB, BinaryOp.MUL)
"""They give the same bits whether their operands are read as signed or as unsigned."""
SIGNED_OPERATIONS = (BinaryOp.SDIV, BinaryOp.SREM, BinaryOp.ASHR)
UNSIGNED_OPERATIONS = (BinaryOp.UDIV, BinaryOp.UREM, BinaryOp.LSHR)
REMAINDERS = (BinaryOp.UREM, BinaryOp.SREM)
DIVISIONS = (BinaryOp.UDIV, BinaryOp.SDIV, *REMAINDERS)
SHIFTS = (BinaryOp.SHL, BinaryOp.LSHR, BinaryOp.ASHR)
BITWISE = {BinaryOp.AND: "&", BinaryOp.OR: "|", BinaryOp.XOR: "^"}
MAX_ALIGNMENT = 4096
"""An address that is masked with no more than this, or divided by it, is tested for its alignment."""


def _toward_zero(top: int, bottom: int) -> int:
    return abs(top) // abs(bottom) * (1 if (top < 0) == (bottom < 0) else -1)


ARITHMETIC: dict[BinaryOp, Callable[[int, int], int]] = {
    BinaryOp.ADD: operator.add,
    BinaryOp.SUB: operator.sub,
    BinaryOp.MUL: operator.mul,
    BinaryOp.UDIV: operator.floordiv,
    BinaryOp.SDIV: _toward_zero,
    BinaryOp.UREM: operator.mod,
    BinaryOp.SREM: lambda top, bottom: top - _toward_zero(top, bottom) * bottom,
    BinaryOp.SHL: operator.lshift,
    BinaryOp.LSHR: operator.rshift,
    BinaryOp.ASHR: operator.rshift,
    BinaryOp.AND: operator.and_,
    BinaryOp.OR: operator.or_,
    BinaryOp.XOR: operator.xor,
}
"""On operands that are already read as signed or unsigned, before the result wraps."""


def compute(op: BinaryOp, left: int, right: int, bits: int) -> int | None:
    """Operands and result are unsigned. None where the result is undefined."""
    if (op in DIVISIONS and not right) or (op in SHIFTS and right >= bits):
        return None
    if op in SIGNED_OPERATIONS:
        left, right = signed(left, bits), signed(right, bits)
    return ARITHMETIC[op](left, right) & (1 << bits) - 1


def tests_alignment(op: BinaryOp, right: int) -> bool:
    """Whether the result for an address says nothing of where its object is: `(uintptr_t)p & 7`."""
    return op in (BinaryOp.AND, BinaryOp.UREM) and right <= MAX_ALIGNMENT


def bits_of(value: Value) -> int:
    return value.type.bits if isinstance(value.type, IntType) else max(8 * value.type.size, 1)


def signed(number: int, bits: int) -> int:
    return number - (1 << bits) if number >> (bits - 1) else number


def type_range(bits: int, signed: bool) -> tuple[int, int]:
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)
