"""Z3 on shared terms, for a question that grows from one answer to the next, and the value of a term."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable

from solver.smt import Session, Undetermined
from solver.terms import HUGE, Op, Term, Variable

_VALUE = re.compile(r"\(v(\d+)\s+(\(-\s+)?(\d+)")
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
    """All its answers together cost at most `budget`, in Z3's own units, which do not read the clock."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._session = Session(budget)
        self._names: dict[Term, str] = {}
        self._unsent: list[str] = []
        self.variables: list[Variable] = []
        self.spent = 0

    def require(self, term: Term) -> None:
        self._declare(term)
        self._unsent.append(f"(assert {self._boolean(term)})")

    def solve(self, goal: Term) -> dict[Variable, int] | Undetermined | None:
        """Values that satisfy the goal and all that was required, or None if there are none."""
        if self.spent >= self._budget:
            return Undetermined.BUDGET
        self._declare(goal)
        script, self._unsent = "".join(self._unsent), []
        limit = f"(set-option :rlimit {self._budget - self.spent})"
        answer = self._session.run(
            f"(set-option :rlimit 0){script}{limit}(check-sat-assuming ({self._boolean(goal)}))"
            "(set-option :rlimit 0)(get-info :all-statistics)"
        )
        if spent := _SPENT.search(answer):
            self.spent = int(spent[1])
        if not answer.startswith("sat"):
            return None if answer.startswith("unsat") else Undetermined.BUDGET
        names = " ".join(self._names[variable] for variable in self.variables)
        found = _VALUE.findall(self._session.run(f"(get-value ({names}))")) if names else []
        return {self.variables[int(n)]: -int(digits) if minus else int(digits) for n, minus, digits in found}

    def _declare(self, root: Term) -> None:
        names, pending = self._names, [root]
        while pending:
            term = pending[-1]
            missing = [part for part in term.parts if part not in names]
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
            elif term.op in _BOOLEAN:
                name = names[term] = f"t{len(names)}"
                self._unsent.append(f"(declare-const {name} Bool)(assert (= {name} {self._text(term)}))")
            else:
                name = names[term] = f"t{len(names)}"
                self._unsent.append(f"(define-const {name} Int {self._text(term)})")

    def _declare_variable(self, variable: Variable) -> None:
        name = self._names[variable] = f"v{len(self.variables)}"
        self.variables.append(variable)
        self._unsent.append(f"(declare-const {name} Int)")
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

    def __init__(self, value_of: Callable[[Variable], int]) -> None:
        self._value_of = value_of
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
