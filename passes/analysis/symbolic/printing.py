"""How many characters a call of the printf family produces."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from passes.analysis.effects import constant_string
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.unknowns import HUGE, Source, Unknown
from passes.ir.arithmetic import bits_of
from passes.ir.instructions import Instruction
from passes.ir.types import IntType, PointerType
from passes.ir.values import Value
from passes.models.formats import Conversion, Literal, Sizes, Star, ValueKind, parse_print
from passes.models.model import Model
from solver.formula import Formula, all_of, implies, is_zero, within
from solver.linear import ZERO, Linear, constant
from solver.symbols import Operation


def printed_length(
    evaluator: Evaluation, point: Instruction, arguments: Sequence[Value], model: Model | None
) -> Linear:
    assert model and model.format
    module, format = evaluator.program.module, model.format
    text = constant_string(evaluator.memory.resolve(arguments[format.position]), format.wide, module)
    pieces = None if text is None or format.va_list else parse_print(text, Sizes.of(module))
    if pieces is None:
        return Unknown(0, HUGE, point, Source.LOST).form
    values = arguments[len(model.parameters) :]
    total = ZERO
    for piece in pieces:
        if isinstance(piece, Literal):
            total += piece.length
        elif (length := _converted(evaluator, point, piece, values, format.wide)) is not None:
            total += length
        else:
            lengths = piece.lengths()
            most = HUGE if lengths.most is None else lengths.most
            total += (
                constant(most)
                if lengths.least == most
                else Unknown(lengths.least, most, point, Source.LOST).form
            )
    return total


def _converted(
    evaluator: Evaluation, point: Instruction, conversion: Conversion, values: Sequence[Value], wide: bool
) -> Linear | None:
    """The exact length, where the argument decides it."""
    if (
        conversion.argument is None
        or conversion.argument >= len(values)
        or isinstance(conversion.width, Star)
    ):
        return None
    value, arithmetic = values[conversion.argument], evaluator.arithmetic
    if conversion.kind is (ValueKind.WIDE_STRING if wide else ValueKind.STRING) and isinstance(
        value.type, PointerType
    ):
        length = evaluator.strings.length(value, point, wide)
        precision = conversion.precision
        if isinstance(precision, Star):
            if precision.argument >= len(values) or not isinstance(values[precision.argument].type, IntType):
                return None
            # A negative precision counts as absent, and so does a huge one.
            length = arithmetic.minimum(
                length, arithmetic.wrap(evaluator.integers.view(values[precision.argument], True), 64, False)
            )
        elif precision is not None:
            length = arithmetic.minimum(length, constant(precision))
        return arithmetic.maximum(length, constant(conversion.width))
    if conversion.kind is ValueKind.INTEGER and conversion.predictable and isinstance(value.type, IntType):
        if conversion.bits > bits_of(value):
            return None
        number = evaluator.integers.view(value, conversion.signed)
        if conversion.bits < bits_of(value):
            number = arithmetic.wrap(number, conversion.bits, conversion.signed)
        return _digits(conversion, number)
    return None


def _digits(conversion: Conversion, number: Linear) -> Linear:
    low, high = number.interval()
    values = conversion.values
    lengths = conversion.integer_lengths(max(low, values[0]), min(high, values[-1]))
    assert lengths.most is not None
    if lengths.least == lengths.most:
        return constant(lengths.least)
    symbol = Operation("digits", (number,), lengths.least, lengths.most)

    def exact() -> Formula:
        marks = [each.value + (each.value < 0) for each in conversion.thresholds() if each.value]
        edges = sorted(
            {max(low, values[0]), min(high, values[-1]) + 1, *(m for m in marks if low < m <= high)}
        )
        return all_of(
            implies(
                within(number, start, end - 1),
                is_zero(symbol.form - conversion.integer_lengths(start, start).least),
            )
            for start, end in pairwise(edges)
        )

    symbol.exact = exact
    return symbol.form
