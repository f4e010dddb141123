"""A function's control flow: order, dominators, loops and control dependence, each computed on first use."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from passes.analysis.graph import immediate_dominators, postorder, reachable
from passes.ir.module import Block, Function

_CACHE = "_control_flow"


@dataclass(eq=False)
class Loop:
    """A natural loop. Cycles with several entries are not loops; see `ControlFlow.irreducible`."""

    header: Block
    entries: list[Block]
    latches: list[Block]
    blocks: dict[Block, None]
    parent: Loop | None = field(default=None, repr=False)


class ControlFlow:
    """Covers the blocks that the entry reaches. Get one from `control_flow`."""

    def __init__(self, function: Function) -> None:
        self.order = postorder(function.blocks[:1], lambda block: reversed(block.terminator.targets))[::-1]
        """Reverse postorder."""
        self.number = {block: index for index, block in enumerate(self.order)}
        self.successors = {block: list(dict.fromkeys(block.terminator.targets)) for block in self.order}
        self.predecessors: dict[Block, list[Block]] = {block: [] for block in self.order}
        for block, successors in self.successors.items():
            for successor in successors:
                self.predecessors[successor].append(block)

    @cached_property
    def dominator(self) -> dict[Block, Block]:
        """The immediate dominator of each block but the entry."""
        return immediate_dominators(self.order, self.predecessors)

    @cached_property
    def _subtrees(self) -> dict[Block, range]:
        """Each block's descendants in the dominator tree, as preorder numbers."""
        sizes = dict.fromkeys(self.order, 1)
        for block in self.order[:0:-1]:
            sizes[self.dominator[block]] += sizes[block]
        subtrees = {self.order[0]: range(len(self.order))}
        free = {self.order[0]: 1}
        for block, parent in self.dominator.items():
            start = free[parent]
            free[parent] += sizes[block]
            free[block] = start + 1
            subtrees[block] = range(start, start + sizes[block])
        return subtrees

    def dominates(self, above: Block, below: Block) -> bool:
        return self._subtrees[below].start in self._subtrees[above]

    @cached_property
    def frontiers(self) -> dict[Block, dict[Block, None]]:
        """The joins at which each block's dominance ends."""
        frontiers: dict[Block, dict[Block, None]] = {block: {} for block in self.order}
        for join, sources in self.predecessors.items():
            if len(sources) > 1:
                for block in sources:
                    while block is not self.dominator[join] and join not in frontiers[block]:
                        frontiers[block][join] = None
                        block = self.dominator[block]
        return frontiers

    @cached_property
    def _retreating(self) -> dict[Block, list[Block]]:
        number = self.number
        edges: dict[Block, list[Block]] = {}
        for block, sources in self.predecessors.items():
            for source in sources:
                if number[source] >= number[block]:
                    edges.setdefault(block, []).append(source)
        return edges

    @cached_property
    def irreducible(self) -> frozenset[Block]:
        """Blocks that a cycle returns to although they do not dominate it."""
        return frozenset(
            block
            for block, sources in self._retreating.items()
            if not all(self.dominates(block, source) for source in sources)
        )

    @cached_property
    def loops(self) -> dict[Block, Loop]:
        """By header, outer loops first."""
        loops: dict[Block, Loop] = {}
        for header, latches in self._retreating.items():
            if header not in self.irreducible:
                entries = [block for block in self.predecessors[header] if block not in latches]
                blocks = {header: None, **self._leading_to(latches, header)}
                parent = next((loop for loop in reversed(loops.values()) if header in loop.blocks), None)
                loops[header] = Loop(header, entries, latches, blocks, parent)
        return loops

    @cached_property
    def innermost_loop(self) -> dict[Block, Loop]:
        return {block: loop for loop in self.loops.values() for block in loop.blocks}

    def between(self, join: Block) -> list[Block]:
        """The blocks that can run after the last run of `join`'s dominator and before `join` starts."""
        dominator = self.dominator[join]
        return [b for b in self._leading_to(self.predecessors[join], dominator) if b is not dominator]

    def _leading_to(self, ends: list[Block], barrier: Block) -> dict[Block, None]:
        return reachable(ends, lambda block: () if block is barrier else self.predecessors[block])

    @cached_property
    def post_dominator(self) -> dict[Block, Block | None]:
        """The nearest block that every way out passes; None when there is none."""
        ends = [block for block in self.order if not self.successors[block]]
        leaving = reachable(ends, self.predecessors.__getitem__)
        # An endless loop has no way out, so its last block stands in for one.
        for block in reversed(self.order):
            if block not in leaving:
                ends.append(block)
                leaving |= reachable([block], self.predecessors.__getitem__)
        following: dict[Block | None, list[Block | None]] = {b: [*s] for b, s in self.successors.items()}
        following[None] = []
        for block in ends:
            following[block].append(None)
        root: list[Block | None] = [None]
        order = postorder(root, lambda block: ends if block is None else self.predecessors[block])[::-1]
        parents = immediate_dominators(order, following)
        return {block: parents[block] for block in self.order}

    @cached_property
    def controllers(self) -> dict[Block, dict[Block, None]]:
        """For each block, the blocks whose branch decides directly whether it runs."""
        controllers: dict[Block, dict[Block, None]] = {block: {} for block in self.order}
        for branch, successors in self.successors.items():
            end = self.post_dominator[branch]
            block: Block | None
            for block in successors:
                while block is not None and block is not end and branch not in controllers[block]:
                    controllers[block][branch] = None
                    block = self.post_dominator[block]
        return controllers


def control_flow(function: Function) -> ControlFlow:
    """Cached on the function until `invalidate_control_flow`."""
    flow: ControlFlow | None = function.__dict__.get(_CACHE)
    if flow is None:
        flow = function.__dict__[_CACHE] = ControlFlow(function)
    return flow


def invalidate_control_flow(function: Function) -> None:
    """To be called by whatever adds, removes or redirects blocks."""
    function.__dict__.pop(_CACHE, None)
