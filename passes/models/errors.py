"""How a fault in a model file is reported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class ModelError(Exception):
    """A model file cannot be used. The message says where and why."""


def unknown(what: str, name: str, valid: Iterable[str]) -> ModelError:
    """The error for a misspelt name, with the nearest valid one."""
    from difflib import get_close_matches

    choices = sorted(valid)
    message = f"unknown {what} {name!r}"
    if nearest := get_close_matches(name[:100], choices, n=1):
        return ModelError(f"{message}; did you mean {nearest[0]!r}?")
    if 0 < len(choices) <= 25:
        return ModelError(f"{message}; expected one of: {', '.join(choices)}")
    return ModelError(message)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` before the message of any error raised inside."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{place}: {error}") from None
