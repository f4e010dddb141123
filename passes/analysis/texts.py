"""Which pointers always lead to the start of a terminated string: a literal, or one from outside.

It follows the flow of values as `extents` does, and lets `triage` settle the read of `strlen(name)`.
"""

from __future__ import annotations

from enum import IntEnum
from functools import cached_property

from passes.analysis.addresses import fixed_address
from passes.analysis.effects import constant_string
from passes.analysis.extents import FROM_OUTSIDE, NOTHING, TEXT_FROM_OUTSIDE, Extents
from passes.analysis.field_names import Field
from passes.analysis.flow import Flow, Vertex
from passes.analysis.graph import components, reachable
from passes.analysis.writers import Writers
from passes.ir.instructions import GetElementPointer, Load, MemoryAccess
from passes.ir.module import Module
from passes.ir.values import GlobalOffset, GlobalVariable


class Text(IntEnum):
    LITERAL = 0
    """A constant with a terminator, or null."""
    OUTSIDE = 1
    """That, or what unseen code hands over and the program leaves terminated."""
    OTHER = 2


class Texts:
    def __init__(self, module: Module, extents: Extents, writers: Writers, flow: Flow) -> None:
        self._flow = flow
        self._writers = writers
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
            text = constant_string(vertex, False, self._module)
            return Text.OTHER if text is None or not fixed_address(vertex, len(text) + 1) else Text.LITERAL
        own = None if isinstance(vertex, GlobalOffset) else self._extents.own(vertex)
        if own is FROM_OUTSIDE or own is TEXT_FROM_OUTSIDE:
            written, holders = self._written
            is_held_there = isinstance(vertex, Load) and self._holder(vertex) & holders
            return Text.OTHER if vertex in written or is_held_there else Text.OUTSIDE
        return Text.LITERAL if own is NOTHING else Text.OTHER

    @cached_property
    def _written(self) -> tuple[dict[Vertex, None], int]:
        """The pointers through which the program may overwrite a terminator, and the roots that they are held in."""
        pointers: list[Vertex] = [
            pointer
            for instruction, (pointer, length), clears, _ in self._writers.unnamed
            if not clears
            and (length == 1 if isinstance(instruction, MemoryAccess) else pointer is not instruction)
        ]
        written = reachable(
            pointers,
            lambda each: [each.base] if isinstance(each, GetElementPointer) else self._extents.sources(each),
        )
        holders = 0
        for each in written:
            holders |= self._holder(each) if isinstance(each, Load) else 0
        return written, holders

    def _holder(self, load: Load) -> int:
        """A pointer that is loaded from a field is followed by that field."""
        named = any(isinstance(each, Field) for each in self._extents.sources(load))
        return 0 if named else self._flow.roots(load.pointer)
