"""The variables of the polynomials, and what is known about them at one point of a function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from passes.ir.module import Block
from passes.ir.values import Value
from passes.ranges.intervals.domain import Interval
from passes.ranges.intervals.guards import Place
from solver.linear import Linear, Rule, Symbol

FAR = 1 << 62
"""Beyond any address or offset."""
NEAR = 1 << 24
"""A bound that is further off comes from the width of a type, and says nothing."""


class Home(NamedTuple):
    """The block from which on a term has its value."""

    depth: int
    """Its place in the function's reverse postorder."""
    block: Block


class Term(Symbol):
    value: Value | None = None
    """The value of the program that it stands for, if any."""
    unless_null: Value | None = None
    """A pointer whose offset it is. Where that is null, the term has no value and its rules may contradict."""

    def __init__(
        self, limits: Interval, home: Home, find_rules: Callable[[], Iterable[Rule]] = tuple
    ) -> None:
        super().__init__(*limits)
        self.home = home
        self.order += home.depth << 40
        self._find_rules = find_rules

    def limits_at(self, point: Point) -> Interval:
        return self.low, self.high

    def rules(self) -> Sequence[Rule]:
        """Those that follow from what it is."""
        return self._rules

    def inferred(self, from_below: bool) -> Sequence[Rule]:
        """Those that take a proof."""
        return ()

    @cached_property
    def _rules(self) -> Sequence[Rule]:
        return tuple(self._find_rules())


terms_of: Callable[[Linear], dict[Term, int]] = attrgetter("terms")
"""All the symbols of a form here are terms."""
_order: Callable[[Term], int] = attrgetter("order")


def newest(terms: Iterable[Term]) -> Term:
    return max(terms, key=_order)


class Facts:
    """Inequalities, filed under the terms that they bound. Never changed once made."""

    def __init__(self, above: Facts | None, rules: Iterable[Rule], live: Mapping[Value, bool] = {}) -> None:
        self.limits: dict[Term, Interval] = above.limits.copy() if above else {}
        self.about: dict[Term, tuple[Rule, ...]] = above.about.copy() if above else {}
        self.live: Mapping[Value, bool] = {**above.live, **live} if above else live
        """For the pointers that have been tested, whether they are not null."""
        for rule in rules:
            self._file(rule)

    def _file(self, rule: Rule) -> None:
        form = rule.conclusion.tightened()
        for term, weight in terms_of(form).items():
            self._notice(term)
            if len(form.terms) > 1 or rule.premise is not None:
                self.about[term] = (Rule(form, rule.premise), *self.about[term])
            else:
                low, high = self.limits.get(term, (term.low, term.high))
                self.limits[term] = (
                    (max(low, -form.constant), high) if weight > 0 else (low, min(high, form.constant))
                )

    def _notice(self, term: Term) -> None:
        """Lets a question about the parts of a term reach what is known of the term."""
        if term not in self.about:
            self.about[term] = ()
            for rule in term.rules() if term.parts() else ():
                for part in terms_of(rule.conclusion):
                    if part.order < term.order:
                        self._notice(part)
                        self.about[part] = (*self.about[part], rule)


class Point:
    """What holds at one place. In a split into cases, also what held on the way that is being tried."""

    def __init__(self, places: tuple[Place, ...], find_facts: Callable[[], tuple[Facts, ...]]) -> None:
        self.places = places
        self._find_facts = find_facts
        self.tried: dict[Linear, tuple[int | None, int | None]] = {}
        """For a goal less its constant: the greatest constant that it failed with, and the least that it held with."""
        self.least: dict[Linear, int] = {}
        self.bounds: dict[tuple[Linear, Callable[[Term], bool]], list[Linear]] = {}
        self.premises: dict[tuple[Linear, bool], bool] = {}
        self._narrower: dict[tuple[Linear, ...], Point] = {}
        self._beside: dict[Point, Point] = {}
        self._limits: dict[Term, Interval] = {}
        self._bounding: dict[tuple[Term, bool], list[Rule]] = {}

    @cached_property
    def facts(self) -> tuple[Facts, ...]:
        """Found on first need, since most questions are about constants."""
        return self._find_facts()

    def assuming(self, forms: Iterable[Linear]) -> Point:
        """With each of the forms non-negative."""
        given = tuple(form for form in forms if form.terms and self.interval(form)[0] < 0)
        if given and given not in self._narrower:
            self._narrower[given] = Point(self.places, lambda: (Facts(None, map(Rule, given)), *self.facts))
        return self._narrower[given] if given else self

    def beside(self, other: Point) -> Point:
        if other not in self._beside:
            self._beside[other] = Point(
                tuple(dict.fromkeys((*other.places, *self.places))),
                lambda: tuple(dict.fromkeys((*other.facts, *self.facts))),
            )
        return self._beside[other]

    def is_live(self, pointer: Value) -> bool:
        return any(each.live.get(pointer) for each in self.facts)

    def is_null(self, pointer: Value) -> bool:
        return any(each.live.get(pointer) is False for each in self.facts)

    def about(self, term: Term) -> Iterator[Rule]:
        for each in self.facts:
            yield from each.about.get(term, ())

    def inequalities(self) -> Iterator[Linear]:
        """The forms that the guards keep from being negative."""
        for facts in self.facts:
            for term, (low, high) in facts.limits.items():
                yield from [term.form - low] if low > term.low else []
                yield from [-term.form + high] if high < term.high else []
            yield from (x.conclusion for rules in facts.about.values() for x in rules if x.premise is None)

    def bounding(self, term: Term, from_below: bool) -> list[Rule]:
        """The useful ones among the guards' rules and the term's own."""
        if (found := self._bounding.get((term, from_below))) is None:
            rules = [*self.about(term), *term.rules()]
            found = self._bounding[term, from_below] = self.useful(rules, term, from_below)
        return found

    def useful(self, rules: Iterable[Rule], term: Term, from_below: bool) -> list[Rule]:
        """Those that bound the term from that side, and say more than the limits do."""
        sign = 1 if from_below else -1
        facing = dict.fromkeys([each for each in rules if each.conclusion.terms.get(term, 0) * sign > 0])
        return [each for each in facing if self.interval(each.conclusion)[0] < 0]

    def limits(self, term: Term) -> Interval:
        if (found := self._limits.get(term)) is None:
            low, high = found = term.limits_at(self)
            for each in self.facts:
                if guarded := each.limits.get(term):
                    low, high = max(low, guarded[0]), min(high, guarded[1])
            # A point that seems never to be reached proves nothing by that.
            found = self._limits[term] = (low, high) if low <= high else found
        return found

    def interval(self, form: Linear) -> Interval:
        low = high = form.constant
        known = self._limits
        for term, weight in terms_of(form).items():
            least, most = known.get(term) or self.limits(term)
            if weight > 0:
                low += weight * least
                high += weight * most
            else:
                low += weight * most
                high += weight * least
        return low, high


class Arm(NamedTuple):
    form: Linear
    point: Point


class Choice(Term):
    """A value that is one of several, by the way taken. It equals `whole`, which is `shift + scale * self`."""

    MAX_NESTING = 40
    _nesting = 0

    def __init__(
        self,
        limits: Interval,
        home: Home,
        find_arms: Callable[[], list[Arm]],
        infer: Callable[[Choice, bool], Iterable[Rule]],
    ) -> None:
        super().__init__(limits, home)
        self.whole = self.form
        self.scale = 1
        self.heads_loop = False
        self._find_arms = find_arms
        self._infer = infer
        self._inferred: dict[bool, Sequence[Rule]] = {}

    @cached_property
    def arms(self) -> list[Arm]:
        return self._find_arms()

    def goes_with(self, other: Choice) -> bool:
        """Whether the same ways decide both. A cell's home may be its index's, and so does not tell."""
        return self.home is other.home and [x.point for x in self.arms] == [x.point for x in other.arms]

    def inferred(self, from_below: bool) -> Sequence[Rule]:
        if from_below not in self._inferred:
            if Choice._nesting == Choice.MAX_NESTING:
                return ()
            self._inferred[from_below] = ()
            Choice._nesting += 1
            try:
                self._inferred[from_below] = tuple(self._infer(self, from_below))
            finally:
                Choice._nesting -= 1
        return self._inferred[from_below]
