"""Holds what a run showed against an implementation of the alias interface."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from boundscheck.audit.log import Mode
from boundscheck.audit.observations import Observations
from boundscheck.audit.result import Audit, Item, Status
from boundscheck.audit.slices import Meeting, Slice, Slices, Visit
from boundscheck.audit.wording import Wording
from passes.analysis.alias.oracle import AliasOracle, Span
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
        suspects: list[Meeting | Visit] = [*self._denied_meetings(), *self._denied_visits()]
        slices: dict[Meeting | Visit, Slice] = {}
        if Mode.OFFLINE in seen.log.header.modes:
            audit.counts["aliased_pairs"] = self._pairs
            slices = Slices(seen, suspects).found if suspects else {}
            suspects = [each for each in suspects if each in slices]
        else:
            audit.counts["assertions"] = seen.log.header.assertions
            audit.counts["logged_functions"] = seen.log.header.logged_functions
            audit.notes += ["--mode offline shows how the pointers came to alias"] if suspects else []
        items: dict[frozenset[Value | int], Item] = {}
        for each in suspects:
            trace = self._wording.slice(slices[each]) if each in slices else ()
            if isinstance(each, Meeting):
                items.setdefault(frozenset(map(self._pointer, each[:2])), self._alias_item(each, trace))
            else:
                items.setdefault(
                    frozenset((self._pointer(each.probe), each.origin)), self._visit_item(each, trace)
                )
        audit.items += [*items.values(), *self._missed_calls()]

    def _denied(self, allows: Callable[[AliasOracle], bool]) -> bool:
        return not allows(self._oracle) and (self._baseline is None or allows(self._baseline))

    def _counts(self, probe: int) -> bool:
        return not self._dereferenced_only or probe in self._seen.dereferenced

    def _denied_meetings(self) -> Iterator[Meeting]:
        seen = self._seen
        for same_call, meetings in *((True, each) for each in seen.in_one_call), (False, seen.anywhere):
            for first, second in meetings.pairs():
                if self._counts(first) and self._counts(second):
                    self._pairs += not same_call
                    if self._denied(
                        partial(_may_alias, seen.probes[first].span, seen.probes[second].span, same_call)
                    ):
                        yield Meeting(first, second, same_call)

    def _denied_visits(self) -> Iterator[Visit]:
        for probe, number in self._seen.targets:
            origin = self._wording.origin(number)
            if (
                origin
                and self._counts(probe)
                and self._denied(partial(_may_reach, self._pointer(probe), origin))
            ):
                yield Visit(probe, number)

    def _pointer(self, probe: int) -> Value:
        return self._seen.probes[probe].span.pointer

    def _place(self, probe: int) -> Value:
        return self._subject.twin(self._seen.probes[probe].place)

    def _alias_item(self, meeting: Meeting, trace: tuple[Note, ...]) -> Item:
        wording = self._wording
        first, second = (wording.pointer(self._pointer(probe)) for probe in meeting[:2])
        when = " in one call" if meeting.same_call else ""
        other = Note(wording.location(self._place(meeting.first)), f"{first} is here")
        return Item(
            Status.CONTRADICTED,
            "alias",
            wording.location(self._place(meeting.second)),
            f"{first} and {second} held the same address{when}, but were said never to alias",
            trace=(other, *trace),
        )

    def _visit_item(self, visit: Visit, trace: tuple[Note, ...]) -> Item:
        wording = self._wording
        pointer, target = (
            wording.pointer(self._pointer(visit.probe)),
            wording.object(wording.origin(visit.origin)),
        )
        message = f"{pointer} pointed into {target}, but was said never to"
        return Item(
            Status.CONTRADICTED, "points-to", wording.location(self._place(visit.probe)), message, trace=trace
        )

    def _missed_calls(self) -> Iterator[Item]:
        subject = self._subject
        calls = [
            subject.twin(each)
            for each in subject.transfers
            if isinstance(each, Call) and subject.survives(each)
        ]
        # What `pthread_create` or `atexit` is given may start at any time.
        deferring = [
            call
            for call in calls
            if (model := subject.library.lookup(call)) and model.callback and model.callback.deferred
        ]
        for number, entered in self._seen.calls:
            written = None if number is None else subject.transfers[number]
            call = subject.twin(written) if isinstance(written, Call) and subject.survives(written) else None
            function = subject.twin(subject.functions[entered])
            if self._denied(partial(_may_call, [call, *deferring] if call else deferring, function)):
                caller = "this call" if call else "code that it was said to be hidden from"
                message = (
                    f"{function.name}() was entered from {caller}"
                    + ", which was said not to reach it" * bool(call)
                )
                yield Item(Status.CONTRADICTED, "call", self._wording.location(call or function), message)


def _may_alias(one: Span, other: Span, same_call: bool, oracle: AliasOracle) -> bool:
    return oracle.may_alias(one, other, same_call)


def _may_reach(pointer: Value, origin: Value, oracle: AliasOracle) -> bool:
    sites = oracle.sites(pointer)
    return sites.outside or origin in sites.allocations


def _may_call(calls: list[Call], function: Function, oracle: AliasOracle) -> bool:
    return oracle.has_unseen_callers(function) or any(
        function in oracle.targets(call).functions for call in calls
    )
