"""Leaves out the functions that use a GNU extension which clang lacks, so that the rest of their file is checked.

Such a function becomes unseen code. All that it names is kept in a table that the linker is told to keep, so the
analyses take it that unseen code may call those functions and change those variables.
"""

from __future__ import annotations

import re
from itertools import accumulate

from boundscheck.frontend.preprocessed import NAME, Declaration, Preprocessed, function_named, variables_named

EXTENSION = re.compile(
    r"error: (?:function definition is not allowed here|.*'variable length array in structure'"
    r"|.* in (?:inline )?asm\b|.* in inline assembly string|value .* out of range for constraint)"
)
_ERROR = re.compile(r"^<stdin>:(\d+):(\d+): (error: .*)", re.MULTILINE)
_MARKER = re.compile(r'^# \d+ ".*', re.MULTILINE)


def without_markers(source: Preprocessed) -> str:
    """Clang's complaints about this text give its own lines."""
    return _MARKER.sub(lambda marker: " " * len(marker[0]), source.original)


def without_extensions(source: Preprocessed, diagnostics: str) -> tuple[str, list[str]] | None:
    """The text and the functions that were left out of it; None if anything else is wrong with it."""
    starts = [0, *accumulate(len(line) + 1 for line in source.original.split("\n"))]
    faulty: dict[Declaration | None, bool] = {}
    for line, _, message in _ERROR.findall(diagnostics):
        first, last = starts[int(line) - 1 : int(line) + 1]
        around: list[Declaration | None] = [
            each
            for each in source.declarations
            if each.body and each.body.start < last and first < each.body.end
        ]
        for each in around or [None]:
            faulty[each] = faulty.get(each, False) or bool(each and EXTENSION.match(message))
    left_out = [each for each in source.declarations if each in faulty]
    names = [name for each in left_out if (name := function_named(source[each.head]))]
    if not faulty or not all(faulty.values()) or len(names) < len(left_out):
        return None
    text, used = source.original, set[str]()
    for _, body in reversed(left_out):
        assert body is not None
        used.update(re.findall(NAME, source[body]))
        kept = (line if line.startswith("# ") else "" for line in text[body.start : body.end].split("\n"))
        text = text[: body.start] + ";" + "\n".join(kept) + text[body.end :]
    addresses = "".join(f"(void *)&{name}, " for name in sorted(used & _with_address(source)))
    return (
        f"{text}\nstatic void *const __boundscheck_unseen[] __attribute__((used)) = {{{addresses}0}};\n",
        names,
    )


def _with_address(source: Preprocessed) -> set[str]:
    """The functions, and the variables that no other file can name."""
    heads = [head for each in source.declarations if not re.search(r"\btypedef\b", head := source[each.head])]
    variables = (name for head in heads if re.search(r"\bstatic\b", head) for name in variables_named(head))
    return {*filter(None, map(function_named, heads)), *variables}
