"""Flags that get clang past C which GCC accepts, found from clang's own complaints."""

from __future__ import annotations

import re

_BUILT_IN = re.compile(
    r"error: (?:definition of builtin function|cannot redeclare builtin function) '(\w+)'"
    r"|note: '(\w+)' is a builtin with type"
)
_BY_COMPLAINT = {
    "non-ASM statement in naked function": ("-Dnaked=__noinline__", "-D__naked__=__noinline__"),
    "parameter references not allowed in naked functions": (
        "-Dnaked=__noinline__",
        "-D__naked__=__noinline__",
    ),
}
_AVR_WORDS = {
    "__memx": "",
    "__int24": "_BitInt(24)",
    "__uint24": "unsigned _BitInt(24)",
}


def repairs_for(diagnostics: str) -> list[str]:
    """A function of the project's own that has the name of one of clang's gets an underscore after it."""
    names = sorted({first or second for first, second in _BUILT_IN.findall(diagnostics)})
    flags = [f"-D{name}={name}_" for name in names if name.startswith("__")]
    flags += [f"-fno-builtin-{name}" for name in names if not name.startswith("__")]
    flags += [
        flag for complaint, repair in _BY_COMPLAINT.items() if complaint in diagnostics for flag in repair
    ]
    return flags + [
        f"-D{word}={meaning}"
        for word, meaning in _AVR_WORDS.items()
        if re.search(rf"\b{word}\b", diagnostics)
    ]
