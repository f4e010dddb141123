"""A name for a shape graph that is the same however its nodes and symbols are numbered."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from passes.checks.heap.shapes.data import (
    NULL,
    UNINITIALISED,
    Condition,
    Datum,
    Null,
    Pointer,
    Record,
    Uninitialised,
)
from passes.checks.heap.shapes.nodes import Summary
from passes.checks.heap.shapes.state import State
from solver.linear import Linear

_SYMBOLIC = "symbolic"


class Skeleton(NamedTuple):
    key: Hashable
    """All but the rules of the summaries and the symbolic integers."""
    summaries: list[int]
    symbolic: list[Linear | Condition]


def skeleton(state: State, numbers: dict[int, int] | None = None) -> Skeleton:
    """`numbers` is `state.reached(state.roots())`, if that is at hand."""
    order = state.reached(state.roots()) if numbers is None else numbers
    summaries: list[int] = []
    symbolic: list[Linear | Condition] = []

    def named(datum: Datum) -> Hashable:
        if type(datum) is Pointer:
            return datum if datum.node < 0 else (order[datum.node], *datum[1:])
        if type(datum) is Linear or type(datum) is Condition:
            symbolic.append(datum)
            return _SYMBOLIC
        if type(datum) is Record:
            return tuple((offset, named(value)) for offset, _, value in datum.cells)
        return NULL if type(datum) is Null else UNINITIALISED if type(datum) is Uninitialised else datum

    parts: list[Hashable] = [state.stale, *map(named, state.pinned)]
    for frame in (*state.callers, state.frame):
        parts += frame.block, frame.position, *map(named, frame.registers.values())
        parts.append(tuple(order[local] for local in frame.locals if local in order))
    for number in order:
        node = state.nodes[number]
        cells = tuple([(offset, size, named(value)) for offset, size, value in node.cells])
        blank = UNINITIALISED if type(node.blank) is Uninitialised else node.blank
        parts.append((node.site, node.size, node.life, node.escaped, blank, cells))
        if node.summary:
            summaries.append(number)
            parts.append(node.summary.first)
        if node.address is not None:
            symbolic.append(node.address)
    return Skeleton(tuple(parts), summaries, symbolic)


def absorb(state: State, own: Skeleton, other: State, theirs: Skeleton) -> bool:
    """Makes the state cover another with the same key. Says whether it did not already."""
    grown = False
    for number, twin in zip(own.summaries, theirs.summaries, strict=True):
        node, added = state.nodes[number], other.nodes[twin].summary
        assert node.summary and added
        rules = tuple(dict.fromkeys(node.summary.rules + added.rules))
        if len(rules) > len(node.summary.rules):
            state.nodes[number] = node._replace(summary=Summary(added.first, rules))
            grown = True
    return grown
