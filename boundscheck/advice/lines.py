"""Reads the parts of a source line that `candidates` may change, and spells the changes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from boundscheck.advice.tokens import ASSIGNMENTS, BELOW_LOGIC, Tokens
from passes.findings import Fix
from passes.ir.source import Location

OTHER_STRICTNESS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_BELOW_COMPARISON = BELOW_LOGIC | {"&&", "||", "==", "!=", "|", "^"}
INTEGER = re.compile(r"(0[xX][0-9a-fA-F]+|0|[1-9]\d*)([uUlL]*)")


class Line(NamedTuple):
    tokens: Tokens
    stretch: range
    at: Location


class Change(NamedTuple):
    """`part` becomes `new`. It is shown as a change of `whole`, if that lies on one line."""

    part: range
    new: str
    whole: range | None = None


def as_fix(change: Change, line: Line) -> Fix | None:
    tokens, part = line.tokens, change.part
    for whole in filter(None, (change.whole, part) if part else ()):
        first, old = tokens.token(whole.start), tokens.text(whole)
        start = tokens.token(part.start).offset - first.offset
        new = old[:start] + change.new + old[start + len(tokens.text(part)) :]
        if old.isascii() and new.isascii() and old.replace("\t", " ").isprintable() and new != old:
            return Fix(line.at._replace(line=first.line, column=first.column), old, new)
    return None


def single(number: int) -> range:
    return range(number, number + 1)


def comparisons(line: Line) -> Iterator[tuple[int, range]]:
    for number in line.stretch:
        if line.tokens[number] in OTHER_STRICTNESS:
            yield number, line.tokens.around(number, _BELOW_COMPARISON)


def calls(line: Line, name: re.Pattern[str]) -> Iterator[tuple[range, list[range]]]:
    tokens = line.tokens
    for number in line.stretch:
        if (
            tokens[number + 1] == "("
            and name.fullmatch(tokens[number])
            and (inside := tokens.inside(number + 1))
        ):
            yield range(number, inside.stop + 1), tokens.split(inside, ",")


def assigned(tokens: Tokens, value: int) -> str:
    """What the expression around the token is assigned to, without the type of a declaration."""
    end = tokens.around(value, BELOW_LOGIC).start - 1
    start = end - 1
    while tokens[start - 1] in (".", "->"):
        start -= 2
    return tokens.text(range(start, end)) if tokens[end] == "=" and tokens[start].isidentifier() else ""


def is_pure(tokens: Tokens, stretch: range) -> bool:
    return (ASSIGNMENTS | {"++", "--"}).isdisjoint(tokens.words(stretch))


def as_operand(tokens: Tokens, stretch: range) -> str:
    text = tokens.text(stretch)
    return text if tokens.postfix_end(stretch.start) >= stretch.stop else f"({text})"


def plus(tokens: Tokens, stretch: range, step: int) -> str:
    text = tokens.text(stretch)
    if INTEGER.fullmatch(text):
        return spelled_like(text, value_of(text) + step)
    loose = any(tokens[each] in ("?", "<<", ">>", "&", "|", "^") for each in tokens.outermost(stretch))
    return f"{f'({text})' if loose else text} {'+' if step > 0 else '-'} {abs(step)}"


def value_of(literal: str) -> int:
    return int(literal.rstrip("uUlL"), 0)


def spelled_like(literal: str, value: int) -> str:
    """In the base, and with the suffix, of the literal."""
    digits = literal.rstrip("uUlL")
    spelled = f"0x{value:0{len(digits) - 2}x}" if digits[:2] in ("0x", "0X") else str(value)
    return spelled + literal[len(digits) :]
