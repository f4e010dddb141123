"""Pads and clears the variables, and tells the runtime when objects begin and end. It pads the heap itself."""

from __future__ import annotations

import re

from boundscheck.audit.listing import NAME, Code, Listing, returns_twice, spell
from boundscheck.audit.log import Mode
from boundscheck.audit.subject import Subject
from passes.ir.instructions import Alloca, Call, Load, Return, Store
from passes.ir.module import Function
from passes.ir.text import unquote
from passes.ir.types import ArrayType, PointerType, StructType, Type
from passes.ir.values import ConstantInt, GlobalVariable, Value

_VARIABLE = re.compile(
    rf"(?P<head>@(?P<name>{NAME}) = .*?\b(?:global|constant)) (?P<content>.*?)"
    rf"(?P<tail>(?:, (?:align \d+|comdat(?:\(\${NAME}\))?|no_sanitize_\w+|![\w.]+ !\d+))*)(?: #\d+)?"
)
_ALIGNMENT = re.compile(r", align \d+")


def exposed_locals(function: Function) -> dict[Alloca, None]:
    """Those that are more than a variable that is loaded and stored whole."""
    exposed: dict[Alloca, None] = {}
    for each in function.instructions():
        for position, operand in enumerate(each.operands):
            if type(operand) is Alloca:
                whole = (
                    position == 0 and isinstance(each, Load | Store) and each.accessed is operand.allocated
                )
                if not whole or not _is_single(operand):
                    exposed[operand] = None
    return exposed


def byte_count(code: Code, local: Alloca) -> str:
    count = local.count
    if isinstance(count, ConstantInt):
        return str(count.unsigned * local.allocated.size)
    wide = spell(count) if count.type.size == 8 else code.let(f"zext {count.type} {spell(count)} to i64")
    return code.let(f"mul i64 {wide}, {local.allocated.size}")


def is_tracked(variable: GlobalVariable) -> bool:
    """A variable in a section of its own may be one element of a table that the linker builds."""
    return (
        variable.initializer is not None
        and not variable.replaceable
        and not variable.name.startswith("llvm.")
    )


def pad_objects(listing: Listing) -> None:
    """By one byte, so that a pointer just past an object points into no other."""
    for number, line in enumerate(listing.lines):
        found = _VARIABLE.fullmatch(line) if line.startswith("@") else None
        variable = found and listing.module.variables.get(unquote(found["name"]))
        if found and variable and is_tracked(variable):
            # Without `unnamed_addr`, equal strings are not merged.
            head, content = re.sub(r" (local_)?unnamed_addr", "", found["head"]), found["content"]
            listing.lines[number] = (
                f"{head} {{ {_leading_type(content)}, i8 }} {{ {content}, i8 0 }}{found['tail']}"
            )
    for function in listing.module.definitions():
        for local in exposed_locals(function):
            code, number = listing.before(local), listing.line_of[local]
            size = byte_count(code, local)
            padded = int(size) + 1 if size.isdigit() else code.let(f"add i64 {size}, 1")
            alignment = "".join(_ALIGNMENT.findall(listing.lines[number]))
            listing.lines[number] = f"  {spell(local)} = alloca i8, i64 {padded}{alignment}"


def _leading_type(content: str) -> str:
    depth = 0
    for token in re.finditer(r'"[^"]*"|[][{}<>() ]', content):
        depth += (token[0] in "[{<(") - (token[0] in "]}>)")
        if token[0] == " " and depth == 0:
            return content[: token.start()]
    return content


def clear_locals(listing: Listing) -> None:
    """So that an uninitialised pointer is null, and not whatever was on the stack."""
    for function in listing.module.definitions():
        for local in function.instructions():
            if type(local) is Alloca and type(local.allocated) is PointerType and _is_single(local):
                listing.after(local).do(f"store ptr null, ptr {spell(local)}")
            elif type(local) is Alloca and _may_hold_pointer(local.allocated):
                code = listing.after(local)
                code.call("void", "clear", f"ptr {spell(local)}", f"i64 {byte_count(code, local)}")


def _is_single(local: Alloca) -> bool:
    return isinstance(local.count, ConstantInt) and local.count.unsigned == 1


def _may_hold_pointer(type: Type) -> bool:
    if isinstance(type, StructType):
        return (type.is_union and type.size >= 8) or any(map(_may_hold_pointer, type.fields))
    return _may_hold_pointer(type.element) if isinstance(type, ArrayType) else isinstance(type, PointerType)


def register_objects(listing: Listing, subject: Subject, modes: Mode) -> None:
    wanted = bool(modes & (Mode.VERDICTS | Mode.OFFLINE))
    numbers = {origin: number for number, origin in enumerate(subject.origins) if origin and wanted}
    for name, thread_local in ("globals", False), ("thread_locals", True):
        code = Code(listing)
        for variable in listing.module.variables.values():
            if wanted and is_tracked(variable) and variable.thread_local == thread_local:
                _register(code, "global", variable, str(variable.content_type.size), numbers)
        listing.append("\n".join([f"define void @__bc_register_{name}() {{", *code.lines, "  ret void", "}"]))
    for function in subject.functions if wanted else ():
        copies = [argument for argument in function.arguments if argument.by_value]
        locals_ = exposed_locals(function)
        if Mode.VERDICTS in modes:
            _release_locals(listing, function, bool(copies or locals_))
        for argument in copies:
            _register(listing.entry(function), "local", argument, str(argument.promised_bytes), numbers)
        for local in locals_:
            code = listing.after(local)
            _register(code, "local", local, byte_count(code, local), numbers)
        for call in function.instructions():
            if isinstance(call, Call) and call in numbers and type(call.type) is PointerType:
                listing.after(call).call("void", "allocated", f"ptr {spell(call)}", f"i32 {numbers[call]}")


def _register(code: Code, hook: str, value: Value, size: str, numbers: dict[Value, int]) -> None:
    code.call("void", hook, f"ptr {spell(value)}", f"i64 {size}", f"i32 {numbers[value]}")


def _release_locals(listing: Listing, function: Function, has_locals: bool) -> None:
    mark = listing.entry(function).call("i64", "mark") if has_locals else None
    for each in function.instructions():
        if mark and type(each) is Return:
            listing.before(each).call("void", "release", f"i64 {mark}")
        elif returns_twice(each):
            # A `longjmp` has skipped the returns of the functions in between.
            listing.after(each).call("void", "release", f"i64 {listing.before(each).call('i64', 'mark')}")
    for code, top in listing.stack_restores(function) if mark else ():
        code.call("void", "release_below", f"i64 {mark}", f"ptr {top}")
