"""What the integer instructions compute."""

from __future__ import annotations

from passes.ir.types import IntType
from passes.ir.values import Value


def bits_of(value: Value) -> int:
    return value.type.bits if isinstance(value.type, IntType) else max(8 * value.type.size, 1)
