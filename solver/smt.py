"""The one way to Z3: formulas go as SMT-LIB text over integers, under a budget that does not read the clock.

Text is several times cheaper than building Z3's terms from Python, and makes equal questions equal strings.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from hashlib import sha256
from typing import NamedTuple

from solver.effort import meter
from solver.formula import AllOf, Formula, Literal, Relation
from solver.linear import Linear, Symbol
from solver.symbols import Product

RESOURCE_LIMIT = 60_000
MAX_SYMBOLS = 120
QUESTION_EFFORT = 500
SESSION_EFFORT = 8000
_OPTIONS = "".join(
    f"(set-option :smt.arith.{name} false)" for name in ("nl.nra", "nl.grobner", "nl.horner", "enable_hnf")
)
"""These procedures take long, and their work hardly counts towards the limit."""
_VALUE = re.compile(r"\(s(\d+)\s+(\(-\s+)?(\d+)")


class Undetermined(Enum):
    BUDGET = auto()


class Model:
    """A value for every symbol of a satisfiable question."""

    def __init__(self, values: dict[Symbol, int], untold: Sequence[Symbol] = ()) -> None:
        self.values = values
        self.untold = untold
        """The question was too large for the definitions of these, so their values may be impossible."""

    def covers(self, form: Linear) -> bool:
        return all(symbol in self.values for symbol in form.terms)

    def evaluate(self, form: Linear) -> int:
        return form.constant + sum(c * self.values[symbol] for symbol, c in form.terms.items())

    def satisfies(self, formula: Formula) -> bool:
        if not isinstance(formula, Literal):
            return (all if isinstance(formula, AllOf) else any)(map(self.satisfies, formula.parts))
        value = self.evaluate(formula.form)
        if formula.relation is Relation.AT_LEAST:
            return value >= 0
        return (value == 0) == (formula.relation is Relation.EQUAL)


class Reply(NamedTuple):
    text: str
    used: int
    """Of Z3's resources, since the context was made."""


Recall = Callable[[str], Reply | None]
"""What Z3 said in an earlier run, by a key of `Z3.replies`."""


class Z3:
    """One Z3 context. Its answers may depend on earlier questions, so use one per unit of work."""

    def __init__(
        self,
        resource_limit: int = RESOURCE_LIMIT,
        max_symbols: int = MAX_SYMBOLS,
        recall: Recall | None = None,
    ) -> None:
        self._resource_limit = resource_limit
        self._max_symbols = max_symbols
        self._answers: dict[str, str] = {}
        self._recall = recall
        self.questions = 0
        self.replies: dict[str, Reply] = {}
        """By a digest of the question and of all before it in the context."""
        self.close()

    def solve(self, formulas: Iterable[Formula], shown: Sequence[Linear] = ()) -> Model | Undetermined | None:
        """A model of all the formulas that also covers `shown`, or None if there is none."""
        if meter.exhausted:
            return Undetermined.BUDGET
        script = _Script()
        for form in shown:
            script.form(form)
        assertions = [script.formula(formula) for formula in formulas]
        untold: list[Symbol] = []
        # Writing a definition may name further symbols, which this loop then reaches.
        for symbol in script.symbols:
            told = len(script.symbols) <= self._max_symbols
            untold += [] if told else [symbol]
            assertions.append(script.meaning(symbol, symbol.definition() if told else None))
        names = " ".join(script.names.values())
        text = "".join(f"(declare-const {name} Int)" for name in script.names.values())
        text += f"(assert (and true {' '.join(assertions)}))"
        meter.spent += len(text) // 4
        answer = self._answers.get(text) or self._ask(text, names)
        self._answers[text] = answer
        if not answer.startswith("sat"):
            return None if answer.startswith("unsat") else Undetermined.BUDGET
        found = _VALUE.findall(answer)
        return Model(
            {script.symbols[int(n)]: -int(digits) if minus else int(digits) for n, minus, digits in found},
            untold,
        )

    def close(self) -> None:
        """A context takes many megabytes, which should not wait for the garbage collector."""
        self._session: Session | None = None
        self._used = 0
        self._history = ""
        self._unheard: list[tuple[str, str]] = []
        """Questions that were answered from memory. Z3 must hear them before a new one, to answer as it would have."""

    def _ask(self, text: str, names: str) -> str:
        self.questions += 1
        meter.spent += 0 if self._history else SESSION_EFFORT
        key = self._history = sha256(f"{self._resource_limit} {self._history} {text}".encode()).hexdigest()
        self._unheard.append((text, names))
        answer, used = self.replies[key] = (self._recall and self._recall(key)) or self._caught_up()
        meter.spent += QUESTION_EFFORT + len(text) // 4 + len(text) ** 2 // 100_000 + (used - self._used) // 2
        self._used = used
        return answer

    def _caught_up(self) -> Reply:
        session = self._session = self._session or Session(self._resource_limit)
        questions, self._unheard = self._unheard, []
        for text, names in questions:
            answer = session.run(f"(push){text}(check-sat)")
            if answer.startswith("sat") and names:
                answer += session.run(f"(get-value ({names}))")
            used = int(session.run("(pop)(get-info :rlimit)").split()[1].rstrip(")"))
        return Reply(answer, used)


class Session:
    def __init__(self, resource_limit: int) -> None:
        import z3

        self._context = z3.Context()
        self._evaluate = z3.Z3_eval_smtlib2_string
        self.run(f"(set-option :rlimit {resource_limit}){_OPTIONS}")

    def run(self, commands: str) -> str:
        return str(self._evaluate(self._context.ref(), commands))


class _Script:
    def __init__(self) -> None:
        self.symbols: list[Symbol] = []
        self.names: dict[Symbol, str] = {}

    def name(self, symbol: Symbol) -> str:
        name = self.names.get(symbol)
        if name is None:
            name = self.names[symbol] = f"s{len(self.symbols)}"
            self.symbols.append(symbol)
        return name

    def form(self, form: Linear) -> str:
        """The terms, without the constant."""
        terms = [
            self.name(s) if c == 1 else f"(* {_number(c)} {self.name(s)})" for s, c in form.terms.items()
        ]
        return terms[0] if len(terms) == 1 else f"(+ 0 {' '.join(terms)})"

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, Literal):
            return f"({formula.relation.value} {self.form(formula.form)} {_number(-formula.form.constant)})"
        start = "and true" if isinstance(formula, AllOf) else "or false"
        return f"({start} {' '.join(map(self.formula, formula.parts))})"

    def meaning(self, symbol: Symbol, definition: Formula | None) -> str:
        name = self.names[symbol]
        if isinstance(symbol, Product):
            return f"(= {name} (* {' '.join(map(self.name, symbol.factors))}))"
        limits = f"(<= {_number(symbol.low)} {name} {_number(symbol.high)})"
        return limits if definition is None else f"{limits} {self.formula(definition)}"


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"
