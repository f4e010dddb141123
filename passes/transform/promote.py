"""`promote`: turns local variables, and the fields of local structs, into SSA values.

A local is promoted when its address is used for nothing but loads and stores at fixed places that do not
overlap. A check on it keeps it in memory. Phis are made only where a load asks for one.
"""

from __future__ import annotations

from itertools import pairwise

from passes.analysis.cfg import ControlFlow, control_flow
from passes.analysis.graph import reachable
from passes.ir.instructions import Alloca, GetElementPointer, Instruction, Load, Phi, Store
from passes.ir.module import Block, Function, Module
from passes.ir.types import ArrayType, Type
from passes.ir.values import Constant, ConstantInt, Undefined, Value
from passes.transform.blocks import tidy_blocks


class _Slot:
    """One scalar inside a local."""

    def __init__(self, local: Alloca, offset: int, type: Type) -> None:
        self.local = local
        self.offset = offset
        self.type = type
        self.variable = local.variable if type is local.allocated else -1
        self.stores = 0
        self.at_exit: dict[Block, Value] = {}
        self.at_entry: dict[Block, Value] = {}
        self.joins: dict[Block, None] | None = None


def promote(function: Function, module: Module) -> None:
    tidy_blocks(function)
    slots, addresses = _find_slots(function)
    replaced: dict[Value, Value] = {}
    exposed: list[tuple[Instruction, _Slot]] = []
    for access, slot in slots.items():
        if type(access) is Store:
            slot.at_exit[access.block] = access.value
        elif access.block in slot.at_exit:
            replaced[access] = slot.at_exit[access.block]
        else:
            exposed.append((access, slot))
    finder = _ValueFinder(control_flow(function))
    for load, slot in exposed:
        replaced[load] = finder.at_entry(slot, load.block)
    finder.complete_phis()
    for access, slot in slots.items():
        if type(access) is Store:
            _name(access.value, slot, replaced)
    for block in function.blocks:
        block.instructions = [
            each for each in block.instructions if each not in slots and each not in addresses
        ]
    function.substitute(replaced)


def _name(value: Value, slot: _Slot, replaced: dict[Value, Value]) -> None:
    while value in replaced:
        value = replaced[value]
    if value.variable < 0 and not isinstance(value, Constant | Alloca):
        value.variable = slot.variable


def _find_slots(function: Function) -> tuple[dict[Instruction, _Slot], set[Value]]:
    """The promotable loads and stores in order, and the instructions that compute their addresses."""
    places: dict[Value, tuple[Alloca, int]] = {}
    by_local: dict[Alloca, dict[tuple[int, Type], _Slot]] = {}
    slots: dict[Instruction, _Slot] = {}
    others: list[Value] = []
    for each in function.instructions():
        operands = each.operands
        place = places.get(operands[0]) if operands else None
        if type(each) is Alloca and _is_candidate(each, function):
            places[each], by_local[each] = (each, 0), {}
        elif place and type(each) is GetElementPointer and not each.strides:
            places[each] = place[0], place[1] + each.offset
        elif place and (type(each) is Load or type(each) is Store) and not each.volatile:
            own, key = by_local[place[0]], (place[1], each.accessed)
            slot = slots[each] = own.get(key) or own.setdefault(key, _Slot(place[0], *key))
            slot.stores += type(each) is Store
            others += operands[1:]
        else:
            others += operands
    kept = {places[value][0] for value in others if value in places}
    kept.update(local for local, own in by_local.items() if not _are_apart(local, list(own.values())))
    if any(isinstance(value, Function) and value.returns_twice for value in others):
        # After a `longjmp`, a variable holds what was last assigned, along no edge of the graph.
        kept.update(slot.local for slot in slots.values() if slot.stores > 1)
    promoted = {access: slot for access, slot in slots.items() if slot.local not in kept}
    return promoted, {address for address, (local, _) in places.items() if local not in kept}


def _is_candidate(local: Alloca, function: Function) -> bool:
    single = isinstance(local.count, ConstantInt) and local.count.unsigned == 1
    return single and local.block is function.blocks[0] and not isinstance(local.allocated, ArrayType)


def _are_apart(local: Alloca, slots: list[_Slot]) -> bool:
    spans = sorted((slot.offset, slot.offset + slot.type.store_size) for slot in slots)
    edges = [(0, 0), *spans, (local.allocated.size, 0)]
    return all(first[1] <= second[0] for first, second in pairwise(edges))


class _ValueFinder:
    def __init__(self, flow: ControlFlow) -> None:
        self._flow = flow
        self._incomplete: list[tuple[Phi, _Slot]] = []

    def at_entry(self, slot: _Slot, block: Block) -> Value:
        flow = self._flow
        if slot.joins is None:
            first = [join for each in slot.at_exit for join in flow.frontiers[each]]
            slot.joins = reachable(first, flow.frontiers.__getitem__)
        if (
            not slot.joins
            and slot.stores == 1
            and flow.order[0] in slot.at_exit
            and block is not flow.order[0]
        ):
            return slot.at_exit[flow.order[0]]
        passed: list[Block] = []
        while (value := slot.at_entry.get(block)) is None:
            passed.append(block)
            if block in slot.joins:
                value = self._phi(slot, block)
            elif block not in flow.dominator:
                value = Undefined(slot.type)
            else:
                block = flow.dominator[block]
                value = slot.at_exit.get(block)
            if value is not None:
                break
        slot.at_entry.update(dict.fromkeys(passed, value))
        return value

    def _phi(self, slot: _Slot, block: Block) -> Phi:
        phi = Phi(slot.type, [], list(self._flow.predecessors[block]))
        phi.block, phi.name, phi.variable = block, slot.local.name, slot.variable
        phi.location = block.instructions[0].location
        block.instructions.insert(0, phi)
        self._incomplete.append((phi, slot))
        return phi

    def complete_phis(self) -> None:
        for phi, slot in self._incomplete:
            phi.operands = [slot.at_exit.get(source) or self.at_entry(slot, source) for source in phi.sources]
