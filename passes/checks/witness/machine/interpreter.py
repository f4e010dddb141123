"""Runs functions. Each block is turned into closures when a run first gets there, and later runs share them."""

from __future__ import annotations

from collections.abc import Callable, Container

from passes.analysis.program import Program, fits
from passes.checks.witness.machine.actions import action_for
from passes.checks.witness.machine.data import (
    NOTHING,
    Datum,
    Ending,
    Owner,
    Stop,
    Tank,
)
from passes.checks.witness.machine.frame import Action, Frame
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.machine.memory import Memory
from passes.ir import instructions as ir
from passes.ir.module import Block, Function
from passes.ir.types import PointerType
from passes.ir.values import Value
from passes.limits import MAX_CALL_DEPTH
from passes.models.model import Model

CALL_EFFORT = 5
TRANSLATION_EFFORT = 7


Code = dict[Block, tuple[list[ir.Phi], list[tuple[ir.Instruction, Action]]]]
LibraryCall = Callable[[ir.Call, Function, Model | None, list[Datum]], Datum]


class Machine:
    library_call: LibraryCall

    def __init__(
        self,
        program: Program,
        code: Code,
        memory: Memory,
        tank: Tank,
        ledger: Ledger | None,
        watched: Container[ir.Instruction],
    ) -> None:
        self.program = program
        self.memory = memory
        self.ledger = ledger
        self.visits: dict[Block, int] = {}
        self.passed: dict[ir.Instruction, Datum] = {}
        """The last pointer with which each watched access went well."""
        self.stack: list[ir.Call] = []
        self.stopped_at: tuple[ir.Instruction, Frame] | None = None
        self._code = code
        self._tank = tank
        self._watched = watched

    def run(self, function: Function, arguments: list[Datum]) -> Datum:
        if len(self.stack) > MAX_CALL_DEPTH:
            raise Stop(Ending.SPENT)
        frame, tank, visits = Frame(self), self._tank, self.visits
        tank.burn(CALL_EFFORT)
        for parameter, argument in zip(function.arguments, arguments, strict=False):
            frame[parameter] = argument
            if parameter.by_value and argument.region and argument.region.owner is not Owner.CALLER:
                size = Datum(parameter.by_value.size)
                frame[parameter] = self.memory.allocate(Owner.STACK, parameter, size)[0]
                self.memory.copy(frame[parameter], argument, size)
            elif parameter.by_value and self.stack:
                raise Stop(Ending.LOST)
        block = previous = function.blocks[0]
        while True:
            phis, actions = self._code.get(block) or self._translate(block)
            tank.burn(len(actions) + 2)
            visits[block] = visits.get(block, 0) + 1
            if phis:
                frame.update([(phi, frame[phi.operands[phi.sources.index(previous)]]) for phi in phis])
            try:
                for instruction, action in actions:
                    frame[instruction] = action(frame)
            except Exception:
                self.stopped_at = self.stopped_at or (instruction, frame)
                raise
            exit = block.instructions[-1]
            if type(exit) is ir.Return:
                for region in frame.locals:
                    region.live = False
                return frame[exit.operands[0]] if exit.operands else NOTHING
            previous, block = block, exit.targets[0] if type(exit) is ir.Jump else self._target(exit, frame)

    def _target(self, exit: ir.Instruction, frame: Frame) -> Block:
        if not isinstance(exit, (ir.Branch, ir.Switch)):
            raise Stop(Ending.EXITED if type(exit) is ir.Unreachable else Ending.LOST)
        value = frame[exit.operands[0]]
        number = value.exact()
        if self.ledger:
            self.ledger.branched(exit, value.taint)
        if isinstance(exit, ir.Branch):
            return exit.targets[not number]
        if number not in exit.cases:
            return exit.targets[0]
        if self.ledger:
            self.ledger.calls[-1].named |= value.taint
        return exit.targets[exit.cases.index(number) + 1]

    def _translate(self, block: Block) -> tuple[list[ir.Phi], list[tuple[ir.Instruction, Action]]]:
        self._tank.burn(TRANSLATION_EFFORT * len(block.instructions))
        body = [each for each in block.instructions[:-1] if type(each) is not ir.Phi and not each.for_check]
        actions = [(each, action_for(each)) for each in body]
        self._code[block] = (
            list(block.phis()),
            [
                (each, _watching(each, action) if each in self._watched else action)
                for each, action in actions
            ],
        )
        return self._code[block]

    def call(self, call: ir.Call, callee: Value | None, arguments: list[Datum]) -> Datum:
        if not isinstance(callee, Function):
            raise Stop(Ending.LOST)
        if model := self.program.library.for_function(callee, call):
            return self.library_call(call, callee, model, arguments)
        if callee.never_returns:
            raise Stop(Ending.EXITED)
        if not callee.blocks:
            return self.library_call(call, callee, None, arguments)
        if callee.replaceable or not fits(call, callee) or call.type is not callee.return_type:
            raise Stop(Ending.LOST)
        self.stack.append(call)
        result = self.run(callee, arguments)
        self.stack.pop()
        return result


def _watching(access: ir.Instruction, action: Action) -> Action:
    pointers = [
        each for each in access.operands[isinstance(access, ir.Call) :] if isinstance(each.type, PointerType)
    ]

    def watching(frame: Frame) -> Datum:
        result = action(frame)
        frame.machine.passed[access] = frame[pointers[0]]
        return result

    return watching if pointers else action
