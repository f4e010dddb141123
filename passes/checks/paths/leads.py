"""A path to a possible overflow, as plain data that passes between processes, and the numbers that it is made of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from passes.checks.paths.domain.state import Decision, Enter, Skip
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.evidence.kinds import Kind
from passes.checks.paths.stretches import Stretches
from passes.findings import Finding
from passes.ir.instructions import Call
from passes.ir.module import Block, Module
from passes.ir.source import Location


class Step(NamedTuple):
    block: int
    """The one that is taken or gone straight to, whose loop is skipped, or that is the entry of a callee."""
    skips: bool = False
    call: tuple[int, int] | None = None
    """By its block and its place there."""
    bypasses: bool = False


@dataclass(frozen=True)
class Lead:
    site: int
    passed: tuple[str, ...]
    """The function that it starts in, and those whose leads it continues."""
    promise: int
    steps: tuple[Step, ...] = ()
    """The last first."""
    kind: Kind | None = None
    """None if it needs what only a caller can tell."""
    is_latent: bool = True
    """A caller may rule it out."""
    finding: Finding | None = None
    is_shown: bool = False
    """It has had a finding, which holds unless the callers rule it out."""
    stands: bool = False
    """No caller has to bear it out."""
    cause: Location | None = None
    unsized: int | None = None
    """The parameter that the buffer comes from, if its size is what is missing."""
    needs_input: bool = False
    """What is missing is a value that the world outside chooses."""
    is_in_span: bool = False
    after_writers: bool = False
    """It starts from values that other functions have stored."""

    @property
    def function(self) -> str:
        return self.passed[0]


class Numbering:
    def __init__(self, module: Module, stretches: Stretches) -> None:
        self._stretches = stretches
        self._blocks = [block for function in module.definitions() for block in function.blocks]
        self._numbers = {block: number for number, block in enumerate(self._blocks)}

    def step(self, decision: Decision) -> Step:
        if isinstance(decision, Block):
            return Step(self._numbers[decision])
        if isinstance(decision, Skip):
            return Step(self._numbers[decision.header], skips=True)
        if isinstance(decision, Stretch):
            return Step(self._numbers[decision.join], bypasses=True)
        call = decision.call
        place = self._numbers[call.block], call.block.instructions.index(call)
        return Step(self._numbers[decision.callee.blocks[0]], call=place)

    def decision(self, step: Step) -> Decision:
        block = self._blocks[step.block]
        if step.bypasses:
            return self._stretches.before(block)
        if step.call is None:
            return Skip(block) if step.skips else block
        call = self._blocks[step.call[0]].instructions[step.call[1]]
        assert isinstance(call, Call)
        return Enter(call, block.function)
