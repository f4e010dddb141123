"""Holds what a run showed against an implementation of the alias interface."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from boundscheck.audit.log import Mode
from boundscheck.audit.observations import Observations
from boundscheck.audit.result import Audit, Item, Status
from boundscheck.audit.slices import Meeting, Slices
from boundscheck.audit.wording import Wording
from passes.analysis.alias.oracle import AliasOracle
from passes.findings import Note
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.values import Value


class AliasAudit:
    def __init__(
        self,
        seen: Observations,
        oracle: AliasOracle,
        baseline: AliasOracle | None = None,
        dereferenced_only: bool = False,
    ) -> None:
        """What the `baseline` claims too is believed."""
        self._seen = seen
        self._oracle = oracle
        self._baseline = baseline
        self._dereferenced_only = dereferenced_only
        self._subject = seen.subject
        self._wording = Wording(seen.subject)
        self._pairs = 0

    def add_to(self, audit: Audit) -> None:
        seen = self._seen
        meetings = list(self._contradicted_meetings())
        offline = Mode.OFFLINE in seen.log.header.modes
        slices = Slices(self._subject, seen.probes, seen.log, meetings).found if meetings and offline else {}
        for meeting in meetings:
            trace = self._wording.slice(slices[meeting]) if meeting in slices else ()
            audit.items.append(self._alias_item(meeting, trace))
        audit.items += [*self._missed_objects(), *self._missed_calls()]
        if offline:
            audit.counts["aliased_pairs"] = self._pairs
        else:
            audit.counts["assertions"] = seen.log.header.assertions
            audit.counts["logged_functions"] = seen.log.header.logged_functions
            if meetings:
                audit.notes.append("--mode offline shows how the pointers came to alias")

    def _denied(self, allows: Callable[[AliasOracle], bool]) -> bool:
        return not allows(self._oracle) and (self._baseline is None or allows(self._baseline))

    def _counts(self, probe: int) -> bool:
        return not self._dereferenced_only or probe in self._seen.dereferenced

    def _contradicted_meetings(self) -> Iterator[Meeting]:
        seen, reported = self._seen, set[frozenset[Value]]()
        for same_call, meetings in *((True, each) for each in seen.in_one_call), (False, seen.anywhere):
            for first, second in meetings.pairs():
                if not (self._counts(first) and self._counts(second)):
                    continue
                self._pairs += not same_call
                one, other = seen.probes[first].span, seen.probes[second].span
                if self._oracle.may_alias(one, other, same_call):
                    continue
                pointers = frozenset((one.pointer, other.pointer))
                if pointers not in reported and (
                    not self._baseline or self._baseline.may_alias(one, other, same_call)
                ):
                    reported.add(pointers)
                    yield Meeting(first, second, same_call)

    def _place(self, probe: int) -> Value:
        return self._subject.twin(self._seen.probes[probe].place)

    def _alias_item(self, meeting: Meeting, trace: tuple[Note, ...]) -> Item:
        wording = self._wording
        first, second = (wording.pointer(self._seen.probes[probe].span.pointer) for probe in meeting[:2])
        when = " in one call" if meeting.same_call else ""
        other = Note(wording.location(self._place(meeting.first)), f"{first} is here")
        return Item(
            Status.CONTRADICTED,
            "alias",
            wording.location(self._place(meeting.second)),
            f"{first} and {second} held the same address{when}, but were said never to alias",
            trace=(other, *trace),
        )

    def _missed_objects(self) -> Iterator[Item]:
        wording, reported = self._wording, set[tuple[Value, Value]]()
        for probe, number in self._seen.targets:
            pointer, origin = self._seen.probes[probe].span.pointer, wording.origin(number)
            if origin is None or not self._counts(probe) or (pointer, origin) in reported:
                continue
            if self._denied(partial(_may_reach, pointer, origin)):
                reported.add((pointer, origin))
                message = f"{wording.pointer(pointer)} pointed into {wording.object(origin)}, which it was said not to"
                at = wording.location(self._place(probe))
                yield Item(Status.CONTRADICTED, "points-to", at, message, trace=wording.allocation(origin))

    def _missed_calls(self) -> Iterator[Item]:
        subject = self._subject
        for number, entered in self._seen.calls:
            written = None if number is None else subject.transfers[number]
            call = subject.twin(written) if isinstance(written, Call) and subject.survives(written) else None
            function = subject.twin(subject.functions[entered])
            if self._denied(partial(_may_call, call, function)):
                caller = "this call" if call else "code that it was said to be hidden from"
                message = (
                    f"{function.name}() was entered from {caller}"
                    + ", which was said not to reach it" * bool(call)
                )
                yield Item(Status.CONTRADICTED, "call", self._wording.location(call or function), message)


def _may_reach(pointer: Value, origin: Value, oracle: AliasOracle) -> bool:
    sites = oracle.sites(pointer)
    return sites.outside or origin in sites.allocations


def _may_call(call: Call | None, function: Function, oracle: AliasOracle) -> bool:
    return oracle.has_unseen_callers(function) or (
        call is not None and function in oracle.targets(call).functions
    )
