"""What a function does in brief, and which calls are worth unrolling.

A call that orders threads is always followed. Any other is followed if it is cheap; a costly one is replaced
by its summary: the memory that it writes through its parameters and globals.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from passes.analysis.cfg import control_flow
from passes.analysis.effects import model_spans
from passes.analysis.graph import components, reachable
from passes.analysis.program import Program
from passes.ir.instructions import AtomicUpdate, Call, GetElementPointer, Instruction, Load, Store
from passes.ir.module import Function
from passes.ir.values import Argument, GlobalVariable, Value
from passes.models.model import Action, Model

MAX_PATH_LOADS = 2
MAX_PATHS = 48
CALL_COST = 8
"""What a summarised call is taken to cost."""


class Path(NamedTuple):
    """An address: the root plus the first offset, then for each further offset a load, plus that offset."""

    root: Value
    offsets: tuple[int, ...]
    size: int


class Summaries:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._order = components(program.module.definitions(), program.calls.callees.__getitem__)
        self._writes: dict[Function, list[Path]] = {}
        self._followed: dict[Function, bool] = {}

    def limit(self, max_cost: int) -> None:
        """Decide what to follow, callees first."""
        costs: dict[Function, int] = {}
        for component in self._order:
            for function in component:
                cost = self._cost(function, costs) * len(component) ** 2
                limit = max_cost * (4 if function in self._freeing else 1)
                self._followed[function] = function in self.synchronizing or cost <= limit
                costs[function] = cost if self._followed[function] else CALL_COST

    def follows(self, function: Function) -> bool:
        return self._followed[function]

    def _cost(self, function: Function, costs: dict[Function, int]) -> int:
        flow, total = control_flow(function), 0
        for block in flow.order:
            callees = [each.callee for each in block.instructions if type(each) is Call]
            cost = len(block.instructions) + sum(costs.get(f, 0) for f in callees if isinstance(f, Function))
            loop = flow.innermost_loop.get(block)
            while loop:
                cost, loop = 2 * cost, loop.parent
            total += cost
        return total

    @cached_property
    def _models(self) -> list[tuple[Function, Model]]:
        """Each library call, and the function that makes it."""
        lookup = self._program.library.lookup
        return [
            (function, model)
            for function in self._program.module.definitions()
            for call in function.instructions()
            if type(call) is Call and (model := lookup(call))
        ]

    def _with_callers(self, functions: list[Function]) -> dict[Function, None]:
        callers = self._program.calls.callers
        return reachable(functions, lambda function: [call.block.function for call in callers[function]])

    @cached_property
    def starting(self) -> dict[Function, None]:
        """The functions that may start a thread."""
        return self._with_callers([f for f, m in self._models if m.sync and m.sync.action is Action.START])

    @cached_property
    def synchronizing(self) -> dict[Function, None]:
        definitions = self._program.module.definitions()
        atomic = [f for f in definitions if any(getattr(each, "atomic", False) for each in f.instructions())]
        return self._with_callers([function for function, model in self._models if model.sync] + atomic)

    @cached_property
    def _freeing(self) -> dict[Function, None]:
        return self._with_callers([function for function, model in self._models if model.frees is not None])

    def writes(self, function: Function) -> list[Path]:
        if function not in self._writes:
            self._writes[function] = []  # What a recursive call sees.
            paths = (path for each in function.instructions() for path in self._written_by(each))
            self._writes[function] = sorted(dict.fromkeys(paths), key=lambda p: len(p.offsets))[:MAX_PATHS]
        return self._writes[function]

    def _written_by(self, instruction: Instruction) -> Iterator[Path]:
        if isinstance(instruction, Store | AtomicUpdate):
            yield from _path(instruction.pointer, (0,), instruction.accessed.store_size)
        if not isinstance(instruction, Call):
            return
        if model := self._program.library.lookup(instruction):
            for pointer, length in model_spans(model, instruction.arguments, self._program.module):
                yield from _path(pointer, (0,), length) if length else ()
        elif callee := self._program.body_called_by(instruction):
            for root, offsets, size in self.writes(callee):
                given = instruction.arguments[root.index] if isinstance(root, Argument) else root
                yield from _path(given, offsets, size)


def _path(pointer: Value, offsets: tuple[int, ...], size: int) -> Iterator[Path]:
    """The path to `pointer`, continued by `offsets`, if it has one. Elements of arrays have none."""
    while len(offsets) <= MAX_PATH_LOADS + 1:
        if isinstance(pointer, GetElementPointer) and not pointer.strides:
            offsets, pointer = (offsets[0] + pointer.offset, *offsets[1:]), pointer.base
        elif isinstance(pointer, Load):
            pointer, offsets = pointer.pointer, (0, *offsets)
        else:
            if isinstance(pointer, GlobalVariable) or (
                isinstance(pointer, Argument) and not pointer.by_value
            ):
                yield Path(pointer, offsets, size)
            return
