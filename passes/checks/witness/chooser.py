"""Supplies a run's arguments and input: from its plan where that has them, and otherwise made up and recorded."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from passes.checks.witness.machine.data import INPUT, Datum
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.plans import Choice, Plan, Role, Step
from passes.checks.witness.vocabulary import Vocabulary
from passes.ir.types import IntType, Type
from passes.limits import MAX_PIECES

Maker = Callable[[Vocabulary, Random], bytes]


class Chooser:
    """Without `random`, whatever the plan leaves open is zero, empty or at its end."""

    new_object: Callable[[str], Datum]
    _given: Step

    def __init__(self, vocabulary: Vocabulary, random: Random | None, ledger: Ledger | None) -> None:
        self.taken: Plan = []
        """The calls that were made, with just the choices that they asked for."""
        self._vocabulary = vocabulary
        self._random = random
        self._ledger = ledger
        self._patience = random.choice((2, 4, 12, 60)) if random else 0
        self._monotony = random.choice((0.0, 0.5, 0.95)) if random else 0.0

    def begin(self, step: Step) -> None:
        self._given = step
        self.taken.append(Step(step.function))

    def number(self, name: str, role: Role, within: range) -> Datum:
        known = self.taken[-1].choices.get(name) or self._given.choices.get(name)
        if known and isinstance(known.value, int) and known.range == within:
            value = known.value
        elif self._random and role is Role.LINK:
            value = int(self._random.random() < 0.65)
        else:
            value = self._vocabulary.number(self._random, within) if self._random else 0
        return Datum(value % (within.stop - within.start), self._take(name, Choice(role, value, within)))

    def text(self, name: str, role: Role = Role.TEXT) -> tuple[bytes, int]:
        name = f"*{name}"
        known = self.taken[-1].choices.get(name) or self._given.choices.get(name)
        if known and isinstance(known.value, bytes):
            value = known.value
        else:
            value = self._vocabulary.text(self._random) if self._random else b""
        return value, self._take(name, Choice(role, value))

    def content(self, name: str, type: Type) -> Datum:
        if isinstance(type, IntType):
            return self.number(name, Role.CONTENT, integers(type.bits, True))
        link = self.number(name, Role.LINK, range(2))
        return self.new_object(name) if link.number else link

    def piece(self, make: Maker) -> bytes:
        """More input. Empty at the end."""
        taken, random = self.taken[-1].input, self._random
        if len(taken) < len(self._given.input):
            piece = self._given.input[len(taken)]
        elif random is None or len(taken) > MAX_PIECES or (taken and not random.randrange(self._patience)):
            piece = b""
        elif len(taken) > 1 and random.random() < self._monotony:
            piece = taken[-2]
        else:
            piece = make(self._vocabulary, random)
        taken.append(piece)
        return piece

    def _take(self, name: str, choice: Choice) -> int:
        self.taken[-1].choices[name] = choice
        return INPUT if choice.role is Role.INPUT else self._ledger.choice(name) if self._ledger else 0


def integers(bits: int, is_signed: bool) -> range:
    return range(-(1 << bits - 1), 1 << bits - 1) if is_signed and bits > 1 else range(1 << bits)
