"""The values of the instructions in one call of an interpreted function."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from passes.checks.witness.machine.data import (
    NOTHING,
    ZERO,
    Datum,
    Region,
)
from passes.ir.types import PointerType
from passes.ir.values import ConstantInt, Global, Value, Zero

if TYPE_CHECKING:
    from passes.checks.witness.machine.interpreter import Machine


class Frame(dict[Value, Datum]):
    """Constants are entered when they are first used."""

    __slots__ = ("locals", "machine")

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.locals: list[Region] = []

    def __missing__(self, value: Value) -> Datum:
        if type(value) is ConstantInt:
            datum = Datum(value.unsigned)
        elif isinstance(value, Global):
            datum = self.machine.memory.address_of(value)
        else:
            datum = ZERO if isinstance(value, Zero) and isinstance(value.type, PointerType) else NOTHING
        self[value] = datum
        return datum


Action = Callable[[Frame], Datum]
