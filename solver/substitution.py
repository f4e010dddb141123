"""A term with other terms in place of some of its variables."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from solver import terms
from solver.terms import Op, Term

_BINARY: dict[Op, Callable[[Term, Term], Term]] = {
    Op.EQUAL: terms.equal,
    Op.LESS: terms.less,
    Op.ADD: terms.add,
    Op.MULTIPLY: terms.multiply,
    Op.DIVIDE: terms.divide,
    Op.MODULO: terms.modulo,
}


class Substitution:
    def __init__(self, replacements: Mapping[Term, Term]) -> None:
        self._results = dict(replacements)
        self._oldest = min((term.order for term in replacements), default=0)

    def __call__(self, term: Term) -> Term:
        if term.order < self._oldest:
            return term
        if term not in self._results:
            parts = tuple([self(part) for part in term.parts])
            self._results[term] = term if parts == term.parts else _rebuilt(term.op, parts)
        return self._results[term]


def _rebuilt(op: Op, parts: tuple[Term, ...]) -> Term:
    if op is Op.NOT:
        return terms.negation(parts[0])
    if op is Op.AND or op is Op.OR:
        return terms.all_of(*parts) if op is Op.AND else terms.any_of(*parts)
    return terms.choice(*parts) if op is Op.CHOICE else _BINARY[op](*parts)
