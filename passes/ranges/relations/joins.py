"""What holds of a value that is chosen where ways meet: each `x >= y + c` that one way suggests and all keep.

n = len < cap ? len : cap;    // n <= len, n <= cap
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from passes.ranges.relations.proving import Prover
from passes.ranges.relations.terms import NEAR, Arm, Choice, Term
from solver.linear import ZERO, Linear, Rule

MAX_WAYS = 8
"""Of a join with more, only the least and greatest value are found."""
MAX_CANDIDATES = 6


def common_bounds(arms: Sequence[Arm], prover: Prover, is_kept: Callable[[Term], bool]) -> Iterator[Linear]:
    """Lower bounds of all the arms."""
    candidates: dict[Linear, None] = {}
    for arm in arms if len(arms) <= MAX_WAYS else ():
        candidates |= {
            each - each.constant: None for each in prover.lower_bounds(arm.form, arm.point, is_kept)
        }
    for candidate in [*sorted(candidates, key=lambda each: len(each.terms))[:MAX_CANDIDATES], ZERO]:
        gaps: list[int] = []
        for form, point in arms:
            gaps.append(prover.least(form - candidate, point))
            if gaps[-1] < -NEAR and candidate.terms:
                break
        else:
            yield from [candidate + min(gaps)] if gaps else []


def join_rules(
    choice: Choice, from_below: bool, prover: Prover, is_kept: Callable[[Term], bool]
) -> list[Rule]:
    sign = 1 if from_below else -1
    arms = [Arm(form * sign, point) for form, point in choice.arms]
    return [Rule((choice.whole * sign - each).tightened()) for each in common_bounds(arms, prover, is_kept)]
