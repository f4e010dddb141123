"""Guesses from its uses whether an integer is signed. A wrong guess costs a wrap symbol, never soundness."""

from __future__ import annotations

from passes.ir.instructions import Binary, BinaryOp, Cast, CastOp, Compare, Phi, Select
from passes.ir.module import Function
from passes.ir.values import Value

_BY_OPERATOR = {
    BinaryOp.SDIV: True,
    BinaryOp.SREM: True,
    BinaryOp.ASHR: True,
    BinaryOp.UDIV: False,
    BinaryOp.UREM: False,
    BinaryOp.LSHR: False,
}
_BY_CAST = {CastOp.SEXT: True, CastOp.ZEXT: False}
_BY_PREDICATE = {"s": True, "u": False}
_ARITHMETIC = (BinaryOp.ADD, BinaryOp.SUB, BinaryOp.MUL)


def guess_signedness(function: Function) -> dict[Value, bool]:
    guesses: dict[Value, bool] = {}
    for block in reversed(function.blocks):
        for user in reversed(block.instructions):
            if type(user) is Binary:
                signed = user.no_signed_wrap if user.op in _ARITHMETIC else _BY_OPERATOR.get(user.op)
            elif type(user) is Cast:
                signed = _BY_CAST.get(user.op)
            elif type(user) is Compare:
                signed = _BY_PREDICATE.get(user.predicate.value[0])
            elif type(user) in (Phi, Select):
                signed = guesses.get(user)
            else:
                continue
            if signed is not None:
                for operand in user.operands:
                    guesses[operand] = signed
    return guesses
