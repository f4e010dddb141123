"""Builds the working copy of a function: sliced for some checks, with the callees that hold or supply them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from boundscheck.driver.options import Options
from boundscheck.driver.running import Runner
from passes.analysis.markers import Check, Site
from passes.analysis.program import Program
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function
from passes.ir.values import Value
from passes.limits import (
    MAX_FORWARDER,
    MAX_INLINE_DEPTH,
    MAX_INLINED_BLOCKS,
    MAX_SUPPLIER_BLOCKS,
    MAX_SUPPLIER_SOURCE,
    MAX_SUPPLIERS_PER_ROUND,
)
from passes.transform.blocks import tidy_blocks
from passes.transform.clone import clone
from passes.transform.inline import inline_checks, inline_supplier
from passes.transform.mark import Demand, mark
from passes.transform.simplify import simplify
from passes.transform.slice import cut_after_checks, slice_function
from passes.transform.stub import stub


class Context(NamedTuple):
    """An access, reached through these calls of the module, outermost first."""

    site: Site
    calls: tuple[Call, ...] = ()

    @property
    def function(self) -> Function:
        return (self.calls[0] if self.calls else self.site.instruction).block.function


def context_of(check: Check) -> Context:
    return Context(check.site, check.frames)


class Slices:
    def __init__(self, program: Program, options: Options, runner: Runner) -> None:
        self._program = program
        self._options = options
        self._runner = runner
        self._holding: dict[tuple[Context, ...], Function] = {}
        self._supplying: dict[tuple[Function, Demand], Function] = {}
        self._flattening: list[Function] = []
        self._demands: dict[Function, Demand] = {}

    def holding(self, contexts: Iterable[Context]) -> Function:
        """A fresh slice of the contexts' common function, with a check for each that can be reached."""
        contexts = list(contexts)
        own = {context.site for context in contexts if not context.calls}
        body = clone(contexts[0].function, lambda check: check.site in own)
        by_call: dict[tuple[Call, Function], list[Context]] = {}
        for site, calls in contexts:
            if calls:
                rest = Context(site, calls[1:])
                by_call.setdefault((calls[0], rest.function), []).append(rest)
        copies = {each.original: each for each in body.instructions() if isinstance(each, Call)}
        inner = {key: self._shared(tuple(rests)) for key, rests in by_call.items()}
        if inner:
            with self._runner.running("inline", [body]):
                for (call, callee), callee_slice in inner.items():
                    inline_checks(copies[call], callee, callee_slice, self._program)
                tidy_blocks(body)
        self.reduce(body, simplifying=bool(inner))
        return body

    def _shared(self, contexts: tuple[Context, ...]) -> Function:
        if contexts not in self._holding:
            self._holding[contexts] = self.holding(contexts)
        return self._holding[contexts]

    def reduce(self, body: Function, simplifying: bool, demand: Demand | None = None) -> None:
        """Without a demand this is the aggressive slice, which keeps only what open checks need."""
        runner, program = self._runner, self._program
        if demand is None and runner.has("slice"):
            with runner.running("slice"):
                cut_after_checks(body)
        if simplifying and runner.has("simplify"):
            with runner.running("simplify", [body]):
                simplify(body, program.module)
        if not runner.has("mark"):
            return
        marked: set[Instruction] = set()
        with runner.running("mark", [body], marked):
            marks = mark(body, program, demand)
            marked |= marks.instructions
            self._demands[body] = marks.demand
        if runner.has("stub"):
            with runner.running("stub", [body]):
                stub(body, marks, program)
            if runner.has("slice"):
                with runner.running("slice", [body]):
                    slice_function(body, marks)

    def can_supply(self, call: Call, body: Function) -> bool:
        callee = self._program.body_called_by(call)
        if callee is None or callee.variadic or self._program.size_of(callee) > MAX_SUPPLIER_SOURCE:
            return False
        if any(frame.callee is callee for frame in call.frames[-1:]) or callee is _home(call):
            return False
        return (
            len(call.frames) < MAX_INLINE_DEPTH
            if self._options.inline_policy == "depth"
            else len(body.blocks) < MAX_INLINED_BLOCKS
        )

    def supplied(self, body: Function, contexts: list[Context], calls: list[Call]) -> Function | None:
        """A slice of the body for these checks, with those of the calls inlined whose own slices are small."""
        wanted, copies = set(contexts), dict[Value, Value]()
        twin = clone(body, lambda check: context_of(check) in wanted, copies)
        self.reduce(twin, simplifying=False)
        kept = set(twin.instructions())
        calls = [copy for call in calls if isinstance(copy := copies[call], Call) and copy in kept]
        demand = self._demands.get(twin, Demand(-1, True))
        chosen = [(call, self._supplier(call, demand)) for call in calls[:MAX_SUPPLIERS_PER_ROUND]]
        chosen = [
            (call, supplier) for call, supplier in chosen if len(supplier.blocks) <= MAX_SUPPLIER_BLOCKS
        ]
        if not chosen:
            return None
        with self._runner.running("inline", [twin]):
            for call, supplier in chosen:
                inline_supplier(call, supplier, self._program)
            tidy_blocks(twin)
        self.reduce(twin, simplifying=True)
        return twin

    def _supplier(self, call: Call, demand: Demand) -> Function:
        callee = call.callee
        assert isinstance(callee, Function)
        key = callee, demand._replace(fields=demand.fields & self._program.fields.writes[callee])
        if key not in self._supplying:
            body = self._supplying[key] = clone(callee, lambda _: False)
            self.reduce(body, simplifying=False, demand=key[1])
            self._flatten(body, key[1])
        return self._supplying[key]

    def _flatten(self, body: Function, demand: Demand) -> None:
        """Wrappers come in stacks, and a round for each would ask every check again."""
        calls = [each for each in body.instructions() if isinstance(each, Call) and self._is_wrapper(each)]
        self._flattening.append(body)
        inner = [
            (call, self._supplier(call, demand)) for call in calls if len(self._flattening) < MAX_INLINE_DEPTH
        ]
        inner = [(call, supplier) for call, supplier in inner if supplier not in self._flattening]
        self._flattening.pop()
        if inner and len(body.blocks) + sum(len(each.blocks) for _, each in inner) <= MAX_SUPPLIER_BLOCKS:
            for call, supplier in inner:
                inline_supplier(call, supplier, self._program)
            tidy_blocks(body)

    def _is_wrapper(self, call: Call) -> bool:
        callee = self._program.body_called_by(call)
        by_blocks = self._options.inline_policy == "blocks"
        return (
            by_blocks
            and callee is not None
            and not callee.variadic
            and self._program.size_of(callee) <= MAX_FORWARDER
        )


def _home(instruction: Instruction) -> Function:
    return (instruction.original or instruction).block.function
