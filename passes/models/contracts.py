"""The `[[contract]]` tables of a model file: the spans behind pointers, by the names of the source.

Only their form is checked here. `analysis/contracts/stated.py` finds the names in a program.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from passes.models.errors import ModelError, within
from passes.models.fields import Fields, as_table, as_text

KEYS = ("function", "struct", "globals", "file", "spans")
NO_SPAN = "none"
MAX_BYTES = 1 << 32
_NAME = re.compile(r"\*?(?:#[1-9]\d{0,5}|(?!\d)[\w$.]+)")


class Owner(StrEnum):
    """Whose pointers a contract is about. Each value is the key that says so."""

    FUNCTION = "function"
    STRUCT = "struct"
    GLOBALS = "globals"


class Measure(StrEnum):
    """Each value is the key that says so."""

    COUNT = "count"
    BYTES = "bytes"
    END = "end"
    STRING = "string"

    @property
    def has_unit(self) -> bool:
        return self in (Measure.COUNT, Measure.END)


SPAN_KEYS = (*(each.value for each in Measure), "unit", "slack", "exact")


@dataclass(frozen=True)
class NamedSpan:
    measure: Measure
    limit: str | None = None
    """None for a string."""
    unit: int | None = None
    """The bytes that each of `count`, or each step to `end`, stands for, if that is not one element."""
    slack: int = 0
    exact: bool = True


@dataclass(frozen=True)
class Contract:
    owner: Owner
    name: str
    """Empty for globals."""
    file: str | None
    """How the path of the file that defines it ends, to tell namesakes apart."""
    spans: tuple[tuple[str, NamedSpan | None], ...]
    """By pointer. None says that it has no span."""
    origin: str = field(default="", repr=False)
    """Where it is written, for messages."""


def title(owner: Owner, name: str) -> str:
    return {Owner.FUNCTION: f"{name}()", Owner.STRUCT: f"struct {name}", Owner.GLOBALS: "globals"}[owner]


def read_contracts(tables: list[object], path: Path) -> list[Contract]:
    contracts: list[Contract] = []
    stated: set[tuple[Owner, str, str | None, str]] = set()
    for number, table in enumerate(tables, start=1):
        with within(f"{path}: contract number {number}"):
            owner, name = _owner(Fields(table, KEYS))
        origin = f"{path}: contract of {title(owner, name)}"
        with within(origin):
            fields = Fields(table, KEYS)
            file = fields.optional("file", _file)
            contracts.append(Contract(owner, name, file, fields.required("spans", _spans), origin))
            for pointer, _ in contracts[-1].spans:
                if (owner, name, file, pointer) in stated:
                    raise ModelError(f"{pointer!r} has two spans in this file")
                stated.add((owner, name, file, pointer))
    return contracts


def _owner(fields: Fields) -> tuple[Owner, str]:
    fields.at_most_one(*(each.value for each in Owner))
    if fields.flag(Owner.GLOBALS.value):
        return Owner.GLOBALS, ""
    for owner in Owner.FUNCTION, Owner.STRUCT:
        if (name := fields.optional(owner.value, _owner_name)) is not None:
            return owner, name
    raise ModelError("it needs one of: function = NAME, struct = NAME, globals = true")


def _owner_name(value: object) -> str:
    name = as_text(value).strip().removeprefix("struct ").removesuffix("()")
    if not _NAME.fullmatch(name) or name[0] in "*#":
        raise ModelError(f"{value!r} is not a name")
    return name


def _file(value: object) -> str:
    if not Path(name := as_text(value).strip().replace("\\", "/")).name:
        raise ModelError(f"{value!r} is not the name of a file")
    return name


def _spans(value: object) -> tuple[tuple[str, NamedSpan | None], ...]:
    spans = []
    for pointer, span in as_table(value).items():
        with within(pointer):
            spans.append((_name(pointer), None if span == NO_SPAN else _span(span)))
    return tuple(spans)


def _span(value: object) -> NamedSpan:
    if not isinstance(value, dict):
        raise ModelError(f'expected a table such as {{ count = "n" }}, or "{NO_SPAN}", not {value!r}')
    fields = Fields(value, SPAN_KEYS)
    fields.at_most_one(*(each.value for each in Measure))
    measure = next((each for each in Measure if value.get(each.value, False) is not False), None)
    if measure is None or (measure is Measure.STRING and not fields.flag(measure.value)):
        raise ModelError(f"it needs one of: {', '.join(Measure)}")
    if not measure.has_unit:
        fields.at_most_one(measure.value, "unit")
    if measure is Measure.STRING:
        fields.at_most_one(measure.value, "slack")
    return NamedSpan(
        measure,
        None if measure is Measure.STRING else fields.required(measure.value, _name),
        fields.optional("unit", lambda unit: _bytes(unit, least=1)),
        fields.optional("slack", lambda slack: _bytes(slack, least=0)) or 0,
        "exact" not in value or fields.flag("exact"),
    )


def _name(value: object) -> str:
    name = as_text(value).strip()
    if not _NAME.fullmatch(name):
        raise ModelError(
            f"{value!r} is not the name of a parameter, member or global; 'unit' and 'slack' do the arithmetic"
        )
    return name


def _bytes(value: object, least: int) -> int:
    if type(value) is not int or not least <= value <= MAX_BYTES:
        raise ModelError(f"expected a number of bytes from {least} to {MAX_BYTES}, not {value!r}")
    return value
