"""Ownership summaries: what a function does with the blocks that it is given, and whether it returns a new one.

They stand in for a callee that is too large to follow, and tell which calls can matter to a block. A summary speaks
of the block that a pointer leads into, and not of those that this block points at.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import Flag, auto
from typing import NamedTuple

from passes.analysis.allocations import arms_of, returned_values
from passes.analysis.cfg import control_flow
from passes.analysis.effects import constant_string
from passes.analysis.graph import reachable
from passes.analysis.program import Program, fits
from passes.ir import instructions as ir
from passes.ir.module import Block, Function
from passes.ir.types import PointerType
from passes.ir.values import Argument, Value, Zero
from passes.models.formats import Conversion, ValueKind, parse_print
from passes.models.model import Model


class Fate(Flag):
    """What may become of a block."""

    BORROWED = 0
    KEPT = auto()
    FREED = auto()
    RETURNED = auto()


class Ownership(NamedTuple):
    fates: tuple[Fate, ...]
    """By parameter."""
    destroys: frozenset[int]
    """The parameters that are freed on every path, unless they are null."""
    is_fresh: bool
    """The result is null, or a new block that nothing else points at."""
    passes_on_failure: bool
    """That result is null if the allocation fails."""
    notices_failure: bool
    """It tests that result itself, and so may tell of a failure in some other way."""


_Users = dict[Value, list[ir.Instruction]]


class Summaries:
    def __init__(self, program: Program, callee_of: Callable[[ir.Call], Function | None]) -> None:
        self._program = program
        self._callee_of = callee_of
        self._known: dict[Function, Ownership] = {}
        self._ending: set[Function] = set()

    def add(self, group: list[Function]) -> None:
        """Functions that call each other, after their callees. One that has no summary yet may do anything."""
        ending = {each for each in group if not each.replaceable}
        self._ending |= ending
        while returning := {each for each in ending if self._can_return(each.blocks[:1])}:
            ending -= returning
            self._ending -= returning
        for function in group:
            self._summarise(function)

    def never_returns(self, call: ir.Call) -> bool:
        """Few functions that print a message and exit are declared to."""
        callee = self._callee_of(call)
        return callee is not None and (callee.never_returns or callee in self._ending)

    def _goes_on(self, block: Block) -> bool:
        return not any(type(each) is ir.Call and self.never_returns(each) for each in block.instructions)

    def _can_return(self, starts: list[Block]) -> bool:
        reached = reachable(starts, lambda block: block.terminator.targets if self._goes_on(block) else ())
        return any(type(block.terminator) is ir.Return and self._goes_on(block) for block in reached)

    def _stops_if_null(self, allocation: ir.Call, users: _Users) -> bool:
        """As `xmalloc` does."""
        tests = _tests_of(allocation, users)
        ways = [way for test in tests if (way := _way_if_null(test.block, allocation))]
        return bool(ways) and not self._can_return(ways)

    def _summarise(self, function: Function) -> None:
        users: _Users = {}
        for instruction in function.instructions():
            if not instruction.for_check:
                for operand in instruction.operands:
                    users.setdefault(operand, []).append(instruction)
        fates = tuple(
            self._fate(each, users) if isinstance(each.type, PointerType) else Fate.KEPT
            for each in function.arguments
        )
        freed = (each for each in function.arguments if Fate.FREED in fates[each.index])
        results = list(returned_values(function)) if isinstance(function.return_type, PointerType) else []
        fresh = [
            each
            for each in results
            if type(each) is ir.Call and self._allocates(each) and Fate.KEPT not in self._fate(each, users)
        ]
        is_fresh = len(fresh) == len(results) > 0
        self._known[function] = Ownership(
            fates,
            frozenset(each.index for each in freed if self._is_always_freed(each, users)),
            is_fresh,
            is_fresh and any(self.may_fail(each) and not self._stops_if_null(each, users) for each in fresh),
            any(self.may_notice_failure(each) or _tests_of(each, users) for each in fresh) or not is_fresh,
        )

    def of(self, call: ir.Call) -> Ownership | None:
        callee = self._callee_of(call)
        is_certain = callee and not callee.replaceable and fits(call, callee) and not self.model(call)
        return self._known.get(callee) if callee and is_certain else None

    def model(self, call: ir.Call) -> Model | None:
        callee = self._callee_of(call)
        return self._program.library.for_function(callee, call) if callee else None

    def fate(self, call: ir.Call, position: int) -> Fate:
        if model := self.model(call):
            return _fate_by_model(model, position)
        summary = self.of(call)
        if summary is None:
            return Fate.KEPT
        named = len(summary.fates)
        if position < named:
            return summary.fates[position]
        return Fate.BORROWED if self._is_printed(call, named, position) else Fate.KEPT

    def may_fail(self, allocation: ir.Call) -> bool:
        summary = self.of(allocation)
        return summary is None or not summary.is_fresh or summary.passes_on_failure

    def may_notice_failure(self, allocation: ir.Call) -> bool:
        summary = self.of(allocation)
        return summary.notices_failure if summary else not self.model(allocation)

    def _is_printed(self, call: ir.Call, named: int, position: int) -> bool:
        """By a `%s` in the last named argument."""
        text = constant_string(call.arguments[named - 1], False, self._program.module) if named else None
        return any(
            isinstance(each, Conversion)
            and each.kind is ValueKind.STRING
            and each.argument == position - named
            for each in parse_print(text or "") or ()
        )

    def _allocates(self, call: ir.Call) -> bool:
        if model := self.model(call):
            return model.allocates is not None and (
                model.frees is None or _is_made_here(call.arguments[model.frees])
            )
        summary = self.of(call)
        return summary is not None and summary.is_fresh

    def _fate(self, pointer: Value, users: _Users) -> Fate:
        fate = Fate.BORROWED

        def copies(value: Value) -> Iterator[Value]:
            nonlocal fate
            for user in users.get(value, ()):
                own = self._fate_at(user, value, users)
                if Fate.RETURNED in own and type(user) is not ir.Return:
                    own &= ~Fate.RETURNED
                    yield user
                fate |= own

        reachable([pointer], copies)
        return fate

    def _fate_at(self, user: ir.Instruction, value: Value, users: _Users) -> Fate:
        """`RETURNED` if the instruction's own result may point into the block."""
        match user:
            case ir.Load() | ir.Compare():
                return Fate.BORROWED
            case ir.Store() | ir.AtomicUpdate():
                return Fate.KEPT if value in user.operands[1:] else Fate.BORROWED
            case ir.GetElementPointer() | ir.Phi() | ir.Select() | ir.Return() | ir.Cast(op=ir.CastOp.COPY):
                return Fate.RETURNED
            case ir.Cast() if all(_is_distance(each) for each in users.get(user, ())):
                return Fate.BORROWED
            case ir.Call():
                fate = Fate.BORROWED
                for position, argument in enumerate(user.arguments):
                    if argument is value:
                        fate |= self.fate(user, position)
                return fate
        return Fate.KEPT

    def _is_always_freed(self, parameter: Argument, users: _Users) -> bool:
        freeing = {
            each.block
            for each in users[parameter]
            if type(each) is ir.Call and self._destroys(each, parameter)
        }
        flow = control_flow(parameter.function)

        def onward(block: Block) -> list[Block]:
            if block in freeing:
                return []
            return [each for each in flow.successors[block] if each is not _way_if_null(block, parameter)]

        unfreed = reachable(flow.order[:1], onward).keys() - freeing
        return not any(type(block.terminator) is ir.Return for block in unfreed)

    def _destroys(self, call: ir.Call, value: Value) -> bool:
        if model := self.model(call):
            return (
                model.frees is not None and model.allocates is None and call.arguments[model.frees] is value
            )
        summary = self.of(call)
        return summary is not None and any(call.arguments[each] is value for each in summary.destroys)


def _fate_by_model(model: Model, position: int) -> Fate:
    kept = [*model.keeps, *(each.into for each in model.stores), *(each.position for each in model.buffers)]
    if position in kept or (model.callback and position in model.callback.arguments):
        return Fate.KEPT
    if position == model.frees:
        return Fate.FREED
    return Fate.RETURNED if position in (model.returns_argument, model.returns_into) else Fate.BORROWED


def _is_made_here(pointer: Value) -> bool:
    """Of what `realloc` is given. A caller's block stays the caller's if the call fails."""
    return all(
        isinstance(each, ir.Call | ir.Phi | ir.Select | Zero) for each in reachable([pointer], arms_of)
    )


def _is_distance(user: ir.Instruction) -> bool:
    """`end - start`, or a comparison."""
    if type(user) is ir.Binary and user.op is ir.BinaryOp.SUB:
        return all(type(each) is ir.Cast and each.op is ir.CastOp.PTR_TO_INT for each in user.operands)
    return type(user) is ir.Compare


def _way_if_null(block: Block, pointer: Value) -> Block | None:
    end = block.terminator
    test = end.operands[0] if type(end) is ir.Branch else None
    if type(test) is not ir.Compare or test.operands[0] is not pointer or type(test.operands[1]) is not Zero:
        return None
    return end.targets[test.predicate is not ir.Predicate.EQ]


def _tests_of(pointer: Value, users: _Users) -> list[ir.Compare]:
    return [each for each in users.get(pointer, ()) if type(each) is ir.Compare]
