"""Turns a check into goals: for each object that its pointer may point into, `0 <= offset <= size - length`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from passes.analysis.addresses import pointee_type, steps_to
from passes.analysis.markers import Check
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.terms.guards import Path
from passes.analysis.symbolic.terms.pointers import Bounds, Kind, Member, Pointer, is_live
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.instructions import Instruction
from passes.ir.types import ArrayType, StructType
from passes.ir.values import Value
from passes.limits import MAX_CASES
from solver.facts import Facts
from solver.formula import FALSE, TRUE, Formula, all_of, non_negative
from solver.linear import ZERO, Linear, constant

MAX_INPUT = 1 << 31


@dataclass(eq=False)
class Point:
    """Just before an instruction, with something taken as given."""

    evaluator: Evaluator
    instruction: Instruction
    given: Formula

    @cached_property
    def path(self) -> Path:
        return self.evaluator.paths.at(self.instruction.block)

    @cached_property
    def facts(self) -> Facts:
        return self.path.facts.assuming(self.given)


@dataclass(eq=False)
class Question(Point):
    """About one object. Given is that the pointer points into it, and that at least one byte is touched."""

    check: Check
    pointer: Pointer
    length: Linear
    only_case: bool

    def goals(self, bounds: Bounds, member: Member | None = None) -> tuple[Goal, Goal]:
        offset = self.pointer.offset
        upper = Goal(bounds.high - offset - self.length, True, bounds, member)
        return upper, Goal(offset - bounds.low, False, bounds, member)


@dataclass(frozen=True, eq=False)
class Goal:
    form: Linear
    """Non-negative when the access keeps to this side of the bounds."""
    upper: bool
    bounds: Bounds
    member: Member | None

    @property
    def violated(self) -> Formula:
        return non_negative(-self.form - 1)


def indexed_array(question: Question, goal: Goal) -> ArrayType | None:
    """The type of what the goal's bounds enclose, if that is a declared array."""
    if goal.member and goal.member.step.measures_row:
        return None
    whole = goal.member.step.source if goal.member else pointee_type(question.pointer.base.value)
    return whole if isinstance(whole, ArrayType) and whole.element.size else None


def element_size(question: Question, goal: Goal) -> int:
    """How far out an index that is off by one takes the access."""
    length, array = question.length, indexed_array(question, goal)
    row = array.element.size if array and question.check.site.model is None else 1
    offset = question.pointer.offset
    if offset.terms and all(weight % row for weight in offset.terms.values()):
        row = 1
    return max(row, offset.stride(), 1 if length.terms else length.constant, length.stride())


def questions(check: Check, evaluator: Evaluator) -> list[Question]:
    whole = evaluator.pointers.of(check.pointer)
    cases = list(islice(_cases(whole, TRUE, _is_taken_for_a_struct(check.pointer)), MAX_CASES + 1))
    if len(cases) > MAX_CASES:
        cases = [(whole, is_live(whole))]
    length = _length(check, evaluator)
    found: list[Question] = []
    for pointer, way in cases:
        given = [way, non_negative(length - 1)]
        if pointer.base.kind is Kind.ALLOCATED:
            given.append(evaluator.objects.can_exist(pointer.base))
        if (formula := all_of(given)) is not FALSE:
            found.append(Question(evaluator, check, formula, check, pointer, length, len(cases) == 1))
    return found


def _length(check: Check, evaluator: Evaluator) -> Linear:
    site = check.site
    if site.length is None:
        return Unknown(1, MAX_INPUT, site.instruction, Source.LOST if site.at_most else Source.INPUT).form
    if isinstance(site.length, int):
        return constant(site.length)
    return evaluator.calls.amount(site.length, check, check.operands[1:], site.model)


def _is_taken_for_a_struct(pointer: Value) -> bool:
    """Only then can a step back lead to a member's container."""
    return any(isinstance(step.source, StructType) for step in steps_to(pointer))


def _cases(pointer: Pointer, way: Formula, as_struct: bool) -> Iterator[tuple[Pointer, Formula]]:
    base = pointer.base
    if base.selector is None:
        if base.kind is not Kind.NULL:
            yield pointer, all_of([way, is_live(pointer)])
        return
    for number, arm in enumerate(base.arms):
        shifted = [
            Member(Bounds(*(end + arm.offset for end in each.bounds)), each.step) for each in pointer.members
        ]
        stepped_out = as_struct and not pointer.offset.terms and pointer.offset.constant < 0
        kept = [m for m in arm.members if not stepped_out and m.can_hold(pointer.typed)]
        typed = max(arm.typed, pointer.typed if arm.offset == ZERO else 0)
        moved = Pointer(arm.base, arm.offset + pointer.offset, arm.live, (*kept, *shifted), typed)
        yield from _cases(moved, all_of([way, is_live(pointer), base.selector.takes(number)]), as_struct)
