"""Finds the bounds that prototypes declare: `T p[static 8]`, `T p[n]` and the `access` attribute.

Clang keeps none of them for a function that is only declared. Sizes and constants are still left to it: each
parameter list is copied into a *probe*, a function whose IR shows them, and where each parameter ends up.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from boundscheck.errors import CompileError
from boundscheck.frontend.preprocessed import (
    NAME,
    Preprocessed,
    closing,
    function_declarator,
    split_at_commas,
    without_attributes,
)
from passes.ir.notes import ParameterNote

_MAY_DECLARE = re.compile(r"\[\s*[^\]\s]|access(?:__)?\s*\(")
_ACCESS = re.compile(
    r"access(?:__)?\s*\(\s*_*(read_only|write_only|read_write)_*\s*,\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)"
)
_QUALIFIER = re.compile(r"\b(?:static|register|_*(?:const|volatile|restrict)_*|_Nonnull|_Nullable)\b")
_BASIC_TYPE = re.compile(r"void|char|short|int|long|float|double|signed|unsigned|_Bool|bool|__int128")
_PROBE = "__boundscheck_probe_"
_REFUSED = re.compile(rf"^{_PROBE}(\d+):\d+:\d+: error", re.MULTILINE)
_DEFINED = re.compile(rf"^define .*@{_PROBE}(\d+)\((.*)\)", re.MULTILINE)
_VALUES = re.compile(rf"^@{_PROBE}(\d+)\.{_PROBE}values = .*? x i64\] \[(.*?)\]", re.MULTILINE)
_IR_PARAMETER = re.compile(r"(?<!\()%([\w.$]+)(?=,|$)")


class _Parameter(NamedTuple):
    name: str
    text: str
    """With a name, even if the source gives it none."""
    dimensions: list[str]
    is_static: bool
    is_const: bool


@dataclass
class _Probe:
    function: str
    parameters: list[_Parameter]
    subject: _Parameter
    counts: list[str]
    """The factors of the number of elements."""
    depth: int
    """The dereferences that lead to an element."""
    writes: bool
    binding: bool

    @property
    def factors(self) -> list[str]:
        names = [each.name for each in self.parameters]
        return [name for count in self.counts if (name := count.strip("() \t\n")) in names]

    def source(self, number: int) -> str:
        factors = self.factors
        count = " * ".join(
            ["1LL", *(f"({each})" for each in self.counts if each.strip("() \t\n") not in factors)]
        )
        amounts = [f"sizeof {'*' * self.depth}{self.subject.name}", count]
        amounts += [f"(__typeof__({each}))-1 < 0" for each in factors]
        values = ", ".join(f"__builtin_constant_p({each}) ? (long long)({each}) : -1" for each in amounts)
        return (
            f'\n# 1 "{_PROBE}{number}"\nvoid {_PROBE}{number}({", ".join(each.text for each in self.parameters)})'
            f"{{ static const long long {_PROBE}values[] __attribute__((used)) = {{{values}}}; }}\n"
        )

    def note(self, ir_parameters: list[str], values: list[int]) -> ParameterNote | None:
        element_size, count, *signed = values
        if element_size < 1 or count < 1 or not {self.subject.name, *self.factors} <= set(ir_parameters):
            return None
        if count == 1 and not self.factors and not self.binding:
            return None
        position, *factors = (
            ir_parameters.index(each) - len(ir_parameters) for each in (self.subject.name, *self.factors)
        )
        name = "" if self.subject.name.startswith(_PROBE) else self.subject.name
        counters = tuple(zip(factors, map(bool, signed), strict=True))
        return ParameterNote(position, name, element_size, count, counters, self.writes, self.binding)


def declared_parameters(source: Preprocessed, to_ir: Callable[[str], str]) -> dict[str, list[ParameterNote]]:
    """`to_ir` compiles preprocessed text to LLVM assembly that keeps the names of values."""
    probes = dict(enumerate(_probes(source)))
    assembly = ""
    while probes and not assembly:
        try:
            assembly = to_ir(source.without_bodies + "".join(each.source(n) for n, each in probes.items()))
        except CompileError as error:
            # Such as a pointer to an incomplete type. If the fault is the file's own, compiling it will say so.
            refused = set(map(int, _REFUSED.findall(str(error))))
            probes = {n: each for n, each in probes.items() if n not in refused} if refused else {}
    parameters = {int(number): _IR_PARAMETER.findall(listed) for number, listed in _DEFINED.findall(assembly)}
    notes: dict[str, dict[int, ParameterNote]] = {}
    for number, values in _VALUES.findall(assembly):
        probe = probes[int(number)]
        if note := probe.note(parameters[int(number)], [int(each.split()[1]) for each in values.split(",")]):
            own = notes.setdefault(probe.function, {})
            if note.position not in own or note.binding >= own[note.position].binding:
                own[note.position] = note
    return {function: list(own.values()) for function, own in notes.items()}


def _probes(source: Preprocessed) -> Iterator[_Probe]:
    for head, body in source.declarations:
        text = source[head]
        if "(" not in text or not _MAY_DECLARE.search(text) or re.search(r"\btypedef\b|[{=]", text):
            continue
        for declarator in split_at_commas(text):
            plain = without_attributes(declarator)
            named = function_declarator(plain)
            if named and (body or named[1] in source.names_in_bodies):
                listed = split_at_commas(plain[named.end() : closing(plain, named.end() - 1) - 1])
                parameters = [_parameter(each, n) for n, each in enumerate(listed) if each.strip() != "..."]
                yield from _of_function(named[1], parameters, declarator)


def _of_function(name: str, parameters: list[_Parameter], declarator: str) -> Iterator[_Probe]:
    for each in parameters:
        if each.dimensions and all(count.strip() not in ("", "*") for count in each.dimensions):
            yield _Probe(
                name,
                parameters,
                each,
                each.dimensions,
                len(each.dimensions),
                not each.is_const,
                each.is_static,
            )
    for mode, pointer, size in _ACCESS.findall(declarator):
        if 1 <= int(pointer) <= len(parameters) and 1 <= int(size or 1) <= len(parameters):
            subject = parameters[int(pointer) - 1]
            counts = [parameters[int(size) - 1].name] if size else subject.dimensions[:1]
            yield _Probe(
                name,
                parameters,
                subject,
                [each for each in counts if each.strip()],
                1,
                mode != "read_only",
                True,
            )


def _parameter(text: str, number: int) -> _Parameter:
    before, bracket, _ = text.partition("[")
    if "(" in before:  # A pointer to a function or an array.
        inner = re.search(rf"\(\s*\*[\s*]*({NAME})\s*\)", before)
        return _Parameter(inner[1] if inner else "", text, [], False, False)
    dimensions, at = [], len(before)
    while bracket and (opening := text.find("[", at)) >= 0:
        at = closing(text, opening)
        dimensions.append(text[opening + 1 : at - 1])
    words = re.findall(rf"{NAME}|\*", _QUALIFIER.sub(" ", before))
    is_named = len(words) > 1 and words[-1] != "*" and not _BASIC_TYPE.fullmatch(words[-1])
    if is_named and words[-2] not in ("struct", "union", "enum"):
        name = words[-1]
    else:
        name = f"{_PROBE}parameter{number}"
        text = f"{before} {name}{text[len(before) :]}"
    is_static = bool(dimensions and re.search(r"\bstatic\b", dimensions[0]))
    is_const = bool(re.search(r"\bconst\b", before.rpartition("*")[2]))
    counts = [re.sub(rf"^(?:\s|{_QUALIFIER.pattern})*", "", each) for each in dimensions]
    return _Parameter(name, re.sub(r"\[\s*\*\s*\]", "[1]", text), counts, is_static, is_const)
