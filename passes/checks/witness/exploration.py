"""Looks for an overflow from one start, by varying the plans that got somewhere new."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from passes.checks.witness.plans import Plan, Step, changed
from passes.checks.witness.runs import Run, Runner
from passes.checks.witness.starts import Start
from passes.checks.witness.vocabulary import Vocabulary

MAX_CALLS = 80
PATIENCE = 120
"""So many runs in a row that show nothing new end the search from a start."""
FIRST_RUN = 40_000
LATER_RUN = 8_000


class Exploration:
    def __init__(self, runner: Runner, start: Start) -> None:
        self.start = start
        self.words = Vocabulary(start.reach, runner.program.module.layout)
        self.kept = int(bool(start.makers))
        """The calls at the head of each plan that make its struct."""
        self.spent = 0
        self._runner = runner
        self._random = Random(0)
        self._plans: list[Plan] = []
        self._seen: set[object] = set()
        self._idle = 0

    @property
    def is_over(self) -> bool:
        return self._idle > PATIENCE

    def advance(self) -> Run:
        random = self._random
        if self._plans and random.random() < 0.8:
            plan = self._varied(self._plans[-1 - int(len(self._plans) * random.random() ** 2)])
        else:
            plan = self._fresh()
        most = LATER_RUN if self.spent else FIRST_RUN
        run = self._runner.run(plan[:MAX_CALLS], self.words, most, random)
        self.spent += run.cost
        known = len(self._seen)
        self._seen.update((block, count.bit_length()) for block, count in run.machine.visits.items())
        self._seen.update(
            (access, ((pointer.member or pointer.region).end - pointer.number).bit_length())
            for access, pointer in run.machine.passed.items()
            if pointer.region
        )
        self._idle = 0 if len(self._seen) > known else self._idle + 1
        if not self._idle and run.plan and not run.overflow:
            self._plans.append(run.plan)
        if not self.start.partners and not any(step.choices or step.input for step in run.plan):
            self._idle = PATIENCE + 1
        return run

    def _fresh(self) -> Plan:
        random, start = self._random, self.start
        plan = [Step(random.choice(start.makers))] if start.makers else []
        for _ in range(random.randrange(4) if start.partners and self.spent else 0):
            plan += [Step(random.choice(start.partners))] * random.choice((1, 1, 1, 2, 9))
        return [*plan, *[Step(start.function)] * (random.choice((1, 1, 3, 10)) if plan else 1)]

    def _varied(self, plan: Plan) -> Plan:
        random, start = self._random, self.start
        position = random.randrange(len(plan))
        if not start.partners or random.random() < 0.25:
            return changed(plan, position, self._varied_step(plan[position]))
        position = max(self.kept, random.choice((position, len(plan) - 1, len(plan))))
        head, tail = plan[:position], plan[position:]
        if tail and random.random() < 0.4:
            return [*head, *tail[: random.choice((1, 1, 2))] * self.words.length(random), *tail]
        added = [Step(random.choice(start.partners))] * random.choice((1, 1, 1, 3))
        return [*head, *added, *tail, *[Step(start.function)] * random.choice((0, 1, 2, 6))]

    def _varied_step(self, step: Step) -> Step:
        """What it leaves out, the run makes up anew."""
        random = self._random
        if step.input and (not step.choices or random.random() < 0.7):
            at = random.randrange(len(step.input))
            head, piece, tail = step.input[:at], step.input[at], step.input[at + 1 :]
            middle = (
                [self._varied_text(piece)] if random.random() < 0.6 else [piece] * self.words.length(random)
            )
            return replace(step, input=head + middle + tail if random.random() < 0.7 else head)
        if not step.choices:
            return step
        name = random.choice(list(step.choices))
        if isinstance(value := step.choices[name].value, bytes) and random.random() < 0.7:
            return step.having(name, self._varied_text(value).replace(b"\0", b"0"))
        return replace(step, choices={key: each for key, each in step.choices.items() if key != name})

    def _varied_text(self, text: bytes) -> bytes:
        random = self._random
        at, kind = random.randint(0, len(text)), random.random()
        if not text.isascii() or b"\0" in text:
            return text[:at] + bytes([self.words.number(random, range(256))]) + text[at + 1 :]
        if kind < 0.3:
            return text[:at] + text[at : at + random.randint(1, 3)] * self.words.length(random) + text[at:]
        return text[:at] + self.words.text(random) + text[at + (kind < 0.6) :]
