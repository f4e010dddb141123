"""The conditions of one path, and a quick test of whether another can hold beside them.

The test may miss a contradiction and never invents one. Z3 sees all the conditions before anything is reported.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from passes.checks.paths.domain.tables import runs_in
from passes.checks.paths.domain.variables import Variable, terms_of
from passes.ir.instructions import Instruction
from solver.effort import meter
from solver.formula import AllOf, AnyOf, Formula, Literal, Relation, any_of, negation, within
from solver.linear import Linear

MAX_COMBINATIONS = 14
MAX_FACTS = 8
"""Of one variable, only the latest so many are combined."""
PROPAGATION_DEPTH = 2


class Fact(NamedTuple):
    """`form >= 0`. `guard` is the comparison that says so; without one, the search took it for granted."""

    form: Linear
    guard: Instruction | None


class Constraints:
    __slots__ = ("allowed", "bounds", "computed", "facts", "stated", "unequal")

    def __init__(self) -> None:
        self.bounds: dict[Variable, tuple[int, int]] = {}
        self.allowed: dict[Variable, int] = {}
        """The values left to variables that have few."""
        self.facts: dict[Variable, tuple[Fact, ...]] = {}
        """Those over several variables, under each of them."""
        self.stated: dict[tuple[Variable, bool], Fact] = {}
        """The tightest guard on one variable from above (True) and from below."""
        self.unequal: dict[Linear, Instruction | None] = {}
        self.computed: dict[Hashable, Linear] = {}
        """Results that are not linear, so that the same operation gives the same variable again."""

    def copy(self) -> Constraints:
        twin = object.__new__(Constraints)
        twin.bounds, twin.allowed, twin.facts = self.bounds.copy(), self.allowed.copy(), self.facts.copy()
        twin.stated, twin.unequal, twin.computed = (
            self.stated.copy(),
            self.unequal.copy(),
            self.computed.copy(),
        )
        return twin

    def range_of(self, variable: Variable) -> tuple[int, int]:
        if variable.table is not None:
            return variable.table.range_over(self.allowed.get(variable.root, -1))
        return self.bounds.get(variable) or (variable.low, variable.high)

    def interval(self, form: Linear) -> tuple[int, int]:
        low = high = form.constant
        terms: dict[Variable, int] = form.terms  # type: ignore[assignment]  # `terms_of`, without the call
        for variable, weight in terms.items():
            if variable.table is None:
                least, most = self.bounds.get(variable) or (variable.low, variable.high)
            else:
                least, most = variable.table.range_over(self.allowed.get(variable.root, -1))
            if weight < 0:
                least, most = most, least
            low += weight * least
            high += weight * most
        return low, high

    def upper(self, form: Linear, enough: int | None = None) -> int:
        """A bound from above. The search for a better one stops at `enough`."""
        best = self.interval(form)[1]
        if (enough is None or best > enough) and not self.facts.keys().isdisjoint(form.terms):
            for combined, scale, _ in self.combinations(form):
                best = min(best, self.interval(combined)[1] // scale)
                if enough is not None and best <= enough:
                    break
        return best

    def lower(self, form: Linear, enough: int | None = None) -> int:
        return -self.upper(-form, None if enough is None else -enough)

    def proves(self, form: Linear) -> bool:
        """That it is not negative."""
        if not form.terms:
            return form.constant >= 0
        low, high = self.interval(form)
        return low >= 0 or (high >= 0 and self.upper(-form, 0) <= 0)

    def combinations(
        self, form: Linear, usable: Callable[[Fact], bool] | None = None
    ) -> Iterator[tuple[Linear, int, tuple[Fact, ...]]]:
        """Forms that are at least `scale * form`, made by adding facts that cancel a variable, and those facts."""
        pending: list[tuple[Linear, int, tuple[Fact, ...]]] = [(form, 1, ())]
        left = MAX_COMBINATIONS
        for current, scale, used in pending:
            for variable, weight in terms_of(current).items():
                for fact in self.facts.get(variable, ())[: -MAX_FACTS - 1 : -1]:
                    other = fact.form.terms[variable]
                    if other * weight > 0 or (used and fact is used[-1]) or (usable and not usable(fact)):
                        continue
                    meter.spent += 1
                    added = len(fact.form.terms.keys() - current.terms.keys())
                    if added > 1 + (not used):
                        continue
                    meter.spent += 6
                    factor = abs(other) if weight % other else 1
                    combined = (current * factor).plus(fact.form, -weight * factor // other)
                    if len(combined.terms) <= len(current.terms) + (not used):
                        pending.append((combined, scale * factor, (*used, fact)))
                        yield pending[-1]
                        if not (left := left - 1):
                            return

    def can(self, formula: Formula) -> bool:
        """False only if it cannot hold."""
        if not isinstance(formula, Literal):
            return (all if isinstance(formula, AllOf) else any)(map(self.can, formula.parts))
        form = formula.form
        if formula.relation is Relation.AT_LEAST:
            return self.upper(form, -1) >= 0
        if formula.relation is Relation.DIFFERS:
            return not (self.proves(form) and self.proves(-form))
        if form in self.unequal or -form in self.unequal or not self._may_be_zero(form):
            return False
        return self.upper(form, -1) >= 0 and self.upper(-form, -1) >= 0

    def assume(self, formula: Formula, guard: Instruction | None = None) -> bool:
        """Returns False at a contradiction, and is then of no further use. Of alternatives it takes the first."""
        if isinstance(formula, AllOf):
            return all(self.assume(part, guard) for part in formula.parts)
        if isinstance(formula, AnyOf):
            part = next(filter(self.can, formula.parts), None)
            return part is not None and self.assume(part, guard)
        if formula.relation is Relation.AT_LEAST:
            return self.at_least(formula.form, guard)
        if formula.relation is Relation.EQUAL:
            return (
                self.can(formula)
                and self.at_least(formula.form, guard)
                and self.at_least(-formula.form, guard)
            )
        return self._differs(formula.form, guard)

    def at_least(self, form: Linear, guard: Instruction | None = None) -> bool:
        """Assumes that the form is not negative."""
        meter.spent += 6
        terms = terms_of(form)
        if not terms:
            return form.constant >= 0
        if not all(map(self.tie, terms)) or self.upper(form, -1) < 0:
            return False
        form = form.tightened()
        fact = Fact(form, guard)
        if len(terms) == 1:
            ((variable, weight),) = terms.items()
            known = self.stated.get((variable, weight < 0))
            if guard is not None and (known is None or form.constant < known.form.constant):
                self.stated[variable, weight < 0] = fact
        elif guard is not None or self.interval(form)[0] < 0:
            self._record(fact)
        return self._propagate(fact, PROPAGATION_DEPTH)

    def tie(self, variable: Variable) -> bool:
        """Brings in what a derived variable follows from, which costs nothing until a condition names it."""
        variable = variable.root
        if not variable.ties or variable in self.computed:
            return True
        self.computed[variable] = variable.form
        return all(map(self.at_least, variable.ties))

    def formulas(self) -> Iterator[Formula]:
        for variable, (low, high) in self.bounds.items():
            if variable in self.allowed:
                position = variable.form - variable.low
                yield any_of(within(position, *run) for run in runs_in(self.allowed[variable]))
            else:
                yield within(variable.form, low, high)
        for fact in dict.fromkeys(fact for facts in self.facts.values() for fact in facts):
            yield Literal(Relation.AT_LEAST, fact.form)
        yield from (Literal(Relation.DIFFERS, form) for form in self.unequal)

    def _record(self, fact: Fact) -> None:
        form = fact.form
        for variable in terms_of(form):
            kept = []
            for known in self.facts.get(variable, ()):
                if known.form.terms != form.terms:
                    kept.append(known)
                elif known.form.constant <= form.constant and (known.guard or not fact.guard):
                    return
                elif known.form.constant < form.constant or (known.guard and not fact.guard):
                    kept.append(known)
            self.facts[variable] = (*kept, fact)

    def _propagate(self, fact: Fact, depth: int) -> bool:
        spare = self.interval(fact.form)[1]
        if spare < 0:
            return False
        for variable, weight in terms_of(fact.form).items():
            low, high = self.range_of(variable)
            reach = spare // abs(weight)
            if reach >= high - low:
                continue
            narrowed = (high - reach, high) if weight > 0 else (low, low + reach)
            if not self._narrow(variable, *narrowed, fact.guard):
                return False
            for other in self.facts.get(variable, ())[-MAX_FACTS:] if depth else ():
                meter.spent += 4
                if other.form.terms[variable] * weight < 0 and not self._propagate(other, depth - 1):
                    return False
        return True

    def _narrow(self, variable: Variable, low: int, high: int, guard: Instruction | None) -> bool:
        if variable.table is not None:
            return self.keep(variable.root, variable.table.between(low, high), guard)
        if variable.has_few_values:
            return self.keep(variable, (2 << high - variable.low) - (1 << low - variable.low), guard)
        self.bounds[variable] = low, high
        return True

    def keep(self, variable: Variable, members: int, guard: Instruction | None = None) -> bool:
        """Assumes that a variable with few values has one of these."""
        before = self.allowed.get(variable, (2 << variable.high - variable.low) - 1)
        allowed = before & members
        if allowed == before or not allowed:
            return bool(allowed)
        self.allowed[variable] = allowed
        self.bounds[variable] = (
            variable.low + (allowed & -allowed).bit_length() - 1,
            variable.low + allowed.bit_length() - 1,
        )
        if variable.test is not None:
            return self.assume(variable.test if allowed == 2 else negation(variable.test), guard)
        distance = variable.to_terminator
        if distance is not None and before & 1 and (allowed == 1 or not allowed & 1):
            return self.at_least(-distance if allowed == 1 else distance - 1, guard)
        return True

    def _zero_at(self, form: Linear) -> tuple[Variable, int] | None:
        """For a form in one variable with few values: its root, and the set at which the form is zero."""
        if len(form.terms) != 1:
            return None
        ((variable, weight),) = terms_of(form).items()
        value, rest = divmod(-form.constant, weight)
        if variable.table is not None:
            return variable.root, 0 if rest else variable.table.between(value, value)
        if not variable.has_few_values:
            return None
        return (
            variable,
            0 if rest or not variable.low <= value <= variable.high else 1 << value - variable.low,
        )

    def _may_be_zero(self, form: Linear) -> bool:
        zero = self._zero_at(form)
        return zero is None or bool(zero[1] & self.allowed.get(zero[0], -1))

    def _differs(self, form: Linear, guard: Instruction | None) -> bool:
        if not all(map(self.tie, terms_of(form))):
            return False
        if zero := self._zero_at(form):
            return self.keep(zero[0], ~zero[1], guard)
        for side in (form, -form):
            if self.proves(side):
                return self.at_least(side - 1, guard)
        self.unequal[form] = guard
        return True
