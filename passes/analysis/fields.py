"""Struct fields and global scalars as names for memory, and which of them each function reads and writes.

This goes by the types that the program uses, which C does not enforce. So it guides slicing and `assumed`
verdicts, and never a `safe` one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from passes.analysis.addresses import globals_in, pointee_type
from passes.analysis.alias.oracle import Span
from passes.analysis.calls import CallGraph
from passes.analysis.effects import written_spans
from passes.analysis.graph import components, reachable
from passes.analysis.markers import Check
from passes.ir.instructions import Call, GetElementPointer, Instruction, Load, MemoryAccess, Store
from passes.ir.module import Function, Module
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.ir.values import ConstantInt, GlobalVariable, Value, Zero
from passes.models.library import Library

CALLER_LEVELS = 2
SET_WIDTH = 4096
"""Beyond so many, fields share bits. A set then holds too much, but does not grow with the program."""


@dataclass(eq=False)
class Field:
    """An integer or pointer member of a struct type, or a global of such a type."""

    owner: StructType | GlobalVariable
    offset: int
    type: Type
    bit: int
    """Stands for it in sets of fields, which are integers."""
    exposed: bool = False
    """Its address is passed around, so it may be written under another name."""


def set_of(fields: Iterable[Field]) -> int:
    return reduce(or_, (field.bit for field in fields), 0)


Group = StructType | int | None
"""Fields that lie together: those of a struct, of all structs of one size, or the global scalars."""


class Fields:
    def __init__(self, module: Module, library: Library, calls: CallGraph) -> None:
        self._module = module
        self._calls = calls
        self._above: dict[Function, int] = {}
        self._library = library
        self._fields: dict[tuple[StructType | GlobalVariable, int], Field] = {}
        self._by_pointer: dict[Value, Field | None] = {}
        self._groups: dict[Group, list[Field]] = defaultdict(list)
        self._writers: dict[Field | Group, dict[Function, None]] = defaultdict(dict)
        self._stores: dict[Field, list[Store]] = {}
        self._set_opaquely: set[Field | Group] = set()
        self.stored: dict[Function, int] = {}
        """The fields that each function's own instructions write."""
        self.loaded: dict[Function, int] = {}
        self.reads: dict[Function, int] = {}
        self.writes: dict[Function, int] = {}
        """With those of all that it calls."""
        block_writes = {function: self._scan(function) for function in module.definitions()}
        for field in self._fields.values():
            for group in _groups_of(field):
                self._groups[group].append(field)
        self._group_sets = {group: set_of(fields) for group, fields in self._groups.items()}
        for function, spans in block_writes.items():
            for span, clears in spans:
                self.stored[function] |= self.overwritten_by(span)
                for group in _filled_by(span):
                    self._writers[group][function] = None
                    if not clears:
                        self._set_opaquely.add(group)
        self.reads |= self.loaded
        self._close_over_calls(calls)

    def at(self, pointer: Value) -> Field | None:
        """The field that the pointer names, unless it is exposed."""
        if isinstance(pointer, Instruction):
            pointer = pointer.original or pointer
        field = self._by_pointer.get(pointer)
        return None if field is None or field.exposed else field

    def stores(self, field: Field) -> list[Store]:
        return self._stores.get(field, [])

    def writers(self, field: Field) -> list[Function]:
        """The functions whose own instructions write it."""
        keys: list[Field | Group] = [field, *_groups_of(field)]
        return list({function: None for key in keys for function in self._writers.get(key, ())})

    def set_beside(self, field: Field) -> list[Field]:
        """The other fields of its struct; for a global, the globals that share a writer with it."""
        if isinstance(field.owner, StructType):
            near = self._groups[field.owner]
        else:
            found = (each for function in self.writers(field) for each in self._globals_stored[function])
            near = list(dict.fromkeys(found))
        return [each for each in near if each is not field]

    @cached_property
    def _globals_stored(self) -> dict[Function, list[Field]]:
        stored = defaultdict(list)
        for field in self._groups[None]:
            for function in self.writers(field):
                stored[function].append(field)
        return stored

    def only_stores(self, field: Field) -> list[Store] | None:
        """The stores to it, if it is otherwise only cleared, or copied with its struct."""
        opaque = not self._set_opaquely.isdisjoint([field, *_groups_of(field)])
        return None if field.exposed or opaque or self.initialised(field.owner) else self.stores(field)

    def initialised(self, owner: StructType | GlobalVariable) -> list[GlobalVariable]:
        """The variables that are or hold the owner, and start as anything but zeros."""
        return self._initialised.get(owner, [])

    @cached_property
    def _initialised(self) -> dict[Type | GlobalVariable, list[GlobalVariable]]:
        holders: dict[Type | GlobalVariable, list[GlobalVariable]] = defaultdict(list)
        for variable in self._module.variables.values():
            if not isinstance(variable.initializer, Zero):
                holders[variable].append(variable)
                for part in reachable([variable.content_type], _parts):
                    holders[part].append(variable)
        return holders

    def written_above(self, function: Function) -> int:
        """The fields that the function, its callers or theirs write, themselves or in what they call directly."""
        if function not in self._above:
            near = {function: None}
            for _ in range(CALLER_LEVELS):
                near |= {call.block.function: None for each in near for call in self._calls.callers[each]}
            self._above[function] = 0
            for each in near:
                for writer in (each, *self._calls.callees[each]):
                    self._above[function] |= self.stored[writer]
        return self._above[function]

    def overwritten_by(self, span: Span) -> int:
        """The fields that a `memcpy`, `memset` or `read` is taken to write."""
        return reduce(or_, (self._group_sets.get(group, 0) for group in _filled_by(span)), 0)

    @staticmethod
    def is_overwritten(field: Field, span: Span) -> bool:
        return any(group in _groups_of(field) for group in _filled_by(span))

    def is_loaded(self, field: Field, function: Function) -> bool:
        accesses = (each for each in function.instructions() if isinstance(each, Load))
        return bool(self.loaded[function] & field.bit) and any(
            self.at(each.pointer) is field for each in accesses
        )

    def is_mentioned(self, variable: GlobalVariable) -> bool:
        """Whether some initialiser holds its address."""
        return variable in self._mentioned

    @cached_property
    def _mentioned(self) -> set[Value]:
        return {
            each for variable in self._module.variables.values() for each in globals_in(variable.initializer)
        }

    def _scan(self, function: Function) -> list[tuple[Span, bool]]:
        """Record its own reads and writes; return its block writes, and whether each only fills or copies."""
        reads = writes = 0
        blocks: list[tuple[Span, bool]] = []
        for instruction in function.instructions():
            kind = type(instruction)
            if kind is Check:
                continue
            operands = instruction.operands
            if isinstance(instruction, MemoryAccess):
                field = self._find(operands[0])
                if field is not None:
                    field.exposed |= field.type is not instruction.accessed or instruction.volatile
                    reads |= field.bit if kind is not Store else 0
                    writes |= field.bit if kind is not Load else 0
                    if isinstance(instruction, Store):
                        self._stores.setdefault(field, []).append(instruction)
                    elif kind is not Load:
                        self._set_opaquely.add(field)
                    if kind is not Load:
                        self._writers[field][function] = None
                operands = operands[1:]
            elif kind is Call:
                spans = written_spans(instruction, self._module, self._library) or ()
                model = self._library.lookup(instruction) if isinstance(instruction, Call) else None
                blocks += [
                    (span, bool(model and (model.fills or model.copies))) for span in spans if span.length
                ]
            for operand in operands:
                if type(operand) is GetElementPointer or type(operand) is GlobalVariable:
                    field = self._find(operand)
                    # A global struct and its first field have one address, and it is the struct that is meant.
                    if field is not None and (type(operand) is GetElementPointer or field.owner is operand):
                        field.exposed = True
        self.loaded[function], self.stored[function] = reads, writes
        return blocks

    def _find(self, pointer: Value) -> Field | None:
        if pointer in self._by_pointer:
            return self._by_pointer[pointer]
        owner: StructType | GlobalVariable | None = None
        offset = 0
        if isinstance(pointer, GlobalVariable):
            owner, inner = pointer, pointer.content_type
            while isinstance(inner, StructType) and inner.fields and not inner.is_union:
                owner, inner = inner, inner.fields[0]
        elif isinstance(pointer, GetElementPointer):
            inner = pointer.source
            for index in pointer.operands[2:]:
                owner = None
                if isinstance(inner, StructType) and isinstance(index, ConstantInt):
                    owner, offset = inner, inner.offsets[index.unsigned]
                    inner = inner.fields[index.unsigned]
                elif isinstance(inner, ArrayType):
                    inner = inner.element
        else:
            return None
        field = None
        if owner is not None and isinstance(inner, IntType | PointerType):
            if (owner, offset) not in self._fields:
                self._fields[owner, offset] = Field(owner, offset, inner, 1 << len(self._fields) % SET_WIDTH)
            field = self._fields[owner, offset]
        self._by_pointer[pointer] = field
        return field

    def _close_over_calls(self, calls: CallGraph) -> None:
        def callees(function: Function) -> list[Function]:
            return calls.callees[function]

        for component in components(list(self.stored), callees):
            reads = writes = 0
            for function in component:
                writes |= self.stored[function]
                for other in [function, *callees(function)]:
                    reads |= self.reads[other]
                    writes |= self.writes.get(other, 0)
            for function in component:
                self.reads[function], self.writes[function] = reads, writes


def _groups_of(field: Field) -> list[Group]:
    return [field.owner, field.owner.size] if isinstance(field.owner, StructType) else [None]


def _filled_by(span: Span) -> Iterator[Group]:
    """A block write is taken to fill a struct of just its size: the one that it names, or else any."""
    pointee = pointee_type(span.pointer)
    while isinstance(pointee, StructType) and pointee.fields:
        if pointee.size == span.length:
            yield pointee
        pointee = pointee.fields[0]
    if span.length and (pointee is None or pointee.size == 1):
        yield span.length


def _parts(type: Type) -> tuple[Type, ...]:
    return (
        type.fields
        if isinstance(type, StructType)
        else (type.element,)
        if isinstance(type, ArrayType)
        else ()
    )
