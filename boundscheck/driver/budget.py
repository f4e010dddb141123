"""How much work the costly steps may take for one function, in the units of `solver.effort`.

It depends only on the code that the function's verdicts can depend on: itself, what it calls and what calls it.
Where little is open there, everything is worth a try. Elsewhere only the accesses that look like bugs are.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.bounds.callers import Help
from passes.checks.bounds.priority import Priority
from passes.ir.module import Function
from passes.limits import (
    FOR_PROOFS,
    INSTRUCTIONS_PER_CHECK,
    LEAST_PER_CHECK,
    MOST_PER_FUNCTION,
    MOST_SUSPECTS,
    PER_GLARING_SUSPECT,
    PER_SUSPECT,
)
from passes.transform.clone import COPY_EFFORT

CROWDED = FOR_PROOFS // LEAST_PER_CHECK
"""So many open checks, or functions, around one leave it the least."""
CHECK_EFFORT = 1000


def cost_of_copy(instructions: int, checks: int) -> int:
    """An estimate for slicing and inlining so much code, and for a quick look at its checks."""
    return COPY_EFFORT * instructions + CHECK_EFFORT * checks


def efforts_up_to(effort: int) -> list[int]:
    """Each takes only what the one before left undecided, so that more effort can lose no proof and no report."""
    return [1 << level for level in range((effort - 1).bit_length() + 1)]


@dataclass(frozen=True)
class Budget:
    open_checks: int
    """Around the function."""
    effort: int

    @property
    def per_check(self) -> int:
        return self.effort * max(FOR_PROOFS >> max(self.open_checks, 4).bit_length() - 1, LEAST_PER_CHECK)

    @property
    def is_ample(self) -> bool:
        """There is room for what is unlikely to help."""
        return self.per_check > 4 * LEAST_PER_CHECK

    def is_worth_solving(self, priority: Priority) -> bool:
        least = Priority.DOUBTFUL if self.effort > 1 else Priority.SUSPECT
        return priority >= (Priority.PROVABLE if self.is_ample else least)

    def is_worth_asking(self, caller: Help) -> bool:
        least = Help.AT_HAND if self.effort > 1 else Help.TOO_SMALL
        return caller >= (Help.UNLIKELY if self.is_ample else least)

    def for_invariants(self) -> int:
        """To read the writers of one struct or variable, and again to check each of them."""
        return min(16 * self.per_check, self.effort * FOR_PROOFS // 2)

    def for_callers(self, suspect: bool) -> int:
        if self.is_ample:
            return min(16 * self.per_check, self.effort * 2 * FOR_PROOFS)
        return self.effort * (4 * PER_SUSPECT if suspect else PER_SUSPECT // 2)

    def for_suppliers(self, checks: int) -> int:
        return self.per_check * (4 + checks) if self.is_ample else self.per_check * (4 + min(checks, 64))

    def for_solving(self, priority: Priority, checks: int) -> int:
        if priority >= Priority.SUSPECT:
            each = PER_GLARING_SUSPECT if priority is Priority.GLARING else PER_SUSPECT
            return max(self.effort * each * min(checks, MOST_SUSPECTS), self.per_check * (checks + 4))
        if self.is_ample:
            return self.per_check * min(checks + 2 * (priority is Priority.DOUBTFUL), 8)
        return min(self.per_check * (checks + 7), self.effort * MOST_PER_FUNCTION)


class Budgets:
    def __init__(self, program: Program, open_sites: Iterable[Site]) -> None:
        self._program = program
        self._calls = program.calls
        self._open = Counter(site.instruction.block.function for site in open_sites)
        self._around: dict[Function, int] = {}
        self._callers = cache(
            lambda each: [*{call.block.function: None for call in self._calls.callers[each]}]
        )

    def of(self, function: Function, effort: int) -> Budget:
        if function not in self._around:
            callers = self._closure(function, self._callers)
            near = callers | self._closure(function, self._calls.callees.__getitem__)
            size = sum(map(self._program.size_of, near)) // INSTRUCTIONS_PER_CHECK
            self._around[function] = max(size, sum(map(self._open.__getitem__, near)), len(near))
        return Budget(self._around[function], effort)

    @staticmethod
    def _closure(function: Function, neighbours: Callable[[Function], Iterable[Function]]) -> set[Function]:
        """`neighbours` names none twice."""
        found, pending = {function}, [function]
        while pending and len(found) < CROWDED:
            fresh = [each for each in neighbours(pending.pop()) if each not in found]
            found.update(fresh)
            pending += fresh
        return found
