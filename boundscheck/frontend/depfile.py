"""Rules in make's syntax that say which files a result depends on."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from boundscheck.files import write_atomically

_NAME = re.compile(r"(?:\\[ #]|[^ \r\n])+")


def prerequisites(rule: str) -> list[str]:
    """The files in a rule that clang wrote."""
    names = _NAME.findall(rule.partition(": ")[2])
    return [re.sub(r"\\([ #])", r"\1", name).replace("$$", "$") for name in names if name != "\\"]


def write_depfile(path: Path, files: Iterable[Path]) -> None:
    """The target is the rule's own file without its suffix. A file that is later deleted is no error."""
    names = [escaped(file) for file in dict.fromkeys(files)]
    rule = " \\\n  ".join([f"{escaped(path.with_suffix(''))}:", *names])
    write_atomically(path, "".join([rule, "\n", *(f"{name}:\n" for name in names)]))


def escaped(file: Path) -> str:
    return re.sub(r"([ #:])", r"\\\1", str(file)).replace("$", "$$")
