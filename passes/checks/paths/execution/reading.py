"""Reads memory on a path. What has not been written or read yet is made up, as input or as opaque."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

from passes.analysis.constants import constant_at
from passes.analysis.contracts.spans import Behind, Holder, Member, held_type, holder_at
from passes.analysis.program import Program
from passes.checks.paths.domain.contents import Cell, Contents, Fill
from passes.checks.paths.domain.state import DeadEnd, State
from passes.checks.paths.domain.values import NULL, Content, Datum, Region, Stored
from passes.checks.paths.domain.variables import Origin, Variable, any_integer, basis_of, terms_of
from passes.checks.paths.execution import floats
from passes.checks.paths.execution.effects import Effects
from passes.checks.paths.execution.integers import divided, read_as, tabulate
from passes.checks.paths.execution.outside_strings import OPTION, outside_strings
from passes.checks.paths.execution.spans import Spans, any_pointer, input_string, new_region
from passes.ir.instructions import Load
from passes.ir.layout import DataLayout
from passes.ir.types import IntType, PointerType, Type
from passes.ir.values import ConstantInt, Global, GlobalOffset, GlobalVariable, OpaqueConstant, Value, Zero
from solver.effort import meter
from solver.formula import non_negative
from solver.linear import ZERO, Linear, constant

WIDEST = 8
PACKED = 2
"""A wider member behind a `void *` is more likely one of the program's own structs than of a packet."""
_OPAQUE = Fill(None, None, Content.OPAQUE)


class Reader:
    def __init__(self, program: Program) -> None:
        self.layout = program.module.layout
        self.spans = Spans(program.contracts, program.module.whole_program)
        self.effects = Effects(program)
        self.outside_strings = outside_strings(program.module)
        self._contracts = program.contracts
        self.stored: Callable[[Holder], Stored | None] | None = None
        """What other functions leave, where the search is to start with that."""
        self._constants: dict[Value, Datum] = {}

    def value(self, state: State, value: Value) -> Datum:
        return state.frame.values.get(value) or self.constant(value)

    def constant(self, value: Value) -> Datum:
        if value not in self._constants:
            self._constants[value] = self._new_constant(value)
        return self._constants[value]

    def _new_constant(self, value: Value) -> Datum:
        if isinstance(value, ConstantInt):
            return Datum(constant(value.signed if value.type.bits > 1 else value.unsigned))
        if isinstance(value, GlobalOffset):
            return self.constant(value.base).moved(value.offset)
        if isinstance(value, GlobalVariable):
            is_defined = value.initializer is not None and not value.replaceable
            size = constant(value.content_type.size) if is_defined and value.content_type.size else None
            content = Content.CONSTANT if value.constant and is_defined else Content.OPAQUE
            region = new_region(value, size, content)
            region.inherited = not value.constant
            return Datum(ZERO, region)
        if isinstance(value, Global):
            return Datum(ZERO, new_region(value, None, Content.OPAQUE))
        if (
            isinstance(value, OpaqueConstant)
            and floats.is_float(value.type)
            and (form := floats.literal(value.text))
        ):
            return Datum(form)
        return NULL if isinstance(value, Zero) else opaque(value.type, value)

    def load(self, state: State, pointer: Datum, load: Load) -> Datum:
        region = reached(state, pointer)
        if not isinstance(load.type, IntType | PointerType):
            return self._other(state, pointer, load)
        cell = state.contents(region).at(pointer.form)
        if cell and cell.value and cell.size == load.type.store_size:
            return cell.value
        holder = holder_at(load.pointer, load.type)
        is_option = isinstance(holder, GlobalVariable) and holder.name == OPTION and not holder.initializer
        if holder and (
            is_option or (holder in self.outside_strings and self._unread(state, pointer, holder))
        ):
            self._remember(state, pointer, holder, input_string(state, load))
        elif holder and not isinstance(holder, Behind):
            self._make_up_spans(state, pointer, holder, load)
        return self.read(state, pointer, load.type, load, holder)

    def _other(self, state: State, pointer: Datum, load: Load) -> Datum:
        """A float, a vector or a struct is the same again until anything in its region is written."""
        region = reached(state, pointer)
        key = region, pointer.form, load.type, state.contents(region).version
        if key not in state.known.computed:
            state.known.computed[key] = opaque(load.type, load, [pointer.form]).form
            for variable in terms_of(state.known.computed[key]):
                variable.inherited = region.inherited and not state.forks
        return Datum(state.known.computed[key])

    def read(
        self, state: State, pointer: Datum, type: Type, made_by: Value | None, holder: Holder | None = None
    ) -> Datum:
        region, size = reached(state, pointer), type.store_size
        contents = state.contents(region)
        cell = contents.at(pointer.form)
        if cell and cell.value and cell.size == size:
            return cell.value
        value = self._from_other_cells(state, pointer, type, made_by) if contents.sizes != size else None
        if value is None:
            is_lost = cell or (state.unread and self._is_overwritten(state, holder))
            fill = _OPAQUE if is_lost else filling(state, pointer, size)
            if (
                fill.content is Content.PRESUMED
                and (isinstance(holder, Member) or pointer.window)
                and size > PACKED
            ):
                fill = fill._replace(content=Content.OPAQUE)
            stored = self.stored if _is_as_inherited(region, fill, cell) else None
            left = stored(holder) if stored and holder else None
            value = (
                self._left_by(state, pointer, holder, left)
                if left and holder
                else self._made_up(state, pointer, type, fill, made_by)
            )
            if holder and fill.content is Content.OPAQUE and fill.source is None:
                self.spans.label(holder, value)
            if holder:
                self._first_seen(state, holder, value)
        if region.content is not Content.CONSTANT or value.form.terms:
            state.edit(region).put(pointer.form, Cell(size, value, False, holder))
        return value

    def _is_overwritten(self, state: State, holder: Holder | None) -> bool:
        bit = self.effects.bit(holder) & state.unread
        return bool(bit) and any(bit & each.written.holders for each in state.passed)

    def _first_seen(self, state: State, holder: Holder, value: Datum) -> None:
        """A stretch may have been at the holder before the path looked."""
        if not value.region:
            state.held[holder] = value
        if state.unread and (bit := self.effects.bit(holder) & state.unread):
            for each in state.passed:
                if bit & each.written.holders:
                    state.vet(basis_of([value.address]), each)
                elif bit & each.tested.holders:
                    state.vet(basis_of([value.form]), each)

    def _left_by(self, state: State, place: Datum, holder: Holder, stored: Stored) -> Datum:
        variable = Variable(stored.low, stored.high, Origin.INPUT, stored.store)
        variable.inherited, variable.is_edge = True, stored.is_edge
        if stored.limit is None:
            return Datum(variable.form)
        at = self.beside(place, holder, stored.limit)
        self._make_up_spans(state, at, stored.limit, stored.store)
        return self.read(state, at, held_type(stored.limit), stored.store, stored.limit).moved(variable.form)

    def _from_other_cells(
        self, state: State, pointer: Datum, type: Type, made_by: Value | None
    ) -> Datum | None:
        """The bytes may have been read or written at another width."""
        assert pointer.region
        size, contents = type.store_size, state.contents(pointer.region)
        found = next(overlapping(contents, pointer.form, size), None) if contents.sizes else None
        if found is None or (found[0] == 0 and found[1].size == size):
            return None
        distance, cell = found
        if not isinstance(type, IntType) or cell.value is None or cell.value.region:
            return opaque(type, made_by)
        big = self.layout.big_endian
        if cell.size == 1:
            total, byte = ZERO, self.layout.integer(8)
            for position in range(size):
                part = read_as(state, self.read(state, pointer.moved(position), byte, made_by).form, 8, False)
                total = total.plus(part, 1 << 8 * (size - 1 - position if big else position))
            return Datum(total)
        if distance > 0 or distance + cell.size < size:
            return opaque(type, made_by, [cell.value.form])
        whole = read_as(state, cell.value.form, 8 * cell.size, False)
        shifted = divided(state, whole, 1 << 8 * (cell.size + distance - size if big else -distance))[0]
        return Datum(divided(state, shifted, 1 << 8 * size)[1])

    def _made_up(self, state: State, pointer: Datum, type: Type, fill: Fill, made_by: Value | None) -> Datum:
        region = pointer.region
        assert region
        if fill.source is not None and fill.start is not None:
            return self.read(state, fill.source.moved(pointer.form - fill.start), type, made_by)
        if fill.content is Content.ZEROS:
            return NULL
        if fill.content is Content.CONSTANT and (entry := self._entry(state, region, pointer.form, type)):
            return entry
        if fill.content is Content.ARGUMENTS and isinstance(type, PointerType):
            return input_string(state, region.origin)
        inherited = region.inherited and fill.made_by is None
        given_by = fill.made_by or next(iter(state.stretches_behind([region.address])), None)
        if not isinstance(type, IntType):
            return any_pointer(made_by, inherited, [pointer.form], given_by)
        if fill.content in (Content.INPUT, Content.PRESUMED) and (fill.allowed == -1 or type.bits == 8):
            variable = any_integer(type.bits, Origin.INPUT, fill.made_by or region.origin)
            variable.is_presumed = fill.content is Content.PRESUMED
        else:
            variable = any_integer(type.bits, Origin.OPAQUE, made_by, [pointer.form, fill.end or ZERO])
        variable.inherited, variable.given_by = inherited, given_by
        for text in state.contents(region).texts if type.bits == 8 else ():
            distance = text.terminator - pointer.form
            if state.known.proves(pointer.form - text.start) and state.known.can(non_negative(distance)):
                if state.known.proves(-distance):
                    state.require_at_least(distance)
                    return NULL
                is_inside = state.known.proves(distance - 1)
                variable.to_terminator = distance
                state.require_at_least(variable.form - is_inside)
                break
        if type.bits == 8 and variable.origin is Origin.INPUT:
            state.last_byte = variable
        if type.bits == 8 and not state.known.keep(variable, fill.allowed):
            raise DeadEnd
        return Datum(variable.form)

    def _entry(self, state: State, region: Region, offset: Linear, type: Type) -> Datum | None:
        table = region.origin
        if region.lookup is not None:
            if not offset.terms:
                return Datum(constant(_looked_up(offset.constant, region.lookup, type.size)))
            entry = tabulate(state, _looked_up, (region.lookup, type.size), offset)
            return Datum(entry) if entry else None
        if not isinstance(table, GlobalVariable):
            return None
        low, high = state.known.interval(offset)
        if low == high:
            part = constant_at(table, low, type, self.layout)
            return None if part is None else self.constant(part)
        entry = (
            tabulate(state, _initial, (table, type, self.layout), offset)
            if isinstance(type, IntType)
            else None
        )
        return Datum(entry) if entry else None

    def _make_up_spans(self, state: State, place: Datum, holder: Holder, load: Value | None) -> None:
        """A pointer and its limit are made up together, whichever is read first."""
        own = [holder] if holder in self._contracts.spans else []
        counted = [pointer for pointer, count in self._contracts.remainders.items() if count == holder]
        for pointer in counted or self._contracts.limited_by.get(holder, own):
            limit = self._contracts.spans[pointer].limit
            at = self.beside(place, holder, pointer)
            limit_at = limit and self.beside(place, holder, limit)
            fill = self._unread(state, at, pointer)
            if fill is None:
                continue
            known = (
                state.contents(limit_at.region).at(limit_at.form) if limit_at and limit_at.region else None
            )
            given = known and known.value
            if known and given and known.written and not given.region:
                continue
            if limit and limit_at and not given and self._unread(state, limit_at, limit) is None:
                continue
            inherited = bool(at.region and at.region.inherited) and fill.made_by is None
            value, limit_value = self.spans.pointer(state, pointer, given, load, inherited)
            self._remember(state, at, pointer, value)
            if limit and limit_at and limit_value and not given:
                self._remember(state, limit_at, limit, limit_value)
            count = self._contracts.remainders.get(pointer)
            if (
                count
                and limit_value
                and self._unread(state, count_at := self.beside(place, holder, count), count)
            ):
                self._remember(state, count_at, count, Datum(limit_value.form - value.form))

    def beside(self, place: Datum, holder: Holder, other: Holder) -> Datum:
        """Where another member of the same struct lies, or another global."""
        if isinstance(holder, Member) and isinstance(other, Member):
            return place.moved(other.offset - holder.offset)
        assert isinstance(other, GlobalVariable)
        return self.constant(other)

    def _unread(self, state: State, place: Datum, holder: Holder) -> Fill | None:
        """What covers the holder, if its value is still open."""
        assert place.region
        if cell := state.contents(place.region).at(place.form):
            return None if cell.value else Fill(None, None, Content.OPAQUE, state.instruction)
        fill = filling(state, place, held_type(holder).size)
        return fill if fill.content is Content.OPAQUE and fill.source is None else None

    def _remember(self, state: State, place: Datum, holder: Holder, value: Datum) -> None:
        assert place.region
        state.edit(place.region).put(place.form, Cell(held_type(holder).size, value, False, holder))
        self._first_seen(state, holder, value)


def reached(state: State, pointer: Datum) -> Region:
    """The region that an access goes to. From here on, the pointer was not null."""
    region = pointer.region
    if region is None:
        raise DeadEnd
    if not state.known.range_of(region.address)[0]:
        state.require_at_least(region.address.form - 1)
    return region


def opaque(type: Type, made_by: Value | None, sources: list[Linear] | None = None) -> Datum:
    if isinstance(type, PointerType):
        return any_pointer(made_by, False, sources or ())
    bits = type.bits if isinstance(type, IntType) else 64
    return Datum(any_integer(bits, Origin.OPAQUE, made_by, sources or ()).form)


def overlapping(contents: Contents, offset: Linear, size: int) -> Iterator[tuple[int, Cell]]:
    """The cells at a known distance that share bytes with the range."""
    if offset.terms and not contents.loose:
        return
    for distance in range(1 - min(contents.sizes, WIDEST), min(size, WIDEST)):
        cell = (
            contents.loose.get(offset + distance)
            if offset.terms
            else contents.fixed.get(offset.constant + distance)
        )
        if cell and distance + cell.size > 0:
            yield distance, cell


def filling(state: State, pointer: Datum, size: int) -> Fill:
    """What the bytes hold as a whole. They are opaque wherever something may or may not have been written."""
    region, offset, known = pointer.region, pointer.form, state.known
    assert region
    contents = state.contents(region)
    if offset.terms and contents.version:
        low, high = known.interval(offset)
        meter.spent += len(contents.fixed) // 4
        if (window := pointer.window) and not window.start.terms:
            low, high = (
                max(low, window.start.constant),
                min(high, window.start.constant + window.type.size - size),
            )
        for at, cell in contents.fixed.items():
            if cell.written and low - cell.size < at < high + size and not _is_terminator(cell):
                return Fill(None, None, Content.OPAQUE, state.instruction)
    for fill in contents.fills:
        if fill.start is not None and fill.end is not None:
            if known.proves(fill.start - offset - size) or known.proves(offset - fill.end):
                continue
            if (fill.content is Content.OPAQUE and fill.source is None) or fill.allowed != -1:
                return fill
            inside = non_negative(offset - fill.start), non_negative(fill.end - offset - size)
            is_input = fill.content is Content.INPUT and fill.source is None
            if not (
                is_input or (known.proves(offset - fill.start) and known.proves(fill.end - offset - size))
            ):
                return fill._replace(content=Content.OPAQUE, source=None)
            if is_input and not all(map(known.can, inside)):
                return fill._replace(content=Content.OPAQUE)
        source = fill.source and fill.source.region
        if source and state.contents(source).version != fill.source_version:
            return fill._replace(content=Content.OPAQUE, source=None)
        return fill
    return Fill(None, None, state.adopted.get(region, region.content))


def _is_as_inherited(region: Region, fill: Fill, cell: Cell | None) -> bool:
    return region.inherited and cell is None and fill.made_by is None and fill.content is Content.OPAQUE


def _is_terminator(cell: Cell) -> bool:
    return cell.size == 1 and cell.value is not None and cell.value.form == ZERO


def _looked_up(offset: int, entries: tuple[int, ...], size: int) -> int:
    position = offset // size + 128
    return entries[position] if 0 <= position < len(entries) else 0


@lru_cache(maxsize=1 << 14)
def _initial(offset: int, table: GlobalVariable, type: Type, layout: DataLayout) -> int:
    entry = constant_at(table, offset, type, layout)
    return entry.signed if isinstance(entry, ConstantInt) else 0
