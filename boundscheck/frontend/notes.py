"""Reads from a preprocessed file what clang's IR will not say. `passes.ir.notes` has the format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from boundscheck.frontend.mentions import mentions_in
from boundscheck.frontend.preprocessed import (
    NAME,
    Preprocessed,
    function_named,
    split_at_commas,
    without_attributes,
)
from boundscheck.frontend.prototypes import declared_parameters
from passes.ir.notes import FieldNote, Notes

_COUNTED = re.compile(rf"(counted|sized)_by(?:_or_null)?(?:__)?\s*\(\s*({NAME})\s*\)")
_MEMBER = re.compile(rf"({NAME})\s*(?:\[.*)?$", re.DOTALL)
_ENUMERATION = re.compile(r"\benum\b[^{};()]*\{([^{}]*)\}")
_LENGTH = re.compile(rf"[\w\]]\s*\[[\s(]*({NAME})[\s)]*\]")
_LIMIT = re.compile(rf"(?:(?<!<)<|>=)[\s(]*(?:{NAME}\s*\)[\s(]*(?=[A-Za-z_]))?({NAME})")
_BLOCK_CALL = re.compile(r"mem(?:p?cpy|move|set)|bcopy|bzero")
_CALLED = re.compile(rf"\b({NAME})\s*\(")
_INLINE = re.compile(r"\b_*inline_*\b")


def notes_on(source: Preprocessed, to_ir: Callable[[str], str]) -> Notes:
    return Notes(
        mentions_in(source),
        declared_parameters(source, to_ir),
        list(_counted_fields(source)),
        _limits(source),
        _block_calls(source),
        _own_functions(source),
    )


def has_inline_definitions(source: Preprocessed) -> bool:
    """Whether it has a body of its own that is only for inlining, which clang does not compile at -O0."""
    heads = (
        source[head] for head, body in source.declarations if body and not source.in_system_header(body.start)
    )
    return any(_INLINE.search(head) and not re.search(r"\bstatic\b", head) for head in heads)


def _block_calls(source: Preprocessed) -> list[tuple[int, int]]:
    bodies = (body for _, body in source.declarations if body and _BLOCK_CALL.search(source[body]))
    statements = (each for body in bodies for each in source.statements(body))
    return sorted({source.lines(each) for each in statements if _BLOCK_CALL.search(source[each])})


def _own_functions(source: Preprocessed) -> list[str]:
    used, declared, provided = set(source.names_in_bodies), set[str](), set[str]()
    for head, body in source.declarations:
        text = source[head]
        if source.in_system_header(head.end):
            provided.update(_CALLED.findall(text))
            continue
        declared.update(_CALLED.findall(text), _CALLED.findall(source[body]) if body else ())
        if body:
            provided.add(function_named(text) or "")
        elif "=" in text:
            used.update(re.findall(NAME, text))
    return sorted(used & declared - provided)


def _limits(source: Preprocessed) -> list[str]:
    listed = (re.findall(rf"(?:^|,)\s*({NAME})", body) for body in _ENUMERATION.findall(source.text))
    last = {names[-1] for names in listed if names}
    if not last:
        return []
    lengths = (
        name for head, body in source.declarations if not body for name in _LENGTH.findall(source[head])
    )
    return sorted(last.intersection([*lengths, *_LIMIT.findall(source.text)]))


def _counted_fields(source: Preprocessed) -> Iterator[FieldNote]:
    statements = (
        (source.statement_at(each.start()) for each in _COUNTED.finditer(source.text))
        if "ed_by" in source.text
        else ()
    )
    for statement in dict.fromkeys(statements):
        for declarator in split_at_commas(source[statement]):
            plain = without_attributes(declarator)
            counted, member = _COUNTED.search(declarator), _MEMBER.search(plain)
            if counted and member and not _COUNTED.search(plain):
                yield FieldNote(*source.lines(statement), member[1], counted[2], counted[1] == "sized")
