"""A clock that counts work, not time, so that a budget runs out at the same point on any machine.

A unit is meant to take about a microsecond.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf


class Meter:
    def __init__(self) -> None:
        self.spent = 0
        self._limit = inf

    @property
    def exhausted(self) -> bool:
        """Costly steps then give up. Cheap ones go on, and are still counted."""
        return self.spent >= self._limit

    @property
    def left(self) -> int:
        """Inside an allowance."""
        return max(int(self._limit) - self.spent, 0)

    def affords(self, units: int) -> bool:
        return self.spent + units < self._limit

    @contextmanager
    def allowing(self, units: int) -> Iterator[None]:
        """At most this much more work, and no more than an enclosing allowance leaves."""
        outer, self._limit = self._limit, min(self._limit, self.spent + units)
        try:
            yield
        finally:
            self._limit = outer

    @contextmanager
    def free_of_charge(self) -> Iterator[None]:
        """For results that tasks share: what each may do must not depend on which of them came first."""
        spent, limit, self._limit = self.spent, self._limit, inf
        try:
            yield
        finally:
            self.spent, self._limit = spent, limit


meter = Meter()
