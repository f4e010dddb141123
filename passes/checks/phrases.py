"""The words of a report on an access out of bounds, for every pass that makes one, and for `explain`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from passes.analysis.addresses import element_type, selected_member
from passes.findings import Finding, Note, Overrun, Verdict
from passes.ir.debug import DebugInfo
from passes.ir.instructions import Call, GetElementPointer
from passes.ir.source import Location
from passes.ir.types import ArrayType
from passes.ir.values import Value


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def quoted(buffer: str | None) -> str:
    return "the buffer" if buffer is None else buffer if buffer.startswith('"') else f"'{buffer}'"


def capacity(size: int, element: int) -> str:
    whole = element > 1 and size % element == 0
    return counted(size // element, "element") if whole else counted(size, "byte")


def too_long(length: int, offset: int, size: int, address_bits: int) -> str:
    """The label of an access that is not one element. A length that nothing could have was a negative number."""
    negative = length - (1 << address_bits)
    cause = f" ({negative} as a size_t)" if -(1 << address_bits - 2) < negative < 0 else ""
    at = f" at offset {offset}" if offset else ""
    return f"{counted(length, 'byte')}{cause}{at}, but it holds {counted(size, 'byte')}"


def array_member_of(
    pointer: Value, resolve: Callable[[Value], Value] = lambda value: value
) -> GetElementPointer | None:
    """The step to the array member that an address lies in. Its indices count from there, whatever bounds it."""
    while isinstance(pointer := resolve(pointer), GetElementPointer):
        if selected_member(pointer) and isinstance(element_type(pointer), ArrayType):
            return pointer
        if pointer.offset < 0:
            return None
        pointer = pointer.base
    return None


@dataclass(frozen=True)
class Sentences:
    """About one access, with the numbers of one example. Sizes and offsets are in bytes."""

    debug: DebugInfo
    place: Location
    buffer: str
    """As `quoted` gives it."""
    size: int
    offset: int
    length: int
    element: int
    is_upper: bool
    excess: int
    """How far out it goes."""

    def finding(self, level: Verdict, message: str, label: str, notes: Iterable[Note]) -> Finding:
        trace = tuple(note for note in dict.fromkeys(notes) if note.location.line)
        overrun = Overrun(self.buffer.strip("'"), self.size, self.offset, self.length, self.element)
        return Finding("bounds", level, self.place, message, label, trace, overrun)

    @property
    def where(self) -> str:
        side = "past the end" if self.is_upper else "before the start"
        return f"{'just ' if self.excess <= self.element else ''}{side} of {self.buffer}"

    def message(self, writes: bool, function: str | None = None) -> str:
        """`function` is the library's, if the source calls one."""
        verb = "write" if writes else "read"
        return (
            f"{self.length}-byte {verb} {self.where}"
            if function is None
            else f"{function}() {verb}s {self.where}"
        )

    def index_label(self, name: str | None, value: int | None, start: int = 0) -> str:
        """With the index as the source spells it, and its value. The buffer's first byte has the offset `start`."""
        position = (self.offset + start) // self.element
        subject = f"this is index {position}"
        if name and value is not None:
            subject = f"{name} = {value}" if value == position else f"with {name} = {value} {subject}"
        if self.offset < 0:
            return f"{subject}, but the first valid index is {start // self.element}"
        return f"{subject}, but the last valid index is {(self.size + start) // self.element - 1}"

    @property
    def holds(self) -> str:
        return capacity(self.size, self.element)

    def member_note(self, place: Location) -> Note:
        return Note(place, f"{self.buffer} is an array of {self.holds} inside a larger object")

    def allocation_note(self, place: Location, ending: str = "") -> Note:
        return Note(place, f"{self.buffer} holds {self.holds}, allocated here in {place.function}(){ending}")

    def declaration_note(self, place: Location) -> Note:
        return Note(place, f"{self.buffer} holds {self.holds}, declared here")

    def caller_notes(self, calls: Sequence[Call]) -> Iterator[Note]:
        """For the calls that lead to the access, given outermost first."""
        callee = self.place.function
        for call in reversed(calls):
            place = self.debug.location(call.original or call)
            yield Note(place, f"{place.function}() calls {callee}() here")
            callee = place.function
