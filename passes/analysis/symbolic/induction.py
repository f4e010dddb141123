"""Loop invariants: guess inequalities from the guards and from the question, and keep those that are inductive.

Each is kept as "if it holds on entry, it always holds", so that only the step needs proving here, and an
outer loop's invariants may come later.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from passes.analysis.symbolic.guesses import Guesses
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.iterations import describe_iterations
from passes.analysis.symbolic.prover import cone, symbols_in
from passes.analysis.symbolic.terms.guards import Path
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.ir.module import Block
from passes.limits import INDUCTION_STEPS, MAX_CANDIDATES, MAX_LATCHES, MAX_LOOPS_PER_QUESTION, MAX_PURSUITS
from solver.arithmetic import closure
from solver.effort import meter
from solver.formula import Formula, all_of, any_of, non_negative
from solver.linear import Linear, Rule, Symbol
from solver.matcher import proves
from solver.smt import Model
from solver.symbols import as_formula


class Induction:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._guesses = Guesses(evaluator)
        self._described: set[Evolution] = set()
        self._surveyed: set[Variable] = set()
        self._tried: dict[Evolution, set[Linear]] = defaultdict(set)
        self._rejected: dict[Evolution, list[Linear]] = {}
        self._active: set[Evolution] = set()
        self._fuel = 0
        self.learned = 0

    def survey(self, symbols: Iterable[Symbol]) -> None:
        """Learn what the guards suggest about the loop variables that the symbols depend on."""
        self._fuel = MAX_LOOPS_PER_QUESTION
        self._survey(symbols)

    def pursue(self, goal: Linear) -> None:
        """Try the goal itself as an invariant of the loops that it speaks of."""
        self._fuel = MAX_PURSUITS
        self._pursue(goal, None)

    def has_described(self, evolution: Evolution) -> bool:
        return evolution in self._described

    def _survey(self, symbols: Iterable[Symbol]) -> None:
        wanted: dict[Evolution, list[Variable]] = {}
        for symbol in cone(symbols):
            if isinstance(symbol, Variable) and symbol not in self._surveyed:
                wanted.setdefault(symbol.evolution, []).append(symbol)
        for evolution, variables in wanted.items():
            if (
                self._fuel > 0
                and not meter.exhausted
                and evolution not in self._active
                and len(evolution.loop.latches) <= MAX_LATCHES
            ):
                self._fuel -= 1
                self._survey_loop(evolution, [each for each in variables if each not in self._surveyed])

    def _survey_loop(self, evolution: Evolution, variables: list[Variable]) -> None:
        self._active.add(evolution)
        variables = self._guesses.with_companions(evolution, variables)
        fresh = [variable for variable in variables if variable not in self._surveyed]
        self._surveyed.update(fresh)
        if evolution not in self._described:
            self._described.add(evolution)
            describe_iterations(self._evaluator, evolution)
            self.learned += 1
        following = [variable.after(latch) for variable in fresh for latch in evolution.loop.latches]
        self._survey(symbol for form in following for symbol in form.terms)
        self._keep_inductive(evolution, self._guesses.about(evolution, variables))
        self._active.discard(evolution)

    def _pursue(self, goal: Linear, inside: Evolution | None) -> None:
        for evolution, candidates in self._guesses.from_goal(goal):
            nested = inside is None or (
                evolution is not inside and evolution.loop.header in inside.loop.blocks
            )
            candidates = [candidate for candidate in candidates if candidate not in self._tried[evolution]]
            if self._fuel <= 0 or meter.exhausted:
                return
            if not nested or not candidates or len(evolution.loop.latches) > MAX_LATCHES:
                continue
            self._fuel -= 1
            for latch in evolution.loop.latches:
                if (following := self._next(evolution, candidates[0], latch)) is not None:
                    self._pursue(following, evolution)
            retried = self._rejected.pop(evolution, [])
            self._tried[evolution].difference_update(retried)
            for rule in self._keep_inductive(evolution, [*candidates, *retried]):
                if rule.premise is not None and rule.conclusion in candidates:
                    self._pursue(rule.premise, inside)

    def _keep_inductive(self, evolution: Evolution, candidates: Iterable[Linear]) -> list[Rule]:
        rules = list(self._as_rules(evolution, candidates))[:MAX_CANDIDATES]
        guessed = [rule.conclusion for rule in rules]
        latches = evolution.loop.latches
        settled = 0
        while rules and settled < len(latches):
            latches = [*latches[1:], latches[0]]
            kept = self._preserved(evolution, rules, latches[0])
            settled = settled + 1 if len(kept) == len(rules) else 1
            rules = kept
        for rule in rules:
            for symbol in closure([rule.conclusion]):
                if isinstance(symbol, Variable) and symbol.evolution is evolution:
                    symbol.learn(rule)
            self.learned += 1
        evolution.hurried |= meter.exhausted
        proved = {rule.conclusion for rule in rules}
        self._rejected.setdefault(evolution, []).extend(form for form in guessed if form not in proved)
        return rules

    def _as_rules(self, evolution: Evolution, candidates: Iterable[Linear]) -> Iterator[Rule]:
        evaluator = self._evaluator
        facts = evaluator.paths.at(evolution.loop.header).facts
        for candidate in candidates:
            form = candidate.tightened()
            low, high = form.interval()
            if meter.exhausted:
                return
            if form in self._tried[evolution] or low >= 0 or high < 0:
                continue
            self._tried[evolution].update((form, candidate))
            starts: dict[Symbol, Linear] = {variable: variable.start for variable in evolution.variables}
            start = evaluator.arithmetic.substitute(form, starts)
            if start is not None and facts.interval(start)[1] >= 0:
                yield Rule(form, None if proves(facts, start, INDUCTION_STEPS) else start)

    def _next(self, evolution: Evolution, form: Linear, latch: Block) -> Linear | None:
        used = [s for s in closure([form]) if isinstance(s, Variable) and s.evolution is evolution]
        return self._evaluator.arithmetic.substitute(
            form, {variable: variable.after(latch) for variable in used}
        )

    def _preserved(self, evolution: Evolution, rules: list[Rule], latch: Block) -> list[Rule]:
        """The largest part of the rules that one trip through this latch keeps true, given that part."""
        evaluator = self._evaluator
        path = evaluator.paths.along(latch, evolution.loop.header)
        following = {
            rule: form
            for rule in rules
            if (form := self._next(evolution, rule.conclusion, latch)) is not None
        }
        assumed = {rule: as_formula(rule) for rule in following}
        kept = {rule: as_formula(Rule(form, rule.premise)) for rule, form in following.items()}
        broken = {
            rule: all_of([non_negative(-form - 1), *([non_negative(rule.premise)] if rule.premise else [])])
            for rule, form in following.items()
        }
        guards = evaluator.prover.related(path, symbols_in([*assumed.values(), *kept.values()]))
        while following:
            question = [*(assumed[rule] for rule in following), any_of(broken[rule] for rule in following)]
            shown = [form for rule, next_ in following.items() for form in (next_, rule.premise) if form]
            answer = evaluator.prover.z3.solve([*question, *(guard.formula for guard in guards)], shown)
            if answer is None:
                break
            if not isinstance(answer, Model):
                return _preserved_by_matcher(path, following)
            following = {rule: form for rule, form in following.items() if answer.satisfies(kept[rule])}
        return list(following)


def _preserved_by_matcher(path: Path, following: dict[Rule, Linear]) -> list[Rule]:
    while not meter.exhausted:
        facts = path.facts.assuming(
            all_of(non_negative(rule.conclusion) for rule in following if not rule.premise)
        )
        kept = {
            rule: form
            for rule, form in following.items()
            if not meter.exhausted
            and proves(
                facts.assuming(_with_premise(rule)) if rule.premise else facts, form, 3 * INDUCTION_STEPS
            )
        }
        if len(kept) == len(following):
            return list(kept)
        following = kept
    return []


def _with_premise(rule: Rule) -> Formula:
    return all_of(non_negative(form) for form in rule if form is not None)
