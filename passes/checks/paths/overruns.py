"""The ways in which one access on one path could leave its array, its object or its contract's span."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from passes.analysis.contracts.spans import Limit, Span
from passes.analysis.markers import Check, Site
from passes.analysis.naming import function_name
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.values import Datum, Extent, Window
from passes.ir.instructions import Call, GetElementPointer
from passes.ir.values import Argument
from passes.models.model import Expression, Operation, Operator, StringLength
from solver.linear import ZERO, Linear

_STOPS_EARLY = ("memcmp", "bcmp")


class Overrun(NamedTuple):
    check: Check
    pointer: Datum
    length: Linear
    start: Linear
    end: Linear
    is_upper: bool
    window: Window | None
    extent: Extent | None
    is_guessed: bool
    """An opaque branch has picked the address or the length."""

    @property
    def excess(self) -> Linear:
        """Not negative exactly when the access is outside."""
        return (
            self.pointer.form + self.length - self.end - 1
            if self.is_upper
            else self.start - self.pointer.form - 1
        )

    @property
    def span(self) -> Span | None:
        return self.extent.span if self.extent else None

    @property
    def element_size(self) -> int:
        if self.window:
            return max(self.window.type.element.size, 1)
        if self.span and self.span.kind is Limit.COUNT:
            return self.span.unit
        step, stride = self.check.pointer, 0
        while isinstance(step, GetElementPointer):
            stride = step.strides[0][1] if step.strides else stride
            step = step.base
        return stride or (1 if self.check.site.model or self.length.terms else max(self.length.constant, 1))


def overruns(state: State, check: Check, pointer: Datum, amount: Datum) -> Iterator[Overrun]:
    site, window, length, guessed = check.site, pointer.window, amount.form, pointer.guessed or amount.guessed
    while window:
        if not (window.is_row and site.model):
            end = window.start + window.type.size
            for is_upper in (True, False):
                yield Overrun(check, pointer, length, window.start, end, is_upper, window, None, guessed)
        window = window.outer
    region = pointer.region
    extent = region and state.extent(region)
    if region and extent and _is_judged(state, site, pointer, extent):
        yield Overrun(check, pointer, length, ZERO, extent.end, True, None, extent, guessed)
        if region.is_whole or _counts_from_the_end(pointer, extent):
            yield Overrun(check, pointer, length, ZERO, extent.end, False, None, extent, guessed)


def _counts_from_the_end(pointer: Datum, extent: Extent) -> bool:
    """`s[strlen(s) - 1]` of a caller's string, which may be empty."""
    is_string = extent.span and extent.span.kind is Limit.TERMINATOR and isinstance(extent.holder, Argument)
    return bool(is_string and extent.end.terms) and pointer.form.terms == extent.end.terms


def _is_judged(state: State, site: Site, pointer: Datum, extent: Extent) -> bool:
    """A string may lie in a larger buffer, and a caller's span may have a terminator behind it."""
    assert pointer.region
    is_string = (
        extent.span.kind is Limit.TERMINATOR if extent.span else bool(state.contents(pointer.region).texts)
    )
    if isinstance(site.instruction, Call) and function_name(site.instruction) in _STOPS_EARLY and is_string:
        return False
    if extent.span is None:
        return True
    return not site.writes if is_string else site.writes or not _runs_to_terminator(site.length)


def _runs_to_terminator(length: int | Expression | None) -> bool:
    if isinstance(length, Operation):
        return length.operator is not Operator.MIN and any(
            map(_runs_to_terminator, (length.left, length.right))
        )
    return isinstance(length, StringLength)
