"""The gist of one question, for `explain`: the buffer, the index, and the fact that a proof lacks.

It spells what the programmer wrote. Where only the prover's own terms would do, it says less.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from passes.analysis.addresses import element_type, indices_of
from passes.analysis.markers import module_value
from passes.analysis.source_types import is_signed
from passes.analysis.symbolic.terms.pointers import Bounds, Kind
from passes.checks.bounds.explain import Speller
from passes.checks.bounds.proof import prove
from passes.checks.bounds.question import Question, indexed_array
from passes.checks.phrases import array_member_of, capacity, counted, quoted
from passes.findings import Gist
from passes.ir.instructions import Branch, Call, Compare
from passes.ir.source import Location
from passes.ir.types import ArrayType
from passes.ir.values import Argument
from solver.linear import Linear
from solver.symbols import Modulo

MAX_FACTS = 3
MAX_FORMULA = 60
_OF_THE_PROVER = re.compile(r"\bor\b|\.\.\.|unknown|offset\(|is_set\(|iteration<|the way taken")
_TYPE_LIMIT = (1 << 31) - 2


def gist(question: Question) -> Gist:
    return _Summariser(question).gist()


class _Summariser:
    def __init__(self, question: Question) -> None:
        self._question = question
        self._evaluator = evaluator = question.evaluator
        self._names, self._debug = evaluator.program.names, evaluator.program.module.debug
        self._speller = Speller(question)
        pointer = question.pointer
        self._written = (question.check.original or question.check).operands[0]
        self._name = quoted(self._names.buffer(self._written))
        self._member = pointer.members[-1] if pointer.members else None
        self._is_sized = self._member is not None or pointer.base.kind is not Kind.OPAQUE
        self._bounds = self._member.bounds if self._member else pointer.base.bounds
        array = indexed_array(question, question.goals(self._bounds, self._member)[0])
        step = None if self._member else array_member_of(question.check.pointer, evaluator.memory.resolve)
        if step and self._is_sized and (start := evaluator.pointers.of(step)).base is pointer.base:
            self._bounds, whole = Bounds(start.offset, self._bounds.high), element_type(step)
            array = whole if isinstance(whole, ArrayType) else None
        self._offset = pointer.offset - self._bounds.low if self._is_sized else pointer.offset
        self._element = max(array.element.size if array else self._offset.stride(), 1)

    def gist(self) -> Gist:
        size, place = self._size()
        name, index, is_offset = self._index()
        length, offset = self._question.length, self._described(self._offset)
        touched = f"{self._described(length)} bytes" if length.terms else counted(length.constant, "byte")
        return Gist(
            f"{self._name}, {size}",
            place,
            f"{name}, {self._range(index)}" if name else "",
            "" if name else f"{touched} from offset {offset}",
            tuple(dict.fromkeys(self._facts()))[:MAX_FACTS],
            self._missing(name if is_offset else None),
        )

    def _size(self) -> tuple[str, Location | None]:
        base, size = self._question.pointer.base, self._bounds.high - self._bounds.low
        made = module_value(base.allocation or base.value)
        if not self._is_sized:
            if (known := self._speller.size()) != "unknown":
                return f"whose size is {known}", None
            source = self._names.expression(made)
            if isinstance(made, Argument):
                return f"of unknown size: it comes from the callers of {made.function.name}()", None
            return "of unknown size" + (
                f": it comes from {source}" if source and f"'{source}'" != self._name else ""
            ), None
        amount = capacity(size.constant, self._element)
        if size.terms:
            amount = f"{text} bytes" if (text := self._plain(size)) else "of a size that varies"
        if self._member:
            return f"{amount}, by its type", None
        if isinstance(made, Call):
            return f"{amount}, from {self._names.call(made)}", self._debug.location(made)
        declared = self._debug.declaration(made)
        return f"{amount}, declared" if declared else amount, declared

    def _index(self) -> tuple[str | None, Linear, bool]:
        """The innermost one: its spelling, its value, and whether it alone makes the offset."""
        written, own = indices_of(self._written), indices_of(self._question.check.pointer)
        if self._question.check.site.model is not None or not (written and own):
            return None, self._offset, False
        value = self._evaluator.integers.view(own[0], True)
        signed = _before_conversion(value) if is_signed(self._names.type_of(written[0])) else value
        return self._names.expression(written[0]), signed, value * self._element == self._offset

    def _facts(self) -> Iterator[str]:
        """The comparisons on the way that bear on the access, nearest first."""
        question, flow = self._question, self._evaluator.flow
        symbols = [*question.pointer.offset.terms, *question.length.terms]
        for guard in self._evaluator.prover.related(question.path, symbols):
            branch = guard.branch
            if not isinstance(branch, Branch) or not isinstance(test := branch.operands[0], Compare):
                continue
            taken = [
                flow.predecessors[each] == [branch.block] and flow.dominates(each, question.check.block)
                for each in branch.targets
            ]
            left, right = map(self._names.expression, (test.original or test).operands)
            if left and right and taken[0] != taken[1]:
                relation = test.predicate.spelled(taken[0])
                yield f"{left} {relation} {right}, from line {self._debug.location(test).line}"

    def _missing(self, index: str | None) -> str:
        question = self._question
        if not self._is_sized:
            return f"how large {self._name} is"
        upper, lower = question.goals(self._bounds)
        if not prove(question, lower.form):
            return f"that {index} >= 0" if index else f"that it starts inside {self._name}"
        if prove(question, upper.form):
            return ""
        for name, form in (index, self._index()[1]), (None, _before_conversion(question.length)):
            if (name := name or self._plain(form)) and form.interval()[0] < 0 and not prove(question, form):
                return f"that {name} >= 0"
        size = self._bounds.high - self._bounds.low
        if index and size.constant % self._element == 0 and size.stride() % self._element == 0:
            left, relation, right = index, "<", self._plain(size.floor_divided(self._element))
        else:
            left, relation, right = self._plain(self._offset + question.length) or "", "<=", self._plain(size)
        return f"that {left} {relation} {right}" if left and right else f"that it ends inside {self._name}"

    def _described(self, form: Linear) -> str:
        if not form.terms:
            return str(form.constant)
        form = _before_conversion(form)
        name = self._plain(form)
        return f"{name} ({self._range(form)})" if name else f"({self._range(form)})"

    def _range(self, form: Linear) -> str:
        """A limit that only the type sets says nothing."""
        low, high = self._question.facts.interval(form)
        if low <= -_TYPE_LIMIT:
            return "any value" if high >= _TYPE_LIMIT else f"at most {high}"
        return (
            f"{low} or more"
            if high >= _TYPE_LIMIT
            else f"always {low}"
            if low == high
            else f"from {low} to {high}"
        )

    def _plain(self, form: Linear) -> str | None:
        text = self._speller.form(form)
        return text if len(text) <= MAX_FORMULA and not _OF_THE_PROVER.search(text) else None


def _before_conversion(form: Linear) -> Linear:
    """A number as it was before it became unsigned."""
    wraps = [each for each in form.terms if isinstance(each, Modulo) and each.wraps and each.low == 0]
    return wraps[0].raw if len(wraps) == 1 and form == wraps[0].form else form
