"""Digests of data that speaks of the program, which stay the same through an edit elsewhere.

A *part* is a type, a member, a global variable, the head of a function or its body. Data is spelled out field by
field, with each part under a name of its own, and its digest takes in those of the parts that it mentions, to any
depth. Lines, the names of locals and the numbers that the linker hands out are left out. A new field of an
instruction counts without being named here, and an object of an unknown kind is an error.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from hashlib import sha256

from passes.analysis.contracts.spans import Member
from passes.analysis.graph import components, reachable
from passes.analysis.markers import Site
from passes.analysis.source_types import MAX_ALIASES
from passes.ir.debug import Node
from passes.ir.instructions import Instruction
from passes.ir.module import Block, Function, Module
from passes.ir.types import ArrayType, StructType, Type, VectorType
from passes.ir.values import Argument, Bytes, Constant, ConstantInt, Global, GlobalVariable
from passes.models.model import Model


@dataclass(frozen=True)
class Body:
    """Mentions the code of a function. The `Function` itself mentions only its head."""

    function: Function


Part = Type | Member | Global | Body
About = Callable[[Part | Argument | Instruction], object]
"""What analyses have found out about something, to count as if it were one of its fields."""

_PLAIN = frozenset({int, str, bytes, bool, float, Fraction, type(None)})
_POSITIONAL = frozenset(
    {"block", "blocks", "function", "location", "name", "number", "subprogram", "variable"}
)
"""The fields that say where something stands, not what it is."""
_SUFFIX = re.compile(r"(\.\d+)+$")


class Fingerprints:
    def __init__(self, module: Module, about: About) -> None:
        self.about = about
        self._names: dict[Type | Global, str] = {each: each.name for each in module.functions.values()}
        self._namesakes: Counter[str] = Counter()
        self._spelled: dict[Part, _Spelling] = {}
        self._digests: dict[Part, str] = {}
        self._models: dict[int, tuple[Model, str]] = {}
        for variable in module.variables.values():
            self.name(variable)

    def of(self, data: object) -> str:
        spelling = _Spelling.of(self, data)
        self._settle(spelling.mentioned)
        return _digest([spelling.digest, *map(self._digests.__getitem__, spelling.mentioned)])

    def of_names(self, data: object) -> str:
        """Tells which parts it mentions, and not what they are like."""
        return _Spelling.of(self, data).digest

    def parts_in(self, data: object) -> dict[Part, None]:
        return reachable(_Spelling.of(self, data).mentioned, lambda each: self._spelling(each).mentioned)

    def name(self, part: Type | Global) -> str:
        """No two have the same."""
        if part not in self._names:
            stem = self._stem(part)
            self._namesakes[stem] += 1
            self._names[part] = f"{stem} #{self._namesakes[stem]}"
        return self._names[part]

    def model(self, model: Model) -> str:
        if id(model) not in self._models:
            self._models[id(model)] = model, self.of_names(vars(model))
        return self._models[id(model)][1]

    def _stem(self, part: Type | Global) -> str:
        if isinstance(part, StructType):
            return f"{_SUFFIX.sub('', part.name or '')} {_digest(map(self.name, part.fields))[:16]}"
        if isinstance(part, ArrayType | VectorType):
            return f"[{part.count} x {self.name(part.element)}]"
        if isinstance(part, Type):
            return str(part)
        text = part.initializer if isinstance(part, GlobalVariable) else None
        return _SUFFIX.sub("", part.name) + (repr(text.data[:80]) if isinstance(text, Bytes) else "")

    def _spelling(self, part: Part) -> _Spelling:
        if part not in self._spelled:
            self._spelled[part] = _Spelling.of_part(self, part)
        return self._spelled[part]

    def _settle(self, parts: Iterable[Part]) -> None:
        """Parts that mention one another share a digest."""
        digests = self._digests

        def unsettled(part: Part) -> list[Part]:
            return [each for each in self._spelling(part).mentioned if each not in digests]

        for cycle in components([each for each in parts if each not in digests], unsettled):
            spellings = [self._spelling(each) for each in cycle]
            below = {digests[each] for own in spellings for each in own.mentioned if each in digests}
            digests |= dict.fromkeys(cycle, _digest(sorted([*(own.digest for own in spellings), *below])))


class _Spelling:
    """One piece of data as words, without what is inside the parts that it mentions."""

    def __init__(self, prints: Fingerprints) -> None:
        self._prints = prints
        self._words: list[str] = []
        self._known: dict[object, str] = {}
        self.mentioned: dict[Part, None] = {}
        self.digest = ""

    @classmethod
    def of(cls, prints: Fingerprints, data: object) -> _Spelling:
        spelling = cls(prints)
        spelling._write(data)
        return spelling._finished()

    @classmethod
    def of_part(cls, prints: Fingerprints, part: Part) -> _Spelling:
        spelling = cls(prints)
        if isinstance(part, Body):
            spelling._write_body(part.function)
        elif isinstance(part, Member):
            spelling._write(part)
        else:
            spelling._words.append(prints.name(part))
            spelling._write_fields(part)
            if isinstance(part, Function):
                spelling._write(bool(part.blocks))
                for argument in part.arguments:
                    spelling._write_fields(argument)
                    spelling._write(prints.about(argument))
        spelling._write(prints.about(part))
        return spelling._finished()

    def _finished(self) -> _Spelling:
        self.digest, self._words, self._known = _digest(self._words), [], {}
        return self

    def _write_body(self, function: Function) -> None:
        self._write(function)
        self._known |= {each: f"%{n}" for n, each in enumerate([*function.blocks, *function.instructions()])}
        about = self._prints.about
        for block in function.blocks:
            self._words.append("block")
            for instruction in block.instructions:
                self._write_fields(instruction)
                if (found := about(instruction)) is not None:
                    self._write(found)

    def _write_fields(self, subject: object) -> None:
        words = self._words
        words.append(type(subject).__name__)
        for name, value in vars(subject).items():
            if name not in _POSITIONAL and name[0] != "_":
                words.append(name)
                self._write(value)
        words.append(";")

    def _write(self, data: object) -> None:
        words, kind = self._words, type(data)
        if kind in _PLAIN:
            words.append(repr(data))
        elif kind.__hash__ is object.__hash__ and (word := self._known.get(data)):
            words.append(word)
        elif isinstance(data, list | tuple):
            words.append("(")
            for each in data:
                self._write(each)
            words.append(")")
        elif isinstance(data, Enum):
            words.append(data._name_)
        elif isinstance(data, Type | Global | Argument | ConstantInt):
            words.append(self._known.setdefault(data, self._word_for(data)))
        else:
            self._write_other(data)

    def _word_for(self, subject: Type | Global | Argument | ConstantInt) -> str:
        if isinstance(subject, ConstantInt):
            return f"i{subject.type.bits} {subject.signed}"
        if isinstance(subject, Argument):
            return f"{self._word_for(subject.function)} %{subject.index}"
        self.mentioned[subject] = None
        return f"@{self._prints.name(subject)}"

    def _write_other(self, data: object) -> None:
        words = self._words
        if isinstance(data, Body):
            self.mentioned[data] = None
            words.append(f"body of {data.function.name}")
        elif isinstance(data, Member):
            self.mentioned[data] = None
            words.append(f"{self._word_for(data.owner)} .{data.position}")
        elif isinstance(data, Instruction | Block):
            words.append(f"some {type(data).__name__}")
        elif isinstance(data, Constant):
            # Two uses of one undefined value are not the same as two such values.
            self._known[data] = f"constant {len(words)}"
            self._write_fields(data)
        elif isinstance(data, Model):
            words.append(self._prints.model(data))
        elif isinstance(data, Node):
            self._write(_source_type(data))
        elif isinstance(data, dict):
            self._write(list(data.items()))
        elif isinstance(data, set | frozenset):
            self._write(sorted(data, key=self._prints.of_names))
        elif isinstance(data, Site):
            self._write_fields(data)
        elif is_dataclass(data):
            self._write((type(data).__name__, [getattr(data, each.name) for each in fields(data)]))
        else:
            raise TypeError(f"no fingerprint for a {type(data).__name__}")


def _source_type(node: Node | None) -> list[str]:
    """Its pointers, qualifiers and typedefs, down to a struct or a basic type."""
    words: list[str] = []
    for _ in range(MAX_ALIASES):
        if node is None:
            break
        words += map(node.word, ("tag", "name", "size", "encoding"))
        node = node.child("baseType")
    return words


def _digest(words: Iterable[str]) -> str:
    return sha256("\n".join(words).encode(errors="surrogatepass")).hexdigest()
