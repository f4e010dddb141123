"""Computes, before a library call, the lengths that its model speaks of."""

from __future__ import annotations

import re
from collections.abc import Callable

from boundscheck.audit.listing import Listing, spell
from passes.ir.instructions import Call
from passes.ir.types import IntType, PointerType
from passes.ir.values import Value
from passes.models.model import (
    RESULT,
    Expression,
    Kind,
    Model,
    Number,
    Operation,
    Operator,
    Parameter,
    SizeOf,
    StringLength,
)

_ARITHMETIC = {Operator.ADD: "add", Operator.SUB: "sub", Operator.MUL: "mul"}
_EXTREMES = {Operator.MIN: "slt", Operator.MAX: "sgt"}
_FLOAT = re.compile(r"\b(double|x86_fp80|fp128) (?:noundef )?([^,()]+)[,)]")


class Lengths:
    """Arithmetic is on 128 bits, where sizes and their products do not wrap."""

    def __init__(
        self, listing: Listing, call: Call, model: Model | None, extent_of: Callable[[Value], str]
    ) -> None:
        self._listing = listing
        self._call = call
        self._model = model
        self._extent_of = extent_of
        self._code = listing.before(call)

    def bytes(self, length: Expression) -> str | None:
        """An `i64`, or None if it cannot be known before the call."""
        wide = self._value(length)
        if wide is None:
            return None
        clamped = self._extreme("slt", self._extreme("sgt", wide, "0"), str(2**64 - 1))
        return self._code.let(f"trunc i128 {clamped} to i64")

    def _value(self, expression: Expression) -> str | None:
        layout = self._listing.module.layout
        match expression:
            case Number(value):
                return str(value)
            case SizeOf():
                return str(expression.on(layout))
            case Parameter(position):
                return None if position == RESULT else self._argument(position)
            case StringLength(position, wide):
                return (
                    None if position == RESULT else self._string(position, layout.wchar_size if wide else 1)
                )
            case Operation(operator, left, right):
                first, second = self._value(left), self._value(right)
                if first and second and operator in _ARITHMETIC:
                    return self._code.let(f"{_ARITHMETIC[operator]} i128 {first}, {second}")
                if first and second and operator in _EXTREMES:
                    return self._extreme(_EXTREMES[operator], first, second)
                return None
        return self._printed()

    def _extreme(self, predicate: str, first: str, second: str) -> str:
        test = self._code.let(f"icmp {predicate} i128 {first}, {second}")
        return self._code.let(f"select i1 {test}, i128 {first}, i128 {second}")

    def _argument(self, position: int) -> str | None:
        argument = self._call.arguments[position]
        if not isinstance(argument.type, IntType | PointerType) or not (text := spell(argument)):
            return None
        kinds = self._model.parameters if self._model else ()
        signed = position < len(kinds) and kinds[position] is Kind.SIGNED
        cast = "ptrtoint" if isinstance(argument.type, PointerType) else "sext" if signed else "zext"
        return self._code.let(f"{cast} {argument.type} {text} to i128")

    def _string(self, position: int, width: int) -> str | None:
        argument = self._call.arguments[position]
        if not (text := spell(argument)):
            return None
        length = self._code.call(
            "i64", "string_length", f"ptr {text}", self._extent_of(argument), f"i32 {width}"
        )
        return self._code.let(f"zext i64 {length} to i128")

    def _printed(self) -> str | None:
        """Has the runtime print the same values to nowhere."""
        format = self._model.format if self._model else None
        if format is None or format.wide or self._model is None:
            return None
        arguments = self._call.arguments
        rest = arguments[-1:] if format.va_list else arguments[len(self._model.parameters) :]
        floats = iter(_FLOAT.findall(self._listing.lines[self._listing.line_of[self._call]]))
        listed = []
        for each in arguments[format.position], *rest:
            text = spell(each) if isinstance(each.type, IntType | PointerType) else next(floats, (0, None))[1]
            if text is None:
                return None
            listed.append(f"{each.type} {text}")
        if format.va_list:
            count = self._code.call("i32", "printed_list", *listed)
        else:
            self._listing.declarations["printed"] = "declare i32 @__bc_printed(ptr, ...)"
            count = self._code.let(f"call i32 (ptr, ...) @__bc_printed({', '.join(listed)})")
        return self._code.let(f"sext i32 {count} to i128")
