"""Turns one `[[function]]` table into a `Model`, and refuses one that contradicts itself."""

from __future__ import annotations

from dataclasses import replace

from passes.models.errors import ModelError
from passes.models.expressions import Scope, Sort
from passes.models.fields import Fields, as_text
from passes.models.model import (
    RESULT,
    WHOLE_ENTRY,
    Action,
    Buffer,
    Callback,
    Copy,
    Expression,
    Extent,
    Fill,
    Filling,
    Format,
    FormatStyle,
    Kind,
    Model,
    Number,
    PointerStore,
    Range,
    StringEffect,
)
from passes.models.prototype import Prototype
from passes.models.sync import read_sync

KEYS = (
    *("prototype", "aliases", "like"),
    *("reads", "writes", "copies", "fills", "strings", "stores", "printf", "scanf"),
    *(
        "returns",
        "returns_into",
        "returns_static",
        "extent",
        "pointee_extent",
        "entries",
        "ensures",
        "usually",
    ),
    *("allocates", "zeroed", "frees", "keeps", "callback", "inputs", "never_returns", "synchronizes"),
    *("sync", "buffers", "writes_result", "shares", "standard_streams", "hooks", "cases"),
)
_UNKNOWN = "?"
_UNBOUNDED = "unbounded"


def build_model(name: str, prototype: Prototype, fields: Fields) -> Model:
    fields.at_most_one("allocates", "returns", "returns_into", "returns_static")
    fields.at_most_one("printf", "scanf")
    fields.needs("zeroed", "allocates")
    fields.needs("extent", "returns_static")
    fields.needs("pointee_extent", "returns_static")
    fields.needs("entries", "pointee_extent")
    return _Builder(prototype, fields).model(name)


class _Builder:
    def __init__(self, prototype: Prototype, fields: Fields) -> None:
        self.prototype = prototype
        self.fields = fields
        self.before = Scope(prototype, printed="printf" in fields.values, result=False)
        self.after = replace(self.before, result=True)
        self.lengths = replace(self.before, held=True)
        self.reads = fields.each_named("reads", self.range)
        self.writes = fields.each_named("writes", self.range)

    def model(self, name: str) -> Model:
        fields, parameters = self.fields, self.prototype.parameters
        for key in ("allocates", "returns", "returns_into", "returns_static", "writes_result"):
            if fields.values.get(key, False) is not False and self.prototype.result.kind is not Kind.POINTER:
                raise ModelError(f"{key!r} needs a function that returns a pointer")
        callback = fields.optional("callback", self.callback)
        sync = fields.optional("sync", lambda value: read_sync(value, self.prototype, callback))
        return Model(
            name=name,
            parameters=tuple(parameter.kind for parameter in parameters),
            result=self.prototype.result.kind,
            reads=self.reads,
            writes=self.writes,
            ensures=fields.each("ensures", self.condition),
            usually=fields.each("usually", self.condition),
            allocates=fields.optional("allocates", self.number),
            zeroed=fields.flag("zeroed"),
            frees=fields.optional("frees", self.pointer),
            returns_argument=fields.optional("returns", self.pointer),
            returns_into=fields.optional("returns_into", self.pointer),
            returns_static=fields.flag("returns_static"),
            keeps=fields.each("keeps", self.pointer),
            copies=fields.optional("copies", self.copy),
            fills=fields.optional("fills", self.fill),
            strings=fields.each_named("strings", self.string),
            stores=fields.each_named("stores", self.store),
            callback=callback,
            format=self.format(FormatStyle.PRINT) or self.format(FormatStyle.SCAN),
            inputs=fields.each("inputs", self.input),
            never_returns=fields.flag("never_returns"),
            synchronizes=fields.flag("synchronizes")
            or (sync is not None and sync.action is not Action.SET_COUNT),
            sync=sync,
            extent=fields.optional("extent", self.extent),
            pointee_extent=fields.optional("pointee_extent", self.extent),
            entries=fields.each_named("entries", _entry_bits),
            nullable=tuple(position for position, type in enumerate(parameters) if type.nullable),
            streams=tuple(position for position, type in enumerate(parameters) if type.stream),
            buffers=fields.each("buffers", self.buffer),
            writes_result=self.writes_result(),
            shares=fields.each("shares", as_text),
            standard_streams=fields.flag("standard_streams"),
            hooks=fields.each("hooks", as_text),
        )

    def writes_result(self) -> bool:
        """Unless the model says otherwise, each call reuses the memory that the library hands out."""
        if "writes_result" in self.fields.values:
            return self.fields.flag("writes_result")
        return self.fields.flag("returns_static") and not self.prototype.result.stream

    def number(self, value: object) -> Expression:
        return self.before.parse(_expression_text(value), Sort.NUMBER)

    def number_after(self, value: object) -> Expression:
        return self.after.parse(_expression_text(value), Sort.NUMBER)

    def length(self, value: object, scope: Scope | None = None) -> Expression:
        length = (scope or self.before).parse(_expression_text(value), Sort.NUMBER)
        if isinstance(length, Number) and length.value < 0:
            raise ModelError(f"a length cannot be {length.value}")
        return length

    def range_length(self, value: object) -> Expression:
        return self.length(value, self.lengths)

    def condition(self, value: object) -> Expression:
        return self.after.parse(as_text(value), Sort.CONDITION)

    def pointer(self, value: object) -> int:
        return self.prototype.pointer(as_text(value))

    def listed(self, value: object, key: str, ranges: tuple[Range, ...]) -> int:
        position = self.pointer(value)
        if all(range.position != position for range in ranges):
            raise ModelError(f"{value!r} must also be listed under {key!r}")
        return position

    def read(self, value: object) -> int:
        return self.listed(value, "reads", self.reads)

    def written(self, value: object) -> int:
        return self.listed(value, "writes", self.writes)

    def target(self, value: object) -> int:
        """A pointer that the call writes through, or the pointer that it returns."""
        if value == "result" and self.prototype.result.kind is Kind.POINTER:
            return RESULT
        return self.written(value)

    def input(self, value: object) -> int:
        return self.prototype.position("result") if value == "result" else self.written(value)

    def range(self, name: str, value: object) -> Range:
        position = self.pointer(name)
        if value in (_UNKNOWN, _UNBOUNDED):
            return Range(position, None, unbounded=value == _UNBOUNDED)
        if isinstance(value, dict):
            limit = Fields(value, ("at_most",)).required("at_most", self.range_length)
            return Range(position, limit, at_most=True)
        return Range(position, self.range_length(value))

    def buffer(self, value: object) -> Buffer:
        fields = Fields(value, ("at", "word", "length", "string", "vectors", "written"))
        fields.at_most_one("length", "vectors")
        fields.at_most_one("string", "vectors")
        position, writes = fields.required("at", self.read), fields.flag("written")
        word = fields.optional("word", _word)
        if (count := fields.optional("vectors", self.range_length)) is not None:
            return Buffer(position, () if word is None else (word,), writes, Filling.VECTORS, count)
        if (filling := fields.optional("string", _string_filling)) is not None:
            return Buffer(
                position, (word or 0,), writes, filling, fields.optional("length", self.range_length)
            )
        return Buffer(
            position, (word or 0,), writes, Filling.BYTES, fields.required("length", self.range_length)
        )

    def copy(self, value: object) -> Copy:
        fields = Fields(value, ("to", "from", "length"))
        return Copy(
            fields.required("to", self.target),
            fields.required("from", self.read),
            fields.required("length", self.length),
        )

    def fill(self, value: object) -> Fill:
        fields = Fields(value, ("to", "value", "length"))
        target = fields.required("to", self.target)
        return Fill(
            target,
            fields.required("value", self.number),
            fields.required("length", self.length),
            wide=self.prototype.type_at(target).wide,
        )

    def string(self, name: str, value: object) -> StringEffect:
        fields = Fields(value, ("length", "at_most", "when"))
        fields.at_most_one("length", "at_most")
        exact = "at_most" not in fields.values
        target = self.target(name)
        return StringEffect(
            target,
            fields.required("length" if exact else "at_most", self.number_after),
            exact,
            wide=self.prototype.type_at(target).wide,
            when=fields.optional("when", self.condition),
        )

    def store(self, name: str, value: object) -> PointerStore:
        fields = Fields(value, ("into", "allocates", "reuses", "when"))
        fields.at_most_one("into", "allocates")
        fields.needs("reuses", "allocates")
        unsized = fields.values.get("allocates") == _UNKNOWN
        return PointerStore(
            self.written(name),
            into=fields.optional("into", self.pointer),
            allocates="allocates" in fields.values,
            size=None if unsized else fields.optional("allocates", self.number_after),
            reuses=fields.flag("reuses"),
            when=fields.optional("when", self.condition),
        )

    def callback(self, value: object) -> Callback:
        fields = Fields(value, ("function", "arguments", "deferred", "array", "count", "stride"))
        for key, other in (("array", "count"), ("count", "stride"), ("stride", "array")):
            fields.needs(key, other)
        return Callback(
            fields.required("function", self.pointer),
            fields.each("arguments", lambda name: None if name == _UNKNOWN else self.pointer(name)),
            deferred=fields.flag("deferred"),
            array=fields.optional("array", self.pointer),
            count=fields.optional("count", self.length),
            stride=fields.optional("stride", self.length),
        )

    def format(self, style: FormatStyle) -> Format | None:
        position = self.fields.optional(style.value, self.pointer)
        if position is None:
            return None
        parameters = self.prototype.parameters
        if not self.prototype.variadic and not parameters[-1].va_list:
            raise ModelError(f"{style.value!r} needs a prototype that ends in '...' or a va_list")
        return Format(style, position, wide=parameters[position].wide, va_list=not self.prototype.variadic)

    def extent(self, value: object) -> Extent:
        match value:
            case [int(start), end] if not isinstance(start, bool):
                return Extent(start, self.length(end))
        raise ModelError(f"expected [first byte offset, end], such as [0, 4], not {value!r}")


def _word(value: object) -> int:
    if type(value) is not int or not 0 <= value < 1 << 16:
        raise ModelError(f"expected an offset in pointer-sized words, such as 2, not {value!r}")
    return value


def _string_filling(value: object) -> Filling:
    if value not in ("char", "wchar_t"):
        raise ModelError(f"expected 'char' or 'wchar_t', not {value!r}")
    return Filling.STRING if value == "char" else Filling.WIDE_STRING


def _entry_bits(name: str, mask: object) -> tuple[str, int]:
    if type(mask) is not int or not WHOLE_ENTRY <= mask < 1 << 16:
        raise ModelError(f"expected a 16-bit mask, or -1 for the whole entry, not {mask!r}")
    return name, mask


def _expression_text(value: object) -> str:
    return str(value) if type(value) is int else as_text(value)
