"""Walks one thread's code, through its calls and twice round its loops, with all paths merged as it goes."""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.cfg import Loop, control_flow
from passes.analysis.markers import Check
from passes.checks.threads import joins, loops, shortening
from passes.checks.threads.calls import Caller
from passes.checks.threads.events import Free, Thread, Write
from passes.checks.threads.frames import Frame
from passes.checks.threads.guards import Guard, Merge
from passes.checks.threads.integers import wrapped
from passes.checks.threads.library import copy_memory, use_for_call
from passes.checks.threads.loops import Count, Iteration
from passes.checks.threads.memory import Cursor
from passes.checks.threads.world import World
from passes.ir.instructions import Branch, Call, Instruction, Phi, Return, Switch, Terminator
from passes.ir.module import Block, Function
from passes.ir.types import BOOL
from solver.terms import TRUE, ZERO, Term, any_of, equal, negation, number

MAX_FULL_TRIPS = 4
"""A loop that counts to no more than this runs in full."""
MAX_FILLING_TRIPS = 16
MAX_FULL_STEPS = 600
"""So does one that takes no more steps than this, and orders no threads."""


class _Edge(NamedTuple):
    guard: Guard
    values: list[Term]


class Unroller:
    def __init__(self, world: World, thread: Thread) -> None:
        self.cursor = Cursor(world, thread)

    def run(self) -> None:
        cursor = self.cursor
        cursor.instruction = cursor.thread.function.blocks[0].terminator
        result = self.enter(cursor.thread.function, cursor.thread.arguments)
        if result is not None:
            cursor.exits.append((cursor.guard, result))
        joins.finish(cursor)

    def enter(self, function: Function, arguments: list[Term]) -> Term | None:
        """The result, or None if no path returns."""
        if not self.cursor.may_enter(function):
            return None
        self.cursor.functions.append(function)
        result = _Activation(self, function).run(arguments)
        self.cursor.functions.pop()
        return result


class _Activation:
    def __init__(self, unroller: Unroller, function: Function) -> None:
        self._cursor = unroller.cursor
        self._function = function
        self._regions = loops.regions(function)
        self._flow = control_flow(function)
        self._frame = Frame(self._cursor)
        self._caller = Caller(self._frame, unroller.enter)
        self._arriving: dict[Block, list[_Edge]] = {}
        self._leaving: dict[Loop, dict[Instruction, list[tuple[Guard, Term]]]] = {}
        self._was_left: dict[Loop, bool] = {}
        self._returns: list[tuple[Guard, Term]] = []

    def run(self, arguments: list[Term]) -> Term | None:
        cursor, frame = self._cursor, self._frame
        for parameter, value in zip(self._function.arguments, arguments, strict=False):
            frame.values[parameter] = value
            if (type := parameter.by_value) is not None:
                frame.values[parameter] = frame.allocate_local(parameter, number(type.size))
                copy_memory(cursor, frame.values[parameter], value, number(type.size), type)
        self._arriving[self._function.blocks[0]] = [_Edge(cursor.guard, [])]
        for item in self._regions[None].items:
            self._run_item(item)
        if not self._returns:
            return None
        result = cursor.merge(self._returns, self._function.return_type)
        ends_program = self._function.name == "main" and not cursor.calls
        for local in frame.locals if len(cursor.world.threads) > 1 and not ends_program else ():
            cursor.instruction = self._flow.order[-1].terminator
            cursor.emit(Free(number(local.address), local.site)).is_return = True
        return result

    def _run_item(self, item: Block | Loop) -> None:
        if isinstance(item, Loop):
            if item.header in self._arriving:
                self._run_loop(item)
        elif item in self._arriving:
            self._run_block(item)

    def _gather(self, block: Block) -> _Edge:
        edges = self._arriving.pop(block)
        if len(edges) == 1:
            return edges[0]
        merge = Merge([edge.guard for edge in edges])
        columns = zip(block.phis(), zip(*(edge.values for edge in edges), strict=True), strict=True)
        return _Edge(merge.guard, [merge.select(values, phi.type is BOOL) for phi, values in columns])

    def _run_block(self, block: Block) -> None:
        cursor, frame = self._cursor, self._frame
        cursor.guard, phis = self._gather(block)
        if not cursor.world.spend(len(block.instructions)):
            return
        frame.values.update(zip(block.phis(), phis, strict=True))
        for instruction in block.instructions[len(phis) : -1]:
            cursor.instruction = instruction
            if type(instruction) is Call:
                result = self._caller.call(instruction)
                if result is None:
                    return
                frame.values[instruction] = result
            elif type(instruction) is Check:
                use_for_call(frame, instruction)
            elif type(instruction) is not Phi:
                frame.run(instruction)
        exit = block.terminator
        if isinstance(exit, Return):
            self._returns.append((cursor.guard, frame.value(exit.operands[0]) if exit.operands else ZERO))
        here = cursor.guard
        for target, condition in self._conditions(exit).items():
            if guard := here.assuming(condition):
                cursor.guard = guard
                self._follow(block, target)

    def _conditions(self, exit: Terminator) -> dict[Block, Term]:
        if len(exit.targets) < 2:
            return dict.fromkeys(exit.targets, TRUE)
        if isinstance(exit, Branch):
            tests = [self._frame.value(exit.operands[0])]
        elif isinstance(exit, Switch):
            value, bits = self._frame.value(exit.operands[0]), 8 * exit.operands[0].type.size
            tests = [equal(value, wrapped(number(case), bits)) for case in exit.cases]
        else:
            value = self._frame.unknown(self._cursor.world.layout.address)
            tests = [equal(value, number(case)) for case in range(len(exit.targets) - 1)]
        otherwise = negation(any_of(*tests))
        conditions: dict[Block, list[Term]] = {}
        ordered = [*tests, otherwise] if isinstance(exit, Branch) else [otherwise, *tests]
        for target, test in zip(exit.targets, ordered, strict=True):
            conditions.setdefault(target, []).append(test)
        return {target: any_of(*ways) for target, ways in conditions.items()}

    def _follow(self, source: Block, target: Block) -> None:
        frame, flow, guard = self._frame, self._flow, self._cursor.guard
        if target in flow.irreducible and flow.number[target] <= flow.number[source]:
            return
        values = [frame.value(phi.incoming(source)) for phi in target.phis()]
        self._arriving.setdefault(target, []).append(_Edge(guard, values))
        loop = flow.innermost_loop.get(source)
        while loop and target not in loop.blocks:
            self._was_left[loop] = True
            for value in self._regions[loop].outliving:
                if flow.dominates(value.block, source):
                    self._leaving[loop].setdefault(value, []).append((guard, frame.value(value)))
            loop = loop.parent

    def _run_loop(self, loop: Loop) -> None:
        self._leaving[loop], self._was_left[loop] = {}, False
        self._iterate(loop)
        for block in loop.blocks:
            self._arriving.pop(block, None)
        for value, ways in self._leaving.pop(loop).items():
            merge = Merge([guard for guard, _ in ways])
            self._frame.values[value] = merge.select([term for _, term in ways], value.type is BOOL)

    def _iterate(self, loop: Loop) -> None:
        world, region = self._cursor.world, self._regions[loop]
        steps = world.steps
        first = self._iteration(loop)
        if loop.header not in self._arriving:
            return
        idle = not any(isinstance(event, Write | Free) for event in first.events)
        idle &= all(edge.values == first.phis for edge in self._arriving[loop.header])
        ordering = shortening.orders_threads(first.events)
        if not idle and (world.effort.repeats or ordering or not self._was_left[loop] or first.may_count):
            first, second = self._until_it_frees(loop, first, self._iteration(loop))
            counted = loops.count(loop, region, first, second) if loop.header in self._arriving else None
            if counted:
                self._finish_count(loop, counted, first, second, (world.steps - steps) // 2)
                return
            if not ordering and not shortening.orders_threads(second.events):
                self._find_way_out(loop, steps + MAX_FULL_STEPS)
        for item in region.items:
            if item is loop.header or loops.only_tests(item):
                self._run_item(item)

    def _until_it_frees(self, loop: Loop, first: Iteration, second: Iteration) -> tuple[Iteration, Iteration]:
        """A buffer that grows is moved only once it is full, so a loop that may do so gets more iterations."""
        world = self._cursor.world
        if world.effort.repeats and first.only_fills and world.plan.may_free(loop):
            for _ in range(MAX_FILLING_TRIPS):
                if loop.header not in self._arriving or not second.only_fills or not second.may_count:
                    break
                first, second = second, self._iteration(loop)
        return first, second

    def _find_way_out(self, loop: Loop, last_step: int) -> None:
        """A loop over known data that no path has left yet goes on; if that takes long, its values are forgotten."""
        while loop.header in self._arriving and not self._was_left[loop]:
            if self._cursor.world.steps > last_step:
                forgotten = [self._frame.unknown(phi.type) for phi in loop.header.phis()]
                self._arriving[loop.header] = [_Edge(self._gather(loop.header).guard, forgotten)]
                self._iteration(loop)
                return
            self._iteration(loop)

    def _iteration(self, loop: Loop) -> Iteration:
        region, events, values = self._regions[loop], self._cursor.thread.events, self._frame.values
        start, edge = len(events), self._gather(loop.header)
        self._arriving[loop.header] = [edge]
        for item in region.items:
            self._run_item(item)
        compared = [(values.get(test.operands[0]), values.get(test.operands[1])) for test, _ in region.tests]
        return Iteration(edge.values, compared, events[start:])

    def _finish_count(
        self, loop: Loop, counted: Count, first: Iteration, second: Iteration, cost: int
    ) -> None:
        cursor = self._cursor
        cheap = cost * counted.trips <= MAX_FULL_STEPS and not shortening.orders_threads(second.events)
        in_full = cheap or counted.trips <= MAX_FULL_TRIPS
        if not in_full:
            cursor.guard, phis = self._gather(loop.header)
            if not shortening.skip_iterations(
                cursor, loop.header, counted.trips, first.events + second.events
            ):
                return
            phis = shortening.shorten(self._frame, counted, first, second, phis)
            self._arriving[loop.header] = [_Edge(cursor.guard, phis)]
        for _ in range(counted.trips - 1 if in_full else 1):
            if loop.header in self._arriving:
                self._iteration(loop)
