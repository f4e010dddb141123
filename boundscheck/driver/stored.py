"""The outcome of one program in the cache, as JSON."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import msgspec

from boundscheck.cache import Cache, digest, product_digest
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome
from boundscheck.files import read_bytes
from boundscheck.frontend.unit import Program
from passes.findings import Access, Finding


@dataclass
class _Entry:
    findings: list[Finding]
    accesses: list[Access]
    counts: dict[str, int]
    optimized: bool
    unmodelled: list[str]


def key_of(program: Program, options: Options) -> str:
    deciding = replace(options, models=(), jobs=1, scheduler=None)
    parts = (part.data for part in program.parts)
    return digest(
        product_digest(), repr((deciding, program.complete)), *map(read_bytes, options.models), "", *parts
    )


def load(cache: Cache, key: str) -> Outcome | None:
    data = cache.get(key)
    try:
        entry = data and msgspec.json.decode(data, type=_Entry)
    except msgspec.DecodeError:
        return None
    return (
        Outcome(
            entry.findings,
            entry.accesses,
            counts=entry.counts,
            optimized=entry.optimized,
            unmodelled=entry.unmodelled,
        )
        if entry
        else None
    )


def store(cache: Cache, key: str, outcome: Outcome) -> None:
    """A run that lost a part is tried again next time."""
    if not outcome.failures:
        entry = _Entry(
            outcome.findings, outcome.accesses, outcome.counts, outcome.optimized, outcome.unmodelled
        )
        # JSON cannot hold the name of a file that is not valid UTF-8.
        with suppress(UnicodeEncodeError):
            cache.put(key, msgspec.json.encode(entry))
