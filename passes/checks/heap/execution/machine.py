"""Runs a state on from its next instruction, until it forks, joins, calls or returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

from passes.checks.heap.execution import allocation, calls, control, memory, pointers, stack
from passes.checks.heap.execution.access import access
from passes.checks.heap.execution.ownership import escape, lose
from passes.checks.heap.execution.run import Refine, Run
from passes.checks.heap.execution.stops import Forked, Stop
from passes.checks.heap.faults import PathEnds, Use
from passes.checks.heap.shapes.cells import filled, read, shifted, written
from passes.checks.heap.shapes.data import INPUT, LOST, Cell, Datum, Null, Pointer, Record, Uninitialised
from passes.checks.heap.shapes.materialising import materialise
from passes.checks.heap.shapes.nodes import Storage
from passes.checks.heap.shapes.state import Frame, State
from passes.ir import instructions as ir
from passes.ir.module import Function
from passes.ir.types import ArrayType, PointerType, StructType, Type
from passes.ir.values import Constant

MAX_ARGUMENTS = (1 << 31) - 1

_Instruction = TypeVar("_Instruction", bound=ir.Instruction)
_Transfer = Callable[[Run, State, _Instruction], list[Stop] | None]
"""Returns None to go on with the same state."""


def start(run: Run, function: Function) -> State:
    """`main` starts with the globals' initial values and with input; any other function knows nothing."""
    world = run.world
    is_main = function is world.main
    pristine = is_main and "llvm.global_ctors" not in world.module.variables
    state = State(Frame(function.blocks[0], {}), {}, frozenset() if pristine else None)
    for argument in function.arguments:
        if is_main and argument.index == 0:
            value = run.numbers.fresh(INPUT, argument.type, (1, MAX_ARGUMENTS))
        else:
            value = run.unknown(state, INPUT if is_main else LOST, argument.type, nullable=not is_main)
        state.frame.registers[argument] = value
    run.log.entered[function] = None
    return state


def advance(run: Run, state: State) -> list[Stop]:
    frame, count = state.frame, 0
    scopes = run.world.scopes(frame.block.function)
    try:
        while True:
            instruction = frame.block.instructions[frame.position]
            frame.position += 1
            if transfer := _TRANSFERS.get(type(instruction)):
                count += 1
                if instruction in scopes.ending:
                    stack.end_block(run, state, scopes.ending[instruction])
                    stack.renew(run, state, scopes.renewed.get(instruction, []))
                if (stops := transfer(run, state, instruction)) is not None:
                    break
    except PathEnds:
        stops = []
    except Refine as refine:
        frame.position -= 1
        stops = [Forked(each) for each in _refined(run, state, refine.pointer)]
    run.log.spend(count)
    return stops


def _refined(run: Run, state: State, pointer: Pointer) -> list[State]:
    if state.nodes[pointer.node].summary:
        cases = list(materialise(state, pointer, run.log.tick))
    else:
        state.frame.position += 1
        cases = allocation.decide(run, state, pointer.node)
        for each in cases:
            each.frame.position -= 1
    run.log.spend(len(cases) * (len(state.nodes) + 2))
    return cases


def _load(run: Run, state: State, instruction: ir.Load) -> None:
    at = access(run, state, instruction.operands[0], Use.READ) or LOST
    shared = (instruction.volatile or instruction.atomic) and not (
        type(at) is Pointer and run.node(state, at.node).storage is Storage.STACK
    )
    if shared:
        memory.blur(run, state, at, instruction.type.store_size, LOST)
        at = LOST
    value = memory.load(run, state, at, instruction.type)
    state.frame.registers[instruction] = value


def _store(run: Run, state: State, instruction: ir.Store) -> None:
    at = access(run, state, instruction.operands[0], Use.WRITE) or LOST
    value, size = run.value(state, instruction.value), instruction.accessed.store_size
    if type(value) is Null and value.cause is None and run.symbolic:
        value = Null(instruction, run.log.tick() if isinstance(instruction.value, Constant) else value.time)
    elif type(value) is Null and not run.symbolic:
        value = Null(untested=value.untested)
    elif type(value) is Uninitialised and not run.symbolic:
        value = Uninitialised()
    cells = tuple(filled(value.cells, 0, size, LOST)) if type(value) is Record else (Cell(0, size, value),)
    memory.store(run, state, at, size, cells)


def _update(run: Run, state: State, instruction: ir.AtomicUpdate) -> None:
    at = access(run, state, instruction.operands[0], Use.WRITE) or LOST
    given = [run.value(state, each) for each in instruction.operands[1:]]
    memory.blur(run, state, at, instruction.accessed.store_size, LOST, given)
    state.frame.registers[instruction] = run.unknown(state, LOST, instruction.type)


def _step(run: Run, state: State, instruction: ir.GetElementPointer) -> None:
    state.frame.registers[instruction] = pointers.step(run, state, instruction)


def _binary(run: Run, state: State, instruction: ir.Binary) -> None:
    left, right = run.value(state, instruction.operands[0]), run.value(state, instruction.operands[1])
    if type(left) is Pointer or type(right) is Pointer:
        value = pointers.compute(run, state, instruction, left, right)
    else:
        value = run.numbers.binary(state, instruction, left, right)
    state.frame.registers[instruction] = value


def _compare(run: Run, state: State, instruction: ir.Compare) -> None:
    first, second = instruction.operands
    left, right = run.value(state, first), run.value(state, second)
    if type(left) in pointers.ADDRESSES or type(right) in pointers.ADDRESSES:
        value = pointers.compare(run, state, instruction, left, right)
    else:
        value = run.numbers.compare(state, instruction.predicate, first.type, left, right)
    state.frame.registers[instruction] = value


def _cast(run: Run, state: State, instruction: ir.Cast) -> None:
    operand = instruction.operands[0]
    value = run.value(state, operand)
    if instruction.op is ir.CastOp.INT_TO_PTR:
        value = memory.typed(run, state, value, instruction.type, state.frame.entered)
    elif instruction.op is ir.CastOp.PTR_TO_INT:
        is_offset_of = type(value) is Null and type(operand) is ir.GetElementPointer
        value = LOST if is_offset_of else memory.typed(run, state, value, instruction.type, 0)
    elif instruction.op is not ir.CastOp.COPY:
        value = run.numbers.cast(state, instruction, value)
    state.frame.registers[instruction] = value


def _extract(run: Run, state: State, instruction: ir.ExtractValue) -> None:
    whole, of = instruction.operands[0], instruction.type
    record, offset = run.value(state, whole), _offset_in(whole.type, instruction.path)
    cells = record.cells if type(record) is Record else ()
    if isinstance(of, StructType | ArrayType):
        value: Datum = Record(shifted(filled(cells, offset, offset + of.size, LOST), -offset))
    else:
        found = read(cells, offset, of.store_size)
        value = memory.typed(run, state, LOST if found is None else found, of, 0)
    state.frame.registers[instruction] = value


def _insert(run: Run, state: State, instruction: ir.InsertValue) -> None:
    record, part = (run.value(state, each) for each in instruction.operands)
    offset, size = _offset_in(instruction.type, instruction.path), instruction.operands[1].type.store_size
    new = shifted(part.cells if type(part) is Record else [Cell(0, size, part)], offset)
    cells = record.cells if type(record) is Record else ()
    state.frame.registers[instruction] = Record(written(cells, offset, offset + size, new))


def _offset_in(outer: Type, path: tuple[int, ...]) -> int:
    offset = 0
    for index in path:
        if isinstance(outer, StructType):
            offset, outer = offset + outer.offsets[index], outer.fields[index]
        elif isinstance(outer, ArrayType):
            offset, outer = offset + index * outer.element.size, outer.element
    return offset


def _opaque(run: Run, state: State, instruction: ir.Opaque) -> None:
    operands = [run.value(state, each) for each in instruction.operands]
    (escape if instruction.touches_memory else lose)(run, state, operands)
    if instruction.touches_memory or isinstance(instruction.type, PointerType):
        value = run.unknown(state, LOST, instruction.type)
    else:
        value = run.numbers.opaque(instruction, operands)
    state.frame.registers[instruction] = value


def _unreachable(run: Run, state: State, instruction: ir.Unreachable) -> None:
    raise PathEnds


def _entry(
    kind: type[_Instruction], transfer: _Transfer[_Instruction]
) -> tuple[type, _Transfer[ir.Instruction]]:
    return kind, cast(_Transfer[ir.Instruction], transfer)


_TRANSFERS = dict(
    [
        _entry(ir.Alloca, stack.allocate),
        _entry(ir.Load, _load),
        _entry(ir.Store, _store),
        _entry(ir.AtomicUpdate, _update),
        _entry(ir.GetElementPointer, _step),
        _entry(ir.Binary, _binary),
        _entry(ir.Compare, _compare),
        _entry(ir.Cast, _cast),
        _entry(ir.ExtractValue, _extract),
        _entry(ir.InsertValue, _insert),
        _entry(ir.Opaque, _opaque),
        _entry(ir.Select, control.select),
        _entry(ir.Call, calls.call),
        _entry(ir.Jump, control.jump),
        _entry(ir.AnyJump, control.jump),
        _entry(ir.Branch, control.branch),
        _entry(ir.Switch, control.switch),
        _entry(ir.Return, control.leave),
        _entry(ir.Unreachable, _unreachable),
    ]
)
