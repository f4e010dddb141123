"""Whether an invariant holds before any code has run: for zeroed memory, and for the initialisers of globals."""

from __future__ import annotations

from passes.analysis.constants import constant_at
from passes.analysis.invariants import Invariant, Quantity
from passes.analysis.program import Program
from passes.ir.module import Module
from passes.ir.types import PointerType
from passes.ir.values import ConstantInt, GlobalOffset, GlobalVariable, Zero


def holds_initially(invariant: Invariant, program: Program) -> bool:
    owner, module = invariant.fields[0].owner, program.module
    if isinstance(owner, GlobalVariable):
        places = [(field.owner, 0) for field in invariant.fields if isinstance(field.owner, GlobalVariable)]
        return _holds(invariant, places, module)
    if invariant.constant < 0 and not invariant.is_size:
        return False
    instances = program.fields.names.initial_places(owner)
    return instances is not None and all(
        _holds(invariant, [(variable, start + field.offset) for field in invariant.fields], module)
        for variable, start in instances
    )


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
