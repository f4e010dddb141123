"""Equations over ranges, and their least solution: widen to the guards' constants, then narrow again."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Self

from passes.analysis.graph import solve
from passes.ranges.dependencies import Equation, solve_from, users_within
from passes.ranges.intervals.domain import Interval, Range, full, hull, meet

PLAIN_REVISIONS = 2
GUIDED_REVISIONS = 8
"""So often a range may be widened to the next constant, before it is widened all the way."""
MAX_REVISIONS = 60
NARROWINGS = 2


class Node(Equation[Range | None]):
    """The union of its sources, or a function of them. It is None while no value is known to get there."""

    def __init__(
        self,
        bits: int,
        find_sources: Callable[[], Iterable[Node]] | None = None,
        function: Callable[..., Range | None] | None = None,
        computes: bool = False,
        drift: int = 0,
    ) -> None:
        """One that `computes` may give values that none of its sources has, and so may grow for ever."""
        super().__init__(None, find_sources)
        self.bits = bits
        self.function = function
        self.computes = computes
        self.drift = drift
        """The sign of the constant that it adds, if that is all it computes."""
        self.stops_at: list[Node] = []
        """What it is tested for equality with. Widening must not step over those values."""

    @classmethod
    def fixed(cls, value: Range) -> Node:
        node = cls(value.bits)
        node.value = value
        return node

    def is_settled_by(self, source: Self) -> bool:
        return self.function is None and source.value == full(self.bits)

    def range(self) -> Range | None:
        solve_from(self, _solve)
        return self.value

    def evaluate(self) -> Range | None:
        values = [source.value for source in self.sources if source.value is not None]
        if self.function is not None:
            return self.function(*values) if len(values) == len(self.sources) else None
        union = values[0] if values else None
        for value in values[1:]:
            union = _union(union, value)
        return union


def _union(first: Range | None, second: Range | None) -> Range | None:
    return hull(first, second) if first and second and first != second else first or second


def _solve(group: list[Node]) -> None:
    if len(group) == 1:
        group[0].value = group[0].evaluate()
        return
    users = users_within(group)
    _ascend(group, users, _thresholds(group))
    # Counting one way only cannot hold up a bound on the other side, so most loops need not pay for this.
    both_ways = {-1, 1} <= {node.drift for node in group}
    restarted = [node for node in group if not node.computes or (both_ways and node.drift)]
    for _ in range(NARROWINGS if any(node.computes for node in group) else 0):
        before = [node.value for node in group]
        for node in group:
            value = node.evaluate()
            node.value = value and node.value and meet(value, node.value)
        _restart(restarted, users)
        if before == [node.value for node in group]:
            return


def _restart(nodes: list[Node], users: dict[Node, list[Node]]) -> None:
    """A cycle that only passes a value round would keep what widening added, so these start again from nothing.

    One that counts up takes its old upper bound at once, but finds its lower bound anew; and the other way round.
    """
    known = {node: node.value for node in nodes}
    revisions: Counter[Node] = Counter()
    for node in nodes:
        node.value = None

    def revise(node: Node) -> list[Node]:
        old, limit = node.value, known[node]
        new = node.evaluate()
        if node.drift and (new := new and limit and meet(new, limit)) and limit:
            low, high = (new, limit) if node.drift > 0 else (limit, new)
            new = Range(node.bits, (low.signed[0], high.signed[1]), (low.unsigned[0], high.unsigned[1]))
        if (new := _union(old, new)) == old:
            return []
        revisions[node] += 1
        node.value = new if revisions[node] <= MAX_REVISIONS else full(node.bits)
        return [each for each in users[node] if each in known]

    solve(nodes, revise)


def _ascend(nodes: list[Node], users: dict[Node, list[Node]], thresholds: list[int]) -> None:
    revisions: Counter[Node] = Counter()

    def revise(node: Node) -> list[Node]:
        old = node.value
        new = _union(old, node.evaluate())
        if new == old:
            return []
        revisions[node] += 1
        if revisions[node] > MAX_REVISIONS:
            new = full(node.bits)
        elif old and new and node.computes and revisions[node] > PLAIN_REVISIONS:
            guided = revisions[node] <= PLAIN_REVISIONS + GUIDED_REVISIONS
            new = _widened(old, new, thresholds if guided else [0])
        node.value = new
        return users[node]

    solve(nodes, revise)


def _thresholds(group: list[Node]) -> list[int]:
    tested = (each.value for node in group for each in node.stops_at if each.solved and each.value)
    return sorted(
        {-1, 0, 1, *(end + shift for each in tested for end in each.signed for shift in (-1, 0, 1))}
    )


def _widened(old: Range, new: Range, thresholds: list[int]) -> Range:
    whole = full(new.bits)
    stops = sorted({*thresholds, *whole.signed, whole.unsigned[1]})

    def stretched(before: Interval, after: Interval, limits: Interval) -> Interval:
        low, high = after
        if low < before[0]:
            low = max(stops[bisect_left(stops, low + 1) - 1], limits[0])
        if high > before[1]:
            high = min(stops[bisect_left(stops, high)], limits[1])
        return low, high

    return Range(
        new.bits,
        stretched(old.signed, new.signed, whole.signed),
        stretched(old.unsigned, new.unsigned, whole.unsigned),
    )
