"""Finds the largest set of candidate invariants that every writer keeps, by dropping those that one does not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from passes.analysis.fields import Field, set_of
from passes.analysis.graph import solve
from passes.analysis.invariants import Breach, Invariant, Invariants
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.invariants.breaches import breach_by, could_be_breach, establishes
from passes.checks.invariants.candidates import Candidates
from passes.checks.invariants.obligations import Obligation
from passes.checks.invariants.shortlist import affordable
from passes.checks.invariants.survivors import Survivors
from passes.checks.invariants.writers import Writer
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import GlobalVariable
from passes.limits import FOR_A_BREACH, MAX_ABSORBERS
from solver.effort import meter
from solver.smt import Z3


def infer_invariants(
    program: Program, open_sites: Iterable[Site], allowance: Callable[[Function], int]
) -> Invariants:
    """`allowance` is what it may cost to check one writer."""
    candidates = Candidates(program, open_sites)
    houdini = _Houdini(program, candidates, allowance)
    hopeful = affordable(dict.fromkeys(candidates), program, allowance)
    believed, breaches = houdini.run(hopeful, trusting=True, forgiving=True)
    kept = [each for each in believed if each not in houdini.failures]
    if breaches:
        kept, _ = houdini.run(kept, trusting=True)
    proven, _ = houdini.run([each for each in kept if _is_private_range(each, program)], trusting=False)
    invariants = Invariants(kept, proven)
    invariants.suspending = frozenset(houdini.absorbed)
    if breaches:
        invariants.believed, invariants.breaches = Invariants(believed, proven), list(breaches.values())
    return invariants


def _is_private_range(invariant: Invariant, program: Program) -> bool:
    """Every store to such a variable is in sight, and each is checked on its own."""
    field, *others = invariant.fields
    is_variable = isinstance(field.owner, GlobalVariable) and isinstance(field.type, IntType)
    return is_variable and not others and program.writers.are_certain(field)


def _is_order(invariant: Invariant) -> bool:
    return len(invariant.terms) > 1 and not invariant.is_size


class _Houdini:
    def __init__(
        self, program: Program, candidates: Candidates, allowance: Callable[[Function], int]
    ) -> None:
        self._allowance = allowance
        self._program = program
        self._candidates = candidates
        self._z3 = Z3()
        self._writers: dict[Function, Writer] = {}
        self._ranks: dict[Function, int] = {}
        """The order in which the writers were first met."""
        self.absorbed: dict[Function, list[Function]] = {}
        """Static functions that are judged as part of their callers."""
        self._absorbing: dict[Function, int] = {}
        """For each of those callers, the fields that the absorbed functions store."""
        self._alive = Survivors()
        self.failures: dict[Invariant, tuple[Function, Obligation]] = {}
        self._meant: set[Invariant] = set()

    def run(
        self, invariants: list[Invariant], trusting: bool, forgiving: bool = False
    ) -> tuple[list[Invariant], dict[Invariant, Breach]]:
        """A forgiving run lets one writer break an invariant that is plainly meant, and says which did."""
        fields = self._program.fields
        self._alive, self.failures = Survivors(invariants, are_proven=not trusting), {}
        writers = {writer for each in invariants for field in each.fields for writer in fields.writers(field)}
        functions = [function for function in fields.stored if function in writers]
        functions += [caller for function in functions for caller in self.absorbed.get(function, ())]

        ranks = {each: rank for rank, each in enumerate(dict.fromkeys(functions))}
        users: dict[Field, list[Function]] = defaultdict(list)
        for user, stored in fields.stored.items():
            for field in self._alive.fields_in(fields.reads[user] | stored):
                users[field].append(user)

        def update(function: Function) -> list[Function]:
            dropped = self._visit(function, trusting, forgiving)
            lost = {field for each in dropped for field in each.fields}
            affected = {each for field in lost for each in users[field]}
            return [
                *self.absorbed.get(function, ()),
                *sorted(filter(ranks.__contains__, affected), key=ranks.__getitem__),
                *sorted(filter(self._ranks.__contains__, affected), key=self._ranks.__getitem__),
            ]

        solve(functions, update)
        while True:
            found = {each: self._breach(each) for each in self._alive if each in self.failures}
            culprits = {self.failures[each][0] for each, breach in found.items() if breach}
            # The writer that breaks a size often upsets the order of its counts too.
            unfounded = [
                each
                for each, breach in found.items()
                if breach is None and not (_is_order(each) and self.failures[each][0] in culprits)
            ]
            if not unfounded:
                return list(self._alive), {each: breach for each, breach in found.items() if breach}
            for each in unfounded:
                self._alive.drop(each)
            lost = set_of(field for each in unfounded for field in each.fields)
            solve(
                [each for each in self._writers if (fields.reads[each] | fields.stored[each]) & lost], update
            )

    def _breach(self, invariant: Invariant) -> Breach | None:
        with meter.allowing(FOR_A_BREACH):
            return breach_by(self.failures[invariant][1], invariant) if self._is_meant(invariant) else None

    def _is_meant(self, invariant: Invariant) -> bool:
        taken_for_granted = (
            invariant in self._candidates.unguarded and invariant.fields[-1] not in self._candidates.compared
        )
        return taken_for_granted or invariant in self._meant

    def _visit(self, function: Function, trusting: bool, forgiving: bool) -> list[Invariant]:
        relevant = self._alive.about(self._program.fields.stored[function] | self._absorbing.get(function, 0))
        if function in self.absorbed:
            relevant = [each for each in relevant if len(each.terms) == 1]
        if not relevant:
            return []
        program = replace(self._program, invariants=self._alive.now())
        with meter.allowing(self._allowance(function)):
            trial = self._writer(function).try_on(relevant, program, trusting)
        # The variants with room to spare mostly fail for good, and are not worth a harder task for the callers.
        if any(len(each.terms) > 1 and not each.constant for each in trial.failed) and self._absorb(function):
            trial.failed = {each: failure for each, failure in trial.failed.items() if len(each.terms) == 1}
        if forgiving:
            sizes = (each for each in relevant if each.is_size and len(each.terms) == 2)
            self._meant.update(each for each in sizes if establishes(each, trial.evaluator))
        dropped = [
            each
            for each, failure in trial.failed.items()
            if not (forgiving and self._forgive(each, function, failure))
        ]
        for each in dropped:
            self._alive.drop(each)
        return dropped

    def _forgive(self, invariant: Invariant, function: Function, failure: Obligation | None) -> bool:
        could_be_meant = len(invariant.terms) > 1 or self._is_meant(invariant)
        if (
            failure is None
            or not could_be_meant
            or self.failures.get(invariant, (function,))[0] is not function
        ):
            return False
        self.failures[invariant] = function, failure
        return _is_order(invariant) or could_be_breach(failure, invariant)

    def _writer(self, function: Function) -> Writer:
        if function not in self._writers:
            self._writers[function], self._ranks[function] = Writer(function, self._z3), len(self._ranks)
        return self._writers[function]

    def _absorb(self, function: Function) -> bool:
        program = self._program
        calls = program.calls.callers[function]
        callers = list(dict.fromkeys(call.block.function for call in calls))
        direct = all(call.callee is function for call in calls) and not program.oracle.has_unseen_callers(
            function
        )
        nested = any(caller in self.absorbed for caller in callers) or function in self._absorbing
        if not direct or nested or not 0 < len(callers) <= MAX_ABSORBERS:
            return False
        if not all(self._writer(caller).absorb(function, program) for caller in callers):
            return False
        self.absorbed[function] = callers
        for caller in callers:
            self._absorbing[caller] = self._absorbing.get(caller, 0) | program.fields.stored[function]
        return True
