"""Says what a path's overflow shows, in the terms of the source."""

from __future__ import annotations

import json
from collections.abc import Iterator

from passes import findings
from passes.analysis.addresses import indices_of
from passes.analysis.contracts.spans import Holder, Limit, Source
from passes.analysis.naming import function_name
from passes.analysis.program import Program
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, Variable
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.example import bytes_read
from passes.checks.paths.overruns import Overrun
from passes.checks.phrases import capacity, counted, quoted, too_long
from passes.findings import Finding, Note, Verdict
from passes.ir.instructions import Call, Compare, Instruction, Load, Store
from passes.ir.source import Location
from passes.ir.values import Argument, Value
from solver.smt import Model

MOST_BYTES = 24

_REASONS = {
    Source.NEIGHBOUR: "as it stands beside it and is tested here",
    Source.CALLER: "as that is what it is given here",
    Source.USE: "as they are used together here",
    Source.TEST: "as it is tested here",
    Source.ALLOCATION: "as it is allocated here",
    Source.DECLARATION: "as declared",
    Source.MODEL: "as a model says",
}


def describe(program: Program, state: State, overrun: Overrun, evidence: Evidence, example: Model) -> Finding:
    return _Wording(program, state, overrun, evidence, example).finding()


class _Wording:
    def __init__(
        self, program: Program, state: State, overrun: Overrun, evidence: Evidence, example: Model
    ) -> None:
        self._state = state
        self._overrun = overrun
        self._evidence = evidence
        self._example = example
        self._names, self._debug, self._labels = program.names, program.module.debug, program.contracts.labels
        self._address_bits = program.module.layout.address.bits
        self._site = overrun.check.site
        self._place = self._debug.location(self._site.instruction)
        self._offset = example.evaluate(overrun.pointer.form - overrun.start)
        self._size = example.evaluate(overrun.end - overrun.start)
        self._length = example.evaluate(overrun.length)
        self._element = overrun.element_size if self._size % overrun.element_size == 0 else 1
        self._buffer = self._buffer_name()

    def finding(self) -> Finding:
        notes = [*self._guard_notes(), *self._input_notes(), *self._buffer_notes(), *self._caller_notes()]
        return Finding(
            "bounds",
            Verdict.WARNING,
            self._place,
            self._message(),
            self._label(),
            tuple(note for note in dict.fromkeys(notes) if note.location.line),
            findings.Overrun(self._buffer.strip("'"), self._size, self._offset, self._length, self._element),
        )

    def _buffer_name(self) -> str:
        overrun = self._overrun
        region, extent = overrun.pointer.region, overrun.extent
        pointers: list[Value] = [overrun.window.step.base] if overrun.window else []
        if (
            extent
            and isinstance(extent.holder, Argument)
            and extent.holder.function is self._state.frame.function
        ):
            pointers.append(extent.holder)
        elif (
            extent
            and region
            and region.origin
            and region.is_whole
            and not isinstance(region.origin, Call | Argument)
        ):
            pointers.append(region.origin)
        pointers += [overrun.check.pointer, *([region.origin] if region and region.origin else [])]
        return quoted(next(filter(None, map(self._names.buffer, pointers)), None))

    def _message(self) -> str:
        site, overrun = self._site, self._overrun
        where = "past the end" if overrun.is_upper else "before the start"
        where = f"just {where}" if self._example.evaluate(overrun.excess) < self._element else where
        if (
            isinstance(site.instruction, Call)
            and site.model
            and self._names.is_written_as_call(site.instruction)
        ):
            verb = "writes" if site.writes else "reads"
            return f"{function_name(site.instruction)}() {verb} {where} of {self._buffer}"
        return f"{self._length}-byte {'write' if site.writes else 'read'} {where} of {self._buffer}"

    def _label(self) -> str:
        offset, size = self._offset, self._size
        if self._site.model or size <= 0 or 0 <= offset < size:
            return too_long(self._length, offset, max(size, 0), self._address_bits)
        position = offset // self._element
        subject = f"this is index {position}"
        for index in indices_of(self._overrun.check.pointer)[:1]:
            if (name := self._names.expression(index)) and (value := self._value_of(index)) is not None:
                subject = f"{name} = {value}" if value == position else f"with {name} = {value} {subject}"
        if offset < 0:
            return f"{subject}, but the first valid index is 0"
        return f"{subject}, but the last valid index is {size // self._element - 1}"

    def _value_of(self, value: Value) -> int | None:
        datum = self._state.frame.values.get(value)
        return self._example.evaluate(datum.form) if datum and self._example.covers(datum.form) else None

    def _guard_notes(self) -> Iterator[Note]:
        guard, kind = self._evidence.guard, self._evidence.kind
        if self._state.wrap:
            yield Note(self._debug.location(self._state.wrap[0]), "the value here has wrapped around")
        if guard is None:
            return
        place = self._debug.location(guard)
        span = self._overrun.span
        if kind is not Kind.GUARD:
            is_string = span and span.kind is Limit.TERMINATOR
            yield Note(
                place,
                f"this is the last test for the {'terminator' if is_string else 'end'} before the access",
            )
            return
        sides = [(self._names.expression(each), self._value_of(each)) for each in guard.operands]
        shown = [
            f"{name} = {value}" for name, value in sides if name and value is not None and name != str(value)
        ]
        is_plain = shown and isinstance(guard, Compare) and guard.block.function is self._state.frame.function
        yield Note(
            place, f"this check lets {' and '.join(shown) if is_plain else 'one element too many'} through"
        )

    def _input_notes(self) -> Iterator[Note]:
        if data := self._input_bytes():
            start = [*self._state.frames()][-1].function
            yield Note(
                self._debug.declaration(start) or self._place, f"it goes wrong in {start.name}() with {data}"
            )
        told: set[Value | None] = {None}
        for variable in self._evidence.pushed:
            source = next((each for each in variable.basis if each.made_by not in told), None)
            if source and source.made_by and (text := self._about(source, variable)) and len(told) < 4:
                told.add(source.made_by)
                yield Note(self._place_of(source.made_by), text)

    def _about(self, source: Variable, variable: Variable) -> str | None:
        made_by, value = source.made_by, self._example.evaluate(variable.form)
        if source.origin is Origin.LAPS:
            return f"it goes wrong once this loop has run {value + 3} times" if value else None
        if source.origin is Origin.LIMIT and made_by and not self._overrun.is_upper:
            return (
                f"{quoted(self._names.expression(made_by))} may be as short as {counted(value, 'character')}"
            )
        if source.origin is Origin.LIMIT and self._evidence.kind is Kind.LONG and made_by:
            return f"nothing limits how long {quoted(self._names.expression(made_by))} is; it goes wrong at {value}"
        if source.origin is not Origin.INPUT or made_by is None or self._evidence.kind is Kind.SHORT:
            return None
        if isinstance(made_by, Store):
            if source.low < source.high:
                return f"input is stored here unchecked; it goes wrong when that is {value}"
            name = quoted(self._names.lvalue(made_by.pointer))
            return f"this can leave {name} at {value}" if value else f"this can leave {name} at the very end"
        if isinstance(made_by, Call):
            return f"input comes from {function_name(made_by) or 'this call'}(); it goes wrong when it gives {value}"
        name = self._names.expression(made_by) or "a caller's buffer"
        return f"input comes from '{name}'; it goes wrong when it gives {value}"

    def _input_bytes(self) -> str | None:
        read = bytes_read(self._state, self._overrun)
        known = {self._example.evaluate(at): self._example.evaluate(value) & 255 for at, value in read}
        if not known or not 0 < self._size <= MOST_BYTES or self._site.writes:
            return None
        region = self._overrun.pointer.region
        is_string = bool(region and self._state.contents(region).texts)
        data = bytearray()
        for offset in range(self._size - is_string):
            data.append(known.get(offset, data[-1] if data else ord("a")))
        if is_string:
            return "the string " + json.dumps(data.decode("latin-1")).replace("\\u00", "\\x")
        return f"the {'byte' if len(data) == 1 else counted(len(data), 'byte')} {data.hex(' ')}"

    def _buffer_notes(self) -> Iterator[Note]:
        overrun, size = self._overrun, self._size
        holds = capacity(size, self._element)
        extent, made = overrun.extent, overrun.pointer.region and overrun.pointer.region.origin
        if overrun.window:
            place = self._debug.location(overrun.window.step)
            yield Note(place, f"{self._buffer} is an array of {holds} inside a larger object")
        elif extent and extent.span:
            span, pointer = extent.span, self._name(extent.holder) if extent.holder else self._buffer
            place = self._debug.location(span.evidence) if span.evidence else self._place
            if span.limit is None:
                yield Note(place, f"{pointer} is taken for a terminated string, as it is used as one here")
            else:
                role = "end" if span.kind is Limit.END else "length"
                yield Note(
                    place,
                    f"{self._name(span.limit)} is taken for the {role} of {pointer}, {_REASONS[span.source]}",
                )
        elif isinstance(made, Call):
            place = self._debug.location(made)
            yield Note(place, f"{self._buffer} holds {holds}, allocated here in {place.function}()")
        elif made and not isinstance(made, Load) and (declared := self._debug.declaration(made)):
            yield Note(declared, f"{self._buffer} holds {holds}, declared here")

    def _name(self, holder: Holder) -> str:
        name = self._labels.of(holder).name
        return f"'{name}'" if name else "an unnamed value"

    def _place_of(self, value: Value) -> Location:
        if isinstance(value, Instruction):
            return self._debug.location(value)
        return self._debug.declaration(value) or self._place

    def _caller_notes(self) -> Iterator[Note]:
        for frame in self._state.frames():
            if frame.call:
                place = self._debug.location(frame.call)
                callee = self._debug.declaration(frame.function)
                yield Note(
                    place,
                    f"{place.function}() calls {callee.function if callee else frame.function.name}() here",
                )
