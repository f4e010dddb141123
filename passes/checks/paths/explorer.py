"""Picks which paths of one function to follow: first to the blocks that were reached least, in new states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from heapq import heappop, heappush
from itertools import count, islice

from passes.analysis.cfg import control_flow
from passes.analysis.contracts.spans import Holder
from passes.checks.paths.domain.state import DeadEnd, State, items
from passes.checks.paths.domain.values import Datum
from passes.checks.paths.domain.variables import Origin, terms_of
from passes.checks.paths.execution import laps
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.plan import Plan
from passes.checks.paths.routes import Routes
from passes.checks.paths.stretches import Stretches
from solver.effort import meter
from solver.linear import Linear

MOST_VISITS = 24
MOST_SCOUTS = 4
MOST_REPEATS = 2
"""How often a block is reached in what looks like the same state."""
MOST_LEAPS = 24
MOST_PARKED = 6
NEAR = 40
"""Bounds that are further than this from zero all look alike."""
RECENT_CHANGES = 6
MOST_HELD = 4


class Explorer:
    def __init__(self, walker: Walker, plan: Plan, routes: Routes, stretches: Stretches) -> None:
        self._walker = walker
        self._plan = plan
        self._routes = routes
        self._stretches = stretches
        self._indexes, self._modes = plan.watched_holders(routes.function)
        self._most_visits = MOST_SCOUTS if routes.is_scouting else MOST_VISITS
        self._spawned: list[State] = []
        self._waiting: list[tuple[int, int, int, State]] = []
        self._parked: dict[Hashable, list[State]] = {}
        self._order = count(0, -1)
        self._visits: Counter[Hashable] = Counter()
        self._seen: Counter[int] = Counter()
        self._leaps: Counter[Hashable] = Counter()
        self._spawned.append(walker.start(routes.function, self._spawned))

    def run(self) -> None:
        """Until no path is left, or the meter's allowance is spent."""
        while not meter.exhausted and not self._routes.is_done:
            if self._routes.has_grown:
                self._resume()
            while self._spawned:
                self._queue(self._spawned.pop())
            if not self._waiting:
                return
            repeats, visits, order, state = heappop(self._waiting)
            if state.entered is None and not self._routes.served_by(state):
                continue
            place = _place(state), self._routes.spoilt_for(state), state.has_leapt
            if visits < self._visits[place] and state.script is None and state.entered is None:
                if self._visits[place] < self._most_visits:
                    heappush(self._waiting, (repeats, self._visits[place], order, state))
                continue
            self._visits[place] += 1
            state.repeats = repeats
            try:
                self._follow(state)
            except DeadEnd:
                continue

    def _resume(self) -> None:
        """The paths that were counted so far may have gone past what now matters."""
        self._routes.has_grown = False
        for counts in (self._visits, self._seen, self._leaps):
            counts.clear()
        for place, states in list(self._parked.items()):
            meter.spent += 2 * len(states)
            if any(map(self._routes.served_by, states)):
                self._spawned += self._parked.pop(place)

    def _follow(self, state: State) -> None:
        """Up to where it forks or may meet another."""
        while not meter.exhausted:
            depth = state.frame.depth
            self._walker.advance(state)
            if state.script is not None or state.entered is not None or state.leaps:
                continue
            frame = state.frame
            if (
                self._spawned
                or frame.depth < depth
                or len(control_flow(frame.function).predecessors[frame.block]) > 1
            ):
                self._spawned.append(state)
                return

    def _queue(self, state: State) -> None:
        frame, repeats = state.frame, state.repeats
        visits = -1
        if state.script is None and state.entered is None:
            if not self._may_go_on(state):
                return
            spoilt = self._routes.spoilt_for(state)
            digest = hash((_place(state), frame.callers, self.digest(state), spoilt))
            repeats = self._seen[digest]
            self._seen[digest] += 1
            finer = hash((digest, self._finer_digest(state)))
            repeats = min(repeats, 1 + self._seen[finer])
            self._seen[finer] += 1
            if repeats >= MOST_REPEATS and not self._routes.is_an_end(state):
                return
            visits = self._visits[_place(state), spoilt, state.has_leapt]
            if visits >= self._most_visits:
                return
            self._offer_leap(state, repeats)
            visits += 2 * bool(state.wrap)
        heappush(self._waiting, (repeats, visits, next(self._order), state))

    def _may_go_on(self, state: State) -> bool:
        """One that is of no use as the routes stand is kept until they grow."""
        if not self._routes.served_by(state):
            if self._routes.is_scouting:
                return False
            parked = self._parked.setdefault((_place(state), state.heading), [])
            parked[:] = [*parked[1 - MOST_PARKED :], state]
            return False
        if join := state.heading:
            state.heading = None
            try:
                self._walker.bypass.take(state, self._stretches.before(join))
            except DeadEnd:
                return False
        return True

    def _offer_leap(self, state: State, repeats: int) -> None:
        frame = state.frame
        arrival = frame.arrivals.get(frame.block)
        if arrival is None or arrival.first is None or arrival.trail is not state.trail or state.leaps:
            return
        if not frame.has_just_arrived:
            return
        place = _place(state)
        if self._leaps[place] < MOST_LEAPS:
            self._leaps[place] += 1
            other = laps.leaping(state, frame.block, arrival.first)
            heappush(self._waiting, (repeats, self._leaps[place] - 1, next(self._order), other))

    def digest(self, state: State) -> int:
        """Equal for states that differ in nothing that is likely to matter for an address."""
        frame = state.frame
        values = frame.values
        watched = [values.get(each) for each in self._plan.watched(frame.block)]
        if frame.index:
            watched.append(values.get(frame.block.instructions[frame.index - 1]))
        for change in {
            (c.region, c.offset): c for c in islice(items(state.changes), RECENT_CHANGES)
        }.values():
            cell = state.contents(change.region).fixed.get(change.offset)
            watched.append(cell.value if cell and (cell.holder or cell.size > 1) else None)
        watched += _latest(state, self._indexes)
        meter.spent += 10 + 4 * len(watched)
        arrival = frame.arrivals.get(frame.block)
        return hash(
            (
                tuple([_outline(state, each) for each in watched if each]),
                tuple(_bounds(state, each.form) for each in state.limits),
                arrival and arrival.laps,
                bool(state.wrap),
            )
        )

    def _finer_digest(self, state: State) -> Hashable:
        """What decides no address, but may decide whether the path gets to one: the next byte, and modes."""
        modes = [state.known.interval(each.form) for each in _latest(state, self._modes)]
        return state.last_byte and state.known.allowed.get(state.last_byte), *modes


def _latest(state: State, holders: frozenset[Holder]) -> list[Datum]:
    own = (value for holder, value in reversed(state.held.items()) if holder in holders) if holders else ()
    return [*islice(own, MOST_HELD)]


def _place(state: State) -> Hashable:
    frame = state.frame
    return frame.context, frame.block, frame.index


def _outline(state: State, value: Datum) -> Hashable:
    region = value.region
    if region is None:
        return _bounds(state, value.form)
    if value.window:
        return _bounds(state, value.form.plus(value.window.start, -1))
    extent = state.extents.get(region, region.extent)
    return extent and _bounds(state, extent.end.plus(value.form, -1))


def _bounds(state: State, form: Linear) -> Hashable:
    if not form.terms:
        return form.constant
    low, high = state.known.interval(form)
    variable, weight = next(reversed(terms_of(form).items()))
    facts = state.known.facts.get(variable)
    related = facts and facts[-1].form.constant * weight - facts[-1].form.terms[variable] * form.constant
    is_byte = variable.root.has_few_values
    return (
        low if is_byte or low > -NEAR else None,
        high if high < 1 << 16 else None,
        state.roles.get(variable, variable.origin).value,
        related,
        variable.made_by if variable.origin is Origin.LIMIT else None,
    )
