"""Integer and Boolean terms that share their parts, for formulas that describe whole runs of a program.

Linear forms suit one question about one access. A run has thousands of conditions that build on each other,
which only a graph holds in linear space. Build terms with the functions: they fold what they can, and give
the same object for the same term. A Boolean is the integer 0 or 1, so `TRUE` is `number(1)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum, auto
from functools import cache
from itertools import count
from operator import attrgetter

HUGE = 1 << 80
MAX_CASES = 12
"""An operation on a choice is made on each case, up to this many."""

_creation = count()
_AGE = attrgetter("order")


class Op(Enum):
    NUMBER = auto()
    VARIABLE = auto()
    NOT = auto()
    AND = auto()
    OR = auto()
    EQUAL = auto()
    LESS = auto()
    CHOICE = auto()
    ADD = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    """Rounds down for a positive divisor, and gives 0 for any other."""
    MODULO = auto()
    """Goes with `DIVIDE`."""


class Term:
    """Its value lies in `low..high`."""

    __slots__ = ("_users", "cases", "high", "low", "op", "order", "parts")

    def __init__(self, op: Op, parts: tuple[Term, ...], low: int, high: int) -> None:
        self.op = op
        self.parts = parts
        self.low = low
        self.high = high
        self.order = -1 if op is Op.NUMBER else next(_creation)
        self.cases: int = parts[1].cases + parts[2].cases if op is Op.CHOICE else 1
        self._users: dict[tuple[object, ...], Term] | None = None

    @property
    def value(self) -> int | None:
        return self.low if self.op is Op.NUMBER else None

    def __repr__(self) -> str:
        return str(self.low) if self.op is Op.NUMBER else f"{self.op.name.lower()}{self.order}"


class Variable(Term):
    __slots__ = ("constraint",)

    def __init__(self, low: int = -HUGE, high: int = HUGE) -> None:
        super().__init__(Op.VARIABLE, (), low, high)
        self.constraint: Term | None = None


@cache
def number(value: int) -> Term:
    return Term(Op.NUMBER, (), value, value)


FALSE = ZERO = number(0)
TRUE = ONE = number(1)


def _make(op: Op, parts: tuple[Term, ...], low: int = 0, high: int = 1) -> Term:
    """The table of a term is in its youngest part, so that it goes when the variables do."""
    if low == high:
        return number(low)
    youngest = parts[0]
    for part in parts:
        if part.order > youngest.order:
            youngest = part
    if youngest._users is None:
        youngest._users = {}
    key = (id(op), parts)
    term = youngest._users.get(key)
    if term is None:
        term = youngest._users[key] = Term(op, parts, low, high)
    return term


def negation(term: Term) -> Term:
    if term.op is Op.NUMBER:
        return number(1 - term.low)
    return term.parts[0] if term.op is Op.NOT else _make(Op.NOT, (term,))


def _connect(op: Op, terms: Iterable[Term], decisive: Term) -> Term:
    kept: dict[Term, None] = {}
    for term in terms:
        if term is decisive:
            return decisive
        if term.op is not Op.NUMBER:
            kept[term] = None
    if len(kept) < 2:
        return next(iter(kept), negation(decisive))
    for term in kept:
        if term.op is Op.NOT and term.parts[0] in kept:
            return decisive
    return _make(op, tuple(sorted(kept, key=_AGE)))


def all_of(*terms: Term) -> Term:
    return _connect(Op.AND, terms, FALSE)


def any_of(*terms: Term) -> Term:
    return _connect(Op.OR, terms, TRUE)


def implies(premise: Term, conclusion: Term) -> Term:
    return any_of(negation(premise), conclusion)


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    if condition.op is Op.NUMBER or then is otherwise:
        return otherwise if condition is FALSE else then
    if condition.op is Op.NOT:
        condition, then, otherwise = condition.parts[0], otherwise, then
    low, high = min(then.low, otherwise.low), max(then.high, otherwise.high)
    return _make(Op.CHOICE, (condition, then, otherwise), low, high)


def either(condition: Term, then: Term, otherwise: Term) -> Term:
    """A choice between Booleans."""
    if then is otherwise:
        return then
    if then is TRUE or otherwise is TRUE:
        return any_of(condition, otherwise) if then is TRUE else implies(condition, then)
    return any_of(all_of(condition, then), all_of(negation(condition), otherwise))


def _by_cases(
    operate: Callable[[Term, Term], Term], join: Callable[[Term, Term, Term], Term], left: Term, right: Term
) -> Term | None:
    split_left = right.op is Op.NUMBER
    cases = left if split_left else right
    if not 1 < cases.cases <= MAX_CASES or not (split_left or left.op is Op.NUMBER):
        return None
    if cases._users is None:
        cases._users = {}
    key = operate, left, right
    if key not in cases._users:
        condition, *arms = cases.parts
        results = [operate(arm, right) if split_left else operate(left, arm) for arm in arms]
        cases._users[key] = join(condition, *results)
    return cases._users[key]


def split(term: Term) -> tuple[Term, int]:
    """The term as a sum of a rest and a number."""
    if term.op is Op.NUMBER:
        return ZERO, term.low
    if term.op is Op.ADD and term.parts[1].op is Op.NUMBER:
        return term.parts[0], term.parts[1].low
    return term, 0


def equal(left: Term, right: Term) -> Term:
    if left is right:
        return TRUE
    if left.high < right.low or right.high < left.low or split(left)[0] is split(right)[0]:
        return FALSE
    if split(left)[0].order < split(right)[0].order:
        left, right = right, left
    left, amount = split(left)
    right = add(right, number(-amount))
    return _by_cases(equal, either, left, right) or _make(Op.EQUAL, (left, right))


def less(left: Term, right: Term) -> Term:
    if left.high < right.low or left.low >= right.high:
        return TRUE if left.high < right.low else FALSE
    if split(left)[0] is split(right)[0]:
        return number(int(split(left)[1] < split(right)[1]))
    return _by_cases(less, either, left, right) or _make(Op.LESS, (left, right))


def at_most(left: Term, right: Term) -> Term:
    return negation(less(right, left))


def between(low: Term, term: Term, end: Term) -> Term:
    return all_of(at_most(low, term), less(term, end))


def add(left: Term, right: Term) -> Term:
    """The parts keep their order, except that the number goes last."""
    if left is ZERO or right is ZERO:
        return right if left is ZERO else left
    (rest, first), (other, second) = split(left), split(right)
    if rest is ZERO and other is ZERO:
        return number(first + second)
    if cases := _by_cases(add, choice, left, right):
        return cases
    if rest is ZERO or other is ZERO:
        rest = other if rest is ZERO else rest
    else:
        rest = _make(Op.ADD, (rest, other), rest.low + other.low, rest.high + other.high)
    total = first + second
    return _make(Op.ADD, (rest, number(total)), rest.low + total, rest.high + total) if total else rest


def subtract(left: Term, right: Term) -> Term:
    if split(left)[0] is split(right)[0]:
        return number(split(left)[1] - split(right)[1])
    return add(left, multiply(right, number(-1)))


def multiply(left: Term, right: Term) -> Term:
    if left.order < right.order:
        left, right = right, left
    if right is ONE:
        return left
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    low, high = max(min(corners), -HUGE), min(max(corners), HUGE)
    return _by_cases(multiply, choice, left, right) or _make(Op.MULTIPLY, (left, right), low, high)


def divide(left: Term, right: Term) -> Term:
    if right is ONE or right.high <= 0:
        return left if right is ONE else ZERO
    if right.op is Op.NUMBER:
        low, high = left.low // right.low, left.high // right.low
    else:
        low, high = min(left.low, 0), max(left.high, 0)
    return _by_cases(divide, choice, left, right) or _make(Op.DIVIDE, (left, right), low, high)


def modulo(left: Term, right: Term) -> Term:
    if right.high <= 0:
        return ZERO
    if right.op is Op.NUMBER and left.low // right.low == left.high // right.low:
        return add(left, number(-(left.low // right.low) * right.low))
    return _by_cases(modulo, choice, left, right) or _make(Op.MODULO, (left, right), 0, right.high - 1)
