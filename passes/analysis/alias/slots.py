"""Groups the cells that hold pointers across all graphs, to say which stored values a load may read."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.alias.conflicts import blurred_links, links_inside
from passes.analysis.alias.nodes import Cell, region, resolve
from passes.analysis.alias.oracle import Held
from passes.analysis.alias.state import State
from passes.analysis.graph import reachable
from passes.ir.values import Value


class Slots:
    def __init__(self, state: State) -> None:
        self._state = state
        self._same: dict[Cell, dict[Cell, None]] = {}
        self._stored: dict[Cell, list[Value | None]] = {}
        self._answers: dict[Cell, Held] = {}
        self._foreign = set(map(resolve, state.foreign_stores))
        for first, second in self._pairs():
            first, second = resolve(first), resolve(second)
            self._same.setdefault(first, {})[second] = None
            if second[0] is not state.graph.outside:
                self._same.setdefault(second, {})[first] = None
        for cell, value in state.stores:
            self._stored.setdefault(resolve(cell), []).append(value)

    def _pairs(self) -> Iterator[tuple[Cell, Cell]]:
        state = self._state
        yield from state.moves
        for component in dict.fromkeys(state.components.values()):
            for binding in component.bindings:
                for node, (theirs, start) in binding.cells.items():
                    yield from (((node, at), (theirs, start + at)) for at in node.links)
        for node in state.graph.nodes:
            for offset, (size, (array, start), _) in node.members.items():
                inside = links_inside(node, offset, size, state.word)
                yield from (((node, at), (array, start + distance)) for at, distance in inside)

    def held(self, cell: Cell) -> Held:
        cell, outside = resolve(cell), self._state.graph.outside
        if cell[0] is outside:
            return Held((), hidden=True, lost=False)
        if cell not in self._answers:
            group = reachable([cell], lambda each: () if each[0] is outside else self._same.get(each, ()))
            seen = [each for each in group if each[0] is not outside]
            stored = [value for each in seen for value in self._stored.get(each, ())]
            values = tuple(dict.fromkeys(value for value in stored if value is not None))
            hidden = len(seen) < len(group) or not self._foreign.isdisjoint(seen)
            lost = None in stored or any(map(self._holds_data, seen))
            self._answers |= dict.fromkeys(seen, Held(values, hidden, lost))
        return self._answers[cell]

    def _holds_data(self, cell: Cell) -> bool:
        node, mask = region(cell, self._state.word)
        return bool(node.spoilt & mask) or cell[1] in blurred_links(node, self._state.word)
