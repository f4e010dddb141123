"""Carries spans through calls and stores, in both directions, and learns those of members from their allocations."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from passes.analysis.allocations import arms_of
from passes.analysis.contracts.clues import Clue, size_by, span_up_to
from passes.analysis.contracts.spans import Behind, Holder, Limit, Source, Span, home_of, is_pointer
from passes.analysis.contracts.sums import Sum, Sums, single
from passes.analysis.graph import reachable
from passes.ir.instructions import Call, Instruction, Store
from passes.ir.module import Function
from passes.ir.types import IntType, PointerType
from passes.ir.values import Argument, Value
from passes.models.library import Library

_ALLOCATOR = re.compile("alloc|new|grow|resize", re.IGNORECASE)

SpanOf = Callable[[Holder], Span | None]


@dataclass(frozen=True)
class Handover:
    """The values that a call gives to parameters, or that one function stores in members and globals."""

    given: Mapping[Holder, Sum]
    at: Mapping[Holder, Instruction]

    def clues(self, span_of: SpanOf) -> Iterator[Clue]:
        for receiver, address in self.given.items():
            if is_pointer(receiver) and (root := address.root) is not None and root != receiver:
                if span := span_of(receiver):
                    yield from self._for_the_giver(receiver, span, root)
                if span := span_of(root):
                    yield from self._for_the_receiver(receiver, span, root)

    def terminated(self, known: Collection[tuple[Holder, Holder]]) -> Iterator[tuple[Holder, Holder]]:
        """The pointers and counts that receive a pair which has a terminator behind it."""
        for receiver, address in self.given.items():
            for count, value in self.given.items() if is_pointer(receiver) and address.root else ():
                if any((address.root, each) in known for each in value.holders):
                    yield receiver, count

    def _for_the_giver(self, receiver: Holder, span: Span, root: Holder) -> Iterator[Clue]:
        address, at = self.given[receiver], self.at[receiver]
        if span.limit is None:
            if span.source is not Source.CALLER:
                yield Clue(root, Span(Limit.TERMINATOR, None, span.unit, Source.USE, at))
        elif (limit := self.given.get(span.limit)) is not None:
            end = limit if span.kind is Limit.END else address.plus(limit, span.unit)
            if clue := span_up_to(address, end, Source.USE, at):
                yield clue._replace(span=replace(clue.span, exact=span.exact, slack=span.slack))

    def _for_the_receiver(self, receiver: Holder, span: Span, root: Holder) -> Iterator[Clue]:
        at = self.at[receiver]
        if span.limit is None:
            yield Clue(receiver, replace(span, source=Source.CALLER, evidence=at))
            return
        end = (
            single(span.limit) if span.kind is Limit.END else single(root).plus(single(span.limit), span.unit)
        )
        for limit, value in self.given.items():
            if limit == receiver or home_of(limit) is not home_of(receiver):
                continue
            kind = Limit.END if is_pointer(limit) else Limit.COUNT
            given_end = value if kind is Limit.END else self.given[receiver].plus(value, span.unit)
            rest = given_end.plus(end, -1)
            if value.holders and not rest.holders and rest.is_settled and not rest.constant:
                yield Clue(receiver, replace(span, kind=kind, limit=limit, source=Source.CALLER, evidence=at))


def of_call(call: Call, callee: Function, sums: Sums) -> Handover:
    given: dict[Holder, Sum] = {}
    for parameter, argument in zip(callee.arguments, call.arguments, strict=False):
        if parameter.type is argument.type and isinstance(argument.type, IntType | PointerType):
            given[parameter] = sums.of(argument)
            if isinstance(argument, Argument) and isinstance(argument.type, PointerType):
                given[Behind(parameter, argument.type)] = single(Behind(argument, argument.type))
    return Handover(given, dict.fromkeys(given, call))


def of_stores(stores: Mapping[Holder, Store], sums: Sums) -> Handover:
    return Handover({holder: sums.of(store.value) for holder, store in stores.items()}, stores)


def allocated_for(
    pointer: Holder, stores: Mapping[Holder, Store], sums: Sums, library: Library
) -> list[Span] | None:
    """The spans that fit the block which a function stores in the pointer; None if it stores no new block."""
    calls = [each for each in reachable([stores[pointer].value], arms_of) if isinstance(each, Call)]
    sizes = [(call, size) for call in calls if (size := _requested(call, sums, library)) is not None]
    if not sizes:
        return None
    call, size = sizes[0]
    counts = [(holder, single(holder)) for holder in size.holders]
    counts += [(holder, sums.of(store.value)) for holder, store in stores.items()]
    spans = []
    for count, value in counts:
        if is_pointer(count) or home_of(count) is not home_of(pointer) or not value.terms:
            continue
        atom, weight = next(iter(value.terms.items()))
        unit = Fraction(size.terms.get(atom, 0)) / weight
        rest = size.plus(value, -unit)
        if unit >= 1 and unit.denominator == 1 and not rest.terms and rest.constant >= 0:
            spans.append(Span(Limit.COUNT, count, int(unit), Source.ALLOCATION, call, int(rest.constant)))
    return spans


def _requested(call: Call, sums: Sums, library: Library) -> Sum | None:
    """The bytes that the call asks for, if it is one of an allocator, a wrapper or a hook."""
    if (size := library.allocated_size(call)) is not None:
        return size_by(size, call, sums) or single(call)
    if not may_allocate(call, library):
        return None
    factors = [sums.of(each) for each in _integers(call)]
    varying = [each for each in factors if each.terms]
    if len(varying) != 1:
        return single(call)
    return Sum().plus(varying[0], max([1, *(each.constant for each in factors if not each.terms)]))


def may_allocate(call: Call, library: Library) -> bool:
    """Whether it makes a pointer from a size or two, through a hook or by a name that says so."""
    named = not isinstance(call.callee, Function) or bool(_ALLOCATOR.search(call.callee.name))
    return (
        named
        and isinstance(call.type, PointerType)
        and 0 < len(_integers(call)) < 3
        and not library.lookup(call)
    )


def _integers(call: Call) -> list[Value]:
    return [each for each in call.arguments if isinstance(each.type, IntType)]
