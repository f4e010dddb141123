"""Guesses from its uses whether an integer is signed. A wrong guess costs a wrap symbol, never soundness."""

from __future__ import annotations

from passes.ir.arithmetic import RING_OPERATIONS, SIGNED_OPERATIONS, UNSIGNED_OPERATIONS
from passes.ir.instructions import EQUALITY, Binary, Cast, CastOp, Compare, Phi, Select
from passes.ir.module import Function
from passes.ir.values import Value

_BY_OPERATOR = dict.fromkeys(SIGNED_OPERATIONS, True) | dict.fromkeys(UNSIGNED_OPERATIONS, False)
_BY_CAST = {CastOp.SEXT: True, CastOp.ZEXT: False}


def guess_signedness(function: Function) -> dict[Value, bool]:
    guesses: dict[Value, bool] = {}
    for block in reversed(function.blocks):
        for user in reversed(block.instructions):
            if type(user) is Binary:
                signed = user.no_signed_wrap if user.op in RING_OPERATIONS else _BY_OPERATOR.get(user.op)
            elif type(user) is Cast:
                signed = _BY_CAST.get(user.op)
            elif type(user) is Compare:
                signed = None if user.predicate in EQUALITY else user.predicate.is_signed
            elif type(user) in (Phi, Select):
                signed = guesses.get(user)
            else:
                continue
            if signed is not None:
                for operand in user.operands:
                    guesses[operand] = signed
    return guesses
