"""The expressions in a model. Python's parser reads them; they are translated and never evaluated.

Each is a number, a pointer or a condition, and only fitting sorts combine, so the analyses need not check.
"""

from __future__ import annotations

import ast
import keyword
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from itertools import pairwise

from passes.models.errors import ModelError, unknown
from passes.models.model import (
    RESULT,
    Expression,
    Held,
    Kind,
    Number,
    Operation,
    Operator,
    Parameter,
    Printed,
    SizeOf,
    StringLength,
)
from passes.models.prototype import Prototype

_MAX_TOKENS = 200
"""Bounds the depth of an expression, here and in every analysis that walks one."""
_TOKEN = re.compile(r"\w+|[<>=!]=|&&|\|\||\S")
_FOREIGN = re.compile(r"[^\w\s()+\-*<>=!,&|]|\b(?!0[xX][\da-fA-F]+\b)\d+[A-Za-z]\w*", re.ASCII)
_C_SPELLINGS = {"&&": "and", "||": "or", "NULL": "0"}
_ESCAPE = "_keyword_"
"""Put before C names that are keywords to Python, such as `from` and `in`."""
_ARITHMETIC = {ast.Add: Operator.ADD, ast.Sub: Operator.SUB, ast.Mult: Operator.MUL}
_ORDER = {ast.Lt: Operator.LT, ast.LtE: Operator.LE, ast.Eq: Operator.EQ, ast.NotEq: Operator.NE}
_REVERSED = {ast.Gt: Operator.LT, ast.GtE: Operator.LE}
_SIZES = {
    name: name
    for name in ("wchar_t", "int", "long", "double", "pointer", "epoll_event", "regmatch_t", "path")
} | {"size_t": "pointer"}
_FUNCTIONS = ("min", "max", "strlen", "wcslen", "sizeof", "int_at", "size_at")


class Sort(Enum):
    NUMBER = "a number"
    POINTER = "a pointer"
    CONDITION = "a condition"


@dataclass(frozen=True)
class Scope:
    """What an expression may mention."""

    prototype: Prototype
    printed: bool
    """The function has a printf format."""
    result: bool
    """The expression is about the state after the call."""
    held: bool = False
    """It is the length of a range, which may lie in memory."""

    def parse(self, text: str, sort: Sort) -> Expression:
        tokens = _TOKEN.findall(text)
        if len(tokens) > _MAX_TOKENS:
            raise ModelError(f"the expression has more than {_MAX_TOKENS} tokens")
        if foreign := _FOREIGN.search(text):
            raise ModelError(f"{foreign[0]!r} is not allowed in {text!r}")
        try:
            tree = ast.parse(" ".join(map(_python_spelling, tokens)), mode="eval")
        except SyntaxError:
            raise ModelError(f"cannot read the expression {text!r}") from None
        return self._translate(tree.body, sort)

    def _sort(self, node: ast.expr) -> Sort:
        if isinstance(node, ast.Compare | ast.BoolOp):
            return Sort.CONDITION
        if isinstance(node, ast.Name) and node.id != "printed":
            kind = self.prototype.type_at(self._position(node)).kind
            if kind is Kind.OTHER:
                raise ModelError(f"{_show(node)} is neither an integer nor a pointer")
            return Sort.POINTER if kind is Kind.POINTER else Sort.NUMBER
        return Sort.NUMBER

    def _position(self, node: ast.Name) -> int:
        position = self.prototype.position(node.id.removeprefix(_ESCAPE))
        if position == RESULT and not self.result:
            raise ModelError("'result' is not known before the call")
        return position

    def _translate(self, node: ast.expr, sort: Sort = Sort.NUMBER) -> Expression:
        if (found := self._sort(node)) is not sort:
            if sort is Sort.POINTER and isinstance(node, ast.Constant) and node.value == 0:
                return Number(0)
            raise ModelError(f"{_show(node)} is {found.value}, where {sort.value} is needed")
        match node:
            case ast.Constant(value=int(value)):
                return Number(value)
            case ast.Name(id="printed"):
                if not self.printed:
                    raise ModelError("'printed' needs a 'printf' key that names the format")
                return Printed()
            case ast.Name():
                return Parameter(self._position(node))
            case ast.UnaryOp(op=ast.USub()):
                inner = self._translate(node.operand)
                if isinstance(inner, Number):
                    return Number(-inner.value)
                return Operation(Operator.SUB, Number(0), inner)
            case ast.BinOp(op=ast.Sub(), right=ast.Name()) if self._sort(node.left) is Sort.POINTER:
                return self._fold(Operator.SUB, [node.left, node.right], Sort.POINTER)
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                return self._fold(_ARITHMETIC[type(node.op)], [node.left, node.right])
            case ast.BoolOp():
                operator = Operator.AND if isinstance(node.op, ast.And) else Operator.OR
                return self._fold(operator, node.values, Sort.CONDITION)
            case ast.Compare():
                links = zip(node.ops, pairwise([node.left, *node.comparators]), strict=True)
                return _join(Operator.AND, [self._compare(op, *sides) for op, sides in links])
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return self._call(name, node.args)
        raise ModelError(f"{_show(node)} is not supported; the arithmetic is +, -, *, min and max")

    def _fold(self, operator: Operator, nodes: list[ast.expr], sort: Sort = Sort.NUMBER) -> Expression:
        return _join(operator, [self._translate(node, sort) for node in nodes])

    def _compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> Expression:
        sort = Sort.POINTER if Sort.POINTER in (self._sort(left), self._sort(right)) else Sort.NUMBER
        if type(op) in _REVERSED:
            return self._fold(_REVERSED[type(op)], [right, left], sort)
        return self._fold(_ORDER[type(op)], [left, right], sort)

    def _call(self, name: str, arguments: list[ast.expr]) -> Expression:
        match name, arguments:
            case "min" | "max", [_, _, *_]:
                return self._fold(Operator(name), arguments)
            case "min" | "max", _:
                raise ModelError(f"{name} takes two or more numbers")
            case "sizeof", [ast.Name(id=type_name)]:
                if type_name not in _SIZES:
                    raise unknown("type in sizeof", type_name, _SIZES)
                return SizeOf(_SIZES[type_name])
            case "sizeof", _:
                raise ModelError(f"sizeof takes one of: {', '.join(_SIZES)}")
            case "strlen" | "wcslen", [ast.Name() as s] if s.id != "result" and self._sort(s) is Sort.POINTER:
                return StringLength(self._position(s), wide=name == "wcslen")
            case "strlen" | "wcslen", _:
                raise ModelError(f"{name} takes one pointer parameter")
            case "int_at" | "size_at", _:
                return self._held(name, arguments)
        raise unknown("function", name.removeprefix(_ESCAPE), _FUNCTIONS)

    def _held(self, name: str, arguments: list[ast.expr]) -> Held:
        if not self.held:
            raise ModelError(f"{name} can only give a length in 'reads', 'writes' or 'buffers'")
        match arguments:
            case [ast.Name() as holder]:
                word = 0
            case [ast.Name() as holder, ast.Constant(value=int(word))]:
                pass
            case _:
                raise ModelError(f"{name} takes a pointer parameter, and may take an offset in words")
        position = self.prototype.pointer(holder.id.removeprefix(_ESCAPE))
        return Held(position, (word,), Number(4) if name == "int_at" else SizeOf("pointer"))


def _python_spelling(token: str) -> str:
    if keyword.iskeyword(token) and token not in ("and", "or"):
        return _ESCAPE + token
    return _C_SPELLINGS.get(token, token)


def _join(operator: Operator, operands: Sequence[Expression]) -> Expression:
    return reduce(lambda left, right: Operation(operator, left, right), operands)


def _show(node: ast.expr) -> str:
    return repr(ast.unparse(node).replace(_ESCAPE, ""))
