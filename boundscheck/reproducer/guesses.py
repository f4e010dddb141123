"""Makes up and varies the values of a run, with the report's own numbers as hints."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from random import Random

from passes.checks.witness.chooser import Chooser, Maker
from passes.checks.witness.exploration import Exploration
from passes.checks.witness.plans import Choice, Role, Step
from passes.checks.witness.runs import Runner
from passes.checks.witness.starts import Start
from passes.checks.witness.vocabulary import Vocabulary
from passes.findings import Finding
from passes.ir.module import Function

MAX_TEXT = 20_000
_WRAPPING_BITS = (7, 8, 15, 16, 16, 29, 30, 31, 32)


@dataclass(frozen=True)
class Hints:
    numbers: tuple[int, ...]
    named: dict[str, int]
    """The values that the report's example gives to variables."""
    size: int
    """Of the buffer."""

    @classmethod
    def of(cls, finding: Finding) -> Hints:
        text = "\n".join([finding.label, *(note.message for note in finding.trace)])
        numbers = [int(each) for each in re.findall(r"(?<![\w.])-?\d{1,20}\b", text)]
        if overrun := finding.overrun:
            amounts = overrun.size, overrun.offset, overrun.length
            numbers += [*amounts, *(each // (overrun.element_size or 1) for each in amounts)]
        named = {name: int(value) for name, value in re.findall(r"(\w+) = (-?\d{1,20})\b", text)}
        return cls(tuple(dict.fromkeys(numbers)) or (0,), named, overrun.size if overrun else 0)


class Words(Vocabulary):
    def __init__(self, functions: Iterable[Function], hints: Hints) -> None:
        super().__init__(functions)
        self.hints = hints

    def number(self, random: Random, within: range) -> int:
        kind = random.random()
        if kind < 0.75:
            return super().number(random, within)
        if kind < 0.9:
            number = random.choice(self.hints.numbers) + random.choice((-1, 0, 0, 1))
        else:
            number = (1 << random.choice(_WRAPPING_BITS)) + random.choice((-2, -1, -1, 0, 0, 1, 4))
        return (number - within.start) % (within.stop - within.start) + within.start

    def text(self, random: Random) -> bytes:
        if random.random() < 0.04:
            return super().text(random) + random.choice((b"\xff", b"\xff", b"\x80"))
        if random.random() > 0.08:
            return super().text(random)
        length = random.choice((self.hints.size, random.choice(self.hints.numbers))) + random.randint(-2, 2)
        return b"a" * length if length <= MAX_TEXT else b""

    def record(self, random: Random) -> bytes:
        """A tag that the code looks for, and a few small numbers."""
        numbers = [random.choice((0, 0, 1, 1, 2, 3, *self.compared[:8])) for _ in range(random.randrange(5))]
        tag = random.choice(self.characters) if self.characters and random.random() < 0.7 else b""
        return (tag or bytes([random.choice(self.compared) % 256])) + bytes(each % 256 for each in numbers)

    def bytes_(self, random: Random) -> bytes:
        """What a buffer holds: text, or the numbers that the code looks for."""
        if random.random() < (0.7 if self.characters or self.words else 0.1):
            return self.text(random)
        return self.binary(random, random.choice((1, 2, 3, 4, 6, self.length(random))))


class Guesser(Chooser):
    """A chooser that is told how to make each thing up."""

    def __init__(self, words: Words, random: Random | None) -> None:
        super().__init__(words, random, None)
        self.words = words
        self._is_binary = random is not None and random.random() < 0.4

    def piece(self, make: Maker) -> bytes:
        """Some runs take their input for a binary format, whatever function reads it."""
        return super().piece((lambda _, random: self.words.record(random)) if self._is_binary else make)

    def pick(self, name: str, within: range, make: Callable[[Random], int]) -> int:
        known = self._known(name)
        value = known if isinstance(known, int) else make(self._random) if self._random else 0
        value = min(max(value, within.start), within.stop - 1)
        self._take(name, Choice(Role.PARAMETER, value, within))
        return value

    def flag(self, name: str, chance: float) -> bool:
        return bool(self.pick(name, range(2), lambda random: random.random() < chance))

    def integer(self, name: str, within: range, chance: float = 1) -> int:
        """It is zero but for that chance."""
        hint = self.words.hints.named.get(name.rpartition(".")[2])

        def make(random: Random) -> int:
            if hint is not None and random.random() < 0.3:
                return hint
            return self.words.number(random, within) if random.random() < chance else 0

        return self.pick(name, within, make)

    def data(self, name: str, make: Maker) -> bytes:
        known = self._known(name)
        value = known if isinstance(known, bytes) else make(self.words, self._random) if self._random else b""
        self._take(name, Choice(Role.TEXT, value))
        return value

    def string(self, name: str) -> bytes:
        return self.data(name, lambda words, random: words.text(random)).partition(b"\0")[0]

    def _known(self, name: str) -> int | bytes | None:
        choice = self.taken[-1].choices.get(name) or self._given.choices.get(name)
        return choice.value if choice else None


class Pursuit(Exploration):
    """Also makes the small changes that a parser's last byte, or an exact fit, needs."""

    def __init__(self, runner: Runner, start: Start, hints: Hints) -> None:
        super().__init__(runner, start)
        self.words = Words(start.reachable, hints)

    @property
    def idle_runs(self) -> int:
        return self._idle

    def _varied_step(self, step: Step) -> Step:
        random = self._random
        if step.input and random.random() < 0.5:
            return replace(step, input=[self._edited(b"".join(step.input)), b""][: random.randint(1, 2)])
        if not step.choices or random.random() < (0.7 if step.input else 0.3):
            return super()._varied_step(step)
        texts = [name for name, choice in step.choices.items() if isinstance(choice.value, bytes)]
        name = random.choice(texts if texts and random.random() < 0.6 else list(step.choices))
        value = step.choices[name].value
        if isinstance(value, int):
            return step.having(name, value + random.choice((-2, -1, -1, 1, 1, 2, value)))
        return step.having(name, self._edited(value))

    def _edited(self, data: bytes) -> bytes:
        for _ in range(self._random.choice((1, 1, 2, 3))):
            data = self._edited_once(data)[:MAX_TEXT]
        return data

    def _edited_once(self, data: bytes) -> bytes:
        random, kind = self._random, self._random.random()
        at = random.randint(0, len(data) if random.random() < 0.5 else min(len(data), 4))
        number = (
            random.choice(self.words.compared)
            if random.random() < 0.5
            else self.words.number(random, range(256))
        )
        byte = bytes([number % 256])
        if kind < 0.1:
            start = random.choice((0, max(at - random.randint(1, 6), 0)))
            return data[:start] + data[start:at] * min(self.words.length(random), 40) + data[at:]
        if kind < 0.25:
            return data[: random.choice((at, -1))]
        if kind < 0.4:
            return data + byte
        if kind < 0.5:
            return data + (data[-1:] or byte) * self.words.length(random)
        if kind < 0.6:
            return data[:at] + self.words.text(random) + data[at:]
        return data[:at] + byte + data[at + (kind < 0.85) :]
