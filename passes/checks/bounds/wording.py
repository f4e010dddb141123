"""Turns a piece of evidence into a finding: its message, its label and its notes, in the names of the source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.analysis.addresses import element_type, indices_of, root_of
from passes.analysis.markers import AnyIndex, module_value
from passes.analysis.memory.cells import Contents
from passes.analysis.naming import function_name
from passes.analysis.source_types import is_signed
from passes.analysis.symbolic.terms.guards import Guard
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.pointers import Kind
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.values import enumerator
from passes.checks.bounds.counterexamples import value_of
from passes.checks.bounds.enumerated import lacking_entries
from passes.checks.bounds.evidence import Evidence
from passes.checks.bounds.promises import promise_for
from passes.checks.bounds.question import indexed_array
from passes.checks.phrases import Sentences, array_member_of, counted, quoted, too_long
from passes.findings import Finding, Note
from passes.ir.instructions import (
    EQUALITY,
    Alloca,
    Branch,
    Call,
    Compare,
    GetElementPointer,
    Instruction,
)
from passes.ir.source import Location
from passes.ir.types import ArrayType, IntType, PointerType
from passes.ir.values import Argument, GlobalVariable, Value
from solver.arithmetic import closure
from solver.linear import Symbol
from solver.symbols import Modulo

MAX_VALUES = 3


def describe(evidence: Evidence) -> tuple[Finding, Location | None]:
    """The finding, and the guard that it blames."""
    wording = _Wording(evidence)
    blamed = next(wording.guard_notes(), None)
    return wording.finding(), blamed.location if blamed and blamed.location.line else None


class _Wording:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        question, goal, model = evidence.question, evidence.goal, evidence.example.model
        self._check = question.check
        self._evaluator = question.evaluator
        self._names = question.evaluator.program.names
        self._debug = question.evaluator.program.module.debug
        site = self._check.site
        self._is_plain = site.model is None or not (
            site.declared or self._names.is_written_as_call(site.instruction)
        )
        self._model = model
        self._causes = evidence.example.causes
        self._size = model.evaluate(goal.bounds.high - goal.bounds.low)
        self._offset = model.evaluate(question.pointer.offset - goal.bounds.low)
        self._length = model.evaluate(question.length)
        is_whole = goal.member is None and not (
            question.pointer.base.kind is Kind.OPAQUE and goal.bounds.low.constant > 0
        )
        self._start = model.evaluate(goal.bounds.low) if is_whole else 0
        self._array = self._open_array() if is_whole and goal.upper else None
        self._element = self._element_size()
        excess = self._offset + self._length - self._size if goal.upper else -self._offset
        self._says = Sentences(
            self._debug,
            self._where(self._check),
            self._buffer_name(),
            self._size,
            self._offset,
            self._length,
            self._element,
            goal.upper,
            excess,
        )

    def finding(self) -> Finding:
        callers = self._says.caller_notes(self._check.frames)
        notes = [*self.guard_notes(), *self._value_notes(), *self._buffer_notes(), *callers]
        if text := self._evidence.belief and self._evidence.belief.note:
            notes.insert(0, Note(self._where(self._check), text))
        if self._evidence.belief is enumerator:
            notes[:0] = self._enumerator_notes()
        return self._says.finding(self._evidence.level, self._message(), self._label(), notes)

    def _where(self, instruction: Instruction) -> Location:
        return self._debug.location(instruction.original or instruction)

    def _open_array(self) -> GetElementPointer | None:
        """A member that only its allocation bounds, such as a flexible one. Sizes then count from its start."""
        question = self._evidence.question
        step = array_member_of(self._check.pointer, self._evaluator.memory.resolve)
        start = step and self._evaluator.pointers.of(step)
        if not start or start.base is not question.pointer.base:
            return None
        distance = value_of(start.offset - self._evidence.goal.bounds.low, self._model)
        if distance is None or not 0 <= distance <= min(self._size, self._offset):
            return None
        self._size, self._offset, self._start = self._size - distance, self._offset - distance, 0
        return step

    def _element_size(self) -> int:
        if self._array and isinstance(whole := element_type(self._array), ArrayType) and whole.element.size:
            return whole.element.size
        if array := indexed_array(self._evidence.question, self._evidence.goal):
            return array.element.size
        stride = self._evidence.question.pointer.offset.stride()
        if self._is_plain and not stride and self._offset % self._length == 0:
            step = self._check.pointer
            stride = 0 if isinstance(step, GetElementPointer) and len(step.operands) > 2 else self._length
        return stride if stride and self._size % stride == 0 and self._length <= stride else 1

    def _buffer_name(self) -> str:
        member, made = self._evidence.goal.member, self._evidence.question.pointer.base.value
        pointers: list[Value] = [member.step.base] if member else []
        pointers += [self._check.original.operands[0]] if self._check.original else [self._check.pointer]
        if not member and (
            isinstance(made, Alloca | GlobalVariable) or (self._check.frames and self._is_local(made))
        ):
            pointers.insert(0, made)
        pointers[:0] = [self._array] if self._array else []
        return quoted(next(filter(None, map(self._names.buffer, pointers)), None))

    def _is_local(self, made: Value) -> bool:
        """A name in the function that allocates says more than that of a parameter further down."""
        through_parameter = isinstance(root_of((self._check.original or self._check).operands[0]), Argument)
        return through_parameter and module_value(made).variable >= 0

    def _message(self) -> str:
        site, says = self._check.site, self._says
        call = site.instruction
        if site.declared and site.model:
            if isinstance(call, Call):
                return f"{site.model.name}() is declared to {'write' if site.writes else 'read'} {says.where}"
            return f"'{site.model.name}' is set to count elements {says.where}"
        if not isinstance(call, Call) or self._is_plain:
            return says.message(site.writes)
        message = says.message(site.writes, function_name(call, site.callee))
        return f"{message}, which may have no terminator" if self._lacks_terminator() else message

    def _lacks_terminator(self) -> bool:
        garbage = any(symbol.source is Source.GARBAGE for symbol in self._causes.free)
        return garbage and not self._check.site.writes

    def _label(self) -> str:
        if self._lacks_terminator():
            return f"none of its {counted(self._size, 'byte')} need be zero"
        if (
            self._is_plain
            and self._size % self._element == 0
            and self._size > 0
            and self._length <= self._element
            and not 0 <= self._offset < self._size
        ):
            position = (self._offset + self._start) // self._element
            return self._says.index_label(*self._index_named(position), self._start)
        return too_long(self._length, self._offset, self._size, self._evaluator.layout.address.bits)

    def _index_named(self, position: int) -> tuple[str | None, int | None]:
        """Of the indices in the address, the one that has this value, or else the innermost."""
        written = indices_of((self._check.original or self._check).operands[0])
        values = [
            value_of(self._evaluator.integers.natural(x), self._model)
            for x in indices_of(self._check.pointer)
        ]
        if not values or len(written) > len(values):
            return None, None
        named = [
            (self._names.expression(index), self._as_written(index, value))
            for index, value in zip(written, values, strict=False)
        ]
        return next((each for each in named if each[1] == position), named[0] if named else (None, None))

    def _as_written(self, index: Value, value: int | None) -> int | None:
        """A cast is left out of the index's name, so a signed variable must keep its sign."""
        type = self._names.type_of(index)
        bits = type.number("size") if type and is_signed(type) else 0
        return value - (1 << bits) if value and bits and value >> bits - 1 == 1 else value

    def guard_notes(self) -> Iterator[Note]:
        guards = {
            limit.guard.branch: limit.guard
            for limit in self._causes.limits
            if limit.guard and limit.guard.branch
        }
        if idle := self._evidence.example.test:
            forms = self._evaluator.conditions.holds(idle, True).forms()
            cause = self._about_wraps([*self._causes.wraps, *closure(forms)], "its arithmetic wraps around")
            ending = f"; {cause}" if cause else ""
            yield Note(self._where(idle), f"this check does not keep such a value from the access{ending}")
            return
        binding = [guard for guard in guards.values() if self._is_binding(guard)]
        # A guard that the values only just pass is the one to look at.
        limits = self._causes.limits
        binding = [
            g
            for g in binding
            if any(
                x.guard and x.guard.branch is g.branch and value_of(x.form, self._model) == 0 for x in limits
            )
        ] or binding
        for guard in binding[:2]:
            branch = guard.branch
            test = branch.operands[0] if isinstance(branch, Branch) else None
            if isinstance(test, Compare) and (text := self._about_comparison(test)):
                yield Note(self._where(test), text)

    def _about_wraps(self, symbols: Iterable[Symbol], wrapping: str) -> str | None:
        """How a number left the range of its type, if one did: by arithmetic, or only by a conversion."""
        for wrap in (each for each in symbols if isinstance(each, Modulo) and each.wraps):
            raw, result = (value_of(form, self._model) for form in (wrap.raw, wrap.form))
            if raw is None or result is None or raw == result:
                continue
            was_signed = any((value_of(each.form, self._model) or 0) < 0 for each in wrap.raw.terms)
            is_one_value = not wrap.raw.constant and list(wrap.raw.terms.values()) == [1]
            if raw < 0 <= result and was_signed and set(wrap.raw.terms.values()) == {1}:
                return f"{raw} becomes {result} as an unsigned number"
            return f"{raw} becomes {result} in a conversion" if is_one_value else wrapping
        return None

    def _is_binding(self, guard: Guard) -> bool:
        limits = [limit.form for limit in self._causes.limits if limit.guard is guard]
        if self._evidence.belief and not self._evidence.belief.blames_guard:
            return False
        index = self._evidence.question.pointer.offset + self._evidence.question.length
        sizing_only = not any(
            self._causes.pulls(s) and (s in index.terms or isinstance(s, Variable))
            for f in limits
            for s in f.terms
        )
        return not sizing_only or not self._evidence.goal.bounds.high.terms

    def _about_comparison(self, test: Compare) -> str | None:
        if not isinstance(test.operands[0].type, IntType):
            return "this check does not keep the pointer inside"
        left, right = map(self._names.expression, (test.original or test).operands)
        values = [
            value_of(self._evaluator.integers.view(side, not test.predicate.is_unsigned), self._model)
            for side in test.operands
        ]
        if left is None or right is None or None in values:
            return "this check lets it through"
        if values[0] != values[1] or test.predicate in EQUALITY:
            name, value = (right, values[1]) if left.lstrip("-").isdigit() else (left, values[0])
            return f"this check lets {name} = {value} through"
        return f"this check lets {left} == {right} through"

    def _value_notes(self) -> Iterator[Note]:
        """One note for each input, and one for all the other values."""
        shown = [
            each
            for each in self._causes.free
            if not isinstance(each, Variable) and type(each.value) is not AnyIndex
        ]
        others: list[str] = []
        for symbol in shown[:MAX_VALUES]:
            maker, subject = self._maker(symbol), self._about_value(symbol)
            if symbol.source is Source.INPUT:
                origin = f"{function_name(maker)}()" if isinstance(maker, Call) else "the command line"
                if place := self._where(maker) if isinstance(maker, Instruction) else self._entry():
                    yield Note(
                        place,
                        f"input comes from {origin}" + (f"; it goes wrong when {subject}" if subject else ""),
                    )
            elif (
                subject
                and symbol.source is not Source.GARBAGE
                and not self._label().startswith(f"{subject},")
            ):
                others.append(subject)
        if others:
            yield Note(self._where(self._check), f"it goes wrong when {' and '.join(dict.fromkeys(others))}")

    def _maker(self, symbol: Unknown) -> Value:
        value = symbol.value
        return value.state if isinstance(value, Contents) and isinstance(value.state, Call) else value

    def _about_value(self, symbol: Unknown) -> str | None:
        value, number = symbol.value, self._model.values[symbol]
        if symbol.is_length:
            name = self._names.buffer(value.cell.pointer) if isinstance(value, Contents) else None
            if isinstance(value, Contents) and isinstance(value.type, PointerType):
                name = self._names.lvalue(value.cell.pointer)
            return f"{f'{name!r}' if name else 'the string'} is {counted(number, 'character')} long"
        if isinstance(value, Contents):
            name = self._names.lvalue(value.cell.pointer) if value.cell.exact else None
        elif isinstance(value, Call) and symbol.source is Source.INPUT and module_value(value).variable < 0:
            return f"it returns {number}"
        else:
            name = self._names.expression(value)
        return f"{name} = {number}" if name and isinstance(value.type, IntType) else None

    def _enumerator_notes(self) -> Iterator[Note]:
        if lack := lacking_entries(self._evidence.question, self._evidence.goal):
            name = lack.enumeration.names[self._model.values[lack.symbol]]
            yield Note(
                self._debug.place(lack.enumeration.source), f"the index may be {name}, which has no entry"
            )

    def _entry(self) -> Location | None:
        arguments = self._evaluator.function.arguments
        return self._debug.declaration(arguments[0].function) if arguments else None

    def _buffer_notes(self) -> Iterator[Note]:
        base, member = self._evidence.question.pointer.base, self._evidence.goal.member
        made = base.allocation or base.value
        if member is not None:
            yield self._says.member_note(self._where(member.step))
        elif base.kind is Kind.OPAQUE and (promise := promise_for(self._evidence.question)):
            amount = f"as many as '{promise.counter}' says" if promise.counter else self._says.holds
            if promise.place and promise.bounds == self._evidence.goal.bounds:
                yield Note(promise.place, f"{self._says.buffer} is declared here to hold {amount}")
        elif isinstance(made, Call) and base.kind is Kind.ALLOCATED:
            wraps = [wrap for wrap in self._causes.wraps if wrap in self._evidence.goal.bounds.high.terms]
            ending = (
                f", and {cause}" if (cause := self._about_wraps(wraps, "its size wrapped around")) else ""
            )
            yield self._says.allocation_note(self._where(made), ending)
        elif base.kind is Kind.ALLOCATED and (declared := self._debug.declaration(module_value(made))):
            yield self._says.declaration_note(declared)
