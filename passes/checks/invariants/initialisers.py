"""Whether an invariant holds before any code has run: for zeroed memory, and for the initialisers of globals."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.constants import constant_at
from passes.analysis.invariants import Invariant, Quantity
from passes.analysis.program import Program
from passes.ir.module import Module
from passes.ir.types import ArrayType, PointerType, StructType, Type
from passes.ir.values import ConstantInt, GlobalOffset, GlobalVariable, Zero

MAX_INSTANCES = 256


def holds_initially(invariant: Invariant, program: Program) -> bool:
    owner, module = invariant.fields[0].owner, program.module
    if isinstance(owner, GlobalVariable):
        places = [(field.owner, 0) for field in invariant.fields if isinstance(field.owner, GlobalVariable)]
        return _holds(invariant, places, module)
    if invariant.constant < 0 and not invariant.is_size:
        return False
    for variable in program.fields.initialised(owner):
        if variable.initializer is not None:
            for count, start in enumerate(_instances(variable.content_type, owner)):
                places = [(variable, start + field.offset) for field in invariant.fields]
                if count == MAX_INSTANCES or not _holds(invariant, places, module):
                    return False
    return True


def _instances(outer: Type, struct: StructType) -> Iterator[int]:
    pending = [(outer, 0)]
    while pending:
        type_, offset = pending.pop()
        if type_ is struct:
            yield offset
        elif isinstance(type_, StructType) and type_.size >= struct.size:
            pending += [
                (field, offset + start) for field, start in zip(type_.fields, type_.offsets, strict=True)
            ]
        elif (
            isinstance(type_, ArrayType)
            and type_.element.size >= struct.size
            and isinstance(type_.element, StructType | ArrayType)
        ):
            pending += [
                (type_.element, offset + n * type_.element.size)
                for n in range(min(type_.count, MAX_INSTANCES + 1))
            ]


def _holds(invariant: Invariant, places: list[tuple[GlobalVariable, int]], module: Module) -> bool:
    total = invariant.constant
    for (quantity, weight), (variable, offset) in zip(invariant.terms, places, strict=True):
        value = (
            constant_at(variable, offset, quantity.field.type, module.layout)
            if variable.initializer
            else None
        )
        if isinstance(value, Zero) and isinstance(value.type, PointerType):
            return True
        amount = _amount(quantity, value)
        if amount is None:
            return False
        total += weight * amount
    return total >= 0


def _amount(quantity: Quantity, value: object) -> int | None:
    if isinstance(value, ConstantInt):
        return value.signed if quantity.signed else value.unsigned
    base, offset = (value.base, value.offset) if isinstance(value, GlobalOffset) else (value, 0)
    return base.content_type.size - offset if isinstance(base, GlobalVariable) else None
