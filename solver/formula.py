"""Formulas over linear forms, in negation normal form. Build them with the functions, which simplify."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum

from solver.linear import Linear


class Relation(Enum):
    AT_LEAST = ">="
    EQUAL = "="
    DIFFERS = "distinct"


@dataclass(slots=True, eq=False)
class Literal:
    """`form` compared with zero."""

    relation: Relation
    form: Linear

    def forms(self) -> list[Linear]:
        return [self.form]


@dataclass(slots=True, eq=False)
class _Combination:
    parts: tuple[Formula, ...]

    def forms(self) -> list[Linear]:
        return [form for part in self.parts for form in part.forms()]


class AllOf(_Combination):
    __slots__ = ()


class AnyOf(_Combination):
    __slots__ = ()


Formula = Literal | AllOf | AnyOf

TRUE = AllOf(())
FALSE = AnyOf(())


def non_negative(form: Linear) -> Formula:
    low, high = form.interval()
    if low >= 0:
        return TRUE
    return FALSE if high < 0 else Literal(Relation.AT_LEAST, form.tightened())


def is_zero(form: Linear) -> Formula:
    low, high = form.interval()
    if low > 0 or high < 0:
        return FALSE
    if low == 0:
        return non_negative(-form)
    if high == 0:
        return non_negative(form)
    stride = form.stride()
    if form.constant % stride:
        return FALSE
    return Literal(Relation.EQUAL, form.floor_divided(stride) if stride > 1 else form)


def non_zero(form: Linear) -> Formula:
    return negation(is_zero(form))


def within(form: Linear, low: int, high: int) -> Formula:
    return all_of([non_negative(form - low), non_negative(-form + high)])


def all_of(parts: Iterable[Formula]) -> Formula:
    kept: list[Formula] = []
    for part in parts:
        if part is FALSE:
            return FALSE
        kept += part.parts if isinstance(part, AllOf) else [part]
    return TRUE if not kept else kept[0] if len(kept) == 1 else AllOf(tuple(kept))


def any_of(parts: Iterable[Formula]) -> Formula:
    kept: list[Formula] = []
    for part in parts:
        if part is TRUE:
            return TRUE
        kept += part.parts if isinstance(part, AnyOf) else [part]
    return FALSE if not kept else kept[0] if len(kept) == 1 else AnyOf(tuple(kept))


def negation(formula: Formula) -> Formula:
    if isinstance(formula, AllOf):
        return any_of(map(negation, formula.parts))
    if isinstance(formula, AnyOf):
        return all_of(map(negation, formula.parts))
    if formula.relation is Relation.AT_LEAST:
        return Literal(Relation.AT_LEAST, -formula.form - 1)
    return Literal(Relation.DIFFERS if formula.relation is Relation.EQUAL else Relation.EQUAL, formula.form)


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return any_of([negation(premise), conclusion])


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, AllOf) else (formula,)


def literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    else:
        for part in formula.parts:
            yield from literals(part)


_BUILDERS = {Relation.AT_LEAST: non_negative, Relation.EQUAL: is_zero, Relation.DIFFERS: non_zero}


def rewritten(formula: Formula, rewrite: Callable[[Linear], Linear]) -> Formula:
    if isinstance(formula, Literal):
        return _BUILDERS[formula.relation](rewrite(formula.form))
    combine = all_of if isinstance(formula, AllOf) else any_of
    return combine(rewritten(part, rewrite) for part in formula.parts)
