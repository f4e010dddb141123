"""Puts questions to Z3, with only the guards that share a symbol with them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from passes.analysis.symbolic.terms.guards import Guard, Path
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.limits import GUARD_ROUNDS, MAX_CONE, MAX_GUARD_CONE, MAX_GUARDS
from solver.effort import meter
from solver.formula import Formula, literals
from solver.linear import Linear, Symbol
from solver.smt import Z3, Model, Undetermined


def symbols_in(formulas: Iterable[Formula]) -> list[Symbol]:
    return [symbol for formula in formulas for literal in literals(formula) for symbol in literal.form.terms]


def cone(symbols: Iterable[Symbol], limit: int = MAX_CONE) -> dict[Symbol, None]:
    """The symbols and those that their definitions speak of, nearest first."""
    found = dict.fromkeys(symbols)
    queue = list(found)
    for symbol in queue:
        if len(found) > limit:
            break
        for used in (*symbol.mentioned(), *(symbol.akin if isinstance(symbol, Unknown) else ())):
            if used not in found:
                found[used] = None
                queue.append(used)
    return found


class Prover:
    def __init__(self, z3: Z3) -> None:
        self.z3 = z3
        self._spoken_of: dict[Guard, dict[Symbol, None]] = {}

    def solve(
        self, path: Path, formulas: Sequence[Formula], shown: Sequence[Linear] = ()
    ) -> Model | Undetermined | None:
        """A model need not satisfy the guards that seemed unrelated."""
        guards = self.related(path, [*symbols_in(formulas), *(s for form in shown for s in form.terms)])
        return self.z3.solve([*formulas, *(guard.formula for guard in guards)], shown)

    def usual_run(
        self, path: Path, formulas: Sequence[Formula], shown: Sequence[Linear] = ()
    ) -> Model | Undetermined | None:
        """As `solve`, where nothing exotic happens. That there is none proves nothing."""
        symbols = cone([*symbols_in(formulas), *(symbol for form in shown for symbol in form.terms)])
        return self.solve(path, [*formulas, *(s.usual for s in symbols if isinstance(s, Unknown))], shown)

    def related(self, path: Path, symbols: Iterable[Symbol]) -> list[Guard]:
        wanted = cone(symbols)
        kept: list[Guard] = []
        rest = list(path)
        for _ in range(GUARD_ROUNDS):
            found = [guard for guard in rest if not wanted.keys().isdisjoint(self._symbols(guard))]
            kept += found
            rest = [guard for guard in rest if guard not in found]
            meter.spent += 3 * len(rest)
            for guard in found:
                wanted |= self._symbols(guard)
            if not found or len(kept) >= MAX_GUARDS:
                break
        return kept[:MAX_GUARDS]

    def speaks_of(self, path: Path, symbol: Symbol) -> bool:
        return any(symbol in self._symbols(guard) for guard in path)

    def cone_of(self, symbol: Symbol) -> dict[Symbol, None]:
        return cone([symbol], MAX_GUARD_CONE)

    def _symbols(self, guard: Guard) -> dict[Symbol, None]:
        symbols = self._spoken_of.get(guard)
        if symbols is None:
            own = symbols_in([guard.formula])
            plain = guard.join is not None and not guard.join.informative
            symbols = self._spoken_of[guard] = dict.fromkeys(own) if plain else cone(own, MAX_GUARD_CONE)
        return symbols
