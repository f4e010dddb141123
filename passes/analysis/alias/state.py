"""What the phases of the analysis share: the graph, each value's cell, and the allocation sites."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from passes.analysis.addresses import globals_in
from passes.analysis.alias.nodes import Cell, Graph, Node, region
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function, Module
from passes.ir.types import ArrayType, PointerType, StructType, Type, VectorType
from passes.ir.values import (
    Aggregate,
    Constant,
    GlobalOffset,
    GlobalVariable,
    OpaqueConstant,
    Value,
)
from passes.models.library import Library

OUTSIDE_SITE = 1
MAX_POINTERS_IN_VALUE = 1 << 16
"""Clang makes no such value from C. The run says so, and goes on with the basic oracle."""


@dataclass(eq=False)
class Binding:
    """How the nodes of a callee's graph appear at one call."""

    callee: Function
    call: Call | None
    """None for the callers that we cannot see."""
    cells: dict[Node, Cell] = field(default_factory=dict)
    """Where offset 0 of each node that is not shared lies in the caller's graph."""
    only_sites: dict[Node, int] = field(default_factory=dict)
    """For a node that is reached only as an argument that names its allocation: that site's number."""


@dataclass(eq=False)
class Component:
    """Functions that call one another share one graph."""

    functions: list[Function]
    bindings: list[Binding] = field(default_factory=list)
    visible: dict[Node, None] = field(default_factory=dict)
    """The nodes that its callers can reach, shared ones apart."""
    containers: dict[Node, list[Node]] = field(default_factory=dict)
    """The nodes that each array member is part of."""


@dataclass(eq=False)
class CallFacts:
    targets: dict[Function, None] = field(default_factory=dict)
    bindings: list[Binding] = field(default_factory=list)
    writes: list[tuple[Cell, int | None]] = field(default_factory=list)
    """By library functions."""
    unknown: bool = False
    """It may run code that we cannot see."""
    recursive: bool = False
    synchronizes: bool = False


@dataclass(eq=False)
class PendingCall:
    """A call through a pointer, made by the program or by a library function on its behalf."""

    call: Call
    pointer: Cell
    arguments: list[Cell | None]
    result: Cell | None
    is_callback: bool = False
    bound: int = 0
    """The sites of the targets found so far."""


class State:
    def __init__(self, module: Module, library: Library, strict_aliasing: bool) -> None:
        self.module = module
        self.library = library
        self.strict_aliasing = strict_aliasing
        self.word = module.layout.pointer.size
        self.graph = Graph()
        self.graph.outside.sites = OUTSIDE_SITE
        self.outside: Cell = self.graph.outside, 0
        self.cells: dict[Value, Cell] = {}
        self.results: dict[Function, Cell] = {}
        self.components: dict[Function, Component] = {}
        self.calls: dict[Call, CallFacts] = {}
        self.pending_calls: list[PendingCall] = []
        self.concurrent: list[Call] = []
        """Calls whose callback may run at any later time."""
        self.acquiring: dict[Function, None] = {}
        """Those with an atomic read or a fence, where the writes of other threads arrive."""
        self.writes: dict[Function, list[tuple[Cell, int | None]]] = {}
        self.stores: list[tuple[Cell, Value | None]] = []
        """Each pointer put into memory; None for one that no value of the module names."""
        self.foreign_stores: list[Cell] = []
        """Where the library puts a pointer to memory of its own."""
        self.moves: list[tuple[Cell, Cell]] = []
        self.sites: list[Value | None] = [None]
        self.site_numbers: dict[Value, int] = {}
        """Not their bits, which together would take quadratic space."""
        self.stack_sites = self.function_sites = 0

    def site(self, allocation: Value) -> int:
        if allocation not in self.site_numbers:
            self.site_numbers[allocation] = len(self.sites)
            self.sites.append(allocation)
        return 1 << self.site_numbers[allocation]

    def allocations(self, bits: int) -> Iterator[Value]:
        while bits:
            lowest = bits & -bits
            bits ^= lowest
            if (site := self.sites[lowest.bit_length() - 1]) is not None:
                yield site

    def cell(self, value: Value) -> Cell | None:
        """What the pointers in the value point at; None if it holds none."""
        cell = self.cells.get(value)
        if cell is not None:
            return cell
        if isinstance(value, Constant):
            return self._constant_cell(value)
        return self.cells.setdefault(value, self.graph.fresh()) if pointer_offsets(value.type) else None

    def _constant_cell(self, constant: Constant) -> Cell | None:
        if isinstance(constant, GlobalVariable):
            cell = self.cells[constant] = self.graph.fresh(self.site(constant))
            cell[0].shared = True
            return cell
        if isinstance(constant, Function):
            # Code is never written, so each mention can have its own node.
            self.function_sites |= self.site(constant)
            return self.graph.fresh(self.site(constant))
        if isinstance(constant, GlobalOffset):
            base = self.cell(constant.base)
            return base and (base[0], base[1] + constant.offset)
        if not isinstance(constant, Aggregate | OpaqueConstant):
            return None
        for mentioned in globals_in(constant):
            self.escape(mentioned)
        return self.outside if pointer_offsets(constant.type) else None

    def define(self, value: Instruction, cell: Cell | None) -> None:
        if cell is not None and (known := self.cells.setdefault(value, cell)) is not cell:
            self.graph.unify(known, cell)

    def escape(self, value: Value) -> None:
        if cell := self.cell(value):
            self.graph.escape(cell)

    def mark_raw(self, cell: Cell, length: int | None) -> None:
        node, mask = region(cell, length)
        node.raw |= mask

    def mark_spoilt(self, cell: Cell, length: int | None) -> None:
        node, mask = region(cell, length)
        node.spoilt |= mask

    def mark_written(self, cell: Cell, length: int | None, function: Function) -> None:
        node, mask = region(cell, length)
        node.written |= mask
        self.writes[function].append((cell, length))


@lru_cache(maxsize=4096)
def pointer_offsets(type: Type) -> tuple[int, ...]:
    if isinstance(type, StructType):
        return tuple(
            at + inner
            for at, part in zip(type.offsets, type.fields, strict=True)
            for inner in pointer_offsets(part)
        )
    if isinstance(type, ArrayType | VectorType) and (inner := pointer_offsets(type.element)):
        if type.count * len(inner) > MAX_POINTERS_IN_VALUE:
            raise OverflowError(f"a value of type {type} holds too many pointers to follow")
        return tuple(n * type.element.size + at for n in range(type.count) for at in inner)
    return (0,) if isinstance(type, PointerType) else ()
