"""`<ctype.h>` in the C locale, as tables that are worked out from the models."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache

from passes.models.catalog import built_in
from passes.models.model import (
    ARITHMETIC,
    RESULT,
    WHOLE_ENTRY,
    Expression,
    Model,
    Number,
    Operation,
    Operator,
    Parameter,
)

CHARACTERS = range(-128, 256)
_CASE = ord("a") - ord("A")
_MEANINGS: dict[Operator, Callable[[int, int], int]] = {
    **ARITHMETIC,
    Operator.LT: operator.lt,
    Operator.LE: operator.le,
    Operator.EQ: operator.eq,
    Operator.NE: operator.ne,
    Operator.AND: operator.and_,
    Operator.OR: operator.or_,
}


def _value(expression: Expression, character: int, result: int) -> int:
    if isinstance(expression, Operation):
        left, right = _value(expression.left, character, result), _value(expression.right, character, result)
        return _MEANINGS[expression.operator](left, right)
    if isinstance(expression, Parameter):
        return result if expression.position == RESULT else character
    assert isinstance(expression, Number)
    return expression.value


@cache
def results_of(name: str) -> tuple[int, ...] | None:
    """For each of `CHARACTERS`, if the name is that of a test or a change of case."""
    entry = built_in(name) if name in ("toupper", "tolower") or name.startswith("is") else None
    if entry is None or len(entry.model.parameters) != 1 or name.startswith("isw") or not entry.model.ensures:
        return None
    conditions = *entry.model.ensures, *entry.model.usually
    found = []
    for character in CHARACTERS:
        results = (character, character - _CASE, character + _CASE) if name.startswith("to") else (0, 1)
        fitting = (r for r in results if all(_value(each, character, r) for each in conditions))
        found.append(next(fitting, results[0]))
    return tuple(found)


def table_behind(model: Model) -> tuple[int, ...]:
    """The table that the macros index in place of calling the functions."""
    return _combined(model.entries)


@cache
def _combined(entries: tuple[tuple[str, int], ...]) -> tuple[int, ...]:
    columns = [(results_of(name) or (), 1 if bits == WHOLE_ENTRY else bits) for name, bits in entries]
    return tuple(sum(column[at] * bits for column, bits in columns) for at in range(len(CHARACTERS)))


def result_for(character: int, results: tuple[int, ...]) -> int:
    return results[character - CHARACTERS.start] if character in CHARACTERS else 0
