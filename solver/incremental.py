"""Z3 on shared terms, for a question that grows from one answer to the next, and the value of a term."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping

from solver.smt import Session, Undetermined
from solver.terms import HUGE, Op, Term, Variable

COST_OF_TERM = 800
"""Building a term and sending it takes about as long as this many of Z3's units."""
_OPTIONS = "(set-option :smt.arith.solver 2)"
"""The older simplex takes half the time on orders and equalities."""
_VALUE = re.compile(r"\(v\d+\s+(\(-\s+)?(\w+)")
_SPENT = re.compile(r":rlimit-count\s+(\d+)")
_CONNECTIVES = {Op.NOT: "not", Op.AND: "and", Op.OR: "or"}
_BOOLEAN = (*_CONNECTIVES, Op.EQUAL, Op.LESS)
_OPERATORS = {Op.EQUAL: "=", Op.LESS: "<", Op.ADD: "+", Op.MULTIPLY: "*", Op.DIVIDE: "div", Op.MODULO: "mod"}
_ARITHMETIC: dict[Op, Callable[[int, int], int]] = {
    Op.EQUAL: operator.eq,
    Op.LESS: operator.lt,
    Op.ADD: operator.add,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: lambda top, bottom: top // bottom if bottom > 0 else 0,
    Op.MODULO: lambda top, bottom: top % bottom if bottom > 0 else 0,
}


class IncrementalZ3:
    """All its answers together cost at most `budget`, in Z3's own units, which do not read the clock.

    A Boolean that `hides` picks is a mere name to Z3, true or false at will, until it is revealed.
    """

    def __init__(self, budget: int, hides: Callable[[Term], bool] = lambda _: False) -> None:
        self._hides = hides
        self.hidden: dict[Term, None] = {}
        self._budget = budget
        self._session = Session(budget)
        self._names: dict[Term, str] = {}
        self._unsent: list[str] = [_OPTIONS]
        self._asked: list[Term] = []
        self._switches: dict[Term, str] = {}
        self._solving = 0

    @property
    def spent(self) -> int:
        return self._solving + COST_OF_TERM * len(self._names)

    @property
    def is_spent(self) -> bool:
        return self.spent >= self._budget

    def require(self, term: Term) -> None:
        self._declare(term)
        self._unsent.append(f"(assert {self._boolean(term)})")

    def reveal(self, term: Term) -> None:
        del self.hidden[term]
        for part in term.parts:
            self._declare(part)
        self._unsent.append(f"(assert (= {self._names[term]} {self._text(term)}))")

    def solve(self, goal: Term) -> dict[Term, int] | Undetermined | None:
        """Values that satisfy the goal and all that was required, or None if there are none."""
        self._declare(goal)
        if self.is_spent:
            return Undetermined.BUDGET
        switch = self._switches.get(goal)
        if switch is None:
            switch = self._switches[goal] = f"g{len(self._switches)}"
            self._unsent.append(f"(declare-const {switch} Bool)(assert (=> {switch} {self._boolean(goal)}))")
        script, self._unsent = "".join(self._unsent), []
        limit = f"(set-option :rlimit {self._budget - self.spent})"
        answer = self._session.run(
            f"(set-option :rlimit 0){script}{limit}(check-sat-assuming ({switch}))"
            "(set-option :rlimit 0)(get-info :all-statistics)"
        )
        if spent := _SPENT.search(answer):
            self._solving = int(spent[1])
        if not answer.startswith("sat"):
            return None if answer.startswith("unsat") else Undetermined.BUDGET
        asked = [term for term in self._asked if isinstance(term, Variable) or term in self.hidden]
        names = " ".join(self._names[term] for term in asked)
        found = _VALUE.findall(self._session.run(f"(get-value ({names}))")) if names else []
        return {
            term: int(word == "true") if word.isalpha() else -int(word) if minus else int(word)
            for term, (minus, word) in zip(asked, found, strict=True)
        }

    def _declare(self, root: Term) -> None:
        names, pending = self._names, [root]
        while pending:
            term = pending[-1]
            if term not in names and term.op in _BOOLEAN and self._hides(term):
                self.hidden[term] = None
                self._declare_free(term, "Bool")
            missing = [] if term in names else [part for part in term.parts if part not in names]
            if missing:
                pending += missing
                continue
            pending.pop()
            if term in names:
                continue
            if isinstance(term, Variable):
                self._declare_variable(term)
            elif term.op is Op.NUMBER:
                names[term] = _number(term.low)
            else:
                name = names[term] = f"t{len(names)}"
                sort = "Bool" if term.op in _BOOLEAN else "Int"
                self._unsent.append(f"(define-const {name} {sort} {self._text(term)})")

    def _declare_free(self, term: Term, sort: str) -> str:
        name = self._names[term] = f"v{len(self._asked)}"
        self._asked.append(term)
        self._unsent.append(f"(declare-const {name} {sort})")
        return name

    def _declare_variable(self, variable: Variable) -> None:
        name = self._declare_free(variable, "Int")
        if variable.low > -HUGE:
            self._unsent.append(f"(assert (<= {_number(variable.low)} {name} {_number(variable.high)}))")
        if variable.constraint is not None:
            self.require(variable.constraint)

    def _text(self, term: Term) -> str:
        if term.op in _CONNECTIVES:
            return f"({_CONNECTIVES[term.op]} {' '.join(map(self._boolean, term.parts))})"
        left, right = (self._names[part] for part in term.parts[-2:])
        if term.op is Op.CHOICE:
            return f"(ite {self._boolean(term.parts[0])} {left} {right})"
        text = f"({_OPERATORS[term.op]} {left} {right})"
        partial = term.op in (Op.DIVIDE, Op.MODULO) and term.parts[1].low <= 0
        return f"(ite (> {right} 0) {text} 0)" if partial else text

    def _boolean(self, term: Term) -> str:
        return self._names[term] if term.op is not Op.NUMBER else "true" if term.low else "false"


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


class Evaluator:
    """Asks for a variable only when a value depends on it."""

    def __init__(self, value_of: Callable[[Variable], int], given: Mapping[Term, int] | None = None) -> None:
        self._value_of = value_of
        self._given = given or {}
        self.relied_on: list[Term] = []
        """The terms of `given`, whose value is taken on trust, that a value has depended on."""
        self._values: dict[Term, int] = {}

    def value(self, term: Term) -> int:
        op, parts = term.op, term.parts
        if op is Op.NUMBER:
            return term.low
        value = self._values.get(term)
        if value is not None:
            return value
        if isinstance(term, Variable):
            value = self._value_of(term)
        elif term in self._given:
            value = self._given[term]
            self.relied_on.append(term)
        elif op is Op.NOT:
            value = 1 - self.value(parts[0])
        elif op is Op.AND or op is Op.OR:
            value = int(op is Op.AND)
            for part in parts:
                if self.value(part) != value:
                    value = 1 - value
                    break
        elif op is Op.CHOICE:
            value = self.value(parts[1] if self.value(parts[0]) else parts[2])
        else:
            value = int(_ARITHMETIC[op](self.value(parts[0]), self.value(parts[1])))
        self._values[term] = value
        return value
