"""Graph algorithms over any hashable nodes. None recurses, so depth is no limit."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> dict[Node, None]:
    """The roots and all that they lead to, as an ordered set."""
    seen = dict.fromkeys(roots)
    pending = list(seen)
    while pending:
        for node in successors(pending.pop()):
            if node not in seen:
                seen[node] = None
                pending.append(node)
    return seen


def postorder(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    order: list[Node] = []
    seen: set[Node] = set()
    for root in roots:
        if root in seen:
            continue
        seen.add(root)
        stack: list[tuple[Node, Iterator[Node]]] = [(root, iter(successors(root)))]
        while stack:
            for node in stack[-1][1]:
                if node not in seen:
                    seen.add(node)
                    stack.append((node, iter(successors(node))))
                    break
            else:
                order.append(stack.pop()[0])
    return order


def components(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[list[Node]]:
    """Strongly connected components, each after all those that it leads to."""
    order = postorder(roots, successors)
    unassigned: dict[Node, list[Node]] = {node: [] for node in order}
    for node in order:
        for successor in successors(node):
            unassigned[successor].append(node)
    found: list[list[Node]] = []
    for node in reversed(order):
        if node in unassigned:
            found.append(list(reachable([node], lambda n: [p for p in unassigned[n] if p in unassigned])))
            for member in found[-1]:
                del unassigned[member]
    return found[::-1]


def immediate_dominators(
    order: Sequence[Node], predecessors: Mapping[Node, Sequence[Node]]
) -> dict[Node, Node]:
    """Cooper, Harvey and Kennedy's algorithm. `order` is a reverse postorder; its root has no entry."""
    number = {node: index for index, node in enumerate(order)}
    sources = [[number[p] for p in predecessors[node] if p in number] for node in order]
    parent = [0] + [-1] * (len(order) - 1)
    changed = True
    while changed:
        changed = False
        for index in range(1, len(order)):
            common = -1
            for other in sources[index]:
                if parent[other] < 0:
                    continue
                while common >= 0 and other != common:
                    if other > common:
                        other = parent[other]
                    else:
                        common = parent[common]
                common = other
            if parent[index] != common:
                parent[index] = common
                changed = True
    return {order[index]: order[parent[index]] for index in range(1, len(order))}


def solve(initial: Iterable[Node], update: Callable[[Node], Iterable[Node]]) -> None:
    """The worklist solver: `update` revises one node and returns those to look at again."""
    queue = deque(dict.fromkeys(initial))
    queued = set(queue)
    while queue:
        node = queue.popleft()
        queued.discard(node)
        for affected in update(node):
            if affected not in queued:
                queued.add(affected)
                queue.append(affected)
