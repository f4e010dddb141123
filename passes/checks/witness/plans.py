"""A plan is a list of calls with all that was made up for them. Running it again does the same."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum, auto

from passes.ir.module import Function


class Role(Enum):
    PARAMETER = auto()
    TEXT = auto()
    """The bytes behind a caller's pointer."""
    CONTENT = auto()
    """A number in a caller's memory."""
    LINK = auto()
    """Whether a pointer in a caller's memory is set."""
    INPUT = auto()


@dataclass(frozen=True)
class Choice:
    role: Role
    value: int | bytes
    range: range = range(0)
    """The numbers that it could be."""


@dataclass
class Step:
    """One call from outside."""

    function: Function
    choices: dict[str, Choice] = field(default_factory=dict)
    input: list[bytes] = field(default_factory=list)
    """What arrives whenever a stream has run dry. After the last piece, streams end."""

    def having(self, name: str, value: int | bytes) -> Step:
        return replace(self, choices={**self.choices, name: replace(self.choices[name], value=value)})


Plan = list[Step]


def changed(plan: Plan, position: int, step: Step) -> Plan:
    return [*plan[:position], step, *plan[position + 1 :]]
