"""Which memory one instruction writes, where that can be told from the instruction alone."""

from __future__ import annotations

from passes.analysis.alias.oracle import Span
from passes.analysis.constants import string_at
from passes.analysis.markers import AnyIndex, Check, DummyRead, DummyWrite, Elapse, SideEffect
from passes.ir.instructions import (
    Alloca,
    AtomicUpdate,
    Binary,
    Call,
    Cast,
    Compare,
    ExtractValue,
    GetElementPointer,
    InsertValue,
    Instruction,
    Load,
    Opaque,
    Phi,
    Select,
    Store,
    Terminator,
    Unreachable,
)
from passes.ir.module import Function, Module
from passes.ir.types import PointerType
from passes.ir.values import ConstantInt, GlobalVariable, OpaqueConstant, Value
from passes.models.formats import Conversion, ValueKind, parse_print
from passes.models.library import Library
from passes.models.model import Expression, FormatStyle, Model, Number, Parameter

_NEVER_WRITING = (
    *(
        Load,
        GetElementPointer,
        Binary,
        Cast,
        Compare,
        Phi,
        Select,
        Terminator,
        Alloca,
        ExtractValue,
        InsertValue,
    ),
    *(Check, AnyIndex, DummyRead, DummyWrite),
)
"""An instruction of any kind that is not listed here or handled below is taken to write everything."""
_CONFINED = frozenset({"fence", "va_arg", "landingpad", "cleanuppad", "catchpad"})


def written_spans(instruction: Instruction, module: Module, library: Library) -> list[Span] | None:
    """All that the instruction may write, or None if only the alias oracle can tell, or nobody."""
    if acquires(instruction):
        return None
    if isinstance(instruction, Store):
        return [Span(instruction.pointer, instruction.accessed.store_size)]
    if isinstance(instruction, Call):
        callee = instruction.callee
        if isinstance(callee, Function) and callee.returns_twice:
            return None
        if model := library.lookup(instruction):
            format = model.format
            scans_list = format is not None and format.style is FormatStyle.SCAN and format.va_list
            unlisted = model.callback or model.synchronizes or scans_list
            if unlisted or any(buffer.writes for buffer in model.buffers):
                return None
            returned = [Span(instruction, None)] if model.writes_result else []
            return model_spans(model, instruction.arguments, module) + returned
        return [] if isinstance(callee, Function) and not (callee.writes_memory or callee.blocks) else None
    if isinstance(instruction, Elapse):
        return None
    if isinstance(instruction, SideEffect):
        return None if instruction.effects else []
    if isinstance(instruction, Opaque):
        return None if instruction.touches_memory else []
    return [] if isinstance(instruction, _NEVER_WRITING) else None


def acquires(instruction: Instruction) -> bool:
    """Whether it is an atomic read, after which what other threads have written may be seen."""
    return isinstance(instruction, Load | AtomicUpdate) and instruction.atomic


def is_unhandled(instruction: Instruction) -> bool:
    """Whether we cannot even tell that it writes only what its operands, or unseen code, can reach."""
    if isinstance(instruction, Opaque):
        return instruction.touches_memory and instruction.opcode not in _CONFINED
    return not isinstance(instruction, _NEVER_WRITING) and not isinstance(
        instruction, Store | AtomicUpdate | Call
    )


def returns_by_assembly(function: Function) -> bool:
    """As a `naked` function does, whose IR ends in `unreachable`."""
    match function.blocks[0].instructions[-2:] if len(function.blocks) == 1 else []:
        case [Call(callee=OpaqueConstant()), Unreachable()]:
            return not function.never_returns
    return False


def constant_length(length: Expression | None, arguments: list[Value]) -> int | None:
    if isinstance(length, Number):
        return length.value
    if isinstance(length, Parameter) and isinstance(argument := arguments[length.position], ConstantInt):
        return argument.unsigned if length.position >= 0 else None
    return None


def constant_string(pointer: Value, wide: bool, module: Module) -> str | None:
    offset = 0
    while isinstance(pointer, GetElementPointer) and not pointer.strides:
        offset += pointer.offset
        pointer = pointer.base
    if not isinstance(pointer, GlobalVariable) or not pointer.constant or pointer.replaceable:
        return None
    return string_at(pointer, offset, module.layout.wchar_size if wide else 1, module.layout)


def model_spans(model: Model, arguments: list[Value], module: Module) -> list[Span]:
    """What a library function writes through its own arguments."""
    format = model.format
    scans = format is not None and format.style is FormatStyle.SCAN
    spans = [Span(arguments[each.position], constant_length(each.length, arguments)) for each in model.writes]
    listed = {each.position for each in model.writes}
    spans += [Span(arguments[store.target], None) for store in model.stores if store.target not in listed]
    if format and (
        scans or _may_store_count(constant_string(arguments[format.position], format.wide, module))
    ):
        extra = arguments[len(model.parameters) :]
        spans += [Span(argument, None) for argument in extra if isinstance(argument.type, PointerType)]
    return spans


def printed_addresses(model: Model, arguments: list[Value], module: Module) -> list[Value]:
    """The arguments whose address the call may leave in a string, from which it can be parsed again."""
    format = model.format
    if format is None or format.style is not FormatStyle.PRINT or not (model.writes or model.stores):
        return []
    text = constant_string(arguments[format.position], format.wide, module)
    pieces = None if text is None else parse_print(text)
    prints = pieces is None or any(isinstance(p, Conversion) and p.kind is ValueKind.POINTER for p in pieces)
    return arguments[len(model.parameters) :] if prints else []


def _may_store_count(format: str | None) -> bool:
    pieces = None if format is None else parse_print(format)
    return pieces is None or any(isinstance(p, Conversion) and p.kind is ValueKind.COUNT for p in pieces)
