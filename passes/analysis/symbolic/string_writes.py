"""Describes one store or library call as the characters that it writes and the first zero among them, for `strings`."""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.effects import constant_string
from passes.analysis.memory.cells import Cell, MemoryPhi
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.pointers import Pointer, is_live
from passes.analysis.symbolic.terms.unknowns import Source
from passes.ir.instructions import Call, Instruction, Phi, Select, Store
from passes.ir.types import IntType
from passes.ir.values import GlobalVariable, Value, Zero
from passes.models.formats import Conversion, Sizes, ValueKind, parse_print, parse_scan
from passes.models.model import RESULT, Format, FormatStyle, Model
from solver.formula import FALSE, TRUE, Formula, all_of, is_zero, non_negative, non_zero
from solver.linear import ONE, ZERO, Linear, constant


class Anchor(NamedTuple):
    cell: Cell
    pointer: Pointer

    def position(self, pointer: Pointer) -> Linear | None:
        """In characters from here, if it points into the same object."""
        if pointer.base is not self.pointer.base:
            return None
        return in_units(pointer.offset - self.pointer.offset, self.cell.unit)


class Write(NamedTuple):
    """`length` characters from `start` on, of which the first zero is number `zero`, or none if that is no less."""

    start: Linear
    length: Linear
    zero: Linear
    all_zero: Formula = FALSE


class StringWrites:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._memory = evaluator.memory
        self._arithmetic = evaluator.arithmetic
        self._writes: dict[tuple[Cell, Instruction], Write | None] = {}

    def of(self, anchor: Anchor, writer: Instruction) -> Write | None:
        key = anchor.cell, writer
        if key not in self._writes:
            model = self._evaluator.calls.model(writer) if isinstance(writer, Call) else None
            if isinstance(writer, Store):
                self._writes[key] = self._stored(anchor, writer)
            else:
                self._writes[key] = (
                    self._modelled(anchor, writer, model) if isinstance(writer, Call) and model else None
                )
        return self._writes[key]

    def _stored(self, anchor: Anchor, store: Store) -> Write | None:
        evaluator = self._evaluator
        start = anchor.position(evaluator.pointers.of(store.pointer))
        count = in_units(constant(store.accessed.store_size), anchor.cell.unit)
        if start is None or count is None:
            return None
        if count != ONE or not isinstance(store.accessed, IntType):
            return Write(start, count, self._evaluator.strings.unknown(store, Source.LOST).form)
        character = evaluator.integers.natural(store.value)
        return Write(start, ONE, self._arithmetic.flag(non_zero(character)), is_zero(character))

    def _modelled(self, anchor: Anchor, call: Call, model: Model) -> Write | None:
        evaluator, unit = self._evaluator, anchor.cell.unit
        arguments = call.arguments
        if call is anchor.cell.place.root and model.allocates is not None:
            target, length = RESULT, model.allocates
        else:
            spans = self._memory.clobbers.spans(call) or ()
            hits = [
                span for span in spans if self._memory.clobbers.span_may_change(call, span, anchor.cell, True)
            ]
            if any(span.pointer is call for span in hits):
                hits = [span for span in hits if span.pointer is not call]
                if call is anchor.cell.place.root and not model.keeps:
                    return self._returned(anchor, call, model)
                # It goes on in an earlier string only when it is given none.
                if not model.keeps or any(_may_be_null(self._memory.resolve(span.pointer)) for span in hits):
                    return None
                if any(self._memory.place(span.pointer).root is not anchor.cell.place.root for span in hits):
                    return None
            ranges = [
                each
                for each in model.writes
                if len(hits) == 1 and arguments[each.position] is hits[0].pointer
            ]
            if len(hits) == 1 and not ranges and unit == 1:
                return self._scanned(anchor, call, model, hits[0].pointer)
            if len(ranges) != 1 or ranges[0].length is None:
                return None
            target, length = ranges[0].position, ranges[0].length
        start = anchor.position(evaluator.pointers.of(call if target == RESULT else arguments[target]))
        count = in_units(evaluator.calls.amount(length, call, arguments, model), unit)
        if start is None or count is None:
            return None
        if start.interval()[1] < 0:
            cleared = self._first_zero(call, model, target, count, unit)
            covers = cleared and cleared[1] is TRUE and (start + count).interval()[0] > 0
            return Write(ZERO, start + count, ZERO, TRUE) if covers else None
        found = self._first_zero(call, model, target, count, unit)
        return None if found is None else Write(start, count, *found)

    def _returned(self, anchor: Anchor, call: Call, model: Model) -> Write | None:
        """The string in the library's own memory."""
        if anchor.pointer.offset != ZERO or all(each.position != RESULT for each in model.strings):
            return None
        found = self._first_zero(call, model, RESULT, ZERO, anchor.cell.unit)
        rest = self._evaluator.strings.unknown(call, Source.LOST).form
        return found and Write(ZERO, found[0] + 1 + rest, found[0])

    def _scanned(self, anchor: Anchor, call: Call, model: Model, target: Value) -> Write | None:
        """The word that `%s` or `%[` stores, if the call gets that far."""
        evaluator, format = self._evaluator, model.format
        module, start = (
            evaluator.program.module,
            anchor.position(evaluator.pointers.of(target)),
        )
        if format is None or format.style is not FormatStyle.SCAN or format.wide or start is None:
            return None
        text = constant_string(self._memory.resolve(call.arguments[format.position]), False, module) or ""
        given = call.arguments[len(model.parameters) :]
        for number, each in enumerate(parse_scan(text, Sizes.of(module), False) or ()):
            if (
                each.kind is ValueKind.STRING
                and not each.allocates
                and given[each.argument : each.argument + 1] == [target]
            ):
                word = self._evaluator.strings.unknown(call, Source.INPUT)
                word.high = word.high if each.size is None else max(each.size - 1, 1)
                word.usual = all_of([word.usual, non_negative(word.form - 1)])
                stored = non_negative(evaluator.integers.view(call, True) - number - 1)
                held = self._within_source(word.form, call, model, format)
                length = self._arithmetic.select(
                    stored, held, self._evaluator.strings.unknown(call, Source.LOST).form
                )
                # A zero byte in the input ends the string, but not the word.
                return Write(
                    start, length + 1 + self._evaluator.strings.unknown(call, Source.LOST).form, length
                )
        return None

    def _within_source(self, word: Linear, call: Call, model: Model, format: Format) -> Linear:
        """A word that is scanned from a string is no longer than that string."""
        source = next((each.position for each in model.reads if each.position != format.position), None)
        if source is None or model.streams:
            return word
        return self._arithmetic.minimum(
            word, self._evaluator.strings.length(call.arguments[source], call, False)
        )

    def _first_zero(
        self, call: Call, model: Model, target: int, count: Linear, unit: int
    ) -> tuple[Linear, Formula] | None:
        """Where the first zero is among the characters that the call writes, and when all are zero."""
        evaluator, arguments = self._evaluator, call.arguments
        wide = unit > 1
        source = Source.INPUT if target in model.inputs and target != RESULT else Source.LOST
        if target == RESULT and model.zeroed:
            return ZERO, TRUE
        for effect in model.strings:
            if effect.position == target and effect.wide == wide:
                length = evaluator.calls.amount(effect.length, call, arguments, model)
                when = TRUE if effect.when is None else evaluator.calls.condition(effect.when, call)
                if target in model.nullable and _may_be_null(self._memory.resolve(arguments[target])):
                    when = all_of([when, is_live(evaluator.pointers.of(arguments[target]))])
                if model.format and model.format.style is FormatStyle.PRINT:
                    length, when = self._as_printed(call, model.format, length, when)
                if not effect.exact:
                    some = self._evaluator.strings.unknown(call, source)
                    # A line of input is empty only if it starts with a zero byte.
                    some.usual = all_of([some.usual, non_negative(some.form - 1)])
                    length = self._arithmetic.minimum(some.form, self._arithmetic.maximum(length, ZERO))
                return self._arithmetic.select(
                    when, length, self._evaluator.strings.unknown(call, Source.LOST).form
                ), FALSE
        if model.fills and model.fills.target == target:
            value = evaluator.calls.amount(model.fills.value, call, arguments, model)
            if model.fills.wide and not wide:
                return None
            cleared = is_zero(value if model.fills.wide else self._arithmetic.wrap(value, 8, False))
            return self._arithmetic.select(cleared, ZERO, count), cleared
        if model.copies and model.copies.target == target and not model.strings and model.frees is None:
            copied = arguments[model.copies.source]
            return self._evaluator.strings.length(copied, call, wide), self._is_zero_padded(copied)
        return None if target == RESULT else (self._evaluator.strings.unknown(call, source).form, FALSE)

    def _as_printed(
        self, call: Call, format: Format, length: Linear, when: Formula
    ) -> tuple[Linear, Formula]:
        """A printed zero ends the string early. So does a failure, after which only narrow text is terminated."""
        evaluator = self._evaluator
        text = constant_string(
            self._memory.resolve(call.arguments[format.position]), format.wide, self._evaluator.program.module
        )
        pieces = None if text is None else parse_print(text)
        conversions = [each for each in pieces or () if isinstance(each, Conversion)]
        prints_zero = pieces is None or any(each.may_print_zero for each in conversions)
        may_fail = pieces is None or any(each.may_fail(format.wide) for each in conversions)
        if not prints_zero and not may_fail:
            return length, when
        succeeded: Formula = TRUE
        if may_fail:
            has_result = isinstance(call.type, IntType)
            succeeded = non_negative(evaluator.integers.view(call, True)) if has_result else FALSE
        shorter = self._arithmetic.minimum(evaluator.strings.unknown(call, Source.LOST).form, length)
        length = shorter if prints_zero else self._arithmetic.select(succeeded, length, shorter)
        return length, all_of([when, succeeded]) if format.wide else when

    def _is_zero_padded(self, source: Value) -> Formula:
        root = self._memory.place(source).root
        zero = isinstance(root, GlobalVariable) and root.constant and isinstance(root.initializer, Zero)
        return TRUE if zero else FALSE


def _may_be_null(pointer: Value) -> bool:
    """By the program's choice. A failed allocation is no bounds matter."""
    return isinstance(pointer, Phi | MemoryPhi | Select)


def in_units(offset: Linear, unit: int) -> Linear | None:
    if unit == 1:
        return offset
    return offset.floor_divided(unit) if offset.stride() % unit == 0 and offset.constant % unit == 0 else None
