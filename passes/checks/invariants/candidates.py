"""Candidates for field invariants: what the open checks would need, and what the code compares its fields with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.analysis.addresses import root_of, steps_to
from passes.analysis.displacements import displacement
from passes.analysis.fields import Field, set_of
from passes.analysis.graph import reachable
from passes.analysis.invariants import Invariant, Quantity
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.analysis.symbolic.objects import LARGEST_OBJECT
from passes.analysis.symbolic.signedness import guess_signedness
from passes.ir.instructions import (
    Binary,
    BinaryOp,
    Call,
    Cast,
    Compare,
    GetElementPointer,
    Load,
    Phi,
    Select,
    Store,
    without_casts,
)
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType, PointerType, StructType
from passes.ir.values import ConstantInt, Value
from passes.limits import MAX_FIELD_LIMITS, MAX_PARTNER_FIELDS

_WRAPPING = (BinaryOp.UREM, BinaryOp.SREM, BinaryOp.AND)
_COUNTING = (BinaryOp.ADD, BinaryOp.SUB, BinaryOp.MUL)


class Candidates:
    def __init__(self, program: Program, open_sites: Iterable[Site]) -> None:
        self._program = program
        self._fields = program.fields
        self._signed: dict[Field, bool] = {}
        self._limits: dict[Field, dict[int, None]] = {}
        self._strides: dict[Field, dict[int, None]] = {}
        self._indices: dict[Field, dict[Field, None]] = {}
        self.unguarded: dict[Invariant, None] = {}
        """The ranges that some access takes for granted."""
        self.compared: set[Field] = set()
        by_function: dict[Function, list[Site]] = {}
        for site in open_sites:
            if site.indexed:
                by_function.setdefault(site.instruction.block.function, []).append(site)
        for function, sites in by_function.items():
            self._from_readers(function, sites)
        wanted = set_of([*self._limits, *self._strides])
        for function in program.module.definitions():
            if (self._fields.stored[function] | self._fields.loaded[function]) & wanted:
                self._from_constants(function)

    def __iter__(self) -> Iterator[Invariant]:
        for field, limits in self._limits.items():
            if limits:
                yield from (self._at_most(field, limit) for limit in list(limits)[:MAX_FIELD_LIMITS])
            if self._quantity(field).signed:
                yield Invariant(((self._quantity(field), 1),), 0)
        for pointer, strides in self._strides.items():
            room, stride = (Quantity(pointer), 1), next(iter(strides))
            yield from (Invariant((room,), -size) for size in list(self._limits.get(pointer, ()))[:1])
            indices, partners = list(self._indices[pointer])[:MAX_PARTNER_FIELDS], self._partners(pointer)
            for count in dict.fromkeys(partners + indices):
                yield from (
                    Invariant((room, (self._quantity(count), -stride)), -extra) for extra in (0, stride)
                )
                if count.type.size == 8:
                    # While the pointer is null, nothing else keeps twice the count from wrapping.
                    yield self._at_most(count, LARGEST_OBJECT)
            for index in indices:
                bounded = (count for count in partners if count is not index)
                yield from (
                    Invariant(((self._quantity(c), 1), (self._quantity(index), -1)), 0) for c in bounded
                )

    def _quantity(self, field: Field) -> Quantity:
        return Quantity(field, self._signed.setdefault(field, field.type.size == 4))

    def _at_most(self, field: Field, limit: int) -> Invariant:
        return Invariant(((self._quantity(field), -1),), limit)

    def _partners(self, pointer: Field) -> list[Field]:
        """The integer fields that are set wherever the pointer is."""
        writers = set(self._fields.writers(pointer))
        others = [
            f for f in self._fields.set_beside(pointer) if isinstance(f.type, IntType) and not f.exposed
        ]
        counts = {field: len(writers.intersection(self._fields.writers(field))) for field in others}
        return sorted((f for f in counts if counts[f]), key=lambda field: -counts[field])[:MAX_PARTNER_FIELDS]

    def _from_readers(self, function: Function, sites: list[Site]) -> None:
        guesses = guess_signedness(function)
        compares = [each for each in function.instructions() if type(each) is Compare]
        for site in sites:
            assert site.check is not None
            steps = list(steps_to(site.check.pointer))
            indices = [index.value for step in steps for index in displacement(step).indices]
            lengths = [] if isinstance(site.length, int) else site.check.operands[1:]
            parts = _parts([value for value in indices + lengths if isinstance(value.type, IntType)])
            for compare in compares:
                for one, other in (compare.operands, compare.operands[::-1]):
                    if not isinstance(one, ConstantInt) and without_casts(one) in parts:
                        parts |= _parts([other])
            loads = {part: field for part in parts if (field := self._loaded(part))}
            for load, field in loads.items():
                self._limits.setdefault(field, {})
                if load in guesses:
                    self._signed.setdefault(field, guesses[load])
            self._from_access(site, steps, list(loads.values()))

    def _from_access(self, site: Site, steps: list[GetElementPointer], fields: list[Field]) -> None:
        assert site.check is not None
        for step in steps:
            if isinstance(step.source, ArrayType) and step.source.count and (step.strides or site.model):
                for field in fields:
                    self._limits[field] |= dict.fromkeys((step.source.count - 1, step.source.count))
                direct = self._loaded(without_casts(step.operands[-1]))
                if direct is not None and len(step.operands) == 3:
                    self.unguarded[self._at_most(direct, step.source.count - 1)] = None
        root = root_of(site.check.pointer)
        if isinstance(root.type, PointerType) and (pointer := self._loaded(root)):
            stride = steps[-1].source.size if steps and len(steps[-1].operands) == 2 else 1
            self._strides.setdefault(pointer, {})[stride or 1] = None
            related = (field for field in fields if _belong_together(field, pointer))
            self._indices.setdefault(pointer, {}).update(dict.fromkeys(related))
            direct = self._loaded(without_casts(steps[-1].operands[-1])) if steps else None
            if direct is not None and _belong_together(direct, pointer) and self._wraps_around(direct):
                self.unguarded[
                    Invariant(((Quantity(pointer), 1), (self._quantity(direct), -stride)), -stride)
                ] = None

    def _wraps_around(self, field: Field) -> bool:
        values = [without_casts(store.value) for store in self._fields.stores(field)]
        return any(isinstance(value, Binary) and value.op in _WRAPPING for value in values)

    def _from_constants(self, function: Function) -> None:
        for each in function.instructions():
            if type(each) is Compare:
                for one, other in (each.operands, each.operands[::-1]):
                    if (field := self._loaded(without_casts(one))) and isinstance(one.type, IntType):
                        self.compared.add(field)
                        self._suggest(field, other)
            elif (
                type(each) is Binary
                and each.op is BinaryOp.SUB
                and (field := self._loaded(without_casts(each.operands[1])))
            ):
                self._suggest(field, each.operands[0])
            elif type(each) is Store and (field := self._fields.at(each.pointer)):
                value = without_casts(each.value)
                if isinstance(value, Binary) and value.op in _WRAPPING:
                    self._suggest(field, value.operands[1])
                elif isinstance(value, Call) and field in self._strides:
                    sizes = [
                        argument.unsigned for argument in value.arguments if isinstance(argument, ConstantInt)
                    ]
                    if sizes and all(
                        isinstance(a, ConstantInt) or isinstance(a.type, PointerType) for a in value.arguments
                    ):
                        self._limits.setdefault(field, {})[sizes[0] * (sizes[1] if len(sizes) > 1 else 1)] = (
                            None
                        )

    def _suggest(self, field: Field, limit: Value) -> None:
        if (
            field in self._limits
            and isinstance(field.type, IntType)
            and isinstance(limit, ConstantInt)
            and limit.signed > 1
        ):
            self._limits[field] |= dict.fromkeys((limit.signed, limit.signed - 1))

    def _loaded(self, value: Value) -> Field | None:
        return self._fields.at(value.pointer) if type(value) is Load else None


def _belong_together(first: Field, second: Field) -> bool:
    return first.owner is second.owner or not (
        isinstance(first.owner, StructType) or isinstance(second.owner, StructType)
    )


def _parts(values: list[Value]) -> dict[Value, None]:
    """The values, and those that they are counted from."""

    def operands(value: Value) -> list[Value]:
        counts = isinstance(value, Cast | Phi | Select) or (
            isinstance(value, Binary) and value.op in _COUNTING
        )
        return value.operands if counts and isinstance(value, Cast | Phi | Select | Binary) else []

    return {part: None for part in reachable(values, operands) if isinstance(part.type, IntType)}
