"""The source's words for the values that an audit reports on."""

from __future__ import annotations

from boundscheck.audit.slices import Slice, Step
from boundscheck.audit.subject import Subject
from boundscheck.report.assemble import Relocator
from passes.findings import Note
from passes.ir.instructions import Alloca, Call, GetElementPointer, Instruction, Load, Phi, Select, Store
from passes.ir.source import Location
from passes.ir.values import Argument, GlobalVariable, Value

MAX_STEPS = 12
"""Shown for each pointer; the middle of a longer chain is left out."""
_VERBS: dict[type[Value], str] = {
    Load: "is loaded",
    Argument: "is passed in",
    Call: "is returned",
    GetElementPointer: "is computed",
    Phi: "takes that value",
    Select: "takes that value",
}


class Wording:
    """All values are of the analysed module."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._names = subject.program.names
        self._debug = subject.program.module.debug
        self._relocate = Relocator()

    def location(self, value: Value) -> Location:
        found = (
            self._debug.location(value) if isinstance(value, Instruction) else self._debug.declaration(value)
        )
        return self._relocate.location(found or Location(self._subject.written.source_name, 0, 0, ""))

    def written_location(self, written: Value) -> Location:
        return self.location(self._subject.twin(written))

    def pointer(self, pointer: Value) -> str:
        name = self._names.expression(pointer)
        return f"'{name}'" if name else "a pointer"

    def origin(self, number: int) -> Value | None:
        written = self._subject.origins[number]
        return written and self._subject.twin(written)

    def object(self, origin: Value | None) -> str:
        if isinstance(origin, Alloca | GlobalVariable | Argument):
            name = self._names.lvalue(origin)
            return f"'{name}'" if name else "a temporary"
        return f"the block from {self.pointer(origin)}" if origin else "a block from a library"

    def allocation(self, origin: Value | None) -> tuple[Note, ...]:
        if origin is None:
            return ()
        verb = "allocated" if isinstance(origin, Call) else "declared"
        return (Note(self.location(origin), f"{self.object(origin)} is {verb} here"),)

    def slice(self, found: Slice) -> tuple[Note, ...]:
        origin = self.origin(found.target.origin)
        if found.common:
            notes = [self._note(found.common, "both come from here: ")]
        else:
            shown_anyway = any(step.value is origin for steps in found.branches for step in steps)
            notes = [] if shown_anyway else [*self.allocation(origin)]
        headings = ("first: ", "second: ") if len(found.branches) == 2 else ("",)
        for heading, steps in zip(headings, found.branches, strict=True):
            shown = [self._note(step, heading) for step in steps]
            if len(shown) > MAX_STEPS:
                gap = slice(MAX_STEPS // 2, -MAX_STEPS // 2)
                shown[gap] = [Note(shown[gap][0].location, f"{heading}{len(shown[gap])} more steps")]
            notes += shown
        return tuple(notes)

    def _note(self, step: Step, heading: str) -> Note:
        value = step.value
        if isinstance(value, Store):
            place = self._names.lvalue(value.pointer)
            what = f"{self.pointer(value.value)} is stored" + (f" in '{place}'" if place else "")
        elif isinstance(value, Alloca | GlobalVariable) or self._subject.allocates(value):
            what = self.allocation(value)[0].message.removesuffix(" here")
        else:
            what = f"{self.pointer(value)} {_VERBS.get(type(value), 'is made')}"
        offset = f"offset {step.address - step.home.start}, " if step.home else ""
        details = f" ({offset}record {step.record})" if step.record else ""
        return Note(self.location(value), f"{heading}{what}{details}")
