"""Turns an overflow that a run met into a finding, with the calls and the input that lead to it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import groupby

from passes.analysis.addresses import indices_of, pointee_type
from passes.analysis.markers import Site
from passes.analysis.naming import function_name
from passes.checks.phrases import Sentences, array_member_of, quoted, too_long
from passes.checks.witness.machine.data import INPUT, Overflow, Owner
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.plans import Choice, Role, Step
from passes.checks.witness.runs import Run
from passes.checks.witness.starts import Starts
from passes.findings import Finding, Note, Verdict
from passes.ir.arithmetic import bits_of, signed
from passes.ir.instructions import Call, GetElementPointer
from passes.ir.types import ArrayType
from passes.ir.values import Value

MAX_TEXT = 40
MAX_LISTED = 8


def describe(site: Site, run: Run, overflow: Overflow, ledger: Ledger, starts: Starts) -> Finding:
    return _Wording(site, run, overflow, ledger, starts).finding()


class _Wording:
    def __init__(self, site: Site, run: Run, overflow: Overflow, ledger: Ledger, starts: Starts) -> None:
        assert site.check and run.machine.stopped_at
        self._site = site
        self._pointer = site.check.pointer
        self._frame = run.machine.stopped_at[1]
        self._run = run
        self._overflow = overflow
        self._ledger = ledger
        self._starts = starts
        self._names = run.machine.program.names
        self._debug = run.machine.program.module.debug
        self._place = self._debug.location(site.instruction)
        self._offset, self._size = overflow.offset, overflow.size
        self._array = None if overflow.member or not overflow.is_upper else self._open_array()
        self._element = self._element_size()
        self._says = Sentences(
            self._debug,
            self._place,
            self._buffer_name(),
            self._size,
            self._offset,
            overflow.length.number,
            self._element,
            overflow.is_upper,
            overflow.excess,
        )

    def finding(self) -> Finding:
        callers = self._says.caller_notes(self._run.machine.stack)
        notes = [*self._guard_notes(), *self._plan_notes(), *self._buffer_notes(), *callers]
        return self._says.finding(Verdict.WARNING, self._message(), self._label(), notes)

    def _open_array(self) -> GetElementPointer | None:
        """A member that only its allocation bounds, such as a flexible one. Sizes then count from its start."""
        step = array_member_of(self._pointer)
        distance = self._frame[step].number - self._overflow.region.start if step else -1
        if not 0 <= distance <= min(self._size, self._offset):
            return None
        self._size, self._offset = self._size - distance, self._offset - distance
        return step

    def _element_size(self) -> int:
        member, origin = self._overflow.member, self._array or self._overflow.region.origin
        whole = member.type if member else origin and pointee_type(origin)
        if isinstance(whole, ArrayType) and whole.element.size:
            return whole.element.size
        step = self._pointer
        while isinstance(step, GetElementPointer) and not step.strides:
            step = step.base
        size = step.strides[-1][1] if isinstance(step, GetElementPointer) else self._overflow.length.number
        return size if size and self._site.model is None and self._overflow.size % size == 0 else 1

    def _buffer_name(self) -> str:
        member, region = self._overflow.member, self._overflow.region
        pointers: list[Value] = [member.step.base] if member else []
        if not member and region.owner is not Owner.HEAP and region.origin:
            pointers.append(region.origin)
        pointers[:0] = [self._array] if self._array else []
        return quoted(next(filter(None, map(self._names.buffer, [*pointers, self._pointer])), None))

    def _message(self) -> str:
        call = self._site.instruction
        if isinstance(call, Call) and self._site.model and self._names.is_written_as_call(call):
            return self._says.message(self._overflow.writes, function_name(call))
        return self._says.message(self._overflow.writes)

    def _label(self) -> str:
        offset, size = self._offset, self._size
        if self._site.model or not size or 0 <= offset < size:
            return too_long(self._overflow.length.number, offset, size, 8 * self._pointer.type.size)
        for index in indices_of(self._pointer)[:1]:
            if name := self._names.expression(index):
                return self._says.index_label(name, signed(self._frame[index].number, bits_of(index)))
        return self._says.index_label(None, None)

    def _guard_notes(self) -> Iterator[Note]:
        guards = self._ledger.calls[-1].guards.items()
        for test, (limited, *sides) in reversed(guards):
            left, right = map(self._names.expression, test.operands)
            if limited & self._overflow.offset_taint & ~INPUT and left and right and not sides[0].region:
                values = [signed(each.number, bits_of(test.operands[0])) for each in sides]
                pairs = zip((left, right), values, strict=True)
                shown = " and ".join(f"{name} = {value}" for name, value in pairs if name != str(value))
                yield Note(self._debug.location(test), f"this check lets {shown} through")
                return

    def _plan_notes(self) -> Iterator[Note]:
        plan = self._run.plan
        place = self._debug.declaration(plan[-1].function) or self._place
        if plan[-1].function.name != "main":
            calls = _listed([self._call(step) for step in plan], ", then ")
            yield Note(place, f"it goes wrong in {'these calls: ' if len(plan) > 1 else 'the call '}{calls}")
        given = [
            f"{name.lstrip('*')} = {_spelled(choice)}"
            for step in plan
            for name, choice in step.choices.items()
            if choice.role is Role.INPUT and not name.startswith("argc")
        ]
        if given:
            yield Note(place, f"it goes wrong when {_listed(given, ' and ')}")
        if self._run.reads and (pieces := [piece for step in plan for piece in step.input if piece]):
            whole = b"".join(pieces)
            text = (
                _quoted(whole) if len(whole) <= MAX_TEXT else _listed(list(map(_quoted, pieces)), ", then ")
            )
            reader = self._run.reads[-1]
            yield Note(
                self._debug.location(reader),
                f"input comes from {function_name(reader)}(); it goes wrong when that is {text}",
            )

    def _call(self, step: Step) -> str:
        arguments = []
        for parameter in self._starts.signature(step.function).parameters:
            choice = step.choices.get(parameter.name) or step.choices.get(f"*{parameter.name}")
            arguments.append(_spelled(choice) if choice and not parameter.struct else parameter.name)
        return f"{step.function.name}({', '.join(arguments)})"

    def _buffer_notes(self) -> Iterator[Note]:
        member, made = self._overflow.member, self._overflow.region.origin
        if member:
            yield self._says.member_note(self._debug.location(member.step))
        elif isinstance(made, Call):
            yield self._says.allocation_note(self._debug.location(made))
        elif made and (declared := self._debug.declaration(made)):
            yield self._says.declaration_note(declared)


def _listed(items: list[str], separator: str) -> str:
    runs = [(item, len(list(same))) for item, same in groupby(items)]
    parts = [item if count == 1 else f"{item} {count} times" for item, count in runs]
    if len(parts) > MAX_LISTED:
        parts[MAX_LISTED - 2 : -1] = [f"{len(parts) - MAX_LISTED + 1} more"]
    return separator.join(parts)


def _spelled(choice: Choice) -> str:
    return _quoted(choice.value) if isinstance(choice.value, bytes) else str(choice.value)


def _quoted(text: bytes) -> str:
    shown = json.dumps(text[:MAX_TEXT].decode("latin-1")).replace("\\u00", "\\x")
    return shown if len(text) <= MAX_TEXT else f"{shown}... ({len(text)} bytes)"
