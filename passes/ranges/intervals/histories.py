"""On trust, what a count holds at one moment: what it held before, or what the code that ran since may have stored.

    s->n = 0; parse(s); for (i = 0; i < s->n; i++) ...    // 0, or what `parse` and its callees store in any `n`

`summaries` gives a member one range for the whole run, which any store spoils, even one in an unrelated function.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from passes.analysis.field_names import Field
from passes.analysis.graph import reachable
from passes.analysis.memory.cells import EVERYWHERE, Cell, Contents
from passes.ir.instructions import Call, Instruction, Store
from passes.ir.module import Function
from passes.ir.values import Argument, GlobalVariable, Value
from passes.ranges.intervals.counts import Counts
from passes.ranges.intervals.domain import full
from passes.ranges.intervals.guards import Place, bits_of
from passes.ranges.intervals.solving import Node

if TYPE_CHECKING:
    from passes.ranges.intervals.network import Network

MAX_CALLERS = 20
MAX_POINTERS = 3
"""On the way from a parameter to the count."""


class Histories:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._program = network.program
        self._counts = Counts(network.program)
        self._runners: dict[Function, dict[Function, None]] = {}
        self._run_by: dict[Function, list[Function]] = {}

    def of(self, contents: Contents, function: Function) -> Node | None:
        cell, state = contents.cell, contents.state
        count = self._counts.at(cell.pointer) if cell.exact else None
        if count is None or count.type is not cell.type:
            return None
        if state is None:
            return self._on_entry(cell, function, bits_of(contents))
        if not isinstance(state, Store | Call) or state is cell.place.root or self._is_opaque(state):
            return None
        memory = self._network.body(function).memory

        def sources() -> Iterator[Node]:
            yield from self._written_by(state, count)
            yield self._network.at(memory.read(cell, state), Place(state.block))

        return Node(bits_of(contents), sources)

    def _is_opaque(self, writer: Store | Call) -> bool:
        if isinstance(writer, Store):
            return writer.atomic
        returns_twice = isinstance(writer.callee, Function) and writer.callee.returns_twice
        calls = self._program.calls
        return returns_twice or calls.leaves_sight(writer) or calls.is_assembly(writer)

    def _written_by(self, writer: Store | Call, count: Field) -> Iterator[Node]:
        callees = self._program.calls.run_by(writer) if isinstance(writer, Call) else []
        for each, source in (self._counts.writes(count) or {}).items():
            if each is writer or any(callee in self._running(each.block.function) for callee in callees):
                yield self._network.summaries.node_of(source)

    def _running(self, function: Function) -> dict[Function, None]:
        """The functions during which it may run."""
        if not self._run_by:
            definitions = self._program.module.definitions()
            self._run_by = {each: [] for each in definitions}
            for caller in definitions:
                for callee in self._program.calls.may_run(caller):
                    self._run_by[callee].append(caller)
        if function not in self._runners:
            self._runners[function] = reachable([function], self._run_by.__getitem__)
        return self._runners[function]

    def _on_entry(self, cell: Cell, function: Function, bits: int) -> Node | None:
        calls = self._network.calling.callers(function)
        if not calls or len(calls) > MAX_CALLERS or self._program.oracle.has_unseen_callers(function):
            return None

        def passed(call: Call) -> Node:
            value = self._before(call, cell, MAX_POINTERS)
            return Node.fixed(full(bits)) if value is None else self._network.at(value, Place(call.block))

        return Node(bits, lambda: map(passed, calls))

    def _before(self, call: Call, cell: Cell, pointers: int) -> Value | None:
        """What a cell of the callee holds when the call is made."""
        names, caller, root = self._program.fields.names, call.block.function, cell.place.root
        field = names.named_by(cell.pointer) if cell.exact else None
        # The oracle would take the callee's pointer for one of the same invocation.
        is_recursive = isinstance(cell.pointer, Instruction) and cell.pointer.block.function is caller
        if field is None or is_recursive or cell.place.indices or not pointers:
            return None
        start: Value | None = root if isinstance(root, GlobalVariable) else None
        if isinstance(root, Argument) and root.by_value is None:
            start = call.arguments[root.index]
        elif isinstance(root, Contents) and root.state is None:
            start = self._before(call, root.cell, pointers - 1)
        if start is None:
            return None
        body = self._network.body(caller)
        body.name_cells_of(field)
        memory = body.memory
        place = memory.place(start).moved(cell.place.offset)._replace(window=EVERYWHERE)
        return memory.read(memory.cell(place, cell.type, cell.pointer, True, cell.field), call)
