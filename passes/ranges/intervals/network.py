"""The equation of each integer in the program, made when something first depends on it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property, partial
from itertools import chain

from passes.analysis.field_names import Field
from passes.analysis.known_ranges import Subject
from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.memory.ssa import Memory
from passes.analysis.program import Program, fits
from passes.ir.instructions import Binary, Call, Cast, CastOp, Load, Phi, Return, Select
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, Value
from passes.ranges.branches import Branches, Test
from passes.ranges.calling import Calling
from passes.ranges.intervals import domain
from passes.ranges.intervals.domain import Range, full
from passes.ranges.intervals.guards import MAX_STEPS, Place, Versions, after_step, as_step, bits_of, drift_of
from passes.ranges.intervals.histories import Histories
from passes.ranges.intervals.results import ensured
from passes.ranges.intervals.solving import Node
from passes.ranges.intervals.summaries import Summaries
from passes.ranges.intervals.writes import WriteIndex

MAX_SPECIALISED = 150
_RESIZING = (CastOp.SEXT, CastOp.ZEXT, CastOp.TRUNC)


class Network:
    def __init__(self, program: Program, writes: WriteIndex, trusting: bool) -> None:
        self.program = program
        self.trusting = trusting
        self.calling = Calling(program)
        self.summaries = Summaries(program, writes, trusting, self.at)
        self.histories = Histories(self)
        self._bodies: dict[Function, Body] = {}
        self._results: dict[Function, Node] = {}
        self._specialised: dict[Hashable, Node] = {}

    def body(self, function: Function) -> Body:
        if function not in self._bodies:
            memory = Memory(function, self.program, self.trusting)
            self._bodies[function] = Body(
                function, self, memory, Branches(memory, self.program.module.layout)
            )
        return self._bodies[function]

    def at(self, value: Value, place: Place) -> Node:
        if type(value) is ConstantInt:
            return _constant(value)
        return self.body(place.block.function).at(value, place)

    def result(self, function: Function) -> Node:
        if function not in self._results:
            self._results[function] = self.body(function).result()
        return self._results[function]

    def result_of(self, call: Call, function: Function) -> Node:
        """A small function is evaluated anew for the constants that it is given, as `bits(stream, 4)` needs."""
        pairs = zip(function.arguments, call.arguments, strict=False)
        given = tuple((each, value) for each, value in pairs if type(value) is ConstantInt)
        if not given or self.program.size_of(function) > MAX_SPECIALISED:
            return self.result(function)
        if (function, given) not in self._specialised:
            self._specialised[function, given] = self.body(function).given(dict(given)).result()
        return self._specialised[function, given]

    def solved(self) -> Iterator[tuple[Subject, Range]]:
        """The ranges that have been worked out, and say more than the type does."""
        values = (each for body in self._bodies.values() for each in body.nodes())
        nodes: Iterator[tuple[Subject, Node]] = chain(
            values, self._results.items(), self.summaries.by_name.items()
        )
        return ((key, x.value) for key, x in nodes if x.solved and x.value and x.value != full(x.bits))


class Body:
    """The equations of one function."""

    def __init__(self, function: Function, network: Network, memory: Memory, branches: Branches) -> None:
        self._function = function
        self._network = network
        self._program = network.program
        self.memory = memory
        self.branches = branches
        self._given: Mapping[Argument, ConstantInt] = {}
        self._defined: dict[Value, Node] = {}
        self._placed: dict[tuple[Value, Place], Node] = {}

    def given(self, constants: Mapping[Argument, ConstantInt]) -> Body:
        twin = Body(self._function, self._network, self.memory, self.branches)
        twin._given = constants
        return twin

    def result(self) -> Node:
        exits = [each for each in self.memory.flow.order if type(each.terminator) is Return]
        assert isinstance(self._function.return_type, IntType)
        return Node(
            self._function.return_type.bits,
            lambda: (self._if_reached(each.terminator.operands[0], Place(each)) for each in exits),
        )

    def _if_reached(self, value: Value, place: Place) -> Node:
        """Nothing comes from a place that the given constants rule out."""
        node, tested = self.at(value, place), [self.at(each, place) for each in self._given]
        return Node(node.bits, lambda: [*tested, node], lambda *ranges: ranges[-1]) if tested else node

    @cached_property
    def _versions(self) -> Versions:
        return Versions(self.memory, self.branches, self.at)

    def at(self, value: Value, place: Place, steps: int = 0) -> Node:
        value = self.memory.resolve(value)
        if type(value) is ConstantInt:
            return _constant(value)
        if (node := self._placed.get((value, place))) is None:
            node = self._placed[value, place] = self._guarded(value, place, steps)
        return node

    def _guarded(self, value: Value, place: Place, steps: int) -> Node:
        version = self._versions.at(value, place, self.defined(value))
        step = as_step(value) if steps < MAX_STEPS else None
        if step is None:
            return version
        # `simplify` may have put an earlier twin in the place of a cast that stood behind a guard.
        operand = self.at(step.operands[0], place, steps + 1)
        if operand is self.at(step.operands[0], Place(step.block), steps + 1):
            return version
        return Node(
            version.bits,
            lambda: [version, operand],
            lambda known, before: domain.meet(known, after_step(step, before)),
            computes=isinstance(step, Binary),
            drift=drift_of(step),
        )

    def nodes(self) -> Iterator[tuple[Value, Node]]:
        """Of the function's own values."""
        for value in (*self._function.arguments, *self._function.instructions()):
            if node := self._defined.get(self.memory.resolved.get(value, value)):
                yield value, node

    def defined(self, value: Value) -> Node:
        """Of a value that `memory` has resolved."""
        if value not in self._defined:
            self._defined[value] = self._equation(value, bits_of(value))
        return self._defined[value]

    def _equation(self, value: Value, bits: int) -> Node:
        match value:
            case Binary():
                compute = partial(domain.binary, value.op, no_signed_wrap=value.no_signed_wrap)
                return Node(
                    bits, partial(self._operands, value), compute, computes=True, drift=drift_of(value)
                )
            case Cast(op=op) if op in _RESIZING and isinstance(value.operands[0].type, IntType):
                return Node(bits, partial(self._operands, value), lambda x: domain.cast(op, x, bits))
            case Select():
                return Node(bits, lambda: (self._selected(value, holds) for holds in (True, False)))
            case Phi() | MemoryPhi():
                return Node(bits, partial(self._incoming, value))
            case Argument():
                return self._parameter(value, bits)
            case Call():
                return self._call(value, bits)
            case Contents():
                return self._held(value, bits)
            case Load():
                return self._network.summaries.of_volatile(self.memory.cell_at(value.pointer, value.type))
        return Node.fixed(full(bits))

    def _held(self, contents: Contents, bits: int) -> Node:
        network = self._network
        ever = network.summaries.of(contents.cell)
        now = network.histories.of(contents, self._function) if network.trusting else None
        return ever if now is None else Node(bits, lambda: [ever, now], domain.meet)

    def name_cells_of(self, field: Field) -> None:
        """The first to name a cell says what is known of it, so the function's own accesses must come first."""
        for access in self._program.fields.names.accesses(field):
            if access.block.function is self._function:
                self.memory.cell_at(access.pointer, field.type)

    def _operands(self, instruction: Binary | Cast) -> Iterator[Node]:
        return (self.at(each, Place(instruction.block)) for each in instruction.operands)

    def _incoming(self, phi: Phi | MemoryPhi) -> Iterator[Node]:
        for source in self.memory.flow.predecessors[phi.block]:
            yield self._if_reached(self.memory.incoming(phi, source), Place(source, phi.block))

    def _selected(self, select: Select, holds: bool) -> Node:
        arm, place = self.memory.resolve(select.operands[1 if holds else 2]), Place(select.block)
        node = self.at(arm, place)
        for test in self.branches.given(select.operands[0], holds):
            for side in (test, test.mirrored()):
                if self.memory.resolve(side.left) is arm:
                    node = _tested(node, side, self.at(side.right, place))
        return node

    def _parameter(self, parameter: Argument, bits: int) -> Node:
        if parameter in self._given:
            return _constant(self._given[parameter])
        function, network = parameter.function, self._network
        calls = network.calling.callers(function)
        if calls is None or self._program.oracle.has_unseen_callers(function):
            if not network.calling.is_argc(parameter):
                return Node.fixed(full(bits))
            return Node.fixed(domain.wrapped(int(network.trusting), full(bits).signed[1], bits))
        return Node(bits, lambda: (network.at(x.arguments[parameter.index], Place(x.block)) for x in calls))

    def _call(self, call: Call, bits: int) -> Node:
        network, layout = self._network, self._program.module.layout
        if model := self._program.library.lookup(call):
            given = call.arguments[: len(model.parameters)] if model.ensures else []
            integers = {at: each for at, each in enumerate(given) if isinstance(each.type, IntType)}
            return Node(
                bits,
                lambda: (self.at(each, Place(call.block)) for each in integers.values()),
                lambda *ranges: ensured(model, bits, dict(zip(integers, ranges, strict=True)), layout),
                computes=True,
            )
        callees = network.calling.callees(call)
        if callees is None or any(x.return_type is not call.type or not fits(call, x) for x in callees):
            return Node.fixed(full(bits))
        return Node(bits, lambda: (network.result_of(call, each) for each in callees))


def _constant(value: ConstantInt) -> Node:
    return Node.fixed(domain.wrapped(value.signed, value.signed, value.type.bits))


def _tested(node: Node, test: Test, other: Node) -> Node:
    def refine(value: Range, bound: Range) -> Range | None:
        return domain.satisfying(value, test.predicate, bound)

    return Node(node.bits, lambda: [node, other], refine)
