"""What the C source says and clang's IR does not, as plain data.

The front end reads it from the preprocessed text and has clang keep it, as JSON, among the flags of the compile
unit. So it survives linking and caching, and bitcode from elsewhere merely has none.
"""

from __future__ import annotations

from contextlib import suppress

import msgspec

PREFIX = "boundscheck-notes-1 "
ELEMENT = "[]"
"""Stands for any subscript among the selectors of a mention."""


class Mention(msgspec.Struct, frozen=True, array_like=True):
    """A use of a variable in the statement that spans these lines: `&user.rooms[2]`.

    One in an initialiser is also listed with lines of 0, since a constant has no place in the source.
    """

    first_line: int
    last_line: int
    selectors: tuple[str, ...]
    takes_address: bool


class ParameterNote(msgspec.Struct, frozen=True, array_like=True):
    """A pointer to `count` elements, times the value of each parameter in `factors`.

    Parameters are the IR's, counted back from the last, which is -1: a hidden first one then makes no difference.
    """

    position: int
    name: str
    element_size: int
    count: int
    factors: tuple[tuple[int, bool], ...]
    """Each with whether it is signed."""
    writes: bool
    binding: bool
    """False for a plain `T p[8]`, which C takes for a comment."""


class FieldNote(msgspec.Struct, frozen=True, array_like=True):
    """A member with `counted_by` or `sized_by`, whose declaration spans these lines."""

    first_line: int
    last_line: int
    name: str
    counter: str
    in_bytes: bool


class Notes(msgspec.Struct, frozen=True, omit_defaults=True):
    """Of one translation unit."""

    mentions: dict[str, list[Mention]] = {}
    """By variable, in the functions that select a part of it."""
    parameters: dict[str, list[ParameterNote]] = {}
    """By function."""
    fields: list[FieldNote] = []
    limits: list[str] = []
    """The last enumerators that size an array or end a loop, and so count the others."""

    block_calls: list[tuple[int, int]] | None = None
    """The first and last lines of statements that call `memcpy` or its like; clang also copies structs that way."""
    own_functions: list[str] | None = None
    """Names that it uses as those of functions, and that neither it defines nor a system header declares."""

    def encode(self) -> str:
        return PREFIX + msgspec.json.encode(self).decode()


NO_NOTES = Notes()
"""Of bitcode from elsewhere, as opposed to a source in which there was nothing to note."""


def decode_notes(flags: str) -> Notes:
    """`NO_NOTES` if the flags are a compiler's own, or notes of another version."""
    if flags.startswith(PREFIX):
        with suppress(msgspec.DecodeError, UnicodeError):
            return msgspec.json.decode(flags.removeprefix(PREFIX), type=Notes)
    return NO_NOTES
