"""What is known at a block: the conditions of the branches that dominate it, and the way into each join."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from passes.ir.instructions import Terminator
from passes.ir.module import Block
from solver.facts import Facts
from solver.formula import TRUE, Formula, all_of
from solver.symbols import Selector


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

    def __init__(
        self,
        block: Block,
        home: Block,
        ways: int,
        guards: Callable[[int], list[Guard]],
        complete: bool,
        acyclic: bool,
    ) -> None:
        super().__init__(ways, lambda way: all_of(g.formula for g in self.guards(way)), complete and acyclic)
        self.block = block
        self.home = home
        """The symbol changes only when this block runs."""
        self.informative = not complete
        """Some path from the dominator misses the block, so that being there says something."""
        self.guards = guards
        """Those that hold on one way, from the dominator on."""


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
