"""Positions in the user's source."""

from typing import NamedTuple


class Location(NamedTuple):
    """Line and column count from 1; 0 means that the input does not say."""

    file: str
    """As the compiler was given it, so possibly relative to `directory`."""
    line: int
    column: int
    function: str
    directory: str = ""
