"""Spells the forms of a question in the names of the source, with each loop as a recurrence."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.pointers import Kind
from passes.analysis.symbolic.terms.unknowns import HUGE, Unknown
from passes.checks.bounds.question import Question
from passes.ir.instructions import Branch, Compare
from passes.ir.types import IntType, PointerType
from solver.arithmetic import closure, unwrapped
from solver.formula import AllOf, Formula, Literal, Relation
from solver.linear import ONE, Linear, Symbol
from solver.recurrence import differences, polynomial
from solver.symbols import Choice, Modulo, Operation, Product, Quotient

MAX_DEPTH = 4
MAX_PREDICATES = 8
_RELATIONS = {Relation.AT_LEAST: ">=", Relation.EQUAL: "==", Relation.DIFFERS: "!="}


class Speller:
    def __init__(self, question: Question) -> None:
        self._question = question
        self._evaluator = question.evaluator
        self._names = question.evaluator.program.names
        self._debug = question.evaluator.program.module.debug

    def size(self) -> str:
        pointer = self._question.pointer
        if pointer.members:
            low, high = pointer.members[-1].bounds
            return f"{self.form(high - low)} bytes, of an array at offset {self.form(low)} of its object"
        if pointer.base.kind is not Kind.OPAQUE:
            return f"{self.form(pointer.base.bounds.high)} bytes"
        after = self._evaluator.objects.certain_room(pointer.base.witness)[1]
        if 0 < after < HUGE - 1:
            return f"at least {after} bytes in every allocation that gets here"
        return "known only by an invariant of its struct" if pointer.base.hopeful else "unknown"

    def recurrence(self, form: Linear) -> str:
        """`{start,+,step}<i>` for each loop that the form counts through, innermost last."""
        arithmetic, flow = self._evaluator.arithmetic, self._evaluator.flow
        form = unwrapped(form).replaced(self._closed)
        counters = [x for x in closure([form]) if isinstance(x, Variable) and x is x.evolution.counter]
        if not counters:
            return self.form(form)
        last = max(counters, key=lambda each: flow.number[each.evolution.loop.header])
        coefficients = polynomial(arithmetic, form, last)
        if coefficients is None:
            return self.form(form)
        chain = ",+,".join(map(self.recurrence, differences(coefficients)))
        return f"{{{chain}}}<{self._loop_name(last)}>"

    def _loop_name(self, counter: Variable) -> str:
        """That of the variable which counts its rounds, if there is one."""
        for phi in counter.evolution.loop.header.phis():
            own = self._evaluator.integers.raw(phi).only_symbol() if isinstance(phi.type, IntType) else None
            counts = own is counter or (isinstance(own, Variable) and own.step in (ONE, -ONE))
            if counts and (name := self._names.expression(phi)):
                return name
        return f"loop at line {self._line(counter)}"

    def _closed(self, symbol: Symbol) -> Linear:
        """With each loop's variables written in its count of iterations."""
        if isinstance(symbol, Product):
            return reduce(self._evaluator.arithmetic.multiply, map(self._closed, symbol.factors))
        closed = symbol.closed if isinstance(symbol, Variable) else None
        return symbol.form if closed is None or closed == symbol.form else closed.replaced(self._closed)

    def predicates(self) -> Iterator[str]:
        question = self._question
        symbols = [*question.pointer.offset.terms, *question.length.terms]
        guards = [each for each in self._evaluator.prover.related(question.path, symbols) if each.branch]
        for guard in reversed(guards[:MAX_PREDICATES]):
            assert guard.branch is not None
            test = guard.branch.operands[0] if isinstance(guard.branch, Branch) else None
            at = self._debug.location(test if isinstance(test, Compare) else guard.branch)
            yield f"{self._formula(guard.formula)}, from line {at.line}"

    def form(self, form: Linear, depth: int = 0) -> str:
        parts = [
            (
                weight,
                self._symbol(symbol, depth + 1)
                if abs(weight) == 1
                else f"{abs(weight)}*{self._symbol(symbol, depth + 1)}",
            )
            for symbol, weight in sorted(form.terms.items(), key=lambda term: term[1] < 0)
        ]
        if form.constant or not parts:
            parts.append((form.constant, str(abs(form.constant))))
        text = " ".join(f"{'-' if weight < 0 else '+'} {part}" for weight, part in parts)
        return text[2:] if text[0] == "+" else f"-{text[2:]}"

    def _formula(self, formula: Formula) -> str:
        if not isinstance(formula, Literal):
            return (" and " if isinstance(formula, AllOf) else " or ").join(
                f"({self._formula(x)})" for x in formula.parts
            )
        left = Linear({symbol: c for symbol, c in formula.form.terms.items() if c > 0}, 0)
        if not left.terms and formula.relation is Relation.AT_LEAST:
            return f"{self.form(-formula.form + formula.form.constant)} <= {formula.form.constant}"
        return f"{self.form(left)} {_RELATIONS[formula.relation]} {self.form(left - formula.form)}"

    def _symbol(self, symbol: Symbol, depth: int) -> str:
        if isinstance(symbol, Unknown):
            return self._unknown(symbol)
        if depth > MAX_DEPTH:
            return "..."
        parts = [self.form(part, depth) for part in symbol.parts()]
        if isinstance(symbol, Modulo):
            cast = f"({'' if symbol.low else 'u'}int{symbol.modulus.bit_length() - 1})"
            return f"{cast}({parts[0]})" if symbol.wraps else f"({parts[0]}) % {symbol.modulus}"
        if isinstance(symbol, Quotient):
            return f"({parts[0]}) / {symbol.divisor}"
        if isinstance(symbol, Product):
            return "*".join(parts)
        if isinstance(symbol, Choice):
            return f"({' or '.join(dict.fromkeys(parts))})"
        if isinstance(symbol, Operation):
            between = f" {symbol.operator} ".join(f"({part})" for part in parts)
            return f"({between})" if len(parts) > 1 else f"{symbol.operator}{between}"
        return "the way taken"

    def _unknown(self, symbol: Unknown) -> str:
        value = symbol.value
        if isinstance(symbol, Variable) and symbol is symbol.evolution.counter:
            return f"iteration<{self._line(symbol)}>"
        if isinstance(value, Contents | MemoryPhi):
            if value.cell.unit:
                return f"strlen({self._names.buffer(value.cell.pointer) or '...'})"
            name = self._names.lvalue(value.cell.pointer) if value.cell.exact else None
        else:
            name = self._names.expression(value)
        if isinstance(value.type, PointerType):
            about = "strlen" if symbol.is_length else "is_set" if symbol.high == 1 else "offset"
            return f"{about}({name or '...'})"
        return name or "unknown"

    def _line(self, counter: Variable) -> int:
        return self._debug.location(counter.evolution.loop.header.terminator).line
