"""C's integer expressions, each both as text and as a function that computes it."""

import operator
from collections.abc import Callable
from typing import NamedTuple


class BadRunError(Exception):
    """These inputs lead to undefined arithmetic or to a very long run."""


class Type(NamedTuple):
    name: str
    bits: int
    signed: bool

    def wrap(self, value):
        value &= (1 << self.bits) - 1
        return value - (1 << self.bits) if self.signed and value >> (self.bits - 1) else value

    @property
    def promoted(self):
        return INT if self.bits < 32 else self


INT, UNSIGNED = Type("int", 32, True), Type("unsigned", 32, False)
LONG, SIZE = Type("long", 64, True), Type("size_t", 64, False)
BYTE = Type("unsigned char", 8, False)
NARROW = (BYTE, Type("signed char", 8, True), Type("short", 16, True), Type("unsigned short", 16, False))
TYPES = (INT, INT, INT, INT, UNSIGNED, UNSIGNED, LONG, SIZE, SIZE, BYTE, *NARROW)


class Expression(NamedTuple):
    type: Type
    text: str
    value: Callable[[dict], int]

    def __str__(self):
        return self.text


def number(value):
    type = INT if -(2**31) < value < 2**31 else UNSIGNED if 0 < value < 2**32 else LONG
    text = f"{value}{'u' if type is UNSIGNED else 'L' if type is LONG else ''}"
    return Expression(type, f"({text})" if value < 0 else text, lambda state: value)


def cast(type, operand):
    return Expression(type, f"({type.name}){operand}", lambda state: type.wrap(operand.value(state)))


def common_type(left, right):
    return max(left.type.promoted, right.type.promoted, key=lambda type: (type.bits, not type.signed))


def _quotient(left, right):
    if right == 0 or (right == -1 and left in (-(2**31), -(2**63))):
        raise BadRunError
    return abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)


_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": lambda left, right: left - right * _quotient(left, right),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def binary(left, symbol, right):
    """Either side may be a Python integer."""
    left, right = (number(side) if isinstance(side, int) else side for side in (left, right))
    text, first, second = f"({left} {symbol} {right})", left.value, right.value
    if symbol == "&&":
        return Expression(INT, text, lambda state: int(bool(first(state) and second(state))))
    if symbol == "||":
        return Expression(INT, text, lambda state: int(bool(first(state) or second(state))))
    shifts = symbol in ("<<", ">>")
    type = left.type.promoted if shifts else common_type(left, right)
    wrap = type.wrap
    if compare := _COMPARISONS.get(symbol):
        return Expression(INT, text, lambda state: int(compare(wrap(first(state)), wrap(second(state)))))

    def value(state):
        one, other = wrap(first(state)), wrap(second(state))
        if shifts and (not 0 <= other < type.bits or (symbol == "<<" and one < 0)):
            raise BadRunError
        exact = _ARITHMETIC[symbol](one, other)
        if type.signed and wrap(exact) != exact:
            raise BadRunError
        return wrap(exact)

    return Expression(type, text, value)


def choice(condition, then, otherwise):
    type = common_type(then, otherwise)
    return Expression(
        type,
        f"({condition} ? {then} : {otherwise})",
        lambda state: type.wrap((then if condition.value(state) else otherwise).value(state)),
    )


def negation(operand):
    return Expression(INT, f"(!{operand})", lambda state: int(not operand.value(state)))


def lookup(table, type, entries, index):
    """`table[index % len(entries)]`, for a table that holds these entries."""
    place = binary(cast(UNSIGNED, index), "%", len(entries))
    return Expression(type, f"{table}[{place}]", lambda state: entries[place.value(state)])
