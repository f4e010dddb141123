"""Shrinks the plan of one overflow, and reruns it with changes for `contract` and `protocol` to see what matters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.plans import Plan, Role, changed
from passes.checks.witness.runs import Run, Runner
from passes.checks.witness.vocabulary import Vocabulary
from passes.limits import MAX_SHRUNK_PIECES, SPARE_RUNS, TRIAL_LEEWAY

Items = TypeVar("Items", bytes, Plan, list[bytes])


class OutOfFuel(Exception):
    """A trial that was cut short shows nothing."""


class Trial:
    def __init__(self, runner: Runner, words: Vocabulary, run: Run) -> None:
        self.words = words
        self.best = run
        """The smallest run so far that overflows there."""
        self.culprit = run.culprit
        self._runner = runner

    def run(self, plan: Plan, ledger: Ledger | None = None) -> Run:
        if self._runner.fuel < self.best.cost:
            raise OutOfFuel
        run = self._runner.run(plan, self.words, 2 * self.best.cost + TRIAL_LEEWAY, ledger=ledger)
        if self._runner.fuel <= 0:
            raise OutOfFuel
        return run

    def shrink_calls(self, kept: int) -> None:
        """The first `kept` calls stay."""
        plan, head = self.best.plan, self.best.plan[:kept]
        if len(plan) > kept + 1:
            # An earlier call may have done no more than to be the first to look at the caller's memory.
            seen = {name: each for step in plan for name, each in step.choices.items()}
            self._adopts([*head, replace(plan[-1], choices=seen)])
        _thin(
            self.best.plan[kept:],
            lambda rest: bool(head + rest) and self._is_rich and self._adopts(head + rest),
        )

    def shrink_choices(self) -> None:
        plan, position = self.best.plan, 0
        if len(plan) > 2:
            self._adopts([replace(step, choices={}) for step in plan])
        while position < len(self.best.plan):
            step = self.best.plan[position]
            _thin(step.input, partial(self._adopts_input, position))
            for number, piece in enumerate(self._input(position)[:MAX_SHRUNK_PIECES]):
                _thin(piece, partial(self._adopts_piece, position, number))
            for name, choice in step.choices.items():
                adopts = partial(self._adopts_choice, position, name)
                if isinstance(choice.value, bytes):
                    _thin(choice.value, adopts)
                else:
                    _lower(choice.value, adopts)
            position += 1

    @property
    def _is_rich(self) -> bool:
        """Fewer calls and less input only make the report shorter, so they are not worth the last fuel."""
        return self._runner.fuel > SPARE_RUNS * self.best.cost

    def _adopts(self, plan: Plan) -> bool:
        run, old = self.run(plan), self.best.overflow
        same = run.culprit is self.culprit and run.overflow and old and run.overflow.is_upper == old.is_upper
        if same:
            self.best = run
        return bool(same)

    def _adopts_input(self, position: int, input: list[bytes]) -> bool:
        if not self._is_rich:
            return False
        plan = self.best.plan
        return position < len(plan) and self._adopts(
            changed(plan, position, replace(plan[position], input=input))
        )

    def _input(self, position: int) -> list[bytes]:
        """A shorter run may not get to that call any more."""
        return self.best.plan[position].input if position < len(self.best.plan) else []

    def _adopts_piece(self, position: int, number: int, piece: bytes) -> bool:
        pieces = self._input(position)
        if not piece or number >= len(pieces):
            return False
        return self._adopts_input(position, [*pieces[:number], piece, *pieces[number + 1 :]])

    def _adopts_choice(self, position: int, name: str, value: int | bytes) -> bool:
        plan = self.best.plan
        choice = plan[position].choices.get(name) if position < len(plan) else None
        if choice is None or (choice.role is Role.INPUT and not self._is_rich):
            return False
        return self._adopts(changed(plan, position, plan[position].having(name, value)))


def _thin(items: Items, adopts: Callable[[Items], bool]) -> None:
    """Drops ever shorter stretches. In a long list, a stretch like the one that just had to stay stays too."""
    size = len(items)
    while size:
        start, needed = 0, None
        while start < len(items):
            stretch, rest = items[start : start + size], items[:start] + items[start + size :]
            if stretch != needed and adopts(rest):
                items = rest
            else:
                start, needed = start + size, stretch
        size = 0 if size == 1 or size < len(items) // 8 else (size + 1) // 2


def _lower(value: int, adopts: Callable[[int], bool]) -> None:
    """Towards zero, by bisection."""
    if value == 0 or adopts(0):
        return
    failing = 0
    while abs(value - failing) > 1:
        middle = failing + (1 if value > 0 else -1) if failing == 0 else (value + failing) // 2
        if adopts(middle):
            value = middle
        else:
            failing = middle
