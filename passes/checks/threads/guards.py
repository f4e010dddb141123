"""Path conditions. They form a tree, so that most implications and contradictions show without a solver."""

from __future__ import annotations

from collections.abc import Sequence

from solver.terms import FALSE, TRUE, Op, Term, all_of, any_of, choice, either, negation

MAX_LITERALS = 6
"""A longer condition is not taken apart."""


class Guard:
    """A conjunction: that of its parent, and one literal more."""

    __slots__ = ("_bits", "_children", "denies", "depth", "holds", "literal", "parent", "term")

    def __init__(self, parent: Guard | None = None, literal: Term = TRUE) -> None:
        self.parent = parent or self
        self.literal = literal
        self._children: dict[Term, Guard] = {}
        if parent is None:
            self._bits: dict[Term, int] = {}
            self.depth = self.holds = self.denies = 0
            self.term = TRUE
            return
        bits = self._bits = parent._bits
        if literal not in bits:
            bits[literal], bits[negation(literal)] = len(bits), len(bits) + 1
        self.depth = parent.depth + 1
        self.holds = parent.holds | 1 << bits[literal]
        self.denies = parent.denies | 1 << (bits[literal] ^ 1)
        self.term = all_of(parent.term, literal)

    def implies(self, other: Guard) -> bool:
        return self is other or other.holds & self.holds == other.holds

    def excludes(self, other: Guard) -> bool:
        return bool(self.holds & other.denies)

    def decides(self, condition: Term, depth: int = 1) -> bool | None:
        if condition.op is Op.NUMBER:
            return condition is TRUE
        bit = self._bits.get(condition)
        if bit is not None and (pair := self.holds >> (bit & ~1) & 3):
            return bool(pair >> (bit & 1) & 1)
        if condition.op is Op.NOT:
            inner = self.decides(condition.parts[0], depth)
            return None if inner is None else not inner
        if (
            depth
            and len(condition.parts) <= MAX_LITERALS
            and (condition.op is Op.AND or condition.op is Op.OR)
        ):
            decisive = condition.op is Op.OR
            answers = [self.decides(part, depth - 1) for part in condition.parts]
            return decisive if decisive in answers else None if None in answers else not decisive
        return None

    def assuming(self, condition: Term) -> Guard | None:
        """None if the condition plainly cannot hold."""
        decided = self.decides(condition)
        if decided is not None:
            return self if decided else None
        if condition.op is Op.AND:
            guard: Guard | None = self
            for part in condition.parts:
                guard = guard and guard.assuming(part)
            return guard
        if condition not in self._children:
            self._children[condition] = Guard(self, condition)
        return self._children[condition]

    def given(self, known: Guard) -> Term:
        """This guard, as simply as it can be said where `known` holds."""
        if self.excludes(known):
            return FALSE
        literals: list[Term] = []
        guard = self
        while not known.implies(guard):
            if len(literals) == MAX_LITERALS:
                return self.term
            literals.append(guard.literal)
            guard = guard.parent
        return all_of(*literals)

    def narrow(self, term: Term) -> Term:
        """The case of a choice that this guard selects."""
        while term.op is Op.CHOICE and (decided := self.decides(term.parts[0])) is not None:
            term = term.parts[1 if decided else 2]
        return term


class Merge:
    """Paths that exclude each other, coming together."""

    def __init__(self, guards: Sequence[Guard]) -> None:
        tops = list(guards)
        paths: list[list[Term]] = [[] for _ in guards]
        while any(top is not tops[0] for top in tops):
            deepest = max(top.depth for top in tops)
            for number, top in enumerate(tops):
                if top.depth == deepest:
                    paths[number].append(top.literal)
                    tops[number] = top.parent
        self._conditions = [all_of(*path) for path in paths]
        self.guard = tops[0].assuming(_any_path(paths)) or guards[0]

    def select(self, values: Sequence[Term], boolean: bool) -> Term:
        """The value of the path that was taken."""
        result, choose = values[-1], either if boolean else choice
        for number in range(len(values) - 2, -1, -1):
            result = choose(self._conditions[number], values[number], result)
        return result


def _any_path(paths: list[list[Term]]) -> Term:
    """Each path lists its literals last to first. Both arms of a branch together are no condition at all."""
    if len(paths) == 1 or not all(paths):
        return all_of(*min(paths, key=len))
    rests: dict[Term, list[list[Term]]] = {}
    for path in paths:
        rests.setdefault(path[-1], []).append(path[:-1])
    return any_of(*[_both(first, _any_path(rest)) for first, rest in rests.items()])


def _both(first: Term, rest: Term) -> Term:
    return all_of(first, *rest.parts) if rest.op is Op.AND else all_of(first, rest)
