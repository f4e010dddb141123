"""What holds of a loop's variable on every round: inequalities that are guessed, then proved by induction.

    for (y = 0; y < h; y++) p += stride;    // y >= 0,  y <= max(0, h),  p = p0 + stride * y

A variable is compared with where it started, with what the guards hold it to, and with the other variables that the
loop tests. The last gives its recurrence as a polynomial, in which the loop's own counter stands for the round.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from passes.analysis.cfg import Loop
from passes.ranges.relations.algebra import Algebra, Wrap, is_multiple
from passes.ranges.relations.joins import common_bounds
from passes.ranges.relations.proving import Prover
from passes.ranges.relations.terms import NEAR, Arm, Choice, Term, terms_of
from solver.linear import Linear, Rule, constant

MAX_WAYS = 12
MAX_COUNTERS = 3
MAX_LIMITS = 4

Claim = Callable[[Callable[[Choice], Linear]], Linear]
"""A form that is claimed not to be negative, given a way to read the loop's variables."""


class Induction:
    """For one variable and one direction. All forms here are turned so that lower bounds are what is wanted."""

    def __init__(
        self,
        variable: Choice,
        from_below: bool,
        loop: Loop,
        prover: Prover,
        algebra: Algebra,
        is_older: Callable[[Term], bool],
    ) -> None:
        """The arms of each variable are those of the loop's entries, then those of its latches."""
        self._is_fixed = is_older
        self._variable = variable
        self._sign = 1 if from_below else -1
        self._prover = prover
        self._algebra = algebra
        self._entries = range(len(loop.entries))
        self._latches = range(len(loop.entries), len(variable.arms))

    def rules(self) -> Iterator[Rule]:
        variable, sign = self._variable, self._sign
        if len(variable.arms) > MAX_WAYS:
            return
        starts, steps = self._starts(), self._least_steps()
        if any(step.constant >= 0 and not step.terms for step in steps):
            # It only moves away from its start, so no other limit on that side can say more.
            yield from (Rule((variable.whole * sign - start).tightened()) for start in starts)
        else:
            yield from (rule for limit in (*self._limits(), *starts) for rule in self._held_to(limit, starts))
        yield from self._whole_steps()
        for counter in self._counters() if starts else ():
            yield from self._beside(counter, steps)

    def _starts(self) -> list[Linear]:
        """Lower bounds of the first value, the best first."""
        entries = self._variable.arms[: len(self._entries)]
        if len({each.form for each in entries}) == 1:
            return [entries[0].form * self._sign]
        turned = [Arm(form * self._sign, point) for form, point in entries]
        return list(common_bounds(turned, self._prover, self._is_fixed))

    def _ends(self) -> list[Arm]:
        """The ways on which the variable gets its next value, through the joins inside the loop."""
        ends = [self._variable.arms[way] for way in self._latches]
        for form, point in ends:
            inner = [
                x for x in terms_of(form) if isinstance(x, Choice) and not (x.heads_loop or self._is_fixed(x))
            ]
            if len(inner) == 1 and len(ends) + len(inner[0].arms) <= MAX_WAYS:
                times, left = divmod(form.terms[inner[0]], inner[0].scale)
                rest = form.plus(inner[0].whole, -times)
                ends += (
                    []
                    if left
                    else [Arm(rest.plus(x.form, times), x.point.beside(point)) for x in inner[0].arms]
                )
        return ends

    def _limits(self) -> list[Linear]:
        variable, sign, prover = self._variable, self._sign, self._prover
        found: dict[Linear, None] = {}
        for form, point in self._ends():
            found |= dict.fromkeys(prover.lower_bounds(form * sign, point, self._is_fixed))
            if (
                max((variable.whole * sign).interval()[0], -NEAR)
                < (least := prover.least(form * sign, point))
                < NEAR
            ):
                found[constant(least)] = None
            for term in (variable, *(x for x in terms_of(form) if type(x) is Wrap)):
                # `i != n` stops the variable at n, if it starts on the right side.
                for rule in point.about(term):
                    if rule.premise is not None and (limit := self._solved(rule.premise, term, form)):
                        found[limit] = None
        return list(found)[:MAX_LIMITS]

    def _solved(self, form: Linear, term: Term, next_value: Linear) -> Linear | None:
        """What `form >= 0` makes a lower bound of the variable, or of its next value."""
        whole, scale = (
            (self._variable.whole, self._variable.scale) if term is self._variable else (next_value, 1)
        )
        if form.terms.get(term, 0) != self._sign or whole.terms.get(term) != scale:
            return None
        limit = whole * self._sign - form * scale
        return limit if all(map(self._is_fixed, terms_of(limit))) else None

    def _held_to(self, limit: Linear, starts: Sequence[Linear]) -> Iterator[Rule]:
        variable, sign = self._variable, self._sign

        def above(bound: Linear) -> Claim:
            return lambda read: read(variable) * sign - bound

        held = (variable.whole * sign - limit).tightened()
        entries = (variable.arms[way] for way in self._entries)
        if all(self._prover.proves(form * sign - limit, point) for form, point in entries):
            yield from [Rule(held)] if self._is_kept(above(limit)) else []
        elif starts and self._is_kept(above(lower := self._algebra.least(limit, starts[0]))):
            yield Rule((variable.whole * sign - lower).tightened())
        elif starts and self._is_kept(above(limit)):
            yield Rule(held, starts[0] - limit)

    def _is_kept(self, claim: Claim) -> bool:
        """Whether each way round keeps it."""
        now = claim(lambda each: each.whole)
        for way in self._latches:
            point = self._variable.arms[way].point
            then = claim(lambda each, way=way: each.arms[way].form)  # type: ignore[misc]
            if not (
                self._prover.proves(then - now, point, 0) or self._prover.proves(then, point.assuming([now]))
            ):
                return False
        return True

    def _steps(self, variable: Choice, sign: int) -> list[Arm]:
        return [Arm((x.form - variable.whole) * sign, x.point) for x in variable.arms[len(self._entries) :]]

    def _least_steps(self) -> list[Linear]:
        """What it moves by at least: a number, and a form that is the same on each round."""
        steps, prover = self._steps(self._variable, self._sign), self._prover
        first = steps[0].form
        if all(each.form == first for each in steps) and all(map(self._is_fixed, terms_of(first))):
            return [first, *([constant(0)] if all(prover.proves(*each) for each in steps) else [])]
        least = min(prover.least(*each) for each in steps)
        bounds = prover.lower_bounds(*steps[0], self._is_fixed)[:1]
        return [
            *([constant(least)] if least > -NEAR else []),
            *(x for x in bounds if all(prover.proves(form - x, point) for form, point in steps[1:])),
        ]

    def _whole_steps(self) -> Iterator[Rule]:
        """What moves by `s` and is short of a limit that lies a multiple of `s` from its start is short by `s`."""
        variable, arms = self._variable, self._variable.arms
        starts = {arms[way].form for way in self._entries}
        step, *others = dict.fromkeys(each.form for each in self._steps(variable, -self._sign))
        if others or len(starts) > 1 or not step.terms or not all(map(self._is_fixed, terms_of(step))):
            return
        moved = (variable.whole - arms[0].form) * -self._sign
        for short, premise in arms[-1].point.about(variable):
            distance = (short + 1) * variable.scale + moved
            if (
                premise is None
                and all(map(self._is_fixed, terms_of(distance)))
                and is_multiple(distance, step)
            ):
                yield Rule(distance - moved - step, distance - moved - 1)

    def _counters(self) -> list[Choice]:
        """The loop's other variables that its guards test."""
        variable, found = self._variable, dict[Choice, None]()
        for way in self._latches:
            for facts in variable.arms[way].point.facts:
                tested = (x for x in facts.about if x.home is variable.home and isinstance(x, Choice))
                found |= {
                    x: None
                    for x in tested
                    if x.heads_loop and x is not variable and x.goes_with(variable) and not x.unless_null
                }
        return list(found)[:MAX_COUNTERS]

    def _beside(self, counter: Choice, steps: list[Linear]) -> Iterator[Rule]:
        variable, sign, prover = self._variable, self._sign, self._prover
        if any(len({x.arms[way].form for way in self._entries}) > 1 for x in (variable, counter)):
            return

        def moving(own: int, other: Linear) -> Claim:
            def claim(read: Callable[[Choice], Linear]) -> Linear:
                moved, counted = (read(each) - each.arms[0].form for each in (variable, counter))
                return moved * (own * sign) - self._algebra.product(other, counted)

            return claim

        least, most = (min(prover.least(*each) for each in self._steps(counter, way)) for way in (1, -1))
        pace = least if least > 0 else -most if most > 0 else 0
        ratios = self._ratios(counter) if least != -most or not steps else []
        in_step = (moving(1, constant(ratio)) for ratio in ratios)
        # A step that is a form makes a product, which is worth having only with a counter that moves evenly.
        paced = [x for x in steps if pace and x != constant(0) and (least == -most or not x.terms)]
        claims = list(islice(filter(self._is_kept, in_step), 1)) or filter(
            self._is_kept, (moving(abs(pace), x * (1 if pace > 0 else -1)) for x in paced)
        )
        yield from (Rule(claim(lambda each: each.whole).tightened()) for claim in claims)

    def _ratios(self, counter: Choice) -> list[int]:
        """For steps that vary together, as in `p += n; left -= n`."""
        own, other = self._steps(self._variable, self._sign)[0].form, self._steps(counter, 1)[0].form
        shared = next((each for each in own.terms if each in other.terms), None)
        if shared is not None and own.terms[shared] % other.terms[shared] == 0:
            return [own.terms[shared] // other.terms[shared]]
        return list(dict.fromkeys((1, -1, self._variable.scale, -self._variable.scale)))
