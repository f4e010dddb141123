"""Address computations, which also say which array member or row a pointer is held to."""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.addresses import member_arrays, offset_before, selected_member, typed_size
from passes.checks.paths.domain.values import Content, Datum, Window
from passes.ir.instructions import GetElementPointer
from passes.ir.types import ArrayType, StructType
from solver.linear import Linear

LONGEST_STUB = 4
"""A last member with no more elements than this may stand for as many as were allocated."""


class Step(NamedTuple):
    """What is known of a `GetElementPointer` before it runs."""

    instruction: GetElementPointer
    typed: int
    arrays: tuple[tuple[int, int, ArrayType, bool, bool], ...]
    """For each: its operand, the constant offset before it, and whether it is a row, or a struct's last member."""

    @classmethod
    def of(cls, step: GetElementPointer) -> Step:
        arrays = tuple(
            (
                position,
                offset_before(step, position),
                array,
                position == 2 and not selected_member(step.base),
                is_trailing and not _is_element(step),
            )
            for position, array, is_trailing in member_arrays(step)
            if (not is_trailing or array.count > LONGEST_STUB) and not _is_tentative(step)
        )
        return cls(step, typed_size(step), arrays)

    def taken(self, base: Datum, indices: list[Linear], guessed: bool) -> Datum:
        step, window = self.instruction, base.window
        offset = base.form + step.offset
        for index, (_, stride) in zip(indices, step.strides, strict=True):
            offset = offset.plus(index, stride)
        while window and self._leaves(window, offset):
            window = window.outer
        for position, before, array, is_row, is_trailing in self.arrays:
            if (
                is_trailing
                and base.region
                and (base.region.extent or base.region.content is not Content.OPAQUE)
            ):
                continue
            start = base.form + before
            for index, (place, stride) in zip(indices, step.strides, strict=True):
                start = start.plus(index, stride) if place < position else start
            if window is None or window.type is not array:
                window = Window(start, array, step, is_row, window)
        return Datum(offset, base.region, window, guessed)

    def _leaves(self, window: Window, offset: Linear) -> bool:
        """Whether the code goes back to the container, or walks a grid as one array."""
        if self.typed > window.type.size or (window.is_row and not self.typed):
            return True
        step = self.instruction
        inside = offset - window.start
        return step.offset < 0 and not step.strides and not inside.terms and inside.constant < 0


def _is_element(step: GetElementPointer) -> bool:
    """One of an array of structs is no longer than its type."""
    while isinstance(step.base, GetElementPointer) and not step.strides:
        step = step.base
    return any(position == 1 for position, _ in step.strides) and isinstance(step.source, StructType)


def _is_tentative(step: GetElementPointer) -> bool:
    return step.tentative or (isinstance(step.base, GetElementPointer) and step.base.tentative)
