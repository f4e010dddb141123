"""Walks a graph of equations from the one that is asked about, and hands over each cycle once its inputs are solved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, Self, TypeVar

Known = TypeVar("Known")


class Equation(Generic[Known]):
    """A value that follows from those of its sources, which are looked for only when it is needed."""

    def __init__(self, value: Known, find_sources: Callable[[], Iterable[Self]] | None = None) -> None:
        self.value = value
        self.solved = find_sources is None
        self.sources: list[Self] = []
        self.find_sources = find_sources or tuple

    def is_settled_by(self, source: Self) -> bool:
        """Whether this solved source makes the others idle, as one that may be anything does in a join."""
        return False


Node = TypeVar("Node", bound=Equation)  # type: ignore[type-arg]


def solve_from(root: Node, solve_group: Callable[[list[Node]], None]) -> None:
    """Tarjan's algorithm. A group lists sources before their users, as far as its cycles let it."""
    if root.solved:
        return
    number: dict[Node, int] = {root: 0}
    lowest = {root: 0}
    finished: list[Node] = []
    walk: list[tuple[Node, Iterator[Node], int]] = [(root, iter(root.find_sources()), 0)]
    while walk:
        node, remaining, first = walk[-1]
        last = node.sources[-1] if node.sources else None
        if last is not None and not last.solved:
            lowest[node] = min(lowest[node], lowest[last])
        source = None if last and last.solved and node.is_settled_by(last) else next(remaining, None)
        if source is not None:
            node.sources.append(source)
            if not source.solved and source not in number:
                number[source] = lowest[source] = len(number)
                walk.append((source, iter(source.find_sources()), len(finished)))
            continue
        walk.pop()
        finished.append(node)
        if lowest[node] == number[node]:
            group = finished[first:]
            del finished[first:]
            solve_group(group)
            for each in group:
                each.solved, each.sources, each.find_sources = True, [], tuple


def users_within(group: list[Node]) -> dict[Node, list[Node]]:
    users: dict[Node, list[Node]] = {node: [] for node in group}
    for node in group:
        for source in node.sources:
            if source in users:
                users[source].append(node)
    return users
