"""The C prototype of a model: it names the parameters, and decides which calls the model fits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from passes.ir.layout import int_size
from passes.ir.types import IntType, OpaqueType, PointerType, Type, VoidType
from passes.models.errors import ModelError, unknown
from passes.models.model import RESULT, Kind


class Shape(Enum):
    """What an IR type must be, where a number of bits does not say it."""

    POINTER = auto()
    WORD = auto()
    """An integer as wide as a pointer."""
    INT = auto()
    """16 bits where pointers have no more, else 32."""
    LONG = auto()
    """As wide as a pointer, but at least 32 bits."""
    INTEGER = auto()
    FLOAT = auto()
    VOID = auto()
    ANY = auto()


@dataclass(frozen=True)
class CType:
    kind: Kind
    shape: Shape | int
    wide: bool = False
    """A pointer to `wchar_t`."""
    nullable: bool = False
    va_list: bool = False
    stream: bool = False
    """A `FILE *`."""
    pointee: str = field(default="", repr=False)
    """The name of the type that a pointer points at, without `struct`. Empty for a pointer to a pointer."""

    def fits(self, type: Type, pointer_size: int) -> bool:
        match self.shape:
            case Shape.POINTER:
                return isinstance(type, PointerType)
            case Shape.WORD:
                return isinstance(type, IntType) and type.bits == 8 * pointer_size
            case Shape.INT:
                return isinstance(type, IntType) and type.size == int_size(pointer_size)
            case Shape.LONG:
                return isinstance(type, IntType) and type.bits == 8 * max(pointer_size, 4)
            case Shape.INTEGER:
                return isinstance(type, IntType)
            case Shape.FLOAT:
                return isinstance(type, OpaqueType)
            case Shape.VOID:
                return isinstance(type, VoidType)
            case Shape.ANY:
                return True
            case bits:
                return isinstance(type, IntType) and type.bits == bits


def _named(kind: Kind, shape: Shape | int, *names: str) -> dict[str, CType]:
    return dict.fromkeys(names, CType(kind, shape))


_TYPES = {
    **_named(Kind.OTHER, Shape.VOID, "void"),
    **_named(Kind.OTHER, Shape.ANY, "any"),
    **_named(Kind.OTHER, Shape.FLOAT, "float", "double", "long double"),
    **_named(Kind.UNSIGNED, 1, "bool", "_Bool"),
    **_named(Kind.SIGNED, 8, "char", "int8_t"),
    **_named(Kind.SIGNED, 16, "short", "int16_t"),
    **_named(Kind.SIGNED, 32, "int32_t"),
    **_named(Kind.SIGNED, Shape.INT, "int", "pid_t"),
    **_named(Kind.SIGNED, Shape.LONG, "long"),
    **_named(Kind.SIGNED, 64, "long long", "int64_t", "intmax_t"),
    **_named(Kind.SIGNED, Shape.WORD, "ssize_t", "ptrdiff_t", "intptr_t"),
    **_named(Kind.SIGNED, Shape.INTEGER, "any_signed", "off_t", "time_t", "wchar_t"),
    **_named(Kind.UNSIGNED, 8, "uint8_t"),
    **_named(Kind.UNSIGNED, 16, "uint16_t"),
    **_named(Kind.UNSIGNED, 32, "uint32_t", "socklen_t", "uid_t", "gid_t"),
    **_named(Kind.UNSIGNED, 64, "uint64_t", "uintmax_t"),
    **_named(Kind.UNSIGNED, Shape.WORD, "size_t", "uintptr_t"),
    **_named(Kind.UNSIGNED, Shape.INTEGER, "any_unsigned", "mode_t", "wint_t"),
    "va_list": CType(Kind.POINTER, Shape.POINTER, va_list=True),
}
_QUALIFIERS = {"const", "volatile", "restrict", "__restrict", "extern", "static", "inline", "_Nonnull"}
_TAGS = {"struct", "union", "enum"}
_TYPE_WORDS = {*_TYPES, "signed", "unsigned"}
FUNCTION_NAME = r"[A-Za-z_][\w.$]*"
_PROTOTYPE = re.compile(rf"([\w\s*]*[\s*])({FUNCTION_NAME}) ?\((.*)\) ?;?", re.ASCII)
_FUNCTION_POINTER = re.compile(r"[\w\s*]+\( ?(\*[\w\s*]*)\) ?\(.*\)", re.ASCII)
_DECLARATION = re.compile(r"([\w\s*]+)((?:\[[^\]]*\] ?)*)", re.ASCII)


@dataclass(frozen=True)
class Prototype:
    name: str
    result: CType
    parameters: tuple[CType, ...]
    positions: dict[str, int]
    """Of the parameters that have names, and of `result` unless it is void."""
    variadic: bool

    def position(self, name: str) -> int:
        if name == "result" and name not in self.positions:
            raise ModelError("a void function has no 'result'")
        if name not in self.positions:
            raise unknown("name", name, self.positions)
        return self.positions[name]

    def pointer(self, name: str) -> int:
        position = self.position(name)
        if position == RESULT or self.parameters[position].kind is not Kind.POINTER:
            raise ModelError(f"{name!r} is not a pointer parameter")
        return position

    def type_at(self, position: int) -> CType:
        return self.result if position == RESULT else self.parameters[position]

    def fits(self, result: Type, arguments: Sequence[Type], pointer_size: int) -> bool:
        extra = len(arguments) - len(self.parameters)
        return (
            (extra == 0 or (extra > 0 and self.variadic))
            and self.result.fits(result, pointer_size)
            and all(p.fits(a, pointer_size) for p, a in zip(self.parameters, arguments, strict=False))
        )


def parse_prototype(text: str) -> Prototype:
    match = _PROTOTYPE.fullmatch(" ".join(text.split()))
    if match is None:
        raise ModelError(f"cannot read {text!r}; expected the like of 'int f(char *buf, size_t n)'")
    result = _type(_words(match[1]))
    declarations = _split(match[3])
    variadic = declarations[-1] == "..."
    if variadic or declarations in ([""], ["void"]):
        declarations.pop()
    positions = {} if result.shape is Shape.VOID else {"result": RESULT}
    parameters: list[CType] = []
    for declaration in declarations:
        words = _parameter_words(declaration)
        if _ends_in_name(words):
            name = words.pop()
            if name in positions or name in ("result", "printed"):
                raise ModelError(f"the name {name!r} is taken; give the parameter another")
            positions[name] = len(parameters)
        parameters.append(_type(words))
        if parameters[-1].shape is Shape.VOID:
            raise ModelError(f"parameter {declaration!r} cannot be void")
    return Prototype(match[2], result, tuple(parameters), positions, variadic)


def _split(parameters: str) -> list[str]:
    """Split at the commas that are outside parentheses."""
    parts: list[str] = []
    for piece in parameters.split(","):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += "," + piece
        else:
            parts.append(piece)
    return [part.strip() for part in parts]


def _words(text: str) -> list[str]:
    return [word for word in text.replace("*", " * ").split() if word not in _QUALIFIERS]


def _parameter_words(declaration: str) -> list[str]:
    """The words of a declaration, with arrays and function pointers rewritten as plain pointers."""
    if match := _FUNCTION_POINTER.fullmatch(declaration):
        return ["void", *_words(match[1])]
    match = _DECLARATION.fullmatch(declaration)
    if match is None:
        raise ModelError(f"cannot read parameter {declaration!r}")
    words = _words(match[1])
    if match[2]:
        words.insert(len(words) - _ends_in_name(words), "*")
    return words


def _ends_in_name(words: list[str]) -> bool:
    return (
        len(words) > 1
        and words[-1].isidentifier()
        and words[-1] not in (*_TYPE_WORDS, "_Nullable")
        and words[-2] not in _TAGS
    )


def _type(words: list[str]) -> CType:
    if not words or words[0] == "*":
        raise ModelError("a type is missing")
    if "*" in words:
        pointee = words[words.index("*") - 1] if words.count("*") == 1 else ""
        nullable = "_Nullable" in words
        return CType(
            Kind.POINTER,
            Shape.POINTER,
            pointee == "wchar_t",
            nullable,
            stream=pointee == "FILE",
            pointee=pointee,
        )
    if words[0] == "enum":
        return _TYPES["int"]
    if words[0] in _TAGS:
        raise ModelError(f"{' '.join(words)!r} is passed by value, which a model cannot describe")
    name = " ".join(word for word in words if word not in ("signed", "unsigned", "int")) or "int"
    if name not in _TYPES:
        hint = "write a typedef as the integer type that it stands for, or as 'void *'"
        raise ModelError(f"{unknown('type', name, _TYPES)} ({hint})")
    return CType(Kind.UNSIGNED, _TYPES[name].shape) if "unsigned" in words else _TYPES[name]
