"""Flags that get clang past C which GCC accepts, found from clang's own complaints."""

from __future__ import annotations

import re

_BUILT_IN = re.compile(
    r"error: (?:definition of|cannot redeclare) builtin function '(\w+)'|note: '(\w+)' is a builtin with type"
)
_BY_COMPLAINT = (
    (re.compile(r"error: .* in naked function"), ("-Dnaked=__noinline__", "-D__naked__=__noinline__")),
    # The project insists on its own -O, which never applies.
    (re.compile(r"#\s*error .*optimi[sz]", re.IGNORECASE), ("-D__OPTIMIZE__=1", "-D__OPTIMIZE_SIZE__=1")),
    (re.compile(r"\b__memx\b"), ("-D__memx=",)),
)


def repairs_for(diagnostics: str) -> list[str]:
    """A function of the project's own that has the name of one of clang's gets an underscore after it."""
    names = sorted({first or second for first, second in _BUILT_IN.findall(diagnostics)})
    flags = [f"-D{name}={name}_" if name.startswith("__") else f"-fno-builtin-{name}" for name in names]
    return flags + [
        flag for complaint, repair in _BY_COMPLAINT if complaint.search(diagnostics) for flag in repair
    ]
