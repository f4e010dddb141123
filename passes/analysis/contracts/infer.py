"""Picks one span for each pointer from the clues of all functions, for the passes that judge accesses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from passes.analysis.alias.oracle import AliasOracle
from passes.analysis.contracts import handovers
from passes.analysis.contracts.clues import Clue, FunctionClues, Usage
from passes.analysis.contracts.handovers import Handover
from passes.analysis.contracts.homes import Homes
from passes.analysis.contracts.labels import Labels, Role
from passes.analysis.contracts.spans import (
    Behind,
    Holder,
    Limit,
    Member,
    Source,
    Span,
    held_type,
    home_of,
    is_pointer,
    position_of,
)
from passes.analysis.contracts.sums import Sums
from passes.ir.instructions import EQUALITY, Compare
from passes.ir.module import Function, Module
from passes.ir.types import IntType, PointerType
from passes.ir.values import Argument, Value
from passes.models.library import Library

MAX_ROUNDS = 6
"""Each carries spans one call or store further."""
MAX_TARGETS = 8
OUTVOTED = 2
NEAR = 3
"""A capacity is taken to belong to a pointer at most so many members away."""

_OWN = (Source.NEIGHBOUR, Source.TEST)
_PREFERENCE = {Role.CAPACITY: 3, Role.LENGTH: 2, Role.END: 2, Role.NONE: 1}


class Contracts:
    def __init__(
        self, module: Module, library: Library, oracle: AliasOracle, stated: Mapping[Holder, Span | None]
    ) -> None:
        """What is `stated`, by a model or a declaration, is not inferred."""
        self.labels = Labels(module)
        self._homes = Homes(module)
        self.usage = Usage()
        self._stated = stated
        self._clues: dict[Holder, dict[tuple[Holder | None, int, Source], Span]] = defaultdict(dict)
        self._positions: dict[Holder, set[Holder]] = defaultdict(set)
        self._sized_otherwise: set[Holder] = set()
        self.spans: dict[Holder, Span] = {}
        sums = self._sums = Sums()
        passed: list[Handover] = []
        for own in [
            FunctionClues(function, sums, self.usage, self.labels) for function in module.definitions()
        ]:
            self._take(own.clues())
            passed += self._handovers(own, sums, library, oracle)
        self._take(self._neighbours())
        terminated = self.usage.terminated_at
        for _ in range(MAX_ROUNDS if terminated else 0):
            terminated |= dict.fromkeys([pair for each in passed for pair in each.terminated(terminated)])
        changed = [*self._clues, *stated]
        for _ in range(MAX_ROUNDS):
            self._choose(changed)
            if not (changed := self._take(clue for each in passed for clue in each.clues(self.span_of))):
                break
        for end in [span.limit for span in self.spans.values() if span.kind is Limit.END]:
            if end is not None and end not in stated:
                self.spans.pop(end, None)

    @cached_property
    def limited_by(self) -> dict[Holder, list[Holder]]:
        """For each count or end, the pointers whose buffers it is believed to end."""
        pointers = defaultdict(list)
        for pointer, span in self.spans.items():
            if span.limit is not None and span.exact:
                pointers[span.limit].append(pointer)
        return dict(pointers)

    def parameters(self, function: Function) -> list[Argument | Behind]:
        """Those of the function that have a span."""
        own: list[Argument | Behind] = [
            *function.arguments,
            *(Behind(each, each.type) for each in function.arguments),
        ]
        return [each for each in own if each in self.spans]

    @cached_property
    def remainders(self) -> dict[Holder, Holder]:
        """For a member that runs up to an end, the member that counts what is left as well."""
        return {
            pointer: count
            for pointer, span in self.spans.items()
            if span.kind is Limit.END and isinstance(pointer, Member)
            for step in range(-NEAR, NEAR + 1)
            for count in _beside(pointer, step)
            if isinstance(held_type(count), IntType) and self.labels.of(count).is_remainder
        }

    def root_of(self, address: Value) -> Holder | None:
        """The pointer that it starts from."""
        return self._sums.of(address).root

    def is_string(self, address: Value) -> bool:
        """Whether it starts from the result of a call that is used as one."""
        return any(
            each in self.usage.strings for each in self._sums.of(address).terms if isinstance(each, Value)
        )

    def span_of(self, pointer: Holder) -> Span | None:
        return self.spans.get(pointer)

    def _handovers(
        self, own: FunctionClues, sums: Sums, library: Library, oracle: AliasOracle
    ) -> Iterator[Handover]:
        for call in own.calls:
            targets = [each for each in oracle.targets(call).functions if each.blocks]
            if len(targets) <= MAX_TARGETS and not library.lookup(call):
                yield from (handovers.of_call(call, each, sums) for each in targets)
        if own.stores:
            yield handovers.of_stores(own.stores, sums)
        for pointer in filter(is_pointer, own.stores):
            spans = handovers.allocated_for(pointer, own.stores, sums, library)
            self._take(Clue(pointer, span) for span in spans or ())
            if spans is not None:
                self.usage.allocated[pointer] = None
            if spans is not None and not any(self._is_plausible(pointer, span) for span in spans):
                self._sized_otherwise.add(pointer)

    def _take(self, clues: Iterable[Clue]) -> list[Holder]:
        """Returns the pointers of which something new was learnt."""
        changed: dict[Holder, None] = {}
        for pointer, span, index in clues:
            known, key = self._clues[pointer], (span.limit, span.unit, span.source)
            if index is not None:
                self._positions[pointer].add(index)
            if key not in known or known[key].slack < span.slack:
                known[key], changed[pointer] = span, None
        return list(changed)

    def _neighbours(self) -> Iterator[Clue]:
        claimed = {count: pointer for pointer, count in self.usage.plainly_tested}
        for count, test in self.usage.at_least.items():
            role = self.labels.of(count).role
            if role is Role.NONE and count in self.usage.headers and isinstance(count, Argument):
                texts = (each for each in self._buffers_beside(count, -1) if each not in self.usage.scanned)
                yield from (Clue(each, Span(Limit.COUNT, count, 1, Source.NEIGHBOUR, test)) for each in texts)
            if role not in (Role.LENGTH, Role.CAPACITY):
                continue
            before, after = (self._buffers_beside(count, step) for step in (-1, 1))
            # In `(size, a, length)`, the pointer goes with what follows it.
            for pointer in before or [each for each in after if not self._is_followed_by_length(each)]:
                if claimed.get(count, pointer) != pointer and claimed[count] in _both_sides(count):
                    continue
                unit = self.labels.of(pointer).element_size
                yield Clue(pointer, Span(Limit.COUNT, count, unit, Source.NEIGHBOUR, test))

    def _buffers_beside(self, count: Holder, step: int) -> list[Holder]:
        beside = (each for each in _beside(count, step) if each in self.usage.stepped)
        return [each for each in beside if self.labels.of(each).element_size == 1]

    def _is_followed_by_length(self, pointer: Holder) -> bool:
        return any(self.labels.of(each).role is Role.LENGTH for each in _beside(pointer, 1))

    def _choose(self, pointers: Iterable[Holder]) -> None:
        for pointer in pointers:
            if span := self._stated[pointer] if pointer in self._stated else self._best(pointer):
                self.spans[pointer] = span

    def _best(self, pointer: Holder) -> Span | None:
        clues = list(self._clues[pointer].values())
        limited = [each for each in clues if each.limit is not None and self._is_plausible(pointer, each)]
        strings = [each for each in clues if each.limit is None]
        if strings:  # In a string, a pointer that is only tested for being reached is a mark, and no end.
            limited = [each for each in limited if each.kind is not Limit.END or not _stops_on_equal(each)]
        if not limited:
            label = self.labels.of(pointer)
            proven = [each for each in strings if each.source is not Source.TEST or label.is_text]
            fits = label.element_size <= 1 and not any(map(self._is_size, _beside(pointer, 1)))
            return max(proven, key=lambda each: each.source) if proven and fits else None
        votes = {each.limit: self.usage.plainly_tested[pointer, each.limit] for each in limited if each.limit}
        if isinstance(
            pointer, Argument
        ):  # In `(from, to, from_size, to_size)`, the neighbour is the wrong one.
            limited = [
                each
                for each in limited
                if not 0 < OUTVOTED * votes[each.limit or pointer] <= max(votes.values())
            ]
        best = max(limited, key=lambda each: self._rank(pointer, each))
        if best.source is not Source.ALLOCATION:
            rivals = (each for each in limited if each.limit == best.limit)
            best = min(rivals, key=lambda each: (each.unit, -each.source))
        if best.kind is Limit.END:
            widest = self.usage.widest.get(pointer, 1) if _stops_on_equal(best) else 1
            best = replace(best, unit=max(self.labels.of(pointer).element_size, widest))
        slack = max(each.slack for each in limited if each.limit == best.limit)
        # What a function tests against is all that it may count on, however much a caller has.
        is_own = any(each.limit == best.limit and each.source in _OWN for each in limited)
        exact = (best.exact or is_own) and not self._may_go_on(pointer, best, limited, bool(strings))
        return replace(best, slack=slack, exact=exact)

    def _is_size(self, holder: Holder) -> bool:
        return not is_pointer(holder) and self.labels.of(holder).role in (Role.LENGTH, Role.CAPACITY)

    def _is_plausible(self, pointer: Holder, span: Span) -> bool:
        assert span.limit is not None
        role = self.labels.of(span.limit).role
        if span.kind is Limit.END:
            later = (position_of(span.limit) or 0) > (position_of(pointer) or 0)
            walks = pointer in self.usage.stepped or span.source is not Source.TEST
            unnamed = role is Role.NONE and later and walks and not self.usage.is_accessed(span.limit)
            is_an_end = self.labels.of(pointer).role is Role.END
            return (role is Role.END or unnamed) and not is_an_end and span.limit not in self.usage.written
        is_floor = self.usage.floors[pointer, span.limit] >= max(
            self.usage.plainly_tested[pointer, span.limit], 1
        )
        if is_floor and span.source is not Source.ALLOCATION:
            return False
        element = self.labels.of(pointer).element_size
        in_elements = element <= 1 or span.unit in (1, element)
        return in_elements and (span.source is Source.ALLOCATION or role not in (Role.POSITION, Role.START))

    def _is_plain(self, pointer: Holder, span: Span) -> bool:
        """In `to[i + n]` and `from + n < end`, the index and the test share only a part, which says little."""
        is_indirect = span.source is Source.TEST and span.kind is Limit.COUNT
        return (not is_indirect and span.source is not Source.NEIGHBOUR) or (
            pointer,
            span.limit,
        ) in self.usage.plainly_tested

    def _rank(self, pointer: Holder, span: Span) -> tuple[bool, bool, bool, int, int, Source]:
        assert span.limit is not None
        distance = (position_of(span.limit) or 0) - (position_of(pointer) or 0)
        return (
            span.source is Source.ALLOCATION,
            span.limit not in self._positions[pointer],
            self._is_plain(pointer, span),
            2 * (distance == 1) + (abs(distance) <= NEAR) if isinstance(home_of(pointer), Function) else 0,
            _PREFERENCE.get(self.labels.of(span.limit).role, 0),
            span.source,
        )

    def _may_go_on(self, pointer: Holder, best: Span, limited: list[Span], is_string: bool) -> bool:
        """Whether the limit may be only how much is in use, or how far to look."""
        assert best.limit is not None
        if best.source is Source.ALLOCATION:
            return pointer in self._sized_otherwise
        role = self.labels.of(best.limit).role
        if pointer in self.usage.scanned and pointer not in self.usage.written:
            return True
        if (pointer, best.limit) in self.usage.terminated_at and role is not Role.CAPACITY:
            return True
        if best.kind is Limit.END:
            return best.limit in self.usage.read or self._may_be_merged(pointer)
        if self._is_far_fetched(pointer, best, limited) or self.labels.of(best.limit).is_last_index:
            return True
        is_only_given = all(each.source is Source.CALLER for each in limited if each.limit == best.limit)
        if pointer in self._sized_otherwise or (is_string and (role is not Role.LENGTH or is_only_given)):
            return True
        is_last_index = best.source is Source.TEST and (pointer, best.limit) not in self.usage.exclusive
        if is_last_index and role is not Role.LENGTH and self.labels.of(pointer).element_size > 1:
            return True
        is_in_bytes = self.labels.of(pointer).is_text and best.source is not Source.NEIGHBOUR
        if any(each.limit == best.limit and each.unit > best.unit for each in limited) and not is_in_bytes:
            return True
        rivals = {
            each.limit for each in limited if isinstance(pointer, Argument) and each.source is best.source
        }
        if len(rivals - self._positions[pointer]) > 1 and any(map(is_pointer, _beside(pointer, -1)[:1])):
            return True
        distance = (position_of(best.limit) or 0) - (position_of(pointer) or 0)
        if not self._is_plain(pointer, best) and abs(distance) != 1:
            return True
        if self._has_rows(pointer):
            return True
        if isinstance(pointer, Member) and role is not Role.CAPACITY:
            near = (each for step in range(-NEAR, NEAR + 1) for each in _beside(pointer, step))
            return any(self.labels.of(each).role is Role.CAPACITY and not is_pointer(each) for each in near)
        return role is Role.NONE and distance != 1

    def _may_be_merged(self, pointer: Holder) -> bool:
        """Structs of nothing but pointers are laid out alike, and linking makes one of them."""
        if not isinstance(pointer, Member) or not all(
            isinstance(x, PointerType) for x in pointer.owner.fields
        ):
            return False
        return not self._homes.is_one_struct(pointer.owner)

    def _is_far_fetched(self, pointer: Holder, best: Span, limited: list[Span]) -> bool:
        """Nothing tests an index against the limit, and its name or the pointer's type speaks against it."""
        assert best.limit is not None
        limit, label = self.labels.of(best.limit), self.labels.of(pointer)
        # A `void *` member may hold any struct, and the kernel vouches for the records in a control message.
        is_untyped = isinstance(pointer, Member) and label.is_void
        if is_untyped and (best.source is Source.NEIGHBOUR or best.unit > 1 or label.name == "msg_control"):
            return True
        if any(each.limit == best.limit and each.source is Source.TEST for each in limited):
            return False
        if best.source is Source.NEIGHBOUR:
            return limit.counts_items
        is_flag = best.source is Source.CALLER and limit.role is Role.NONE
        return is_flag or (label.is_record and best.unit != label.element_size)

    def _has_rows(self, pointer: Holder) -> bool:
        """What is tested is then how wide or how high the picture is."""
        near = (each for step in range(-2 * NEAR, 2 * NEAR + 1) for each in _beside(pointer, step))
        return any(self.labels.of(each).is_stride for each in near if not is_pointer(each))


def _stops_on_equal(span: Span) -> bool:
    return isinstance(span.evidence, Compare) and span.evidence.predicate in EQUALITY


def _both_sides(holder: Holder) -> list[Holder]:
    return [*_beside(holder, -1), *_beside(holder, 1)]


def _beside(holder: Holder, step: int) -> list[Holder]:
    """The parameter or member so many places further on, and what such a parameter may point at."""
    home, position = home_of(holder), (position_of(holder) or 0) + step
    if home is None or position < 0:
        return []
    if not isinstance(home, Function):
        return [Member(home, position)] if position < len(home.fields) else []
    return [
        each
        for parameter in home.arguments[position : position + 1]
        for each in (parameter, Behind(parameter, parameter.type))
        if each is parameter or not isinstance(held_type(parameter), IntType)
    ]
