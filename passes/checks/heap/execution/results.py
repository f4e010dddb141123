"""What a library call returns, as far as its model and its arguments tell."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from passes.analysis.constants import string_at
from passes.checks.heap.execution.memory import is_constant, origin_at
from passes.checks.heap.execution.run import Run
from passes.checks.heap.shapes.data import INPUT, LOST, Datum, Pointer, Unknown
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call
from passes.ir.types import IntType
from passes.models import evaluation
from passes.models.model import (
    ARITHMETIC,
    RESULT,
    Expression,
    Kind,
    Model,
    Number,
    Operation,
    Operator,
    Parameter,
    StringLength,
)

_RESULT = Parameter(RESULT)
_NOT_NULL = Operation(Operator.NE, _RESULT, Number(0))
MAX_ANSWERS = 8
"""For one node; the oldest give way."""
_PURE = ("str", "wcs", "ato")
"""Of a function that only reads: its result follows from the strings that it is given."""


class Question(NamedTuple):
    """A call that only reads. While the node that it reads stays as it is, so does the answer."""

    node: int
    key: Hashable

    def answer(self, run: Run, state: State) -> Datum | None:
        return dict(run.node(state, self.node).answers).get(self.key)

    def settle(self, run: Run, state: State, answer: Datum) -> None:
        node = run.node(state, self.node)
        state.nodes[self.node] = node._replace(answers=(*node.answers[1 - MAX_ANSWERS :], (self.key, answer)))


def question_of(run: Run, state: State, call: Call, model: Model) -> Question | None:
    """None if the call does more than read, or if its arguments could not be recognised again."""
    has_state = model.writes or model.keeps or model.callback or model.streams or model.format
    if run.symbolic is None or has_state or not model.reads:
        return None
    frame, subject = state.frame, None
    key: list[Hashable] = [model.name]
    for operand in call.arguments:
        value: Hashable = run.value(state, operand)
        if type(value) is Pointer and subject is None and not is_constant(run, value):
            subject = value.node
            # Where the offset is not known, it is the same for one register in one lap.
            value = (operand, frame.entered, *frame.laps.items()) if value.spread else value.offset
        elif type(value) is Pointer:
            value = text_at(run, state, value)
        if type(value) is Unknown:
            return None
        key.append(value)
    first = run.value(state, call.arguments[model.reads[0].position])
    subject = first.node if subject is None and type(first) is Pointer else subject
    return None if subject is None else Question(subject, tuple(key))


def evaluate(run: Run, state: State, call: Call, expression: Expression | None) -> int | None:
    def given(part: Expression) -> int | None:
        if isinstance(part, Parameter) and part.position != RESULT:
            return run.numbers.known(state, run.value(state, call.arguments[part.position]))
        return None

    return (
        evaluation.evaluate(expression, int, given, ARITHMETIC, run.world.module.layout)
        if expression
        else None
    )


def never_null(model: Model) -> bool:
    return _NOT_NULL in _conjuncts(model.ensures)


def origin_of_result(run: Run, state: State, call: Call, model: Model) -> Unknown:
    """What is parsed from a string is input only if the string is."""
    read = [run.value(state, call.arguments[each.position]) for each in model.reads]
    origins = [origin_at(run, state, each) for each in read if isinstance(each, Pointer | Unknown)]
    scans_string = model.format is not None and len(model.reads) > 1
    parses_text = _is_pure(model) or scans_string or any(store.into is not None for store in model.stores)
    return INPUT if INPUT in origins or (model.inputs and not parses_text) else LOST


def integer_result(run: Run, state: State, call: Call, model: Model) -> Datum:
    symbolic = run.symbolic
    if symbolic is None:
        return LOST
    result = symbolic.fresh(
        origin_of_result(run, state, call, model), call.type, _limits(run, state, call, model)
    )
    if not _is_pure(model) or not isinstance(call.type, IntType):
        return result
    arguments = [run.value(state, each) for each in call.arguments]
    given = [text_at(run, state, each) if type(each) is Pointer else each for each in arguments]
    if "cmp" in model.name and given[0] == given[1] and given[0] is not LOST:
        return 0
    if model.name == "strlen" and isinstance(given[0], str):
        return len(given[0])
    if (
        call.callee.name == "strcmp"
        and isinstance(first := given[0], str)
        and isinstance(second := given[1], str)
    ):
        return 1 if first > second else (1 << call.type.bits) - 1
    answer = result if LOST in given else symbolic.remembered((call.callee, *given), result)
    if question := question_of(run, state, call, model):
        if (earlier := question.answer(run, state)) is not None:
            return earlier
        question.settle(run, state, answer)
    return answer


def text_at(run: Run, state: State, at: Pointer) -> Hashable:
    """A name for the string there: its characters if they are constant."""
    if at.spread:
        return LOST
    if at.node < 0 and (variable := run.world.variables[~at.node]).constant:
        text = string_at(variable, at.offset, 1, run.world.module.layout)
        is_narrow = getattr(variable.content_type, "element", variable.content_type).size == 1
        return text if text is not None and is_narrow else at
    node = run.node(state, at.node)
    name = dict(node.texts).get(at.offset)
    if name is None:
        name = ("text", run.log.tick())
        name_text(run, state, at, name)
    return name


def name_text(run: Run, state: State, at: Pointer, name: Hashable) -> None:
    if name is not LOST and not at.spread:
        node = run.node(state, at.node)
        state.nodes[at.node] = node._replace(texts=(*node.texts, (at.offset, name)))


def _is_pure(model: Model) -> bool:
    return model.name.startswith(_PURE) and bool(model.reads) and not model.writes


def _limits(run: Run, state: State, call: Call, model: Model) -> tuple[int, int] | None:
    if not isinstance(call.type, IntType) or call.type.bits == 1:
        return None
    high = (1 << call.type.bits - 1) - 1
    low = -high - 1
    for part in _conjuncts(model.ensures):
        if not isinstance(part, Operation):
            continue
        if part.operator is Operator.EQ and isinstance(part.right, StringLength):
            low = 0
        elif part.operator in (Operator.LT, Operator.LE):
            strict = part.operator is Operator.LT
            if part.right == _RESULT and (bound := evaluate(run, state, call, part.left)) is not None:
                low = max(low, bound + strict)
            if part.left == _RESULT and (bound := evaluate(run, state, call, part.right)) is not None:
                low, high = (0 if model.result is Kind.UNSIGNED else low), min(high, bound - strict)
    return (low, high) if low <= high else None


def _conjuncts(expressions: tuple[Expression, ...]) -> Iterator[Expression]:
    for each in expressions:
        if isinstance(each, Operation) and each.operator is Operator.AND:
            yield from _conjuncts((each.left, each.right))
        else:
            yield each
