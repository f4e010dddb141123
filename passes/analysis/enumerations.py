"""The values that an integer is meant to take, where the source gives it the type of an enumeration."""

from __future__ import annotations

import re
from functools import cached_property
from typing import NamedTuple

from passes.analysis.memory.cells import Contents
from passes.analysis.naming import Names
from passes.ir.debug import Node
from passes.ir.module import Module
from passes.ir.values import Value

_MARKS_THE_END = re.compile(
    r"(?:^|_)(?:count|cnt|max|maximum|num|nums|nr|number|last|end|size|total|limit|sentinel|invalid|unknown|none|n)(?:_|$)"
    r"|^(?:num|max|nr)|(?:count|max|num|last)$"
)
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])")


class Enumeration(NamedTuple):
    names: tuple[str, ...]
    """Of the values 0, 1, 2 and so on, without those at the end that count the others or stand for none of them."""
    source: Node


class Enumerations:
    def __init__(self, module: Module, names: Names) -> None:
        self._debug = module.debug
        self._names = names
        self._found: dict[Node, Enumeration] = {}

    def of(self, value: Value) -> Enumeration | None:
        if isinstance(value, Contents):
            type = self._names.type_at(value.cell.pointer) if value.cell.exact else None
        else:
            type = self._names.type_of(value)
        if type is None or type.word("tag") != "DW_TAG_enumeration_type":
            return None
        if type not in self._found:
            self._found[type] = Enumeration(self._members(type), type)
        return self._found[type]

    def _members(self, type: Node) -> tuple[str, ...]:
        named: dict[str, list[str]] = {}
        for each in filter(None, type.children("elements")):
            named.setdefault(each.word("value"), []).append(each.text("name"))
        run: list[list[str]] = []
        while str(len(run)) in named:
            run.append(named[str(len(run))])
        # What follows a marker, such as a request for "the best", is no index either.
        late = (at for at in range((len(run) + 1) // 2, len(run)) if any(map(self._marks_the_end, run[at])))
        del run[next(late, len(run)) :]
        while run and all(map(self._marks_the_end, run[-1])):
            run.pop()
        return tuple(names[0] for names in run)

    def _marks_the_end(self, name: str) -> bool:
        return name in self._limits or bool(_MARKS_THE_END.search(_WORD_START.sub("_", name).lower()))

    @cached_property
    def _limits(self) -> set[str]:
        return {name for each in self._debug.all_notes for name in each.limits}
