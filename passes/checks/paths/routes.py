"""Where the paths of one search may go: towards its aims, and past each stretch that has not been seen to matter.

At first every join is closed, so that each block is reached once, straight from its dominator. A join is opened when
an access could overflow by way of something that its stretch has tested or written. A path that has gone past
such a stretch is *spoilt* for that aim, and goes on only for the others.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence

from passes.analysis.cfg import control_flow
from passes.analysis.graph import reachable, solve
from passes.analysis.markers import Check
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.plan import Plan
from passes.ir.instructions import Instruction, Return
from passes.ir.module import Block, Function
from solver.effort import meter

SMALL_STRETCH = 8
"""Blocks."""
MOST_GROUPS = 5
SHARE_OF_OTHERS = 0.25


class Routes:
    """Sets of aims are the bits of an integer."""

    def __init__(
        self, plan: Plan, function: Function, aims: Sequence[Instruction], is_scouting: bool
    ) -> None:
        self.function = function
        self.is_scouting = is_scouting
        """Nothing is opened, and what the aims ask for is only noted."""
        self.has_grown = False
        """Paths that were of no use may be now."""
        self._plan = plan
        self._bits = {aim: 1 << number for number, aim in enumerate(aims)}
        self._wanted = (1 << len(aims)) - 1
        self._opened: dict[Block, int] = {}
        """With the aims that each was opened for."""
        self._asked: dict[Block, int] = {}
        self._leading = _leading_to(aims)
        self._ahead: dict[tuple[Function, bool], dict[Block, int]] = {}

    @property
    def size(self) -> int:
        """The instructions that lead to the aims."""
        return sum(len(block.instructions) for block in self._leading)

    @property
    def aims(self) -> list[Instruction]:
        return [aim for aim, bit in self._bits.items() if bit & self._wanted]

    @property
    def is_done(self) -> bool:
        return not self._wanted

    def is_closed(self, block: Block) -> bool:
        return block not in self._opened and len(control_flow(block.function).predecessors[block]) > 1

    def is_an_end(self, state: State) -> bool:
        """It is about to return, and that is an aim."""
        return not state.frame.depth and state.frame.block.terminator in self._bits

    def is_shortcut(self, state: State, join: Block) -> bool:
        """A loop that is open for some aims would only hold up the paths to the others."""
        if join not in self._opened:
            return True
        is_loop = join in control_flow(join.function).loops
        return is_loop and bool(self.served_by(state) & ~self._opened[join])

    def may_lead_on(self, block: Block) -> bool:
        """Whatever is opened later."""
        return block.function is not self.function or block in self._leading

    def served_by(self, state: State) -> int:
        """The aims that the path may get to, without those for which it has gone past too much."""
        frame, heading = state.frame, state.heading
        block = heading or frame.block
        if not heading and frame.has_just_arrived and self.is_closed(block) and state.script is None:
            last = state.trail and state.trail.item
            if not isinstance(last, Stretch) or last.join is not block:
                return 0
        spoilt = self.spoilt_for(state) | (self._opened.get(heading, 0) if heading else 0)
        if frame.depth:
            if not self._aims_ahead(frame.function, False).get(block):
                return 0
            block = [*state.frames()][-1].block
        return self._aims_ahead(self.function, True).get(block, 0) & self._wanted & ~spoilt

    def is_spoilt(self, state: State, aim: Instruction) -> bool:
        """Or the aim is not one of these routes'."""
        return not self._bits.get(aim, 0) & self._wanted & ~self.spoilt_for(state)

    def spoilt_for(self, state: State) -> int:
        aims = 0
        for stretch in state.passed if self._opened else ():
            aims |= self._opened.get(stretch.join, 0)
        return aims & self._wanted

    def _aims_ahead(self, function: Function, is_start: bool) -> dict[Block, int]:
        """In a callee it matters only whether there are any. Its way out counts as one."""
        if (function, is_start) not in self._ahead:
            flow = control_flow(function)
            ahead = self._ahead[function, is_start] = {}
            own = (
                self._bits
                if is_start
                else dict.fromkeys([*self._plan.aims(function), *exits_of(function)], 1)
            )
            for aim, bit in own.items():
                if aim.block in flow.number:
                    ahead[aim.block] = ahead.get(aim.block, 0) | bit

            def hand_back(block: Block) -> Iterator[Block]:
                for each in [flow.dominator[block]] if self.is_closed(block) else flow.predecessors[block]:
                    if ahead.get(block, 0) & ~ahead.get(each, 0):
                        ahead[each] = ahead.get(each, 0) | ahead[block]
                        yield each

            solve(reversed(flow.order), hand_back)
            meter.spent += 2 * len(flow.order)
        return self._ahead[function, is_start]

    def give_up(self, aim: Instruction) -> None:
        self._wanted &= ~self._bits.get(aim, 0)

    def ask_for(self, stretches: Iterable[Stretch], aim: Instruction) -> None:
        for stretch in stretches:
            for join in self._with_inner(stretch.join):
                self._asked[join] = self._asked.get(join, 0) | self._bits.get(aim, 0)
        if not self.is_scouting:
            self._open_asked()

    def _with_inner(self, join: Block) -> list[Block]:
        """Each opening sends the paths back, so those that would be asked for next come along."""
        if join in self._opened:
            return [join]
        blocks = control_flow(join.function).between(join)
        meter.spent += len(blocks)
        is_small = len(blocks) <= SMALL_STRETCH
        return [join, *(x for x in blocks if self.is_closed(x) and (is_small or self._plan.feeds_a_check(x)))]

    def is_a_choice(self, taken: Block, aim: Instruction) -> bool:
        """Whether a path to the aim could have gone elsewhere at the branch which led to the block."""
        flow, is_start = control_flow(taken.function), taken.function is self.function
        if not is_start and not any(each.function is taken.function for each in self._opened):
            return False
        ahead, bit = self._aims_ahead(taken.function, is_start), self._bits.get(aim, 0) if is_start else 1
        others = (x for source in flow.predecessors[taken] for x in flow.successors[source] if x is not taken)
        return any(ahead.get(each, 0) & bit and not self.is_closed(each) for each in others)

    def after_scouting(self, promising: Container[Instruction]) -> Iterator[tuple[Routes, float]]:
        """Aims that need much the same stretches share their paths. With each group, its share of the effort left.

        An aim that has asked for nothing has been seen as it is.
        """
        asked = self._asked.items()
        needs = {aim: {join: None for join, aims in asked if aims & self._bits[aim]} for aim in self.aims}
        groups = _grouped({aim: own for aim, own in needs.items() if own and aim in promising})
        others = [aim for aim, own in needs.items() if own and aim not in promising]
        for done, aims in enumerate([*groups, others] if others else groups):
            routes = Routes(self._plan, self.function, aims, is_scouting=False)
            for aim, bit in routes._bits.items():
                routes._opened |= {join: routes._opened.get(join, 0) | bit for join in needs[aim]}
            yield routes, SHARE_OF_OTHERS if aims is others else 2 / (len(groups) - done + 1)

    def _open_asked(self) -> None:
        for join, aims in self._asked.items():
            if join not in self._opened:
                self._ahead.pop((join.function, join.function is self.function), None)
                self.has_grown = True
            self._opened[join] = self._opened.get(join, 0) | aims
        self._asked = {}


class OpenRoutes(Routes):
    """To all the ends of a function, through every block."""

    def __init__(self, plan: Plan, function: Function) -> None:
        super().__init__(plan, function, exits_of(function), is_scouting=False)

    def is_closed(self, block: Block) -> bool:
        return False


def _grouped(needs: dict[Instruction, dict[Block, None]]) -> list[list[Instruction]]:
    """The least needy group first."""
    groups: list[tuple[set[Block], list[Instruction]]] = []
    for aim in sorted(needs, key=lambda each: -len(needs[each])):
        likeness = [len(joins & needs[aim].keys()) / len(joins | needs[aim].keys()) for joins, _ in groups]
        if 2 * max(likeness, default=0) < 1 and len(groups) < MOST_GROUPS:
            groups.append((set(needs[aim]), [aim]))
        else:
            joins, aims = groups[likeness.index(max(likeness))]
            joins.update(needs[aim])
            aims.append(aim)
    return [aims for _, aims in sorted(groups, key=lambda each: len(each[0]))]


def aim_of(state: State, check: Check) -> Instruction:
    """The check, or the call in the searched function that has led to it."""
    return [check, *(frame.call for frame in state.frames() if frame.call)][-1]


def exits_of(function: Function) -> list[Instruction]:
    return [block.terminator for block in function.blocks if type(block.terminator) is Return]


def _leading_to(aims: Sequence[Instruction]) -> dict[Block, None]:
    if not aims:
        return {}
    flow = control_flow(aims[0].block.function)
    return reachable(
        (each.block for each in aims if each.block in flow.number), flow.predecessors.__getitem__
    )
