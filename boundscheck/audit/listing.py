"""The text of a module, with each instruction's line known, so that lines can be added around it."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator

from passes.ir.instructions import (
    Binary,
    Call,
    Cast,
    CastOp,
    GetElementPointer,
    Instruction,
    Phi,
    Return,
    Store,
)
from passes.ir.module import Function, Module
from passes.ir.reader.intrinsics import is_ignored
from passes.ir.text import unquote
from passes.ir.values import Argument, ConstantInt, Global, GlobalOffset, Value, Zero

NAME = r'(?:[-\w.$]+|"[^"]*")'
_RESULT = re.compile(rf"  %({NAME}) = ")
_UNNAMED = re.compile(r"  (?:(?:\w*tail )?call|invoke|callbr|store|ret) ")
_BRANCHING_CALL = re.compile(rf"  (?:%{NAME} = )?(?:invoke|callbr) ")
_INTRINSIC = re.compile(r" void (?:\([^()]*\) )?@(llvm\.[\w.]+)\(")
_PLAIN_NAME = re.compile(r"[-a-zA-Z$._][-\w$.]*|\d+", re.ASCII)
_STACK_RESTORE = re.compile(rf"  call void @llvm\.stackrestore[\w.]*\(ptr (%{NAME})\)")


class Code:
    """Lines to be added at one place."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self.lines: list[str] = []

    def do(self, instruction: str) -> None:
        self.lines.append(f"  {instruction}")

    def let(self, expression: str) -> str:
        name = f"%{self._listing.new_name()}"
        self.do(f"{name} = {expression}")
        return name

    def call(self, result: str, hook: str, *arguments: str) -> str:
        """Calls a function of the runtime. Each argument starts with its type."""
        types = ", ".join(argument.partition(" ")[0] for argument in arguments)
        self._listing.declarations.setdefault(hook, f"declare {result} @__bc_{hook}({types})")
        call = f"call {result} @__bc_{hook}({', '.join(arguments)})"
        if result != "void":
            return self.let(call)
        self.do(call)
        return ""


class Listing:
    def __init__(self, text: str, module: Module) -> None:
        self.module = module
        self.lines = text.replace("musttail call ", "call ").split("\n")
        self.declarations: dict[str, str] = {}
        self.line_of: dict[Instruction, int] = {}
        self._bodies: dict[Function, range] = {}
        self._before: defaultdict[int, Code] = defaultdict(lambda: Code(self))
        self._after: defaultdict[int, Code] = defaultdict(lambda: Code(self))
        self._appended: list[str] = []
        self._names = 0
        heads = (number for number, line in enumerate(self.lines) if line.startswith("define "))
        naked = {
            line.split()[1] for line in self.lines if line.startswith("attributes #") and " naked " in line
        }
        self._untouched: set[int] = set()
        """The lines of functions that are all assembly."""
        for function, head in zip(module.definitions(), heads, strict=True):
            first = head + 1 if self.lines[head + 1].startswith(" ") else head + 2
            self._bodies[function] = range(first, self.lines.index("}", head))
            self._find_lines(function)
            if naked and not naked.isdisjoint(self.lines[head].split()):
                self._untouched.update(range(head, self._bodies[function].stop))

    def _find_lines(self, function: Function) -> None:
        named = {each.name: each for each in function.instructions() if each.name}
        unnamed = []
        for number in self._bodies[function]:
            line = self.lines[number]
            if result := _RESULT.match(line):
                self.line_of[named[unquote(result[1])]] = number
            elif _UNNAMED.match(line) and not ((called := _INTRINSIC.search(line)) and is_ignored(called[1])):
                unnamed.append(number)
        effects = (each for each in function.instructions() if isinstance(each, Store | Call | Return))
        self.line_of.update(zip((each for each in effects if not each.name), unnamed, strict=True))

    def new_name(self) -> str:
        self._names += 1
        return f"bc.{self._names}"

    def entry(self, function: Function) -> Code:
        return self._after[self._bodies[function].start - 1]

    def before(self, instruction: Instruction) -> Code:
        return self._before[self.line_of[instruction]]

    def after(self, value: Value) -> Code:
        """Where an argument or an instruction first has its value."""
        if isinstance(value, Argument):
            return self.entry(value.function)
        assert isinstance(value, Instruction)
        if self.ends_block(value):
            return Code(self)  # Nothing can follow it, so these lines are dropped.
        return self._after[self.line_of[[*value.block.phis()][-1] if type(value) is Phi else value]]

    def ends_block(self, instruction: Instruction) -> bool:
        return bool(_BRANCHING_CALL.match(self.lines[self.line_of[instruction]]))

    def stack_restores(self, function: Function) -> Iterator[tuple[Code, str]]:
        """After each end of a scope with variable-length arrays, with the top of the stack from there on."""
        for number in self._bodies[function]:
            if restore := _STACK_RESTORE.match(self.lines[number]):
                yield self._after[number], restore[1]

    def append(self, text: str) -> None:
        self._appended.append(text)

    def text(self) -> str:
        lines: list[str] = []
        for number, line in enumerate(self.lines):
            before, after = self._before.get(number), self._after.get(number)
            lines += before.lines if before and number not in self._untouched else ()
            lines.append(line)
            lines += after.lines if after and number not in self._untouched else ()
        return "\n".join([*lines, *self.declarations.values(), *self._appended, ""])


def spell(value: Value) -> str | None:
    """The value as an operand. None for an odd constant expression."""
    if isinstance(value, Global) or value.name:
        plain = _PLAIN_NAME.fullmatch(value.name)
        return "%@"[isinstance(value, Global)] + (
            value.name if plain else quoted_bytes(os.fsencode(value.name))
        )
    if isinstance(value, ConstantInt | Zero):
        return str(value.signed) if isinstance(value, ConstantInt) else "zeroinitializer"
    # The reader turns constant expressions into instructions without a name.
    if isinstance(value, GlobalOffset) or (isinstance(value, GetElementPointer) and not value.strides):
        base = spell(value.base)
        return base and f"getelementptr (i8, ptr {base}, i64 {value.offset})"
    operands = [spell(each) for each in value.operands] if isinstance(value, Cast | Binary) else [None]
    if None in operands or not isinstance(value, Cast | Binary):
        return None
    typed = ", ".join(f"{each.type} {text}" for each, text in zip(value.operands, operands, strict=True))
    if isinstance(value, Binary):
        return f"{value.op.value} ({typed})"
    return operands[0] if value.op is CastOp.COPY else f"{value.op.value} ({typed} to {value.type})"


def quoted_bytes(data: bytes) -> str:
    return '"' + "".join(f"\\{byte:02X}" for byte in data) + '"'


def returns_twice(instruction: Instruction) -> bool:
    return (
        isinstance(instruction, Call)
        and isinstance(instruction.callee, Function)
        and instruction.callee.returns_twice
    )
