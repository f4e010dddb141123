"""The fast prover: matches a goal `form >= 0` against known inequalities, nearest first.

It takes the goal's newest symbol and cancels it with a fact that bounds it from the needed side, which
leaves a new goal: Fourier-Motzkin elimination, led by the goal and cut off by a step budget. A product is
cancelled by a fact about one factor times the rest, which is how `y*w + x < w*h` follows from `y < h` and
`x < w`. A choice is split into its ways. It never proves what is false, and gives up on much that is true.
"""

from __future__ import annotations

from collections.abc import Iterator

from solver.arithmetic import closure
from solver.effort import meter
from solver.facts import Facts
from solver.formula import AnyOf, literals
from solver.linear import ONE, Linear, Rule, Symbol
from solver.symbols import Choice, Derived, Product, Selector

STEPS = 90
STEP_EFFORT = 30
OPTION_EFFORT = 12
MAX_DEPTH = 12
MAX_WAYS = 12
MAX_ALTERNATIVES = 3


def proves(facts: Facts, goal: Linear, steps: int = STEPS) -> bool:
    """Whether `goal >= 0` follows from the facts."""
    search = _Search(steps)
    return search.prove(facts, goal, ()) or search.prove_by_alternatives(facts, goal, steps // 3)


class _Search:
    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._tried: set[tuple[Facts, Linear]] = set()

    def prove(self, facts: Facts, goal: Linear, used: tuple[Rule | None, ...]) -> bool:
        low, high = facts.interval(goal)
        if low >= 0 or facts.impossible:
            return True
        if high < 0 or self._steps <= 0 or len(used) > MAX_DEPTH:
            return False
        goal = goal.tightened()
        if goal in facts.proved:
            return True
        if (facts, goal) in self._tried:
            return False
        self._tried.add((facts, goal))
        self._steps -= 1
        meter.spent += STEP_EFFORT
        if self._eliminate(facts, goal, used):
            facts.proved.add(goal)
            return True
        return False

    def _eliminate(self, facts: Facts, goal: Linear, used: tuple[Rule | None, ...]) -> bool:
        symbol = max(goal.terms, key=_newest)
        coefficient = goal.terms[symbol]
        options: list[tuple[Linear, Rule]] = []
        for rule in _rules_for(facts, goal, symbol, coefficient > 0):
            weight = rule.conclusion.terms.get(symbol, 0)
            if weight * coefficient > 0 and not any(rule is other for other in used):
                # Scaled by `weight`, the goal only has to stay above `-weight`, since it is an integer.
                rest = (goal * abs(weight)).plus(rule.conclusion, -abs(coefficient)) + (abs(weight) - 1)
                options.append((rest, rule))
        if len(goal.terms) > 1:
            bound = Rule(_bound(facts, symbol, coefficient > 0))
            options.append((goal.plus(bound.conclusion, -abs(coefficient)), bound))
        meter.spent += OPTION_EFFORT * len(options)
        options.sort(key=lambda option: len(option[0].terms))
        for rest, rule in options:
            deeper = (*used, rule)
            if self.prove(facts, rest, deeper) and (
                rule.premise is None or self.prove(facts, rule.premise, (None,) * len(deeper))
            ):
                return True
        choice = symbol if isinstance(symbol, Choice) else None
        return choice is not None and self._split(facts, goal, choice.selector, (*used, None))

    def _split(self, facts: Facts, goal: Linear, selector: Selector, used: tuple[Rule | None, ...]) -> bool:
        if selector in facts.picked:
            return self.prove(facts, selector.on_way(goal, facts.picked[selector]), used)
        if selector.ways > MAX_WAYS:
            return False
        for way in range(selector.ways):
            branch = selector.on_way(goal, way)
            if facts.interval(branch)[0] < 0:
                self._steps -= 1
                if not self.prove(facts.taking(selector, way), branch, used):
                    return False
        return True

    def prove_by_alternatives(self, facts: Facts, goal: Linear, steps: int) -> bool:
        """Split on a guard such as `a || b` that speaks of the goal's symbols."""
        symbols = closure([goal])
        for alternative in facts.alternatives[:MAX_ALTERNATIVES]:
            if isinstance(alternative, AnyOf):
                ways = alternative.parts
            elif alternative.ways <= MAX_WAYS and alternative not in facts.picked:
                ways = tuple(map(alternative.guard, range(alternative.ways)))
            else:
                continue
            spoken = (closure([literal.form for literal in literals(way)]) for way in ways)
            if len(ways) <= MAX_WAYS and any(symbol in symbols for way in spoken for symbol in way):
                rest = facts.without(alternative)
                self._steps = max(self._steps, steps)
                if all(self.prove(rest.assuming(way), goal, ()) for way in ways):
                    return True
        return False


def _newest(symbol: Symbol) -> int:
    return symbol.order


def _bound(facts: Facts, symbol: Symbol, from_below: bool) -> Linear:
    low, high = facts.range_of(symbol)
    return symbol.form - low if from_below else -symbol.form + high


def _rules_for(facts: Facts, goal: Linear, symbol: Symbol, from_below: bool) -> Iterator[Rule]:
    yield from facts.about.get(symbol, ())
    for other in goal.terms:
        yield from other.rules()
    if isinstance(symbol, Product):
        for position, factor in enumerate(symbol.factors):
            others = ONE
            for other in symbol.factors[:position] + symbol.factors[position + 1 :]:
                others = symbol.multiply(others, other.form)
            known = [*facts.about.get(factor, ()), Rule(_bound(facts, factor, from_below))]
            for rule in known if isinstance(factor, Derived) else [*known, *factor.rules()]:
                weight = rule.conclusion.terms.get(factor, 0)
                if rule.premise is None and weight and (weight > 0) == from_below:
                    yield Rule(symbol.multiply(rule.conclusion, others), others)
