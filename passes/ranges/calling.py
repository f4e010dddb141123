"""The calls along which values may be followed: those whose arguments become the parameters as they stand."""

from __future__ import annotations

from passes.analysis.effects import returns_by_assembly
from passes.analysis.program import Program, fits
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument


class Calling:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._callers: dict[Function, list[Call] | None] = {}

    def callers(self, function: Function) -> list[Call] | None:
        """All that are in sight. None if one of them does not fit, or has the library call the function back."""
        if function not in self._callers:
            graph = self._program.calls
            calls = [*graph.callers[function], *graph.possible_callers(function)]
            plain = all(fits(call, function) and not self._calls_back(call) for call in calls)
            self._callers[function] = calls if plain else None
        return self._callers[function]

    def callees(self, call: Call) -> list[Function] | None:
        """The definitions of which the call runs one. None if it may run anything else."""
        program = self._program
        if isinstance(call.callee, Function):
            callee = program.body_called_by(call)
            return [callee] if callee else None
        targets = program.oracle.targets(call)
        plain = all(
            each.blocks
            and not (each.replaceable or program.library.for_function(each) or returns_by_assembly(each))
            for each in targets.functions
        )
        return list(targets.functions) if plain and targets.functions and not targets.outside else None

    def is_argc(self, parameter: Argument) -> bool:
        main = parameter.function
        is_entry = main.name == "main" and main.exported and self.callers(main) == []
        is_int = (
            isinstance(parameter.type, IntType)
            and parameter.type.size == self._program.module.layout.int_size
        )
        return is_entry and parameter.index == 0 and is_int

    def _calls_back(self, call: Call) -> bool:
        library = self._program.library
        models = (library.for_function(each, call) for each in self._program.oracle.targets(call).functions)
        return any(model and model.callback for model in models)
