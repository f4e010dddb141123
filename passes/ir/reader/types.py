"""Reads types."""

from __future__ import annotations

from passes.ir.layout import FLOAT_BITS, DataLayout
from passes.ir.reader.tokens import Tokens
from passes.ir.text import unquote
from passes.ir.types import VOID, Type

_UNMODELLED = (*FLOAT_BITS, "metadata", "label", "token", "x86_amx")


class TypeReader:
    def __init__(self, layout: DataLayout, definitions: dict[str, str]) -> None:
        self._layout = layout
        self._definitions = definitions
        self.by_word: dict[str, Type] = {"void": VOID, "ptr": layout.pointer}
        self.by_word |= {name: layout.opaque(name) for name in _UNMODELLED}

    def starts_type(self, word: str) -> bool:
        return word in self.by_word or word[0] in "%[{<" or word == "target" or _is_integer(word)

    def read_after_attributes(self, tokens: Tokens) -> Type:
        while not self.starts_type(tokens.peek()):
            tokens.skip_attribute()
        return self.read(tokens)

    def read(self, tokens: Tokens) -> Type:
        word = tokens.take()
        if known := self.by_word.get(word):
            if word == "ptr" and tokens.accept("addrspace"):
                _, number, _ = tokens.take(), tokens.take(), tokens.take()
                return self._layout.pointer_in(int(number))
            return known
        if _is_integer(word):
            return self.by_word.setdefault(word, self._layout.integer(int(word[1:])))
        if word[0] == "%":
            body = Tokens(self._definitions[word])
            return self.by_word.setdefault(word, self._struct(body.take(), body, unquote(word[1:])))
        if word == "target":
            tokens.skip()
            return self._layout.opaque(word)
        if word == "{" or tokens.peek() == "{":
            return self._struct(word, tokens, None)
        return self._sequence(word, tokens)

    def _sequence(self, bracket: str, tokens: Tokens) -> Type:
        scalable = tokens.accept("vscale") and tokens.accept("x")
        count = int(tokens.take())
        tokens.take()
        element = self.read(tokens)
        tokens.take()
        if scalable:
            return self._layout.opaque(f"<vscale x {count} x {element}>")
        return self._layout.array(element, count) if bracket == "[" else self._layout.vector(element, count)

    def _struct(self, first: str, tokens: Tokens, name: str | None) -> Type:
        packed = first == "<" and tokens.accept("{")
        fields: list[Type] = []
        while first != "opaque" and not tokens.accept("}"):
            fields.append(self.read(tokens))
            tokens.accept(",")
        if packed:
            tokens.take()
        return self._layout.struct(name, tuple(fields), packed)


def _is_integer(word: str) -> bool:
    return word[0] == "i" and word[1:].isdigit()
