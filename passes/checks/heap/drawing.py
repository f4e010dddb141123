"""The shape graph at a fault, in the names of the source."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from passes.analysis.addresses import root_of
from passes.analysis.source_types import element_of, member_at, pointee_of, stripped
from passes.checks.heap.faults import Fault, FaultKind
from passes.checks.heap.shapes.cells import read
from passes.checks.heap.shapes.data import INPUT, Datum, Null, Pointer, Uninitialised
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.world import World
from passes.findings import Shape, ShapeEdge, ShapeNode, ShapeState
from passes.ir.debug import Node as SourceType
from passes.ir.instructions import Alloca

MAX_NODES = 8
MAX_FIELDS = 4
MAX_NESTING = 4


def witness(fault: Fault, world: World) -> Shape:
    return _Drawing(fault, world).shape()


class _Drawing:
    def __init__(self, fault: Fault, world: World) -> None:
        self._fault = fault
        self._state = fault.state
        self._world = world
        self._debug = world.module.debug
        self._shown = self._nearby()
        self._types: dict[int, SourceType | None] = {}
        self._nodes: dict[str, ShapeNode] = {}
        self._edges: list[ShapeEdge] = []
        self._names: dict[int, str] = {}
        self._pending: deque[int] = deque()

    def shape(self) -> Shape:
        for name, of, datum in self._variables():
            self._edge(None, name, datum, pointee_of(of))
        for number in [None, *self._shown]:
            if number is not None:
                self._name(number, None)
            while self._pending:
                self._fields(self._pending.popleft())
        return Shape(tuple(self._nodes.values()), tuple(self._edges))

    def _nearby(self) -> list[int]:
        """The nodes nearest to the fault, following links both ways."""
        nodes, datum = self._state.nodes, self._fault.datum
        neighbours: dict[int, list[int]] = {number: [] for number in nodes}
        seeds = [datum.node] if type(datum) is Pointer else []
        for number, node in nodes.items():
            for _, _, value in node.cells:
                if type(value) is Pointer and value.node in nodes:
                    neighbours[number].append(value.node)
                    neighbours[value.node].append(number)
                elif value == datum:
                    seeds.append(number)
        if type(datum) is not Pointer:
            seeds += [each.node for each in self._state.frame.registers.values() if type(each) is Pointer]
        order = list(dict.fromkeys(number for number in seeds if number in nodes))
        for number in order:
            order += [each for each in dict.fromkeys(neighbours[number]) if each not in order]
        matters = [
            n
            for n in order
            if nodes[n].storage is not Storage.OUTSIDE or n in seeds[:1] or nodes[n].blank is not INPUT
        ]
        return [n for n in matters if not _is_temporary(nodes[n])][:MAX_NODES]

    def _variables(self) -> Iterator[tuple[str, SourceType | None, Datum]]:
        fault, frame = self._fault, self._state.frame
        named: dict[str, tuple[SourceType | None, Datum]] = {}
        for value, datum in frame.registers.items():
            variable = None if isinstance(value, Alloca) else self._debug.variable(value)
            if variable and pointee_of(variable.child("type")):
                named[variable.text("name")] = variable.child("type"), datum
        if (
            fault.kind is not FaultKind.LEAK
            and fault.operand
            and not any(d == fault.datum for _, d in named.values())
        ):
            spelled = self._world.program.names.expression(root_of(fault.operand))
            if spelled and spelled.isidentifier() and spelled != "NULL":
                named[spelled] = None, fault.datum
        yield from ((name, of, datum) for name, (of, datum) in named.items())

    def _fields(self, number: int) -> None:
        node = self._state.nodes[number]
        if node.life is Life.ENDED and self._fault.kind is not FaultKind.LEAK:
            return
        cells = [(at, value) for at, _, value in node.cells if type(value) in (Pointer, Null, Uninitialised)]
        if type(node.blank) is Uninitialised or node.blank == 0:
            unset = Uninitialised() if node.blank else Null()
            cells += [
                (at, unset) for at in _pointer_fields(self._types[number]) if read(node.cells, at, 1) is None
            ]
        for at, value in sorted(cells, key=lambda cell: cell[0])[:MAX_FIELDS]:
            field, of = _field(self._types[number], at)
            self._edge(self._names[number], field, value, pointee_of(of))

    def _edge(self, source: str | None, label: str, datum: Datum, of: SourceType | None) -> None:
        if type(datum) is Pointer and datum.node in self._shown:
            target = self._name(datum.node, None if datum.offset else of)
        elif type(datum) is Null or type(datum) is Uninitialised:
            state = ShapeState.NULL if type(datum) is Null else ShapeState.UNINITIALISED
            target = "NULL" if type(datum) is Null else "?"
            at_fault = type(datum) is type(self._fault.datum)
            self._nodes.setdefault(target, ShapeNode(target, state, "", at_fault))
        else:
            return
        self._edges.append(ShapeEdge(source, label, target))

    def _name(self, number: int, of: SourceType | None) -> str:
        if number not in self._names:
            node, datum = self._state.nodes[number], self._fault.datum
            variable = self._debug.variable(node.site) if node.site else None
            declared = variable.child("type") if variable else None
            is_variable = node.storage in (Storage.STACK, Storage.GLOBAL)
            self._types[number] = declared if is_variable else of or pointee_of(declared)
            name = self._names[number] = f"#{len(self._names) + 1}"
            at_fault = type(datum) is Pointer and datum.node == number
            where = f"'{variable.text('name')}'" if variable and is_variable else self._origin(node)
            self._nodes[name] = ShapeNode(name, self._state_of(node, at_fault), where, at_fault)
            self._pending.append(number)
        return self._names[number]

    def _origin(self, node: Node) -> str:
        at = self._debug.declaration(node.site) if node.site else None
        return f"line {at.line}" if at and at.line else ""

    def _state_of(self, node: Node, at_fault: bool) -> ShapeState:
        if node.life is Life.ENDED:
            return ShapeState.RETURNED if node.storage is Storage.STACK else ShapeState.FREED
        if at_fault:
            return ShapeState.LOST if self._fault.kind is FaultKind.LEAK else ShapeState.UNCHECKED
        return ShapeState[node.storage.name]


def _is_temporary(node: Node) -> bool:
    return (
        node.storage is Storage.STACK
        and node.life is Life.LIVE
        and node.site is not None
        and node.site.variable < 0
    )


def _field(of: SourceType | None, offset: int) -> tuple[str, SourceType | None]:
    """The name and type of what lies at the offset. A pointer variable's own value has no name."""
    names: list[str] = []
    while len(names) < MAX_NESTING and (member := member_at(of, offset)):
        names.append(member.text("name"))
        of, offset = member.child("baseType"), offset - member.number("offset") // 8
    name = ".".join(filter(None, names))
    if (element := stripped(element_of(of))) and (size := element.number("size") // 8):
        return f"{name}[{offset // size}]", element
    return (f"{name}+{offset}", None) if offset else (name or "*", of)


def _pointer_fields(of: SourceType | None) -> list[int]:
    struct = stripped(of)
    members = struct.children("elements") if struct and struct.word("tag") == "DW_TAG_structure_type" else []
    return [each.number("offset") // 8 for each in members if each and pointee_of(each.child("baseType"))]
