"""Where the machine hands a state back to whoever drives it."""

from __future__ import annotations

from typing import NamedTuple

from passes.checks.heap.shapes.data import Datum
from passes.checks.heap.shapes.state import Frame, State


class Forked(NamedTuple):
    state: State


class Joined(NamedTuple):
    """At the start of a block where paths meet, with the garbage collected."""

    state: State
    numbers: dict[int, int]


class Calling(NamedTuple):
    state: State
    callee: Frame


class Returning(NamedTuple):
    """The locals have ended, and the result is the frame's only register."""

    state: State
    result: Datum


Stop = Forked | Joined | Calling | Returning
