"""One run of a compiler, as a build gave it: which compiler, which sources, which flags, which result."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from boundscheck.errors import InputError
from boundscheck.files import display_path, is_file, read_text
from boundscheck.frontend.flags import arguments

LAUNCHERS = ("ccache", "sccache", "distcc", "icecc", "buildcache")
COMPILER_NAME = re.compile(
    r"(?:(?P<prefix>[\w.-]+)-)?(?:g?cc|clang|[gc]\+\+|clang\+\+|c[89]9)(?:-[\d.]+)?(?:-posix|-win32)?(?:\.exe)?"
)
WRAPPER = "boundscheck-cc"

_CROSS_PREFIX = re.compile(
    r"(aarch64|arm|thumb|avr|i[3-6]86|x86_64|mips|powerpc|ppc|riscv|s390x|sparc|m68k|msp430|loongarch|wasm"
    r"|xtensa|hexagon)\w*(-[\w.]+)*"
)
_ASSIGNMENT = re.compile(r"[A-Za-z_]\w*=")
_MAKES_NO_CODE = frozenset({"-E", "-M", "-MM", "-fsyntax-only", "-###"})
_DATABASE_PIECE = re.compile(
    r"""\\. | "(?:\\.|[^"\\])*"
    # A shell's quotes: around a word, or around an option's value unless that is a character of C.
    | (?: (?<!\S) | (?:(?<==) | (?<=\s-[A-Z])) (?!'(?:[^'\\]|\\\\[^']{1,3})'(?!\S)) )
      '[^']*' (?:(?:\\'|"'")'[^']*')* (?![^\s/])
    | '
    """,
    re.VERBOSE | re.DOTALL,
)
_MOST_RESPONSE_FILES = 200


class CommandError(InputError):
    """One command cannot be understood, which says nothing of the others of its build."""


class Input(NamedTuple):
    file: Path
    language: str | None
    """What `-x` says of it."""


class Invocation(NamedTuple):
    inputs: tuple[Input, ...]
    flags: tuple[str, ...]
    output: Path | None
    makes_code: bool
    links: bool
    compiler: tuple[str, ...] = ()
    """With its `-specs` flags, which may choose its C library."""


def parse_invocation(words: Sequence[str]) -> Invocation:
    """`words` begin with the compiler or its launchers, and name no response files."""
    compiler, *rest = _without_launchers(words)
    inputs: list[Input] = []
    flags = _implied_flags(compiler)
    output = language = None
    end = end_of_options(rest)
    for argument in arguments(rest[:end]):
        if argument.is_input:
            inputs.append(Input(Path(argument.word), language))
        elif argument.word.startswith("-x"):
            language = None if argument.word == "-xnone" else argument.word[2:]
        elif argument.word.startswith("-o"):
            output = Path(argument.word[2:])
        else:
            flags += argument.words()
    inputs += (Input(Path(word), language) for word in rest[end + 1 :])
    makes_code = _MAKES_NO_CODE.isdisjoint(flags)
    specs = (flag for flag in flags if flag.startswith(("-specs=", "--specs=")))
    links = {"-c", "-S"}.isdisjoint(flags)
    return Invocation(tuple(inputs), tuple(flags), output, makes_code, links, (compiler, *specs))


def end_of_options(words: Sequence[str]) -> int:
    """Every word after `--` is an input."""
    return words.index("--") if "--" in words else len(words)


def expand_response_files(words: Sequence[str], directory: Path) -> list[str]:
    """With each `@file` replaced by the words in it."""
    expanded: list[str] = []
    pending = list(reversed(words))
    opened = 0
    while pending:
        word = pending.pop()
        if not word.startswith("@") or word.startswith(("@rpath", "@loader_path", "@executable_path")):
            expanded.append(word)
            continue
        path = directory / word[1:]
        opened += 1
        if opened > _MOST_RESPONSE_FILES:
            raise CommandError(f"the response file {display_path(path)} includes itself")
        if not is_file(path):
            raise CommandError(f"the response file {display_path(path)} is missing")
        try:
            text = read_text(path)
        except InputError as error:
            raise CommandError(str(error)) from None
        pending += reversed(split_command(text, display_path(path)))
    return expanded


def split_database_command(text: str, origin: str) -> list[str]:
    """The format gives an apostrophe no meaning, yet Meson and others quote with it as a shell does."""
    quoted = _DATABASE_PIECE.sub(lambda piece: '"\'"' if piece[0] == "'" else piece[0], text)
    return split_command(quoted, origin)


def split_command(text: str, origin: str) -> list[str]:
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if os.name == "nt":
        lexer.escape = ""
    try:
        return list(lexer)
    except ValueError as error:
        raise CommandError(f"{origin}: {str(error).lower()}") from None


def _without_launchers(words: Sequence[str]) -> Sequence[str]:
    """`ccache gcc -c` is `gcc -c`, but in `distcc -c` the launcher stands for the compiler."""
    start = 0
    while start + 1 < len(words):
        word, following = words[start : start + 2]
        launches = Path(word).stem in (*LAUNCHERS, WRAPPER) and COMPILER_NAME.fullmatch(Path(following).name)
        if not (launches or Path(word).name == "env" or _ASSIGNMENT.match(word)):
            break
        start += 1
    return words[start:]


def _implied_flags(compiler: str) -> list[str]:
    """A cross compiler has its target in its name, and `c99` its standard."""
    name = Path(compiler).name
    if name in ("c89", "c99"):
        return [f"-std={name}"]
    named = COMPILER_NAME.fullmatch(name)
    if not (named and named["prefix"] and _CROSS_PREFIX.fullmatch(named["prefix"])):
        return []
    # For bare ARM, GCC makes an enum as small as its values allow, and clang does not.
    short_enums = named["prefix"] == "arm-none-eabi" and "clang" not in name
    return [f"--target={named['prefix']}", *["-fshort-enums"] * short_enums]
