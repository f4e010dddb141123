"""Functions of a variable with few values, kept as tables, so that masks and lookups of a byte lose nothing.

A set of such values is an integer, whose bit `n` stands for the variable's `n`th value.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from solver.effort import meter

MAX_VALUES = 512


class Table:
    def __init__(self, values: tuple[int, ...]) -> None:
        self.values = values
        members: dict[int, int] = {}
        for position, value in enumerate(values):
            members[value] = members.get(value, 0) | 1 << position
        self._members = sorted(members.items())
        self._between: dict[tuple[int, int], int] = {}
        self._ranges: dict[int, tuple[int, int]] = {}

    def range_over(self, allowed: int) -> tuple[int, int]:
        if allowed not in self._ranges:
            low = next(value for value, members in self._members if members & allowed)
            high = next(value for value, members in reversed(self._members) if members & allowed)
            self._ranges[allowed] = low, high
        return self._ranges[allowed]

    def between(self, low: int, high: int) -> int:
        """The set for which the entry lies in `low..high`."""
        meter.spent += 2
        if (low, high) not in self._between:
            self._between[low, high] = sum(
                members for value, members in self._members if low <= value <= high
            )
        return self._between[low, high]

    def pieces(self) -> Iterator[tuple[int, int, int]]:
        """Runs of positions, first and last, in which the entries stay the same or rise by one, and by which."""
        values, first = self.values, 0
        while first < len(values):
            last = first
            slope = int(values[first + 1 : first + 2] == (values[first] + 1,))
            while last + 1 < len(values) and values[last + 1] == values[last] + slope:
                last += 1
            yield first, last, slope
            first = last + 1


@lru_cache(maxsize=4096)
def table_of(values: tuple[int, ...]) -> Table:
    return Table(values)


def runs_in(allowed: int) -> Iterator[tuple[int, int]]:
    """The first and last position of each run of members."""
    while allowed:
        first = (allowed & -allowed).bit_length() - 1
        rest = allowed + (1 << first)
        yield first, (rest & -rest).bit_length() - 2
        allowed &= rest
