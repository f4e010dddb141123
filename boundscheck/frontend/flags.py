"""Sorts the words of a GCC or Clang command line.

What decides the meaning of the C is kept. What only steers optimisation, instrumentation, diagnostics,
output files or linking is dropped, and so is whatever would make the compiler load or run other code.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from boundscheck.files import is_file, is_folder

_TAKES_VALUE = re.compile(
    r"""-[ABDFILTUelouxz] | -M[FJQT] | -X(clang|linker|assembler|preprocessor) | -mllvm | -target | -arch
    | -i(nclude(-pch)?|macros|system|quote|dirafter|sysroot|prefix|withprefix(before)?|multilib|framework)
    | --(param|sysroot|include|config|serialize-diagnostics) | -(aux-info|wrapper|specs|framework|rpath)
    | -dump(base|base-ext|dir) | -(install_name|current_version|compatibility_version)""",
    re.VERBOSE,
)
_DROPPED = re.compile(
    r"""-[BLMOTWgloz].* | -[cCeEHPrsSuvw] | -pg? | -d[a-zA-Z].* | -\#\#\# | -pipe | -pedantic.* | -emit-.*
    | --?(save-temps|specs|coverage|verbose|static|shared|sysld|rtlib|unwindlib|analyze).* | --config.*
    | --(param|serialize-diagnostics).* | -(aux-info|wrapper|mllvm|include-pch|framework|rpath)
    | -X(linker|assembler) | -(no-)?pie | -rdynamic | -no(stdlib|startfiles|defaultlibs)
    | -[DU]_FORTIFY_SOURCE(=.*)?
    | -f(no-)?(sanitize|profile|coverage|test-coverage|cs-profile|auto-profile|lto|fat-lto|thinlto|plugin
        |pass-plugin|stack-protector|stack-usage|stack-clash|instrument|xray|trivial-auto-var-init|trapv
        |diagnostics|color-diagnostics|message-length|syntax-only|dump|opt-info|save-optimization|time-
        |debug-|file-prefix-map|file-compilation-dir|embed-bitcode|use-ld|hardened|analyzer|crash-diag).*
    | -f(no-)?(pic|PIC|pie|PIE|exceptions)""",
    re.VERBOSE,
)
_FORWARDING = ("-Xclang", "-Xpreprocessor")
_PREPROCESSING = ("-D", "-U", "-I", "-include", "-imacros", "-isystem", "-iquote", "-idirafter")
_NAMES_PATH = re.compile(r"(-I|-i(?:system|quote|dirafter|sysroot|nclude|macros)|--sysroot=?)(.*)", re.DOTALL)


class Argument(NamedTuple):
    """An option with its value if that is a word of its own, or an input file."""

    word: str
    value: str | None = None

    @property
    def is_input(self) -> bool:
        return not self.word.startswith("-") or self.word == "-"

    def words(self) -> tuple[str, ...]:
        return (self.word,) if self.value is None else (self.word, self.value)


def arguments(words: Iterable[str]) -> Iterator[Argument]:
    """One-letter options come joined to their values: `-D X` as `-DX`."""
    rest = iter(words)
    for word in rest:
        if not _TAKES_VALUE.fullmatch(word):
            yield Argument(word)
        elif len(word) == 2:
            yield Argument(word + next(rest, ""))
        else:
            yield Argument(word, next(rest, ""))


def meaningful(words: Iterable[str]) -> tuple[str, ...]:
    """The flags that decide what the C means."""
    kept: list[Argument] = []
    forwarded: list[str] = []
    for argument in arguments(words):
        if argument.word.startswith("-Wp,"):
            forwarded += argument.word.split(",")[1:]
        elif argument.word in _FORWARDING:
            forwarded.append(argument.value or "")
        else:
            kept.append(argument)
    kept += (argument for argument in arguments(forwarded) if argument.word.startswith(_PREPROCESSING))
    return tuple(
        word for each in kept if not (each.is_input or _DROPPED.fullmatch(each.word)) for word in each.words()
    )


def anchored(words: Iterable[str], folder: Path) -> tuple[str, ...]:
    """The flags as they would be meant in `folder`, for use in any other."""
    result: list[str] = []
    for argument in arguments(words):
        named = _NAMES_PATH.fullmatch("".join(argument.words()))
        if named and (is_folder(folder / named[2]) or is_file(folder / named[2])):
            joined = named[1] in ("-I", "--sysroot=")
            result += [f"{named[1]}{folder / named[2]}"] if joined else [named[1], str(folder / named[2])]
        else:
            result += argument.words()
    return tuple(result)
