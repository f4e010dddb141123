"""What is known at one point: a range per symbol, and inequalities filed under the symbols they bound."""

from __future__ import annotations

from solver.effort import meter
from solver.formula import AllOf, AnyOf, Formula, Literal, Relation, is_zero
from solver.linear import Linear, Rule, Symbol
from solver.symbols import Choice, Derived, Modulo, Selector

MAX_PROPAGATION = 40
"""Consequences followed from one assumption; ranges that creep towards each other would never end."""


class Facts:
    """Extended by `assuming`, never changed, so a block can share its dominator's facts."""

    __slots__ = ("_fuel", "about", "alternatives", "bounds", "impossible", "picked", "proved")

    def __init__(self) -> None:
        self.bounds: dict[Symbol, tuple[int, int]] = {}
        self.about: dict[Symbol, tuple[Rule, ...]] = {}
        """Nearest first."""
        self.picked: dict[Selector, int] = {}
        self.alternatives: tuple[AnyOf | Selector, ...] = ()
        """Disjunctions that hold, nearest first."""
        self.impossible = False
        self.proved: set[Linear] = set()
        self._fuel = 0

    def assuming(self, formula: Formula) -> Facts:
        if isinstance(formula, AllOf) and not formula.parts:
            return self
        extended = self._copy()
        extended._assume(formula)
        return extended

    def joining(self, selector: Selector) -> Facts:
        """With the knowledge that one of the selector's guards holds."""
        extended = self._copy()
        extended.alternatives = (selector, *self.alternatives)
        return extended

    def taking(self, selector: Selector, way: int) -> Facts:
        extended = self._copy()
        extended._pick(selector, way)
        return extended

    def without(self, alternative: AnyOf | Selector) -> Facts:
        reduced = self._copy()
        reduced.alternatives = tuple(other for other in self.alternatives if other is not alternative)
        return reduced

    def range_of(self, symbol: Symbol) -> tuple[int, int]:
        return self.bounds.get(symbol) or (symbol.low, symbol.high)

    def interval(self, form: Linear) -> tuple[int, int]:
        low = high = form.constant
        bounds = self.bounds
        for symbol, coefficient in form.terms.items():
            least, most = bounds.get(symbol) or (symbol.low, symbol.high)
            if coefficient > 0:
                low += coefficient * least
                high += coefficient * most
            else:
                low += coefficient * most
                high += coefficient * least
        return low, high

    def _copy(self) -> Facts:
        meter.spent += 25
        twin = Facts()
        twin.bounds = self.bounds.copy()
        twin.about = self.about.copy()
        twin.picked = self.picked.copy()
        twin.alternatives = self.alternatives
        twin.impossible = self.impossible
        twin._fuel = MAX_PROPAGATION
        return twin

    def _assume(self, formula: Formula) -> None:
        if isinstance(formula, Literal):
            form = formula.form
            if formula.relation is Relation.DIFFERS:
                self._assume_non_zero(form)
                return
            self._assume_non_negative(form)
            if formula.relation is Relation.EQUAL:
                self._assume_non_negative(-form)
        elif isinstance(formula, AllOf):
            for part in formula.parts:
                self._assume(part)
        elif formula.parts:
            self.alternatives = (formula, *self.alternatives)
        else:
            self.impossible = True

    def _assume_non_zero(self, form: Linear) -> None:
        low, high = self.interval(form)
        if low == 0 or high == 0:
            self._assume_non_negative((form if low == 0 else -form) - 1)
        elif low < 0 < high:
            self._file(Rule(form - 1, form))
            self._file(Rule(-form - 1, -form))

    def _assume_non_negative(self, form: Linear) -> None:
        low, high = self.interval(form)
        if high < 0:
            self.impossible = True
            return
        if len(form.terms) > 1:
            self._file(Rule(form))
        if low >= 0:
            return
        for symbol, coefficient in form.terms.items():
            least, most = self.range_of(symbol)
            # The rest of the form is at most `high`, so this term has only that much room to give.
            room = high // abs(coefficient)
            if room < most - least:
                self._narrow(symbol, *((most - room, most) if coefficient > 0 else (least, least + room)))
                high = self.interval(form)[1]
                if high < 0:
                    self.impossible = True
                    return

    def _file(self, rule: Rule) -> None:
        for symbol in rule.conclusion.terms:
            self._notice(symbol)
            self.about[symbol] = (rule, *self.about[symbol])

    def _notice(self, symbol: Symbol) -> None:
        """Let a question about a symbol's parts reach what is known about the symbol."""
        if symbol in self.about:
            return
        self.about[symbol] = ()
        if isinstance(symbol, Derived):
            for rule in symbol.rules():
                for part in rule.conclusion.terms:
                    if part is not symbol:
                        self._notice(part)
                        self.about[part] = (*self.about[part], rule)
        elif isinstance(symbol, Choice) and symbol.selector in self.picked:
            self._assume(is_zero(symbol.form - symbol.values[self.picked[symbol.selector]]))

    def _narrow(self, symbol: Symbol, low: int, high: int) -> None:
        self.bounds[symbol] = (low, high)
        self._notice(symbol)
        self._fuel -= 1
        if self._fuel < 0:
            return
        if isinstance(symbol, Modulo):
            least, most = self.interval(symbol.raw - symbol.form)
            laps = most // symbol.modulus
            if laps == -(-least // symbol.modulus):
                self._assume(is_zero(symbol.raw - symbol.form - laps * symbol.modulus))
        elif isinstance(symbol, Selector):
            if low == high < symbol.ways:
                self._pick(symbol, low)
        elif isinstance(symbol, Choice):
            ways = [way for way, value in enumerate(symbol.values) if self._meets(value, low, high)]
            if not ways:
                self.impossible = True
            elif len(ways) == 1:
                self._pick(symbol.selector, ways[0])

    def _meets(self, form: Linear, low: int, high: int) -> bool:
        least, most = self.interval(form)
        return least <= high and most >= low

    def _pick(self, selector: Selector, way: int) -> None:
        if selector in self.picked:
            self.impossible |= self.picked[selector] != way
            return
        self.picked[selector] = way
        self._assume(selector.guard(way))
        for choice in list(selector.choices):
            if choice in self.about:
                self._assume(is_zero(choice.form - choice.values[way]))
