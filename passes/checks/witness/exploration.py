"""Fuzzes one start function: it keeps the plans that reached a new branch or came nearer to an end, and varies them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from random import Random

from passes.checks.witness.machine.data import Ending
from passes.checks.witness.plans import Plan, Role, Step, changed
from passes.checks.witness.runs import Run, Runner
from passes.checks.witness.starts import Start
from passes.checks.witness.vocabulary import Vocabulary
from passes.ir.module import Function
from passes.limits import LONG_RUN, MAX_PLAN_CALLS, PATIENCE, PLAN_REPEATS, SETUP_ATTEMPTS, SHORT_RUN


class Exploration:
    def __init__(self, runner: Runner, start: Start) -> None:
        self.start = start
        self.words = Vocabulary(start.reachable)
        self.spent = 0
        self._runner = runner
        self._random = Random(0)
        self._plans: list[Plan] = []
        self._seen: set[object] = set()
        self._idle = 0
        self._went_far = False
        others = [each for each in start.partners if each is not start.function]
        self._pairs = [
            (first, second) for first in start.partners for second in others if first is not second
        ]
        self._random.shuffle(self._pairs)
        self._queued: list[Plan] = []

    @cached_property
    def _makers(self) -> list[Function]:
        return self.start.makers or self._initialisers()

    @property
    def kept(self) -> int:
        """The calls at the head of each plan that make its struct."""
        return int(bool(self._makers))

    def _initialisers(self) -> list[Function]:
        """Those that write most of a caller's struct without reading it."""
        signature = self._runner.starts.signature
        wanted, written = signature(self.start.function).takes, dict[Function, int]()
        for function in self.start.partners:
            if function is not self.start.function and any(
                each in wanted for each in signature(function).takes
            ):
                for _ in range(SETUP_ATTEMPTS):
                    run = self._runner.run([Step(function)], self.words, SHORT_RUN, self._random)
                    reads = any(
                        each.role in (Role.CONTENT, Role.LINK) for each in run.plan[0].choices.values()
                    )
                    if run.ending is Ending.RETURNED and not reads and run.set_up:
                        written[function] = max(written.get(function, 0), run.set_up)
        return [function for function, size in written.items() if size == max(written.values())]

    @property
    def is_over(self) -> bool:
        return self._idle > PATIENCE

    def advance(self) -> Run:
        plan = self._next_plan()[:MAX_PLAN_CALLS]
        most = LONG_RUN if not self.spent or len(plan) == MAX_PLAN_CALLS else SHORT_RUN
        run = self._runner.run(plan, self.words, most, self._random)
        self.spent += run.cost
        self._idle = 0 if self._learn(run) else self._idle + 1
        if not self.start.partners and not any(step.choices or step.input for step in run.plan):
            self._idle = PATIENCE + 1
        return run

    def _learn(self, run: Run) -> bool:
        """Keep the plan if it showed something new, and queue what might take that further."""
        plan, seen, known = run.plan, self._seen, len(self._seen)
        new_blocks = [order for order, block in enumerate(run.machine.visits) if block not in seen]
        seen.update(run.machine.visits)
        if len(plan) <= self.kept + 1:
            seen.update(_counts(run))
        before_rooms = len(seen)
        seen.update(_rooms(run))
        if len(seen) == known or run.overflow:
            return len(seen) > known
        if (
            len(seen) > before_rooms
            and plan[-PLAN_REPEATS:] == plan[-1:] * PLAN_REPEATS
            and not self._went_far
        ):
            self._went_far = True
            self._queued.append(plan + plan[-1:] * MAX_PLAN_CALLS)
        if new_blocks:
            plan = plan[: max(bisect_right(run.blocks_seen, new_blocks[-1]), self.kept) + 1]
        if len(plan) <= 3 * PLAN_REPEATS:
            self._plans.append(plan)
        if self.start.partners and self.kept < len(plan) < PLAN_REPEATS:
            self._queued.append(plan + plan[-1:] * PLAN_REPEATS)
        return True

    def _next_plan(self) -> Plan:
        random = self._random
        if self._pairs and self.spent and random.random() < 0.4:
            # One function builds up state, another may undo only part of it, and then the state is used.
            first, second = self._pairs.pop()
            uses = [Step(self.start.function)] * PLAN_REPEATS
            return [*self._fresh()[: self.kept], *[Step(first)] * 3, Step(second), *uses]
        if self._queued and random.random() < 0.5:
            return self._queued.pop()
        if self._plans and random.random() < 0.7:
            return self._varied(self._plans[-1 - int(len(self._plans) * random.random() ** 2)])
        return self._fresh()

    def _fresh(self) -> Plan:
        random, start = self._random, self.start
        plan = [Step(random.choice(self._makers))] if self._makers else []
        for _ in range(random.randrange(4) if start.partners and self.spent else 0):
            plan += [Step(random.choice(start.partners))] * random.choice((1, 1, 1, 2, 9))
        return [*plan, *[Step(start.function)] * (random.choice((1, 2, 4, 10)) if plan else 1)]

    def _varied(self, plan: Plan) -> Plan:
        random, start = self._random, self.start
        position = random.randrange(len(plan))
        if not start.partners or random.random() < 0.25:
            return changed(plan, position, self._varied_step(plan[position]))
        position = max(self.kept, random.choice((position, len(plan) - 1, len(plan))))
        head, tail = plan[:position], plan[position:]
        if tail and random.random() < 0.4:
            return [*head, *tail[: random.choice((1, 1, 2))] * min(self.words.length(random), 40), *tail]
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


def _counts(run: Run) -> Iterator[object]:
    return (
        (block, count if count < 6 else -count.bit_length()) for block, count in run.machine.visits.items()
    )


def _rooms(run: Run) -> Iterator[object]:
    """Roughly where in which object each access last was."""
    for access, pointer in run.machine.passed.items():
        if pointer.region:
            bounds = pointer.member or pointer.region
            room, offset = bounds.end - pointer.number, pointer.number - bounds.start
            yield access, pointer.region.origin, room.bit_length(), offset.bit_length()
