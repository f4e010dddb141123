"""A call whose body the path does not follow: what it may have changed, tested, or refused to return from."""

from __future__ import annotations

import re

from passes.analysis.contracts.handovers import may_allocate
from passes.analysis.contracts.spans import Limit, Member
from passes.analysis.graph import reachable
from passes.analysis.program import Program
from passes.checks.paths.domain.contents import Cell, Contents, Fill
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.values import Content, Datum, Region
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, basis_of, terms_of
from passes.checks.paths.execution.effects import Effect, Effects
from passes.checks.paths.execution.integers import read_as, swapped
from passes.checks.paths.execution.reading import filling, opaque
from passes.checks.paths.execution.spans import new_region
from passes.checks.paths.execution.writing import fill, loosen_spans, store
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import GlobalVariable
from solver.effort import meter
from solver.linear import ZERO, Linear, constant

_GIVES_UP = re.compile(
    r"fatal|(?<![a-z])die|panic|abort|exit|fail|throw|raise|bail|usage|quit|err|assert", re.I
)
_VALIDATES = re.compile(r"check|valid|assert|verify|ensure|require|expect|need", re.I)
_ALLOCATES = re.compile(r"(m|c|re|z|_)alloc(_fn|_func)?$|^alloc$", re.I)
_SWAPS = re.compile(r"hton|ntoh|swap|swab|[bl]e\d+toh|[bl]e\d+_to_(cpu|host)", re.I)
_FILLS = re.compile(r"scan|read|parse|get", re.I)
_WIDTHS = {"byte": 8, "char": 8, "short": 16, "word": 16, "dword": 32, "long": 32, "int": 32}
_DECODES = re.compile(
    rf"(?P<verb>read|get|load|extract|[bl]e|ntoh)_?(?:[bln]e|[us]|u?int)?_?(?P<width>8|16|24|32|64|{'|'.join(_WIDTHS)}|bits)",
    re.I,
)


class Unfollowed:
    def __init__(self, program: Program, effects: Effects) -> None:
        self._program = program
        self.effects = effects
        self._names: dict[Call, str] = {}

    def _name(self, call: Call) -> str:
        """Of the function, or of the hook. It only ever says which of two guesses is the likelier."""
        if call not in self._names:
            direct = isinstance(call.callee, Function)
            self._names[call] = (
                call.callee.name if direct else self._program.names.expression(call.callee) or ""
            )
        return self._names[call]

    def gives_up(self, call: Call) -> bool:
        """Whether it looks like the report of an error, after which the program may well not go on as written."""
        name = self._name(call)
        return not call.type.size and bool(_GIVES_UP.search(name)) and "clear" not in name

    def validates(self, call: Call) -> bool:
        return bool(_VALIDATES.search(self._name(call)))

    def allocation(self, state: State, call: Call, arguments: list[Datum]) -> Datum | None:
        """The block that a wrapper or a hook returns."""
        name = self._name(call)
        if not may_allocate(call, self._program.library) or not (
            call.allocation_size or _ALLOCATES.search(name)
        ):
            return None
        factors = [
            read_as(state, value.form, argument.type.bits, False)
            for position, (value, argument) in enumerate(zip(arguments, call.arguments, strict=True))
            if isinstance(argument.type, IntType) and position in (call.allocation_size or (position,))
        ]
        size = _product(factors) if len(factors) == 1 or "calloc" in name or call.allocation_size else None
        return Datum(ZERO, new_region(call, size, Content.OPAQUE))

    def decoded(self, state: State, call: Call, arguments: list[Datum]) -> Datum | None:
        """What a function like `get_be16(bytes)`, `read_u8(stream)` or `get_bits(stream, 5)` takes from input."""
        if len(arguments) == 1 and call.arguments[0].type is call.type and _SWAPS.search(self._name(call)):
            turned = swapped(state, arguments[0].form, call.type) if self.effects.of(call).is_unseen else None
            return Datum(turned) if turned else None
        found, pointers = _DECODES.search(self._name(call)), [each for each in arguments if each.region]
        if found is None or not isinstance(call.type, IntType) or len(pointers) != 1:
            return None
        width, is_stream = found["width"].lower(), found["verb"].lower() == "read"
        counts = [each.form.constant for each in arguments if not each.region and not each.form.terms]
        if width == "bits":
            bits, is_stream = counts[0] if len(counts) == 1 else 0, True
        else:
            bits = _WIDTHS.get(width) or int(width)
        is_bytes = filling(state, pointers[0], 1).content is Content.INPUT
        is_unseen = self.effects.of(call).is_unseen or width == "bits"
        if not 0 < bits <= call.type.bits or not is_unseen or not (is_stream or is_bytes):
            return None
        key, region = (self._name(call), pointers[0].region, pointers[0].form), pointers[0].region
        if not is_bytes or key not in state.known.computed:
            value = Variable(0, (1 << bits) - 1, Origin.INPUT, call)
            value.inherited = is_bytes and region is not None and region.inherited
            state.known.computed[key] = value.form
        return Datum(state.known.computed[key])

    def result(self, state: State, call: Call, arguments: list[Datum]) -> Datum:
        """Opaque, and a test of it may be a test of anything that the callee saw."""
        effect = self.effects.of(call)
        seen = [each.form for each in arguments]
        for region in (each.region for each in arguments if each.region):
            contents = state.contents(region)
            seen += [text.terminator for text in contents.texts]
            for cell in [*contents.fixed.values(), *contents.loose.values()]:
                bit = self.effects.bit(cell.holder)
                if cell.value and (not bit or effect.is_unseen or bit & effect.reads):
                    seen.append(cell.value.form)
        if self.validates(call):
            state.vet(() if call.type.size else basis_of(seen))
            for region in (each.region for each in arguments if each.region and _is_input_span(state, each)):
                state.edit(region).cover(Fill(None, None, Content.OPAQUE, call))
        for each in arguments:
            if not each.region and any(variable.origin is Origin.LIMIT for variable in terms_of(each.form)):
                state.known.computed[call] = each.form  # It consumes no more than this.
                break
        result = opaque(call.type, call, seen)
        for variable in terms_of(result.form):
            variable.given_by = call
        return result

    def forget(self, state: State, call: Call, arguments: list[Datum]) -> None:
        if isinstance(call.callee, Function) and not call.callee.writes_memory:
            return
        effect = self.effects.of(call)
        handed = [
            each for position, each in enumerate(arguments) if self._may_write(state, call, position, each)
        ]
        cursors = [(each, cell) for each in handed if (cell := _cursor_at(state, each))]
        for pointer in handed:
            if pointer.window or pointer.form.terms or not self._is_struct(state, pointer):
                fill(state, pointer, None, Content.OPAQUE)
        roots = [each.region for each in handed if each.region and not each.window]
        reached = reachable(roots, lambda region: _pointees(state.contents(region)))
        for region, contents in list(state.memory.items()):
            is_reached = region in reached or (isinstance(region.origin, GlobalVariable) and region.inherited)
            if effect.writes or is_reached:
                self._forget_cells(state, region, contents, effect, is_reached)
        for region in reached:
            contents = state.contents(region)
            if Content.ZEROS in (region.content, *(each.content for each in contents.fills)):
                state.edit(region).cover(Fill(None, None, Content.OPAQUE, call))
            if contents.texts and region.content is not Content.INPUT:
                state.edit(region).texts = ()
        for place, cell in cursors:
            _move_on(state, call, place, cell)

    def _is_struct(self, state: State, pointer: Datum) -> bool:
        assert pointer.region
        return any(self.effects.bit(cell.holder) for cell in state.contents(pointer.region).fixed.values())

    def _forget_cells(
        self, state: State, region: Region, contents: Contents, effect: Effect, is_reached: bool
    ) -> None:
        meter.spent += 1 + len(contents.fixed) // 2
        contracts = self._program.contracts

        def changes(cell: Cell) -> bool:
            bit = self.effects.bit(cell.holder)
            if cell.value is None or bit & effect.writes or not is_reached:
                return cell.value is not None and bool(bit & effect.writes)
            if not bit:
                return cell.written or cell.holder is not None
            # What only steers the path is kept, so that two tests of one flag agree.
            matters = cell.written or cell.holder in contracts.usage.tested or cell.holder in contracts.spans
            return effect.is_unseen and matters

        cells = {constant(at): cell for at, cell in contents.fixed.items() if changes(cell)}
        cells |= {at: cell for at, cell in contents.loose.items() if changes(cell)}
        limits = {cell.holder: None for cell in cells.values() if cell.holder}
        for limit in limits:
            loosen_spans(state, contents, limit, contracts)
        for offset, cell in contents.fixed.items() if limits else ():
            if cell.holder and (span := contracts.span_of(cell.holder)) and span.limit in limits:
                cells[constant(offset)] = cell
        for at, cell in cells.items():
            state.edit(region).put(at, cell._replace(value=None, written=True))

    def _may_write(self, state: State, call: Call, position: int, pointer: Datum) -> bool:
        """A caller's input that a callee changes is taken to be other input."""
        region = pointer.region
        if region is None or region.content is Content.CONSTANT or _is_input_span(state, pointer):
            return False
        return bool(state.known.range_of(region.address)[0]) and self.may_fill(call, position)

    def may_fill(self, call: Call, position: int) -> bool:
        callee = call.callee
        if not isinstance(callee, Function):
            return True
        if position >= len(callee.arguments):
            return bool(_FILLS.search(callee.name))
        return not self._program.contracts.labels.of(callee.arguments[position]).is_read_only


def _is_input_span(state: State, pointer: Datum) -> bool:
    region = pointer.region
    is_callers = region is not None and (not region.is_whole or region.content is Content.INPUT)
    return is_callers and filling(state, pointer, 1).content is Content.INPUT


def _cursor_at(state: State, place: Datum) -> Cell | None:
    """As in `parse(&p, end)`, where `p` lies in a span."""
    assert place.region
    cell = state.contents(place.region).at(place.form)
    if not cell or not cell.value or not cell.value.region or isinstance(cell.holder, Member):
        return None
    extent = state.extent(cell.value.region)
    return cell if extent and extent.span and _is_input_span(state, cell.value) else None


def _move_on(state: State, call: Call, place: Datum, cell: Cell) -> None:
    cursor = cell.value
    assert cursor and cursor.region
    extent, taken = state.extent(cursor.region), Variable(0, LONGEST, Origin.OPAQUE, call)
    if extent and extent.span:
        taken.given_by, left = call, extent.end - cursor.form - (extent.span.kind is Limit.TERMINATOR)
        state.require_at_least(left - taken.form)
        state.known.computed[call] = left
        store(state, place, cell.size, cursor.moved(taken.form), cell.holder)


def _pointees(contents: Contents) -> list[Region]:
    return [cell.value.region for cell in contents.fixed.values() if cell.value and cell.value.region]


def _product(factors: list[Linear]) -> Linear | None:
    if len(factors) == 1:
        return factors[0]
    first, second = factors
    if first.terms and second.terms:
        return None
    return first * second.constant if first.terms else second * first.constant


def decodes(call: Call) -> bool:
    return bool(_DECODES.search(call.callee.name) or _SWAPS.search(call.callee.name)) and isinstance(
        call.type, IntType
    )
