"""Evaluates a load from a constant table at a varying offset, such as `lengths[op]`, by the table's entries."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from math import gcd
from typing import NamedTuple

from passes.analysis.constants import constant_at, value_range
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.pointers import Pointer
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.types import IntType
from passes.ir.values import Bytes, ConstantInt, Global, GlobalOffset, GlobalVariable, Zero
from passes.limits import LAST_CHARACTERS, MAX_TABLE_ENTRIES, MAX_TABLE_POINTERS, MAX_TABLE_RUNS
from solver.formula import TRUE, Formula, all_of, implies, is_zero, non_zero, within
from solver.linear import Linear
from solver.symbols import Selector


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


def table_integer(contents: Contents, signed: bool, evaluator: Evaluation) -> TableEntry | None:
    lookup, type_ = _lookup(contents, evaluator), contents.type
    if lookup is None or not isinstance(type_, IntType):
        return None
    table, offset, offsets = lookup
    limits = value_range(table, offsets.start, offsets.step, type_, signed, evaluator.layout)
    if limits is None:
        return None
    entry = TableEntry(limits[0], limits[1], contents, Source.LOST, lambda: [offset])
    entry.offset = offset
    values = _values(lookup, type_, signed, evaluator)
    if runs := _runs(offsets, values):
        entry.determined = True
        entry.constrain = lambda: all_of(
            implies(within(offset, first, last), is_zero(entry.form - value)) for first, last, value in runs
        )
    elif zeros := _runs(offsets, [value == 0 for value in values]):
        # Where the sentinels are is what ends a loop over the table.
        sentinels = (
            implies(within(offset, first, last), (is_zero if zero else non_zero)(entry.form))
            for first, last, zero in zeros
        )
        entry.constrain = cache(lambda: all_of([*sentinels, _at_the_end(lookup, entry, signed)]))
    else:
        entry.constrain = lambda: all_of(
            [evaluator.strings.about_character(contents, entry.form), _at_the_end(lookup, entry, signed)]
        )
    return entry


def _at_the_end(lookup: _Lookup, entry: TableEntry, signed: bool) -> Formula:
    """How a long text ends decides whether a scan that skips ahead after some characters can pass its end."""
    text = lookup.table.initializer
    if not isinstance(text, Bytes) or entry.value.type.size != 1 or not text.data.endswith(b"\0"):
        return TRUE
    offsets = lookup.offsets[-LAST_CHARACTERS:]
    values = [int.from_bytes(text.data[at : at + 1], signed=signed) for at in offsets]
    return all_of(
        implies(within(lookup.offset, first, last), is_zero(entry.form - value))
        for first, last, value in _runs(offsets, values)
    )


def table_pointer(contents: Contents, evaluator: Evaluation) -> Pointer | None:
    lookup = _lookup(contents, evaluator)
    if lookup is None or not 0 < len(lookup.offsets) <= MAX_TABLE_POINTERS:
        return None
    table, offset, offsets = lookup
    entries = [constant_at(table, at, contents.type, evaluator.layout) for at in offsets]
    arms = [evaluator.pointers.of(each) for each in entries if isinstance(each, Global | GlobalOffset | Zero)]
    if len(arms) < len(entries):
        return None
    row = _Row(len(arms), lambda way: is_zero(offset - offsets[way]), False)
    return evaluator.pointers.merge(contents, None, row, arms)


def _lookup(contents: Contents, evaluator: Evaluation) -> _Lookup | None:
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


def _values(lookup: _Lookup, type_: IntType, signed: bool, evaluator: Evaluation) -> list[int]:
    """Empty for a large table."""
    offsets = lookup.offsets if len(lookup.offsets) <= MAX_TABLE_ENTRIES else ()
    entries = [constant_at(lookup.table, offset, type_, evaluator.layout) for offset in offsets]
    values = [each.signed if signed else each.unsigned for each in entries if isinstance(each, ConstantInt)]
    return values if len(values) == len(entries) else []


def _runs(offsets: range, values: Sequence[int]) -> list[tuple[int, int, int]]:
    """First offset, last offset and value of each stretch of equal entries; none if there are many."""
    stretches = [list(same) for _, same in groupby(range(len(values)), values.__getitem__)]
    few = len(stretches) <= MAX_TABLE_RUNS
    return [(offsets[each[0]], offsets[each[-1]], values[each[0]]) for each in stretches] if few else []
