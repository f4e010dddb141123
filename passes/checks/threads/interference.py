"""The value-flow edges between threads: which writes each shared read may see.

An edge lets a pointer reach another thread, which may then read and write further objects through it. So
edges and points-to sets grow together, to a fixed point. An object has escaped once two threads reach it.
"""

from __future__ import annotations

from collections.abc import Iterable

from passes.analysis.graph import solve
from passes.checks.threads.events import Access, Read, Write
from passes.checks.threads.memory import span
from passes.checks.threads.objects import MemoryObject, Offsets, Place, PlaceSet, Storage
from passes.checks.threads.order import comes_before, is_inherited, may_precede
from passes.checks.threads.world import World
from passes.ir.module import Function
from passes.ir.values import GlobalVariable
from solver.terms import TRUE, Term

MAX_WORK = 600_000
"""In pairs of a read and a write, and in places handed on."""


class Interference:
    def __init__(self, world: World) -> None:
        self._world = world
        self._word = world.layout.pointer.size
        self._pointees: dict[Read | Write, PlaceSet] = {}
        """Of the value that is read or written."""
        self._nulls: set[Read | Write] = set()
        self._users: dict[Read, list[Read | Write]] = {}
        self._readers: dict[MemoryObject, dict[Read, list[Offsets]]] = {}
        self._writers: dict[MemoryObject, dict[Write, list[Offsets]]] = {}
        self._work = 0

    def link(self) -> bool:
        """Give each access its places and each read its sources. False if that is too much work."""
        world = self._world
        accesses = [event for thread in world.threads for event in thread.events if isinstance(event, Access)]
        reads = [each for each in accesses if isinstance(each, Read)]
        carriers: list[Read | Write] = [each for each in accesses if isinstance(each, Write)]
        carriers += [each for each in reads if each.type.size == self._word]
        for each in carriers:
            self._pointees[each] = PlaceSet()
            for term in (each.address, each.value) if isinstance(each, Write) else (each.address,):
                for read, _ in world.space.origins(term).reads:
                    self._users.setdefault(read, []).append(each)
        solve(carriers, self._update)
        for access in accesses:
            if not isinstance(access, Write) and self._work <= MAX_WORK:
                access.places = self.places(access.address)
                if isinstance(access, Read):
                    self._find_sources(access)
        return self._work <= MAX_WORK

    def places(self, term: Term) -> tuple[Place, ...]:
        origins = self._world.space.origins(term)
        if not origins.reads:
            return origins.places
        found = PlaceSet(origins.places)
        for read, moved in origins.reads:
            found.add(Place(target, offsets.plus(moved)) for target, offsets in self._pointees.get(read, ()))
        places = tuple(found)
        self._work += len(places) * len(origins.reads)
        return places

    def null_reads(self, term: Term) -> list[Read]:
        """The shared reads that can make the term null."""
        return [
            r for r, moved in self._world.space.origins(term).reads if r in self._nulls and not moved.last
        ]

    def _update(self, access: Read | Write) -> Iterable[Read | Write]:
        if self._work > MAX_WORK:
            return ()
        return self._update_read(access) if isinstance(access, Read) else self._update_write(access)

    def _take_in(self, access: Read | Write, places: Iterable[Place], null: bool) -> bool:
        """Whether that told anything new about the access's value."""
        grew = self._pointees[access].add(places) or (null and access not in self._nulls)
        if null:
            self._nulls.add(access)
        return grew

    def _take_in_value(self, access: Read | Write, value: Term) -> bool:
        null = self._world.space.origins(value).null or bool(self.null_reads(value))
        return self._take_in(access, self.places(value), null)

    def _update_write(self, write: Write) -> Iterable[Read]:
        places = tuple(place for place in self.places(write.address) if _is_writable(place.object))
        carries = write.size == self._word or (write.size and write.value.value == 0)
        if not (carries and self._take_in_value(write, write.value)) and places == write.places:
            return ()
        write.places = places
        spans: dict[MemoryObject, list[Offsets]] = {}
        for target, offsets in places:
            spans.setdefault(target, []).append(span(write, offsets))
        affected = []
        for target, written in spans.items():
            self._writers.setdefault(target, {})[write] = written
            readers = self._readers.get(target, {})
            self._work += len(readers)
            affected += [read for read, at in readers.items() if _meet(written, at)]
        return affected

    def _update_read(self, read: Read) -> Iterable[Read | Write]:
        read.places = self.places(read.address)
        for target, offsets in read.places:
            known = self._readers.setdefault(target, {}).setdefault(read, [])
            if offsets not in known:
                known.append(offsets)
        self._find_sources(read)
        grew = False
        for write in read.sources:
            self._work += len(self._pointees[write])
            grew |= self._take_in(read, self._pointees[write], write in self._nulls)
            if not write.size:
                grew |= self._take_in_value(read, self._world.written(write, read.address, read.type))
        for target, value in read.initial:
            # A pointer that was never written leads nowhere.
            if target.zeroed or target.storage not in (Storage.HEAP, Storage.STACK):
                grew |= self._take_in_value(read, value)
        return self._users.get(read, ()) if grew else ()

    def _find_sources(self, read: Read) -> None:
        """A write that this thread has certainly made or inherited hides the earlier ones, and the initial value."""
        found: dict[Write, None] = {}
        for target, offsets in read.places:
            writers = self._writers.get(target, {})
            self._work += len(writers) + 1
            for write, written in writers.items():
                for each in written:
                    if each.start <= offsets.last and offsets.start <= each.last and each.meets(offsets):
                        found[write] = None
        read.sources, hidden = [], False
        for write in sorted(found, key=lambda write: (write.thread.number, write.index), reverse=True):
            inherited = is_inherited(write, read.thread)
            if not (inherited and hidden) and may_precede(write, read):
                read.sources.append(write)
                if inherited and read.guard.implies(write.guard):
                    hidden = write.covers(read.address, read.type.store_size) is TRUE
        read.initial = [
            (target, self._world.initial(target, read.address, offsets, read.type))
            for target, offsets in (() if hidden else read.places)
        ]

    def learn(self) -> None:
        """Tell the next round what this one resolved too early, and where its shared function pointers lead."""
        world, lessons = self._world, self._world.lessons
        for target, reads in world.resolved.items():
            writers = self._writers.get(target, {})
            indirect = {write for write in writers if world.space.origins(write.address).reads}
            for (offsets, thread), index in reads.items():
                for write, written in writers.items():
                    unseen = write in indirect or not is_inherited(write, thread)
                    if unseen and _meet(written, [offsets]) and not comes_before(thread, index, write):
                        lessons.contested.setdefault((target.key, thread.calls), {})[offsets] = None
                        break
        for calls, pointer in world.shared_callees:
            for target, _ in self.places(pointer):
                callee = target.site if isinstance(target.site, Function) else None
                lessons.callees.setdefault(calls, {})[callee] = None


def _is_writable(target: MemoryObject) -> bool:
    site = target.site
    return not (isinstance(site, Function) or (isinstance(site, GlobalVariable) and site.constant))


def _meet(first: list[Offsets], second: list[Offsets]) -> bool:
    return any(one.meets(other) for one in first for other in second)
