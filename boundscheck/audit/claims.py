"""The places at which a run can put a span to the test: a function's entry, and loads of members and globals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from boundscheck.audit.probes import made_from
from boundscheck.audit.subject import Subject
from passes.analysis.contracts.spans import Behind, Holder, Limit, Span, holder_at, home_of
from passes.analysis.graph import reachable
from passes.analysis.markers import Check
from passes.ir.instructions import Load, MemoryAccess, Store
from passes.ir.module import Function
from passes.ir.values import Argument, Value


@dataclass(frozen=True)
class Claim:
    place: Argument | Load
    """As written: the parameter, or the load that gives the pointer."""
    holder: Holder
    """Of the analysed module, like the span."""
    span: Span
    sites: tuple[int, ...]
    """The accesses that its function makes through the pointer."""

    @property
    def function(self) -> Function:
        return self.place.function if isinstance(self.place, Argument) else self.place.block.function


def claims_of(subject: Subject) -> list[Claim]:
    sound = (each for each in subject.functions if each.name not in subject.failures.functions)
    return [claim for function in sound for claim in _FunctionClaims(function, subject)]


class _FunctionClaims:
    def __init__(self, function: Function, subject: Subject) -> None:
        self._function = function
        self._subject = subject
        self._through: dict[Value | Holder, list[int]] = {}
        self._stored: set[Holder] = set()
        self._read_first: dict[Holder, bool] = {}
        for each in subject.twin(function).instructions():
            if type(each) is Check:
                for source in reachable([each.pointer], made_from):
                    loaded = holder_at(source.pointer, source.type) if type(source) is Load else None
                    key = loaded if isinstance(loaded, Behind) else source
                    self._through.setdefault(key, []).append(each.site.number)
            elif isinstance(each, MemoryAccess) and (holder := holder_at(each.pointer, each.accessed)):
                self._read_first.setdefault(holder, type(each) is Load)
                self._stored.update([holder] if type(each) is Store else [])

    def __iter__(self) -> Iterator[Claim]:
        subject, span_of = self._subject, self._subject.program.contracts.span_of
        for parameter in self._function.arguments:
            twin = subject.twin(parameter)
            for held in twin, Behind(twin, twin.type):
                if (span := span_of(held)) and self._is_given(held) and self._is_given(span.limit):
                    yield Claim(parameter, held, span, tuple(self._through.get(held, ())))
        for load in self._function.instructions():
            if type(load) is Load and (sites := self._through.get(seen := subject.twin(load))):
                holder = holder_at(seen.pointer, seen.type)
                if holder and (span := span_of(holder)) and self._is_at_rest(holder, span):
                    yield Claim(load, holder, span, tuple(sites))

    def _is_given(self, holder: Holder | None) -> bool:
        """What a parameter points at means nothing on entry if it is only there to take a result."""
        return not isinstance(holder, Behind) or self._read_first.get(holder, False)

    def _is_at_rest(self, holder: Holder, span: Span) -> bool:
        """A function that updates a pointer or its count has them out of step for a while. Strings cost too much."""
        if span.limit is None or isinstance(home_of(holder), Function) or span.limit in self._stored:
            return False
        return span.kind is Limit.END or holder not in self._stored
