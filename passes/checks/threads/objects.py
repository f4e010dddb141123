"""Memory objects, and where in them a term may point.

A pointer is an integer. Each object has an address of its own, far from all others.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from math import gcd
from typing import TYPE_CHECKING, NamedTuple

from passes.ir.types import BOOL, IntType, PointerType, Type
from passes.ir.values import Value
from solver.terms import ONE, ZERO, Op, Term, Variable, between, choice, equal, number

if TYPE_CHECKING:
    from passes.checks.threads.events import Event, Read

SPACING = 1 << 44
REACH = SPACING // 2
"""An address belongs to the object that is nearer than this."""
MAX_PLACES_IN_OBJECT = 6
FIRST_ADDRESS = 1 << 52
UNKNOWN_NULL = ONE
"""A null pointer that only stands for a lack of knowledge. It compares as null, and is never evidence."""


class Storage(Enum):
    GLOBAL = auto()
    STACK = auto()
    HEAP = auto()
    OUTSIDE = auto()
    """What an unknown pointer points at."""
    THREAD = auto()
    """The state of a thread; its address is the thread's handle. Also that of one end of a pipe."""


@dataclass(eq=False)
class MemoryObject:
    """One allocation in the unrolled program."""

    storage: Storage
    address: int
    site: Value | None
    key: Hashable
    """The same in every unrolling of the program, and for every iteration of a loop."""
    size: Term | None = None
    zeroed: bool = False
    birth: Event | None = None
    depth = 0
    """How many unknown pointers in a row lead to it."""

    def holds(self, pointer: Term) -> Term:
        return between(number(self.address - REACH), pointer, number(self.address + REACH))


class Offsets(NamedTuple):
    """`start`, or with a stride `start`, `start + stride` and so on up to `last`."""

    start: int
    stride: int = 0
    last: int = 0

    def plus(self, other: Offsets) -> Offsets:
        last = min(self.last + other.last, REACH)
        return Offsets(self.start + other.start, gcd(self.stride, other.stride), last)

    def contains(self, other: Offsets) -> bool:
        """Offsets before the object are no part of it."""
        stride = self.stride
        in_step = bool(stride) and other.stride % stride == 0 and (other.start - self.start) % stride == 0
        return in_step and (self.start <= other.start or self.start < stride) and other.last <= self.last

    def meets(self, other: Offsets) -> bool:
        if self.start > other.last or other.start > self.last:
            return False
        return (self.start - other.start) % (gcd(self.stride, other.stride) or 1) == 0


def exactly(offset: int) -> Offsets:
    return Offsets(offset, 0, offset)


class Place(NamedTuple):
    object: MemoryObject
    offsets: Offsets


class PlaceSet:
    """Only grows. Many places in one object give way to a range, which also ends cycles such as `p = p + 1`."""

    def __init__(self, places: Iterable[Place] = ()) -> None:
        self._offsets: dict[MemoryObject, list[Offsets]] = {}
        self.add(places)

    def __iter__(self) -> Iterator[Place]:
        return (Place(target, offsets) for target, known in self._offsets.items() for offsets in known)

    def __len__(self) -> int:
        return len(self._offsets)

    def add(self, places: Iterable[Place]) -> bool:
        """Whether it grew."""
        grew = False
        for target, offsets in places:
            known = self._offsets.setdefault(target, [])
            if offsets in known or any(each.contains(offsets) for each in known):
                continue
            known.append(offsets)
            if len(known) > MAX_PLACES_IN_OBJECT:
                start = max(min(each.start for each in known), 0)
                stride = gcd(*(each.stride for each in known), *(each.start - start for each in known))
                known[:] = [Offsets(start % (stride or 1), stride or 1, REACH)]
            grew = True
        return grew


class Origins(NamedTuple):
    """A pointer is one of the places, the value of one of the reads moved by its offsets, or null."""

    places: tuple[Place, ...] = ()
    reads: tuple[tuple[Read, Offsets], ...] = ()
    null: bool = False


class Unknown(Variable):
    """A value that the program does not determine, or that the unrolling has lost."""

    __slots__ = ("is_input",)

    def __init__(self, low: int, high: int, is_input: bool = False) -> None:
        super().__init__(low, high)
        self.is_input = is_input


class Loaded(Variable):
    """The value of a read that another thread can influence."""

    __slots__ = ("read",)
    read: Read


def limits(type: Type) -> tuple[int, int]:
    """Integers are held as signed, whatever their C type."""
    half = 1 << (type.bits if isinstance(type, IntType) else 64) - 1
    return (0, 1) if type is BOOL else (-half, half - 1)


class AddressSpace:
    def __init__(self) -> None:
        self._objects: list[MemoryObject] = []
        self._origins: dict[Term, Origins] = {}
        self._distances: dict[Term, Offsets] = {}
        self.array_lengths: dict[Term, int] = {}
        """For an index times its stride, the bytes of the longest array that it was used on."""

    def allocate(self, storage: Storage, site: Value | None, key: Hashable) -> MemoryObject:
        self._objects.append(MemoryObject(storage, FIRST_ADDRESS + SPACING * len(self._objects), site, key))
        return self._objects[-1]

    def object_at(self, address: int) -> MemoryObject | None:
        index = (address - FIRST_ADDRESS + REACH) // SPACING
        return self._objects[index] if 0 <= index < len(self._objects) else None

    def unknown(self, type: Type, key: Hashable = None, is_input: bool = False) -> Term:
        """An unknown pointer is null, or points at an object of its own."""
        is_pointer = isinstance(type, PointerType)
        variable = Unknown(*limits(BOOL if is_pointer else type), is_input)
        if is_pointer:
            target = self.allocate(Storage.OUTSIDE, None, key)
            return choice(equal(variable, ZERO), number(target.address), UNKNOWN_NULL)
        return equal(variable, ONE) if type is BOOL else variable

    def origins(self, term: Term) -> Origins:
        found = self._origins.get(term)
        if found is None:
            found = self._origins[term] = self._find_origins(term)
        return found

    def _find_origins(self, term: Term) -> Origins:
        if term.op is Op.NUMBER:
            target = self.object_at(term.low)
            places: tuple[Place, ...] = (Place(target, exactly(term.low - target.address)),) if target else ()
            return Origins(places, null=term is ZERO)
        if isinstance(term, Loaded):
            return Origins(reads=((term.read, exactly(0)),))
        if term.op is Op.CHOICE:
            first, second = self.origins(term.parts[1]), self.origins(term.parts[2])
            places = tuple(PlaceSet(first.places + second.places))
            return Origins(
                places, tuple(dict.fromkeys(first.reads + second.reads)), first.null or second.null
            )
        if term.op is not Op.ADD:
            return Origins()
        base, step = term.parts
        if step.op is Op.NUMBER and self.object_at(step.low):
            base, step = step, base
        origins, moved = self.origins(base), self._offsets(step)
        return Origins(
            tuple(Place(target, offsets.plus(moved)) for target, offsets in origins.places),
            tuple((read, offsets.plus(moved)) for read, offsets in origins.reads),
        )

    def _offsets(self, term: Term) -> Offsets:
        if term not in self._distances:
            self._distances[term] = self._find_offsets(term)
        return self._distances[term]

    def _find_offsets(self, term: Term) -> Offsets:
        """An index is taken to stay inside its array."""
        if term.op is Op.NUMBER:
            return exactly(term.low)
        if term.op is Op.ADD and term not in self.array_lengths:
            return self._offsets(term.parts[0]).plus(self._offsets(term.parts[1]))
        if term.op is Op.CHOICE:
            first, second = self._offsets(term.parts[1]), self._offsets(term.parts[2])
            stride = gcd(first.stride, second.stride, first.start - second.start)
            return Offsets(min(first.start, second.start), stride, max(first.last, second.last))
        factor = term.parts[1].value if term.op is Op.MULTIPLY else None
        return Offsets(0, abs(factor or 1), min(self.array_lengths.get(term, REACH) - 1, max(term.high, 0)))
