"""Integers as the fixed point sees them: a constant, or unknown. Few enough values arise for it to end."""

from __future__ import annotations

from passes.checks.heap.shapes.data import LOST, Datum, Null, Unknown
from passes.checks.heap.shapes.state import State
from passes.ir.arithmetic import BITWISE
from passes.ir.instructions import Binary, Cast, Compare, Instruction, Opaque, Predicate
from passes.ir.layout import DataLayout
from passes.ir.types import IntType, Type
from passes.ir.values import ConstantInt
from passes.transform.fold import fold


class Numbers:
    def __init__(self, layout: DataLayout) -> None:
        self._layout = layout

    def fresh(self, origin: Unknown, type: Type, limits: tuple[int, int] | None = None) -> Datum:
        return LOST

    def binary(self, state: State, instruction: Binary, left: Datum, right: Datum) -> Datum:
        """Flags are kept; counting gives up at once."""
        return self._folded_binary(instruction, left, right) if instruction.op in BITWISE else LOST

    def cast(self, state: State, instruction: Cast, value: Datum) -> Datum:
        if type(value) is not int:
            return LOST
        return self._folded(
            Cast(instruction.op, self._constant(instruction.operands[0].type, value), instruction.type)
        )

    def compare(self, state: State, predicate: Predicate, of: Type, left: Datum, right: Datum) -> Datum:
        if type(left) is not int or type(right) is not int:
            return LOST
        return self._folded(Compare(predicate, self._constant(of, left), self._constant(of, right)))

    def opaque(self, instruction: Opaque, operands: list[Datum]) -> Datum:
        return LOST

    def known(self, state: State, value: Datum) -> int | None:
        """The value, if the path leaves only one."""
        return value if type(value) is int else 0 if type(value) is Null else None

    def _folded_binary(self, instruction: Binary, left: Datum, right: Datum) -> Datum:
        if type(left) is not int or type(right) is not int:
            return LOST
        of = instruction.type
        return self._folded(Binary(instruction.op, self._constant(of, left), self._constant(of, right)))

    def _constant(self, of: Type, value: int) -> ConstantInt:
        return ConstantInt(of if isinstance(of, IntType) else self._layout.address, value)

    def _folded(self, instruction: Instruction) -> Datum:
        result = fold(instruction, self._layout)
        return result.unsigned if isinstance(result, ConstantInt) else LOST
