"""Sorts the free values of a counterexample: those that can really be anything, and those that we lost track of.

The result of `getc` is *real*. A field that other functions set is *hidden*: the program limits it out of our
sight. A loop's variable is real if input alone decides how far it gets. `evidence` and `priority` ask.
"""

from __future__ import annotations

from collections.abc import Iterable

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.library_tables import owner_of
from passes.analysis.symbolic.prover import symbols_in
from passes.analysis.symbolic.tables import TableEntry
from passes.analysis.symbolic.terms.guards import Guard, Join
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.instructions import Branch, Switch
from passes.limits import MAX_EXITS, MAX_FREE_SYMBOLS
from solver.arithmetic import unwrapped
from solver.linear import Linear, Symbol
from solver.symbols import Choice, Selector

REAL = (Source.INPUT, Source.GARBAGE)


def free_values(symbols: Iterable[Symbol]) -> list[Unknown]:
    """Those that the symbols are computed from, or chosen by."""
    found = dict.fromkeys(symbols)
    queue = list(found)
    for symbol in queue:
        used = [each for part in symbol.parts() for each in part.terms]
        if isinstance(symbol, Choice):
            used.append(symbol.selector)
        elif isinstance(symbol, Selector):
            used = symbols_in(symbol.guard(way) for way in range(symbol.ways))
        elif isinstance(symbol, TableEntry) and symbol.determined:
            used = list(symbol.offset.terms)
        for each in used:
            if each not in found and len(found) < MAX_FREE_SYMBOLS:
                found[each] = None
                queue.append(each)
    return [s for s in found if isinstance(s, Unknown) and not (isinstance(s, TableEntry) and s.determined)]


def depended_on(forms: Iterable[Linear]) -> list[Unknown]:
    return free_values(symbol for form in forms for symbol in form.terms)


def tested_by(guards: Iterable[Guard]) -> list[Unknown]:
    telling = (guard for guard in guards if guard.join is None or guard.join.informative)
    return free_values(symbols_in(guard.formula for guard in telling))


def decided_by(selector: Selector, way: int) -> list[Unknown]:
    return tested_by(selector.guards(way) if isinstance(selector, Join) else [Guard(selector.guard(way))])


def _is_fixed_by(symbol: Symbol, evolution: Evolution) -> bool:
    """A sum of such amounts reaches few of the values that its bounds allow."""
    return isinstance(symbol, Variable) and symbol.determined and symbol.evolution is evolution


class Provenance:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._sources: dict[Unknown, Source] = {}
        self._guessed: dict[Variable, bool] = {}

    def source(self, symbol: Unknown) -> Source:
        """`LIBRARY` is left for what says nothing about the program's data, such as whether `malloc` failed."""
        if symbol not in self._sources:
            self._sources[symbol] = Source.LOST
            self._sources[symbol] = self._find(symbol)
        return self._sources[symbol]

    def is_real(self, symbol: Unknown) -> bool:
        return symbol.is_count or self.source(symbol) in REAL

    def may_be_real(self, variable: Variable) -> bool:
        """A guess at `is_real` for before the loop has been described."""
        evolution, paths = variable.evolution, self._evaluator.paths
        key = evolution.counter if variable.determined else variable
        if key not in self._guessed:
            blocks = evolution.loop.blocks
            exits = [(block, to) for block in blocks for to in block.terminator.targets if to not in blocks]
            tested = tested_by(paths.edge(*exit) for exit in exits[:MAX_EXITS])
            deciding = (symbol for symbol in tested if self._evaluator.loops.varies(symbol, evolution.loop))
            free = all(symbol is variable or self._is_free(symbol, evolution) for symbol in deciding)
            self._guessed[key] = free and (variable.determined or self._is_earned(variable))
        return self._guessed[key]

    def is_hidden(self, symbol: Unknown) -> bool:
        """The program constrains it in ways that we do not see."""
        return self.source(symbol) in (Source.LOST, Source.STATE) and not (
            isinstance(symbol, Variable) and symbol.determined
        )

    def _find(self, symbol: Unknown) -> Source:
        if isinstance(symbol, Variable):
            return Source.INPUT if self._is_earned(symbol) else Source.LOST
        if symbol.source is not Source.LIBRARY and owner_of(symbol.value, self._evaluator) is None:
            return symbol.source
        sources = {
            self.source(each) for each in free_values(s for form in symbol.made_from for s in form.terms)
        }
        for source in (Source.INPUT, Source.LOST, Source.STATE, Source.PARAMETER):
            if source in sources:
                return source
        return Source.LIBRARY

    def _is_earned(self, variable: Variable) -> bool:
        """Whether real runs reach the values that the loop's guards and invariants leave it."""
        evolution = variable.evolution
        if variable.determined:
            tested = tested_by(evolution.unexplained)
            return self._evaluator.induction.has_described(evolution) and all(
                self._is_free(s, evolution) and not self._runs_its_course(s) for s in tested
            )
        arms = [leaf for latch in evolution.loop.latches for leaf in leaves(unwrapped(variable.after(latch)))]
        if any(
            variable in arm.terms and any(_is_fixed_by(each, evolution) for each in arm.terms) for arm in arms
        ):
            return False
        amounts = [symbol for arm in arms for symbol in arm.terms if symbol is not variable]
        if not all(self._is_free(symbol, evolution) for symbol in free_values(amounts)):
            return False
        tests = [
            block.terminator
            for block in evolution.loop.blocks
            if isinstance(block.terminator, Branch | Switch)
        ]
        guards = [self._evaluator.paths.edge(test.block, test.targets[0]) for test in tests]
        deciding = [
            symbol for symbol in tested_by(guards) if self._evaluator.loops.varies(symbol, evolution.loop)
        ]
        return all(symbol is variable or self._is_free(symbol, evolution) for symbol in deciding)

    def _runs_its_course(self, symbol: Unknown) -> bool:
        """As in `x &= x - 1`, nothing from outside feeds it, so no input keeps its loop going."""
        return depended_on(self._evaluator.loops.next_values(symbol)) == [symbol]

    def _is_free(self, symbol: Unknown, evolution: Evolution) -> bool:
        """Input can make it whatever keeps the loop going."""
        if isinstance(symbol, Variable):
            return symbol.determined or (
                symbol.evolution is evolution
                and (not self._evaluator.loops.moves(symbol) or self.is_real(symbol))
            )
        held = isinstance(symbol.value, Contents) and owner_of(symbol.value, self._evaluator) is None
        if symbol.source is Source.LIBRARY and held and symbol.constrain:
            return False  # A sentinel, such as the null that ends `argv`.
        limits = depended_on(symbol.made_from) if symbol.source is Source.LIBRARY else ()
        if any(
            isinstance(s, Variable) and s.evolution is not evolution and self.is_hidden(s) for s in limits
        ):
            return False  # A search goes only as far as another loop lets it.
        return self.source(symbol) in (*REAL, Source.LIBRARY) or self._evaluator.contents.is_known_text(
            symbol
        )
