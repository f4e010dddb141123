"""The members that count the elements of a fixed array, and on trust what each instruction may put in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from passes.analysis.addresses import bounded_arrays
from passes.analysis.alias.oracle import Span
from passes.analysis.field_names import Field
from passes.analysis.graph import reachable
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.ir.instructions import (
    Call,
    Compare,
    GetElementPointer,
    Instruction,
    Load,
    MemoryAccess,
    Phi,
    Select,
    Store,
    without_casts,
)
from passes.ir.module import Function
from passes.ir.types import IntType, StructType
from passes.ir.values import Argument, Value
from passes.ranges.intervals.domain import Range, full, wrapped

Writes = dict[Instruction, Store | Range]


class Counts:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._names = program.fields.names
        self._writes: dict[Field, Writes | None] = {}
        self._users: dict[Function, dict[Value, list[Instruction]]] = {}
        self._steps: dict[Field | None, list[GetElementPointer]] = defaultdict(list)

    def at(self, pointer: Value) -> Field | None:
        """The count that the pointer names, if all that may write it is known."""
        field = self._names.named_by(pointer)
        return field if field and field in self._counts and self.writes(field) is not None else None

    def writes(self, count: Field) -> Writes | None:
        if count not in self._writes:
            self._writes[count] = self._find_writes(count)
        return self._writes[count]

    @cached_property
    def _counts(self) -> set[Field]:
        """Those that are a subscript of such an array, or are compared with one."""
        subscripts: set[Value] = set()
        compared: list[list[Value]] = []
        for function in self._program.module.definitions():
            for each in function.instructions():
                if type(each) is Compare:
                    compared.append(each.operands)
                elif type(each) is GetElementPointer and not each.strides:
                    self._steps[self._names.named_by(each)].append(each)
                elif type(each) is GetElementPointer and any(bounded_arrays(each)):
                    subscripts.update(without_casts(each.operands[at]) for at, _ in each.strides)
        pairs = ([without_casts(each) for each in pair] for pair in compared)
        values = [*subscripts, *(each for pair in pairs if not subscripts.isdisjoint(pair) for each in pair)]
        fields = (self._names.named_by(each.pointer) for each in values if type(each) is Load)
        return {each for each in fields if each and isinstance(each.owner, StructType)}

    def _find_writes(self, count: Field) -> Writes | None:
        program, writers = self._program, self._program.writers.of(count)
        accesses = self._accesses(count) if count.exposed else self._names.accesses(count)
        if accesses is None or writers.nameable or not isinstance(count.type, IntType):
            return None
        if any(type(each) not in (Load, Store) or each.accessed is not count.type for each in accesses):
            return None
        anything, zero = full(count.type.bits), wrapped(0, 0, count.type.bits)
        clearing = {each.instruction for each in program.writers.unnamed if each.clears}
        writes: Writes = {each: zero if each in clearing else anything for each in writers.blocks}
        writes |= {each: anything for each in writers.strangers if isinstance(each, Instruction)}
        if count.exposed:
            writes |= {each: anything for each in self._overlapping(accesses) if each not in writes}
        return writes | {each: each for each in accesses if type(each) is Store}

    def _overlapping(self, accesses: list[MemoryAccess]) -> Iterator[Instruction]:
        """`Writers` holds against an exposed member only what the oracle has lost sight of."""
        oracle = self._program.oracle
        spans = [Span(each.pointer, each.accessed.store_size) for each in accesses]
        for write in self._program.writers.unnamed:
            is_seen = not oracle.footprint(write.span).hidden
            if is_seen and any(oracle.may_alias(write.span, each) for each in spans):
                yield write.instruction

    def _accesses(self, count: Field) -> list[MemoryAccess] | None:
        """Also those by another name, if its address is only lent to functions that keep it to themselves."""
        found: list[MemoryAccess] = []
        escapes = False

        def copies(address: Value) -> Iterator[Value]:
            nonlocal escapes
            for user in self._users_of(address):
                callee = self._program.body_called_by(user) if type(user) is Call else None
                if type(user) is Call and callee and not callee.variadic:
                    passed = zip(user.arguments, callee.arguments, strict=False)
                    yield from (parameter for argument, parameter in passed if argument is address)
                elif type(user) in (Phi, Select):
                    yield user
                elif isinstance(user, MemoryAccess) and address not in user.operands[1:]:
                    found.append(user)
                else:
                    escapes |= type(user) not in (Compare, Check)

        steps: list[Value] = [*self._steps[count]]
        reachable(steps, copies)
        return None if escapes else list(dict.fromkeys([*self._names.accesses(count), *found]))

    def _users_of(self, value: Value) -> list[Instruction]:
        assert isinstance(value, Argument | Instruction)
        function = value.function if isinstance(value, Argument) else value.block.function
        if function not in self._users:
            users = self._users[function] = defaultdict(list)
            for each in function.instructions():
                for operand in each.operands:
                    users[operand].append(each)
        return self._users[function][value]
