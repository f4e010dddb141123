"""boundscheck.toml. Its paths and flags are relative to the folder that it is in."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from boundscheck.builds.invocation import split_command
from boundscheck.errors import InputError, UsageError
from boundscheck.files import can_be_path, display_path, is_file, real_path
from boundscheck.frontend.flags import anchored
from passes.models.errors import ModelError, unknown, within
from passes.models.fields import Fields, as_text

NAME = "boundscheck.toml"
CHECKS = ("bounds", "heap", "threads")
FAIL_LEVELS = ("error", "warning", "lost-proof", "never")
KEYS = (
    *("version", "flags", "database", "exclude", "checks", "models", "function", "contract"),
    *("baseline", "fail-on", "strict-aliasing", "unchecked-allocations"),
)


@dataclass(frozen=True)
class Config:
    root: Path = field(default_factory=Path.cwd)
    """The project's top folder."""
    file: Path | None = None
    flags: tuple[str, ...] = ()
    database: Path | None = None
    exclude: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()
    models: tuple[Path, ...] = ()
    baseline: Path | None = None
    fail_on: str = "warning"
    strict_aliasing: bool = False
    unchecked_allocations: bool = True

    def excludes(self, path: Path) -> bool:
        """`path` is a real path."""
        if not self.exclude or not path.is_relative_to(self.root):
            return False
        return self._matches(path.relative_to(self.root).as_posix())

    @cached_property
    def _matches(self) -> Callable[[str], bool]:
        return _matcher(self.exclude)


def project_root() -> Path:
    """The nearest folder upward with a configuration or a git repository; else the working directory."""
    here = Path.cwd()
    marked = (up for up in (here, *here.parents) if is_file(up / NAME) or os.path.lexists(up / ".git"))
    return next(marked, here)


def find_config() -> Config:
    """That of the project around the working directory; the defaults if it has none."""
    root = project_root()
    return read_config(root / NAME) if is_file(root / NAME) else Config(root)


def read_config(path: Path) -> Config:
    from passes.models.catalog import TABLES, read_toml

    root = real_path(path.parent)

    def file(value: object) -> Path:
        return root / _name(value)

    try:
        with within(display_path(path)):
            fields = Fields(read_toml(path), KEYS)
            return Config(
                root,
                path,
                flags=anchored(fields.optional("flags", _flags) or (), root),
                database=fields.optional("database", file),
                exclude=fields.each("exclude", _pattern),
                checks=fields.each("checks", _one_of("check", CHECKS)),
                models=fields.each("models", file) + ((path,) if fields.values.keys() & TABLES else ()),
                baseline=fields.optional("baseline", file),
                fail_on=fields.optional("fail-on", _one_of("level", FAIL_LEVELS)) or Config.fail_on,
                strict_aliasing=fields.flag("strict-aliasing"),
                unchecked_allocations="unchecked-allocations" not in fields.values
                or fields.flag("unchecked-allocations"),
            )
    except ModelError as error:
        raise UsageError(str(error)) from None


def _name(value: object) -> str:
    if not can_be_path(as_text(value)) or not value:
        raise ModelError(f"{value!r} is not a name")
    return as_text(value)


def _flags(value: object) -> list[str]:
    """A list of words, or one string of them as for a shell."""
    if isinstance(value, list):
        return [_name(word) for word in value]
    try:
        return split_command(_name(value), repr(value)) if value != "" else []
    except InputError as error:
        raise ModelError(str(error)) from None


def _pattern(value: object) -> str:
    text = _name(value)
    pattern = text[1:] if text.startswith("./") else text
    try:
        _matcher((pattern,))
    except (ValueError, re.error):
        raise ModelError(f"{value!r} is not a pattern as in .gitignore") from None
    return pattern


def _matcher(patterns: tuple[str, ...]) -> Callable[[str], bool]:
    from pathspec import GitIgnoreSpec

    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        return GitIgnoreSpec.from_lines(patterns).match_file


def _one_of(what: str, valid: tuple[str, ...]) -> Callable[[object], str]:
    def read(value: object) -> str:
        if as_text(value) not in valid:
            raise unknown(what, as_text(value), valid)
        return as_text(value)

    return read
