"""Which pointers always lead to the start of a whole string, by the flow of values that `extents` follows."""

from __future__ import annotations

from enum import IntEnum

from passes.analysis.effects import constant_string
from passes.analysis.extents import FROM_OUTSIDE, NOTHING, Extents
from passes.analysis.flow import Vertex
from passes.analysis.graph import components
from passes.ir.instructions import GetElementPointer
from passes.ir.module import Module
from passes.ir.values import GlobalOffset, GlobalVariable


class Text(IntEnum):
    LITERAL = 0
    """A constant with a terminator, or null."""
    OUTSIDE = 1
    """That, or what unseen code hands over."""
    OTHER = 2


class Texts:
    def __init__(self, module: Module, extents: Extents) -> None:
        self._module = module
        self._extents = extents
        self._texts: dict[Vertex, Text] = {}

    def of(self, pointer: Vertex) -> Text:
        start = [] if pointer in self._texts else [pointer]
        for group in components(start, lambda each: [x for x in self._sources(each) if x not in self._texts]):
            known = (
                self._texts.get(source, Text.LITERAL) for each in group for source in self._sources(each)
            )
            self._texts |= dict.fromkeys(group, max([*map(self._own, group), *known]))
        return self._texts[pointer]

    def _sources(self, vertex: Vertex) -> list[Vertex]:
        return (
            []
            if isinstance(vertex, GetElementPointer | GlobalOffset)
            else list(self._extents.sources(vertex))
        )

    def _own(self, vertex: Vertex) -> Text:
        if isinstance(vertex, GetElementPointer | GlobalVariable):
            return Text.OTHER if constant_string(vertex, False, self._module) is None else Text.LITERAL
        own = None if isinstance(vertex, GlobalOffset) else self._extents.own(vertex)
        return Text.LITERAL if own is NOTHING else Text.OUTSIDE if own is FROM_OUTSIDE else Text.OTHER
