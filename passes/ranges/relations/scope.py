"""Ties together the parts that evaluate one function, and says what it returns for its arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.ir.instructions import Instruction, Phi, Return, Select
from passes.ir.module import Block, Function
from passes.ir.values import Value
from passes.ranges.intervals.domain import Interval, full, meet
from passes.ranges.intervals.guards import Place, bits_of
from passes.ranges.intervals.network import Network
from passes.ranges.relations.addresses import Addresses, Merge
from passes.ranges.relations.algebra import Algebra
from passes.ranges.relations.calls import Calls, is_given
from passes.ranges.relations.joins import common_bounds, join_rules
from passes.ranges.relations.loops import Induction
from passes.ranges.relations.numbers import Numbers
from passes.ranges.relations.outcomes import Outcomes
from passes.ranges.relations.points import Points
from passes.ranges.relations.proving import Prover
from passes.ranges.relations.terms import Arm, Choice, Home, Point, Term, terms_of
from solver.linear import ZERO, Linear, Rule

MAX_RETURNS = 8
MAX_SUMMARISED = 300
"""Instructions of a function whose result is related to its arguments."""


class Scopes:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._scopes: dict[Function, Scope] = {}

    def of(self, function: Function) -> Scope:
        if function not in self._scopes:
            self._scopes[function] = Scope(function, self)
        return self._scopes[function]


class Scope:
    def __init__(self, function: Function, scopes: Scopes) -> None:
        self.function = function
        self.of = scopes.of
        self.program = scopes.network.program
        self.calling = scopes.network.calling
        self.trusting = scopes.network.trusting
        self._body = scopes.network.body(function)
        self.memory, self.branches, self.flow = self._body.memory, self._body.branches, self._body.memory.flow
        self.name_cells_of = self._body.name_cells_of
        self._homes = {block: Home(depth, block) for depth, block in enumerate(self.flow.order)}
        self._made_homes: dict[Value, Home] = {}
        self._results: dict[tuple[bool, bool], Sequence[Linear]] = {}
        self._result_sizes: Sequence[Linear] | None = None
        self.algebra = Algebra(self._homes[self.flow.order[0]])
        self.prover = Prover(self.algebra)
        self.numbers = Numbers(self)
        self.addresses = Addresses(self)
        self.calls = Calls(self)
        self.points = Points(self)
        self.outcomes = Outcomes(self)

    def limits_of(self, value: Value, signed: bool, places: Sequence[Place]) -> Interval:
        known = self._body.defined(value).range() or full(bits_of(value))
        for place in places:
            there = self._body.at(value, place).range()
            known = (there and meet(known, there)) or known
        return known.read(signed)

    def home_of(self, value: Value) -> Home:
        if isinstance(value, Instruction):
            return self._homes[value.block]
        entry = self._homes[self.flow.order[0]]
        if not isinstance(value, Contents | MemoryPhi):
            return entry
        if value not in self._made_homes:
            state, place = value.state if isinstance(value, Contents) else value.block, value.cell.place
            written = (
                entry if state is None else self._homes[state if isinstance(state, Block) else state.block]
            )
            parts = [self.home_of(each) for each in (place.root, *(index for index, _ in place.indices))]
            self._made_homes[value] = max(written, *parts, key=lambda home: home.depth)
        return self._made_homes[value]

    def ways_into(self, merge: Merge) -> list[tuple[Value, Point]]:
        """At the head of a loop, the entries come first."""
        if isinstance(merge, Select):
            return [(merge.operands[1 if x else 2], self.points.choosing(merge, x)) for x in (True, False)]
        loop = self.flow.loops.get(merge.block)
        sources = [*loop.entries, *loop.latches] if loop else self.flow.predecessors[merge.block]
        return [
            (
                merge.incoming(x) if isinstance(merge, Phi) else self.memory.incoming(merge, x),
                self.points.on_edge(x, merge.block),
            )
            for x in sources
        ]

    def older_than(self, merge: Value) -> Callable[[Term], bool]:
        """Which of the terms in its arms still have their value once it has been chosen."""
        assert isinstance(merge, Phi | MemoryPhi | Select)
        block, dominates, here = merge.block, self.flow.dominates, self.points.at(merge.block)

        def has_value(term: Term) -> bool:
            parts = (each for part in term.parts() for each in terms_of(part))
            return (term.unless_null is None or here.is_live(term.unless_null)) and all(map(has_value, parts))

        if isinstance(merge, Select):
            return lambda term: term.value is not merge and has_value(term)
        return lambda term: (
            term.home.block is not block and dominates(term.home.block, block) and has_value(term)
        )

    def infer(self, choice: Choice, from_below: bool) -> Iterable[Rule]:
        assert isinstance(choice.value, Phi | MemoryPhi | Select)
        is_older = self.older_than(choice.value)
        if not choice.arms or not choice.heads_loop:
            return join_rules(choice, from_below, self.prover, is_older)
        loop = self.flow.loops[choice.value.block]
        return Induction(choice, from_below, loop, self.prover, self.algebra, is_older).rules()

    def returned(self) -> list[tuple[Value, Point]]:
        """Each value that it may return, with the last few joins looked through."""
        exits = (block for block in self.flow.order if type(block.terminator) is Return)
        pending = [(x, self.points.at(block)) for block in exits for x in block.terminator.operands]
        found: list[tuple[Value, Point]] = []
        for value, point in pending:
            is_join = isinstance(value, Phi) and value.block not in (*self.flow.loops, *self.flow.irreducible)
            if is_join and isinstance(value, Phi) and len(pending) < MAX_RETURNS:
                pending += [(arm, point.beside(at)) for arm, at in self.ways_into(value)]
            else:
                found.append((value, point))
        return found

    def result_bounds(self, signed: bool, from_below: bool) -> Sequence[Linear]:
        """Lower bounds of the result, or of its negative, in terms of the arguments."""
        if (signed, from_below) not in self._results:
            self._results[signed, from_below] = ()
            if self.program.size_of(self.function) <= MAX_SUMMARISED:
                sign = 1 if from_below else -1
                arms = [Arm(self.numbers.view(value, signed, at) * sign, at) for value, at in self.returned()]
                bounds = common_bounds(arms, self.prover, is_given)
                self._results[signed, from_below] = [each for each in bounds if each.terms]
        return self._results[signed, from_below]

    @property
    def result_sizes(self) -> Sequence[Linear]:
        """If it returns only null and the starts of objects: what these have at least, in terms of the arguments."""
        if self._result_sizes is None:
            self._result_sizes = ()
            if self.program.size_of(self.function) <= MAX_SUMMARISED and (arms := self._allocations()):
                self._result_sizes = list(common_bounds(arms, self.prover, is_given))
        return self._result_sizes

    def _allocations(self) -> list[Arm]:
        arms: list[Arm] = []
        for value, point in self.returned():
            address = self.addresses.of(value)
            if address.is_null or (self.trusting and self.program.extents.is_carved_from_outside(value)):
                continue
            if address.offset != ZERO or address.windows or not address.base.sizes:
                return []
            arms.append(Arm(address.base.sizes[0], point))
        return arms
