"""Address computations, which also say which array member a pointer is held to."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from passes.analysis.addresses import selected_member, typed_size
from passes.analysis.displacements import displacement, entered_arrays
from passes.checks.witness.machine.data import Datum, Member
from passes.ir.arithmetic import bits_of
from passes.ir.instructions import GetElementPointer
from passes.ir.types import ArrayType
from passes.ir.values import GlobalVariable, Value


def stepping(step: GetElementPointer) -> Callable[[Mapping[Value, Datum]], Datum]:
    origin, fixed, mask = step.base, step.offset, (1 << bits_of(step)) - 1
    indices = [(value, stride, 1 << bits_of(value) - 1) for value, stride, _ in displacement(step).indices]
    typed = typed_size(step)
    # An array that comes after a varying index of the same step is left to the allocation.
    arrays = [
        (start.constant, array)
        for start, array in entered_arrays(step)
        if not (step.tentative or start.indices)
    ]
    is_row = not selected_member(origin) and (
        not isinstance(origin, GlobalVariable) or isinstance(origin.content_type, ArrayType)
    )

    def operation(values: Mapping[Value, Datum]) -> Datum:
        base = values[origin]
        address, taint, member = base.number + fixed, base.taint, base.member
        for operand, stride, half in indices:
            index = values[operand]
            address += ((index.number ^ half) - half) * stride
            taint |= index.taint
        if member and (
            typed > member.end - member.start
            or (not typed and member.is_row)
            or (fixed < 0 and not indices and address < member.start)
        ):
            member = None  # The code goes back to the container, or walks a grid as one array.
        if arrays and (not member or member.start <= base.number < member.end):
            offset, array = arrays[-1]
            member = Member(base.number + offset, base.number + offset + array.size, step, array, is_row)
        return Datum(address & mask, taint, base.region, member)

    return operation
