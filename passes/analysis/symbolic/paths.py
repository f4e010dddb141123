"""What holds whenever control is at a block: one guard for each step down the dominator tree."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from passes.analysis.cfg import Loop
from passes.analysis.memory.ssa import Memory
from passes.analysis.symbolic.terms.guards import Guard, Join, Path
from passes.ir.module import Block
from passes.limits import MAX_JOIN_WAYS
from solver.arithmetic import Arithmetic
from solver.formula import TRUE, Formula
from solver.linear import Linear


class Paths:
    def __init__(
        self,
        memory: Memory,
        arithmetic: Arithmetic,
        on_edge: Callable[[Block, Block], Formula],
        is_reached: Callable[[Loop], Formula],
    ) -> None:
        self._memory = memory
        self._flow = memory.flow
        self._arithmetic = arithmetic
        self._on_edge = on_edge
        self._is_reached = is_reached
        self._paths = {self._flow.order[0]: Path(None, Guard(TRUE))}
        self._steps: dict[Block, list[Guard]] = {}
        self._edges: dict[tuple[Block, Block], Guard] = {}
        self._joins: dict[Block, Join] = {}

    def at(self, block: Block) -> Path:
        missing: list[Block] = []
        while block not in self._paths:
            missing.append(block)
            block = self._flow.dominator[block]
        path = self._paths[block]
        for block in reversed(missing):
            for guard in self._step(block):
                path = path.then(guard)
            self._paths[block] = path
        return path

    def along(self, source: Block, target: Block) -> Path:
        return self.at(source).then(self.edge(source, target))

    def edge(self, source: Block, target: Block) -> Guard:
        if (source, target) not in self._edges:
            formula = self._on_edge(source, target)
            self._edges[source, target] = Guard(formula, source.terminator)
        return self._edges[source, target]

    def ways_into(self, block: Block) -> list[Block]:
        loop = self._flow.loops.get(block)
        return self._flow.predecessors[block] if loop is None else loop.entries

    def can_tell_ways(self, block: Block) -> bool:
        return block not in self._flow.irreducible and len(self.ways_into(block)) <= MAX_JOIN_WAYS

    def choose(self, block: Block, forms: Sequence[Linear], limits: tuple[int, int] | None = None) -> Linear:
        """One form for each way into the block. The one on the way taken lies within `limits`."""
        if len(forms) == 1:
            return forms[0]
        join = self.selector(block)
        # The definition of an exhaustive selector must hold even where its block does not run.
        return self._arithmetic.choose(join, forms, limits if join.high == join.ways else None)

    def selector(self, block: Block) -> Join:
        if block not in self._joins:
            flow = self._flow
            dominator, region = flow.dominator[block], self._memory.region(block)
            edges = [
                (source, target) for source in (dominator, *region) for target in flow.successors[source]
            ]
            heads_loop = block in flow.loops
            complete = not heads_loop and all(target is block or target in region for _, target in edges)
            acyclic = all(flow.number[source] < flow.number[target] for source, target in edges)
            home, ways = dominator if heads_loop else block, len(self.ways_into(block))
            self._joins[block] = Join(
                block, home, ways, partial(self._guards_on_way, block), complete, acyclic
            )
        return self._joins[block]

    def _guards_on_way(self, block: Block, way: int) -> list[Guard]:
        source = self.ways_into(block)[way]
        return [*self.guards_between(self._flow.dominator[block], source), self.edge(source, block)]

    def guards_between(self, dominator: Block, block: Block) -> list[Guard]:
        """Those that hold at the block but not yet at its dominator, in the order of the program."""
        guards: list[Guard] = []
        while block is not dominator:
            guards += reversed(self._step(block))
            block = self._flow.dominator[block]
        return guards[::-1]

    def _step(self, block: Block) -> list[Guard]:
        if block not in self._steps:
            guards: list[Guard] = []
            if self.can_tell_ways(block):
                ways = self.ways_into(block)
                if len(ways) == 1:
                    guards.append(self.edge(ways[0], block))
                else:
                    guards.append(Guard(self.selector(block).taken(), join=self.selector(block)))
                if loop := self._flow.loops.get(block):
                    guards.append(Guard(self._is_reached(loop)))
            self._steps[block] = guards
        return self._steps[block]
