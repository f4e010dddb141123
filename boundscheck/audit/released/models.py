"""The models as release 0.1.0 had them: its own for libc, the user's on top of those, and its hash of the latter."""

from __future__ import annotations

import dataclasses
import hashlib
import os
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path

from passes.ir.module import Function
from passes.models.catalog import Entry, fortified, read_entry, tables_in
from passes.models.entry import KEYS
from passes.models.errors import ModelError
from passes.models.fields import Fields, as_table, as_text
from passes.models.library import Library, is_fortify_wrapper
from passes.models.prototype import Shape, parse_prototype
from passes.models.spellings import fortified_name, intrinsic_names, plain_name, source_name

Table = Mapping[str, object]

# The hash is of a `repr`. These say how many of each class's fields it showed; later ones were added at the end.
_FIELDS = {
    **{"Number": 1, "Parameter": 1, "StringLength": 2, "Printed": 0, "SizeOf": 1, "Operation": 3, "Range": 3},
    **{"StringEffect": 5, "Copy": 3, "Fill": 4, "PointerStore": 5, "Extent": 2, "Callback": 6, "Format": 4},
    **{"Sync": 6, "Model": 29, "CType": 6, "Prototype": 5},
}
_SHAPES = {
    Shape.POINTER: "<Shape.POINTER: 1>",
    Shape.WORD: "<Shape.WORD: 2>",
    Shape.LONG: "<Shape.WORD: 2>",
    Shape.INT: "32",
    Shape.INTEGER: "<Shape.INTEGER: 3>",
    Shape.FLOAT: "<Shape.FLOAT: 4>",
    Shape.VOID: "<Shape.VOID: 5>",
    Shape.ANY: "<Shape.ANY: 6>",
}


class ReleasedLibrary(Library):
    @classmethod
    def load(cls, user_files: Iterable[str | os.PathLike[str]] = ()) -> ReleasedLibrary:
        tables: dict[str, Table] = {}
        for table in (each for file in user_files for each in tables_in(Path(file), "function")):
            tables |= _by_name(as_table(table), tables)
        return cls({name: read_entry(table, {}).named(name) for name, table in tables.items()})

    @cached_property
    def fingerprint(self) -> str:
        described = [(name, each.prototype, each.model) for name, each in sorted(self._user_entries.items())]
        return hashlib.sha256(f"[{', '.join(map(_shown, described))}]".encode()).hexdigest()

    def _find(self, function: Function) -> Entry | None:
        if function.name.startswith("llvm."):
            return next(filter(None, map(_built_in, intrinsic_names(function.name))), None)
        symbol = source_name(function.name)
        name = plain_name(symbol.removesuffix(".inline"))
        own = self._user_entries.get(symbol) or self._user_entries.get(name)
        if own or (function.blocks and not is_fortify_wrapper(function, name)):
            return own
        guarded = None if function.blocks else fortified_name(name)
        return _built_in(name) or (fortified(_built_in(guarded)) if guarded else None)


def _by_name(table: Table, earlier: Mapping[str, Table]) -> dict[str, Table]:
    """Under its name and its aliases, with all that it inherits spelled out."""
    fields = Fields(table, KEYS)
    whole = {key: value for key, value in table.items() if key not in ("like", "aliases")}
    if (like := fields.optional("like", as_text)) is not None:
        if (base := earlier.get(like) or _built_in_tables().get(like)) is None:
            raise ModelError(f"like: unknown function {like!r}")
        whole = {**base, **whole}
    name = parse_prototype(fields.required("prototype", as_text)).name
    return dict.fromkeys([name, *fields.each("aliases", as_text)], whole)


@cache
def _built_in_tables() -> dict[str, Table]:
    listed = tomllib.loads(Path(__file__).with_name("libc.toml").read_text(encoding="utf-8"))["function"]
    plain = {
        name: whole for each in listed if "like" not in each for name, whole in _by_name(each, {}).items()
    }
    pending = [each for each in listed if "like" in each]
    while ready := [each for each in pending if each["like"] in plain]:
        pending = [each for each in pending if each["like"] not in plain]
        for each in ready:
            plain |= _by_name(each, plain)
    return plain


@cache
def _built_in(name: str) -> Entry | None:
    table = _built_in_tables().get(name)
    return None if table is None else read_entry(table, {}).named(name)


def _shown(value: object) -> str:
    if isinstance(value, Shape):
        return _SHAPES[value]
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))}{',' * (len(value) == 1)})"
    if dataclasses.is_dataclass(value) and (name := type(value).__name__) in _FIELDS:
        fields = (each.name for each in dataclasses.fields(value)[: _FIELDS[name]])
        return f"{name}({', '.join(f'{each}={_shown(getattr(value, each))}' for each in fields)})"
    return repr(value)
