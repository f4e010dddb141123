"""Which fields each function reads and writes, from `field_names` and `writers`.

This goes by the types that the program uses, which C does not enforce. So it guides slicing and `assumed`
verdicts, and never a `safe` one.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from passes.analysis.alias.oracle import Span
from passes.analysis.calls import CallGraph
from passes.analysis.field_names import Field, FieldNames, Owner, set_of
from passes.analysis.flow import Flow
from passes.analysis.graph import components
from passes.analysis.markers import module_value
from passes.analysis.writers import Writers
from passes.ir.instructions import Instruction, Load, Store
from passes.ir.module import Function
from passes.ir.types import StructType
from passes.ir.values import GlobalVariable, Value

__all__ = ["Field", "Fields", "set_of"]

CALLER_LEVELS = 2


class Fields:
    def __init__(self, calls: CallGraph, names: FieldNames, writers: Writers, flow: Flow) -> None:
        self.names = names
        self._calls = calls
        self._all_writers = writers
        self._flow = flow
        self._above: dict[Function, int] = {}
        self._writers: dict[Field, list[Function]] = {}
        self.stored: dict[Function, int] = dict.fromkeys(calls.callees, 0)
        """The fields that each function's own instructions may write, by name or not."""
        self.loaded: dict[Function, int] = dict.fromkeys(calls.callees, 0)
        for field in names:
            own = writers.of(field)
            others = (each for each in (*own.blocks, *own.strangers) if isinstance(each, Instruction))
            self._writers[field] = list(dict.fromkeys(x.block.function for x in (*own.stores, *others)))
            for function in self._writers[field]:
                self.stored[function] |= field.bit
            for access in names.accesses(field):
                if type(access) is not Store:
                    self.loaded[access.block.function] |= field.bit
        self.reads = self._with_callees(self.loaded)
        self.writes = self._with_callees(self.stored)
        """With those of all that it calls."""

    def at(self, pointer: Value) -> Field | None:
        """The field that the pointer names, unless it is exposed. Writes that name none may hit it all the same."""
        return self.names.at(pointer)

    def member(self, struct: StructType, offset: int) -> Field | None:
        """The field there, if the program names it and it is not exposed."""
        return next(
            (each for each in self.names.members(struct) if each.offset == offset and not each.exposed), None
        )

    def stores(self, field: Field) -> list[Store]:
        return self._all_writers.of(field).stores

    def writers(self, field: Field) -> list[Function]:
        """The functions whose own instructions may write it."""
        return self._writers[field]

    def set_beside(self, field: Field) -> list[Field]:
        """The other fields of its struct; for a global, the globals that share a writer with it."""
        if isinstance(field.owner, StructType):
            near = self.names.members(field.owner)
        else:
            found = (each for function in self.writers(field) for each in self._globals_stored[function])
            near = list(dict.fromkeys(found))
        return [each for each in near if each is not field]

    @cached_property
    def _globals_stored(self) -> dict[Function, list[Field]]:
        stored = defaultdict(list)
        for field in self.names:
            for function in self.writers(field) if isinstance(field.owner, GlobalVariable) else ():
                stored[function].append(field)
        return stored

    def only_stores(self, field: Field) -> list[Store] | None:
        """The stores to it, if it is otherwise only cleared, or copied with its struct."""
        known = not field.exposed and self._all_writers.of(field).are_known
        return self.stores(field) if known and not self.initialised(field.owner) else None

    def initialised(self, owner: Owner) -> list[GlobalVariable]:
        return self.names.initialised(owner)

    def written_above(self, function: Function) -> int:
        """The fields that the function, its callers or theirs write, themselves or in what they call directly."""
        if function not in self._above:
            near = {function: None}
            for _ in range(CALLER_LEVELS):
                near |= {call.block.function: None for each in near for call in self._calls.callers[each]}
            self._above[function] = 0
            for each in near:
                for writer in (each, *self._calls.callees[each]):
                    self._above[function] |= self.stored[writer]
        return self._above[function]

    def overwritten_by(self, span: Span) -> int:
        """The fields that the types around the span put in it."""
        return set_of(self._all_writers.pointees.behind(Span(module_value(span.pointer), span.length)))

    def is_loaded(self, field: Field, function: Function) -> bool:
        return any(
            type(each) is Load and each.block.function is function for each in self.names.accesses(field)
        )

    @cached_property
    def written_into(self) -> dict[Function, int]:
        """The roots, as `Flow` numbers them, that a function or what it calls writes without naming a field."""
        own = dict.fromkeys(self._calls.callees, 0)
        for write in self._all_writers.unnamed:
            own[write.instruction.block.function] |= self._flow.roots(write.span.pointer)
        return self._with_callees(own)

    def _with_callees(self, own: dict[Function, int]) -> dict[Function, int]:
        closed: dict[Function, int] = {}
        for component in components(list(own), self._calls.may_run):
            bits = 0
            for function in component:
                bits |= own[function]
                for callee in self._calls.may_run(function):
                    bits |= closed.get(callee, 0)
            closed |= dict.fromkeys(component, bits)
        return closed
