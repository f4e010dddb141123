"""Many small results in the cache. Those of one source file share an entry, a *shelf*, read and written once."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from typing import Generic, TypeVar

import msgspec

from boundscheck.cache import Cache, digest, product_digest
from passes.ir.module import Function, Module

Result = TypeVar("Result")

LEAST_ROOM = 2048
"""Results on one shelf, or twice what a run uses if that is more. Those used longest ago go first."""


class Shelves(Generic[Result]):
    def __init__(self, cache: Cache, module: Module, kind: type[Result]) -> None:
        self._cache = cache
        self._module = module
        self._kind = kind
        self._decoder = msgspec.msgpack.Decoder(kind)
        self._shelves: dict[str, dict[str, bytes]] = {}
        self._used: Counter[str] = Counter()
        self._changed: dict[str, None] = {}

    def get(self, function: Function, key: str) -> Result | None:
        data = self._shelves[self._file_of(function)].get(key)
        return None if data is None else self._decoder.decode(data)

    def put(self, function: Function, key: str, result: Result) -> None:
        """For each result that a run uses, new or not, so that it is among the last to go."""
        file = self._file_of(function)
        shelf = self._shelves[file]
        self._used[file] += 1
        if key in shelf:
            shelf[key] = shelf.pop(key)
            return
        with suppress(UnicodeEncodeError):  # A symbol's name need not be valid UTF-8.
            shelf[key] = msgspec.msgpack.encode(result)
            self._changed[file] = None

    def save(self) -> None:
        for file in self._changed:
            latest = list(self._shelves[file].items())[-max(LEAST_ROOM, 2 * self._used[file]) :]
            self._cache.put(self._key(file), msgspec.msgpack.encode(dict(latest)))
        self._changed.clear()

    def _file_of(self, function: Function) -> str:
        """Reads its shelf, if that is not at hand yet."""
        place = self._module.debug.declaration(function)
        file = f"{place.directory}/{place.file}" if place else self._module.source_name
        if file not in self._shelves:
            data = self._cache.get(self._key(file))
            self._shelves[file] = msgspec.msgpack.decode(data, type=dict[str, bytes]) if data else {}
        return file

    def _key(self, file: str) -> str:
        return digest(product_digest(), self._kind.__qualname__, file)
