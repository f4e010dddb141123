"""Reads constants."""

from __future__ import annotations

from passes.ir.instructions import GetElementPointer
from passes.ir.layout import DataLayout
from passes.ir.reader.tokens import Tokens
from passes.ir.reader.types import TypeReader
from passes.ir.text import unescape
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type, VectorType
from passes.ir.values import (
    Aggregate,
    Bytes,
    Constant,
    ConstantInt,
    Global,
    GlobalOffset,
    OpaqueConstant,
    Undefined,
    Value,
    Zero,
)

FLAGS = frozenset(
    "inbounds nuw nsw nusw exact disjoint nneg samesign volatile atomic weak inalloca swifterror "
    "nnan ninf nsz arcp contract afn reassoc fast".split()
)
EXPRESSIONS = frozenset(
    "getelementptr ptrtoint ptrtoaddr inttoptr trunc bitcast addrspacecast add sub xor".split()
)
_OTHER_WORDS = (
    "null none zeroinitializer undef poison true false splat blockaddress dso_local_equivalent no_cfi ptrauth "
    "extractelement insertelement shufflevector asm"
)
_VALUE_WORDS = EXPRESSIONS | frozenset(_OTHER_WORDS.split())
_MOST_DIGITS = 600
"""A longer `_BitInt` constant is opaque: Python may refuse to convert it to or from text."""


def starts_value(word: str) -> bool:
    return word[0] in "%@-0123456789[{<" or word in _VALUE_WORDS or word.startswith('c"')


class ConstantReader:
    def __init__(self, layout: DataLayout, types: TypeReader) -> None:
        self._layout = layout
        self._types = types
        self._zeros: dict[Type, Zero] = {}
        self.globals: dict[str, Constant] = {}
        """By the word that names them, `@` included."""

    def read(self, tokens: Tokens, type: Type) -> Constant:
        start = tokens.position
        word = tokens.take()
        if word[0] == "@":
            return self.globals[word]
        is_number = word[0] in "-0123456789" and len(word) <= _MOST_DIGITS
        if isinstance(type, IntType) and (is_number or word in ("true", "false")):
            return self._layout.constant(type, word == "true" if word[0] in "tf" else int(word))
        if word in ("null", "zeroinitializer"):
            return self._zeros.get(type) or self._zeros.setdefault(type, Zero(type))
        if word in ("undef", "poison"):
            return Undefined(type)
        if word.startswith('c"'):
            return Bytes(type, unescape(word[2:-1]))
        if word in "[{<":
            return self._aggregate(word, tokens, type)
        if word == "getelementptr" and (address := self._address(tokens, type)):
            return address
        tokens.position = start
        return self._opaque(tokens, type)

    def typed(self, tokens: Tokens) -> Constant:
        return self.read(tokens, self._types.read(tokens))

    def _aggregate(self, bracket: str, tokens: Tokens, type: Type) -> Constant:
        packed = bracket == "<" and isinstance(type, StructType) and tokens.accept("{")
        elements: list[Constant] = []
        if (
            isinstance(type, ArrayType)
            and isinstance(element := type.element, IntType)
            and element.bits <= 64
        ):
            # Tables of millions of numbers are common enough: "i32", "7", "," and so on.
            words = tokens.words[tokens.position + 1 : tokens.position + 3 * type.count : 3]
            if words and all(word[0] in "-0123456789" for word in set(words)):
                numbers = {word: self._layout.constant(element, int(word)) for word in set(words)}
                tokens.position += 3 * type.count
                return Aggregate(type, list(map(numbers.__getitem__, words)))
        while tokens.peek() not in "]}>":
            elements.append(self.typed(tokens))
            tokens.accept(",")
        tokens.position += 1 + packed
        return Aggregate(type, elements)

    def _address(self, tokens: Tokens, type: Type) -> Constant | None:
        skip_to_operands(tokens)
        source = self._types.read(tokens)
        operands: list[Value] = []
        while tokens.accept(","):
            operands.append(self.typed(tokens))
        tokens.take()
        step, base = element_pointer(type, source, operands), operands[0]
        if step is None or step.strides or not isinstance(base, Global | GlobalOffset):
            return None
        if isinstance(base, GlobalOffset):
            return GlobalOffset(type, base.base, base.offset + step.offset)
        return GlobalOffset(type, base, step.offset)

    def _opaque(self, tokens: Tokens, type: Type) -> Constant:
        start = tokens.position
        word = tokens.take()
        if word == "asm":
            tokens.position = tokens.words.index("(", start)
        elif word in ("dso_local_equivalent", "no_cfi"):
            return self.read(tokens, type)
        elif word in _VALUE_WORDS and word != "none":
            skip_to_operands(tokens)
            tokens.position -= 1
            tokens.skip()
        words = tokens.words[start : tokens.position]
        named = [] if word == "blockaddress" else [self.globals[each] for each in words if each[0] == "@"]
        bases = [each.base if isinstance(each, GlobalOffset) else each for each in named]
        return OpaqueConstant(
            type, " ".join(words), tuple(each for each in bases if isinstance(each, Global))
        )


def skip_to_operands(tokens: Tokens) -> None:
    """Pass the flags of a constant expression and its opening bracket."""
    tokens.take_any(FLAGS)
    if tokens.peek() == "inrange":
        tokens.skip_attribute()
    tokens.take()


def element_pointer(type: Type, source: Type, operands: list[Value]) -> GetElementPointer | None:
    """None for a vector of addresses."""
    if not isinstance(type, PointerType) or any(isinstance(each.type, VectorType) for each in operands):
        return None
    offset, inner = 0, source
    strides: list[tuple[int, int]] = []
    for position, index in enumerate(operands[1:], 1):
        if position > 1 and isinstance(inner, StructType) and isinstance(index, ConstantInt):
            offset += inner.offsets[index.unsigned]
            inner = inner.fields[index.unsigned]
            continue
        if position > 1 and isinstance(inner, ArrayType | VectorType):
            inner = inner.element
        if isinstance(index, ConstantInt):
            offset += index.signed * inner.size
        else:
            strides.append((position, inner.size))
    return GetElementPointer(type, source, operands, offset, tuple(strides))
