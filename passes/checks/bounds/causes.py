"""Finds what a counterexample depends on: the free values that take the access out, and the guards that limit them.

For `if (i <= 8) table[i]` that is `i`, and the test. It follows the goal back through Z3's model. The rules of
evidence judge a counterexample by this, and the report's notes are made from it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from passes.analysis.symbolic.tables import TableEntry
from passes.analysis.symbolic.terms.guards import Guard, Join
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.arithmetic import ARITHMETIC, BITWISE
from solver.arithmetic import closure
from solver.formula import TRUE, AllOf, Formula, Literal, Relation
from solver.linear import ZERO, Linear, Symbol
from solver.smt import Model
from solver.symbols import Choice, Modulo, Operation, Product, Quotient, Selector

UP, DOWN = 1, -1
_BITWISE = {text: ARITHMETIC[op] for op, text in BITWISE.items()}


class Limit(NamedTuple):
    """`form >= 0` held, by this guard, or by a loop invariant or a model if there is none."""

    form: Linear
    guard: Guard | None


class Causes:
    def __init__(
        self,
        model: Model,
        guards: Iterable[Guard],
        violation: Linear,
        settled: Collection[Variable] = (),
        as_started: bool = False,
    ) -> None:
        """The counterexample makes `violation` large."""
        self._model = model
        self._settled = settled
        self._as_started = as_started
        self._pulled: dict[tuple[Symbol, int], None] = {}
        self._pending: list[tuple[Symbol, int]] = []
        self._pool: list[Limit] = []
        self._opened: set[Selector] = set()
        self.free: dict[Unknown, None] = {}
        self.vague = False
        """It passes through an operator that we know only by bounds."""
        self.limits: dict[Limit, None] = {}
        self.decisions: dict[Selector, int] = {}
        self.loops: dict[Evolution, None] = {}
        self.wraps: list[Modulo] = []
        self.masks: list[Symbol] = []
        for guard in guards:
            self._hold(guard.formula, guard)
        self._pull(violation, UP)
        while self._pending:
            while self._pending:
                self._follow(*self._pending.pop())
            self._apply_limits()
        for symbol in closure([limit.form for limit in self._pool if limit.guard]):
            loose = isinstance(symbol, Operation) and symbol.exact is None and not self._is_right(symbol)
            self.vague |= loose and any(map(self.pulls, closure(symbol.parts())))
        self.vague |= any(self.pulls(symbol) and symbol.definition() for symbol in model.untold)

    def pulls(self, symbol: Symbol) -> bool:
        return (symbol, UP) in self._pulled or (symbol, DOWN) in self._pulled

    def directions(self, symbol: Symbol) -> list[int]:
        return [direction for direction in (UP, DOWN) if (symbol, direction) in self._pulled]

    def _pull(self, form: Linear, direction: int) -> None:
        for symbol, coefficient in form.terms.items():
            key = symbol, direction if coefficient > 0 else -direction
            if key not in self._pulled and symbol in self._model.values:
                self._pulled[key] = None
                self._pending.append(key)

    def _apply_limits(self) -> None:
        for limit in self._pool:
            if limit not in self.limits and any(
                (symbol, DOWN if coefficient > 0 else UP) in self._pulled
                for symbol, coefficient in limit.form.terms.items()
            ):
                self.limits[limit] = None
                self._pull(limit.form, UP)

    def _hold(self, formula: Formula, guard: Guard | None) -> None:
        """Add the inequalities by which the model satisfies the formula."""
        model = self._model
        if not isinstance(formula, Literal):
            true = [
                part
                for part in formula.parts
                if all(map(model.covers, part.forms())) and model.satisfies(part)
            ]
            for part in true if isinstance(formula, AllOf) else true[:1]:
                self._hold(part, guard)
            for part in formula.parts if not isinstance(formula, AllOf) else ():
                if isinstance(part, Literal) and part.relation is Relation.DIFFERS and part not in true[:1]:
                    self._hold(part, guard)
            return
        if not model.covers(formula.form):
            return
        self._open_flags(formula.form, guard)
        # `p != end` limits a loop's variable as `p < end` does, whichever side the model puts the end on.
        if formula.relation is not Relation.DIFFERS or any(
            isinstance(s, Variable) for s in closure([formula.form])
        ):
            for form in (formula.form, -formula.form)[: 1 + (formula.relation is not Relation.AT_LEAST)]:
                self._pool.append(Limit(form, guard))
                self._hold_through(form, guard)

    def _open_flags(self, form: Linear, guard: Guard | None) -> None:
        """A test of a flag or a status code stands for the tests that set it."""
        for symbol in form.terms:
            if isinstance(symbol, Selector):
                self._open(symbol, guard)
            elif isinstance(symbol, Choice) and (
                symbol.high - symbol.low == 1 or not any(x.terms for x in symbol.values)
            ):
                self._open(symbol.selector, guard)
                way = self._model.values.get(symbol.selector, len(symbol.values))
                for value in symbol.values[way : way + 1]:
                    self._open_flags(value, guard)

    def _hold_through(self, form: Linear, guard: Guard | None) -> None:
        """A guard on a wrapped or chosen value also limits what that value is made from."""
        model = self._model

        def inner(symbol: Symbol) -> Linear:
            if isinstance(symbol, Choice) and model.values.get(symbol.selector, len(symbol.values)) < len(
                symbol.values
            ):
                return symbol.values[model.values[symbol.selector]]
            if isinstance(symbol, Modulo) and symbol.wraps:
                return symbol.raw
            return symbol.dividend if isinstance(symbol, Quotient) else symbol.form

        if (plainer := form.replaced(inner)) != form:
            self._pool.append(Limit(plainer, guard))
            self._hold_through(plainer, guard)

    def _open(self, selector: Selector, guard: Guard | None) -> None:
        way = self._model.values.get(selector, selector.ways)
        if selector not in self._opened and way < selector.ways:
            self._opened.add(selector)
            for each in selector.guards(way) if isinstance(selector, Join) else ():
                self._hold(each.formula, each)
            if not isinstance(selector, Join):
                self._hold(selector.guard(way), guard)

    def _follow(self, symbol: Symbol, direction: int) -> None:
        model = self._model
        if not all(map(model.covers, symbol.parts())):
            self.vague = True
        elif isinstance(symbol, Choice):
            way = model.values.get(symbol.selector, symbol.selector.ways)
            self.vague |= way == symbol.selector.ways and not isinstance(symbol.selector, Join)
            if way < symbol.selector.ways:
                self.decisions[symbol.selector] = way
                self._open(symbol.selector, None)
                self._pull(symbol.values[way], direction)
                if direction == DOWN and not symbol.values[way].terms:
                    # The 1 of `size ? size : 1` is only as real as that the size is 0.
                    tested = closure(symbol.selector.guard(way).forms())
                    for value in symbol.values:
                        self._pull(value if any(each in tested for each in closure([value])) else ZERO, DOWN)
        elif isinstance(symbol, Variable):
            self._follow_variable(symbol, direction)
        elif isinstance(symbol, TableEntry) and symbol.determined:
            self._pull(symbol.offset, UP)
            self._pull(symbol.offset, DOWN)
        elif isinstance(symbol, Unknown):
            self.free[symbol] = None
            if symbol.is_count:
                self._hold(symbol.definition() or TRUE, None)
            self._pool += [
                Limit(rule.conclusion, None) for rule in symbol.rules() if symbol.source is not Source.INPUT
            ]
        elif not isinstance(symbol, Selector):
            self._follow_operator(symbol, direction)

    def _follow_operator(self, symbol: Symbol, direction: int) -> None:
        monotone = isinstance(symbol, Quotient | Product) or (
            isinstance(symbol, Operation) and symbol.operator in ("", "digits")
        )
        if isinstance(symbol, Modulo) and symbol.wraps:
            monotone = self._model.evaluate(symbol.raw) == self._model.values[symbol]
            self.wraps += [] if monotone else [symbol]
        elif isinstance(symbol, Modulo | Quotient) or (isinstance(symbol, Operation) and not monotone):
            self.masks.append(symbol)
            self.vague |= (
                isinstance(symbol, Operation) and symbol.exact is None and not self._is_right(symbol)
            )
        for part in symbol.parts():
            self._pull(part, direction)
            if not monotone:
                self._pull(part, -direction)

    def _is_right(self, symbol: Operation) -> bool:
        """Whether the model happens to give a bitwise operator its true value."""
        compute, model = _BITWISE.get(symbol.operator), self._model
        covered = compute is not None and all(map(model.covers, symbol.operands))
        return (
            covered
            and compute is not None
            and compute(*map(model.evaluate, symbol.operands)) == model.values[symbol]
        )

    def _follow_variable(self, variable: Variable, direction: int) -> None:
        evolution = variable.evolution
        counter = evolution.counter
        if variable in self._settled:
            self._pull(variable.start if self._as_started else ZERO, direction)
            return
        self.loops[evolution] = None
        self._pull(variable.start, direction)
        if self._model.values.get(counter) == 0:
            return
        self.free[variable] = None
        self._pull(counter.form, UP)
        if variable is counter:
            for guard in evolution.explained:
                self._hold(guard.formula, guard)
        elif variable.closed is not None:
            self._pull(variable.closed, direction)
        rules = [rule for rule in variable.rules() if self._model.covers(rule.conclusion)]
        self._pool += [
            Limit(rule.conclusion, None) for rule in rules if self._model.evaluate(rule.conclusion) == 0
        ]
