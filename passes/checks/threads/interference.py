"""The value-flow edges between threads: which writes each shared read may see.

An edge lets a pointer reach another thread, which may then read and write further objects through it. So
edges and points-to sets grow together, to a fixed point. An object has escaped when two threads reach it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.analysis.graph import solve
from passes.checks.threads.events import Access, Read, Write
from passes.checks.threads.memory import span
from passes.checks.threads.objects import ANYWHERE, MemoryObject, Offsets, Origins, Place, Storage
from passes.checks.threads.order import comes_before, may_precede
from passes.checks.threads.world import World
from solver.terms import TRUE, Term

MAX_PLACES_IN_OBJECT = 6
"""Beyond this a pointer is taken to be anywhere in the object, which ends cycles such as `p = p + 1`."""


class _Pointees:
    """Only grows."""

    def __init__(self) -> None:
        self.offsets: dict[MemoryObject, list[Offsets]] = {}
        self.null = False

    def add(self, places: Iterable[Place], null: bool) -> bool:
        grew, self.null = null and not self.null, self.null or null
        for target, offsets in places:
            known = self.offsets.setdefault(target, [])
            if offsets not in known and ANYWHERE not in known:
                known[:] = [*known, offsets] if len(known) < MAX_PLACES_IN_OBJECT else [ANYWHERE]
                grew = True
        return grew


class Interference:
    def __init__(self, world: World) -> None:
        self._world = world
        self._word = world.layout.pointer.size
        self._pointees: dict[Read, _Pointees] = {}
        self._users: dict[Read, list[Read | Write]] = {}
        self._readers: dict[MemoryObject, dict[Read, list[Offsets]]] = {}
        self._writers: dict[MemoryObject, dict[Write, list[Offsets]]] = {}
        self._stored: dict[Write, tuple[list[Place], bool]] = {}
        accesses = [event for thread in world.threads for event in thread.events if isinstance(event, Access)]
        writes = [each for each in accesses if isinstance(each, Write)]
        reads = [each for each in accesses if isinstance(each, Read)]
        carriers: list[Read | Write] = [*writes, *(each for each in reads if each.type.size == self._word)]
        for each in carriers:
            for term in (each.address, each.value) if isinstance(each, Write) else (each.address,):
                for read, _ in world.space.origins(term).reads:
                    self._users.setdefault(read, []).append(each)
        solve(
            carriers,
            lambda each: self._update_read(each) if isinstance(each, Read) else self._update_write(each),
        )
        for access in accesses:
            if not isinstance(access, Write):
                access.places = tuple(self.places(access.address))
        for read in reads:
            self._link(read)

    def places(self, term: Term) -> list[Place]:
        origins = self._world.space.origins(term)
        return list(dict.fromkeys(self._places(origins))) if origins.reads else list(origins.places)

    def _places(self, origins: Origins) -> Iterator[Place]:
        yield from origins.places
        for read, moved in origins.reads:
            for target, known in self._pointees[read].offsets.items() if read in self._pointees else ():
                for offsets in known:
                    yield Place(target, offsets.plus(moved))

    def null_reads(self, term: Term) -> list[Read]:
        """The shared reads that can make the term null."""
        reads = self._world.space.origins(term).reads
        return [r for r, moved in reads if not moved.last and r in self._pointees and self._pointees[r].null]

    def _may_be_null(self, term: Term) -> bool:
        return self._world.space.origins(term).null or bool(self.null_reads(term))

    def _update_write(self, write: Write) -> Iterable[Read]:
        places = tuple(place for place in self.places(write.address) if _is_data(place.object))
        carried = self.places(write.value) if write.size == self._word else []
        stored = carried, bool(write.size) and self._may_be_null(write.value)
        if places == write.places and stored == self._stored.get(write):
            return ()
        write.places, self._stored[write] = places, stored
        spans: dict[MemoryObject, list[Offsets]] = {}
        for target, offsets in places:
            spans.setdefault(target, []).append(span(write, offsets))
        affected = []
        for target, written in spans.items():
            self._writers.setdefault(target, {})[write] = written
            affected += [read for read, at in self._readers.get(target, {}).items() if _meet(written, at)]
        return affected

    def _update_read(self, read: Read) -> Iterable[Read | Write]:
        read.places = tuple(self.places(read.address))
        for target, offsets in read.places:
            known = self._readers.setdefault(target, {}).setdefault(read, [])
            if offsets not in known:
                known.append(offsets)
        self._link(read)
        pointees = self._pointees.setdefault(read, _Pointees())
        grew = False
        for write in read.sources:
            grew |= pointees.add(*self._stored[write])
            if not write.size:
                grew |= pointees.add(self.places(self._world.written(write, read.address, read.type)), False)
        for _, value in read.initial:
            grew |= pointees.add(self._world.space.origins(value).places, self._may_be_null(value))
        return self._users.get(read, ()) if grew else ()

    def _link(self, read: Read) -> None:
        """A write that this thread has certainly made or inherited hides the earlier ones, and the initial value."""
        size, thread = read.type.store_size, read.thread
        found: dict[Write, None] = {}
        for target, offsets in read.places:
            for write, written in self._writers.get(target, {}).items():
                for each in written:
                    if each.start <= offsets.last and offsets.start <= each.last and each.meets(offsets):
                        found[write] = None
        possible = sorted(
            (write for write in found if may_precede(write, read)),
            key=lambda write: (write.thread.number, write.index),
            reverse=True,
        )
        read.sources, hidden = [], False
        for write in possible:
            inherited = write.thread is thread or write.index < thread.ancestors.get(write.thread, 0)
            if not (inherited and hidden):
                read.sources.append(write)
                if inherited and read.guard.implies(write.guard):
                    hidden = write.covers(read.address, size) is TRUE
        read.initial = [
            (target, self._world.initial(target, read.address, offsets, read.type))
            for target, offsets in (() if hidden else read.places)
        ]

    def learn(self) -> None:
        """Find the reads that were resolved during unrolling although a write out of their sight may reach them."""
        world = self._world
        for target, reads in world.resolved.items():
            writers = self._writers.get(target, {})
            indirect = {w for w in writers if world.space.origins(w.address).reads}
            for (offsets, thread), index in reads.items():
                for write, written in writers.items():
                    inherited = write.thread is thread or write.index < thread.ancestors.get(write.thread, 0)
                    if (inherited and write not in indirect) or not _meet(written, [offsets]):
                        continue
                    if not comes_before(thread, index, write):
                        world.lessons.contested.setdefault((target.key, thread.calls), {})[offsets] = None
                        break

    def escaped(self) -> int:
        """The number of objects that one thread writes and another reads."""
        reads = (
            event for thread in self._world.threads for event in thread.events if isinstance(event, Read)
        )
        crossing = (read for read in reads if any(write.thread is not read.thread for write in read.sources))
        return len(
            {p.object for read in crossing for p in read.places if p.object.storage is not Storage.THREAD}
        )


def _is_data(target: MemoryObject) -> bool:
    return not getattr(target.site, "constant", False)


def _meet(first: list[Offsets], second: list[Offsets]) -> bool:
    return any(one.meets(other) for one in first for other in second)
