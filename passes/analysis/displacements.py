"""How far one `GetElementPointer` moves its base, and where each array that it enters starts.

`&s->rows[y].cells[x]` is a constant plus `y` and `x`, each times a stride. An engine gives the values of the
indices, in its own kind of number, and does not look into the instruction.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from passes.analysis.addresses import bounded_arrays, offset_before
from passes.ir.instructions import GetElementPointer
from passes.ir.types import ArrayType
from passes.ir.values import Value
from solver.linear import Linear

N = TypeVar("N", int, Linear)


class Index(NamedTuple):
    """It is read as signed."""

    value: Value
    stride: int
    position: int
    """Among the step's operands."""


class Displacement(NamedTuple):
    """`constant + sum(index * stride)`, in bytes."""

    constant: int
    indices: list[Index]

    def added_to(self, base: N, values: Sequence[N]) -> N:
        """`values` are those of all the step's indices, of which an array's start takes only the first few."""
        total = base + self.constant
        for index, value in zip(self.indices, values, strict=False):
            total += value * index.stride
        return total


class EnteredArray(NamedTuple):
    """A member or row that the result must stay in."""

    start: Displacement
    type: ArrayType


def displacement(step: GetElementPointer) -> Displacement:
    return Displacement(step.offset, [Index(step.operands[at], stride, at) for at, stride in step.strides])


def entered_arrays(step: GetElementPointer) -> Iterator[EnteredArray]:
    """Outermost first."""
    for position, array in bounded_arrays(step):
        before = [each for each in displacement(step).indices if each.position < position]
        yield EnteredArray(Displacement(offset_before(step, position), before), array)
