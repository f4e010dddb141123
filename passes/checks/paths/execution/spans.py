"""Makes up the pointers that come from elsewhere, each with a buffer of just the size that its contract names."""

from __future__ import annotations

from collections.abc import Iterable

from passes.analysis.contracts.infer import Contracts
from passes.analysis.contracts.labels import Role
from passes.analysis.contracts.spans import Holder, Limit, Member, Source, Span, held_type, holder_at
from passes.checks.paths.domain.contents import Text
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.values import Content, Datum, Extent, Region
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, terms_of
from passes.ir.instructions import Call, Load
from passes.ir.values import GlobalVariable, Value
from solver.linear import ZERO, Linear

LOWEST_ADDRESS = 4096
HIGHEST_ADDRESS = 1 << 30
MOST_ELEMENTS = 1 << 24


def new_region(origin: Value | None, size: Linear | None, content: Content) -> Region:
    """An object that exists, and starts at offset 0."""
    region = Region(origin, Variable(LOWEST_ADDRESS, HIGHEST_ADDRESS, Origin.ADDRESS, origin), content)
    region.extent, region.is_whole = None if size is None else Extent(size), size is not None
    return region


def any_pointer(
    made_by: Value | None,
    inherited: bool = False,
    sources: Iterable[Linear] = (),
    given_by: Value | None = None,
) -> Datum:
    """It may be null."""
    region = Region(made_by, Variable(0, HIGHEST_ADDRESS, Origin.ADDRESS, made_by, sources))
    region.inherited = region.address.inherited = inherited
    region.address.given_by = given_by
    return Datum(ZERO, region)


def input_string(state: State, made_by: Value | None) -> Datum:
    pointer, length = any_pointer(made_by), Variable(0, LONGEST, Origin.INPUT, made_by)
    assert pointer.region
    pointer.region.content, pointer.region.extent = Content.INPUT, Extent(length.form + 1)
    pointer.region.is_whole = True
    state.edit(pointer.region).texts = (Text(ZERO, length.form),)
    return pointer


class Spans:
    def __init__(self, contracts: Contracts, is_whole_program: bool) -> None:
        self._is_whole_program = is_whole_program
        self._contracts = contracts

    def pointer(
        self, state: State, holder: Holder, limit: Datum | None, made_by: Value | None, inherited: bool
    ) -> tuple[Datum, Datum | None]:
        """A value for a holder that has a span, and one for its limit unless that is given or has no meaning."""
        span = self._contracts.spans[holder]
        pointer = any_pointer(made_by, inherited)
        region = pointer.region
        assert region
        if self._holds_input(holder, span):
            region.content = Content.INPUT
        elif span.limit is not None and self._contracts.labels.of(holder).element_size == 1:
            region.content = Content.PRESUMED
        if not span.exact:
            return pointer, limit
        count = self._count(state, holder, span, made_by, inherited)
        if span.kind is Limit.TERMINATOR:
            state.edit(region).texts = (Text(ZERO, count),)
            usage = self._contracts.usage
            is_own = self._is_whole_program and isinstance(holder, Member | GlobalVariable)
            if not is_own and holder not in (
                usage.stored_into if isinstance(holder, Member) else usage.written
            ):
                region.extent = Extent(count + 1, holder, span)
            return pointer, None
        if span.kind is Limit.COUNT:
            limit = limit or Datum(count)
            region.extent = Extent(limit.form * span.unit + span.slack, holder, span)
            return pointer, limit
        size = count * span.unit
        if limit is not None and limit.region is not None:
            return limit.moved(-size), limit
        region.extent = Extent(size + span.slack, holder, span)
        return pointer, limit or pointer.moved(size)

    def take_for_string(self, state: State, call: Call, result: Datum) -> None:
        """A result of unknown size, which the caller goes through up to a terminator."""
        region, test = result.region, self._contracts.usage.strings.get(call)
        if test and region and not (state.extent(region) or result.window or region in state.memory):
            length = Variable(0, LONGEST, Origin.LIMIT, call)
            span = Span(Limit.TERMINATOR, None, 1, Source.TEST, test)
            state.extents[region] = Extent(result.form + length.form + 1, None, span)
            state.edit(region).texts = (Text(result.form, result.form + length.form),)
            state.adopted, state.limits = (
                {**state.adopted, region: Content.INPUT},
                (*state.limits[-2:], length),
            )

    def label(self, holder: Holder, value: Datum) -> None:
        """Notes on a value that was just made up what its holder's name and use suggest."""
        if value.region is None:
            for variable in terms_of(value.form):
                variable.is_length = self._contracts.labels.of(holder).role is Role.LENGTH
        elif value.region.content is Content.OPAQUE and self._is_only_read(holder):
            value.region.content = Content.PRESUMED

    def presume(self, state: State, parameter: Holder, pointer: Datum) -> None:
        region = pointer.region
        is_unknown = (
            region and region.content is Content.OPAQUE and not region.is_whole and not pointer.window
        )
        if region and is_unknown and self._is_only_read(parameter):
            state.adopted = {region: Content.PRESUMED, **state.adopted}

    def _is_only_read(self, holder: Holder) -> bool:
        label, usage = self._contracts.labels.of(holder), self._contracts.usage
        return label.element_size == 1 and not label.is_text and holder not in usage.written

    def adopt(self, state: State, holder: Holder, pointer: Datum, limit: Datum | None) -> None:
        """Where the caller's buffer has no size that we know, the callee's contract gives it one."""
        span, region = self._contracts.spans[holder], pointer.region
        if region is None or state.extent(region) or pointer.window or not span.exact:
            return
        if limit is None or self._contracts.labels.of(holder).element_size > 1:
            return
        if span.kind is Limit.COUNT and limit.form.terms:
            end = pointer.form.plus(limit.form, span.unit)
        elif span.kind is Limit.END and limit.region is region:
            end = limit.form
        else:
            return
        state.extents[region] = Extent(end + span.slack, holder, span)
        for variable, weight in terms_of(end - pointer.form).items():
            if weight > 0 and variable.origin is Origin.OPAQUE:
                state.roles[variable] = Origin.LIMIT
        source = (
            holder_at(region.origin.pointer, region.origin.type) if isinstance(region.origin, Load) else None
        )
        is_unknown = region.content in (Content.OPAQUE, Content.PRESUMED)
        if is_unknown and source not in self._contracts.usage.stored_into and self._holds_input(holder, span):
            state.adopted = {**state.adopted, region: Content.INPUT}

    def _holds_input(self, holder: Holder, span: Span) -> bool:
        label, usage = self._contracts.labels.of(holder), self._contracts.usage
        if label.element_size > 1:
            return False
        if isinstance(holder, Member | GlobalVariable):
            return (
                span.limit is not None
                and holder not in usage.allocated
                and (label.is_read_only or holder not in usage.written)
            )
        return holder in usage.read or holder not in usage.written

    def _count(
        self, state: State, holder: Holder, span: Span, made_by: Value | None, inherited: bool
    ) -> Linear:
        """The number of a struct's elements is the program's own state. That of bytes which it is handed is not."""
        usage = self._contracts.usage
        is_capacity = span.limit is not None and self._contracts.labels.of(span.limit).role is Role.CAPACITY
        is_made_here = holder in usage.allocated and (is_capacity or holder not in usage.written)
        label = self._contracts.labels.of(holder)
        is_state = isinstance(holder, Member | GlobalVariable) and (
            is_made_here or label.is_record or label.element_size > 1
        )
        most = MOST_ELEMENTS if is_state else LONGEST
        if span.limit is not None and span.kind is Limit.COUNT:
            most = min(most, (1 << 8 * held_type(span.limit).size) - 1)
        count = Variable(0, most, Origin.OPAQUE if is_state else Origin.LIMIT, made_by)
        count.inherited, state.limits = inherited, (*state.limits[-2:], count)
        if isinstance(holder, Member | GlobalVariable) and span.limit is not None and not is_state:
            state.members_counts += (count,)
        return count.form
