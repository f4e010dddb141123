"""Takes a path past a stretch of code in one step. What the stretch tests or writes becomes opaque, in its name."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.cfg import control_flow
from passes.analysis.program import Program
from passes.checks.paths.domain.contents import Cell, Fill
from passes.checks.paths.domain.state import Arrival, Link, State
from passes.checks.paths.domain.stretch import Stretch, Touched
from passes.checks.paths.domain.values import Content, Datum, Region
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, any_integer, basis_of
from passes.checks.paths.execution.addresses import Step
from passes.checks.paths.execution.reading import Reader, filling
from passes.checks.paths.execution.spans import any_pointer
from passes.checks.paths.execution.writing import fill
from passes.ir.instructions import Phi
from passes.ir.types import IntType, PointerType
from solver.effort import meter
from solver.linear import ZERO, Linear, constant

_INPUT = (Content.INPUT, Content.PRESUMED)


class Bypass:
    def __init__(self, program: Program, reader: Reader) -> None:
        self._program = program
        self._reader = reader

    def take(self, state: State, stretch: Stretch) -> None:
        meter.spent += stretch.cost
        frame = state.frame
        conditions = (self._reader.value(state, each) for each in stretch.start.terminator.operands)
        if stretch.may_turn_away and any(not each.form.terms for each in conditions):
            state.unsure = (*state.unsure, stretch)
        seen = [self._reader.value(state, each).form for each in stretch.tested.values]
        seen += self._named_cells(state, stretch)
        for pointer, size in self._places(state, stretch.tested):
            seen += self._tested_memory(state, pointer, size, stretch)
        state.vet(basis_of(seen), stretch)
        for pointer, size in list(self._places(state, stretch.written)):
            self._overwrite(state, pointer, size, stretch)
        frame.values |= {phi: self._blurred(state, phi, stretch) for phi in stretch.inflow}
        frame.block, frame.index = stretch.join, len(stretch.inflow)
        state.trail, state.passed = Link(stretch, state.trail), (*state.passed, stretch)
        state.unread |= stretch.tested.holders | stretch.written.holders
        if stretch.join in control_flow(frame.function).loops:
            frame.arrivals[stretch.join] = Arrival(0, state.trail, state.changes, state.forks, None)

    def _named_cells(self, state: State, stretch: Stretch) -> Iterator[Linear]:
        """The members and globals that it tests or writes. The latter are forgotten."""
        written = stretch.written.holders
        touched, bit = written | stretch.tested.holders, self._reader.effects.bit
        for region, contents in list(state.memory.items()) if touched else ():
            meter.spent += 1 + len(contents.fixed) // 2
            for at, cell in contents.named():
                if cell.value and bit(cell.holder) & touched:
                    yield cell.value.form
                    if bit(cell.holder) & written:
                        state.edit(region).put(at, cell._replace(value=None, written=True))

    def _places(self, state: State, touched: Touched) -> Iterator[tuple[Datum, int | None]]:
        for (root, steps), size in touched.places.items():
            pointer = self._reader.value(state, root)
            for step in steps:
                pointer = Step.of(step).taken(pointer, [ZERO] * len(step.strides), False)
                if step.strides:
                    break
            if pointer.region and pointer.region.content is not Content.CONSTANT:
                yield pointer, size
        bit = self._reader.effects.bit
        for contents in list(state.memory.values()) if touched.pointees else ():
            for cell in list(contents.fixed.values()):
                if cell.value and cell.value.region and bit(cell.holder) & touched.pointees:
                    yield cell.value, None

    def _tested_memory(
        self, state: State, pointer: Datum, size: int | None, stretch: Stretch
    ) -> list[Linear]:
        region = pointer.region
        assert region
        contents = state.contents(region)
        seen = [each.terminator for each in contents.texts]
        if size is not None and (cell := contents.at(pointer.form)) and cell.value:
            return [*seen, cell.value.form]
        if size is None:
            seen += [cell.value.form for cell in self._unnamed(state, region) if cell.value]
        if filling(state, pointer, 1).content in _INPUT:
            start, end = (None, None) if size is None else (pointer.form, pointer.form + size)
            state.edit(region).cover(Fill(start, end, Content.OPAQUE, stretch))
        return seen

    def _unnamed(self, state: State, region: Region) -> Iterator[Cell]:
        contents, bit = state.contents(region), self._reader.effects.bit
        return (each for each in (*contents.fixed.values(), *contents.loose.values()) if not bit(each.holder))

    def _overwrite(self, state: State, pointer: Datum, size: int | None, stretch: Stretch) -> None:
        """Where a callee is handed a struct, its members have gone by their names."""
        region = pointer.region
        assert region
        state.vet(basis_of(each.terminator for each in state.contents(region).texts), stretch)
        named = {
            at: cell
            for at, cell in state.contents(region).fixed.items()
            if size is None
            and not pointer.window
            and self._reader.effects.bit(cell.holder)
            and not cell.written
        }
        if state.known.range_of(region.address)[1]:
            fill(state, pointer, None if size is None else constant(size), Content.OPAQUE, made_by=stretch)
            state.edit(region).fixed |= named

    def _blurred(self, state: State, phi: Phi, stretch: Stretch) -> Datum:
        earlier, has_others = stretch.inflow[phi]
        values = [self._reader.value(state, each) for each in earlier]
        sources = [each.form for each in values]
        if not isinstance(phi.type, PointerType):
            number = self._any_number(phi, sources)
            number.given_by = stretch
            return Datum(number.form)
        first = values[0] if values and not has_others else None
        if first is None or first.region is None or any(each.region is not first.region for each in values):
            return any_pointer(phi, False, sources, stretch)
        distance = Variable(-LONGEST, LONGEST, Origin.OPAQUE, phi, sources)
        distance.given_by = stretch
        return first.moved(distance.form)

    def _any_number(self, phi: Phi, sources: list[Linear]) -> Variable:
        if not isinstance(phi.type, IntType):
            return any_integer(64, Origin.OPAQUE, phi, sources)
        if known := self._program.ranges.of(phi, signed=phi.type.bits > 8, trusting=True):
            return Variable(*known, Origin.OPAQUE, phi, sources)
        return any_integer(phi.type.bits, Origin.OPAQUE, phi, sources)
