"""Has LLVM parse, verify and link the inputs, and print the result.

LLVM aborts on some damaged bitcode, so all of this happens in a child process, and llvmlite is never
loaded into ours.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from boundscheck.errors import InputError, LinkError
from boundscheck.frontend.isolation import CrashError, run_isolated
from boundscheck.frontend.unit import Code, Symbols
from passes.decoding import decode

if TYPE_CHECKING:
    from llvmlite.binding import ModuleRef

T = TypeVar("T")

_BITCODE_MAGIC = (b"BC\xc0\xde", b"\xde\xc0\x17\x0b")
_NATIVE_MAGIC = (b"\x7fELF", b"!<arch>", b"!<thin>", b"\xcf\xfa\xed\xfe", b"MZ")


def link(parts: Sequence[Code]) -> str:
    """The text of the verified module that the parts make together."""
    return _isolated(_linked_text, parts)


def symbols_of(parts: Sequence[Code]) -> list[Symbols]:
    return _isolated(_all_symbols, parts)


def _isolated(task: Callable[[Sequence[Code]], T], parts: Sequence[Code]) -> T:
    size = sum(len(part.data) for part in parts)
    try:
        # Far above what sound input needs: these only stop a damaged length field from running away.
        return run_isolated(partial(task, parts), 20 + size // 100_000, 2**31 + 500 * size)
    except CrashError as crash:
        cause = str(crash).splitlines()[0]
    if len(parts) == 1:
        raise InputError(f"{parts[0].unit.name}: damaged input: LLVM crashed while reading it ({cause})")
    for part in parts:
        _isolated(task, [part])
    raise LinkError(f"LLVM crashed while linking {', '.join(part.unit.name for part in parts)} ({cause})")


def _linked_text(parts: Sequence[Code]) -> str:
    linked = _parse(parts[0])
    for position, part in enumerate(parts[1:], 1):
        module = _parse(part)
        if _layout(module) and _layout(linked) and _layout(module) != _layout(linked):
            raise LinkError(
                f"{parts[0].unit.name} is for {linked.triple} but {part.unit.name} is for {module.triple}"
            )
        try:
            linked.link_in(module)
        except RuntimeError as error:
            raise _link_error(str(error), part, parts[:position]) from None
    return str(linked)


def _layout(module: ModuleRef) -> str:
    # The alignment of i128 was added to the layouts of existing targets in LLVM 18.
    return str(module.data_layout).replace("-i128:128", "")


def _link_error(message: str, part: Code, earlier: Sequence[Code]) -> LinkError:
    twice = re.search(r"named '(.*)': symbol multiply defined", message)
    if twice is None:
        return LinkError(f"{part.unit.name} does not link with the files before it: {message.strip()}")
    symbol = twice[1]
    first = next(
        (other.unit.name for other in earlier if symbol in _symbols(other).defined), "an earlier file"
    )
    advice = "; with --project each main() makes a program of its own" if symbol == "main" else ""
    return LinkError(f"'{symbol}' is defined twice, in {first} and in {part.unit.name}{advice}")


def _all_symbols(parts: Sequence[Code]) -> list[Symbols]:
    return [_symbols(part) for part in parts]


def _symbols(code: Code) -> Symbols:
    module = _parse(code)
    defined, replaceable, needed = set(), set(), set()
    for value in (*module.functions, *module.global_variables):
        linkage = value.linkage.name
        if value.is_declaration or linkage == "available_externally":
            needed.add(value.name)
        elif linkage == "external":
            defined.add(value.name)
        elif linkage not in ("internal", "private", "appending"):
            replaceable.add(value.name)
    return Symbols(frozenset(defined), frozenset(replaceable), frozenset(needed), _layout(module))


def _parse(code: Code) -> ModuleRef:
    name, data = code.unit.name, code.data
    if data.startswith(_BITCODE_MAGIC):
        module = _parse_bitcode(name, data)
    elif code.unit.file.suffix == ".ll":
        module = _parse_assembly(name, data)
    elif data.startswith(_NATIVE_MAGIC):
        raise InputError(f"{name}: this is machine code, not LLVM bitcode; give its C sources instead")
    else:
        raise InputError(f"{name}: not LLVM bitcode (an input is a .c, .bc or .ll file)")
    try:
        module.verify()
    except RuntimeError as error:
        raise InputError(f"{name}: invalid LLVM IR: {str(error).splitlines()[0]}") from None
    return module


def _parse_bitcode(name: str, data: bytes) -> ModuleRef:
    from llvmlite import binding

    try:
        return binding.parse_bitcode(data)
    except RuntimeError as error:
        cause = str(error).strip().splitlines()[-1]
    ours = binding.llvm_version_info[0]
    producer = re.search(r"Producer: 'LLVM(\d+)", cause)
    if producer and int(producer[1]) > ours:
        raise InputError(
            f"{name}: made by LLVM {producer[1]}, which is newer than the LLVM {ours} that reads it; "
            "give the C source, or bitcode from an older clang"
        )
    raise InputError(f"{name}: truncated or damaged bitcode: {cause}")


def _parse_assembly(name: str, data: bytes) -> ModuleRef:
    from llvmlite import binding

    try:
        return binding.parse_assembly(decode(data))
    except RuntimeError as error:
        located = re.search(r":(\d+:\d+): error: (.*)", str(error))
        place, cause = (f":{located[1]}", located[2]) if located else ("", str(error).strip())
        raise InputError(f"{name}{place}: invalid LLVM assembly: {cause}") from None
