"""Sums up what each stretch of a function tests and writes, for `execution/bypass.py`."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from functools import cache

from passes.analysis.cfg import control_flow
from passes.analysis.contracts.spans import holder_at
from passes.analysis.graph import reachable
from passes.analysis.program import Program
from passes.checks.paths.domain.stretch import Stretch, Touched
from passes.checks.paths.execution.unfollowed import Unfollowed
from passes.checks.paths.plan import Plan, parts
from passes.ir.instructions import (
    AtomicUpdate,
    Call,
    GetElementPointer,
    Instruction,
    Load,
    MemoryAccess,
    Select,
    Store,
)
from passes.ir.module import Block, Function
from passes.ir.types import PointerType
from passes.ir.values import Constant, Global, GlobalOffset, Undefined, Value
from passes.models.model import FormatStyle


class Stretches:
    def __init__(self, program: Program, plan: Plan, unfollowed: Unfollowed) -> None:
        self._program = program
        self._plan = plan
        self._unfollowed = unfollowed
        self._effects = unfollowed.effects
        self.before = cache(self._before)
        self.joins = cache(_joins)

    def _before(self, join: Block) -> Stretch:
        flow = control_flow(join.function)
        start, blocks = flow.dominator[join], dict.fromkeys(flow.between(join))
        inside = {each: None for block in blocks for each in block.instructions} | dict.fromkeys(join.phis())
        tested, written = Touched(), Touched()
        seeds = [operand for block in (start, *blocks) for operand in block.terminator.operands]
        for each in inside:
            if isinstance(each, Store | AtomicUpdate):
                self._note_access(written, each, inside)
            elif type(each) is Select:
                seeds.append(each.operands[0])
            elif type(each) is Call:
                self._note_writes(written, each, inside)
                if self._plan.followed(each) or self._unfollowed.validates(each):
                    seeds.append(each)
        for seen in reachable(seeds, lambda value: _inputs(value) if value in inside else ()):
            self._note_tested(tested, seen, inside)
        exits = (each for block in (start, *blocks) for each in flow.successors[block])
        leaves = join not in flow.loops and any(each is not join and each not in blocks for each in exits)
        return Stretch(
            start,
            join,
            tested,
            written,
            leaves or any(map(self._may_not_return, inside)),
            {phi: _inflow(phi, inside) for phi in join.phis()},
        )

    def _may_not_return(self, call: Instruction) -> bool:
        return type(call) is Call and self._unfollowed.gives_up(call)

    def _note_tested(self, tested: Touched, value: Value, inside: Container[Value]) -> None:
        if value not in inside:
            if not isinstance(value, Constant):
                tested.values[value] = None
        elif isinstance(value, Load):
            self._note_access(tested, value, inside)
        elif type(value) is Call:
            tested.holders |= self._effects.of(value).reads if self._plan.callee(value) else 0
            for argument in _pointers(value.arguments):
                self._note_place(tested, argument, None, inside)

    def _note_access(self, touched: Touched, access: MemoryAccess, inside: Container[Value]) -> None:
        if bit := self._effects.bit(holder_at(access.pointer, access.accessed)):
            touched.holders |= bit
        else:
            self._note_place(touched, access.pointer, access.accessed.store_size, inside)

    def _note_writes(self, written: Touched, call: Call, inside: Container[Value]) -> None:
        positions: Iterable[int]
        if model := self._program.library.lookup(call):
            scans = model.format and model.format.style is FormatStyle.SCAN
            further = range(len(model.parameters), len(call.arguments)) if scans else ()
            positions = [*(each.position for each in model.writes), *further]
        else:
            written.holders |= self._effects.of(call).writes
            positions = (at for at in range(len(call.arguments)) if self._unfollowed.may_fill(call, at))
        for argument in _pointers(call.arguments[at] for at in positions):
            self._note_place(written, argument, None, inside)

    def _note_place(
        self, touched: Touched, pointer: Value, size: int | None, inside: Container[Value]
    ) -> None:
        steps: list[GetElementPointer] = []
        while isinstance(pointer, GetElementPointer) and pointer in inside:
            steps.insert(0, pointer)
            pointer = pointer.base
        for root in reachable([pointer], lambda each: _pointers(parts(each)) if each in inside else ()):
            if root not in inside:
                if isinstance(root, Global | GlobalOffset) or not isinstance(root, Constant):
                    is_exact = root is pointer and not any(each.strides for each in steps)
                    key = root, tuple(steps) if root is pointer else ()
                    touched.places[key] = size if is_exact and touched.places.get(key, size) == size else None
            elif isinstance(root, Load):
                touched.pointees |= self._effects.bit(holder_at(root.pointer, root.type))


def _joins(function: Function) -> dict[Block, list[Block]]:
    """By their dominators."""
    flow = control_flow(function)
    found: dict[Block, list[Block]] = {}
    for block in flow.order[1:]:
        if len(flow.predecessors[block]) > 1:
            found.setdefault(flow.dominator[block], []).append(block)
    return found


def _pointers(values: Iterable[Value]) -> Iterator[Value]:
    return (each for each in values if isinstance(each.type, PointerType))


def _inputs(value: Value) -> list[Value]:
    """A test of what is loaded says something about an index into a table, and nothing about a pointer."""
    if isinstance(value, Load):
        return value.pointer.operands[1:] if isinstance(value.pointer, GetElementPointer) else []
    return value.operands if isinstance(value, Instruction) else []


def _inflow(phi: Value, inside: Container[Value]) -> tuple[list[Value], bool]:
    def arms(value: Value) -> Iterable[Value]:
        own = parts(value) if value in inside else ()
        return _pointers(own) if isinstance(phi.type, PointerType) else own

    ends = [each for each in reachable([phi], arms) if not (each in inside and any(arms(each)))]
    earlier = [each for each in ends if each not in inside and not isinstance(each, Undefined)]
    return earlier, any(each in inside for each in ends)
