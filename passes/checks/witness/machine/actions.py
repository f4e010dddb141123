"""What each instruction does, as a closure over all that is known before it runs."""

from __future__ import annotations

from functools import singledispatch

from passes.analysis.addresses import selected_member
from passes.checks.witness.machine.arithmetic import binary, comparison, conversion
from passes.checks.witness.machine.data import (
    NOTHING,
    UNKNOWN,
    Datum,
    Ending,
    Owner,
    Real,
    Record,
    Stop,
)
from passes.checks.witness.machine.frame import Action, Frame
from passes.checks.witness.machine.memory import MAX_CELL, Memory
from passes.checks.witness.machine.pointers import stepping
from passes.ir import instructions as ir
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.ir.values import GlobalVariable

_STREAMS = ("stdin", "stdout", "stderr", "__stdinp", "__stdoutp", "__stderrp")


def _give_up(_: Frame) -> Datum:
    raise Stop(Ending.LOST)


@singledispatch
def action_for(_: ir.Instruction) -> Action:
    return _give_up


@action_for.register
def _opaque(instruction: ir.Opaque) -> Action:
    return _give_up if instruction.touches_memory else lambda _: NOTHING


@action_for.register
def _binary(instruction: ir.Binary) -> Action:
    operation, (left, right) = binary(instruction), instruction.operands

    def action(frame: Frame) -> Datum:
        result = operation(frame[left], frame[right])
        if result.taint > UNKNOWN and (ledger := frame.machine.ledger):
            ledger.reduced(instruction, frame[left], frame[right], result)
        return result

    return action


@action_for.register
def _compare(test: ir.Compare) -> Action:
    operation, (left, right) = comparison(test), test.operands

    def action(frame: Frame) -> Datum:
        result = operation(frame[left], frame[right])
        if result.taint > UNKNOWN and (ledger := frame.machine.ledger):
            ledger.compared(test, frame, bool(result.number))
        return result

    return action


@action_for.register
def _cast(instruction: ir.Cast) -> Action:
    operation, operand = conversion(instruction), instruction.operands[0]
    return lambda frame: operation(frame[operand])


@action_for.register
def _step(step: ir.GetElementPointer) -> Action:
    return stepping(step)


@action_for.register
def _select(instruction: ir.Select) -> Action:
    def action(frame: Frame) -> Datum:
        condition = frame[instruction.operands[0]]
        if condition.taint & UNKNOWN:
            return NOTHING
        if ledger := frame.machine.ledger:
            ledger.branched(instruction, condition.taint)
        return frame[instruction.operands[1 if condition.number else 2]]

    return action


@action_for.register
def _alloca(local: ir.Alloca) -> Action:
    def action(frame: Frame) -> Datum:
        count = frame[local.count]
        size = Datum(count.number * local.allocated.size, count.taint)
        pointer, region = frame.machine.memory.allocate(Owner.STACK, local, size)
        frame.locals.append(region)
        return pointer

    return action


@action_for.register
def _load(load: ir.Load) -> Action:
    pointer, type, size = load.pointer, load.type, load.type.store_size
    if isinstance(pointer, GlobalVariable) and not pointer.initializer and pointer.name in _STREAMS:
        return lambda frame: frame[pointer]
    if load.volatile or not isinstance(type, IntType | PointerType):
        return lambda frame: _load_other(frame.machine.memory, frame[pointer], type, load.volatile)
    shape = None if size == 1 and not selected_member(pointer) else type
    return lambda frame: frame.machine.memory.load(frame[pointer], size, shape)


def _load_other(memory: Memory, pointer: Datum, type: Type, volatile: bool) -> Datum:
    region = memory.check(pointer, type.store_size, False)
    if volatile and region.owner is not Owner.STACK:
        return NOTHING
    if isinstance(type, StructType | ArrayType) and type.size <= MAX_CELL:
        return Record([_load_other(memory, pointer.moved(at), each, volatile) for at, each in _parts(type)])
    if isinstance(type, IntType | PointerType):
        return memory.load(pointer, type.store_size, type)
    cell = region.cells.get(pointer.number)
    return cell[1] if cell and cell[0] == type.store_size and isinstance(cell[1], Real) else NOTHING


def _parts(type: Type) -> list[tuple[int, Type]]:
    if isinstance(type, ArrayType):
        return [(index * type.element.size, type.element) for index in range(type.count)]
    return list(zip(type.offsets, type.fields, strict=True)) if isinstance(type, StructType) else []


@action_for.register
def _store(store: ir.Store) -> Action:
    (pointer, value), type = store.operands, store.accessed
    return lambda frame: _store_value(frame.machine.memory, frame[pointer], type, frame[value])


def _store_value(memory: Memory, pointer: Datum, type: Type, value: Datum) -> Datum:
    size = type.store_size
    if isinstance(value, Record):
        for (offset, part), field in zip(_parts(type), value.fields, strict=True):
            _store_value(memory, pointer.moved(offset), part, field)
    elif size > MAX_CELL:
        memory.fill(pointer, Datum(size), NOTHING)
    else:
        memory.store(pointer, size, value)
    return NOTHING


@action_for.register
def _extract(instruction: ir.ExtractValue) -> Action:
    def action(frame: Frame) -> Datum:
        value = frame[instruction.operands[0]]
        for position in instruction.path:
            value = value.fields[position] if isinstance(value, Record) else NOTHING
        return value

    return action


@action_for.register
def _insert(instruction: ir.InsertValue) -> Action:
    def action(frame: Frame) -> Datum:
        whole, part = (frame[each] for each in instruction.operands)
        fields = (
            list(whole.fields) if isinstance(whole, Record) else [NOTHING] * len(_parts(instruction.type))
        )
        fields[instruction.path[0]] = part if len(instruction.path) == 1 else NOTHING
        return Record(fields)

    return action


@action_for.register
def _call(call: ir.Call) -> Action:
    callee, arguments = call.callee, call.arguments

    def action(frame: Frame) -> Datum:
        region = None if isinstance(callee, Function) else frame[callee].region
        target = region.origin if region else callee
        return frame.machine.call(call, target, [frame[each] for each in arguments])

    return action
