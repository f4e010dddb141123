"""Struct fields and global scalars as names for memory: which one an address names, and what it starts as.

This goes by the text of each address. What else may write a field is for `writers` to say.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from passes.analysis.addresses import globals_in, selected_member
from passes.analysis.graph import reachable
from passes.analysis.markers import Check
from passes.ir.instructions import GetElementPointer, Instruction, MemoryAccess, Store
from passes.ir.module import Module
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.ir.values import Aggregate, ConstantInt, GlobalOffset, GlobalVariable, OpaqueConstant, Value, Zero

SET_WIDTH = 4096
"""Beyond so many, fields share bits. A set then holds too much, but does not grow with the program."""
MAX_INSTANCES = 256

Owner = StructType | GlobalVariable


@dataclass(eq=False)
class Field:
    """An integer or pointer member of a struct type, or a global of such a type."""

    owner: Owner
    offset: int
    type: Type
    bit: int
    """Stands for it in sets of fields, which are integers."""
    exposed: bool = False
    """Its address is passed around, so it may be written under another name."""


def set_of(fields: Iterable[Field]) -> int:
    return reduce(or_, (field.bit for field in fields), 0)


def named_member(pointer: Value) -> tuple[StructType, int] | None:
    """As `selected_member`, but not of the unnamed structs through which clang initialises and passes others."""
    member = selected_member(pointer)
    return member if member and member[0].name else None


class FieldNames:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._fields: dict[tuple[Owner, int], Field] = {}
        self._by_pointer: dict[Value, Field | None] = {}
        self._accesses: dict[Field, list[MemoryAccess]] = {}
        self._members: dict[StructType, list[Field]] = {}
        self._within: dict[tuple[Type, int, int], dict[Field, None]] = {}
        for function in module.definitions():
            for instruction in function.instructions():
                if type(instruction) is not Check:
                    self._scan(instruction)
        for variable in module.variables.values():
            for mentioned in globals_in(variable.initializer):
                self._expose(mentioned)
        for field in self._fields.values():
            if isinstance(field.owner, StructType):
                self._members.setdefault(field.owner, []).append(field)

    def __iter__(self) -> Iterator[Field]:
        return iter(self._fields.values())

    def at(self, pointer: Value) -> Field | None:
        """The field that the pointer names, unless it is exposed."""
        if isinstance(pointer, Instruction):
            pointer = pointer.original or pointer
        field = self._by_pointer.get(pointer)
        return None if field is None or field.exposed else field

    def named_by(self, pointer: Value) -> Field | None:
        """As `at`, for a value of the module, and exposed or not."""
        return self._by_pointer.get(pointer)

    def accesses(self, field: Field) -> list[MemoryAccess]:
        """The loads, stores and atomic updates that name it."""
        return self._accesses.get(field, [])

    def stores(self, field: Field) -> list[Store]:
        return [each for each in self.accesses(field) if isinstance(each, Store)]

    def members(self, struct: StructType) -> list[Field]:
        return self._members.get(struct, [])

    def within(self, outer: Type, start: int = 0, end: int | None = None) -> dict[Field, None]:
        """The fields, at any depth, that have a byte in that part of the type. By default, in all of it."""
        # One byte more stands for all of a flexible array.
        key = outer, max(start, 0), outer.size + 1 if end is None else min(end, outer.size + 1)
        if key not in self._within:
            self._within[key] = dict.fromkeys(self._find_within(*key))
        return self._within[key]

    def _find_within(self, outer: Type, start: int, end: int) -> Iterator[Field]:
        if isinstance(outer, ArrayType) and (size := outer.element.size) and (start < end or not outer.count):
            inside = start % size
            in_one = start < end and inside + end - start <= size
            yield from self.within(outer.element, *((inside, inside + end - start) if in_one else ()))
        elif isinstance(outer, StructType) and start < end:
            for at, part in zip(outer.offsets, outer.fields, strict=True):
                if (start < at + part.size or not part.size) and at < end:
                    field = self._fields.get((outer, at)) if _is_scalar(part) else None
                    yield from [field] if field else self.within(part, start - at, end - at)

    def initialised(self, owner: Owner) -> list[GlobalVariable]:
        """The variables that are or hold the owner, and start as anything but zeros."""
        return self._initialised.get(owner, [])

    def initial_places(self, owner: Owner) -> list[tuple[GlobalVariable, int]] | None:
        """Where an initialiser gives the owner a value. None if there are too many to look at."""
        if isinstance(owner, GlobalVariable):
            return [(owner, 0)] if owner.initializer is not None else []
        places: list[tuple[GlobalVariable, int]] = []
        for variable in self.initialised(owner):
            starts = _instances(variable.content_type, owner) if variable.initializer is not None else ()
            for count, start in enumerate(starts):
                if count == MAX_INSTANCES:
                    return None
                places.append((variable, start))
        return places

    @cached_property
    def _initialised(self) -> dict[Type | GlobalVariable, list[GlobalVariable]]:
        holders: dict[Type | GlobalVariable, list[GlobalVariable]] = defaultdict(list)
        held: dict[Type, list[Type]] = {}
        for variable in self._module.variables.values():
            if not isinstance(variable.initializer, Zero):
                holders[variable].append(variable)
                if (whole := variable.content_type) not in held:
                    held[whole] = list(reachable([whole], self._parts))
                for part in held[whole]:
                    holders[part].append(variable)
        return holders

    def _parts(self, outer: Type) -> list[Type]:
        if isinstance(outer, StructType):
            twins = () if outer.name else (each for each in self._members if _stands_for(outer, each))
            return [*outer.fields, *twins]
        return [outer.element] if isinstance(outer, ArrayType) else []

    def _scan(self, instruction: Instruction) -> None:
        operands = instruction.operands
        if isinstance(instruction, MemoryAccess):
            if (field := self._find(operands[0])) is not None:
                field.exposed |= field.type is not instruction.accessed
                self._accesses.setdefault(field, []).append(instruction)
            operands = operands if field is None else operands[1:]
        for operand in operands:
            if type(operand) is GetElementPointer or type(operand) is GlobalVariable:
                self._expose(operand)
            elif isinstance(operand, OpaqueConstant | Aggregate | GlobalOffset):
                for mentioned in globals_in(operand):
                    self._expose(mentioned)

    def _expose(self, address: Value) -> None:
        field = self._find(address)
        # A global struct and its first field have one address. `writers` follows where that goes.
        if field is not None and (type(address) is GetElementPointer or field.owner is address):
            field.exposed = True

    def _find(self, pointer: Value) -> Field | None:
        if pointer in self._by_pointer:
            return self._by_pointer[pointer]
        owner: Owner | None = None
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
        # An unnamed struct is the compiler's view of an initialiser or of an argument, and names nothing.
        if owner is not None and owner.name and _is_scalar(inner):
            if (owner, offset) not in self._fields:
                self._fields[owner, offset] = Field(owner, offset, inner, 1 << len(self._fields) % SET_WIDTH)
            field = self._fields[owner, offset]
        self._by_pointer[pointer] = field
        return field


def _is_scalar(type: Type) -> bool:
    return isinstance(type, IntType | PointerType)


def _stands_for(part: Type, struct: StructType) -> bool:
    """An initialiser that fills an array, a union or a flexible member in part gets a type without a name."""
    if part is struct or not isinstance(part, StructType) or part.name or not struct.fields:
        return part is struct
    last = struct.fields[-1]
    return part.size == struct.size or (
        part.size > struct.size and isinstance(last, ArrayType) and not last.count
    )


def _instances(outer: Type, struct: StructType) -> Iterator[int]:
    pending = [(outer, 0)]
    while pending:
        part, offset = pending.pop()
        if _stands_for(part, struct):
            yield offset
        elif isinstance(part, StructType) and part.size >= struct.size:
            pending += [(each, offset + at) for each, at in zip(part.fields, part.offsets, strict=True)]
        elif isinstance(part, ArrayType) and isinstance(part.element, StructType | ArrayType):
            count = min(part.count, MAX_INSTANCES + 1) if part.element.size >= struct.size else 0
            pending += [(part.element, offset + n * part.element.size) for n in range(count)]
