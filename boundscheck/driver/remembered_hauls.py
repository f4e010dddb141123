"""Spares the path search the tasks whose keys an earlier run, or another program of this run, has met."""

from __future__ import annotations

from collections.abc import Iterator

from boundscheck.cache import Cache
from boundscheck.driver.shelves import Shelves
from passes.checks.paths.hunt import Haul, Means
from passes.checks.paths.keys import Keys
from passes.checks.paths.portable import Addresses, Portable
from passes.checks.paths.search import Execute, Task


class RememberedHauls:
    def __init__(self, cache: Cache, means: Means, effort: int, execute: Execute) -> None:
        module = means.program.module
        self._functions = module.functions
        self._execute = execute
        self._addresses = Addresses(module, means.numbering)
        self._keys = Keys(means, self._addresses, effort)
        self.shelves = Shelves(cache, module, Portable)

    def execute(self, tasks: list[Task]) -> Iterator[Haul]:
        places = [(self._functions[task.function], self._keys.of(task)) for task in tasks]
        known = [self.shelves.get(*place) for place in places]
        fresh = iter(self._execute([task for task, kept in zip(tasks, known, strict=True) if kept is None]))
        for place, kept in zip(places, known, strict=True):
            haul = next(fresh) if kept is None else Haul(self._addresses.local(kept))
            if _is_lasting(haul):
                self.shelves.put(*place, kept or self._addresses.portable(haul.leads))
            yield haul


def _is_lasting(haul: Haul) -> bool:
    """The key leaves out lines and names, so the few tasks that word a finding run each time."""
    return not haul.failures and not any(lead.finding or lead.cause for lead in haul.leads)
