"""Debug metadata. It is most of a module's text, so a node is parsed only when somebody asks for it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from passes.ir.instructions import Instruction
from passes.ir.module import Function
from passes.ir.notes import NO_NOTES, Notes, decode_notes
from passes.ir.source import Location
from passes.ir.text import unquote
from passes.ir.values import Argument, Value

_HEAD = re.compile(r"!\d+ = (?:distinct )?!(\w*)")
_FIELD = re.compile(r'(\w+): ("[^"]*"|[^,)]*)')
_REFERENCE = re.compile(r"!(\d+)|null")
_POSITION = re.compile(r"!DILocation\(line: (\d+)(?:, column: (\d+))?, scope: !(\d+)")


class Node:
    def __init__(self, debug: DebugInfo, line: str) -> None:
        self._debug = debug
        head = _HEAD.match(line)
        self.kind = head[1] if head else ""
        self._body = line[head.end() :] if head else ""
        self._fields: dict[str, str] = dict(_FIELD.findall(self._body)) if self.kind else {}

    def word(self, name: str) -> str:
        return self._fields.get(name, "")

    def text(self, name: str) -> str:
        return unquote(self.word(name))

    def number(self, name: str) -> int:
        word = self.word(name)
        return int(word) if word.isdigit() else 0

    def child(self, name: str) -> Node | None:
        word = self.word(name)
        return self._debug.node(int(word[1:])) if word[:1] == "!" and word[1:].isdigit() else None

    def children(self, name: str) -> list[Node | None]:
        """The entries of the tuple that the field refers to."""
        items = self.child(name)
        numbers = _REFERENCE.findall(items._body) if items else []
        return [self._debug.node(int(number)) if number else None for number in numbers]


class DebugInfo:
    def __init__(self, lines: Sequence[str] = (), source_name: str = "") -> None:
        """`lines[n]` defines `!n`."""
        self._lines = lines
        self._source_name = source_name
        self._nodes: dict[int, Node] = {}
        self._scopes: dict[int, tuple[str, str, str]] = {}
        self._notes: dict[Node | None, Notes] = {None: NO_NOTES}

    def node(self, number: int) -> Node | None:
        if number not in self._nodes and 0 <= number < len(self._lines):
            self._nodes[number] = Node(self, self._lines[number])
        return self._nodes.get(number)

    def variable(self, value: Value) -> Node | None:
        node = self.node(value.variable)
        return node.child("var") if node and node.kind == "DIGlobalVariableExpression" else node

    def location(self, instruction: Instruction) -> Location:
        """Falls back on the function's own line, and without debug info on its name alone."""
        known = 0 <= instruction.location < len(self._lines)
        position = _POSITION.search(self._lines[instruction.location]) if known else None
        function = (instruction.original or instruction).block.function
        if position is None:
            return self.declaration(function) or Location(self._source_name, 0, 0, function.name)
        scope = int(position[3])
        if scope not in self._scopes:
            self._scopes[scope] = self._describe(self.node(scope))
        file, name, directory = self._scopes[scope]
        return Location(file, int(position[1]), int(position[2] or 0), name or function.name, directory)

    def declaration(self, value: Value) -> Location | None:
        """Where the source declares a variable, a parameter or a function."""
        if isinstance(value, Instruction) and value.location >= 0:
            return self.location(value)
        node = self.node(value.subprogram) if isinstance(value, Function) else self.variable(value)
        if node is None:
            return self.declaration(value.function) if isinstance(value, Argument) else None
        return self.place(node)

    def place(self, node: Node) -> Location:
        file, function, directory = self._describe(node)
        return Location(file, node.number("line"), 0, function, directory)

    def structs_named(self, name: str) -> Iterator[Node]:
        """The struct and union definitions and typedefs of that name. The anonymous ones have the name ""."""
        return filter(None, map(self.node, self._type_names.get(name, ())))

    def tagged(self, tag: str) -> Iterator[Node]:
        """All types or members with a tag such as `union_type`."""
        return self._containing(f"(tag: DW_TAG_{tag},")

    def notes(self, function: Function) -> Notes:
        """Of the unit that defines the function."""
        subprogram = self.node(function.subprogram)
        return self._notes_of(subprogram and subprogram.child("unit"))

    @cached_property
    def all_notes(self) -> list[Notes]:
        return [self._notes_of(unit) for unit in self._containing("!DICompileUnit(")]

    def _notes_of(self, unit: Node | None) -> Notes:
        if unit and unit not in self._notes:
            self._notes[unit] = decode_notes(unit.text("flags"))
        return self._notes[unit]

    def _containing(self, text: str) -> Iterator[Node]:
        return filter(None, (self.node(number) for number, line in enumerate(self._lines) if text in line))

    @cached_property
    def _type_names(self) -> dict[str, list[int]]:
        pattern = re.compile(r'tag: DW_TAG_(?:structure_type|union_type|typedef),(?: name: "([^"]*)")?')
        names: dict[str, list[int]] = {}
        for number, line in enumerate(self._lines):
            if "tag: " in line and (found := pattern.search(line)):
                names.setdefault(found[1] or "", []).append(number)
        return names

    def _describe(self, scope: Node | None) -> tuple[str, str, str]:
        """The file, function and directory of a scope or declaration."""
        file = scope.child("file") if scope else None
        seen: list[Node] = []
        while scope and scope.kind != "DISubprogram" and scope not in seen:
            seen.append(scope)
            scope = scope.child("scope")
        function = scope.text("name") if scope else ""
        return (
            (file.text("filename"), function, file.text("directory"))
            if file
            else (self._source_name, function, "")
        )
