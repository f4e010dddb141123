"""The local phase: what the instructions of one function do to the graph, calls apart."""

from __future__ import annotations

from passes.analysis.addresses import is_by_byte_distance, member_arrays, offset_before, typed_size
from passes.analysis.alias.masks import LIMIT
from passes.analysis.alias.nodes import Cell, resolve
from passes.analysis.alias.state import State, pointer_offsets
from passes.analysis.effects import acquires
from passes.ir.instructions import (
    Alloca,
    Binary,
    BinaryOp,
    Call,
    Cast,
    CastOp,
    Compare,
    ExtractValue,
    GetElementPointer,
    InsertValue,
    Instruction,
    MemoryAccess,
    Opaque,
    Phi,
    Return,
    Select,
    Store,
)
from passes.ir.module import Function
from passes.ir.types import PointerType, StructType
from passes.ir.values import ConstantInt, Value

_ENDLESS = 1 << 62
_ARITHMETIC = frozenset({Binary, Cast, Phi, Select})


def build_local(function: Function, state: State) -> list[Call]:
    """Returns the function's calls, which are left to the bottom-up phase."""
    state.writes[function] = []
    for parameter in function.arguments:
        if parameter.by_value is not None and (cell := state.cell(parameter)):
            resolve(cell)[0].sites |= state.site(parameter)
            state.stack_sites |= state.site(parameter)
    calls: list[Call] = []
    addresses: dict[Value, Value] = {}
    for each in function.instructions():
        if type(each) is GetElementPointer:
            _step(each, state)
        elif isinstance(each, MemoryAccess):
            _access(each, function, state)
        elif type(each) is Call:
            calls.append(each)
        elif type(each) is Cast and each.op is CastOp.PTR_TO_INT:
            addresses[each] = each.operands[0]
        elif type(each) is Cast and each.op is CastOp.INT_TO_PTR:
            state.define(each, state.outside)
        elif type(each) is Alloca:
            state.stack_sites |= state.site(each)
            state.define(each, state.graph.fresh(state.site(each)))
        elif isinstance(each, Phi | Select | Cast | ExtractValue | InsertValue):
            for operand in each.operands if pointer_offsets(each.type) else ():
                state.define(each, state.cell(operand))
        elif type(each) is Return and each.operands and (cell := state.cell(each.operands[0])):
            state.graph.unify(state.results.setdefault(function, cell), cell)
        elif type(each) is Opaque and each.opcode != "icmp":
            _opaque(each, function, state)
    for pointer in _exposed(function, addresses) if addresses else ():
        state.escape(pointer)
    return calls


def _step(step: GetElementPointer, state: State) -> None:
    graph = state.graph
    cell = state.cell(step.base) or state.outside
    node = resolve(cell)[0]
    if isinstance(step.source, StructType):
        turns_back = isinstance(step.base, GetElementPointer) and (
            _goes_back(step.base) or is_by_byte_distance(step.base)
        )
        node.widest = max(node.widest, _ENDLESS if turns_back else typed_size(step))
    if _goes_back(step):
        node.steps_back = True
        # `p[-1]` is usually just the element before; a longer way in bytes leads to a header or container.
        if step.offset < -1 and step.source.size == 1:
            node.widest = _ENDLESS
    strides, done = list(step.strides), 0
    for position, array, trailing in member_arrays(step):
        while strides and strides[0][0] < position:
            graph.spread(cell, strides.pop(0)[1])
        start = offset_before(step, position)
        size = LIMIT + 1 if trailing and array.count <= 1 else array.size
        cell, done = graph.member((cell[0], cell[1] + start - done), size, trailing), start
    for _, stride in strides:
        graph.spread(cell, stride)
    state.define(step, (cell[0], cell[1] + step.offset - done))


def _goes_back(step: GetElementPointer) -> bool:
    index = step.operands[-1]
    return step.offset < 0 or (
        type(index) is Binary and index.op is BinaryOp.SUB and _is_zero(index.operands[0])
    )


def _is_zero(value: Value) -> bool:
    return isinstance(value, ConstantInt) and not value.unsigned


def _access(access: MemoryAccess, function: Function, state: State) -> None:
    node, offset = cell = state.cell(access.pointer) or state.outside
    length, stored = access.accessed.store_size, access.operands[1:]
    if length > 1 and is_by_byte_distance(access.pointer):
        resolve(cell)[0].widest = _ENDLESS
    if acquires(access):
        state.acquiring[function] = None
    if stored:
        state.mark_written(cell, length, function)
    pointers = pointer_offsets(access.accessed)
    for at in pointers:
        target = state.graph.link((node, offset + at))
        for value in stored:
            state.stores.append(((node, offset + at), value if isinstance(value.type, PointerType) else None))
            if source := state.cell(value):
                state.graph.unify(target, source)
        if pointer_offsets(access.type):
            state.define(access, target)
    if pointers:
        _mark_gaps(cell, pointers, length, state)
    elif type(access) is Store and type(stored[0]) is ConstantInt and not access.atomic:
        if stored[0].unsigned or length < state.word:
            state.mark_spoilt(cell, length)
    elif length == 1 or not state.strict_aliasing:
        state.mark_raw(cell, length)


def _mark_gaps(cell: Cell, pointers: tuple[int, ...], length: int, state: State) -> None:
    start = 0
    for end in (*pointers, length):
        if end > start:
            state.mark_raw((cell[0], cell[1] + start), end - start)
        start = end + state.word


def _opaque(instruction: Opaque, function: Function, state: State) -> None:
    holds_pointers = bool(pointer_offsets(instruction.type))
    if holds_pointers and instruction.opcode.endswith(("element", "vector", "select")):
        for operand in instruction.operands:
            state.define(instruction, state.cell(operand))
        return
    for operand in instruction.operands:
        state.escape(operand)
    if holds_pointers:
        state.define(instruction, state.outside)
    if instruction.touches_memory:
        state.mark_written(state.outside, None, function)
        state.acquiring[function] = None


def _exposed(function: Function, addresses: dict[Value, Value]) -> list[Value]:
    """The pointers whose integer value is used for more than a difference or a comparison."""
    carried: dict[Value, dict[Value, None]] = {
        address: {pointer: None} for address, pointer in addresses.items()
    }
    exposed: dict[Value, None] = {}
    phis: list[Instruction] = []
    for each in function.instructions():
        if type(each) is Phi:
            phis.append(each)
        elif used := [carried[operand] for operand in each.operands if operand in carried]:
            is_difference = type(each) is Binary and each.op is BinaryOp.SUB and len(used) == 2
            if type(each) is Compare or (is_difference and all(side in addresses for side in each.operands)):
                continue
            stays = type(each) in _ARITHMETIC and not isinstance(each.type, PointerType)
            (carried.setdefault(each, {}) if stays else exposed).update(
                dict.fromkeys(p for u in used for p in u)
            )
    for phi in phis:
        exposed.update(dict.fromkeys(p for operand in phi.operands for p in carried.get(operand, ())))
    return list(exposed)
