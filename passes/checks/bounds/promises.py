"""Finds the bounds that the source declares for an access whose allocation is out of sight.

That is `T p[n]`, `[static 8]` or `counted_by(n)`, with `n` as it is at the access. They support `assumed` at best.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from passes.analysis.addresses import selected_member
from passes.analysis.declared import MemberBound
from passes.analysis.extents import FROM_OUTSIDE
from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.symbolic.terms.pointers import Bounds
from passes.analysis.symbolic.terms.unknowns import Source
from passes.checks.bounds.provenance import depended_on, tested_by
from passes.checks.bounds.question import Question
from passes.ir.instructions import GetElementPointer, Phi, Select, Store
from passes.ir.source import Location
from passes.ir.types import ArrayType
from passes.ir.values import Argument, Value
from passes.limits import MAX_ADDRESS_STEPS
from solver.linear import ZERO, Linear, constant


class Promise(NamedTuple):
    bounds: Bounds
    place: Location | None
    counter: str = ""
    is_exact: bool = True
    """False where the function shows that it expects more at times, so that going beyond is no evidence."""


def promise_for(question: Question) -> Promise | None:
    value = question.pointer.base.value
    if isinstance(value, Argument) and (promise := _of_parameter(value, question)):
        return promise
    members = question.evaluator.program.declared.members
    if not members:
        return None
    if isinstance(value, Contents) and value.cell.exact:
        member = selected_member(value.cell.pointer)
        if (
            member
            and member in members
            and question.evaluator.memory.read(value.cell, question.check) is value
        ):
            return _of_member(members[member], value.cell.pointer, ZERO, question)
    for step in _steps_to(question):
        if (
            (member := selected_member(step))
            and member in members
            and isinstance(member[0].fields[member[1]], ArrayType)
        ):
            array = question.evaluator.pointers.of(step)
            if array.base is question.pointer.base:
                return _of_member(members[member], step, array.offset, question)
    return None


def is_only_promised(question: Question) -> bool:
    """Whether no allocation in sight reaches the access. One that does is checked itself."""
    witness = question.pointer.base.witness
    return witness is not None and question.evaluator.program.extent(witness) == FROM_OUTSIDE


def _of_parameter(parameter: Argument, question: Question) -> Promise | None:
    evaluator, function = question.evaluator, parameter.function
    program = evaluator.program
    bound = next(
        (each for each in program.declared.parameters(function) if each.position == parameter.index), None
    )
    if bound is None:
        return None
    size = constant(bound.count * bound.element_size)
    for position, signed in bound.counters:
        size = evaluator.arithmetic.multiply(
            size, evaluator.integers.view(function.arguments[position], signed)
        )
    # `[static 1]` says "not null", and `header[static 4]` with a length says "at least".
    exact = bool(bound.counters) or (bound.count > 1 and not _may_be_told_of_more(question))
    return Promise(Bounds(ZERO, size), program.module.debug.declaration(parameter), "", exact)


def _may_be_told_of_more(question: Question) -> bool:
    """Whether the way to the access tests something that the caller sets, other than the index itself."""
    index = depended_on([question.pointer.offset, question.length])
    tested = tested_by(question.path)
    return any(
        each.source in (Source.PARAMETER, Source.STATE) and each not in index and each.high > 1
        for each in tested
    )


def _of_member(bound: MemberBound, address: Value, start: Linear, question: Question) -> Promise:
    evaluator, offsets, counter = question.evaluator, bound.owner.offsets, bound.counter.position
    memory, field = evaluator.memory, evaluator.program.fields.member(bound.owner, offsets[counter])
    place = memory.place(address).moved(offsets[counter] - offsets[bound.position])
    count = memory.read(
        memory.cell(place, bound.owner.fields[counter], address, False, field), question.check
    )
    size = evaluator.integers.view(count, bound.counter.signed) * bound.element_size
    # A count that is being raised says nothing of the room that there is for it.
    site = question.check.site
    exact = not (site.declared and isinstance(site.instruction, Store))
    return Promise(Bounds(start, start + size), bound.location, bound.counter_name, exact)


def _steps_to(question: Question) -> Iterator[GetElementPointer]:
    """Those that the access's pointer is made by, back to where a cursor starts if it has one start."""
    memory = question.evaluator.memory
    pointer = memory.resolve(question.check.pointer)
    for _ in range(MAX_ADDRESS_STEPS):
        if isinstance(pointer, GetElementPointer):
            yield pointer
            pointer = memory.resolve(pointer.base)
        elif (
            isinstance(pointer, Phi | MemoryPhi | Select)
            and len(starts := list(memory.sources(pointer))) == 1
        ):
            pointer = memory.resolve(starts[0])
        else:
            return
