"""What a load from a constant table gives, at an offset that varies."""

from __future__ import annotations

from math import gcd
from typing import TYPE_CHECKING, NamedTuple

from passes.analysis.constants import constant_at, value_range
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.objects import Pointer
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.ir.types import IntType
from passes.ir.values import ConstantInt, Global, GlobalOffset, GlobalVariable, Zero
from solver.formula import Formula, all_of, implies, is_zero, within
from solver.linear import Linear
from solver.symbols import Selector

if TYPE_CHECKING:
    from passes.analysis.symbolic.evaluator import Evaluator

MAX_RUNS = 40
MAX_ENTRIES = 512
MAX_POINTERS = 64


class TableEntry(Unknown):
    """An integer of a constant table."""

    offset: Linear
    determined: bool = False
    """Its definition gives the value at each offset."""


class _Lookup(NamedTuple):
    table: GlobalVariable
    offset: Linear
    offsets: range
    """All that the offset may be inside the table."""


class _Row(Selector):
    """Which entry is read. It is none for an offset outside the table."""

    def _define(self) -> Formula:
        return all_of([super()._define(), *(implies(self.guard(n), self.takes(n)) for n in range(self.ways))])


def table_integer(contents: Contents, signed: bool, evaluator: Evaluator) -> TableEntry | None:
    lookup, type_ = _lookup(contents, evaluator), contents.type
    if lookup is None or not isinstance(type_, IntType):
        return None
    table, offset, offsets = lookup
    limits = value_range(table, offsets.start, offsets.step, type_, signed, evaluator.layout)
    if limits is None:
        return None
    entry = TableEntry(limits[0], limits[1], contents, Source.LOST, lambda: [offset])
    entry.offset = offset
    if runs := _runs(lookup, type_, signed, evaluator):
        entry.determined = True
        entry.constrain = lambda: all_of(
            implies(within(offset, first, last), is_zero(entry.form - value)) for first, last, value in runs
        )
    return entry


def table_pointer(contents: Contents, evaluator: Evaluator) -> Pointer | None:
    lookup = _lookup(contents, evaluator)
    if lookup is None or not 0 < len(lookup.offsets) <= MAX_POINTERS:
        return None
    table, offset, offsets = lookup
    entries = [constant_at(table, at, contents.type, evaluator.layout) for at in offsets]
    arms = [evaluator.pointers.of(each) for each in entries if isinstance(each, Global | GlobalOffset | Zero)]
    if len(arms) < len(entries):
        return None
    row = _Row(len(arms), lambda way: is_zero(offset - offsets[way]), False)
    return evaluator.pointers.merge(contents, None, row, arms)


def _lookup(contents: Contents, evaluator: Evaluator) -> _Lookup | None:
    cell = contents.cell
    table = cell.place.root
    if not isinstance(table, GlobalVariable) or not table.constant or table.replaceable or not cell.exact:
        return None
    pointer, size = evaluator.pointers.of(cell.pointer), table.content_type.size
    if pointer.base.value is not table or not pointer.offset.terms or table.initializer is None:
        return None
    stride = gcd(pointer.offset.stride(), size)
    last = size - cell.type.store_size
    return _Lookup(table, pointer.offset, range(pointer.offset.constant % stride, last + 1, stride))


def _runs(lookup: _Lookup, type_: IntType, signed: bool, evaluator: Evaluator) -> list[tuple[int, int, int]]:
    """First offset, last offset and value of each stretch of equal entries; none for a large table."""
    runs: list[tuple[int, int, int]] = []
    for offset in lookup.offsets if len(lookup.offsets) <= MAX_ENTRIES else ():
        entry = constant_at(lookup.table, offset, type_, evaluator.layout)
        if not isinstance(entry, ConstantInt) or len(runs) > MAX_RUNS:
            return []
        value = entry.signed if signed else entry.unsigned
        if runs and runs[-1][2] == value:
            runs[-1] = runs[-1][0], offset, value
        else:
            runs.append((offset, offset, value))
    return runs
