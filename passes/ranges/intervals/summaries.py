"""One range for all that a variable, a field or the elements of an array may ever hold.

    order[k] = i;  ...  table[order[j]]    // order[j] is some i that was stored, or what the array started with

A range is the union of every write that may get there. Without trust, the alias oracle must see them all, and the
memory must start with known contents. On trust, a struct's members are set before they are read, and are written
only by what `Writers` lists.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from math import gcd

from passes.analysis.addresses import is_absolute, root_of, selected_member
from passes.analysis.alias.oracle import Span
from passes.analysis.constants import constant_at, value_range
from passes.analysis.effects import constant_length
from passes.analysis.fields import Field
from passes.analysis.flow import Vertex
from passes.analysis.graph import reachable
from passes.analysis.memory.cells import Cell, Contents
from passes.analysis.program import Program
from passes.analysis.writers import Write
from passes.ir.instructions import (
    Alloca,
    Binary,
    BinaryOp,
    Call,
    GetElementPointer,
    Load,
    Phi,
    Select,
    Store,
    without_casts,
)
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, GlobalOffset, GlobalVariable, Value, Zero
from passes.ranges.intervals.domain import Range, full, meet, wrapped
from passes.ranges.intervals.guards import Place, bits_of
from passes.ranges.intervals.solving import Node
from passes.ranges.intervals.writes import WriteIndex

MAX_ORIGINS = 64

Source = Range | Store


class Summaries:
    def __init__(
        self, program: Program, writes: WriteIndex, trusting: bool, node_at: Callable[[Value, Place], Node]
    ) -> None:
        self._program = program
        self._writes = writes
        self._trusting = trusting
        self._node_at = node_at
        self._unions: dict[Hashable, Node] = {}
        self.by_name: dict[Field, Node] = {}

    def of(self, cell: Cell) -> Node:
        type_ = cell.type
        assert isinstance(type_, IntType)
        seen = self._union(self._in_sight(cell, type_) if cell.exact else None, type_.bits)
        if cell.field is None or not self._trusting:
            return seen
        if not _is_kept_up(self._program.fields.stores(cell.field)):
            return seen
        named = self.of_field(cell.field)
        return Node(type_.bits, lambda: [seen, named], meet)

    def of_volatile(self, cell: Cell) -> Node:
        """An interrupt handler is one more writer, but a device writes unseen."""
        start: list[Vertex] = [cell.pointer]
        if any(map(_is_set_by_device, reachable(start, self._program.flow.sources))):
            return Node.fixed(full(bits_of(Contents(cell, None))))
        return self.of(cell)

    def of_field(self, field: Field) -> Node:
        """On trust."""
        if field not in self.by_name:
            assert isinstance(field.type, IntType)
            self.by_name[field] = self._union(self._named(field, field.type.bits), field.type.bits)
        return self.by_name[field]

    def _union(self, sources: list[Source | None] | None, bits: int) -> Node:
        if not sources or None in sources:
            return Node.fixed(full(bits))
        key = tuple(dict.fromkeys(each for each in sources if each is not None))
        if key not in self._unions:
            self._unions[key] = Node(bits, lambda: map(self.node_of, key))
        return self._unions[key]

    def node_of(self, source: Source) -> Node:
        return (
            self._node_at(source.value, Place(source.block))
            if isinstance(source, Store)
            else Node.fixed(source)
        )

    def _named(self, field: Field, bits: int) -> list[Source | None] | None:
        program = self._program
        writers, places = program.writers.of(field), program.fields.names.initial_places(field.owner)
        declared = any(each.initializer is None for each in program.fields.initialised(field.owner))
        if field.exposed or not writers.are_known or places is None or declared or not writers.stores:
            return None
        layout = program.module.layout
        initial = (constant_at(each, start + field.offset, field.type, layout) for each, start in places)
        return [
            wrapped(0, 0, bits),
            *(wrapped(x.signed, x.signed, bits) if isinstance(x, ConstantInt) else None for x in initial),
            *writers.stores,
        ]

    def _in_sight(self, cell: Cell, type_: IntType) -> list[Source | None] | None:
        root, oracle = cell.place.root, self._program.oracle
        if isinstance(root, GlobalVariable) and root.constant:
            return [self._initial_table(root, cell, type_)]
        sites = oracle.sites(cell.pointer)
        if sites.outside or not self._is_aligned(cell.pointer, type_.size):
            return None
        initial = [each for site in sites.allocations for each in self._initially(site, cell, type_)]
        if None in initial or all(isinstance(x, GlobalVariable) and x.constant for x in sites.allocations):
            return [*initial]
        writes = self._writes.touching(Span(cell.pointer, type_.store_size))
        if writes is None:
            return None
        return [*initial, *(self._written(each, type_) for each in writes if not self._is_apart(each, cell))]

    def _initially(self, site: Value, cell: Cell, type_: IntType) -> list[Range | None]:
        """Empty if the cell is written before it is read."""
        if isinstance(site, GlobalVariable):
            return [self._initial_table(site, cell, type_)]
        is_set_first = self._trusting and _member_of(cell.pointer) is not None
        if isinstance(site, Alloca):
            return [] if is_set_first or self._writes.is_filled_at_once(site) else [None]
        model = self._program.library.lookup(site) if isinstance(site, Call) else None
        if (
            model is None
            or model.allocates is None
            or model.frees is not None
            or model.copies
            or model.strings
        ):
            return [None]
        return [wrapped(0, 0, type_.bits)] if model.zeroed else [] if is_set_first else [None]

    def _initial_table(self, variable: GlobalVariable, cell: Cell | None, type_: IntType) -> Range | None:
        if variable.initializer is None or variable.replaceable:
            return None
        start, stride = 0, type_.size
        if cell is not None and cell.place.root is variable:
            stride = gcd(*(step for _, step in cell.place.indices)) or variable.content_type.size or 1
            start = cell.place.offset % stride
            if stride % type_.size and self._is_aligned(cell.pointer, type_.size):
                start, stride = 0, type_.size
        layout = self._program.module.layout
        signed, unsigned = (
            value_range(variable, start, stride, type_, each, layout) for each in (True, False)
        )
        return Range(type_.bits, signed, unsigned) if signed and unsigned else None

    def _is_apart(self, write: Write, cell: Cell) -> bool:
        """On trust, a store to one member of a struct leaves the others alone."""
        if not self._trusting or type(write.instruction) is not Store:
            return False
        own, other = _member_of(cell.pointer), _member_of(write.span.pointer)
        return bool(own and other and own[0] is other[0] and own != other)

    def _written(self, write: Write, type_: IntType) -> Source | None:
        instruction, (pointer, length) = write.instruction, write.span
        if not self._is_aligned(pointer, type_.size):
            return None
        if type(instruction) is Store and instruction.accessed is type_:
            return instruction
        if length is not None or type_.size == 1:
            whole = (length or 0) % type_.size == 0
        else:
            counts = [each for each in instruction.operands if isinstance(each.type, IntType)]
            varying = [each for each in counts if not isinstance(each, ConstantInt)]
            whole = self._trusting and all(_is_multiple(each, type_.size) for each in varying)
        if write.clears:
            return wrapped(0, 0, type_.bits) if whole else None
        model = self._program.library.lookup(instruction) if isinstance(instruction, Call) else None
        if model is None or not isinstance(instruction, Call) or not whole:
            return None
        if model.fills and not model.fills.wide:
            byte = constant_length(model.fills.value, instruction.arguments)
            filled = None if byte is None else int.from_bytes(bytes([byte & 0xFF]) * type_.store_size)
            return None if filled is None else wrapped(filled, filled, type_.bits)
        table = write.source if model.copies and not model.strings else None
        if isinstance(table, GlobalVariable) and table.constant:
            return self._initial_table(table, None, type_)
        return None

    def _is_aligned(self, pointer: Value, size: int) -> bool:
        """Whether it lies a whole number of elements into its object, so that no two accesses overlap in part."""
        if size == 1:
            return True
        seen = 0

        def origins(value: Value) -> list[Value]:
            nonlocal seen
            seen += 1
            return (self._origins(value, size) or []) if seen <= MAX_ORIGINS else []

        found = reachable([pointer], origins)
        if self._trusting:
            steps = (each for each in found if isinstance(each, GetElementPointer | GlobalOffset))
            return all(_keeps_alignment(each, size) for each in steps)
        return seen <= MAX_ORIGINS and all(self._origins(each, size) is not None for each in found)

    def _origins(self, pointer: Value, size: int) -> list[Value] | None:
        program = self._program
        match pointer:
            case GetElementPointer():
                return [pointer.base] if _keeps_alignment(pointer, size) else None
            case Phi():
                return pointer.operands
            case Select():
                return pointer.operands[1:]
            case Argument():
                inflow = program.flow.given(pointer)
                return (
                    None
                    if inflow.lost or inflow.outside
                    else [x for x in inflow.sources if isinstance(x, Value)]
                )
            case Load():
                stored = program.oracle.stored(pointer)
                return None if stored is None else list(stored)
            case Call():
                model = program.library.lookup(pointer)
                return [] if model and model.allocates is not None else None
        return [] if isinstance(root_of(pointer), Alloca | GlobalVariable | Zero) else None


def _is_set_by_device(pointer: Vertex) -> bool:
    """A register, or a `const volatile` object."""
    root = root_of(pointer) if isinstance(pointer, Value) else None
    return isinstance(pointer, Value) and (
        is_absolute(pointer) or (isinstance(root, GlobalVariable) and root.constant)
    )


def _is_multiple(length: Value, size: int) -> bool:
    length = without_casts(length)
    if isinstance(length, ConstantInt):
        return length.unsigned % size == 0
    is_product = isinstance(length, Binary) and length.op is BinaryOp.MUL
    return isinstance(length, Binary) and is_product and any(_is_multiple(x, size) for x in length.operands)


def _keeps_alignment(step: GetElementPointer | GlobalOffset, size: int) -> bool:
    strides = step.strides if isinstance(step, GetElementPointer) else ()
    return gcd(step.offset, *(stride for _, stride in strides)) % size == 0


def _member_of(pointer: Value) -> tuple[object, int] | None:
    """The member of a struct that the address names, or that it indexes."""
    while isinstance(pointer, GetElementPointer):
        if member := selected_member(pointer):
            return None if member[0].is_union else member
        if len(pointer.operands) < 3:
            return None
        pointer = pointer.base
    return None


def _is_kept_up(stores: list[Store]) -> bool:
    """A member that the program only resets or counts down is one that its users are meant to set."""
    constants = {each.value.unsigned for each in stores if isinstance(each.value, ConstantInt)}
    computed = (each.value for each in stores if not isinstance(each.value, ConstantInt))
    return len(constants - {0}) > 1 or not all(map(_counts_down, computed))


def _counts_down(value: Value) -> bool:
    value = without_casts(value)
    if not isinstance(value, Binary) or not isinstance(without_casts(value.operands[0]), Load):
        return False
    amount = value.operands[1]
    is_negative = isinstance(amount, ConstantInt) and amount.signed < 0
    return value.op is BinaryOp.SUB or (value.op is BinaryOp.ADD and is_negative)
