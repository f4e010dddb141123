"""Typed access to one TOML table of a model. Every error names the key that it is about."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TypeVar

from passes.models.errors import ModelError, unknown, within

T = TypeVar("T")


class Fields:
    def __init__(self, value: object, keys: Collection[str]) -> None:
        self.values = as_table(value)
        for key in self.values:
            if key not in keys:
                raise unknown("key", key, keys)

    def optional(self, key: str, read: Callable[[object], T]) -> T | None:
        return self.required(key, read) if key in self.values else None

    def required(self, key: str, read: Callable[[object], T]) -> T:
        if key not in self.values:
            raise ModelError(f"{key!r} is missing")
        with within(key):
            return read(self.values[key])

    def flag(self, key: str) -> bool:
        return bool(self.optional(key, _as_flag))

    def each(self, key: str, read: Callable[[object], T]) -> tuple[T, ...]:
        """The items of a list. A single item may stand without brackets."""
        value = self.values.get(key, [])
        with within(key):
            return tuple(map(read, value if isinstance(value, list) else [value]))

    def each_named(self, key: str, read: Callable[[str, object], T]) -> tuple[T, ...]:
        """The items of a table whose keys are the user's names."""
        with within(key):
            return tuple(read(name, value) for name, value in as_table(self.values.get(key, {})).items())

    def at_most_one(self, *keys: str) -> None:
        given = [key for key in keys if self.values.get(key, False) is not False]
        if len(given) > 1:
            raise ModelError(f"{given[0]!r} and {given[1]!r} exclude each other")

    def needs(self, key: str, other: str) -> None:
        if self.values.get(key, False) is not False and self.values.get(other, False) is False:
            raise ModelError(f"{key!r} needs {other!r}")


def as_table(value: object) -> Mapping[str, object]:
    if not isinstance(value, dict):
        raise ModelError(f"expected a table, {{ key = value }}, not {value!r}")
    return value


def as_text(value: object) -> str:
    if not isinstance(value, str):
        raise ModelError(f"expected a string, not {value!r}")
    return value


def _as_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ModelError(f"expected true or false, not {value!r}")
    return value
