"""Repairs the graph where the program does not keep to its own types.

A pointer whose bytes are also accessed as data may travel anywhere that data goes, so its object escapes.
An array member that is reached other than through its own name loses its own node.
"""

from __future__ import annotations

from passes.analysis.alias.masks import ALL, span_mask
from passes.analysis.alias.nodes import Graph, Node, resolve


def settle_conflicts(graph: Graph, word: int, first: int = 0) -> None:
    """Among the nodes from number `first` on."""
    changes = -1
    while changes != graph.changes:
        changes = graph.changes
        _sweep(graph, word, first)


def _sweep(graph: Graph, word: int, first: int) -> None:
    graph.nodes[first:] = [node for node in graph.nodes[first:] if node.merged_into is None]
    for node in graph.nodes[first:]:
        if node.members:
            _settle_members(graph, node, word)
        if node.links and node is not graph.outside:
            blurred = blurred_links(node, word)
            for target in [node.links[offset] for offset in blurred]:
                graph.escape(target)


def blurred_links(node: Node, word: int) -> list[int]:
    """The offsets of the pointers that overlap data, or part of another pointer."""
    stride, offsets = node.stride, list(node.links)
    aligned = stride % word == 0 and all((offset - offsets[0]) % word == 0 for offset in offsets)
    if aligned and not node.raw:
        return []
    masks = {offset: span_mask(offset, word, stride) for offset in offsets}
    seen, twice = 0, node.raw
    for mask in () if aligned else masks.values():
        twice |= seen & mask
        seen |= mask
    return [offset for offset, mask in masks.items() if mask & twice]


def _settle_members(graph: Graph, node: Node, word: int) -> None:
    covered = 0
    for offset, member in list(node.members.items()):
        if node.members.get(offset) is not member:
            return
        array, mask = resolve(member.start)[0], span_mask(offset, member.size, node.stride)
        leaves_it = array.widest > member.size or (array.steps_back and member.trailing)
        if array is node or array is graph.outside or leaves_it or covered & mask:
            del node.members[offset]
            graph.changes += 1
            graph.unify((node, offset), member.start)
            continue
        covered |= mask
        if node.raw & mask and array.raw != ALL:
            array.raw = ALL
            graph.changes += 1
        if node.spoilt & mask:
            array.spoilt = ALL
        for at, distance in links_inside(node, offset, member.size, word):
            graph.unify(graph.link((node, at)), graph.link((member.start[0], member.start[1] + distance)))


def links_inside(node: Node, start: int, size: int, word: int) -> list[tuple[int, int]]:
    """The node's own pointers that overlap a member, as a copy of the whole struct makes them."""
    distances = [
        (at, (at - start + word - 1) % node.stride - word + 1 if node.stride else at - start)
        for at in node.links
    ]
    return [(at, distance) for at, distance in distances if -word < distance < size]
