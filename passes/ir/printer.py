"""Prints IR for people and for FileCheck, in a short form of LLVM's syntax."""

from __future__ import annotations

from collections.abc import Container, Mapping

from passes.ir.instructions import (
    Alloca,
    Binary,
    Call,
    Cast,
    Compare,
    ExtractValue,
    GetElementPointer,
    InsertValue,
    Instruction,
    MemoryAccess,
    Opaque,
    Phi,
    Switch,
    Terminator,
)
from passes.ir.module import Function
from passes.ir.types import VOID, PointerType
from passes.ir.values import Aggregate, Bytes, ConstantInt, Global, GlobalOffset, OpaqueConstant, Value, Zero

_MNEMONICS = {
    "Jump": "br",
    "Branch": "br",
    "Return": "ret",
    "AnyJump": "indirectbr",
    "AtomicUpdate": "atomicrmw",
}


def print_function(
    function: Function, marked: Container[Instruction] = (), notes: Mapping[Value, str] = {}
) -> str:
    return _Printer(function).text(marked, notes)


class _Printer:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._names: dict[Value, str] = {}
        uses: dict[str, int] = {}
        for value in (*function.arguments, *function.instructions()):
            if value.type is not VOID:
                name = value.name or "t"
                uses[name] = uses.get(name, 0) + 1
                self._names[value] = f"%{name}" if uses[name] == 1 else f"%{name}~{uses[name]}"

    def text(self, marked: Container[Instruction], notes: Mapping[Value, str]) -> str:
        function = self._function
        parameters = ", ".join(f"{each.type} {self._value(each)}" for each in function.arguments)
        lines = [f"define {function.return_type} @{function.name}({parameters}) {{"]
        for block in function.blocks:
            lines.append(f"{block.name}:")
            for each in block.instructions:
                result = f"{self._names[each]} = " if each in self._names else ""
                line = f"  {result}{_mnemonic(each)} {self._details(each)}".rstrip()
                note = "marked" if each in marked else notes.get(each)
                lines.append(f"{line}  ; {note}" if note else line)
        return "\n".join([*lines, "}"])

    def _details(self, instruction: Instruction) -> str:
        words = [self._value(operand) for operand in instruction.operands]
        if isinstance(instruction, Call):
            return f"{instruction.type} {words[0]}({', '.join(words[1:])})"
        if isinstance(instruction, GetElementPointer) and instruction.measures_row:
            return f"{words[0]}, a row of {words[1]} x {instruction.source}"
        if isinstance(instruction, GetElementPointer):
            terms = [f"{words[position]} * {stride}" for position, stride in instruction.strides]
            return " + ".join([words[0], *terms, *([str(instruction.offset)] if instruction.offset else [])])
        if isinstance(instruction, Phi):
            words = [
                f"[{word}, %{block.name}]" for word, block in zip(words, instruction.sources, strict=True)
            ]
        elif isinstance(instruction, Switch):
            cases = zip(("default", *instruction.cases), instruction.targets, strict=True)
            words += [f"{case}: %{target.name}" for case, target in cases]
        elif isinstance(instruction, Terminator):
            words += [f"label %{target.name}" for target in instruction.targets]
        elif isinstance(instruction, ExtractValue | InsertValue):
            words += map(str, instruction.path)
        type = instruction.accessed if isinstance(instruction, MemoryAccess) else instruction.type
        type = instruction.allocated if isinstance(instruction, Alloca) else type
        return ("" if type is VOID or isinstance(instruction, Compare) else f"{type} ") + ", ".join(words)

    def _value(self, value: Value) -> str:
        match value:
            case ConstantInt():
                return str(value.signed if value.type.bits > 1 else value.unsigned)
            case Global():
                return f"@{value.name}"
            case GlobalOffset():
                return f"(@{value.base.name} + {value.offset})"
            case Zero():
                return "null" if isinstance(value.type, PointerType) else "zeroinitializer"
            case Bytes():
                return repr(value.data)
            case Aggregate():
                return "{" + ", ".join(map(self._value, value.elements)) + "}"
            case OpaqueConstant():
                return value.text
        return self._names.get(value, "undef")


def _mnemonic(instruction: Instruction) -> str:
    match instruction:
        case Binary():
            flags = " nuw" * instruction.no_unsigned_wrap + " nsw" * instruction.no_signed_wrap
            return instruction.op.value + flags
        case Cast():
            return instruction.op.value
        case Compare():
            return f"icmp {instruction.predicate.value}"
        case Opaque():
            return f"opaque.{instruction.opcode}"
    kind = type(instruction).__name__
    return getattr(instruction, "mnemonic", None) or _MNEMONICS.get(kind, kind.lower())
