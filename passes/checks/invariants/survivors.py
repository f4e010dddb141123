"""The candidates that no writer has refuted yet, by field, so that no step costs as much as the whole program."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.analysis.fields import Field, set_of
from passes.analysis.invariants import Invariant, Invariants


class Survivors:
    def __init__(self, invariants: Iterable[Invariant] = (), are_proven: bool = False) -> None:
        self._ranks = {each: rank for rank, each in enumerate(dict.fromkeys(invariants))}
        self._all = Invariants(self._ranks, self._ranks if are_proven else ())
        self._fields = {field.bit: field for each in self._ranks for field in each.fields}
        self._bits = set_of(self._fields.values())
        self._dropped: dict[Invariant, int] = {}
        """With how many went before."""

    def __iter__(self) -> Iterator[Invariant]:
        return (each for each in self._ranks if each not in self._dropped)

    def drop(self, invariant: Invariant) -> None:
        self._dropped.setdefault(invariant, len(self._dropped))

    def fields_in(self, bits: int) -> Iterator[Field]:
        """Those that any candidate speaks of."""
        bits &= self._bits
        while bits:
            lowest = bits & -bits
            bits ^= lowest
            yield self._fields[lowest]

    def about(self, bits: int) -> list[Invariant]:
        found = {each for field in self.fields_in(bits) for each in self._all.about(field)}
        return sorted((each for each in found if each not in self._dropped), key=self._ranks.__getitem__)

    def now(self) -> Invariants:
        return _Moment(self._all, self._dropped)


class _Moment(Invariants):
    """What is dropped later stays in it."""

    def __init__(self, everything: Invariants, dropped: dict[Invariant, int]) -> None:
        super().__init__()
        self.proven = everything.proven
        self._everything = everything
        self._dropped = dropped
        self._gone = len(dropped)
        self._known: dict[Field, list[Invariant]] = {}

    def about(self, field: Field) -> list[Invariant]:
        if field not in self._known:
            ever = self._everything.about(field)
            self._known[field] = [each for each in ever if self._dropped.get(each, self._gone) >= self._gone]
        return self._known[field]
