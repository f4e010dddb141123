"""Model files, read into entries by function name.

A user's file is validated whole. The built-in files are only indexed, by a regular expression, and an
entry is parsed when a program calls it; the tests hold the index to what a full parse gives.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from passes.decoding import decode
from passes.models import contracts
from passes.models.entry import KEYS, build_model
from passes.models.errors import ModelError, unknown, within
from passes.models.expressions import Scope, Sort
from passes.models.fields import Fields, as_table, as_text
from passes.models.inheritance import inherited
from passes.models.model import Expression, Model
from passes.models.prototype import FUNCTION_NAME, Prototype, parse_prototype
from passes.models.spellings import fortified_name

VERSION = 1
TABLES = ("function", "contract")
BUILT_IN = Path(__file__).parent / "libc"
POINTER_VARIANT = ".pointer"
"""Ends the name of a built-in entry whose namesake in other C libraries returns no pointer (`strerror_r`)."""
_HEAD = re.compile(r'prototype = "[^(]*[ *]([\w.]+)\(.*\n(?:aliases = \[([^\]]*))?')

_CASE_KEYS = ("when", "reads", "writes", "buffers", "strings", "stores", "ensures")


class Case(NamedTuple):
    when: Expression
    """A condition on the arguments."""
    model: Model


@dataclass(frozen=True)
class Entry:
    prototype: Prototype
    model: Model
    effects: Mapping[str, object]
    """The keys that `like` inherits."""
    cases: tuple[Case, ...] = ()
    """Sharper models, for calls with certain constant arguments."""

    def changed(self, change: Callable[[Model], Model]) -> Entry:
        cases = tuple(Case(when, change(model)) for when, model in self.cases)
        return replace(self, model=change(self.model), cases=cases)

    def named(self, name: str) -> Entry:
        """The entry under the name that reports use, which is the one in the user's source."""
        shown = fortified_name(name) or (name.split(".")[1] if name.startswith("llvm.") else name)
        return self.changed(lambda model: replace(model, name=shown.removesuffix(POINTER_VARIANT)))


def read_entry(table: object, earlier: Mapping[str, Entry]) -> Entry:
    """`like` may name one of `earlier`, or a built-in function."""
    fields = Fields(table, KEYS)
    prototype = fields.required("prototype", lambda text: parse_prototype(as_text(text)))
    effects = {k: v for k, v in fields.values.items() if k not in ("prototype", "aliases", "like")}
    if (like := fields.optional("like", as_text)) is None:
        return _entry(prototype, effects)
    base = earlier.get(like) or built_in(like)
    if base is None:
        raise ModelError(f"like: {unknown('function', like, [*earlier, *built_in_index()])}")
    *fuller, plainest = inherited(base.effects, effects)
    for keys in fuller:
        with suppress(ModelError):
            return _entry(prototype, keys)
    return _entry(prototype, plainest)


def _entry(prototype: Prototype, effects: Mapping[str, object]) -> Entry:
    general = Fields(effects, KEYS)
    model = build_model(prototype.name, prototype, general)
    return Entry(
        prototype, model, effects, general.each("cases", lambda case: _case(case, prototype, effects))
    )


def _case(table: object, prototype: Prototype, general: Mapping[str, object]) -> Case:
    fields = Fields(table, _CASE_KEYS)
    before = Scope(prototype, printed=False, result=False)
    when = fields.required("when", lambda text: before.parse(as_text(text), Sort.CONDITION))
    own = {key: value for key, value in fields.values.items() if key != "when"}
    return Case(when, build_model(prototype.name, prototype, Fields({**general, **own}, KEYS)))


@cache
def built_in_index() -> dict[str, str]:
    """The TOML text of the entry for each name."""
    index: dict[str, str] = {}
    for path in sorted(BUILT_IN.glob("*.toml")):
        for text in path.read_text(encoding="utf-8").split("[[function]]\n")[1:]:
            head = _HEAD.match(text)
            assert head, f"{path}: an entry must start with its prototype, then its aliases"
            index[head[1]] = text
            if head[2]:
                index.update(dict.fromkeys(head[2].split('"')[1::2], text))
    return index


@cache
def built_in(name: str) -> Entry | None:
    text = built_in_index().get(name)
    return None if text is None else _parse_built_in(text).named(name)


@cache
def _parse_built_in(text: str) -> Entry:
    return read_entry(tomllib.loads(f"[function]\n{text}")["function"], {})


@cache
def built_in_fortified(name: str) -> Entry | None:
    return fortified(built_in(name))


def fortified(entry: Entry | None) -> Entry | None:
    """The usual `__name_chk`: the same function with the size of its target as a last argument."""
    if entry is None or entry.prototype.variadic or entry.model.format:
        return None
    size = parse_prototype("void f(size_t)").parameters[0]
    longer = entry.changed(lambda model: replace(model, parameters=(*model.parameters, size.kind)))
    return replace(longer, prototype=replace(entry.prototype, parameters=(*entry.prototype.parameters, size)))


def read_file(path: Path, earlier: Mapping[str, Entry]) -> dict[str, Entry]:
    """The entries of one file, by name and alias."""
    entries: dict[str, Entry] = {}
    visible = dict(earlier)
    with within(str(path)):
        for number, table in enumerate(tables_in(path, "function"), start=1):
            with within(_describe(table, number)):
                entry = read_entry(table, visible)
                for name in (entry.prototype.name, *Fields(table, KEYS).each("aliases", _alias)):
                    if name in entries:
                        raise ModelError(f"{name!r} has two models in this file")
                    entries[name] = visible[name] = entry.named(name)
    return entries


def read_contracts(path: Path) -> list[contracts.Contract]:
    with within(str(path)):
        tables = tables_in(path, "contract")
    return contracts.read_contracts(tables, path)


def read_toml(path: Path) -> dict[str, object]:
    """The document, if its version is ours."""
    try:
        document = tomllib.loads(decode(path.read_bytes()))
    except OSError as error:
        raise ModelError(f"cannot read the file: {error.strerror}") from None
    except ValueError as error:
        raise ModelError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise ModelError("not valid TOML: values are nested too deeply") from None
    version = document.get("version", VERSION)
    if type(version) is not int or version != VERSION:
        raise ModelError(f"version {version!r} is not supported; this release reads version {VERSION}")
    return document


def tables_in(path: Path, kind: str) -> list[object]:
    """Plain settings are left to their own reader, so that a configuration file can hold models too."""
    document = read_toml(path)
    tables = {name: document.pop(name, []) for name in TABLES}
    if "spans" in document or not isinstance(tables["contract"], list):
        raise ModelError("each contract must start with [[contract]], in double brackets")
    for key, value in document.items():
        if any(isinstance(item, dict) for item in (value if isinstance(value, list) else [value])):
            raise unknown("table", key, TABLES)
    wanted = tables[kind]
    if not isinstance(wanted, list) or document.keys() & KEYS:
        raise ModelError("each model must start with [[function]], in double brackets")
    return wanted


def _describe(table: object, number: int) -> str:
    name = re.search(rf"\b({FUNCTION_NAME})\s*\(", str(as_table(table).get("prototype")))
    return f"function {name[1]!r}" if name else f"function number {number}"


def _alias(value: object) -> str:
    name = as_text(value)
    if not re.fullmatch(FUNCTION_NAME, name):
        raise ModelError(f"{name!r} is not a function name")
    return name
