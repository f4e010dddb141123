"""What holds whenever control is at a block: one guard for each step down the dominator tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from passes.ir.instructions import Terminator
from passes.ir.module import Block
from solver.facts import Facts
from solver.formula import TRUE, Formula, all_of
from solver.linear import Linear
from solver.symbols import Selector

if TYPE_CHECKING:
    from passes.analysis.symbolic.evaluator import Evaluator

MAX_WAYS = 40


@dataclass(eq=False)
class Guard:
    formula: Formula
    branch: Terminator | None = None
    """The branch that makes it hold. Without one it says that a join or a loop was reached."""
    join: Join | None = None

    @property
    def block(self) -> Block | None:
        """Where it is established."""
        return self.branch.block if self.branch else self.join.block if self.join else None


class Join(Selector):
    """Which way led into a block. For a loop's header, which way led into the loop."""

    def __init__(self, paths: Paths, block: Block, home: Block, complete: bool, acyclic: bool) -> None:
        ways = len(paths.ways_into(block))
        super().__init__(ways, lambda way: all_of(g.formula for g in self.guards(way)), complete and acyclic)
        self.block = block
        self.home = home
        """The symbol changes only when this block runs."""
        self.informative = not complete
        """Some path from the dominator misses the block, so that being there says something."""
        self._paths = paths

    def guards(self, way: int) -> list[Guard]:
        return self._paths.guards_on_way(self.block, way)


class Path:
    """A list of guards that shares its start with the paths of the dominators."""

    def __init__(self, parent: Path | None, guard: Guard) -> None:
        self.parent = parent
        self.guard = guard
        self._facts = None if parent else Facts()

    def __iter__(self) -> Iterator[Guard]:
        """Nearest first."""
        path = self
        while path.parent is not None:
            yield path.guard
            path = path.parent

    def then(self, guard: Guard) -> Path:
        return self if guard.formula is TRUE else Path(self, guard)

    @property
    def facts(self) -> Facts:
        missing: list[Path] = []
        path = self
        while path._facts is None and path.parent is not None:
            missing.append(path)
            path = path.parent
        facts = path._facts or Facts()
        for path in reversed(missing):
            join = path.guard.join
            if join is None:
                facts = facts.assuming(path.guard.formula)
            elif join.informative:
                facts = facts.joining(join)
            path._facts = facts
        return facts


class Paths:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._flow = evaluator.flow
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
            formula = self._evaluator.conditions.on_edge(source, target)
            self._edges[source, target] = Guard(formula, source.terminator)
        return self._edges[source, target]

    def ways_into(self, block: Block) -> list[Block]:
        loop = self._flow.loops.get(block)
        return self._flow.predecessors[block] if loop is None else loop.entries

    def can_tell_ways(self, block: Block) -> bool:
        return block not in self._flow.irreducible and len(self.ways_into(block)) <= MAX_WAYS

    def choose(self, block: Block, forms: Sequence[Linear], limits: tuple[int, int] | None = None) -> Linear:
        """One form for each way into the block. The one on the way taken lies within `limits`."""
        if len(forms) == 1:
            return forms[0]
        join = self.selector(block)
        # The definition of an exhaustive selector must hold even where its block does not run.
        return self._evaluator.arithmetic.choose(join, forms, limits if join.high == join.ways else None)

    def selector(self, block: Block) -> Join:
        if block not in self._joins:
            flow = self._flow
            dominator, region = flow.dominator[block], self._evaluator.memory.region(block)
            edges = [
                (source, target) for source in (dominator, *region) for target in flow.successors[source]
            ]
            heads_loop = block in flow.loops
            complete = not heads_loop and all(target is block or target in region for _, target in edges)
            acyclic = all(flow.number[source] < flow.number[target] for source, target in edges)
            self._joins[block] = Join(self, block, dominator if heads_loop else block, complete, acyclic)
        return self._joins[block]

    def guards_on_way(self, block: Block, way: int) -> list[Guard]:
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
                    guards.append(Guard(self._evaluator.loops.evolution(loop).is_reached))
            self._steps[block] = guards
        return self._steps[block]
