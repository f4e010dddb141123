"""The front end's nouns: an input file, its LLVM code, and the program that several of them make."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from boundscheck.files import display_path, real_path

C_SUFFIXES = frozenset({".c", ".i", ".h"})
LLVM_SUFFIXES = frozenset({".bc", ".ll"})
CXX_SUFFIXES = frozenset({".cc", ".cp", ".cpp", ".cxx", ".c++", ".C", ".CPP", ".cppm", ".ii", ".mm", ".hpp"})


@dataclass(frozen=True)
class Unit:
    """One input, and how to compile it if it is C."""

    file: Path
    flags: tuple[str, ...] = ()
    """As the user or the build gave them."""
    directory: Path | None = None
    """What `file` and the flags are relative to; None for the working directory."""
    output: Path | None = None
    """The object file that the build makes of it."""
    targets: frozenset[Path] = frozenset()
    """The programs and libraries that the build is known to link it into."""
    compiler: tuple[str, ...] = ()
    """The one that the build names, and its `-specs` flags."""

    @cached_property
    def path(self) -> Path:
        """Absolute, with symbolic links resolved."""
        return real_path((self.directory or Path()) / self.file)

    @property
    def name(self) -> str:
        return display_path(self.path) if self.directory else str(self.file)

    @property
    def is_c(self) -> bool:
        return self.file.suffix in C_SUFFIXES or "-xc" in self.flags


@dataclass(frozen=True)
class Code:
    """A unit as LLVM bitcode or assembly."""

    unit: Unit
    data: bytes


@dataclass(frozen=True)
class Symbols:
    """What the linker sees of a unit."""

    defined: frozenset[str]
    replaceable: frozenset[str]
    """Weak and common definitions, which do not clash with others."""
    needed: frozenset[str]
    layout: str
    """Of the target. Only units with the same one link."""


@dataclass(frozen=True)
class Program:
    parts: tuple[Code, ...]
    complete: bool = True
    """False when it is known to be only a part of what the build links."""
    main_without_library: Unit | None = None
    """Its `main`, if the files that it shares with other programs were left out to save time."""
