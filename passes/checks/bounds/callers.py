"""Guesses how much a caller can do for an open check, before anything is copied to find out."""

from __future__ import annotations

from enum import IntEnum

from passes.analysis.addresses import root_of, selected_member
from passes.analysis.allocations import arms_of, returned_values
from passes.analysis.program import Program
from passes.checks.bounds.needs import Inputs, Needs
from passes.checks.bounds.required_size import RequiredSize
from passes.ir.instructions import Alloca, Binary, Call, Cast, GetElementPointer, Load, Phi, Select
from passes.ir.types import ArrayType, IntType
from passes.ir.values import Argument, Constant, GlobalVariable, Value
from passes.limits import MAX_CALLER_LEVELS, MAX_CALLER_VISITS


class Help(IntEnum):
    NONE = 0
    UNLIKELY = 1
    LIKELY = 2
    AT_HAND = 4
    """The call itself names an array or a constant."""
    TOO_SMALL = 16
    """Some allocation that reaches the call seems too small."""
    TOO_SMALL_AT_HAND = 32


class Callers:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._known: dict[Value, bool] = {}

    def help_from(self, call: Call, needs: Needs) -> Help:
        """From this caller, or one further up."""
        if needs.lost_object or not any(
            self._touches(call, each) for each in (needs.size, needs.index, needs.guards)
        ):
            return Help.NONE
        wanted = needs.index if needs.size == Inputs() else needs.size
        if self._program.library.lookup(call):
            return Help.LIKELY
        if needs.required and self._falls_short(call, needs.required):
            passed_on = isinstance(root_of(call.arguments[needs.required.pointer]), Argument | Load)
            return Help.TOO_SMALL if passed_on else Help.TOO_SMALL_AT_HAND
        given = [each for at, each in enumerate(call.arguments) if wanted.parameters >> at & 1]
        if any(map(self._is_at_hand, given)):
            return Help.AT_HAND
        stored = wanted.fields & self._program.fields.stored[call.block.function]
        return Help.LIKELY if stored or any(map(self._is_in_sight, given)) else Help.UNLIKELY

    def _falls_short(self, call: Call, required: RequiredSize) -> bool:
        extent, end = self._program.extent(call.arguments[required.pointer]), required.at(call)
        return extent is not None and end is not None and extent.after < end

    def _touches(self, call: Call, inputs: Inputs) -> bool:
        if inputs.other_memory or inputs.fields & self._program.fields.written_above(call.block.function):
            return True
        return bool(inputs.parameters)

    def _is_at_hand(self, value: Value) -> bool:
        while isinstance(value, GetElementPointer) and not self._is_origin(value):
            value = value.base
        return self._is_origin(value)

    def _is_in_sight(self, value: Value) -> bool:
        """Whether a pointer leads back to an allocation, or an integer to a constant, a loop or a library."""
        if value not in self._known:
            self._known[value] = self._search(value)
        return self._known[value]

    def _search(self, start: Value) -> bool:
        levels = {start: 0}
        queue = [start]
        for value in queue:
            if self._is_origin(value):
                return True
            level = levels[value] + isinstance(value, Argument | Call)
            for source in (
                self._sources(value) if level <= MAX_CALLER_LEVELS and len(queue) < MAX_CALLER_VISITS else ()
            ):
                if source not in levels:
                    levels[source] = level
                    queue.append(source)
        return False

    def _is_origin(self, value: Value) -> bool:
        if isinstance(value, GetElementPointer):
            member = selected_member(value)
            return member is not None and isinstance(member[0].fields[member[1]], ArrayType)
        if isinstance(value, Call):
            return self._program.library.lookup(value) is not None or bool(value.allocation_size)
        return isinstance(value, Alloca | GlobalVariable) or (
            isinstance(value, Constant) and isinstance(value.type, IntType)
        )

    def _sources(self, value: Value) -> list[Value]:
        if isinstance(value, Argument):
            calls = self._program.calls.callers[value.function]
            return [call.arguments[value.index] for call in calls if value.index < len(call.arguments)]
        if isinstance(value, Call):
            callee = self._program.body_called_by(value)
            return list(returned_values(callee)) if callee else []
        if isinstance(value, GetElementPointer | Cast | Binary):
            return value.operands[:1]
        if isinstance(value, Load) and isinstance(value.pointer, Alloca):
            return [value.pointer] if isinstance(value.type, IntType) else []
        return arms_of(value) if isinstance(value, Phi | Select) else []
