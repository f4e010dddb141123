"""Carries out a call by its model. What the model leaves open becomes unknown."""

from __future__ import annotations

from collections.abc import Callable

from passes.checks.witness.libc.call import Invocation
from passes.checks.witness.machine.data import NOTHING, ZERO, Datum, Ending, Owner, Region, Stop
from passes.models.evaluation import evaluate
from passes.models.model import (
    ARITHMETIC,
    RESULT,
    Expression,
    FormatStyle,
    Kind,
    Model,
    Operation,
    Parameter,
    StringLength,
)


def by_model(call: Invocation, model: Model) -> Datum:
    if model.never_returns:
        raise Stop(Ending.EXITED)
    scans = model.format and model.format.style is FormatStyle.SCAN
    hidden = model.sync or model.synchronizes or model.keeps or model.inputs or model.buffers or scans
    if hidden or (model.callback and not model.callback.deferred):
        raise Stop(Ending.LOST)
    memory, arguments = call.memory, call.arguments
    old = _release(call, arguments[model.frees]) if model.frees is not None else None
    if model.allocates is not None:
        return _allocate(call, model, _amount(call, model, model.allocates), old)
    if copy := model.copies:
        memory.copy(arguments[copy.target], arguments[copy.source], _amount(call, model, copy.length))
    elif (fill := model.fills) and not fill.wide:
        byte = _amount(call, model, fill.value)
        length = _amount(call, model, fill.length)
        memory.fill(arguments[fill.target], length, Datum(byte.number & 255, byte.taint))
    else:
        for written in model.writes:
            _forget(call, model, arguments[written.position], written.length)
    return NOTHING if model.returns_argument is None else arguments[model.returns_argument]


def _release(call: Invocation, pointer: Datum) -> Region | None:
    region = pointer.region
    if not pointer.exact():
        return None
    if not region or not region.live or region.owner is not Owner.HEAP or pointer.number != region.start:
        raise Stop(Ending.LOST)
    region.live = False
    call.process.heap_balance -= 1
    return region


def _allocate(call: Invocation, model: Model, size: Datum, old: Region | None) -> Datum:
    if old and not size.number:
        raise Stop(Ending.LOST)
    pointer = call.allocate(size)
    if ledger := call.process.machine.ledger:
        ledger.calls[-1].allocations[call.call] = 0
    if old and pointer.region:
        call.memory.move(pointer.region, old)
        pointer.region.is_grown = True
    elif model.zeroed:
        call.memory.fill(pointer, size, ZERO)
    return pointer


def _forget(call: Invocation, model: Model, pointer: Datum, length: Expression | None) -> None:
    """The model gives the most that may be written, so going over it is no witness."""
    if not pointer.exact():
        return
    if pointer.region is None or pointer.region.owner is Owner.CALLER:
        raise Stop(Ending.LOST)
    room = (pointer.member or pointer.region).end - pointer.number
    amount = room if length is None else _amount(call, model, length).exact()
    if not 0 <= amount <= room:
        raise Stop(Ending.LOST)
    call.memory.fill(pointer, Datum(amount), NOTHING)


def _amount(call: Invocation, model: Model, expression: Expression) -> Datum:
    def given(part: Expression) -> Datum | None:
        match part:
            case Parameter(position) if position != RESULT:
                value, is_signed = call.arguments[position], model.kind_of(position) is Kind.SIGNED
                return Datum(call.integer(position), value.taint) if is_signed else value
            case StringLength(position, wide=False):
                return Datum(len(call.text(position)), call.taint)
            case Operation():
                return None
        raise Stop(Ending.LOST)

    if (amount := evaluate(expression, Datum, given, _OPERATORS, call.memory.layout)) is None:
        raise Stop(Ending.LOST)
    return amount


def _keeping_taint(apply: Callable[[int, int], int]) -> Callable[[Datum, Datum], Datum]:
    return lambda left, right: Datum(apply(left.number, right.number), left.taint | right.taint)


_OPERATORS = {operator: _keeping_taint(apply) for operator, apply in ARITHMETIC.items()}
