"""Spells values of the IR as the C expressions that they were, going by debug info."""

from __future__ import annotations

import json
import re
from typing import NamedTuple

from passes.analysis.addresses import element_type
from passes.analysis.constants import string_at
from passes.analysis.markers import module_value
from passes.analysis.source_types import element_of, member_at, pointee_of, stripped
from passes.ir.debug import Node
from passes.ir.instructions import (
    Alloca,
    Binary,
    BinaryOp,
    Call,
    Cast,
    CastOp,
    GetElementPointer,
    Instruction,
    Load,
)
from passes.ir.module import Function, Module
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.ir.values import Argument, ConstantInt, GlobalVariable, Value, Zero
from passes.models.spellings import plain_name, source_name

MAX_DEPTH = 12
MAX_LENGTH = 60
MAX_LITERAL = 24

_OPERATORS = {
    **dict.fromkeys((BinaryOp.UDIV, BinaryOp.SDIV), "/"),
    **dict.fromkeys((BinaryOp.UREM, BinaryOp.SREM), "%"),
    **dict.fromkeys((BinaryOp.LSHR, BinaryOp.ASHR), ">>"),
    BinaryOp.ADD: "+",
    BinaryOp.SUB: "-",
    BinaryOp.MUL: "*",
    BinaryOp.SHL: "<<",
    BinaryOp.AND: "&",
    BinaryOp.OR: "|",
    BinaryOp.XOR: "^",
}
_FIXED_ADDRESS = re.compile(r"\*(0x[0-9a-f]+)")
_SUFFIX = re.compile(r"\.\d+$")


def function_name(call: Call, callee: Function | None = None) -> str:
    name = source_name((callee or call.callee).name)
    return name.split(".")[1] if name.startswith("llvm.") else plain_name(name.removesuffix(".inline"))


class _Term(NamedTuple):
    text: str
    type: Node | None = None
    operator: str = ""
    """The outermost one, if it binds less tightly than `[]` does."""

    @property
    def operand(self) -> str:
        return f"({self.text})" if self.operator else self.text


class Names:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._debug = module.debug

    def expression(self, value: Value) -> str | None:
        return _shown(self._value(value, MAX_DEPTH))

    def declared_type(self, value: Value) -> Node | None:
        term = self._value(value, MAX_DEPTH)
        return term.type if term else None

    def is_written_as_call(self, instruction: Instruction) -> bool:
        """False for the `memcpy` or `memset` by which clang assigns, passes or initialises a whole struct."""
        if not isinstance(instruction, Call) or not instruction.callee.name.startswith("llvm.mem"):
            return isinstance(instruction, Call)
        written = instruction.original or instruction
        calls, line = (
            self._debug.notes(written.block.function).block_calls,
            self._debug.location(written).line,
        )
        return calls is None or any(first <= line <= last for first, last in calls)

    def callee(self, call: Call) -> str:
        """What stands before the parentheses of a call, direct or not."""
        if isinstance(call.callee, Function):
            return function_name(call)
        term = self._value(call.callee, MAX_DEPTH)
        return term.operand if term and _shown(term) else "(a function pointer)"

    def call(self, call: Call) -> str:
        """The call itself, where `expression` would give the variable that takes its result."""
        return _shown(self._call(call, MAX_DEPTH)) or f"{self.callee(call)}()"

    def lvalue(self, pointer: Value) -> str | None:
        """What the pointer points at."""
        return _shown(self._place(pointer, MAX_DEPTH))

    def type_of(self, value: Value) -> Node | None:
        """The value's type in the source, without typedefs, if it can be told."""
        term = self._value(value, MAX_DEPTH)
        return term and stripped(term.type)

    def type_at(self, pointer: Value) -> Node | None:
        """That of the integer or pointer that is stored there."""
        place = self._descend(self._place(pointer, MAX_DEPTH), 0, None)
        return place and stripped(place.type)

    def buffer(self, pointer: Value) -> str | None:
        """The array, or the pointer to it, that an address indexes."""
        pointer = module_value(pointer)
        while isinstance(pointer, GetElementPointer) and pointer.variable < 0:
            if isinstance(pointer.source, ArrayType) and len(pointer.operands) > 2:
                is_row = isinstance(element_type(pointer), ArrayType)
                return self.lvalue(pointer if is_row else pointer.base)
            if isinstance(pointer.source, StructType) and isinstance(element_type(pointer), ArrayType):
                return self.lvalue(pointer)
            pointer = pointer.base
        return (
            self.lvalue(pointer) if isinstance(pointer, Alloca | GlobalVariable) else self.expression(pointer)
        )

    def _variable(self, value: Value) -> _Term | None:
        node = self._debug.variable(value)
        return _Term(node.text("name"), node.child("type")) if node and node.text("name") else None

    def _value(self, value: Value, depth: int) -> _Term | None:
        value = module_value(value)
        if isinstance(value, ConstantInt | Zero):
            return _Term(str(value.signed) if isinstance(value, ConstantInt) else "NULL")
        is_storage = isinstance(value, Alloca | GlobalVariable) or (
            isinstance(value, Argument) and value.by_value
        )
        if not is_storage and (variable := self._variable(value)):
            return variable
        if depth == 0:
            return None
        if isinstance(value, Cast):
            if value.op is CastOp.INT_TO_PTR and isinstance(address := value.operands[0], ConstantInt):
                return _Term(f"{address.unsigned:#x}")
            return self._value(value.operands[0], depth - 1)
        if isinstance(value, Load):
            place = self._place(value.pointer, depth - 1)
            # A struct and its first member have one address.
            return (
                self._descend(place, 0, None) if isinstance(value.type, IntType | PointerType) else None
            ) or place
        if isinstance(value, Binary):
            return self._arithmetic(value, depth - 1)
        if isinstance(value, Call) and isinstance(value.callee, Function):
            return self._call(value, depth - 1)
        place = self._place(value, depth - 1) if is_storage or isinstance(value, GetElementPointer) else None
        if place is None or element_of(place.type) or place.text.startswith('"'):
            return place
        return _Term(place.text[:-3]) if place.text.endswith("[0]") else _Term(f"&{place.text}", None, "&")

    def _arithmetic(self, value: Binary, depth: int) -> _Term | None:
        left, right = (self._value(operand, depth) for operand in value.operands)
        if left is None or right is None:
            return None
        operator = _OPERATORS[value.op]
        if operator == "+" and right.text[0] == "-" and right.text[1:].isdigit():
            operator, right = "-", _Term(right.text[1:])
        adds = operator in "+-"
        first = left.text if adds and left.operator in ("+", "-", "*", "/") else left.operand
        second = right.text if adds and right.operator in ("*", "/") else right.operand
        return _Term(f"{first} {operator} {second}", None, operator)

    def _call(self, call: Call, depth: int) -> _Term:
        arguments = [self._value(argument, depth // 2) for argument in call.arguments]
        listed = ", ".join(each.text if each else "..." for each in arguments)
        return _Term(f"{self.callee(call)}({listed})")

    def _place(self, pointer: Value, depth: int) -> _Term | None:
        pointer = module_value(pointer)
        if isinstance(pointer, GlobalVariable):
            return self._variable(pointer) or self._unnamed(pointer)
        if isinstance(pointer, Alloca) or (isinstance(pointer, Argument) and pointer.by_value):
            return self._variable(pointer)
        if isinstance(pointer, GetElementPointer) and pointer.variable < 0:
            return self._step(pointer, depth - 1) if depth else None
        value = self._value(pointer, depth)
        return value and _Term(f"*{value.operand}", pointee_of(value.type), "deref")

    def _unnamed(self, variable: GlobalVariable) -> _Term | None:
        if not variable.name.startswith(".str"):
            return _Term(variable.name) if variable.name.isidentifier() else None
        type = variable.content_type
        text = string_at(
            variable, 0, type.element.size if isinstance(type, ArrayType) else 1, self._module.layout
        )
        return (
            None
            if text is None
            else _Term(json.dumps(text[:MAX_LITERAL] + "..." * (len(text) > MAX_LITERAL)))
        )

    def _step(self, step: GetElementPointer, depth: int) -> _Term | None:
        first = step.operands[1] if len(step.operands) > 1 and not step.measures_row else None
        if first is None or (
            len(step.operands) > 2 and isinstance(first, ConstantInt) and not first.unsigned
        ):
            place = self._place(step.base, depth)
        elif isinstance(step.base, GlobalVariable) and not step.strides:
            return self._descend(self._place(step.base, depth), step.offset, None)
        else:
            base, index = self._value(step.base, depth), self._value(first, depth)
            element = base and (pointee_of(base.type) or element_of(base.type))
            place = base and _Term(f"{base.operand}[{index.text if index else '...'}]", element)
        outer = step.source
        if (
            place
            and isinstance(outer, StructType)
            and outer.name
            and (fixed := _FIXED_ADDRESS.fullmatch(place.text))
        ):
            tag = _SUFFIX.sub("", outer.name).replace(".", " ", 1)
            place = place._replace(text=f"*(({tag} *){fixed[1]})")
        for operand in step.operands[2:]:
            if place and isinstance(outer, StructType) and isinstance(operand, ConstantInt):
                place = self._member(place, outer, outer.offsets[operand.unsigned])
                outer = outer.fields[operand.unsigned]
            elif place and isinstance(outer, ArrayType):
                place = self._descend(place, 0, outer) or place
                index = self._value(operand, depth)
                row = place.type if isinstance(outer.element, ArrayType) else element_of(place.type)
                place, outer = _Term(f"{place.operand}[{index.text if index else '...'}]", row), outer.element
        return place

    def _descend(self, place: _Term | None, offset: int, wanted: Type | None) -> _Term | None:
        """The member at an offset that the compiler folded, or left out because it is zero."""
        while place and not element_of(place.type) and (member := member_at(place.type, offset)):
            place, offset = _selected(place, member), offset - member.number("offset") // 8
        return place if offset == 0 and (wanted is None or (place and element_of(place.type))) else None

    def _member(self, place: _Term, struct: StructType, offset: int) -> _Term | None:
        own = stripped(place.type)
        candidates = [own, *self._debug.structs_named(_SUFFIX.sub("", struct.name or "").partition(".")[2])]
        for candidate in map(stripped, candidates):
            if (
                candidate
                and candidate.number("size") == 8 * struct.size
                and (member := member_at(candidate, offset))
            ):
                return _selected(place, member)
        return None


def _selected(place: _Term, member: Node) -> _Term:
    name, type = member.text("name"), member.child("baseType")
    if not name:
        return place._replace(type=type)
    return _Term(
        f"{place.text[1:]}->{name}" if place.operator == "deref" else f"{place.operand}.{name}", type
    )


def _shown(term: _Term | None) -> str | None:
    return term.text if term and len(term.text) <= MAX_LENGTH else None
